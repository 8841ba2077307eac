//! `.abapgit.xml` and `.apack-manifest.xml`.

use crate::format::entry::Versions;
use crate::format::folders::Logic;
use crate::format::input::Input;
use crate::format::reader::language_version;
use crate::format::rows::Row;
use crate::format::{Read, language, names};
use crate::model::{Finding, Requirement, Severity, Tree, wildcard_match};
use crate::xml::Element;

pub(in crate::format) const FILE: &str = ".abapgit.xml";
const MANIFEST: &str = ".apack-manifest.xml";

pub(super) struct Settings {
    /// The starting folder, with no slash at either end.
    pub start: String,
    pub start_line: u32,
    pub logic: Logic,
    pub language: Option<String>,
    pub versions: Versions,
    pub requirements: Vec<Requirement>,
    ignore: Vec<String>,
}

impl Settings {
    pub fn read(input: &Input) -> Read<Self> {
        let document = input.xml()?;
        let data = document.find("values/DATA").ok_or_else(|| {
            input.error(
                document.line,
                "the settings are missing: expected asx:abap, asx:values and DATA; restore the file",
            )
        })?;
        let refuse = |field: &str, expected: &str| {
            input.error(data.line_of(field), format!("{field} is {:?}; {expected}", data.value(field)))
        };
        let start = names::folder(data.value("STARTING_FOLDER"));
        if start.split('/').any(|segment| segment == "..") {
            return Err(refuse("STARTING_FOLDER", "it must lie inside the repository, as /src/ does"));
        }
        let logic = match data.code("FOLDER_LOGIC").as_str() {
            "" | "PREFIX" => Logic::Prefix,
            "MIXED" => Logic::Mixed,
            "FULL" => Logic::Full,
            _ => return Err(refuse("FOLDER_LOGIC", "use PREFIX, FULL or MIXED")),
        };
        let language = match data.value("MASTER_LANGUAGE") {
            "" => None,
            key => Some(language::code(key).ok_or_else(|| refuse("MASTER_LANGUAGE", "use a language key, such as E"))?),
        };
        let versions = match data.code("ABAP_LANGUAGE_VERSION").as_str() {
            "" | "UNDEFINED" => Versions::AsStated,
            "IGNORE" => Versions::Ignored,
            stated => Versions::Default(language_version(stated).ok_or_else(|| {
                refuse("ABAP_LANGUAGE_VERSION", "use standard, keyUser, cloudDevelopment, ignore or undefined")
            })?),
        };
        let requirement = |row: &Element| Requirement {
            component: row.code("COMPONENT"),
            min_release: row.code("MIN_RELEASE"),
            min_patch: row.code("MIN_PATCH"),
            file: input.path.clone(),
            line: row.line,
        };
        let requirements = data.rows("REQUIREMENTS").iter().map(requirement);
        let requirements = requirements.filter(|requirement| !requirement.component.is_empty()).collect();
        let ignore = data.rows("IGNORE").iter().map(|item| item.text.trim().to_owned()).collect();
        Ok(Self { start, start_line: data.line_of("STARTING_FOLDER"), logic, language, versions, requirements, ignore })
    }

    pub fn ignores(&self, path: &str) -> bool {
        self.rule_for(path).is_some_and(|item| !item.starts_with('!'))
    }

    pub fn brings_back(&self, path: &str) -> bool {
        self.rule_for(path).is_some_and(|item| item.starts_with('!'))
    }

    /// The patterns are those of ABAP's `CP`, over the whole path. The last one that matches decides.
    fn rule_for(&self, path: &str) -> Option<&String> {
        let path = format!("/{path}");
        let matches = |item: &&String| wildcard_match(item.strip_prefix('!').unwrap_or(item), &path, '+');
        self.ignore.iter().rev().find(matches)
    }
}

/// A note for each project that the APACK manifest depends on. Nothing is written from it, so a fault is a warning.
pub(super) fn dependencies(tree: &Tree) -> Vec<Finding> {
    let notes = Input::find(tree, MANIFEST).and_then(|found| {
        let Some(input) = found else { return Ok(Vec::new()) };
        let note = |row: &Element| {
            let project = format!("{}/{} {}", row.value("GROUP_ID"), row.value("ARTIFACT_ID"), row.value("VERSION"));
            let message =
                format!("the repository depends on {}, which is not fetched; install it first", project.trim());
            Finding::new(Severity::Info, message).at(&input.path, row.line)
        };
        Ok(input.xml()?.rows("values/DATA/DEPENDENCIES").iter().map(note).collect())
    });
    notes.unwrap_or_else(|finding| vec![Finding { severity: Severity::Warning, ..finding }])
}
