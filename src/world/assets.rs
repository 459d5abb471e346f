//! The meshes and height images that a world names. Each is read once, and kept for a run's folder.

use super::built_in;
use crate::files::{Error, Problem, limits, mesh, read_bytes};
use crate::geometry::Triangle;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
pub struct Assets {
    /// Each file under the name of its copy.
    pub copies: Vec<(String, Arc<[u8]>)>,
    meshes: BTreeMap<PathBuf, (String, Arc<Vec<Triangle>>)>,
    triangles: usize,
}

impl Assets {
    /// The name of its copy, and its content. `world` is the file that names it.
    pub fn read(&mut self, world: &Path, path: &Path, stem: &str) -> Result<(String, Arc<[u8]>), Problem> {
        let bytes: Arc<[u8]> = match built_in::asset(world, path) {
            Some(bytes) => bytes.into(),
            None if path.is_file() => read_bytes(path, limits::MESH_BYTES)?.into(),
            None => {
                return Err(Problem::new(format!("there is no file at {}", path.display()))
                    .help("paths are relative to the file that names them"));
            }
        };
        let extension = mesh::extension(path).replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
        self.copies.push((format!("{stem}_{}.{extension}", self.copies.len() + 1), bytes));
        Ok(self.copies[self.copies.len() - 1].clone())
    }

    /// The name of its copy, and its triangles. `placed` says where a file that cannot be opened was named.
    pub fn mesh(
        &mut self,
        path: &Path,
        placed: impl FnOnce(Problem) -> Problem,
    ) -> Result<(String, Arc<Vec<Triangle>>), Error> {
        if !self.meshes.contains_key(path) {
            let (name, bytes) = self.read(Path::new(""), path, "mesh").map_err(placed)?;
            self.meshes.insert(path.into(), (name, Arc::new(mesh::decode(path, &bytes)?)));
        }
        Ok(self.meshes[path].clone())
    }

    pub fn is_over_limit(&self) -> bool {
        self.triangles > limits::TRIANGLES
    }

    /// Counts triangles that are about to be made against the world's limit.
    pub fn spend(&mut self, triangles: usize) -> Result<(), Problem> {
        self.triangles = self.triangles.saturating_add(triangles);
        let too_many = || Problem::new(format!("with this the world has more than {} triangles", limits::TRIANGLES));
        if self.is_over_limit() { Err(too_many().help("use coarser meshes and height images")) } else { Ok(()) }
    }
}
