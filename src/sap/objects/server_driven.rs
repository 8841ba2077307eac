//! The types that share one contract: a `blueSource` shell, and a source that is AFF's JSON or a text.

use async_trait::async_trait;
use serde_json::Value;

use super::Handling;
use super::object_type::{ObjectType, Write};
use super::resource::{Description, Resource, STAGED, USUAL};
use super::sources::CDS;
use super::text::{self, Format};
use crate::model::{Content, Object, Part, PartId};
use crate::sap::{Discovery, Error, Result};

pub(super) const JSON: Format =
    Format { media_type: "application/json", decode: |text| Ok(Content::Json(Box::new(json(text)?))), ..text::PLAIN };

const fn of_json(collection: &'static str, adt_type: &'static str) -> Resource {
    Resource { collection, adt_type, description: Description::InSource, source: Some(JSON), ..USUAL }
}

const fn of_text(collection: &'static str, adt_type: &'static str) -> Resource {
    Resource { collection, adt_type, ..CDS }
}

pub(super) const APLO: Resource =
    Resource { handling: Handling { activates: false, ..STAGED }, ..of_json("applicationlog/objects", "APLO/TYP") };
pub(super) const DESD: Resource = of_json("ddic/desd", "DESD/TYP");
pub(super) const EVTB: Resource = of_json("businessservices/evtbevb", "EVTB/EVB");
const NROB: Resource = Resource { description: Description::AtCreation, ..of_json("numberranges/objects", "NROB/NRO") };
pub(super) const SAJC: Resource = Resource { media_type: "blues.v2+xml", ..of_json("applicationjob/catalogs", "SAJC") };
pub(super) const SAJT: Resource =
    Resource { media_type: "blues.v2+xml", ..of_json("applicationjob/templates", "SAJT") };
pub(super) const DRTY: Resource = of_text("ddic/drty/sources", "DRTY/STY");
pub(super) const DSFD: Resource = of_text("ddic/dsfd/sources", "DSFD/SCF");
pub(super) const DTDC: Resource = Resource {
    media_type: "ddic.dtdc.v1+xml",
    namespace: "http://www.sap.com/adt/ddic/dtdcsources",
    root: "dtdcSource",
    ..of_text("ddic/dtdc/sources", "DTDC/DF")
};

pub(super) fn json(text: &str) -> Result<Value> {
    serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| Error::Unexpected(format!("SAP's answer is not JSON: {error}")))
}

/// NROB, whose description SAP takes only at creation.
pub(super) struct NumberRange;

#[async_trait]
impl ObjectType for NumberRange {
    fn resource(&self, _: &Object) -> &'static Resource {
        &NROB
    }

    fn fit(&self, _: &Discovery, object: &mut Object) {
        let Some(Part { content: Content::Json(document), .. }) = object.parts.get_mut(&PartId::SOURCE) else { return };
        let description =
            document.get_mut("header").and_then(Value::as_object_mut).and_then(|header| header.remove("description"));
        // SAP answers `rolling: true` with success and stores the opposite.
        let rolled = document
            .pointer_mut("/interval/rolling")
            .is_some_and(|rolling| std::mem::replace(rolling, false.into()) == true);
        if let Some(Value::String(text)) = description {
            object.parts.insert(PartId::DESCRIPTION, Part { content: Content::InitialDescription(text), file: None });
        }
        if rolled {
            object.omit("rolling");
        }
    }

    /// The format requires the description that [`Self::fit`] took out.
    async fn write_unit(&self, write: Write<'_>) -> Result<()> {
        let (Some(text), Some(change)) = (write.place.source(), write.change(&PartId::SOURCE)) else { return Ok(()) };
        let Some(Content::Json(mut document)) = change.content.cloned() else { return Ok(()) };
        if let Some(header) = document.get_mut("header").and_then(Value::as_object_mut) {
            let description = write.place.description(write.object);
            header.entry("description").or_insert_with(|| description.into());
        }
        text.put(write.context.sap, write.locked, change, format!("{document:#}")).await
    }
}
