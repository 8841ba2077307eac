//! Interfaces.

use super::class::{include_name, scan};
use super::{Kind, Rules, text};
use crate::system::System;
use crate::system::object::{HEAD, MAIN, Object};
use crate::wire::Answer;

pub static INTERFACE: Kind = Kind {
    adt_type: "INTF/OI",
    label: "Interface",
    collection: "oo/interfaces",
    root: "intf:abapInterface",
    media: ["application/vnd.sap.adt.oo.interfaces.v5+xml"; 3],
    born_active: true,
    created_status: Some(200),
    rules: &Interface,
    ..Kind::USUAL
};

struct Interface;

impl Rules for Interface {
    fn skeleton(&self, _: &System, object: &Object) -> Vec<(&'static str, String)> {
        vec![(MAIN, format!("interface {}\n  public .\n\nendinterface.", object.name.to_lowercase()))]
    }

    fn accept_source(&self, _: &System, object: &Object, _: &str, source: &str) -> Answer<String> {
        let source = text::abap(source)?;
        scan(&source, &[&["INTERFACE", &object.name]])?;
        Ok(source)
    }

    fn programs(&self, object: &Object) -> Vec<(String, &'static str)> {
        vec![(include_name(&object.name, "IP"), HEAD), (include_name(&object.name, "IU"), MAIN)]
    }
}
