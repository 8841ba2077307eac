//! Types that share one contract: a shell, and a source in JSON or DDL.

use serde_json::Value;

use super::cds::{PLAIN, SOURCE};
use super::{Family, Kind, Rules, package, recent};
use crate::resolve::Facts;
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, bare_head};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub const BLUES_V1: &str = "application/vnd.sap.adt.blues.v1+xml";
const BLUES_V2: &str = "application/vnd.sap.adt.blues.v2+xml";
pub const JSON: &str = "application/json";

const IN_JSON: Kind =
    Kind { label: "Object", root: "blue:blueSource", media: recent(BLUES_V1), rules: &Json, ..SOURCE };
const IN_DDL: Kind = Kind { rules: &PLAIN, ..IN_JSON };
const IN_XML: Kind = Kind { sources: &[], family: Family::Live, name_limit: 10, rules: &Document, ..IN_JSON };

pub static APLO: Kind =
    Kind { adt_type: "APLO/TYP", collection: "applicationlog/objects", family: Family::Live, ..IN_JSON };
pub static SAJC: Kind =
    Kind { adt_type: "SAJC", collection: "applicationjob/catalogs", media: recent(BLUES_V2), ..IN_JSON };
pub static SAJT: Kind =
    Kind { adt_type: "SAJT", collection: "applicationjob/templates", media: recent(BLUES_V2), ..IN_JSON };
pub static NROB: Kind = Kind { adt_type: "NROB/NRO", collection: "numberranges/objects", name_limit: 10, ..IN_JSON };
pub static EVTB: Kind = Kind { adt_type: "EVTB/EVB", collection: "businessservices/evtbevb", ..IN_JSON };
pub static DESD: Kind = Kind { adt_type: "DESD/TYP", collection: "ddic/desd", ..IN_JSON };
pub static DRTY: Kind = Kind { adt_type: "DRTY/STY", collection: "ddic/drty/sources", ..IN_DDL };
pub static DSFD: Kind = Kind { adt_type: "DSFD/SCF", collection: "ddic/dsfd/sources", ..IN_DDL };
pub static AUTH: Kind = Kind { adt_type: "AUTH", collection: "aps/iam/auth", root: "auth:auth", ..IN_XML };
pub static SUSO: Kind = Kind { adt_type: "SUSO/B", collection: "aps/iam/suso", root: "suso:suso", ..IN_XML };

pub static DTDC: Kind = Kind {
    adt_type: "DTDC/DF",
    collection: "ddic/dtdc/sources",
    root: "dtdc:dtdcSource",
    media: recent("application/vnd.sap.adt.ddic.dtdc.v1+xml"),
    ..IN_DDL
};

pub static DRUL: Kind = Kind {
    adt_type: "DRUL/DRL",
    collection: "ddic/drul/sources",
    media: recent("application/vnd.sap.adt.ddic.drul.v1+xml"),
    ..IN_DDL
};

/// A document in SAP's file format, with the language version that the server adds.
pub fn accept_json(system: &System, object: &Object, source: &str) -> Answer<Value> {
    let mut value: Value = serde_json::from_str(source).map_err(|error| Reply::invalid(error.to_string()))?;
    let header = value
        .get_mut("header")
        .and_then(Value::as_object_mut)
        .ok_or_else(|| Reply::invalid("The header is missing"))?;
    header.entry("abapLanguageVersion").or_insert(package::language_version(system, &object.package).into());
    Ok(value)
}

fn drop_false(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| *member != false);
            members.values_mut().for_each(drop_false);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_false),
        _ => {}
    }
}

struct Json;

impl Rules for Json {
    fn accept_source(&self, system: &System, object: &Object, _: &str, source: &str) -> Answer<String> {
        let mut value = accept_json(system, object, source)?;
        if object.code() != "NROB" {
            drop_false(&mut value);
        } else {
            // A number range object keeps the description that it was created with.
            value["header"]["description"] = object.description().into();
        }
        Ok(format!("{value:#}"))
    }

    fn source_media(&self, _: &str) -> &'static str {
        JSON
    }

    fn analyse(&self, source: &str) -> Facts {
        let mut facts = Facts::default();
        if source.is_empty() {
            facts.complain((1, 0), "The source is empty");
        }
        facts
    }
}

/// Authorisation fields and objects, whose content is kept as it is sent.
struct Document;

fn kept(document: &Element) -> Element {
    bare_head(document.value(DESCRIPTION))
        .children(document.children.iter().filter(|child| child.name.ends_with(":content")).cloned())
}

impl Rules for Document {
    fn accept_shell(&self, _: &System, _: &mut Object, shell: &Element) -> Answer<Element> {
        Ok(kept(shell))
    }

    fn accept_head(&self, _: &System, _: &Object, document: &Element) -> Answer<Element> {
        Ok(kept(document))
    }
}
