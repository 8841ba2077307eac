//! One file, as text, XML or JSON, or as a finding that says why it is not.

use serde_json::Value;

use super::{Read, decode};
use crate::model::text::shorten;
use crate::model::{File, Finding, Tree};
use crate::xml::{self, Element};

const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";
/// A parser quotes the input, of which there can be megabytes.
const MAX_CAUSE: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Input {
    pub path: String,
    pub file: File,
}

impl Input {
    /// The one file of this name at the top of the tree, whatever its case.
    pub fn find(tree: &Tree, name: &str) -> Read<Option<Self>> {
        let mut found = tree.files.iter().filter(|(path, _)| path.eq_ignore_ascii_case(name));
        match (found.next(), found.next()) {
            (Some((first, _)), Some((second, _))) => Err(twins(first, second)),
            (found, _) => Ok(found.map(|(path, file)| Self { path: path.clone(), file: file.clone() })),
        }
    }

    pub fn error(&self, line: u32, message: impl Into<String>) -> Finding {
        Finding::error(message).at(&self.path, line)
    }

    pub fn text(&self) -> Read<String> {
        decode::text(self.bytes()?).map_err(|error| self.error(error.line, error.message))
    }

    /// Parses a file that nothing is written from, unless it is a link or too large.
    pub fn if_read<T>(&self, parse: fn(&Self) -> Read<T>) -> Read<Option<T>> {
        self.bytes().ok().map(|_| parse(self)).transpose()
    }

    /// The line of a JSON key, such as `header/description`. A parsed value has no position, so this follows the text.
    pub fn line_of_key(&self, path: &str) -> u32 {
        let text = self.text().unwrap_or_default();
        let next = |at: usize, key| text[at..].find(&format!("\"{key}\"")).map_or(at, |found| at + found);
        decode::line_after(&text.as_bytes()[..path.split('/').fold(0, next)])
    }

    pub fn xml(&self) -> Read<Element> {
        let text = self.metadata()?;
        xml::parse(&text).map_err(|error| self.malformed("XML", &text, error.line, &error.message))
    }

    pub fn json(&self) -> Read<Value> {
        let text = self.metadata()?;
        serde_json::from_str(&text).map_err(|error| {
            let (line, cause) = (u32::try_from(error.line()).unwrap_or(u32::MAX).max(1), error.to_string());
            self.malformed("JSON", &text, line, cause.split(" at line ").next().unwrap_or_default())
        })
    }

    fn metadata(&self) -> Read<String> {
        let text = decode::metadata(self.bytes()?).map_err(|error| self.error(error.line, error.message))?;
        match text.lines().zip(1..).find(|(line, _)| is_merge_marker(line)) {
            Some((_, line)) => Err(self.error(line, "the file holds a merge marker; resolve the conflict")),
            None => Ok(text),
        }
    }

    fn malformed(&self, syntax: &str, text: &str, line: u32, cause: &str) -> Finding {
        let cause = if text.trim().is_empty() { "it is empty".into() } else { shorten(cause, MAX_CAUSE) };
        self.error(line, format!("the file is not valid {syntax}: {cause}; correct it or restore it from git"))
    }

    fn bytes(&self) -> Read<&[u8]> {
        let message = match &self.file {
            File::Data(bytes) if !bytes.starts_with(LFS_POINTER) => return Ok(bytes),
            File::Data(_) => "the file is a Git LFS pointer, which is never fetched; commit the file itself".into(),
            File::Link => "the file is a symbolic link, which is never followed; commit the file itself".into(),
            File::Submodule => "this is a submodule, which is never fetched; commit the file itself".into(),
            File::TooLarge(size) => format!(
                "the file has {size} bytes, and the limit is {} MiB; make it smaller or exclude its object",
                Tree::MAX_FILE_BYTES >> 20
            ),
        };
        Err(self.error(1, message))
    }
}

/// Whether a file is text that holds this word, for telling metadata from another tool's file.
pub(super) fn mentions(file: &File, word: &str) -> bool {
    matches!(file, File::Data(bytes) if decode::text(bytes).is_ok_and(|text| text.contains(word)))
}

/// Two files that stand for the same thing.
pub(super) fn twins(first: &str, second: &str) -> Finding {
    let how = if first.eq_ignore_ascii_case(second) { "differs only in case from" } else { "stands for the same as" };
    Finding::error(format!("this file {how} {first}; remove one of them")).at(second, 1)
}

/// The line between the two sides is not looked for: it is also an underline, and never comes alone.
fn is_merge_marker(line: &str) -> bool {
    let rest = ["<<<<<<<", ">>>>>>>"].iter().find_map(|marker| line.strip_prefix(marker));
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
}
