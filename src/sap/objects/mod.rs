//! How each object type is read, created and written. The engine decides when, and owns every lock.
//!
//! A type is a [`resource::Resource`], and an [`object_type::ObjectType`] where it has more than one document and one
//! source. To add one, write its file, list it in [`TYPES`], and list it in [`crate::model::WRITABLE`].

mod behaviour;
mod binding;
mod class;
mod data_element;
mod document;
mod domain;
mod function_group;
mod lock_object;
mod lookup;
mod message_class;
mod object_type;
mod package;
mod place;
mod program;
mod resource;
mod server_driven;
mod sources;
mod table;
mod table_storage;
mod table_type;
mod text;
mod text_pool;

use std::collections::{BTreeMap, BTreeSet};

use async_trait::async_trait;

pub(crate) use binding::publish;
pub(crate) use lookup::exists;

use self::object_type::Simple;
use super::{Discovery, Locked, Result, Sap};
use crate::model::{Content, Kind, LanguageVersion, Object, PartId, Unit};

static TYPES: [(Kind, &(dyn Driver + 'static)); 28] = [
    (Kind::DEVC, &package::Package),
    (Kind::CLAS, &class::Class),
    (Kind::INTF, &Simple(&sources::INTERFACE)),
    (Kind::PROG, &program::Program),
    (Kind::FUGR, &function_group::FunctionGroup),
    (Kind::DOMA, &domain::Domains),
    (Kind::DTEL, &Simple(&data_element::DATA_ELEMENT)),
    (Kind::TABL, &table::Tables),
    (Kind::TTYP, &Simple(&table_type::TABLE_TYPE)),
    (Kind::ENQU, &Simple(&lock_object::LOCK_OBJECT)),
    (Kind::TYPE, &Simple(&sources::TYPE_GROUP)),
    (Kind::MSAG, &Simple(&message_class::MESSAGE_CLASS)),
    (Kind::XSLT, &Simple(&sources::TRANSFORMATION)),
    (Kind::DDLS, &Simple(&sources::DATA_DEFINITION)),
    (Kind::DCLS, &Simple(&sources::ACCESS_CONTROL)),
    (Kind::DDLX, &Simple(&sources::METADATA_EXTENSION)),
    (Kind::BDEF, &behaviour::Behaviour),
    (Kind::SRVD, &Simple(&sources::SERVICE_DEFINITION)),
    (Kind::SRVB, &binding::Bindings),
    (Kind::of("APLO"), &Simple(&server_driven::APLO)),
    (Kind::of("DESD"), &Simple(&server_driven::DESD)),
    (Kind::of("EVTB"), &Simple(&server_driven::EVTB)),
    (Kind::of("NROB"), &server_driven::NumberRange),
    (Kind::of("SAJC"), &Simple(&server_driven::SAJC)),
    (Kind::of("SAJT"), &Simple(&server_driven::SAJT)),
    (Kind::of("DRTY"), &Simple(&server_driven::DRTY)),
    (Kind::of("DSFD"), &Simple(&server_driven::DSFD)),
    (Kind::of("DTDC"), &Simple(&server_driven::DTDC)),
];

/// The driver of a type that ADT can write.
pub(crate) fn driver(kind: Kind) -> Option<&'static dyn Driver> {
    TYPES.iter().find(|(known, _)| *known == kind).map(|(_, driver)| *driver)
}

/// The types that a system takes, in alphabetical order.
pub(crate) fn writable_kinds(discovery: &Discovery) -> BTreeSet<Kind> {
    let is_writable = |(kind, driver): &&(Kind, &dyn Driver)| {
        let mut object = Object::new(crate::model::ObjectKey::new(*kind, "Z"), "Z", Default::default());
        driver.adapt(discovery, &mut object);
        object.support.is_writable()
    };
    TYPES.iter().filter(is_writable).map(|(kind, _)| *kind).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    Active,
    /// The draft where there is one, else the active version. A write is checked against this one's ETag.
    Newest,
}

/// How much of an object to read.
#[derive(Clone, Debug)]
pub(crate) enum Scope {
    /// The header, and every part that SAP has, whether git has it or not.
    Everything,
    /// The header and these parts.
    HeaderAnd(BTreeSet<PartId>),
    /// These parts of an object that is known to exist. The header is filled only if reading them needed it anyway.
    Only(BTreeSet<PartId>),
}

impl Scope {
    fn has(&self, part: &PartId) -> bool {
        self.listed().is_none_or(|parts| parts.contains(part))
    }

    /// The units of the listed parts, or of all that git has.
    fn units(&self, object: &Object) -> BTreeSet<Unit> {
        match self.listed() {
            Some(parts) => parts.iter().map(|id| id.unit.clone()).collect(),
            None => object.parts.keys().map(|id| id.unit.clone()).collect(),
        }
    }

    fn listed(&self) -> Option<&BTreeSet<PartId>> {
        match self {
            Self::Everything => None,
            Self::HeaderAnd(parts) | Self::Only(parts) => Some(parts),
        }
    }
}

/// An object as SAP has it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Live {
    pub header: Option<Header>,
    /// The parts in scope that exist.
    pub parts: BTreeMap<PartId, Content>,
    /// The ETags to send when writing those parts.
    pub etags: BTreeMap<PartId, String>,
    /// The units with a life of their own that are in scope and exist.
    pub units: BTreeSet<Unit>,
    /// The units for which this read saw a sign of an inactive version, or of never having been activated.
    pub inactive: BTreeSet<Unit>,
}

impl Live {
    /// Takes in everything but the header from the read of another part or unit.
    fn absorb(&mut self, other: Self) {
        self.parts.extend(other.parts);
        self.etags.extend(other.etags);
        self.units.extend(other.units);
        self.inactive.extend(other.inactive);
    }
}

/// What one GET of the object's own URI tells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    /// A package's is its own name.
    pub package: String,
    /// A package's parent.
    pub parent: Option<String>,
    pub created_at: String,
    /// Who changed any part of the object last, and when, in RFC 3339.
    pub changed_by: String,
    pub changed_at: String,
    pub language_version: Option<LanguageVersion>,
    /// Text that moves whenever a part of the main unit is saved or activated in a later second. `None` where the
    /// header does not show that, as when its times are only dates.
    pub stamp: Option<String>,
    /// The header's own ETag, if it is made of `changed_at` and so moves with it.
    pub etag: Option<String>,
    /// The server's time of answering, in seconds since 1970.
    pub read_at: Option<u64>,
}

/// The answer to a conditional read of a header.
#[derive(Debug)]
pub(crate) enum Recheck {
    NotModified,
    /// The header of an object with no draft. Not every system honours the condition, so it may be the same.
    Active(Box<Header>),
    /// Only a full read can tell what has become of the object.
    Unknown,
}

/// One part to write.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change<'a> {
    pub id: &'a PartId,
    /// `None` clears the part.
    pub content: Option<&'a Content>,
    /// What SAP has now. `None` when the part does not exist, or the unit was just created.
    pub current: Option<&'a Content>,
    pub etag: Option<&'a str>,
}

/// What a write may need to know besides its object.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub sap: &'a Sap,
    /// The transport request, when this object's changes are recorded.
    pub transport: Option<&'a str>,
    /// For a new package. Both are settled by the engine, from the parent or from the user's choice.
    pub software_component: &'a str,
    pub transport_layer: &'a str,
    /// The language version that the user asked new objects to have.
    pub language_version: Option<LanguageVersion>,
    /// Every object of the repository, sorted by key.
    pub objects: &'a [Object],
}

/// How the engine must treat an object's locks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Locking {
    /// Every unit that changes is locked in the pre-flight and stays locked until it is activated.
    Held,
    /// The units' locks may exclude one another, and none may be held while a unit is created. The main unit is written last.
    OneAtATime,
    /// The object can be saved once in a context.
    OwnContext,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Handling {
    pub locking: Locking,
    /// False when a write is live at once.
    pub activates: bool,
    /// Whether SAP refuses to create or save it until what it uses is active.
    pub needs_active_dependencies: bool,
}

#[async_trait]
pub(crate) trait Driver: Sync {
    /// The URI by which a unit is locked, activated and deleted. It needs only the object's key and form.
    fn uri(&self, object: &Object, unit: &Unit) -> String;

    /// The URI that SAP's messages give for a part's source text.
    fn part_uri(&self, object: &Object, part: &PartId) -> String;

    fn handling(&self, object: &Object) -> Handling;

    /// Fits an object to a system: marks it unsupported, or removes and names the parts that the system cannot take.
    fn adapt(&self, discovery: &Discovery, object: &mut Object);

    /// Reads on the plain lane. `None` means that the object does not exist. It needs only the object's key and form.
    async fn read(&self, sap: &Sap, object: &Object, version: Version, scope: &Scope) -> Result<Option<Live>>;

    /// Asks with one request whether the newest header still has that ETag.
    async fn recheck(&self, sap: &Sap, object: &Object, etag: &str) -> Result<Recheck>;

    /// Creates the main unit, or one with a life of its own, on the plain lane.
    /// Returns the parts that the creation itself has stored, which need no write.
    async fn create(&self, context: &Context<'_>, object: &Object, unit: &Unit) -> Result<Vec<PartId>>;

    /// Writes parts of one locked unit. It may be called again with the same changes after a lost answer.
    async fn write(
        &self,
        context: &Context<'_>,
        locked: &Locked<'_>,
        object: &Object,
        changes: &[Change<'_>],
    ) -> Result<()>;
}

#[cfg(test)]
mod tests;
