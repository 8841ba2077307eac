//! Files that a run writes: proved writable beforehand, and replaced in one step.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Usage;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// One spelling of a file that need not exist yet, with links followed.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    if path.is_dir() || path.as_os_str().to_string_lossy().ends_with('/') {
        return Err(io::Error::other("it is a folder; name a file"));
    }
    fs::canonicalize(path).or_else(|_| {
        let no_folder = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("its folder does not exist; create it first"),
            _ => error,
        };
        Ok(fs::canonicalize(folder_of(path)).map_err(no_folder)?.join(path.file_name().unwrap_or_default()))
    })
}

pub(super) fn unwritable(flag: &str, path: &Path, error: &io::Error) -> Usage {
    Usage(format!("{flag}: cannot write {}: {error}", path.display()))
}

/// Proves that a file can be made beside this one, which is what replacing it takes.
pub(super) fn probe_folder(path: &Path) -> io::Result<()> {
    tempfile::tempfile_in(folder_of(path)).map(drop)
}

pub(super) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// `None` for a file that is missing or empty.
pub(super) fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(|bytes| Some(bytes).filter(|bytes| !bytes.is_empty())),
    }
}

/// Replaces a file as a whole or not at all, and returns once that would survive a crash. Empty bytes remove it.
/// The caller holds the file's lock, so the one temporary name is free, and a killed run's is used again.
pub(super) fn replace(path: &Path, bytes: &[u8], secret: bool) -> io::Result<()> {
    let temporary = with_suffix(path, ".new");
    remove(&temporary)?;
    if bytes.is_empty() {
        remove(path)?;
    } else {
        let mut file = options(secret).create_new(true).open(&temporary)?;
        if let Some(old) = fs::metadata(path).ok().filter(|_| !secret) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&temporary, path)?;
    }
    if cfg!(unix) { File::open(folder_of(path))?.sync_all() } else { Ok(()) }
}

fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

fn options(owner_only: bool) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if owner_only { 0o600 } else { 0o666 });
    options
}

pub(super) fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

/// Takes an advisory lock, which ends with the process however that ends. `None` when a live process has it.
/// A lock file is never removed: two runs could then each lock a file of that name.
pub(super) fn try_lock(path: &Path) -> io::Result<Option<File>> {
    let file = options(false).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
