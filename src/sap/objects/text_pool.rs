//! The text pool of a class, a program or a function group. It has its own lock, and is activated by its own URI.

use super::text::{Format, Text};
use crate::model::{Content, Object, PartId, PartName, Texts, Unit};
use crate::sap::{Discovery, Error, Result, wire};

pub(super) struct Pool {
    collection: &'static str,
    formats: &'static [Format],
}

const SYMBOLS: Format = Format {
    part: PartName::Symbols,
    media_type: "application/vnd.sap.adt.textelements.symbols.v1",
    decode,
    cleared: Some(""),
};
const SELECTIONS: Format =
    Format { part: PartName::Selections, media_type: "application/vnd.sap.adt.textelements.selections.v1", ..SYMBOLS };
const HEADINGS: Format =
    Format { part: PartName::Headings, media_type: "application/vnd.sap.adt.textelements.headings.v1", ..SYMBOLS };

pub(super) const OF_CLASS: Pool = Pool { collection: "textelements/classes", formats: &[SYMBOLS] };
pub(super) const OF_PROGRAM: Pool =
    Pool { collection: "textelements/programs", formats: &[SYMBOLS, SELECTIONS, HEADINGS] };
pub(super) const OF_GROUP: Pool = Pool { collection: "textelements/functiongroups", ..OF_PROGRAM };

fn decode(text: &str) -> Result<Content> {
    let texts =
        Texts::parse(text).map_err(|error| Error::Unexpected(format!("SAP's text pool is unreadable: {error}")))?;
    Ok(Content::Texts(Box::new(texts)))
}

impl Pool {
    pub fn is_offered(&self, discovery: &Discovery) -> bool {
        discovery.has(self.collection)
    }

    pub fn uri(&self, object: &Object) -> String {
        format!("{}/{}/{}", wire::ADT, self.collection, wire::segment(&object.key.name))
    }

    pub fn texts(&self, object: &Object) -> Vec<Text> {
        let text = |format: &Format| Text {
            id: PartId { unit: Unit::Texts, name: format.part },
            uri: format!("{}/source/{}", self.uri(object), format.part.as_str()),
            format: *format,
        };
        self.formats.iter().map(text).collect()
    }
}
