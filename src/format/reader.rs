//! One object while it is read: its files on one side, its parts and findings on the other.

use super::entry::Entry;
use super::input::Input;
use super::{Read, decode, language, names, rows};
use crate::model::{
    Content, Finding, Form, Landmarks, LanguageVersion, Object, Part, PartId, PartName, Severity, Support,
};

/// The names of what ADT cannot write, the same in every format.
pub(super) mod lost {
    pub const COMPONENT_TEXTS: &str = "component descriptions";
    pub const GUI: &str = "GUI statuses and titles";
    pub const LONG_TEXTS: &str = "long texts";
    pub const OTR_TEXTS: &str = "OTR texts";
    pub const PARAMETER_TEXTS: &str = "parameter descriptions";
    pub const SCREENS: &str = "screens";
    pub const TRANSLATIONS: &str = "translations";
    pub const VARIANTS: &str = "variants";
}

/// A class's includes, with their files in abapGit and in AFF.
const CLASS_INCLUDES: [(PartName, &[&str]); 4] = [
    (PartName::Definitions, &["locals_def.abap", "definitions.abap"]),
    (PartName::Implementations, &["locals_imp.abap", "implementations.abap"]),
    (PartName::Macros, &["macros.abap"]),
    (PartName::TestClasses, &["testclasses.abap"]),
];

pub(super) struct Reader {
    pub object: Object,
    /// The language of the object's texts: its own once that is read, and until then the repository's.
    pub language: Option<String>,
    pub findings: Vec<Finding>,
    /// Sorted by part. A file leaves when it is taken, so that whatever stays was not understood.
    files: Vec<(String, Option<Input>)>,
}

impl Reader {
    /// The entry's files must be sorted by part.
    pub fn new(entry: Entry, language: Option<String>) -> Self {
        let mut object = Object::new(entry.key, &entry.package, entry.form);
        object.file = entry.files.first().map(|(_, input)| input.path.clone()).unwrap_or_default();
        let files = entry.files.into_iter().map(|(part, input)| (part, Some(input))).collect();
        Self { object, language, findings: Vec::new(), files }
    }

    /// The parts whose files are still to be taken.
    pub fn parts(&self) -> impl Iterator<Item = &str> {
        self.files.iter().filter(|(_, input)| input.is_some()).map(|(part, _)| part.as_str())
    }

    fn position(&self, part: &str) -> Option<usize> {
        let part = part.to_ascii_lowercase();
        self.files.binary_search_by(|(known, _)| known.cmp(&part)).ok()
    }

    pub fn has(&self, part: &str) -> bool {
        self.position(part).is_some()
    }

    pub fn take(&mut self, part: &str) -> Option<Input> {
        let index = self.position(part)?;
        self.files.get_mut(index)?.1.take()
    }

    /// Takes the metadata file. An object without one is reported and left alone: it is neither written nor pruned.
    pub fn metadata(&mut self, parts: &[&str]) -> Read<Option<Input>> {
        let found = self.take_any(parts)?;
        match &found {
            Some(input) => {
                self.object.file.clone_from(&input.path);
                self.object.landmarks = Landmarks::of(&input.text().unwrap_or_default());
            }
            // A folder is a package even without a file.
            None if self.files.is_empty() => {}
            None => {
                let (key, extension) = (&self.object.key, parts.first().and_then(|part| part.rsplit('.').next()));
                let missing = format!("its metadata file (.{}) is missing", extension.unwrap_or_default());
                self.warn(1, format!("{key} is not applied, because {missing}; add that file or remove this one"));
                self.unsupported(missing);
            }
        }
        Ok(found)
    }

    pub fn take_all(&mut self, wanted: impl Fn(&str) -> bool) -> Vec<(String, Input)> {
        let files = self.files.iter_mut().filter(|(part, _)| wanted(part));
        files.filter_map(|(part, input)| Some((part.clone(), input.take()?))).collect()
    }

    /// Takes the file that holds a part, which may go by several names.
    pub fn take_any(&mut self, parts: &[&str]) -> Read<Option<Input>> {
        let mut found = parts.iter().filter_map(|part| self.take(part));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(super::input::twins(&first.path, &second.path)),
            (found, _) => Ok(found),
        }
    }

    pub fn require(&mut self, parts: &[&str]) -> Read<Input> {
        self.take_any(parts)?.ok_or_else(|| {
            let stem = names::split(&self.object.file).1.splitn(3, '.').take(2).collect::<Vec<_>>().join(".");
            let slash = if stem.starts_with('(') { ["(", ")"] } else { ["#", "#"] };
            let part = parts.first().unwrap_or(&"").to_lowercase().replacen('/', slash[0], 1).replace('/', slash[1]);
            self.missing(&format!("{stem}.{part}"))
        })
    }

    pub fn missing(&self, file: &str) -> Finding {
        self.error(1, format!("{} needs the file {file}, which is missing or ignored; add it", self.object.key))
    }

    /// An error in the metadata file.
    pub fn error(&self, line: u32, message: impl Into<String>) -> Finding {
        Finding::error(message).at(&self.object.file, line.max(1))
    }

    pub fn warn(&mut self, line: u32, message: impl Into<String>) {
        self.findings.push(Finding { severity: Severity::Warning, ..self.error(line, message) });
    }

    pub fn set(&mut self, id: PartId, content: Content) {
        self.object.parts.insert(id, Part { content, file: None });
    }

    pub fn set_from(&mut self, id: PartId, content: Content, input: Input) {
        self.object.parts.insert(id, Part { content, file: Some(input.path) });
    }

    pub fn describe(&mut self, text: &str) {
        self.describe_part(PartId::DESCRIPTION, text);
    }

    /// Without a description in git, the one in SAP stays.
    pub fn describe_part(&mut self, id: PartId, text: &str) {
        let text = rows::one_line(text);
        if !text.trim().is_empty() {
            self.set(id, Content::Description(text.trim().to_owned()));
        }
    }

    pub fn text(&mut self, input: &Input) -> Read<String> {
        let text = input.text()?;
        if let Some(at) = text.find(char::REPLACEMENT_CHARACTER) {
            let message = "this line holds U+FFFD, the mark of a character lost in an earlier conversion; check it";
            self.findings.push(Finding::warning(message).at(&input.path, decode::line_after(&text.as_bytes()[..at])));
        }
        Ok(text)
    }

    pub fn source(&mut self, id: PartId, input: Input) -> Read {
        let content = Content::source(&self.text(&input)?);
        // A failed export leaves an empty file. Only an include can be meant that way.
        if id == PartId::SOURCE && self.object.form != Form::Include && content.render().is_empty() {
            let message = format!("the file is empty, which would clear {} in SAP; restore it", self.object.key);
            return Err(input.error(1, message));
        }
        self.set_from(id, content, input);
        Ok(())
    }

    pub fn main_source(&mut self, parts: &[&str]) -> Read {
        let input = self.require(parts)?;
        self.source(PartId::SOURCE, input)
    }

    /// A class's sources in abapGit or AFF.
    pub fn class_sources(&mut self) -> Read {
        self.main_source(&["abap"])?;
        for (name, parts) in CLASS_INCLUDES {
            if let Some(input) = self.take_any(parts)? {
                self.source(PartId::main(name), input)?;
            }
        }
        Ok(())
    }

    pub fn unsupported(&mut self, reason: impl Into<String>) {
        self.object.support = Support::Unsupported(reason.into());
    }

    pub fn state_language(&mut self, stated: &str) {
        self.language = language::code(stated).or(self.language.take());
    }

    /// Whether a text in this language is one of the object's own, and no translation.
    pub fn is_own_language(&self, stated: &str) -> bool {
        self.language.as_deref().is_none_or(|own| language::is(stated, own))
    }

    /// Takes SAP's code for a language version, or AFF's word for it.
    pub fn state_version(&mut self, stated: &str) {
        self.object.language_version = language_version(stated).or(self.object.language_version);
    }

    /// Names component descriptions as lost, unless ABAP Doc in the source carries them or they say nothing.
    pub fn component_texts<'a>(&mut self, texts: impl IntoIterator<Item = (&'a str, &'a str)>) {
        let source = self.object.content(&PartId::SOURCE).map(Content::render).unwrap_or_default();
        let documented: std::collections::HashSet<_> = source
            .split("class=\"shorttext synchronized\"")
            .skip(1)
            .filter_map(|rest| Some(rest.split_once('>')?.1.split_once('<')?.0.trim()))
            .map(|text| quick_xml::escape::unescape(text).unwrap_or(text.into()))
            .collect();
        let is_lost = |(name, text): (&str, &str)| {
            let text = text.trim();
            !(text.is_empty() || text.eq_ignore_ascii_case(name.trim()) || documented.contains(text))
        };
        if texts.into_iter().any(is_lost) {
            self.object.omit(lost::COMPONENT_TEXTS);
        }
    }

    /// Accounts for the files that nothing took.
    pub fn finish(&mut self) {
        if !self.object.support.is_writable() {
            self.object.parts.clear();
            return;
        }
        for (part, input) in self.take_all(|_| true) {
            let (key, extension) = (&self.object.key, part.rsplit('.').next().unwrap_or_default());
            if part.starts_with("i18n.") {
                self.object.omit(lost::TRANSLATIONS);
            } else if matches!(extension, "abap" | "properties") {
                // It is likely a part under a wrong name, and a part without a file is cleared in SAP.
                let message = format!("this file is no part that {key} can have; correct its name, or remove it");
                self.findings.push(input.error(1, message));
            } else {
                let message = format!("this file is no part that {key} can have, and is not applied");
                self.findings.push(Finding::warning(message).at(&input.path, 1));
                if matches!(extension, "xml" | "json") {
                    self.object.omit(&format!("file {}", names::split(&input.path).1));
                }
            }
        }
    }
}

/// The code `X` says nothing: it stands for standard ABAP, but cloud systems export their classes with it too.
pub(super) fn language_version(stated: &str) -> Option<LanguageVersion> {
    match stated.trim().to_ascii_lowercase().as_str() {
        "standard" => Some(LanguageVersion::Standard),
        "2" | "keyuser" => Some(LanguageVersion::KeyUser),
        "5" | "clouddevelopment" => Some(LanguageVersion::CloudDevelopment),
        _ => None,
    }
}
