//! The stored form of the inventory: gzipped JSON with a format version.

use std::collections::BTreeMap;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use super::{Problem, Reason};
use crate::model::{Digest, ObjectKey, Outcome};
use crate::plan::Entry;

const VERSION: u64 = 1;
/// Twenty times what 40,000 objects take.
const MAX_BYTES: u64 = 256 << 20;

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Inventory {
    version: u64,
    /// The one last used comes first. The others are kept for a checkin that is pointed back at them.
    pub targets: Vec<Target>,
}

/// What was applied to one root package of one system.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Target {
    pub system: String,
    pub url: String,
    pub package: String,
    /// When SAP says the root package was made. System ids are not unique, so this tells a new URL from another system.
    pub package_created_at: String,
    pub language: String,
    /// When every object was last read in full, in seconds since 1970.
    pub compared_at: u64,
    /// The request that our changes went into, until it is released.
    pub transport: Option<String>,
    pub approved: Option<Approved>,
    pub failure: Option<Failure>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pulls: Option<super::gcts::Pulls>,
    pub objects: BTreeMap<ObjectKey, Entry>,
}

/// An approved plan that has begun, so that a run which only finishes it needs no second approval.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Approved {
    pub plan_id: String,
    pub git: Digest,
    pub reasons: Vec<String>,
}

/// An attempt that failed for good.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Failure {
    pub attempt: Digest,
    pub reason: String,
    pub message: String,
    pub objects: BTreeMap<ObjectKey, (Outcome, Option<String>)>,
}

impl Default for Inventory {
    fn default() -> Self {
        Self { version: VERSION, targets: Vec::new() }
    }
}

impl Inventory {
    pub fn decode(bytes: &[u8]) -> Result<Self, Problem> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let corrupt = |cause: &dyn std::fmt::Display| {
            let message = format!(
                "the inventory is corrupt ({cause}). Put back a copy, or remove it: the next run then builds a new one and deletes nothing"
            );
            Problem::new(Reason::InventoryUnreadable, message)
        };
        let mut json = Vec::new();
        GzDecoder::new(bytes).take(MAX_BYTES).read_to_end(&mut json).map_err(|error| corrupt(&error))?;
        match serde_json::from_slice::<Versioned>(&json).map_err(|error| corrupt(&error))?.version {
            VERSION => serde_json::from_slice(&json).map_err(|error| corrupt(&error)),
            other => Err(Problem::new(
                Reason::InventoryUnreadable,
                format!(
                    "the inventory has format version {other}, and this release reads version {VERSION}. Use the newer release that wrote it"
                ),
            )),
        }
    }

    /// The same inventory always gives the same bytes.
    pub fn encode(&self) -> std::io::Result<Vec<u8>> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::new(3));
        encoder.write_all(&serde_json::to_vec(self)?)?;
        encoder.finish()
    }
}

#[cfg(test)]
mod tests;
