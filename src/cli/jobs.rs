//! `--jobs`, for the commands that work in parallel.

use crate::files::{Error, Problem};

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
