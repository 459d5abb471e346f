//! Checks that a command's outputs will not overwrite a file that the user needs.

use crate::files::{Error, Problem, Source, ensure_writable, image, ron_file};
use std::path::{Path, PathBuf};

/// Finds out, before the work, that each output can be written and replaces no input or other output.
pub fn ensure_outputs<'a>(outputs: &[&Path], inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Error> {
    let mut taken: Vec<_> =
        inputs.into_iter().filter_map(|path| Some((path.canonicalize().ok()?, "an input"))).collect();
    for &output in outputs {
        ensure_writable(output)?;
        let place = real_place(output);
        if let Some((_, what)) = taken.iter().find(|(path, _)| *path == place) {
            let problem = Problem::new(format!("writing {} would replace {what}", output.display()));
            return Err(problem.help("name another file").into());
        }
        taken.push((place, "another output"));
    }
    Ok(())
}

/// Refuses to let a RON file of this kind replace any other sort of file.
pub fn ensure_kind(path: &Path, kind: &str) -> Result<(), Error> {
    let has_content = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
    if has_content && ron_file::kind(&Source::read(path)?) != Some(kind) {
        let problem = Problem::new(format!("this is not a `{kind}` file, so it will not be replaced by one"));
        return Err(problem.in_file(path).help("name a new file, or delete this one").into());
    }
    Ok(())
}

/// Refuses to let a log or a report replace a file whose extension is that of an input, such as a world or a map.
pub fn ensure_no_input_kind(path: &Path) -> Result<(), Error> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if path.is_file() && (["ron", "yaml", "yml", "csv"].contains(&&*extension) || image::has_extension(path)) {
        let problem = Problem::new(format!("writing {} would replace a file of another kind", path.display()));
        return Err(problem.help("name another file").into());
    }
    Ok(())
}

/// A path without links or dots, for a file that need not exist yet.
fn real_place(path: &Path) -> PathBuf {
    let in_real_folder =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.into())
}
