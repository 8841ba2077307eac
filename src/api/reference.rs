//! How one resource names another.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const NAME: &str = "^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$";

/// A Secret in the same namespace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct SecretRef {
    /// The Secret's name.
    #[schemars(length(max = 253), regex(pattern = NAME))]
    pub name: String,
}

/// Another resource.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Reference {
    /// The resource's name.
    #[schemars(length(max = 253), regex(pattern = NAME))]
    pub name: String,
    /// This resource's own namespace by default. Another one needs the operator's --allow-cross-namespace-refs.
    #[schemars(length(max = 63), regex(pattern = NAME))]
    pub namespace: Option<String>,
}

/// A source that Flux fetches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct SourceRef {
    /// The source's kind in source.toolkit.fluxcd.io.
    pub kind: SourceKind,
    #[serde(flatten)]
    pub reference: Reference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub(crate) enum SourceKind {
    GitRepository,
    #[serde(rename = "OCIRepository")]
    OciRepository,
    Bucket,
}

impl SourceKind {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::GitRepository => "GitRepository",
            Self::OciRepository => "OCIRepository",
            Self::Bucket => "Bucket",
        }
    }
}
