//! What the commands that do long work in parallel share.

use crate::files::{Error, Problem, Source, ensure_writable, ron_file};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Jobs {
    /// How many simulations to run at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Jobs {
    /// Does `work` with a thread pool of this size as the current one.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        let jobs = self.jobs.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from);
        // As much stack as `kinobox run` has on the main thread.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(8 << 20).build();
        let failed = |error| Problem::new(format!("cannot start {jobs} threads: {error}")).help("lower --jobs");
        Ok(pool.map_err(failed)?.install(work))
    }
}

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

/// A path without links or dots, for a file that need not exist yet.
fn real_place(path: &Path) -> PathBuf {
    let in_real_folder =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.into())
}
