//! One of ADT's collections, as data.

use super::text::{self, Format};
use super::{Context, Handling, Locking};
use crate::model::{Content, Object};
use crate::sap::{Discovery, Result, wire};
use crate::xml::Element;

const VENDOR: &str = "application/vnd.sap.adt.";

pub(super) struct Resource {
    /// Below `/sap/bc/adt/`.
    pub collection: &'static str,
    pub adt_type: &'static str,
    /// The newest that we know, without [`VENDOR`].
    pub media_type: &'static str,
    pub namespace: &'static str,
    pub root: &'static str,
    pub description: Description,
    /// What `source/main` holds.
    pub source: Option<Format>,
    pub properties: Option<Properties>,
    /// Adds what the type needs to the document that creates an object.
    pub shell: fn(&Context, &Object, &mut Element),
    pub handling: Handling,
    /// Whether a cloud system can create it. It lists the collection either way.
    pub on_cloud: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Description {
    /// A part, kept in the document.
    Compared,
    /// See [`Content::InitialDescription`].
    AtCreation,
    /// No part, because the source holds it.
    InSource,
}

/// The structured content of a document.
#[derive(Clone, Copy)]
pub(super) struct Properties {
    pub read: fn(&Element) -> Result<Content>,
    /// Edits the document as SAP served it, which keeps the elements that later releases add.
    pub write: fn(&mut Element, &Content),
}

pub(super) const STAGED: Handling =
    Handling { locking: Locking::Held, activates: true, needs_active_dependencies: false };

/// What most types are: a `blueSource` with a description and a text.
pub(super) const USUAL: Resource = Resource {
    collection: "",
    adt_type: "",
    media_type: "blues.v1+xml",
    namespace: "http://www.sap.com/wbobj/blue",
    root: "blueSource",
    description: Description::Compared,
    source: Some(text::PLAIN),
    properties: None,
    shell: |_, _, _| {},
    handling: STAGED,
    on_cloud: true,
};

impl Resource {
    pub fn uri(&self, name: &str) -> String {
        format!("{}/{}/{}", wire::ADT, self.collection, wire::segment(name))
    }

    pub fn is_offered(&self, discovery: &Discovery) -> bool {
        discovery.has(self.collection) && (self.on_cloud || !discovery.is_cloud())
    }

    /// Our version of the media type, unless discovery lists only others.
    pub fn media_type(&self, discovery: &Discovery) -> String {
        let ours = format!("{VENDOR}{}", self.media_type);
        let listed = discovery.accepts(self.collection).iter().filter(|listed| family(listed) == family(&ours));
        let older = listed.clone().filter(|listed| **listed <= ours).max();
        older.or_else(|| listed.min()).unwrap_or(&ours).clone()
    }
}

/// A media type without its version.
fn family(media_type: &str) -> &str {
    let stem = media_type.split('+').next().unwrap_or_default();
    stem.rsplit_once(".v").filter(|(_, version)| version.parse::<u32>().is_ok()).map_or(stem, |(family, _)| family)
}
