//! Service definitions.

use super::cds::{Attributes, Cds, PLAIN, SOURCE};
use super::{Kind, recent};
use crate::ddl::tokens::Tokens;
use crate::resolve::{Facts, Want};
use crate::system::System;
use crate::wire::{Answer, Reply};
use crate::xml::Element;

const TYPE: &str = "srvd:srvdSourceType";

pub static SERVICE: Kind = Kind {
    adt_type: "SRVD/SRV",
    label: "Service Definition",
    collection: "ddic/srvd/sources",
    root: "srvd:srvdSource",
    media: recent("application/vnd.sap.adt.ddic.srvd.v1+xml"),
    rules: &Cds { analyse, shell, ..PLAIN },
    ..SOURCE
};

fn shell(_: &System, shell: &Element) -> Answer<Attributes> {
    match shell.value(TYPE) {
        kind @ ("S" | "X") => Ok(vec![(TYPE, kind.to_owned())]),
        _ => Err(Reply::invalid("The source type of the service definition is missing")),
    }
}

fn analyse(tokens: Tokens) -> Facts {
    tokens.without_annotations().facts(&[(&["EXPOSE"], Want::Table), (&["EXTEND", "SERVICE"], Want::Service)])
}
