//! Finished runs on disk: one small file a run, in a folder named for all that the run depends on.
//! Nothing is ever updated in place, so any number of processes can share a store without locks.

use super::case::Case;
use super::run::Finished;
use crate::files::{Error, Problem, Source, ensure_writable, json, write_atomically};
use crate::world::World;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::io::BufRead;
use std::path::{Path, PathBuf};

pub struct Store {
    folder: PathBuf,
    /// Has hashed this program's file, since a version number would miss a planner that was edited and rebuilt.
    program: Sha256,
}

/// The stored runs of one case.
pub struct Shelf(PathBuf);

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u32,
    #[serde(flatten)]
    finished: Finished,
}

const FORMAT: u32 = 1;

impl Store {
    /// Opens the store within `out`. If there is none yet, files named as `reports` are someone else's, and are refused.
    pub fn open(out: &Path, reports: &[&str]) -> Result<Self, Error> {
        let folder = out.join("store");
        if let Some(name) = reports.iter().find(|name| out.join(name).exists() && !folder.is_dir()) {
            let problem = Problem::new(format!("{} holds a {name} that is not from `kinobox regress`", out.display()));
            return Err(problem.help("name a new folder with --out").into());
        }
        ensure_writable(&folder.join("run"))?;
        let program =
            hash_program().map_err(|error| Problem::new(format!("cannot read this program's own file: {error}")))?;
        Ok(Self { folder, program })
    }

    pub fn shelf(&self, case: &Case, world: &World) -> Shelf {
        let mut hash = self.program.clone();
        for (name, content) in world.resolved_files(&case.options(world, 0)) {
            hash.update(format!("{name} {}\n", content.len()));
            hash.update(content);
        }
        Shelf(self.folder.join(hex(&hash.finalize()[..16])))
    }
}

fn hash_program() -> std::io::Result<Sha256> {
    let (mut hash, mut file) =
        (Sha256::new(), std::io::BufReader::new(std::fs::File::open(crate::files::program::path()?)?));
    while let chunk @ [_, ..] = file.fill_buf()? {
        let length = chunk.len();
        hash.update(chunk);
        file.consume(length);
    }
    Ok(hash)
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Shelf {
    fn path(&self, seed: u64) -> PathBuf {
        self.0.join(format!("{seed}.json"))
    }

    /// A file that is damaged counts as missing.
    pub fn get(&self, seed: u64) -> Option<Finished> {
        let stored: Stored = json::read(&Source::read(&self.path(seed)).ok()?, FORMAT).ok()?;
        Some(stored.finished).filter(|finished| finished.summary.seed == seed)
    }

    pub fn put(&self, finished: &Finished) -> Result<(), Error> {
        let stored = Stored { format: FORMAT, finished: finished.clone() };
        write_atomically(&self.path(finished.summary.seed), format!("{}\n", serde_json::json!(stored)))
    }
}
