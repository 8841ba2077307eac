//! The few objects of SAP's own that a fresh system has: the local packages, and what clients read to learn about it.

use super::data_element::{self, DATA_ELEMENT};
use super::package;
use super::table::{STRUCTURE, TABLE};
use crate::Profile;
use crate::system::System;
use crate::system::object::{Object, Origin, Stamp, bare_head};
use crate::xml::Element;

const PACKAGE: &str = "SZS";

/// Name, type, length and decimals.
const DATA_ELEMENTS: [[&str; 4]; 7] = [
    ["MANDT", "CLNT", "3", "0"],
    ["WAERS", "CUKY", "5", "0"],
    ["MEINS", "UNIT", "3", "0"],
    ["MENGE_D", "QUAN", "13", "3"],
    ["DMBTR", "CURR", "23", "2"],
    ["WRBTR", "CURR", "23", "2"],
    ["NETWR", "CURR", "15", "2"],
];

pub fn install(system: &mut System) {
    let created = Stamp { at: 70_934_400, by: "SAP".into() };
    package::install(system, "$TMP", "Temporary Objects (never transported!)", "", "LOCAL", created.clone());
    package::install(system, PACKAGE, "Central Objects", "", "SAP_BASIS", created.clone());
    if system.is(Profile::Btp) {
        package::install(system, "ZLOCAL", "Local development", "", "ZLOCAL", created.clone());
    }
    let object =
        |kind, name| Object { origin: Origin::Stub, ..Object::new(kind, name, PACKAGE, None, created.clone()) };
    system.install(object(&TABLE, "T000"), bare_head("Clients"));
    system.install(object(&STRUCTURE, "SYST"), bare_head("ABAP System Fields"));
    for [name, data_type, length, decimals] in DATA_ELEMENTS {
        let fields = [
            ("dtel:typeKind", "predefinedAbapType"),
            ("dtel:dataType", data_type),
            ("dtel:dataTypeLength", length),
            ("dtel:dataTypeDecimals", decimals),
        ];
        let content = data_element::content(&Element::record("", &fields), &Element::default());
        system.install(object(&DATA_ELEMENT, name), bare_head(name).children(content));
    }
}
