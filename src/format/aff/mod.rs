//! ABAP File Formats. They define an object's files and nothing else, so the rules for folders are ours.

mod dictionary;
mod json;
pub(super) mod object;

use std::collections::{BTreeMap, HashMap};

use super::Read;
use super::entry::{self, Group, Scan};
use super::folders::{Folders, Logic};
use super::input::Input;
use super::names;
use crate::model::{Finding, Format, Kind, Tree};

/// The root package's folder, if any object lies below it. Otherwise that is the top of the tree.
const SOURCE_FOLDER: &str = "src";

pub(super) fn scan(tree: Tree, package: Option<String>) -> Read<Scan> {
    let if_empty =
        Finding::error("there is no AFF object here, such as zcl_a.clas.json; check the path and the branch");
    let mut scan = Scan::new(Format::Aff, object::read, if_empty);
    let is_object_below = |path: &String| {
        names::below(SOURCE_FOLDER, path).is_some_and(|rest| names::FileName::parse(names::split(rest).1).is_some())
    };
    let start = if tree.files.keys().any(is_object_below) { SOURCE_FOLDER } else { "" };
    let inputs = tree.files.into_iter().map(|(path, file)| Input { path, file });
    let is_hidden = |input: &Input| input.path.split('/').any(|segment| segment.starts_with('.'));
    let (inside, outside): (Vec<_>, Vec<_>) =
        inputs.filter(|input| !is_hidden(input)).partition(|input| names::below(start, &input.path).is_some());
    // Adding src/ to a flat tree must not read as the removal of everything else.
    for group in entry::group(outside, &mut Vec::new()) {
        let message = format!("{} lies outside {SOURCE_FOLDER}/, so it is not applied", group.key);
        scan.findings.push(Finding::warning(message).in_file(group.folder()));
        scan.excluded.insert(group.key);
    }

    let groups = entry::group(inside, &mut scan.findings);
    let mut given = shelves(&groups, start);
    let (groups, loose) = name_folders(groups, &mut given);
    let named = given.remove(start).flatten();
    let root = package.or(named).ok_or_else(|| {
        Finding::error("this AFF tree does not name its root package; give one, as in -p ZSHOP or spec.package")
    })?;
    let mut folders = Folders::new(start, root, Logic::Prefix);
    folders.given = given;
    for group in loose {
        folders.add_loose(group);
    }
    folders.place(groups, &mut scan);
    Ok(scan)
}

/// The folders that only sort files and are no packages: those named after the one object or the one type below them,
/// and an `objects` that holds nothing but such folders.
fn shelves(groups: &[Group], start: &str) -> HashMap<String, Option<String>> {
    let mut is_shelf = HashMap::<String, bool>::new();
    for group in groups {
        let folder = group.folder().to_ascii_lowercase();
        let (mut path, mut below_is_type) = (folder.as_str(), false);
        let (name, kind) = (group.key.name.to_ascii_lowercase(), group.key.kind.as_str().to_ascii_lowercase());
        while path.len() > start.len() {
            let (above, segment) = names::split(path);
            let segment = names::unescape(segment);
            let is_own = path == folder && (segment == name || segment == format!("{name}.{kind}"));
            // A package's file in a folder of its name makes that folder the package.
            let is_own = is_own && (group.key.kind != Kind::DEVC || names::split(above).1 == kind);
            let fits = is_own || segment == kind || (below_is_type && segment == "objects");
            *is_shelf.entry(path.to_owned()).or_insert(true) &= fits;
            (path, below_is_type) = (above, segment == kind);
        }
    }
    is_shelf.into_iter().filter(|(_, is_shelf)| *is_shelf).map(|(folder, _)| (folder, None)).collect()
}

/// A package file that is alone in its folder names that folder's package. The others are returned apart.
fn name_folders(groups: Vec<Group>, given: &mut HashMap<String, Option<String>>) -> (Vec<Group>, Vec<Group>) {
    let (packages, mut placed): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| group.key.kind == Kind::DEVC);
    let mut by_folder = BTreeMap::<String, Vec<Group>>::new();
    for group in packages {
        by_folder.entry(group.folder().to_ascii_lowercase()).or_default().push(group);
    }
    let mut loose = Vec::new();
    for (folder, mut packages) in by_folder {
        match packages.as_slice() {
            [only] if only.key.name == "PACKAGE" => placed.append(&mut packages),
            [only] if !given.contains_key(&folder) => {
                given.insert(folder, Some(only.key.name.clone()));
                placed.append(&mut packages);
            }
            _ => loose.append(&mut packages),
        }
    }
    (placed, loose)
}
