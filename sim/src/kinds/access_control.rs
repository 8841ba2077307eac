//! CDS access controls.

use super::Kind;
use super::cds::{Cds, PLAIN, SOURCE};
use crate::ddl::tokens::Tokens;
use crate::resolve::{Facts, Want};

const MEDIA: &str = "application/vnd.sap.adt.dclSource+xml";

pub static ACCESS_CONTROL: Kind = Kind {
    adt_type: "DCLS/DL",
    label: "Access Control",
    collection: "acm/dcl/sources",
    root: "dcl:dclSource",
    media: [MEDIA; 3],
    rules: &Cds { analyse, accept: MEDIA, ..PLAIN },
    ..SOURCE
};

fn analyse(tokens: Tokens) -> Facts {
    tokens.without_annotations().facts(&[(&["SELECT", "ON"], Want::Table), (&["FROM", "ENTITY"], Want::Table)])
}
