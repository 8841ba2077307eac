//! Rows of SAP's structures, in the blocks that abapGit writes, to contents.
//!
//! gCTS and AFF bring their metadata into this shape too, so each type is mapped once.

mod dictionary;
pub(super) mod function;
mod object;
mod table;
pub(super) mod texts;

pub(super) use object::read;
pub(super) use table::settings;

use crate::model::SyntaxError;
use crate::model::ddic::BuiltIn;
use crate::model::text::shorten;
use crate::xml::Element;

pub(super) type Mapped<T> = Result<T, SyntaxError>;

/// An element whose children are fields. SAP leaves initial values out, so a missing field is blank, zero or false.
pub(super) trait Row {
    /// A field without the blanks around it.
    fn value(&self, path: &str) -> &str;

    /// A text, in which leading blanks count.
    fn prose(&self, path: &str) -> String;

    /// The rows of a table, whatever their elements are called.
    fn rows(&self, path: &str) -> &[Element];

    /// The line of a field, or of the row if the field is missing.
    fn line_of(&self, path: &str) -> u32;

    /// A name or a code, in upper case.
    fn code(&self, path: &str) -> String {
        self.value(path).to_ascii_uppercase()
    }

    fn flag(&self, path: &str) -> bool {
        matches!(self.code(path).as_str(), "X" | "TRUE")
    }

    fn number(&self, path: &str) -> Mapped<u32> {
        match self.value(path) {
            "" => Ok(0),
            digits => digits.parse().map_err(|_| self.refuse(path, "a whole number")),
        }
    }

    /// One of a few codes. A blank field is `None`.
    fn choice<T>(&self, path: &str, parse: fn(&str) -> Option<T>) -> Mapped<Option<T>> {
        let parsed = || parse(&self.code(path)).ok_or_else(|| self.refuse(path, "one of SAP's codes for it"));
        (!self.value(path).is_empty()).then(parsed).transpose()
    }

    /// A field that must not be blank.
    fn name(&self, path: &str) -> Mapped<String> {
        Some(self.code(path)).filter(|name| !name.is_empty()).ok_or_else(|| self.refuse(path, "a name"))
    }

    fn built_in(&self) -> Mapped<BuiltIn> {
        Ok(BuiltIn::new(self.value("DATATYPE"), self.number("LENG")?, self.number("DECIMALS")?))
    }

    fn refuse(&self, path: &str, expected: &str) -> SyntaxError {
        let message = format!("{path} is {:?}; it must be {expected}", shorten(self.value(path), 60));
        SyntaxError { line: self.line_of(path), message }
    }
}

impl Row for Element {
    fn value(&self, path: &str) -> &str {
        self.text_at(path).trim()
    }

    fn prose(&self, path: &str) -> String {
        one_line(self.text_at(path))
    }

    fn rows(&self, path: &str) -> &[Element] {
        self.find(path).map_or(&[], |table| &table.children)
    }

    fn line_of(&self, path: &str) -> u32 {
        self.find(path).unwrap_or(self).line
    }
}

/// A short text as SAP can hold it: a line break or another control character becomes a blank.
pub(super) fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_ascii_control() && c != '\t', " ").trim_ascii_end().to_owned()
}

/// A row or a table, made by hand.
pub(super) fn block(name: &str, children: impl IntoIterator<Item = Element>) -> Element {
    Element::new("", name).with_children(children)
}

pub(super) fn field(name: &str, value: &str) -> Element {
    Element::new("", name).with_text(value)
}

/// Rows by a position field. Those without one keep their order.
pub(super) fn in_order<'a>(rows: impl IntoIterator<Item = &'a Element>, position: &str) -> Vec<&'a Element> {
    let mut rows: Vec<_> = rows.into_iter().collect();
    if rows.iter().all(|row| !row.value(position).is_empty()) {
        rows.sort_by_cached_key(|row| row.number(position).unwrap_or(0));
    }
    rows
}

/// Rows by the value of one field, so that joining two tables takes linear time.
pub(super) struct Keyed<'a>(std::collections::HashMap<String, Vec<&'a Element>>);

impl<'a> Keyed<'a> {
    pub fn new(rows: impl IntoIterator<Item = &'a Element>, field: &str) -> Self {
        let mut keyed = Self(std::collections::HashMap::new());
        for row in rows {
            keyed.0.entry(row.code(field)).or_default().push(row);
        }
        keyed
    }

    /// Each key's rows are handed out once.
    pub fn take(&mut self, key: &str) -> Vec<&'a Element> {
        self.0.remove(key).unwrap_or_default()
    }
}
