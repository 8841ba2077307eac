//! Reading and building the XML documents of objects.

use std::fmt::Display;

use super::Header;
use crate::model::LanguageVersion;
use crate::sap::wire::CORE;
use crate::sap::{Error, Response};
use crate::xml::Element;

const LANGUAGE_VERSIONS: [(LanguageVersion, &str, &str); 3] = [
    (LanguageVersion::Standard, "standard", "X"),
    (LanguageVersion::KeyUser, "keyUser", "2"),
    (LanguageVersion::CloudDevelopment, "cloudDevelopment", "5"),
];

pub(super) fn set_language_version(root: &mut Element, version: LanguageVersion) {
    if let Some((_, word, _)) = LANGUAGE_VERSIONS.iter().find(|(known, ..)| *known == version) {
        root.set_attribute(CORE, "abapLanguageVersion", *word);
    }
}

/// An attribute in ADT's core namespace, or nothing.
pub(super) fn core<'a>(element: &'a Element, name: &str) -> &'a str {
    element.attribute_in(CORE, name).unwrap_or_default()
}

/// The name of the object that an element refers to.
pub(super) fn name_at(element: &Element, path: &str) -> String {
    element.find(path).map_or("", |reference| core(reference, "name")).to_ascii_uppercase()
}

pub(super) fn number_at(element: &Element, path: &str) -> u32 {
    element.text_at(path).trim().parse().unwrap_or_default()
}

pub(super) fn flag_at(element: &Element, path: &str) -> bool {
    element.text_at(path) == "true"
}

pub(super) fn unknown(what: &str, value: &str) -> Error {
    Error::Unexpected(format!("SAP gives the {what} {value:?}, which abap-checkin does not know; exclude the object"))
}

/// A class has a state for each include.
fn versioned(root: &Element) -> impl Iterator<Item = &Element> {
    std::iter::once(root).chain(root.children.iter().filter(|child| child.name == "include"))
}

pub(super) fn is_inactive(root: &Element) -> bool {
    versioned(root).any(|element| !matches!(core(element, "version"), "" | "active"))
}

pub(super) fn header(root: &Element, response: &Response) -> Header {
    let latest = versioned(root).max_by_key(|element| core(element, "changedAt")).unwrap_or(root);
    let is_package = root.name == "package";
    let version = core(root, "abapLanguageVersion");
    Header {
        package: if is_package { core(root, "name").to_ascii_uppercase() } else { name_at(root, "packageRef") },
        parent: Some(name_at(root, "superPackage")).filter(|parent| !parent.is_empty()),
        created_at: core(root, "createdAt").to_owned(),
        changed_by: core(latest, "changedBy").to_owned(),
        changed_at: core(latest, "changedAt").to_owned(),
        language_version: LANGUAGE_VERSIONS
            .iter()
            .find(|known| [known.1, known.2].contains(&version))
            .map(|known| known.0),
        stamp: (!is_package && has_time(core(latest, "changedAt"))).then(|| stamp(root)),
        etag: response.etag().filter(|etag| begins_with_time(etag, core(latest, "changedAt"))),
        read_at: response.date(),
    }
}

/// Some ETags begin with a constant in place of the time of change, and what moves those is not known.
fn begins_with_time(etag: &str, changed_at: &str) -> bool {
    let digits: String = changed_at.chars().filter(char::is_ascii_digit).take(14).collect();
    digits.len() == 14 && etag.trim_start_matches('"').starts_with(&digits)
}

/// A bare date comes as local midnight in UTC, so a time on a quarter of an hour is not trusted to be one.
fn has_time(changed_at: &str) -> bool {
    !changed_at.is_empty() && !["00:00Z", "15:00Z", "30:00Z", "45:00Z"].iter().any(|end| changed_at.ends_with(end))
}

fn stamp(root: &Element) -> String {
    let marks = versioned(root).flat_map(|element| {
        let etags =
            element.children.iter().filter(|child| child.name == "link").filter_map(|link| link.attribute("etag"));
        [core(element, "changedAt"), core(element, "version"), core(element, "description")].into_iter().chain(etags)
    });
    marks.collect::<Vec<_>>().join(" ")
}

/// Makes the elements of one namespace.
#[derive(Clone, Copy)]
pub(super) struct Namespace(pub &'static str);

impl Namespace {
    pub fn text(self, name: &str, text: impl Display) -> Element {
        Element::new(self.0, name).with_text(text.to_string())
    }

    pub fn group(self, name: &str, children: impl IntoIterator<Item = Element>) -> Element {
        Element::new(self.0, name).with_children(children)
    }

    /// An element with attributes of the same namespace.
    pub fn with(self, name: &str, attributes: &[(&str, &str)]) -> Element {
        let element = Element::new(self.0, name);
        attributes.iter().fold(element, |element, (name, value)| element.with_attribute(self.0, name, *value))
    }

    /// An element that refers to an object, or an empty one.
    pub fn reference(self, name: &str, target: &str) -> Element {
        let element = Element::new(self.0, name);
        if target.is_empty() { element } else { element.with_attribute(CORE, "name", target) }
    }
}

/// Puts elements in place of their namesakes. One that is named in `groups` is merged in turn, so that it keeps the
/// children that we do not know. A new one goes where its neighbours put it, because SAP reads in a fixed order.
pub(super) fn merge(parent: &mut Element, elements: Vec<Element>, groups: &[&str]) {
    let position = |parent: &Element, name: &str| parent.children.iter().position(|child| child.name == name);
    let mut next = elements.iter().find_map(|element| position(parent, &element.name)).unwrap_or(parent.children.len());
    for element in elements {
        let found = position(parent, &element.name);
        match found {
            Some(at) if groups.contains(&element.name.as_str()) => {
                merge(&mut parent.children[at], element.children, groups)
            }
            Some(at) => parent.children[at] = element,
            None => parent.children.insert(next, element),
        }
        next = found.unwrap_or(next) + 1;
    }
}

/// Adds a template to a shell. SAP ignores one that stands after `packageRef`.
pub(super) fn add_template(shell: &mut Element, properties: &[(&str, &str)]) {
    let core = Namespace(CORE);
    let properties = properties.iter().map(|(key, value)| core.with("adtProperty", &[("key", key)]).with_text(*value));
    shell.children.insert(0, core.group("adtTemplate", properties));
}
