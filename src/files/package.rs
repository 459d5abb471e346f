//! Finds the files that a ROS package names, without ROS.

use super::{Problem, resolve_path};
use std::path::{Path, PathBuf};

/// The file at `uri`, which was written in the file `within`.
pub fn find(uri: &str, within: &Path) -> Result<PathBuf, Problem> {
    let uri = uri.trim().trim_start_matches("file://").replace('\\', "/");
    let missing = |help: &str| Problem::new(format!("`{uri}` is not on this disk")).help(help);
    let Some(in_package) = uri.strip_prefix("package://").or(uri.strip_prefix("model://")) else {
        let path = Some(resolve_path(within, &uri)).filter(|path| path.is_file());
        return path.ok_or_else(|| missing("paths are relative to the file that names them, and nothing is fetched"));
    };
    let within = within.canonicalize().unwrap_or(within.into());
    let above = || within.ancestors().skip(1).map(PathBuf::from);
    let listed = |name: &str| Vec::from_iter(std::env::var_os(name).iter().flat_map(std::env::split_paths));
    // A workspace keeps repositories in `src`, and a repository may hold several packages.
    let repositories = above().filter(|folder| folder.ends_with("src")).flat_map(|src| {
        let mut folders = Vec::from_iter(src.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
        folders.sort();
        folders
    });
    let installed = listed("AMENT_PREFIX_PATH").into_iter().map(|prefix| prefix.join("share"));
    let by_name = above().chain(repositories).chain(listed("ROS_PACKAGE_PATH")).chain(installed);
    // The package's own folder may have another name, as it has when it is downloaded.
    let rest = in_package.split_once('/').unwrap_or_default().1.trim_start_matches('/');
    let mut candidates = by_name.map(|folder| folder.join(in_package)).chain(above().map(|folder| folder.join(rest)));
    candidates.find(|path| path.is_file()).ok_or_else(|| {
        missing("put its package in or beside a folder above this file, or in one that ROS_PACKAGE_PATH lists")
    })
}
