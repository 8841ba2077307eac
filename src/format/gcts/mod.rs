//! The layout that gCTS writes: a folder for each object, with the rows of SAP's own tables and the stored includes.

mod code;
mod object;
mod tables;

use std::collections::BTreeMap;

use serde_json::Value;

use super::Read;
use super::entry::{self, Entry, PartFile, Scan};
use super::input::Input;
use super::names;
use crate::model::{File, Finding, Form, Format, Kind, ObjectKey, Tree};

pub(super) const PROPERTIES: &str = ".gcts.properties.json";
const OBJECTS: &str = "objects";

/// The folder that holds `objects/`, if this is the path of an object's metadata.
pub(super) fn top_of(path: &str) -> Option<&str> {
    let (folder, file) = names::split(path);
    let (kinds, kind) = names::split(names::split(folder).0);
    let (top, objects) = names::split(kinds);
    if !objects.eq_ignore_ascii_case(OBJECTS) || kind.parse::<Kind>().is_err() {
        return None;
    }
    let file = file.to_ascii_lowercase();
    [".asx.json", ".asx.xml", ".index.json"].iter().any(|ending| file.ends_with(ending)).then_some(top)
}

pub(super) fn scan(tree: Tree, package: Option<String>) -> Read<Scan> {
    let subdirectory = Input::find(&tree, PROPERTIES)?.map(|input| subdirectory(&input)).transpose()?;
    let folder = names::join(&subdirectory.unwrap_or_default(), OBJECTS);
    let if_empty =
        Finding::error(format!("there is no gCTS object in {folder}/; check subdirectory here, and the branch"));
    let mut scan = Scan::new(Format::Gcts, object::read, if_empty.at(PROPERTIES, 1));
    let mut objects = BTreeMap::<ObjectKey, Vec<PartFile>>::new();
    for (path, file) in tree.files {
        let Some(inner) = names::below(&folder, &path) else { continue };
        let segments: Vec<_> = inner.splitn(4, '/').collect();
        match (segments.as_slice(), segments.first().and_then(|kind| kind.parse::<Kind>().ok())) {
            ([_, name, part], Some(kind)) => {
                let (key, part) = (ObjectKey::new(kind, &names::percent_decoded(name)), names::percent_decoded(part));
                objects.entry(key).or_default().push((part.to_ascii_lowercase(), Input { path, file }));
            }
            // The object would otherwise seem to have left the repository.
            ([_] | [_, _], Some(_)) if matches!(file, File::Link | File::Submodule) => {
                scan.findings.extend(Input { path, file }.text().err());
            }
            _ => scan.findings.extend(entry::stray(&Input { path, file })),
        }
    }
    let entry = |(key, files)| Entry { key, package: String::new(), form: Form::Plain, files };
    Ok(Scan { package, entries: objects.into_iter().map(entry).collect(), ..scan })
}

/// The folder that the properties name. They can hold credentials, so nothing else in them is ever shown.
fn subdirectory(input: &Input) -> Read<String> {
    let properties = input.json()?;
    let setting = |name: &str| match properties.pointer(&format!("/repositoryLayout/{name}")) {
        Some(Value::String(text)) => text.trim().to_owned(),
        Some(Value::Bool(flag)) => flag.to_string(),
        _ => String::new(),
    };
    let refuse = |name: &str, expected: &str| {
        let message = format!("{name} is {:?}, and only a repository with {expected} can be read", setting(name));
        Err(input.error(input.line_of_key(name), message))
    };
    if setting("readableSource").eq_ignore_ascii_case("true") {
        return refuse("readableSource", "\"false\"");
    }
    if !matches!(setting("objectStorage").to_ascii_lowercase().as_str(), "" | "plain") {
        return refuse("objectStorage", "\"plain\"");
    }
    Ok(names::folder(&setting("subdirectory")))
}
