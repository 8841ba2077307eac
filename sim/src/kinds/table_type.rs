//! Table types.

use super::dictionary::{self, DOCUMENT, group, number};
use super::{Kind, Rules, recent};
use crate::resolve::{Facts, Want};
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, bare_head};
use crate::system::view::View;
use crate::wire::Answer;
use crate::xml::Element;

const ROW: &str = "ttyp:rowType";
const TYPE_KINDS: [&str; 7] = [
    "predefinedAbapType",
    "dictionaryType",
    "refToPredefinedAbapType",
    "refToDictionaryType",
    "refToClassOrInterfaceType",
    "rangeTypeOnPredefinedType",
    "rangeTypeOnDataelement",
];

pub static TABLE_TYPE: Kind = Kind {
    adt_type: "TTYP/DA",
    label: "Table Type",
    collection: "ddic/tabletypes",
    root: "ttyp:tableType",
    media: recent("application/vnd.sap.adt.tabletype.v1+xml"),
    rules: &TableType,
    ..DOCUMENT
};

struct TableType;

/// An unknown value is answered with success, and the first known one is stored.
fn choice<'a>(parent: &Element, name: &str, values: &[&'a str]) -> &'a str {
    values.iter().copied().find(|value| *value == parent.text_of(name)).unwrap_or(values[0])
}

fn head(description: &str, sent: &Element, built_in: [&str; 3]) -> Answer<Element> {
    let nothing = Element::default();
    let [row, key, secondary] =
        [ROW, "ttyp:primaryKey", "ttyp:secondaryKeys"].map(|name| sent.find(name).unwrap_or(&nothing));
    let kind = choice(row, "ttyp:typeKind", &TYPE_KINDS);
    let data_type = if kind == "dictionaryType" { "STRU" } else { built_in[0] };
    let built_in = [("ttyp:dataType", data_type), ("ttyp:length", built_in[1]), ("ttyp:decimals", built_in[2])];
    let row = Element::record(
        ROW,
        &[("ttyp:typeKind", kind), ("ttyp:typeName", &row.text_of("ttyp:typeName").to_uppercase())],
    )
    .child(Element::record("ttyp:builtInType", &built_in))
    .child(Element::leaf("ttyp:rangeType", row.text_of("ttyp:rangeType").to_uppercase()));
    let definition = choice(key, "ttyp:definition", &["standard", "rowType", "keyComponents", "empty", "notSpecified"]);
    let uniqueness = choice(key, "ttyp:kind", &["nonUnique", "unique", "notSpecified"]);
    let components = key.find("ttyp:components").map(|list| list.children.clone()).unwrap_or_default();
    let key = Element::record("ttyp:primaryKey", &[("ttyp:definition", definition), ("ttyp:kind", uniqueness)])
        .attrs(&[("ttyp:isVisible", "true"), ("ttyp:isEditable", "true")])
        .child(Element::new("ttyp:components").children(components))
        .child(Element::leaf("ttyp:alias", key.text_of("ttyp:alias")));
    let allowed =
        Some(secondary.text_of("ttyp:allowed")).filter(|allowed| !allowed.is_empty()).unwrap_or("notSpecified");
    let secondary_keys = secondary.children.iter().filter(|child| child.name != "ttyp:allowed").cloned();
    let access = choice(sent, "ttyp:accessType", &["standard", "sorted", "hashed", "index", "notSpecified"]);
    Ok(bare_head(description)
        .child(row)
        .child(Element::leaf("ttyp:initialRowCount", number(sent, "ttyp:initialRowCount", 5)?))
        .child(Element::leaf("ttyp:accessType", access))
        .child(key)
        .child(Element::record("ttyp:secondaryKeys", &[("ttyp:allowed", allowed)]).children(secondary_keys)))
}

impl Rules for TableType {
    /// A create ignores the row type, and what it makes instead activates without complaint.
    fn blank(&self, description: &str) -> Element {
        head(description, &Element::default(), ["CHAR", "000001", "000000"]).unwrap_or_default()
    }

    fn accept_head(&self, _: &System, _: &Object, document: &Element) -> Answer<Element> {
        let row = group(document, ROW, &["ttyp:typeKind", "ttyp:typeName", "ttyp:builtInType", "ttyp:rangeType"])?;
        let built_in = group(row, "ttyp:builtInType", &["ttyp:dataType", "ttyp:length", "ttyp:decimals"])?;
        // What follows the row type is optional, and is overlooked where it is out of place.
        let order = [ROW, "ttyp:initialRowCount", "ttyp:accessType", "ttyp:primaryKey", "ttyp:secondaryKeys"];
        let mut expected = order.as_slice();
        let in_place = document.children.iter().filter(|child| {
            let found = expected.iter().position(|name| *name == child.name);
            found.inspect(|index| expected = &expected[index + 1..]).is_some()
        });
        let data_type = dictionary::data_type(built_in.text_of("ttyp:dataType"));
        let (length, decimals) = (number(built_in, "ttyp:length", 6)?, number(built_in, "ttyp:decimals", 6)?);
        head(
            document.value(DESCRIPTION),
            &Element::default().children(in_place.cloned()),
            [data_type, &length, &decimals],
        )
    }

    fn describe(&self, _: &View, _: &Object, root: &mut Element) {
        let helps = TYPE_KINDS.map(|kind| Element::new("ttyp:valueHelp").attr("ttyp:key", kind));
        root.children.push(Element::new("ttyp:valueHelps").child(Element::new("ttyp:typeKindValues").children(helps)));
    }

    fn analyse_head(&self, head: &Element) -> Facts {
        let (mut facts, name) = (Facts::default(), head.text_at(&[ROW, "ttyp:typeName"]));
        match head.text_at(&[ROW, "ttyp:typeKind"]) {
            "refToClassOrInterfaceType" => facts.refer(name, Want::Class, None, (0, 0)),
            "dictionaryType" if name.is_empty() => facts.complain((0, 0), "The row type is missing"),
            _ => facts.refer(name, Want::Type, None, (0, 0)),
        }
        facts.refer(head.text_at(&[ROW, "ttyp:rangeType"]), Want::Type, None, (0, 0));
        facts
    }
}
