//! Finds the files that an SDF file names.

use crate::files::xml::{self, children};
use crate::files::{Problem, Source};
use std::path::{Path, PathBuf};

const SEARCH_PATHS: [&str; 4] =
    ["GAZEBO_MODEL_PATH", "GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "GAZEBO_RESOURCE_PATH"];

/// Whether it is Gazebo's own sun or ground plane, which a world has no need of.
pub fn is_scenery(uri: &str) -> bool {
    let name = uri.trim_end_matches('/').rsplit('/').next().unwrap_or_default().to_lowercase();
    ["sun", "ground_plane", "ground plane", "ground%20plane"].contains(&name.as_str())
}

/// The file or folder at `uri`; none if it would have to be fetched. `open` are the files that have led to it.
pub fn find(uri: &str, open: &[PathBuf]) -> Option<Result<PathBuf, Problem>> {
    let (scheme, rest) = uri.split_once("://").unwrap_or(("file", uri));
    let rest = rest.replace('\\', "/");
    if !["file", "model", "package"].contains(&scheme) {
        return None;
    }
    let near = open
        .iter()
        .rev()
        .flat_map(|file| file.ancestors().skip(1))
        .flat_map(|folder| [folder.into(), folder.join("models")]);
    let listed = SEARCH_PATHS
        .into_iter()
        .filter_map(std::env::var_os)
        .flat_map(|list| Vec::from_iter(std::env::split_paths(&list)));
    let found = near
        .chain(listed)
        .map(|folder: PathBuf| folder.join(&rest))
        .find(|path| path.is_file() || description_in(path).is_some());
    let help = "put it in a `models` folder beside or above the world, or in one that GAZEBO_MODEL_PATH lists";
    Some(found.ok_or_else(|| Problem::new(format!("`{uri}` is not on this disk")).help(help)))
}

/// The SDF file of the model at `uri`, as [`find`].
pub fn model_file(uri: &str, open: &[PathBuf]) -> Option<Result<PathBuf, Problem>> {
    let found = find(uri, open).filter(|found| found.is_ok() || !is_scenery(uri))?;
    Some(found.map(|path| description_in(&path).unwrap_or(path)))
}

/// The file of the newest format that the `model.config` in `folder` lists, or else its `model.sdf`.
fn description_in(folder: &Path) -> Option<PathBuf> {
    let listed = |config: Source| {
        let version = |sdf: &roxmltree::Node| {
            Vec::from_iter(
                sdf.attribute("version").unwrap_or_default().split('.').map(|part| part.parse().unwrap_or(0_u32)),
            )
        };
        xml::read(&config, |model| {
            Ok(children(model, "sdf").max_by_key(version).and_then(|sdf| Some(folder.join(sdf.text()?.trim()))))
        })
        .ok()?
    };
    let config = Some(folder.join("model.config")).filter(|config| config.is_file());
    config
        .and_then(|config| listed(Source::read(&config).ok()?))
        .into_iter()
        .chain([folder.join("model.sdf")])
        .find(|file| file.is_file())
}
