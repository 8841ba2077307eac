//! Rows of SAP's structures and tables, as asXML holds them.

use crate::xml::Element;

/// An element whose children are fields. SAP leaves initial values out, so a missing field is blank, zero or false.
pub(super) trait Row {
    /// A field without the blanks around it.
    fn value(&self, path: &str) -> &str;

    /// The rows of a table, whatever their elements are called.
    fn rows(&self, path: &str) -> &[Element];

    /// The line of a field, or of the row if the field is missing.
    fn line_of(&self, path: &str) -> u32;

    /// A name or a code, in upper case.
    fn code(&self, path: &str) -> String {
        self.value(path).to_ascii_uppercase()
    }
}

impl Row for Element {
    fn value(&self, path: &str) -> &str {
        self.text_at(path).trim()
    }

    fn rows(&self, path: &str) -> &[Element] {
        self.find(path).map_or(&[], |table| &table.children)
    }

    fn line_of(&self, path: &str) -> u32 {
        self.find(path).unwrap_or(self).line
    }
}
