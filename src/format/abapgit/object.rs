//! One object of an abapGit repository.

use crate::format::reader::Reader;
use crate::format::rows::Row;
use crate::format::{Read, kinds};
use crate::model::Kind;
use crate::xml::Element;

pub(super) fn read(reader: &mut Reader) -> Read {
    let kind = reader.object.key.kind;
    let Some(input) = reader.take("xml") else { return Ok(()) };
    reader.object.file.clone_from(&input.path);
    let document = input.xml()?;
    let empty = Element::default();
    let values = document.find("abap/values").unwrap_or(&empty);
    match kind {
        Kind::DEVC => reader.describe(values.value("DEVC/CTEXT")),
        Kind::CLAS => {
            reader.describe(values.value("VSEOCLASS/DESCRIPT"));
            reader.class_sources()?;
        }
        Kind::INTF => {
            reader.describe(values.value("VSEOINTERF/DESCRIPT"));
            reader.main_source(&["abap"])?;
        }
        Kind::PROG => {
            reader.program_kind(values.value("PROGDIR/SUBC"));
            let title = values.rows("TPOOL").iter().find(|row| row.code("ID") == "R");
            reader.describe(title.map_or("", |row| row.value("ENTRY")));
            reader.main_source(&["abap"])?;
            reader.take_all(|part| part.starts_with("screen_"));
        }
        _ => reader.object.support = kinds::verdict(kind),
    }
    Ok(())
}
