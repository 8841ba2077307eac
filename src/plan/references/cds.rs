//! The references in the CDS family: data definitions, access controls, metadata extensions, behaviour and service
//! definitions, and the DDL of tables.

use super::Strength::{Doubtful, Exists, Hard, Later};
use super::collector::Collector;
use super::names::Space;
use super::token::{Class, Place, cds_tokens, places};

/// What a source says about itself.
#[derive(Debug, Default)]
pub(super) struct Outline<'a> {
    /// The entities that it defines, or defines behaviour for, and the name of its database view.
    pub defines: Vec<&'a str>,
    /// The entities that it adds to.
    pub extends: Vec<&'a str>,
    pub projection_on: Option<&'a str>,
    pub is_extension: bool,
}

const NOUNS: [&str; 7] = ["view", "entity", "function", "hierarchy", "type", "structure", "service"];

pub(super) fn outline(text: &str) -> Outline<'_> {
    let tokens = cds_tokens(text);
    let mut outline =
        Outline { is_extension: tokens.first().is_some_and(|first| first.is("extension")), ..Outline::default() };
    let mut named = false;
    for place in places(&tokens) {
        let token = place.token();
        if token.class == Class::Literal && place.back(2).is_any(&["sqlViewName", "sqlViewAppendName"]) {
            outline.defines.push(token.text);
        } else if token.class != Class::Word {
        } else if place.follows(&["define", "behavior", "for"]) {
            outline.defines.push(token.text);
        } else if place.follows(&["extend", "behavior", "for"]) {
            outline.extends.push(token.text);
        } else if place.follows(&["projection", "on"]) {
            outline.projection_on.get_or_insert(token.text);
        } else if !named && is_subject(place) {
            named = true;
            let extends = (2..=4).any(|steps| place.back(steps).is("extend"));
            if extends { &mut outline.extends } else { &mut outline.defines }.push(token.text);
        }
    }
    outline
}

/// Whether this is the name in `define view entity Name`, `extend view Name` or `annotate entity Name`.
fn is_subject(place: Place) -> bool {
    place.back(1).is_any(&NOUNS) && !place.back(2).is_any(&[".", "@"]) && !place.token().is_any(&NOUNS)
}

pub(super) fn scan(text: &str, found: &mut Collector) {
    let tokens = cds_tokens(text);
    for place in places(&tokens) {
        let (token, before) = (place.token(), place.back(1));
        if token.class == Class::Literal {
            // An annotation names the class behind a custom entity or a virtual element.
            if let Some(class) = token.text.strip_prefix("ABAP:") {
                found.add(class, Space::Type, Later, token.line);
            }
            continue;
        }
        if token.class != Class::Word || !found.may_know(token.text) || before.is_any(&[".", "@"]) {
            continue;
        }
        let (space, strength) = if place.follows(&["by", "method"]) {
            (Space::Type, Later)
        } else if place.follows(&["reference", "to"]) {
            (Space::Type, Exists)
        } else if place.follows(&["value", "help"]) {
            (Space::SearchHelp, Hard)
        } else if place.follows(&["extend", "service"]) {
            (Space::Service, Hard)
        } else if before.is("inherit") {
            (Space::Role, Hard)
        } else if before.is_any(&["role", "service"]) {
            continue;
        } else if names_a_type(place) {
            (Space::Type, Hard)
        } else {
            (Space::Type, Doubtful)
        };
        found.add(token.text, space, strength, token.line);
    }
}

fn names_a_type(place: Place) -> bool {
    let (before, after) = (place.back(1), place.ahead(1));
    before.is_any(&["from", "join", "to", "of", "parent", "child", "one", "many", "expose", "include", "source"])
        || is_subject(place)
        || (before.is("on") && place.back(2).is_any(&["projection", "select"]))
        || (before.is("as") && after.is_any(&[")", "preserving"]))
        || (before.is(":") && !after.is("."))
        || place.follows(&["foreign", "key"])
}

/// Returns whether the definition builds on the behaviour of the entity that its own entity is a projection on.
pub(super) fn scan_behaviour(text: &str, found: &mut Collector) -> bool {
    let tokens = cds_tokens(text);
    for place in places(&tokens).filter(|place| place.token().class == Class::Word) {
        let (token, before) = (place.token(), place.back(1));
        let (as_type, as_behaviour) = if before.is("class") {
            (Later, None)
        } else if place.follows(&["extend", "behavior", "for"]) || place.follows(&["using", "interface"]) {
            (Hard, Some(Hard))
        } else if before.is_any(&["table", "parameter", "control", "query", "entity", "hierarchy", "]"])
            || (before.is("for") && place.back(2).is_any(&["behavior", "mapping"]))
        {
            (Hard, Some(Doubtful))
        } else {
            (Doubtful, Some(Doubtful))
        };
        found.add(token.text, Space::Type, as_type, token.line);
        if let Some(strength) = as_behaviour {
            found.add(token.text, Space::Behaviour, strength, token.line);
        }
    }
    tokens.first().is_some_and(|first| first.is_any(&["projection", "interface"]))
}
