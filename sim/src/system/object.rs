//! A development object: a head and sources, each with an active and an inactive version.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::kinds::Kind;
use crate::resolve::{Facts, Position};
use crate::xml::Element;

/// The part that the object's own URI serves: its description, attributes and XML content.
pub const HEAD: &str = "";
pub const MAIN: &str = "source/main";
pub const DESCRIPTION: &str = "adtcore:description";

#[derive(Clone)]
pub struct Object {
    pub kind: &'static Kind,
    pub uri: String,
    pub name: String,
    /// Such as `CLAS/OC`. It is the kind's, except for types that only SAP GUI can edit.
    pub adt_type: String,
    /// A package is its own package.
    pub package: String,
    /// The URI of the superpackage, or of the object that this one is a part of.
    pub parent: Option<String>,
    pub language: String,
    pub created: Stamp,
    pub origin: Origin,
    pub parts: BTreeMap<&'static str, Part>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Created, and never activated since. Any active version is a generated skeleton.
    Shell,
    Developed,
    /// Stands in for an object whose content is not known, so it has every component that is asked of it.
    Stub,
}

#[derive(Clone)]
pub struct Stamp {
    pub at: i64,
    pub by: String,
}

#[derive(Clone, Default)]
pub struct Part {
    pub active: Option<Version>,
    pub inactive: Option<Version>,
}

#[derive(Clone)]
pub struct Version {
    pub content: Arc<Content>,
    pub stamp: Stamp,
}

/// A source has a text with LF line ends; a head has a document.
#[derive(Default)]
pub struct Content {
    pub text: String,
    pub document: Element,
    pub facts: Facts,
}

impl Part {
    pub fn newest(&self) -> Option<&Version> {
        self.inactive.as_ref().or(self.active.as_ref())
    }

    pub fn versions(&self) -> impl Iterator<Item = &Version> {
        self.active.iter().chain(&self.inactive)
    }
}

impl Object {
    /// An object without parts. `parent` must be given for a nested kind.
    pub fn new(kind: &'static Kind, name: &str, package: &str, parent: Option<&str>, created: Stamp) -> Self {
        Self {
            kind,
            uri: kind.uri(parent, name),
            name: name.to_uppercase(),
            adt_type: kind.adt_type.to_owned(),
            package: package.to_uppercase(),
            parent: parent.map(str::to_owned),
            language: "EN".into(),
            created,
            origin: Origin::Shell,
            parts: BTreeMap::new(),
        }
    }

    /// The type in the object directory, such as `CLAS`.
    pub fn code(&self) -> &str {
        self.adt_type.split('/').next().unwrap_or_default()
    }

    pub fn is_package(&self) -> bool {
        self.adt_type == "DEVC/K"
    }

    /// Whether the object directory lists it. Function modules and text pools belong to their owner's entry.
    pub fn is_listed(&self) -> bool {
        self.parent.is_none() || self.is_package()
    }

    pub fn newest(&self, part: &str) -> Option<&Version> {
        self.parts.get(part)?.newest()
    }

    pub fn active(&self, part: &str) -> Option<&Version> {
        self.parts.get(part)?.active.as_ref()
    }

    /// The newest head.
    pub fn head(&self) -> &Element {
        static NONE: Element =
            Element { name: String::new(), attributes: Vec::new(), children: Vec::new(), text: String::new() };
        self.newest(HEAD).map_or(&NONE, |version| &version.content.document)
    }

    pub fn description(&self) -> &str {
        self.active(HEAD).map_or(self.head(), |version| &version.content.document).value(DESCRIPTION)
    }

    pub fn drafts(&self) -> impl Iterator<Item = (&'static str, &Version)> {
        self.parts.iter().filter_map(|(name, part)| Some((*name, part.inactive.as_ref()?)))
    }

    pub fn part_uri(&self, part: &str) -> String {
        if part.is_empty() { self.uri.clone() } else { format!("{}/{part}", self.uri) }
    }

    /// The URI of a place in a part.
    pub fn href(&self, part: &str, (line, column): Position) -> String {
        if line == 0 { self.part_uri(part) } else { format!("{}#start={line},{column}", self.part_uri(part)) }
    }

    pub fn reference(&self, element: &str) -> Element {
        Element::new(element).attrs(&[
            ("adtcore:uri", &self.uri),
            ("adtcore:type", &self.adt_type),
            ("adtcore:name", &self.name),
        ])
    }

    pub fn save_text(&mut self, part: &'static str, text: String, stamp: &Stamp) {
        let facts = self.kind.rules.analyse(&text);
        self.save(part, Arc::new(Content { text, facts, ..Content::default() }), stamp);
    }

    pub fn save_head(&mut self, document: Element, stamp: &Stamp) {
        let facts = self.kind.rules.analyse_head(&document);
        self.save(HEAD, Arc::new(Content { document, facts, ..Content::default() }), stamp);
    }

    pub fn save(&mut self, part: &'static str, content: Arc<Content>, stamp: &Stamp) {
        self.parts.entry(part).or_default().inactive = Some(Version { content, stamp: stamp.clone() });
    }

    /// Changes every version of the head in place, without a new stamp.
    pub fn amend_heads(&mut self, change: impl Fn(&mut Element)) {
        let rules = self.kind.rules;
        let head = self.parts.entry(HEAD).or_default();
        for version in head.active.iter_mut().chain(&mut head.inactive) {
            let mut document = version.content.document.clone();
            change(&mut document);
            version.content =
                Arc::new(Content { facts: rules.analyse_head(&document), document, ..Content::default() });
        }
    }

    /// Changes the inactive head, if there is one.
    pub fn amend_draft_head(&mut self, change: impl FnOnce(&mut Element)) {
        if let Some(draft) = self.parts.get(HEAD).and_then(|head| head.inactive.clone()) {
            let mut document = draft.content.document.clone();
            change(&mut document);
            self.save_head(document, &draft.stamp);
        }
    }

    pub fn activate_part(&mut self, part: &str, at: i64) {
        if let Some(part) = self.parts.get_mut(part)
            && let Some(mut version) = part.inactive.take()
        {
            version.stamp.at = at;
            part.active = Some(version);
        }
    }

    pub fn activate_all(&mut self, at: i64) {
        for part in self.parts.keys().copied().collect::<Vec<_>>() {
            self.activate_part(part, at);
        }
    }
}

/// A head with nothing but a description.
pub fn bare_head(description: &str) -> Element {
    Element::new("head").attr(DESCRIPTION, description)
}
