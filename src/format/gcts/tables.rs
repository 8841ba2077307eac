//! The table rows of one `.asx.json` or `.asx.xml` file.

use std::collections::HashMap;

use serde_json::Value;

use crate::format::Read;
use crate::format::input::Input;
use crate::format::reader::{Reader, lost};
use crate::format::rows::{Row, block, field};
use crate::xml::Element;

/// The columns in which text tables keep their language.
const LANGUAGE_COLUMNS: [&str; 7] = ["DCLLANGUAGE", "DDLANGUAGE", "LANG", "LANGU", "LANGUAGE", "SPRAS", "SPRSL"];
const TEXT_COLUMNS: [&str; 9] =
    ["AREAT", "CTEXT", "DDTEXT", "DESCRIPT", "DESCRIPTION", "ENTRY", "STEXT", "TEXT", "TXT"];

/// Rows by the name of their table.
#[derive(Default)]
pub(super) struct Tables(HashMap<String, Vec<Element>>);

impl Tables {
    pub fn read(input: &Input) -> Read<Self> {
        let is_xml = input.path.to_ascii_lowercase().ends_with(".xml");
        let tables = if is_xml { from_xml(input.xml()?) } else { from_json(input.json()?) };
        let tables =
            tables.ok_or_else(|| input.error(1, "this is not a list of tables as gCTS writes it; restore the file"))?;
        let mut all = Self::default();
        for (name, rows) in tables {
            all.0.entry(name.to_ascii_uppercase()).or_default().extend(rows);
        }
        Ok(all)
    }

    pub fn rows(&self, table: &str) -> &[Element] {
        self.0.get(table).map_or(&[], Vec::as_slice)
    }

    pub fn take(&mut self, table: &str) -> Vec<Element> {
        self.0.remove(table).unwrap_or_default()
    }

    /// A text table's rows in the object's language. Texts in other languages are named as lost.
    pub fn texts(&mut self, reader: &mut Reader, table: &str) -> Vec<Element> {
        let is_own = |row: &Element| LANGUAGE_COLUMNS.iter().all(|column| reader.is_own_language(row.value(column)));
        let (own, foreign): (Vec<_>, Vec<_>) = self.take(table).into_iter().partition(is_own);
        if foreign.iter().any(|row| TEXT_COLUMNS.iter().any(|column| !row.value(column).is_empty())) {
            reader.object.omit(lost::TRANSLATIONS);
        }
        own
    }

    /// The one row of a table, joined with its text, under the name that abapGit gives the two.
    pub fn header(&mut self, reader: &mut Reader, name: &str, table: &str, texts: &str) -> Element {
        let rows = [self.take(table), self.texts(reader, texts)];
        let line = rows[0].first().map_or(0, |row| row.line);
        Element {
            line,
            ..block(name, rows.into_iter().flat_map(|rows| rows.into_iter().take(1)).flat_map(|row| row.children))
        }
    }

    /// All rows of a table, each joined with the text that has the same value in one column.
    pub fn joined(&mut self, reader: &mut Reader, name: &str, [table, texts]: [&str; 2], column: &str) -> Element {
        let mut texts: HashMap<_, _> =
            self.texts(reader, texts).into_iter().map(|row| (row.code(column), row.children)).collect();
        let join = |row: Element| {
            let text = texts.remove(&row.code(column)).unwrap_or_default();
            row.with_children(text)
        };
        block(name, self.take(table).into_iter().map(join))
    }
}

fn from_xml(document: Element) -> Option<Vec<(String, Vec<Element>)>> {
    let values = document.children.into_iter().find(|child| child.name == "values")?;
    let without_blanks = |mut row: Element| {
        row.children.retain(|cell| !cell.text.is_empty());
        row
    };
    Some(
        values
            .children
            .into_iter()
            .map(|table| (table.name, table.children.into_iter().map(without_blanks).collect()))
            .collect(),
    )
}

/// JSON's types mislead: a number can be a string or the reverse, so every value becomes text.
fn from_json(document: Value) -> Option<Vec<(String, Vec<Element>)>> {
    let cell = |(column, value): (&String, &Value)| match value {
        Value::String(text) if !text.is_empty() => Some(field(column, text)),
        Value::Number(number) => Some(field(column, &number.to_string())),
        _ => None,
    };
    let row = |row: &Value| Some(block("row", row.as_object()?.iter().filter_map(cell)));
    let table = |table: Value| {
        let rows = table.get("data")?.as_array()?.iter().map(row).collect::<Option<_>>()?;
        Some((table.get("table")?.as_str()?.to_owned(), rows))
    };
    let Value::Array(tables) = document else { return None };
    tables.into_iter().map(table).collect()
}
