//! A tree after reading.

use std::collections::BTreeSet;

use serde::Serialize;

use super::{Finding, Object, ObjectKey};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    AbapGit,
    Aff,
    Gcts,
}

#[derive(Clone, Debug)]
pub(crate) struct Repository {
    pub format: Format,
    /// The root package.
    pub package: String,
    /// The main language in ADT's two letters, which is the language to log on in.
    pub language: String,
    /// The selected objects, sorted by key.
    pub objects: Vec<Object>,
    /// What git holds but `include`, `exclude` or an ignore rule leaves out. It is neither written nor pruned.
    pub excluded: BTreeSet<ObjectKey>,
    pub requirements: Vec<Requirement>,
    /// Warnings and notes. A tree with errors does not become a repository.
    pub findings: Vec<Finding>,
}

/// The position of a key among objects that are sorted by key.
pub(crate) fn position(objects: &[Object], key: &ObjectKey) -> Option<usize> {
    objects.binary_search_by(|object| object.key.cmp(key)).ok()
}

/// A software component that the repository declares it needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Requirement {
    pub component: String,
    pub min_release: String,
    /// Empty when any patch level will do.
    pub min_patch: String,
    pub file: String,
    pub line: u32,
}

/// A software component that a system has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Component {
    pub name: String,
    pub release: String,
    pub patch: String,
}
