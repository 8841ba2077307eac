//! Behaviour definitions.

use super::cds::{Attributes, Cds, PLAIN, SOURCE};
use super::server_driven::BLUES_V1;
use super::{Kind, recent, template_property};
use crate::ddl::tokens::Tokens;
use crate::resolve::{Facts, Scope, Want};
use crate::system::System;
use crate::system::object::{MAIN, Object, Origin};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

/// What an extension extends. The underscore keeps it out of the served head.
const BASE: &str = "_base";

pub static BEHAVIOR: Kind = Kind {
    adt_type: "BDEF/BDO",
    label: "Behavior Definition",
    collection: "bo/behaviordefinitions",
    root: "blue:blueSource",
    media: recent(BLUES_V1),
    rules: &Cds { analyse, shell, check, ..PLAIN },
    ..SOURCE
};

fn shell(system: &System, shell: &Element) -> Answer<Attributes> {
    let Some(name) = template_property(shell, "base_bdef").map(str::to_uppercase) else { return Ok(Vec::new()) };
    let extensible = system.repository.get(&BEHAVIOR.uri(None, &name)).map_or_else(
        || !Scope { system, batch: &Default::default() }.is_customer(&name),
        |base| {
            base.origin == Origin::Stub
                || base.newest(MAIN).is_some_and(|main| main.content.facts.words.contains("EXTENSIBLE"))
        },
    );
    if !extensible {
        return Err(Reply::error(
            400,
            "ExceptionResourceCreationFailure",
            format!("Behavior definition {name} is not extensible"),
        ));
    }
    Ok(vec![(BASE, name)])
}

/// The implementing class may still be missing: it cannot be activated before its definition.
fn analyse(tokens: Tokens) -> Facts {
    let tokens = tokens.without_annotations();
    let mut facts = tokens.facts(&[
        (&["DEFINE", "BEHAVIOR", "FOR"], Want::Table),
        (&["PERSISTENT", "TABLE"], Want::Table),
        (&["DRAFT", "TABLE"], Want::Table),
        (&["MAPPING", "FOR"], Want::Type),
        (&["PARAMETER"], Want::Type),
        (&["USING", "INTERFACE"], Want::Behavior),
    ]);
    facts.words.insert(tokens.word(0).to_owned());
    facts.words.extend(tokens.after(&["EXTENSIBLE"]).map(|_| "EXTENSIBLE".to_owned()));
    facts
}

fn check(scope: &Scope, object: &Object, facts: &Facts) -> Option<String> {
    let base = if facts.words.contains("EXTENSION") {
        match object.head().get(BASE) {
            None if object.origin == Origin::Shell => {
                return Some("\"extension\" is not allowed in a behavior definition".into());
            }
            base => base?,
        }
    } else if facts.words.contains("PROJECTION") || facts.words.contains("INTERFACE") {
        // Its base is the behaviour of what its root entity is a projection on.
        let root = scope.content(scope.lookup(&object.name, &["DDLS"])?, MAIN)?;
        &root
            .facts
            .references
            .iter()
            .filter(|reference| reference.want == Want::Table)
            .min_by_key(|first| first.position)?
            .name
    } else {
        return None;
    };
    let missing = scope.is_customer(base) && scope.lookup(base, &["BDEF"]).is_none();
    missing.then(|| format!("There is no active behavior definition for \"{base}\"."))
}
