//! Keeps what has been learnt: in memory for a suite's runs, and on disk for the next command.

use super::Learnt;
use crate::files::{program, write_atomically};
use crate::planners::Problem;
use crate::robots::{Identity, State};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A run that needs a robot which another is learning waits on its entry.
static MEMORY: Mutex<BTreeMap<String, Arc<OnceLock<Option<Learnt>>>>> = Mutex::new(BTreeMap::new());
static FOLDER: OnceLock<PathBuf> = OnceLock::new();

/// Uses the folder `KINOBOX_CACHE`, or else the user's cache folder. An empty `KINOBOX_CACHE` means none.
pub fn keep_on_disk() {
    if let Some(folder) = folder(|name| std::env::var_os(name).map(PathBuf::from)) {
        FOLDER.get_or_init(|| folder);
    }
}

fn folder(variable: impl Fn(&str) -> Option<PathBuf>) -> Option<PathBuf> {
    // The XDG specification says to ignore an empty or relative path.
    let absolute = |name| variable(name).filter(|path| path.is_absolute());
    let usual = || absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let folder = variable("KINOBOX_CACHE").or_else(|| Some(usual()?.join("kinobox")));
    folder.filter(|folder| !folder.as_os_str().is_empty())
}

pub(super) fn get_or_learn(problem: &Problem, rest: &State, learn: impl FnOnce() -> Option<Learnt>) -> Option<Learnt> {
    let gains = problem.robot.capabilities().tunable.as_ref().map(|tunable| &tunable.gains().values);
    let (robot, lasts) = match &problem.identity {
        Identity::Described(description) => (description.clone(), true),
        Identity::Unique(number) => (number.to_string(), false),
    };
    let key = format!("{robot} {gains:?} {:?}", rest.values);
    let entry = MEMORY.lock().unwrap_or_else(PoisonError::into_inner).entry(key.clone()).or_default().clone();
    let learnt = entry.get_or_init(|| {
        let Some(file) = file_for(&key).filter(|_| lasts) else { return learn() };
        read(&file).unwrap_or_else(|| {
            let learnt = learn();
            let text = serde_json::json!(learnt).to_string();
            if let Err(error) = write_atomically(&file, format!("{}\n{text}", digest(&text))) {
                tracing::info!(%error, "what was learnt is not kept");
            }
            learnt
        })
    });
    learnt.clone()
}

/// The name depends on this program's own file too, since another build may learn differently.
fn file_for(key: &str) -> Option<PathBuf> {
    let program = program::path().and_then(|program| program.metadata()).ok()?;
    Some(FOLDER.get()?.join(digest(&format!("{key} {} {:?}", program.len(), program.modified().ok()?))))
}

/// A file that is missing or damaged counts as none.
fn read(file: &Path) -> Option<Option<Learnt>> {
    let text = std::fs::read_to_string(file).ok()?;
    let (_, text) = text.split_once('\n').filter(|(check, text)| *check == digest(text))?;
    serde_json::from_str(text).ok()
}

fn digest(text: &str) -> String {
    Sha256::digest(text)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn an_empty_or_relative_xdg_cache_home_gives_way_to_the_home_folder() {
        for (xdg, expected) in [("", "/me/.cache/kinobox"), ("near", "/me/.cache/kinobox"), ("/far", "/far/kinobox")] {
            let variable = |name: &str| match name {
                "XDG_CACHE_HOME" => Some(PathBuf::from(xdg)),
                "HOME" => Some(PathBuf::from("/me")),
                _ => None,
            };
            assert_eq!(folder(variable), Some(PathBuf::from(expected)));
        }
    }
}
