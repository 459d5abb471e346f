//! Files that appear whole or not at all.

use super::{Error, Problem};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const UNFINISHED: &str = ".kinobox-";

/// Whether this is the name of what a killed writer has left behind.
pub fn is_unfinished(name: &std::ffi::OsStr) -> bool {
    name.to_string_lossy().starts_with(UNFINISHED)
}

/// Written beside its destination, and renamed into place by [`AtomicFile::commit`].
pub struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<NamedTempFile>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let failed = |error: std::io::Error| Problem::io("write", path, &error.kind());
        if path.is_dir() {
            return Err(Problem::io("write", path, &"it is a folder").into());
        }
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Problem::io("write", path, &"it is not an ordinary file").into());
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).map_err(failed)?;
        let open = |path: &Path| std::fs::File::create_new(path);
        let file = tempfile::Builder::new().prefix(UNFINISHED).make_in(folder, open).map_err(failed)?;
        Ok(Self { path: path.into(), writer: BufWriter::new(file) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn commit(self) -> Result<(), Error> {
        let finish = || {
            let file = self.writer.into_inner().map_err(|error| error.into_error())?;
            file.as_file().sync_data()?;
            file.persist(&self.path).map(drop).map_err(|error| error.error)
        };
        finish().map_err(|error| Problem::io("write", &self.path, &error.kind()).into())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.writer.flush()
    }
}

impl std::io::Seek for AtomicFile {
    fn seek(&mut self, position: std::io::SeekFrom) -> std::io::Result<u64> {
        self.writer.seek(position)
    }
}

pub fn write_atomically(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(content.as_ref()).map_err(|error| Problem::io("write", path, &error.kind()))?;
    file.commit()
}

/// Finds out, before any long work, whether its result can be written to `path`.
pub fn ensure_writable(path: &Path) -> Result<(), Error> {
    AtomicFile::create(path).map(drop)
}
