//! Text pools.

use super::{Mapped, Row};
use crate::format::reader::Reader;
use crate::model::{Content, Kind, Part, PartId, PartName, TextEntry, Texts, Unit};
use crate::xml::Element;

pub(in crate::format) fn title(rows: &[Element]) -> &str {
    rows.iter().find(|row| row.code("ID") == "R").map_or("", |row| row.value("ENTRY"))
}

/// Adds the parts of a pool that have entries.
pub(in crate::format) fn pool(reader: &mut Reader, rows: &[Element]) -> Mapped<()> {
    let (mut symbols, mut selections, mut headings) = <(Texts, Texts, Texts)>::default();
    for row in rows {
        let (key, entry) = (row.value("KEY"), TextEntry { text: row.prose("ENTRY"), ..TextEntry::default() });
        match row.code("ID").as_str() {
            "R" => {}
            // Such an entry is left over from a conversion: no code can name it.
            "I" | "S" if key.is_empty() => {}
            "I" => symbols.insert(key, TextEntry { max_length: row.number("LENGTH")?, ..entry }),
            "S" => selections.insert(key, TextEntry { from_dictionary: row.code("SPLIT") == "D", ..entry }),
            "T" => headings.insert("listHeader", entry),
            "H" => match row.number("KEY")? {
                column @ 1..=4 => headings.insert(&format!("columnHeader_{column}"), entry),
                _ => return Err(row.refuse("KEY", "001 to 004 for a column heading")),
            },
            _ => return Err(row.refuse("ID", "R, I, S, T or H")),
        }
    }
    for (name, texts) in
        [(PartName::Symbols, symbols), (PartName::Selections, selections), (PartName::Headings, headings)]
    {
        add(reader, name, texts, None);
    }
    Ok(())
}

pub(in crate::format) fn add(reader: &mut Reader, name: PartName, texts: Texts, file: Option<String>) {
    // A class has no screen or list that could show the other two.
    if !texts.entries().is_empty() && (name == PartName::Symbols || reader.object.key.kind != Kind::CLAS) {
        let part = Part { content: Content::Texts(Box::new(texts)), file };
        reader.object.parts.insert(PartId { unit: Unit::Texts, name }, part);
    }
}
