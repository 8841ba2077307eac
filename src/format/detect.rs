//! Which layout a tree has, from its content.

use super::names::{self, FileName};
use super::{Read, abapgit, gcts, input, kinds};
use crate::model::{Finding, Format, Tree};

/// The chosen format, if the tree has it, or the one that it has.
pub(super) fn format(tree: &Tree, chosen: Option<Format>) -> Read<Format> {
    let paths = || tree.files.keys();
    let marker =
        paths().filter(|path| names::split(path).1.eq_ignore_ascii_case(abapgit::MARKER)).min_by_key(|path| path.len());
    let is_abapgit = marker.is_some_and(|path| !path.contains('/'));
    let has_properties = paths().any(|path| path.eq_ignore_ascii_case(gcts::PROPERTIES));
    let gcts_folder = paths().filter_map(|path| gcts::top_of(path)).min_by_key(|folder| folder.len());
    let is_gcts = gcts_folder.is_some_and(|folder| folder.is_empty() || has_properties);
    let (abapgit_file, aff_file) = (metadata(tree, "xml", "<abapGit"), || metadata(tree, "json", "\"formatVersion\""));

    let found = match (is_gcts, is_abapgit) {
        (true, true) if chosen.is_none() && abapgit_file.or_else(aff_file).is_some() => {
            let cause = "the tree holds both gCTS objects and an abapGit repository";
            return Err(
                Finding::error(format!("{cause}; choose one with --format or spec.format")).at(abapgit::MARKER, 1)
            );
        }
        (_, true) if chosen == Some(Format::AbapGit) => Some(Format::AbapGit),
        (true, _) => Some(Format::Gcts),
        (_, true) => Some(Format::AbapGit),
        // JSON objects among XML ones are part of an abapGit repository, and reading them alone would lose the rest.
        _ if marker.is_some() || abapgit_file.is_some() => None,
        _ => aff_file().map(|_| Format::Aff),
    };
    match (chosen, found) {
        (None, Some(found)) => Ok(found),
        (Some(chosen), Some(found)) if chosen == found => Ok(found),
        (Some(Format::Aff), _) if abapgit_file.is_none() && aff_file().is_some() => Ok(Format::Aff),
        (Some(chosen), Some(found)) => Err(Finding::error(format!(
            "the format is set to {}, but the files are laid out as {}; leave the format out to have it detected",
            name(chosen),
            name(found)
        ))),
        (_, None) => {
            let folder = marker.map(|path| names::split(path).0).or(gcts_folder);
            Err(nothing(folder, abapgit_file))
        }
    }
}

fn nothing(deeper: Option<&str>, abapgit_file: Option<&str>) -> Finding {
    match (deeper, abapgit_file) {
        (Some(folder), _) => {
            Finding::error("the ABAP repository starts in this folder, not at the top; give it as the path")
                .in_file(folder)
        }
        (_, Some(file)) => {
            let cause = "this is an abapGit file, but there is no .abapgit.xml at the top";
            Finding::error(format!("{cause}; give the repository's root as the path, or add that file")).at(file, 1)
        }
        _ => Finding::error(
            "there is no ABAP object here: expected .abapgit.xml (abapGit), files such as zcl_a.clas.json (AFF) \
             or objects/TYPE/NAME/ (gCTS); check the path and the branch",
        ),
    }
}

/// The first file that is named like metadata with this extension, and either is of a known type or holds the word.
fn metadata<'a>(tree: &'a Tree, extension: &str, word: &str) -> Option<&'a str> {
    let is_metadata = |path: &str, file| {
        FileName::parse(names::split(path).1).is_some_and(|FileName { key, part }| {
            // In AFF a transformation's source has the name that its metadata has in abapGit.
            let is_sure = kinds::is_known(key.kind) && key.kind != crate::model::Kind::XSLT;
            part == extension && (is_sure || input::mentions(file, word))
        })
    };
    tree.files.iter().find(|(path, file)| is_metadata(path, file)).map(|(path, _)| path.as_str())
}

fn name(format: Format) -> &'static str {
    match format {
        Format::AbapGit => "abapGit",
        Format::Aff => "AFF",
        Format::Gcts => "gCTS",
    }
}
