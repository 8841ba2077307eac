//! What the dictionary's documents share: built-in types, padded numbers and a fixed order of elements.

use super::{Family, Kind};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

/// A dictionary type that is one XML document.
pub const DOCUMENT: Kind = Kind { sources: &[], family: Family::Dictionary, ..Kind::USUAL };

/// The name in documents, the four-letter code where it differs, and how many numbers it takes in DDL.
const BUILT_IN: &[(&str, &str, usize)] = &[
    ("CHAR", "", 1),
    ("NUMC", "", 1),
    ("RAW", "", 1),
    ("UNIT", "", 1),
    ("LCHR", "", 1),
    ("LRAW", "", 1),
    ("VARC", "", 1),
    ("STRING", "STRG", 1),
    ("RAWSTRING", "RSTR", 1),
    ("SSTRING", "SSTR", 1),
    ("DEC", "", 2),
    ("CURR", "", 2),
    ("QUAN", "", 2),
    ("DF16_DEC", "D16D", 2),
    ("DF34_DEC", "D34D", 2),
    ("DF16_RAW", "D16R", 0),
    ("DF34_RAW", "D34R", 0),
    ("DF16_SCL", "D16S", 0),
    ("DF34_SCL", "D34S", 0),
    ("DECFLOAT16", "D16N", 0),
    ("DECFLOAT34", "D34N", 0),
    ("UTCLONG", "UTCL", 0),
    ("GEOM_EWKB", "GGM1", 0),
    ("CLNT", "", 0),
    ("LANG", "", 0),
    ("CUKY", "", 0),
    ("DATS", "", 0),
    ("TIMS", "", 0),
    ("DATN", "", 0),
    ("TIMN", "", 0),
    ("ACCP", "", 0),
    ("PREC", "", 0),
    ("FLTP", "", 0),
    ("INT1", "", 0),
    ("INT2", "", 0),
    ("INT4", "", 0),
    ("INT8", "", 0),
];

/// A type as DDL names it, with its number of arguments. Three types also go by their code there.
pub fn built_in(name: &str) -> Option<(&'static str, usize)> {
    let by_code = matches!(name, "D16N" | "D34N" | "UTCL");
    BUILT_IN
        .iter()
        .find(|(long, code, _)| *long == name || (by_code && *code == name))
        .map(|(long, _, arity)| (*long, *arity))
}

/// A type in a document. Anything but its long name is dropped in silence.
pub fn data_type(sent: &str) -> &str {
    if BUILT_IN.iter().any(|(long, ..)| *long == sent) { sent } else { "" }
}

/// The same where only the four-letter codes count.
pub fn data_type_code(sent: &str) -> &str {
    if BUILT_IN.iter().any(|(long, code, _)| sent == if code.is_empty() { *long } else { *code }) { sent } else { "" }
}

/// The element, if it has all these children in this order. SAP's refusal names only the next one that it expects.
pub fn in_sequence<'a>(element: &'a Element, children: &[&str]) -> Answer<&'a Element> {
    element.first_out_of_sequence(children).map_or(Ok(element), |name| Err(Reply::expected_element(name)))
}

/// A child that must be there with these children.
pub fn group<'a>(parent: &'a Element, name: &str, children: &[&str]) -> Answer<&'a Element> {
    in_sequence(parent.find(name).ok_or_else(|| Reply::expected_element(name))?, children)
}

pub fn number(parent: &Element, name: &str, digits: usize) -> Answer<String> {
    let text = parent.text_of(name).trim();
    let value = if text.is_empty() { Ok(0) } else { text.parse::<u32>() };
    value.map(|value| format!("{value:0digits$}")).map_err(|_| Reply::invalid(format!("'{text}' is not a number")))
}

pub fn boolean<'a>(parent: &'a Element, name: &str) -> Answer<&'a str> {
    match parent.text_of(name).trim() {
        "true" | "1" => Ok("true"),
        "false" | "0" | "" => Ok("false"),
        other => Err(Reply::invalid(format!("'{other}' is not a boolean"))),
    }
}

pub fn is_zero(number: &str) -> bool {
    number.bytes().all(|digit| digit == b'0')
}
