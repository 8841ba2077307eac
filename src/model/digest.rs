//! Short fingerprints, as inventories store them.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use super::Content;

/// The first 128 bits of a SHA-256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Digest([u8; 16]);

impl Digest {
    /// Each text is framed by its length, so that no two sequences run together.
    pub fn of_all<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> Self {
        let mut hash = Sha256::new();
        for text in texts {
            hash.update((text.as_ref().len() as u64).to_be_bytes());
            hash.update(text.as_ref());
        }
        let hash = hash.finalize();
        Self(std::array::from_fn(|index| hash[index]))
    }

    /// An absent part counts as an empty one.
    pub fn of(content: Option<&Content>) -> Self {
        Self::of_all([content.map(Content::render).unwrap_or_default()])
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        digest.to_string()
    }
}

impl TryFrom<String> for Digest {
    type Error = hex::FromHexError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        hex::FromHex::from_hex(text).map(Self)
    }
}

/// A fingerprint of when an object was last changed, taken before its content was read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub value: Digest,
    /// SAP counts in seconds. Only a stamp whose second was over cannot be shared by a later edit.
    pub settled: bool,
    /// For a settled stamp from an object's header, the ETag with which to ask whether it still holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub etag: Option<String>,
}
