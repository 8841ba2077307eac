//! The files of one revision, and the limits that every source holds them to.

use std::collections::BTreeMap;

use bytes::Bytes;

/// Files by their path from the repository's root: `/` between segments, none in front, and never `..`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub files: BTreeMap<String, File>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum File {
    Data(Bytes),
    /// Larger than [`Tree::MAX_FILE_BYTES`], and not read. It is an error only if an object needs its content.
    TooLarge(u64),
    /// A symbolic link, which is never followed.
    Link,
    /// A git submodule, which is never fetched.
    Submodule,
}

impl Tree {
    pub const MAX_FILES: usize = 500_000;
    pub const MAX_FILE_BYTES: u64 = 32 << 20;
    pub const MAX_BYTES: u64 = 2 << 30;
}
