//! Reads a commit's files straight from the object store, since a checkout would apply filters and follow links.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use bytes::Bytes;

use super::Revision;
use super::command::Command;
use crate::model::text::shorten;
use crate::model::{File, Tree};
use crate::source::collect::{self, Budget, DOT_ABAPGIT};
use crate::source::{Error, ErrorKind, Result};

const MAX_LISTING_BYTES: u64 = 128 << 20;
/// More than the line that `cat-file --batch` puts before each object.
const HEADER_BYTES: u64 = 128;

pub(super) async fn read(store: &Path, revision: &Revision, folder: &str) -> Result<Tree> {
    let commit = revision.commit();
    let listing = Command::local(store).args(["ls-tree", "-r", "-z", "-l", "--full-tree", commit]);
    let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
    let listing =
        listing.args(["--", &prefix].into_iter().filter(|arg| !arg.is_empty())).output(MAX_LISTING_BYTES).await?;
    let listing = String::from_utf8_lossy(&listing);

    let (mut tree, mut budget, mut unread) = (Tree::default(), Budget::default(), Vec::new());
    for line in listing.split_terminator('\0') {
        let entry = Entry::parse(line).ok_or_else(garbled)?;
        if entry.path == folder {
            return Err(ErrorKind::InvalidPath.because(format!(
                "the path {folder:?} is a submodule, which is never fetched. Use the submodule's own URL"
            )));
        }
        let name = entry.path.strip_prefix(&prefix).filter(|name| collect::relative(name).as_deref() == Some(name));
        let name = name.ok_or_else(|| {
            let path = shorten(entry.path, 200);
            ErrorKind::InvalidContent.because(format!("{revision} has a file with the unsafe path {path:?}. Remove it"))
        })?;
        let file = match (entry.mode, budget.admit(entry.size)?) {
            ("160000", _) => File::Submodule,
            ("120000", _) => File::Link,
            (_, false) => File::TooLarge(entry.size),
            (_, true) => {
                unread.push((name, entry));
                continue;
            }
        };
        tree.files.insert(name.to_owned(), file);
    }
    if listing.is_empty() && !folder.is_empty() {
        return Err(collect::no_such_folder(folder, &revision.to_string()));
    }

    let contents = contents(store, unread.iter().map(|(_, entry)| entry)).await?;
    for (name, entry) in &unread {
        tree.files.insert((*name).to_owned(), File::Data(contents.get(entry.id).ok_or_else(garbled)?.clone()));
    }
    if !folder.is_empty() && !tree.files.contains_key(DOT_ABAPGIT) {
        refuse_starting_folder(store, commit, folder).await?;
    }
    Ok(tree)
}

async fn refuse_starting_folder(store: &Path, commit: &str, folder: &str) -> Result<()> {
    let settings_in = |root: &str| format!("{root}/{DOT_ABAPGIT}").trim_start_matches('/').to_owned();
    let listing = Command::local(store).args(["ls-tree", "-z", "-l", "--full-tree", commit, "--"]);
    let listing = listing.args(collect::above(folder).map(|(root, _)| settings_in(root))).output(1 << 20).await?;
    let listing = String::from_utf8_lossy(&listing);
    let entries = listing.split_terminator('\0').filter_map(Entry::parse);
    let entries: Vec<_> = entries.filter(|entry| entry.mode.starts_with("100") && entry.size < 1 << 20).collect();
    let contents = contents(store, entries.iter()).await?;
    for (root, way_down) in collect::above(folder) {
        let entry = entries.iter().find(|entry| entry.path == settings_in(root));
        if let Some(settings) = entry.and_then(|entry| contents.get(entry.id)) {
            collect::refuse_starting_folder(settings, root, way_down)?;
        }
    }
    Ok(())
}

/// One line of `ls-tree -l`.
struct Entry<'a> {
    mode: &'a str,
    id: &'a str,
    size: u64,
    path: &'a str,
}

impl<'a> Entry<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (fields, path) = line.split_once('\t')?;
        let mut fields = fields.split_ascii_whitespace();
        let (mode, _kind, id, size) = (fields.next()?, fields.next()?, fields.next()?, fields.next()?);
        Some(Self { mode, id, size: if size == "-" { 0 } else { size.parse().ok()? }, path })
    }
}

/// The content of each entry by its id.
async fn contents<'a>(store: &Path, entries: impl Iterator<Item = &'a Entry<'a>>) -> Result<HashMap<&'a str, Bytes>> {
    let wanted: BTreeSet<_> = entries.map(|entry| (entry.id, entry.size)).collect();
    if wanted.is_empty() {
        return Ok(HashMap::new());
    }
    let ids = wanted.iter().flat_map(|(id, _)| [id, "\n"]).collect();
    let limit = wanted.iter().map(|(_, size)| size + HEADER_BYTES).sum();
    let output = Command::local(store).args(["cat-file", "--batch", "--buffer"]).input(ids).output(limit).await?;
    let (output, mut at) = (Bytes::from(output), 0);
    let contents = wanted.into_iter().map(|(id, size)| {
        let header = format!("{id} blob {size}\n");
        let (start, end) = (at + header.len(), at + header.len() + size as usize);
        let intact = output.get(at..start) == Some(header.as_bytes()) && output.get(end) == Some(&b'\n');
        at = end + 1;
        intact.then(|| (id, output.slice(start..end))).ok_or_else(garbled)
    });
    contents.collect()
}

fn garbled() -> Error {
    ErrorKind::Unavailable.because("the git cache is damaged, and is filled anew")
}
