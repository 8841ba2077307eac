//! abapGit's layout: `.abapgit.xml`, a folder for each package, and asXML or AFF for each object.

mod object;
mod settings;
mod shape;

use std::collections::BTreeSet;

pub(super) use self::settings::FILE as MARKER;
use self::settings::Settings;
pub(super) use self::shape::is_selection_screen;
use super::entry::{self, Entry, Scan};
use super::folders::Folders;
use super::input::Input;
use super::names::{self, FileName};
use super::{Read, kinds};
use crate::model::{Finding, Form, Format, Kind, ObjectKey, Tree};

/// Holds table contents, at the top of the tree wherever the starting folder is.
const DATA_FOLDER: &str = "data";

pub(super) fn scan(tree: Tree, package: Option<String>) -> Read<Scan> {
    let marker = Input::find(&tree, MARKER)?.ok_or_else(|| {
        Finding::error(
            "an abapGit repository has this file at its top, and this one has none; check the path and the format",
        )
        .in_file(MARKER)
    })?;
    let settings = Settings::read(&marker)?;
    let root = package.ok_or_else(|| {
        Finding::error("an abapGit repository does not name its root package; give one, as in -p ZSHOP or spec.package")
    })?;
    let start = &settings.start;
    let message = format!(
        "there is no ABAP object in the starting folder {}; check STARTING_FOLDER, IGNORE and the branch",
        format!("/{start}/").replace("//", "/")
    );
    let mut scan = Scan::new(Format::AbapGit, object::read, marker.error(settings.start_line, message));
    scan.findings = settings::dependencies(&tree);

    let (mut inputs, mut hidden) = (Vec::new(), Vec::new());
    for (path, file) in tree.files {
        let inside = names::below(start, &path).is_some();
        let (folder, name) = names::split(&path);
        match FileName::parse(name).filter(|_| folder.eq_ignore_ascii_case(DATA_FOLDER)) {
            Some(FileName { key, part }) if key.kind == Kind::of("TABU") && !settings.ignores(&path) => {
                let files = vec![(part, Input { path, file })];
                scan.entries.push(Entry { key, package: root.clone(), form: Form::Plain, files });
            }
            _ if !inside && settings.brings_back(&path) && is_object_file(name) => {
                let message = "IGNORE brings this file back, but outside the starting folder it has no package";
                scan.findings.push(Finding::warning(format!("{message}, so it is not applied")).at(&path, 1));
            }
            _ if !inside => {}
            _ if settings.ignores(&path) => hidden.push(Input { path, file }),
            _ => inputs.push(Input { path, file }),
        }
    }
    scan.entries.dedup_by(|a, b| a.key == b.key);

    let folders = Folders::new(start, root, settings.logic);
    let mut groups = entry::group(inputs, &mut scan.findings);
    let present: BTreeSet<_> = groups.iter().filter(|group| group.has_metadata()).map(|group| &group.key).collect();
    for group in entry::group(hidden, &mut Vec::new()) {
        if group.key.kind == Kind::DEVC {
            scan.excluded.insert(ObjectKey::new(Kind::DEVC, &folders.name(group.folder())));
        } else if !present.contains(&group.key) {
            scan.excluded.insert(group.key);
        } else if !group.has_metadata() {
            let message =
                format!("IGNORE hides this file of {}, so its part counts as empty and is cleared in SAP", group.key);
            scan.findings.extend(group.files.iter().map(|(_, input)| Finding::warning(&message).at(&input.path, 1)));
        }
    }
    groups.retain(|group| !scan.excluded.contains(&group.key));
    folders.place(groups, &mut scan);
    Ok(Scan { language: settings.language, versions: settings.versions, requirements: settings.requirements, ..scan })
}

fn is_object_file(name: &str) -> bool {
    FileName::parse(name).is_some_and(|name| kinds::is_known(name.key.kind))
}
