//! One object of an abapGit repository.

use super::shape;
use crate::format::input::Input;
use crate::format::reader::Reader;
use crate::format::rows::{self, Row, function, texts};
use crate::format::{Read, aff, kinds};
use crate::model::{Content, Kind, PartId, group_program};
use crate::xml::Element;

const VERSION: &str = "v1.0.0";
/// A plug-in that dumps an object's table rows, in no shape of abapGit's own.
const DUMPING_SERIALIZER: &str = "BY_SOBJ";

pub(super) fn read(reader: &mut Reader) -> Read {
    let kind = reader.object.key.kind;
    // In AFF a transformation's source has the name that its metadata has here.
    if reader.has("json") && (kind == Kind::XSLT || !reader.has("xml")) {
        return aff::object::read(reader);
    }
    let Some(input) = reader.metadata(&["xml", "json"])? else { return Ok(()) };
    if kind.storage().is_none() {
        reader.object.support = kinds::verdict(kind);
        return input.if_read(Input::xml).map(drop);
    }
    let document = input.xml()?;
    if document.attribute("serializer").is_some_and(|name| name.ends_with(DUMPING_SERIALIZER)) || !shape::is_known(kind)
    {
        reader.unsupported(format!("this form of {kind} cannot be read; export it with a current abapGit"));
        return Ok(());
    }
    let values = &values(&input, document)?;
    rows::read(reader, values)?;
    if reader.object.support.is_writable() {
        sources(reader, values)?;
        shape::audit(reader, kind.as_str(), values);
    }
    Ok(())
}

/// The element that holds the blocks. abapGit leaves it out where there are none.
fn values(input: &Input, document: Element) -> Read<Element> {
    let line = document.line;
    if let Some(version) = document
        .attribute("version")
        .filter(|version| document.name == "abapGit" && !version.eq_ignore_ascii_case(VERSION))
    {
        let message = format!("the file has format version {version}, not {VERSION}; export it with a current abapGit");
        return Err(input.error(line, message));
    }
    let child = |parent: Element, name: &str| parent.children.into_iter().find(|child| child.name == name);
    let abap = if document.name == "abap" { Some(document) } else { child(document, "abap") };
    let abap = abap.ok_or_else(|| {
        input.error(line, "this is not abapGit's XML: there is no asx:abap element; restore the file")
    })?;
    Ok(child(abap, "values").unwrap_or(Element { line, ..Element::default() }))
}

fn sources(reader: &mut Reader, values: &Element) -> Read {
    // The flow logic of screens, which are named from the metadata, and a list that SAP derives from a CDS source.
    reader.take_all(|part| part.starts_with("screen_") || part == "baseinfo");
    match reader.object.key.kind.as_str() {
        "CLAS" => reader.class_sources(),
        "INTF" | "PROG" | "TYPE" => reader.main_source(&["abap"]),
        "FUGR" => function_group(reader, values),
        "XSLT" => reader.main_source(&["source.xml"]),
        "DDLS" => reader.main_source(&["asddls"]),
        "DCLS" => reader.main_source(&["asdcls"]),
        "BDEF" => reader.main_source(&["asbdef"]),
        "SRVD" => reader.main_source(&["srvdsrv", "assrvd"]),
        "DTDC" => reader.main_source(&["asdtdc"]),
        "DDLX" => match values.text_at("DDLX/CONTENT/SOURCE") {
            inline if inline.trim().is_empty() || reader.has("asddlxs") => reader.main_source(&["asddlxs"]),
            inline => {
                reader.set(PartId::SOURCE, Content::source(inline));
                Ok(())
            }
        },
        _ => Ok(()),
    }
}

fn function_group(reader: &mut Reader, values: &Element) -> Read {
    let modules = values.rows("FUNCTIONS");
    if function::refuse_table_maintenance(reader, modules.iter().map(|row| row.code("FUNCNAME"))) {
        return Ok(());
    }
    let group = reader.object.key.name.clone();
    let main = group_program(&group);
    reader.main_source(&[&format!("{main}.abap")])?;
    let listed = values.rows("INCLUDES").iter().map(|row| row.text.trim().to_ascii_uppercase());
    for name in listed.filter(|name| *name != main).collect::<std::collections::BTreeSet<_>>() {
        let attributes = attributes(reader, &name)?.map(|(_, values)| values).unwrap_or_default();
        if function::is_generated(&group, &name) {
            reader.take(&format!("{name}.abap"));
        } else {
            let input = reader.require(&[&format!("{name}.abap")])?;
            function::include(reader, &name, texts::title(attributes.rows("TPOOL")), input)?;
        }
    }
    for row in modules {
        let name = row.name("FUNCNAME").map_err(|error| reader.error(error.line, error.message))?;
        let input = reader.require(&[&format!("{name}.abap")])?;
        function::module(reader, row, input)?;
    }
    match attributes(reader, &main)? {
        Some((input, attributes)) => {
            reader.state_version(attributes.value("PROGDIR/UCCHECK"));
            texts::pool(reader, attributes.rows("TPOOL")).map_err(|error| input.error(error.line, error.message))
        }
        // That file holds the text pool, which would be cleared.
        None if uses_texts(reader) => reader.require(&[&format!("{main}.xml")]).map(drop),
        None => Ok(()),
    }
}

/// The metadata of one of a group's programs.
fn attributes(reader: &mut Reader, program: &str) -> Read<Option<(Input, Element)>> {
    let Some(input) = reader.take(&format!("{program}.xml")) else { return Ok(None) };
    let values = values(&input, input.xml()?)?;
    shape::audit(reader, "PROG", &values);
    Ok(Some((input, values)))
}

fn uses_texts(reader: &Reader) -> bool {
    let mut sources = reader.object.parts.values().map(|part| part.content.render().to_ascii_lowercase());
    sources.any(|source| source.contains("text-") || source.contains("'("))
}
