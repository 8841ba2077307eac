//! The names of types, objects, packages and transport requests.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// An object type as SAP's object directory spells it, such as `CLAS`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Kind([u8; 4]);

macro_rules! kinds {
    ($($name:ident)*) => {
        impl Kind {
            $(pub const $name: Self = Self::of(stringify!($name));)*
        }
    };
}

kinds!(BDEF CLAS DCLS DDLS DDLX DEVC DOMA DTEL ENQU FUGR INTF MSAG PROG SHLP SRVB SRVD TABL TTYP TYPE VIEW XSLT);

impl Kind {
    /// For constants of four upper-case characters. Parse anything that comes from outside.
    pub const fn of(code: &'static str) -> Self {
        let code = code.as_bytes();
        Self([code[0], code[1], code[2], code[3]])
    }

    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(code: &str) -> Result<Self, String> {
        match <[u8; 4]>::try_from(code.trim().as_bytes()) {
            Ok(bytes) if bytes.iter().all(u8::is_ascii_alphanumeric) => Ok(Self(bytes.map(|b| b.to_ascii_uppercase()))),
            _ => Err(format!("{code:?} is not an object type; a type has four characters, such as CLAS")),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// An object's identity in a system. Its package is no part of it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ObjectKey {
    pub kind: Kind,
    /// In upper case.
    pub name: String,
}

impl ObjectKey {
    pub fn new(kind: Kind, name: &str) -> Self {
        Self { kind, name: name.to_ascii_uppercase() }
    }
}

impl fmt::Display for ObjectKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.kind, self.name)
    }
}

impl FromStr for ObjectKey {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, name) = text.split_once('/').ok_or_else(|| format!("{text:?} is not of the form TYPE/NAME"))?;
        Ok(Self::new(kind.parse()?, name))
    }
}

macro_rules! stored_as_text {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }
    )*};
}

stored_as_text!(Kind, ObjectKey, super::PartId);

/// A name's namespace, with its slashes, and the rest.
pub(crate) fn split_namespace(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('/').map_or(0, |slash| slash + 1))
}

/// A function group's main program. The namespace stays in front.
pub(crate) fn group_program(group: &str) -> String {
    let (namespace, name) = split_namespace(group);
    format!("{namespace}SAPL{name}")
}

/// What the names of a function group's own includes begin with.
pub(crate) fn group_include_prefix(group: &str) -> String {
    let (namespace, name) = split_namespace(group);
    format!("{namespace}L{name}")
}

/// A package name as a person typed it, in SAP's spelling.
pub(crate) fn package_name(typed: &str) -> Result<String, String> {
    const MAX: usize = 30;
    let name = typed.trim().to_ascii_uppercase();
    let body = name.strip_prefix('$').unwrap_or(&name);
    if body.is_empty() || !body.chars().all(|c| c.is_ascii_alphanumeric() || "_/-".contains(c)) {
        return Err(format!(
            "{typed:?} is not a package name; use letters, digits and _, as in ZSHOP, $SHOP or /ACME/SHOP"
        ));
    }
    if name.len() > MAX {
        return Err(format!("the package name {name} has {} characters and SAP allows {MAX}; shorten it", name.len()));
    }
    Ok(name)
}

/// A transport request's number as a person typed it, in SAP's spelling.
pub(crate) fn request_number(typed: &str) -> Result<String, String> {
    let number = typed.trim().to_ascii_uppercase();
    if (10..=20).contains(&number.len()) && number.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c)) {
        Ok(number)
    } else {
        Err(format!("{typed:?} is not a transport request; a request's number looks like DEVK900042"))
    }
}
