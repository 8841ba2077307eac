//! A file tree in, objects out. No I/O.

use crate::model::{Finding, Format, Repository, Selection, Tree};

/// How to read a tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Detected from the content when absent.
    pub format: Option<Format>,
    /// The root package, as the user typed it. A gCTS tree names its own.
    pub package: Option<String>,
    pub selection: Selection,
}

/// Reads a tree into objects. The error lists everything that is wrong with it.
pub(crate) fn read(_tree: Tree, _options: &Options) -> Result<Repository, Vec<Finding>> {
    Err(Vec::new())
}
