//! CDS metadata extensions.

use super::Kind;
use super::cds::{Cds, PLAIN, SOURCE};
use crate::ddl::tokens::Tokens;
use crate::resolve::{Facts, Want};

pub static METADATA_EXTENSION: Kind = Kind {
    adt_type: "DDLX/EX",
    label: "Metadata Extension",
    collection: "ddic/ddlx/sources",
    root: "ddlx:ddlxSource",
    media: ["application/vnd.sap.adt.ddic.ddlx.v1+xml"; 3],
    name_limit: 40,
    rules: &Cds { analyse, ..PLAIN },
    ..SOURCE
};

fn analyse(tokens: Tokens) -> Facts {
    tokens.without_annotations().facts(&[(&["ANNOTATE", "VIEW"], Want::Table), (&["ANNOTATE", "ENTITY"], Want::Table)])
}
