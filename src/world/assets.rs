//! The meshes and height images that a world names. Each is read once, and kept for a run's folder.

use super::built_in;
use crate::files::image::{self, Image};
use crate::files::{Error, Problem, limits, mesh, read_bytes};
use crate::geometry::Triangle;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The name of a file's copy, and what the file holds.
type Kept<T> = (String, Arc<T>);
/// The outer failure is to open the file, and is placed at each mention. The inner one has its place in the file.
type MeshReading = Result<Result<Kept<Vec<Triangle>>, Error>, Problem>;

#[derive(Default)]
pub struct Assets {
    /// Each file under the name of its copy.
    pub copies: Vec<(String, Arc<[u8]>)>,
    meshes: BTreeMap<PathBuf, MeshReading>,
    images: BTreeMap<PathBuf, Result<Kept<Image>, Problem>>,
    triangles: usize,
}

/// `world` is the file that names it.
fn read(world: &Path, path: &Path) -> Result<Arc<[u8]>, Problem> {
    match built_in::asset(world, path) {
        Some(bytes) => Ok(bytes.into()),
        None if path.is_file() => Ok(read_bytes(path, limits::MESH_BYTES)?.into()),
        None => Err(Problem::new(format!("there is no file at {}", path.display()))
            .help("paths are relative to the file that names them")),
    }
}

/// The same for every way to write a file's path.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

impl Assets {
    fn keep<T>(&mut self, path: &Path, stem: &str, bytes: Arc<[u8]>, content: T) -> Kept<T> {
        let extension = mesh::extension(path).replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
        let name = format!("{stem}_{}.{extension}", self.copies.len() + 1);
        self.copies.push((name.clone(), bytes));
        (name, Arc::new(content))
    }

    /// `placed` says where a file that cannot be opened was named.
    pub fn mesh(&mut self, path: &Path, placed: impl FnOnce(Problem) -> Problem) -> Result<Kept<Vec<Triangle>>, Error> {
        let key = identity(path);
        let reading = self.meshes.remove(&key).unwrap_or_else(|| {
            let bytes = read(Path::new(""), path)?;
            Ok(mesh::decode(path, &bytes).map(|triangles| self.keep(path, "mesh", bytes, triangles)))
        });
        self.meshes.insert(key, reading.clone());
        reading.map_err(placed)?
    }

    /// A height image that the file `world` names. Each mention counts its triangles against the limit.
    pub fn heights(&mut self, world: &Path, path: &Path) -> Result<Kept<Image>, Problem> {
        let key = identity(path);
        let reading = self.images.remove(&key).unwrap_or_else(|| {
            let bytes = read(world, path)?;
            let image = image::decode(path, bytes.to_vec())?;
            Ok(self.keep(path, "heights", bytes, image))
        });
        // One that is over the limit is of no more use, so only the failure is kept.
        let reading = reading.and_then(|kept| self.spend(2 * kept.1.shades.len()).map(|()| kept));
        self.images.insert(key, reading.clone());
        reading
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_once_and_kept_only_if_it_is_sound() {
        let (folder, mut assets) = (tempfile::tempdir().unwrap(), Assets::default());
        let [hill, bad_image, bad_mesh] = ["hill.pgm", "bad.pgm", "bad.obj"].map(|name| folder.path().join(name));
        // A second reading would find the files mended, and the hill changed.
        for texts in
            [["P2 2 2 255 0 0 0 9\n", "", "f 1 2 3\n"], ["", "P2 1 1 255 0\n", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"]]
        {
            for (path, text) in [&hill, &bad_image, &bad_mesh].into_iter().zip(texts) {
                std::fs::write(path, text).unwrap();
            }
            assert!(assets.mesh(&bad_mesh, |problem| problem).is_err());
            assert!(assets.heights(Path::new(""), &bad_image).is_err());
            assert_eq!(assets.heights(Path::new(""), &hill).unwrap().0, "heights_1.pgm");
        }
        assert_eq!((assets.copies.len(), assets.triangles), (1, 16));
    }
}
