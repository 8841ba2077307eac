//! Files sorted by the object that they belong to.

use std::collections::{BTreeMap, BTreeSet};

use super::Read;
use super::input::{self, Input};
use super::kinds;
use super::names::{self, FileName};
use super::reader::Reader;
use crate::model::{File, Finding, Form, Format, Kind, LanguageVersion, ObjectKey, Requirement, Severity};

/// A file and its part, which is what its name says beyond the object.
pub(super) type PartFile = (String, Input);

/// One object's files, not yet read.
pub(super) struct Entry {
    pub key: ObjectKey,
    /// Empty where the object's metadata names it.
    pub package: String,
    pub form: Form,
    pub files: Vec<PartFile>,
}

/// What a layout learns from a tree's paths and settings.
pub(super) struct Scan {
    pub format: Format,
    /// Reads one entry.
    pub parse: fn(&mut Reader) -> Read,
    /// The root package. In gCTS the objects decide, and this is only what the user expects.
    pub package: Option<String>,
    /// The main language. Without it the objects decide.
    pub language: Option<String>,
    pub versions: Versions,
    pub entries: Vec<Entry>,
    /// What an ignore rule hides.
    pub excluded: BTreeSet<ObjectKey>,
    pub requirements: Vec<Requirement>,
    pub findings: Vec<Finding>,
    /// What to say if no object turns up.
    pub if_empty: Finding,
}

/// What a repository says about its objects' language versions.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Versions {
    #[default]
    AsStated,
    Ignored,
    /// For the objects that state none.
    Default(LanguageVersion),
}

impl Scan {
    pub fn new(format: Format, parse: fn(&mut Reader) -> Read, if_empty: Finding) -> Self {
        Self {
            format,
            parse,
            package: None,
            language: None,
            versions: Versions::AsStated,
            entries: Vec::new(),
            excluded: BTreeSet::new(),
            requirements: Vec::new(),
            findings: Vec::new(),
            if_empty,
        }
    }
}

/// The files that share a name and a type, in the layouts that name files `name.type.part`.
pub(super) struct Group {
    pub key: ObjectKey,
    pub files: Vec<PartFile>,
}

impl Group {
    /// The folder of the metadata file.
    pub fn folder(&self) -> &str {
        let file = self.files.iter().find(|(part, _)| is_metadata(part)).or(self.files.first());
        file.map_or("", |(_, input)| names::split(&input.path).0)
    }

    pub fn has_metadata(&self) -> bool {
        self.files.iter().any(|(part, _)| is_metadata(part))
    }

    /// Other tools' files can have names of the same shape, such as `cart.test.json`.
    fn is_object(&self) -> bool {
        let is_abap = |(part, input): &PartFile| match part.as_str() {
            "xml" => input::mentions(&input.file, "<abapGit"),
            "json" => input::mentions(&input.file, "\"formatVersion\""),
            _ => false,
        };
        kinds::is_known(self.key.kind) || self.files.iter().any(is_abap)
    }
}

pub(super) fn is_metadata(part: &str) -> bool {
    matches!(part, "xml" | "json")
}

/// Sorts files into objects, and names those that look as if they should hold one but cannot.
pub(super) fn group(inputs: impl IntoIterator<Item = Input>, findings: &mut Vec<Finding>) -> Vec<Group> {
    let mut groups = BTreeMap::<_, Vec<PartFile>>::new();
    for input in inputs {
        let (folder, name) = names::split(&input.path);
        match FileName::parse(name) {
            Some(FileName { key, part }) => {
                // abapGit calls every package's file by the same name.
                let folder = if key.kind == Kind::DEVC { folder.to_ascii_lowercase() } else { String::new() };
                groups.entry((key, folder)).or_insert_with(|| Vec::with_capacity(2)).push((part, input));
            }
            None => findings.extend(stray(&input)),
        }
    }
    let groups = groups.into_iter().map(|((key, _), files)| Group { key, files });
    let (objects, others): (Vec<_>, Vec<_>) = groups.partition(Group::is_object);
    findings.extend(others.iter().flat_map(|group| &group.files).filter_map(|(_, input)| stray(input)));
    objects
}

/// A word on a file that belongs to no object, if somebody could expect it to be applied.
pub(super) fn stray(input: &Input) -> Option<Finding> {
    let name = names::split(&input.path).1.to_ascii_lowercase();
    let (severity, message) = match input.file {
        File::Submodule => (Severity::Warning, "this submodule is not fetched, so no object in it is read"),
        File::Link => (Severity::Warning, "this symbolic link is not followed, so no object behind it is read"),
        _ if name.ends_with(".abap") && !name.starts_with('.') => {
            (Severity::Warning, "this file's name fits no object, so it is not applied; rename or move it")
        }
        _ => return None,
    };
    Some(Finding::new(severity, message).in_file(&input.path))
}

/// Sorts an entry's files by part, and refuses those that are there twice or lie apart.
pub(super) fn check(entry: &mut Entry) -> Read {
    entry.files.sort_by(|a, b| (&a.0, &a.1.path).cmp(&(&b.0, &b.1.path)));
    for [(part, first), (next_part, next)] in entry.files.array_windows() {
        let (folder, next_folder) = (names::split(&first.path).0, names::split(&next.path).0);
        if !folder.eq_ignore_ascii_case(next_folder) {
            let cause = format!("{} has files in two folders: this one and {}", entry.key, first.path);
            return Err(next.error(1, format!("{cause}; keep one set, in one folder")));
        }
        if part == next_part {
            return Err(input::twins(&first.path, &next.path));
        }
    }
    Ok(())
}
