//! A file tree in, objects out. No I/O.
//!
//! Each layout first sorts the tree's files into one [`entry::Entry`] for each object, from their paths. The entries
//! are then parsed in parallel, each by a [`reader::Reader`] that gives up a file's bytes as soon as it has read them.

mod abapgit;
mod aff;
mod assemble;
mod decode;
mod detect;
mod entry;
mod folders;
mod gcts;
mod input;
mod kinds;
mod language;
mod link;
mod names;
mod packages;
mod reader;
mod rows;
#[cfg(test)]
mod tests;

use crate::model::{Finding, Format, Repository, Selection, Tree, package_name};

/// A step that can find a reason to refuse the tree.
type Read<T = ()> = Result<T, Finding>;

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
pub(crate) fn read(tree: Tree, options: &Options) -> Result<Repository, Vec<Finding>> {
    let scan = scan(tree, options).map_err(|finding| vec![finding])?;
    assemble::repository(scan, &options.selection)
}

fn scan(tree: Tree, options: &Options) -> Read<entry::Scan> {
    let typed = options.package.as_deref().filter(|typed| !typed.trim().is_empty());
    let package = typed.map(package_name).transpose().map_err(Finding::error)?;
    match detect::format(&tree, options.format)? {
        Format::AbapGit => abapgit::scan(tree, package),
        Format::Aff => aff::scan(tree, package),
        Format::Gcts => gcts::scan(tree, package),
    }
}
