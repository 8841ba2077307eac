//! An object and its parts, the same whatever format they were read from.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Content, Landmarks, LanguageVersion, ObjectKey};

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub key: ObjectKey,
    /// A package is its own package; its parent is in [`Form::Package`].
    pub package: String,
    pub form: Form,
    pub support: Support,
    pub language_version: Option<LanguageVersion>,
    /// The metadata file, relative to the tree's root.
    pub file: String,
    pub landmarks: Landmarks,
    /// A part that is absent here is cleared in SAP, but for a description.
    pub parts: BTreeMap<PartId, Part>,
}

impl Object {
    /// A fully supported object with no parts.
    pub fn new(key: ObjectKey, package: &str, form: Form) -> Self {
        let (package, file, parts) = (package.to_owned(), String::new(), BTreeMap::new());
        Self {
            key,
            package,
            form,
            support: Support::Full,
            language_version: None,
            file,
            landmarks: Landmarks::default(),
            parts,
        }
    }

    pub fn content(&self, id: &PartId) -> Option<&Content> {
        self.parts.get(id).map(|part| &part.content)
    }

    /// Records a part that will not reach SAP.
    pub fn omit(&mut self, part: &str) {
        match &mut self.support {
            Support::Full => self.support = Support::Partial(vec![part.to_owned()]),
            Support::Partial(parts) if !parts.iter().any(|known| known == part) => parts.push(part.to_owned()),
            _ => {}
        }
    }
}

/// What an object is besides its type. It is fixed when the object is created, and is stored in inventories.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Form {
    /// The only form of its type, or the first: a report, a transparent table.
    #[default]
    Plain,
    Package {
        parent: Option<String>,
    },
    /// A program include.
    Include,
    Structure,
    Append {
        base: String,
    },
}

/// How much of an object ADT can write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Support {
    Full,
    /// All but the named parts.
    Partial(Vec<String>),
    /// SAP makes the object itself when another one is activated or published.
    Generated,
    /// Nothing, for the given reason.
    Unsupported(String),
}

impl Support {
    pub fn is_writable(&self) -> bool {
        matches!(self, Self::Full | Self::Partial(_))
    }

    pub fn as_str(&self) -> &'static str {
        match self {
            Self::Full => "full",
            Self::Partial(_) => "partial",
            Self::Generated => "generated",
            Self::Unsupported(_) => "unsupported",
        }
    }

    /// An object's message, followed by the parts that are left out.
    pub fn remark(&self, message: Option<String>) -> Option<String> {
        let omitted = self.omitted_parts();
        let omitted = (!omitted.is_empty()).then(|| format!("not written: {}", omitted.join(", ")));
        let said: Vec<_> = message.into_iter().chain(omitted).collect();
        (!said.is_empty()).then(|| said.join("; "))
    }

    pub fn omitted_parts(&self) -> &[String] {
        match self {
            Self::Partial(parts) => parts,
            _ => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub content: Content,
    /// The file that it came from, when that is not the object's metadata file.
    pub file: Option<String>,
}

/// A piece of an object with a URI and a lock of its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unit {
    Main,
    /// A function group's include, by its full name.
    Include(String),
    Module(String),
    /// A table's technical settings.
    Settings,
    /// A table's secondary index, by its id.
    Index(String),
    /// A text pool.
    Texts,
}

impl Unit {
    /// Whether the unit is created and deleted by itself. The others come and go with their object.
    pub fn has_own_life(&self) -> bool {
        matches!(self, Self::Include(_) | Self::Module(_) | Self::Index(_))
    }
}

/// Names a part, such as `testclasses`, `texts/symbols` or `module:Z_ADD/source`. Inventories store this text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PartId {
    pub unit: Unit,
    pub name: PartName,
}

macro_rules! part_names {
    ($($(#[$doc:meta])* $variant:ident $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum PartName {
            $($(#[$doc])* $variant,)*
        }

        impl PartName {
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            fn parse(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

part_names! {
    Description "description",
    /// Structured content that is not source text: a domain, a module's flags, technical settings.
    Properties "properties",
    Source "source",
    Definitions "definitions",
    Implementations "implementations",
    Macros "macros",
    TestClasses "testclasses",
    Symbols "symbols",
    Selections "selections",
    Headings "headings",
}

impl PartId {
    pub const DESCRIPTION: Self = Self::main(PartName::Description);
    pub const PROPERTIES: Self = Self::main(PartName::Properties);
    pub const SOURCE: Self = Self::main(PartName::Source);

    pub const fn main(name: PartName) -> Self {
        Self { unit: Unit::Main, name }
    }
}

impl fmt::Display for PartId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.unit {
            Unit::Main => Ok(()),
            Unit::Include(name) => write!(f, "include:{name}/"),
            Unit::Module(name) => write!(f, "module:{name}/"),
            Unit::Settings => f.write_str("settings/"),
            Unit::Index(id) => write!(f, "index:{id}/"),
            Unit::Texts => f.write_str("texts/"),
        }?;
        f.write_str(self.name.as_str())
    }
}

impl FromStr for PartId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let unknown = || format!("{text:?} is not the name of a part");
        let (unit, name) = text.rsplit_once('/').unwrap_or(("", text));
        let unit = match unit.split_once(':').unwrap_or((unit, "")) {
            ("", _) => Unit::Main,
            ("include", name) => Unit::Include(name.into()),
            ("module", name) => Unit::Module(name.into()),
            ("settings", _) => Unit::Settings,
            ("index", id) => Unit::Index(id.into()),
            ("texts", _) => Unit::Texts,
            _ => return Err(unknown()),
        };
        Ok(Self { unit, name: PartName::parse(name).ok_or_else(unknown)? })
    }
}
