//! What a part holds, and when two of them mean the same.
//!
//! | Type | [`Form`](super::Form) | Parts, as [`PartId`](super::PartId) prints them |
//! | --- | --- | --- |
//! | DEVC | `Package` | `description`; `properties` ([`PackageType`]), only for a main or structure package |
//! | CLAS | `Plain` | `description`, `source`, `definitions`, `implementations`, `macros`, `testclasses`, `texts/symbols` |
//! | INTF, TYPE, XSLT | `Plain` | `description`, `source` |
//! | PROG | `Plain` | `description`, `source`, `texts/symbols`, `texts/selections`, `texts/headings` ([`Texts`]) |
//! | PROG | `Include` | `description`, `source` |
//! | FUGR | `Plain` | `description`, `source` (the main program `SAPL…`), the three `texts/…`; for each include but `UXX`, `include:NAME/source` and optionally `include:NAME/description`; for each module, `module:NAME/description`, `module:NAME/properties` ([`FunctionFlags`], even if all are default) and `module:NAME/source` ([`Function`]) |
//! | DOMA, DTEL, TTYP, ENQU | `Plain` | `description`, `properties` ([`Domain`], [`DataElement`], [`TableType`], [`LockObject`]) |
//! | TABL | `Plain` | `source` ([`Table`], which holds the description), optionally `settings/properties` ([`Settings`]), and `index:ID/properties` ([`Index`]) for each index |
//! | TABL | `Structure`, `Append` | `source` ([`Table`]) |
//! | MSAG | `Plain` | `description`, `properties` ([`Messages`]) |
//! | DDLS, DCLS, DDLX, SRVD, BDEF | `Plain` | `description`, `source` |
//! | BDEF | `Append`, for an extension whose files name its base | `description`, `source` |
//! | SRVB | `Plain` | `description`, `properties` ([`Binding`]) |
//! | [`Storage::Text`](super::Storage) types | `Plain` | `description`, `source` |
//! | [`Storage::Json`](super::Storage) types | `Plain` | `source` ([`Content::Json`]: the whole AFF document) |
//!
//! An empty description is no part. The kind of a transformation or a service definition is taken from its source.
//! Names inside structured content are in upper case.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{Display, Write};
use std::sync::Arc;

use super::ddic::{BuiltIn, DataElement, DataType, Domain, Index, LockObject, Member, Settings, Table, TableType};
use super::{Binding, Function, FunctionFlags, Signature, Texts, class_layout, json, text};

/// Git and SAP are both read into this form, and either can be written to SAP.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Description(String),
    /// A description that is sent when the object is created and never compared, because no way to change it is known.
    /// The type's driver turns a [`Self::Description`] into this.
    InitialDescription(String),
    /// Source text as [`text::normalise`] leaves it.
    Source(Arc<str>),
    Package(PackageType),
    Domain(Box<Domain>),
    DataElement(Box<DataElement>),
    Table(Box<Table>),
    Settings(Box<Settings>),
    Index(Box<Index>),
    TableType(Box<TableType>),
    LockObject(Box<LockObject>),
    Messages(Box<Messages>),
    Texts(Box<Texts>),
    Function(Box<Function>),
    FunctionFlags(Box<FunctionFlags>),
    Binding(Box<Binding>),
    Json(Box<serde_json::Value>),
}

impl Content {
    pub fn source(text: &str) -> Self {
        Self::Source(text::normalise(text).into())
    }

    /// Whether SAP's `live` content already is this content from git, so that nothing needs writing.
    /// It is not symmetric: where git leaves a value to the server, any value will do.
    pub fn matches(&self, live: &Self) -> bool {
        match (self, live) {
            (Self::InitialDescription(_), _) | (_, Self::InitialDescription(_)) => true,
            (Self::Description(git), Self::Description(live)) => git.is_empty() || git.trim_end() == live.trim_end(),
            (Self::Domain(git), Self::Domain(live)) => git.matches(live),
            (Self::DataElement(git), Self::DataElement(live)) => git.matches(live),
            (Self::Table(git), Self::Table(live)) => git.matches(live),
            (Self::Settings(git), Self::Settings(live)) => git.matches(live),
            (Self::Index(git), Self::Index(live)) => git.matches(live),
            (Self::TableType(git), Self::TableType(live)) => git.render() == live.render(),
            (Self::LockObject(git), Self::LockObject(live)) => git.matches(live),
            (Self::Messages(git), Self::Messages(live)) => git.texts().eq(live.texts()),
            (Self::Texts(git), Self::Texts(live)) => git.matches(live),
            (Self::FunctionFlags(git), Self::FunctionFlags(live)) => git.matches(live),
            (Self::Binding(git), Self::Binding(live)) => git.render() == live.render(),
            (Self::Json(git), Self::Json(live)) => json::matches(git, live),
            _ => self == live,
        }
    }

    /// Whether `live`, read back after this content was written, proves the write. It allows for SAP's own layout.
    pub fn is_confirmed_by(&self, live: &Self) -> bool {
        self.matches(live)
            || matches!((self, live), (Self::Source(git), Self::Source(live)) if class_layout::same_class(git, live))
    }

    /// Whether this is as good as no part at all, such as an include of nothing but comments.
    pub fn is_blank(&self) -> bool {
        match self {
            Self::Description(text) => text.is_empty(),
            Self::Source(text) => {
                text.lines().all(|line| line.is_empty() || line.starts_with('*') || line.trim_start().starts_with('"'))
            }
            Self::Messages(messages) => messages.texts().next().is_none(),
            Self::Texts(texts) => texts.entries().is_empty(),
            _ => false,
        }
    }

    /// Whether structured content is no more than what SAP puts into a new object.
    pub fn is_placeholder(&self) -> bool {
        let untyped = |data_type: &DataType| {
            data_type.name().is_none_or(str::is_empty) && data_type.built_in().is_none_or(|t| t.code.is_empty())
        };
        match self {
            Self::InitialDescription(_) => true,
            Self::Domain(domain) => domain.data_type.code.is_empty() && domain.values.is_empty(),
            Self::DataElement(element) => untyped(&element.data_type),
            Self::TableType(table) => {
                **table == TableType { row: DataType::BuiltIn(BuiltIn::new("CHAR", 1, 0)), ..TableType::default() }
            }
            Self::Table(table) => match table.members.as_slice() {
                [Member::Field(field)] => ["CLIENT", "COMPONENT_TO_BE_CHANGED"].contains(&field.name.as_str()),
                members => members.is_empty(),
            },
            Self::Settings(settings) => Settings::default().matches(settings),
            Self::Index(index) => index.fields.is_empty(),
            Self::Function(function) => {
                function.signature == Signature::default() && function.body.trim().eq_ignore_ascii_case("ENDFUNCTION.")
            }
            Self::FunctionFlags(flags) => flags.render().is_empty(),
            Self::Json(document) => json::is_only_a_header(document),
            other => other.is_blank(),
        }
    }

    /// The text that diffs show and inventories hash. A change to it makes every stored hash read as drift.
    pub fn render(&self) -> Cow<'_, str> {
        match self {
            Self::Description(text) => text.into(),
            Self::InitialDescription(_) => "".into(),
            Self::Source(text) => (&**text).into(),
            Self::Package(package_type) => format!("package type: {}", package_type.word()).into(),
            Self::Domain(domain) => domain.render().into(),
            Self::DataElement(element) => element.render().into(),
            Self::Table(table) => table.render().into(),
            Self::Settings(settings) => settings.render().into(),
            Self::Index(index) => index.render().into(),
            Self::TableType(table_type) => table_type.render().into(),
            Self::LockObject(lock) => lock.render().into(),
            Self::Messages(messages) => {
                messages.texts().fold(Lines::default(), |lines, (number, text)| lines.value(number, text)).end().into()
            }
            Self::Texts(texts) => texts.render().into(),
            Self::Function(function) => function.to_source().into(),
            Self::FunctionFlags(flags) => flags.render().into(),
            Self::Binding(binding) => binding.render().into(),
            Self::Json(value) => json::render(value).into(),
        }
    }
}

/// Why text could not be read as a table, a function module or a text pool.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub(crate) struct SyntaxError {
    pub line: u32,
    pub message: String,
}

/// Declares an enumeration whose variants each have a code in SAP's tables and a word in ADT and AFF.
macro_rules! coded {
    ($($(#[$doc:meta])* enum $name:ident { $($(#[$attribute:meta])* $variant:ident $code:literal $word:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) enum $name {
            $($(#[$attribute])* $variant,)*
        }

        impl $name {
            /// Takes the code or the word.
            pub fn parse(text: &str) -> Option<Self> {
                match text {
                    $($code | $word => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }
    )*};
}

pub(super) use coded;

coded! {
    /// `MAINPACK`.
    enum PackageType {
        #[default]
        Development "" "development",
        Main "X" "main",
        Structure "S" "structure",
    }
}

/// A message class's texts by their three-digit number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Messages(pub BTreeMap<String, String>);

impl Messages {
    /// The messages that have a text. ADT cannot write the others.
    pub fn texts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(number, text)| (number.as_str(), text.trim_end())).filter(|(_, text)| !text.is_empty())
    }
}

/// Renders structured content as `name: value` lines, leaving out what is initial.
#[derive(Default)]
pub(super) struct Lines(String);

impl Lines {
    pub fn value(mut self, name: &str, value: impl Display) -> Self {
        let value = value.to_string();
        if !value.is_empty() {
            let _ = writeln!(self.0, "{name}: {value}");
        }
        self
    }

    pub fn number(self, name: &str, value: u32) -> Self {
        if value == 0 { self } else { self.value(name, value) }
    }

    pub fn flag(self, name: &str, value: bool) -> Self {
        if value { self.value(name, "yes") } else { self }
    }

    pub fn each<T: Display>(self, name: &str, values: impl IntoIterator<Item = T>) -> Self {
        values.into_iter().fold(self, |lines, value| lines.value(name, value))
    }

    pub fn end(mut self) -> String {
        self.0.pop();
        self.0
    }
}

#[cfg(test)]
mod tests;
