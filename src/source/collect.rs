//! The rules that every source shares: what a path may be, and how large a tree may grow.

use super::{Error, ErrorKind, Result};
use crate::model::Tree;
use crate::model::text::shorten;
use crate::xml;

pub(super) const DOT_ABAPGIT: &str = ".abapgit.xml";

/// A path below some root in its one spelling, empty for the root itself. `None` if it could lead outside.
pub(super) fn relative(path: &str) -> Option<String> {
    let segments: Vec<_> = path.split('/').filter(|segment| !matches!(*segment, "" | ".")).collect();
    (!segments.contains(&"..")).then(|| segments.join("/"))
}

/// The folder that a user asked for. As in Flux, `/src`, `./src/` and `src` are one folder.
pub(super) fn folder(path: &str) -> Result<String> {
    relative(path.trim()).filter(|folder| !folder.contains(char::is_control)).ok_or_else(|| {
        ErrorKind::InvalidPath.because(format!(
            "the path {:?} is not a folder inside the repository. Write it from the repository's root, without `..`",
            shorten(path, 200)
        ))
    })
}

pub(super) fn no_such_folder(folder: &str, source: &str) -> Error {
    ErrorKind::InvalidPath.because(format!(
        "the path {folder:?} is not a folder in {source}. Check its spelling and case; `.` is the repository's root"
    ))
}

/// Each folder above `folder`, the nearest first, with the way from there back down.
pub(super) fn above(folder: &str) -> impl Iterator<Item = (&str, &str)> {
    let inner = folder.rmatch_indices('/').map(|(slash, _)| (&folder[..slash], &folder[slash + 1..]));
    inner.chain((!folder.is_empty()).then_some(("", folder)))
}

/// Refuses `way_down` if it is the starting folder of `settings`, the `.abapgit.xml` in `root`.
/// Read on its own, that folder would lose its folder logic, language and ignore rules.
pub(super) fn refuse_starting_folder(settings: &[u8], root: &str, way_down: &str) -> Result<()> {
    let Ok(settings) = xml::parse(&String::from_utf8_lossy(settings)) else { return Ok(()) };
    if relative(settings.text_at("values/DATA/STARTING_FOLDER").trim()).as_deref() != Some(way_down) {
        return Ok(());
    }
    let root = if root.is_empty() { "." } else { root };
    Err(ErrorKind::InvalidPath.because(format!(
        "{way_down:?} is the starting folder of the abapGit repository in {root:?}. Use the path {root:?}, where {DOT_ABAPGIT} is"
    )))
}

/// Counts files against the limits of [`Tree`], before they are read.
#[derive(Default)]
pub(super) struct Budget {
    files: usize,
    bytes: u64,
}

impl Budget {
    /// Counts one entry, and says whether its content is to be read.
    pub fn admit(&mut self, size: u64) -> Result<bool> {
        let read = size <= Tree::MAX_FILE_BYTES;
        self.files += 1;
        self.bytes += if read { size } else { 0 };
        if self.files > Tree::MAX_FILES {
            return Err(too_large(&format!("{} files", Tree::MAX_FILES)));
        }
        if self.bytes > Tree::MAX_BYTES {
            return Err(too_large(&format!("{} GiB", Tree::MAX_BYTES >> 30)));
        }
        Ok(read)
    }
}

pub(super) fn too_large(limit: &str) -> Error {
    ErrorKind::InvalidContent.because(format!(
        "the source holds more than {limit}, which is the limit. Point at the folder with the ABAP objects, or split the repository"
    ))
}
