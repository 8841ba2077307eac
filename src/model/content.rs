//! What a part holds, and when two of them mean the same.

use std::borrow::Cow;
use std::sync::Arc;

use super::text;

/// Git and SAP are both read into this form, and either can be written to SAP.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Description(String),
    /// Source text as [`text::normalise`] leaves it.
    Source(Arc<str>),
}

impl Content {
    pub fn source(text: &str) -> Self {
        Self::Source(text::normalise(text).into())
    }

    /// Whether SAP's `live` content already is this content from git, so that nothing needs writing.
    pub fn matches(&self, live: &Self) -> bool {
        self == live
    }

    /// Whether `live`, read back after this content was written, proves the write. It allows for SAP's own layout.
    pub fn is_confirmed_by(&self, live: &Self) -> bool {
        self.matches(live)
    }

    /// Whether this is as good as no part at all, such as an include of nothing but comments.
    pub fn is_blank(&self) -> bool {
        match self {
            Self::Description(text) => text.is_empty(),
            Self::Source(text) => {
                text.lines().all(|line| line.is_empty() || line.starts_with('*') || line.trim_start().starts_with('"'))
            }
        }
    }

    /// The text that diffs show and inventories hash. A change to it makes every stored hash read as drift.
    pub fn render(&self) -> Cow<'_, str> {
        match self {
            Self::Description(text) => text.into(),
            Self::Source(text) => (&**text).into(),
        }
    }
}
