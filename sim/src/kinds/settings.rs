//! The technical settings of a table. They are created and activated with it, and have their own lock.

use super::dictionary::{DOCUMENT, in_sequence};
use super::{Kind, Rules};
use crate::system::System;
use crate::system::object::{Object, bare_head};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub static SETTINGS: Kind = Kind {
    adt_type: "TABL/DTT",
    label: "Technical Settings",
    collection: "ddic/db/settings",
    root: "ts:tableSettings",
    media: ["application/vnd.sap.adt.table.settings.v2+xml"; 3],
    created_status: None,
    rules: &Settings,
    ..DOCUMENT
};

struct Settings;

/// `stored` with the texts of `sent`, which must have all its elements in their order.
fn filled(stored: &Element, sent: &Element) -> Answer<Element> {
    in_sequence(sent, &stored.children.iter().map(|child| child.name.as_str()).collect::<Vec<_>>())?;
    let children = stored.children.iter().map(|child| filled(child, sent.find(&child.name).unwrap_or(child)));
    Ok(Element { text: sent.text.trim().to_owned(), children: children.collect::<Answer<_>>()?, ..stored.clone() })
}

impl Rules for Settings {
    fn blank(&self, description: &str) -> Element {
        bare_head(description)
            .child(Element::leaf("ts:dataClassCategory", "APPL0"))
            .child(Element::leaf("ts:sizeCategory", "0"))
            .child(Element::record("ts:buffering", &[("ts:allowed", "N"), ("ts:type", ""), ("ts:areaKeyFields", "0")]))
            .child(Element::leaf("ts:storageType", "C"))
            .child(Element::new("ts:sharingType"))
            .child(Element::new("ts:loadUnit"))
            .child(Element::new("ts:translation").attrs(&[
                ("ts:value", ""),
                ("ts:isVisible", "false"),
                ("ts:granularity", "2"),
            ]))
            .child(Element::leaf("ts:loggingEnabled", "false"))
    }

    fn accept_head(&self, _: &System, object: &Object, document: &Element) -> Answer<Element> {
        let head = filled(object.head(), document)?;
        match (head.text_at(&["ts:buffering", "ts:allowed"]), head.text_at(&["ts:buffering", "ts:type"])) {
            ("N" | "X" | "A", "" | "P" | "G" | "X") => Ok(head),
            _ => Err(Reply::invalid("The buffering settings are invalid")),
        }
    }
}
