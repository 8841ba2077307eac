//! A folder on disk.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::collect::{self, Budget, DOT_ABAPGIT};
use super::{Error, ErrorKind, Result};
use crate::model::{File, Tree};

/// Reads everything below `root` but `.git`. No link below it is followed.
pub(crate) fn read(root: &Path) -> Result<Tree> {
    let problem = match fs::metadata(root) {
        Ok(metadata) if metadata.is_dir() => None,
        Ok(_) => Some("is a file"),
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            Some("does not exist")
        }
        Err(error) => return Err(unreadable(root, &error)),
    };
    if let Some(problem) = problem {
        return Err(ErrorKind::InvalidPath
            .because(format!("{root:?} {problem}. Give the folder of a checked-out repository, such as `.`")));
    }
    refuse_starting_folder(root)?;

    // Everything is counted before anything is read, so that a folder past a limit is refused quickly.
    let (mut tree, mut unread) = list(root)?;
    // Files that are parsed one after another then lie together in memory.
    unread.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let read =
        |(name, path, size): Unread| Ok((name, content(&path, size).map_err(|error| unreadable(&path, &error))?));
    tree.files.append(&mut unread.into_iter().map(read).collect::<Result<_>>()?);
    Ok(tree)
}

/// A file's name in the tree, its place on disk and its size.
type Unread = (String, PathBuf, u64);

fn list(root: &Path) -> Result<(Tree, Vec<Unread>)> {
    let (mut tree, mut unread, mut budget) = (Tree::default(), Vec::new(), Budget::default());
    let mut folders = vec![(String::new(), root.to_owned())];
    while let Some((prefix, folder)) = folders.pop() {
        for entry in fs::read_dir(&folder).map_err(|error| unreadable(&folder, &error))? {
            let entry = entry.map_err(|error| unreadable(&folder, &error))?;
            if entry.file_name() == ".git" {
                continue;
            }
            let (name, path) = (format!("{prefix}{}", entry.file_name().to_string_lossy()), entry.path());
            let metadata = entry.metadata().map_err(|error| unreadable(&path, &error))?;
            if metadata.is_dir() {
                folders.push((name + "/", path));
            } else if metadata.is_symlink() {
                budget.admit(0)?;
                tree.files.insert(name, File::Link);
            } else if !metadata.is_file() {
                // Git cannot hold a pipe, socket or device either, and reading one may never end.
            } else if budget.admit(metadata.len())? {
                unread.push((name, path, metadata.len()));
            } else {
                tree.files.insert(name, File::TooLarge(metadata.len()));
            }
        }
    }
    Ok((tree, unread))
}

fn content(path: &Path, size: u64) -> io::Result<File> {
    let mut data = Vec::with_capacity(size as usize);
    // The file may have grown since it was counted.
    let size = fs::File::open(path)?.take(Tree::MAX_FILE_BYTES + 1).read_to_end(&mut data)? as u64;
    Ok(if size > Tree::MAX_FILE_BYTES { File::TooLarge(size) } else { File::Data(data.into()) })
}

fn refuse_starting_folder(root: &Path) -> Result<()> {
    let Ok(root) = root.canonicalize() else { return Ok(()) };
    let has_settings = |folder: &&Path| folder.join(DOT_ABAPGIT).symlink_metadata().is_ok_and(|file| file.is_file());
    let Some(repository) = root.ancestors().find(has_settings).filter(|folder| *folder != root) else { return Ok(()) };
    let (Ok(File::Data(settings)), Ok(way_down)) =
        (content(&repository.join(DOT_ABAPGIT), 0), root.strip_prefix(repository))
    else {
        return Ok(());
    };
    let way_down = way_down.iter().map(|segment| segment.to_string_lossy()).collect::<Vec<_>>().join("/");
    collect::refuse_starting_folder(&settings, &repository.to_string_lossy(), &way_down)
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    ErrorKind::Unavailable.because(format!("cannot read {path:?}: {error}. Check that it exists and its permissions"))
}
