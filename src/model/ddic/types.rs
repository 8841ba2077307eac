//! The type of a domain, a data element, a field or a row.

use std::fmt;

/// What a built-in type takes in brackets.
#[derive(Clone, Copy, PartialEq)]
enum Size {
    Length,
    LengthAndDecimals,
    /// Nothing, because its length and decimals are always these.
    Fixed(u32, u32),
}

/// The code in `DATATYPE`, the name in DDL and in ADT's documents, and the size.
const BUILT_IN: [(&str, &str, Size); 36] = [
    ("ACCP", "ACCP", Size::Fixed(6, 0)),
    ("CHAR", "CHAR", Size::Length),
    ("CLNT", "CLNT", Size::Fixed(3, 0)),
    ("CUKY", "CUKY", Size::Fixed(5, 0)),
    ("CURR", "CURR", Size::LengthAndDecimals),
    ("D16D", "DF16_DEC", Size::LengthAndDecimals),
    ("D16N", "DECFLOAT16", Size::Fixed(16, 0)),
    ("D16R", "DF16_RAW", Size::Fixed(16, 0)),
    ("D16S", "DF16_SCL", Size::Fixed(16, 0)),
    ("D34D", "DF34_DEC", Size::LengthAndDecimals),
    ("D34N", "DECFLOAT34", Size::Fixed(34, 0)),
    ("D34R", "DF34_RAW", Size::Fixed(34, 0)),
    ("D34S", "DF34_SCL", Size::Fixed(34, 0)),
    ("DATN", "DATN", Size::Fixed(8, 0)),
    ("DATS", "DATS", Size::Fixed(8, 0)),
    ("DEC", "DEC", Size::LengthAndDecimals),
    ("FLTP", "FLTP", Size::Fixed(16, 16)),
    ("GGM1", "GEOM_EWKB", Size::Fixed(0, 0)),
    ("INT1", "INT1", Size::Fixed(3, 0)),
    ("INT2", "INT2", Size::Fixed(5, 0)),
    ("INT4", "INT4", Size::Fixed(10, 0)),
    ("INT8", "INT8", Size::Fixed(19, 0)),
    ("LANG", "LANG", Size::Fixed(1, 0)),
    ("LCHR", "LCHR", Size::Length),
    ("LRAW", "LRAW", Size::Length),
    ("NUMC", "NUMC", Size::Length),
    ("PREC", "PREC", Size::Fixed(2, 0)),
    ("QUAN", "QUAN", Size::LengthAndDecimals),
    ("RAW", "RAW", Size::Length),
    ("RSTR", "RAWSTRING", Size::Length),
    ("SSTR", "SSTRING", Size::Length),
    ("STRG", "STRING", Size::Length),
    ("TIMN", "TIMN", Size::Fixed(6, 0)),
    ("TIMS", "TIMS", Size::Fixed(6, 0)),
    ("UNIT", "UNIT", Size::Length),
    ("UTCL", "UTCLONG", Size::Fixed(27, 0)),
];

/// Make it with [`Self::new`], so that equal types compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct BuiltIn {
    /// As in `DATATYPE`, such as `CHAR` or `STRG`. A new domain has none.
    pub code: String,
    /// 0 is unlimited for a string.
    pub length: u32,
    pub decimals: u32,
}

impl BuiltIn {
    /// Takes the code (`STRG`) or the long name (`string`).
    pub fn new(name: &str, length: u32, decimals: u32) -> Self {
        let name = name.trim().to_ascii_uppercase();
        let Some((code, _, size)) = BUILT_IN.iter().find(|(code, long, _)| *code == name || *long == name) else {
            return Self { code: name, length, decimals };
        };
        let (length, decimals) = match *size {
            Size::Length => (length, 0),
            Size::LengthAndDecimals => (length, decimals),
            Size::Fixed(length, decimals) => (length, decimals),
        };
        Self { code: (*code).to_owned(), length, decimals }
    }

    fn row(&self) -> Option<&'static (&'static str, &'static str, Size)> {
        BUILT_IN.iter().find(|(code, ..)| *code == self.code)
    }

    /// The name that ADT's documents take. They drop `STRG` and its like in silence.
    pub fn long_name(&self) -> &str {
        self.row().map_or(&self.code, |(_, long, _)| long)
    }
}

/// As DDL has it.
impl fmt::Display for BuiltIn {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "abap.{}", self.long_name().to_ascii_lowercase())?;
        match self.row().map(|(.., size)| *size) {
            Some(Size::Fixed(..)) => Ok(()),
            size if size == Some(Size::LengthAndDecimals) || self.decimals > 0 => {
                write!(f, "({},{})", self.length, self.decimals)
            }
            _ => write!(f, "({})", self.length),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum DataType {
    BuiltIn(BuiltIn),
    /// For a data element, its domain. For a field or a row, a data element, a structure or a table type.
    Named(String),
    RefToBuiltIn(BuiltIn),
    /// A reference to a dictionary type or to `DATA`. DDL does not tell these from classes, so it gives all this way.
    RefToNamed(String),
    /// A reference to a class, an interface or `OBJECT`.
    RefToClass(String),
}

impl Default for DataType {
    fn default() -> Self {
        Self::BuiltIn(BuiltIn::default())
    }
}

impl DataType {
    /// A reference, from `REFTYPE`, the name of its target, and the row's own type columns.
    pub fn reference(reftype: &str, target: &str, built_in: BuiltIn) -> Self {
        let or = |generic: &str| if target.is_empty() { generic.to_owned() } else { target.to_ascii_uppercase() };
        match reftype {
            "C" | "I" | "O" => Self::RefToClass(or("OBJECT")),
            "B" if built_in.row().is_some() => Self::RefToBuiltIn(built_in),
            "B" => Self::RefToBuiltIn(BuiltIn::new(target, built_in.length, built_in.decimals)),
            "" if target.is_empty() && built_in.row().is_some() => Self::RefToBuiltIn(built_in),
            _ => Self::RefToNamed(or("DATA")),
        }
    }

    /// The other object that this type names.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Named(name) | Self::RefToNamed(name) | Self::RefToClass(name) => Some(name),
            Self::BuiltIn(_) | Self::RefToBuiltIn(_) => None,
        }
    }

    pub fn built_in(&self) -> Option<&BuiltIn> {
        match self {
            Self::BuiltIn(built_in) | Self::RefToBuiltIn(built_in) => Some(built_in),
            _ => None,
        }
    }
}

/// As DDL has it. Two types mean the same when this text is the same.
impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BuiltIn(built_in) => built_in.fmt(f),
            Self::Named(name) => f.write_str(&super::ddl::identifier(name)),
            Self::RefToBuiltIn(built_in) => write!(f, "reference to {built_in}"),
            Self::RefToNamed(name) | Self::RefToClass(name) => {
                write!(f, "reference to {}", super::ddl::identifier(name))
            }
        }
    }
}
