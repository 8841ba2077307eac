//! All that an object's metadata says. Its sources are for each layout to find.

use serde_json::json;

use super::{Mapped, Row, dictionary, table, texts};
use crate::format::reader::Reader;
use crate::format::{Read, names};
use crate::model::{Binding, BoundService, Content, Form, Kind, Messages, PackageType, PartId, SyntaxError};
use crate::xml::Element;

const NROB: Kind = Kind::of("NROB");
const DTDC: Kind = Kind::of("DTDC");

/// Each type's header block, and its fields for the name, the description and the language.
const HEADERS: [(Kind, &str, [&str; 3]); 19] = [
    (Kind::BDEF, "BDEF", ["NAME", "DESCRIPTION", "MASTER_LANGUAGE"]),
    (Kind::CLAS, "VSEOCLASS", ["CLSNAME", "DESCRIPT", "LANGU"]),
    (Kind::DCLS, "DCLS", ["DCLNAME", "DDTEXT", "MASTERLANG"]),
    (Kind::DDLS, "DDLS", ["DDLNAME", "DDTEXT", "DDLANGUAGE"]),
    (Kind::DDLX, "DDLX/METADATA", ["NAME", "DESCRIPTION", "MASTER_LANGUAGE"]),
    (Kind::DEVC, "DEVC", ["", "CTEXT", ""]),
    (Kind::DOMA, "DD01V", ["DOMNAME", "DDTEXT", "DDLANGUAGE"]),
    (DTDC, "DTDC/METADATA", ["NAME", "DESCRIPTION", "MASTER_LANGUAGE"]),
    (Kind::DTEL, "DD04V", ["ROLLNAME", "DDTEXT", "DDLANGUAGE"]),
    (Kind::ENQU, "DD25V", ["VIEWNAME", "DDTEXT", "DDLANGUAGE"]),
    (Kind::INTF, "VSEOINTERF", ["CLSNAME", "DESCRIPT", "LANGU"]),
    (Kind::MSAG, "T100A", ["ARBGB", "STEXT", "MASTERLANG"]),
    (NROB, "ATTRIBUTES", ["OBJECT", "", ""]),
    (Kind::PROG, "PROGDIR", ["NAME", "", ""]),
    (Kind::SRVB, "SRVB/METADATA", ["NAME", "DESCRIPTION", "MASTER_LANGUAGE"]),
    (Kind::SRVD, "SRVD", ["NAME", "DESCRIPTION", "MASTER_LANGUAGE"]),
    (Kind::TABL, "DD02V", ["TABNAME", "", "DDLANGUAGE"]),
    (Kind::TTYP, "DD40V", ["TYPENAME", "DDTEXT", "DDLANGUAGE"]),
    (Kind::XSLT, "ATTRIBUTES", ["XSLTDESC", "DESCRIPT", "LANGU"]),
];

const VERSION_FIELDS: [&str; 4] = ["UNICODE", "UCCHECK", "ABAP_LANGUAGE_VERSION", "ABAP_LANGU_VERSION"];
/// How the logical database of a program that has none begins.
const NO_DATABASE: &str = "D$";

pub(in crate::format) fn read(reader: &mut Reader, values: &Element) -> Read {
    map(reader, values).map_err(|error| reader.error(error.line, error.message))
}

fn map(reader: &mut Reader, values: &Element) -> Mapped<()> {
    let kind = reader.object.key.kind;
    let (block, fields) = HEADERS.iter().find(|row| row.0 == kind).map_or(("", [""; 3]), |row| (row.1, row.2));
    let (found, blank) = (values.find(block), Element::default());
    let head = found.unwrap_or(&blank);
    header(reader, values, head, fields);
    // Without its header, a type whose content is its metadata would be written as an empty object.
    let required = || {
        let message = format!("the block {block} is missing; restore the file from git");
        found.filter(|head| !head.children.is_empty()).ok_or(SyntaxError { line: values.line, message })
    };
    let properties = match kind {
        Kind::DEVC => package(reader, values, head)?,
        Kind::DOMA => dictionary::domain(reader, values, required()?)?,
        Kind::DTEL => Some(dictionary::data_element(required()?)?),
        Kind::TTYP => Some(dictionary::table_type(values, required()?)?),
        Kind::ENQU => Some(dictionary::lock_object(values, required()?)?),
        Kind::MSAG => required().map(|_| Some(messages(reader, values)))?,
        Kind::SRVB => Some(binding(values)?),
        _ => None,
    };
    if let Some(content) = properties {
        reader.set(PartId::PROPERTIES, content);
    }
    match kind {
        Kind::TABL => table::read(reader, values, required()?)?,
        Kind::CLAS => class(reader, values, head)?,
        Kind::PROG => program(reader, values, head)?,
        Kind::BDEF => behaviour(reader, head),
        Kind::FUGR => reader.describe(values.value("AREAT")),
        Kind::TYPE => reader.describe(values.value("DDTEXT")),
        NROB => number_range(reader, values, required()?)?,
        _ => {}
    }
    Ok(())
}

fn header(reader: &mut Reader, values: &Element, head: &Element, [name, description, language]: [&str; 3]) {
    reader.describe(head.value(description));
    reader.state_language(head.value(language));
    let extras = values.children.iter().filter(|block| block.name.ends_with("EXTRA") || block.name.ends_with("EXTRAS"));
    for row in extras.chain([head]) {
        VERSION_FIELDS.iter().for_each(|field| reader.state_version(row.value(field)));
    }
    let (stated, key) = (head.code(name), &reader.object.key);
    if !stated.is_empty() && stated != key.name {
        let message =
            format!("{name} is {stated}, but the file's name decides, and that makes it {key}; make them agree");
        reader.warn(head.line_of(name), message);
    }
}

fn package(reader: &mut Reader, values: &Element, head: &Element) -> Mapped<Option<Content>> {
    if !values.rows("PERMISSION").is_empty() {
        reader.object.omit("use accesses");
    }
    if !head.value("COMPONENT").is_empty() {
        reader.object.omit("application component");
    }
    let stated = head.choice("MAINPACK", PackageType::parse)?;
    Ok(stated.filter(|stated| *stated != PackageType::Development).map(Content::Package))
}

fn class(reader: &mut Reader, values: &Element, head: &Element) -> Mapped<()> {
    if !head.value("MSG_ID").is_empty() {
        reader.object.omit("message class");
    }
    arithmetic(reader, head);
    texts::pool(reader, values.rows("TPOOL"))
}

fn program(reader: &mut Reader, values: &Element, head: &Element) -> Mapped<()> {
    reader.describe(texts::title(values.rows("TPOOL")));
    match head.code("SUBC").as_str() {
        "" | "1" => {}
        // An include runs with the attributes and the texts of its main program.
        "I" => {
            reader.object.form = Form::Include;
            return Ok(());
        }
        // SAP ignores the type that a request asks for, and makes an executable program.
        "M" => reader.object.omit("program type (module pool)"),
        "S" => reader.object.omit("program type (subroutine pool)"),
        other => reader.unsupported(format!("ADT cannot create a program of type {other}")),
    }
    if !head.value("SECU").is_empty() {
        reader.object.omit("authorisation group");
    }
    let database = head.code("LDBNAME");
    if !database.trim_matches([' ', '_']).is_empty() && !database.starts_with(NO_DATABASE) {
        reader.object.omit("logical database");
    }
    arithmetic(reader, head);
    texts::pool(reader, values.rows("TPOOL"))
}

/// SAP always states the language version. A file without one was written by hand, and its silence means nothing.
fn arithmetic(reader: &mut Reader, head: &Element) {
    if !head.flag("FIXPT") && VERSION_FIELDS.iter().any(|field| !head.value(field).is_empty()) {
        let cause = "fixed-point arithmetic is off here, and ADT cannot switch it off";
        reader.warn(head.line, format!("{cause}; check calculations with packed numbers, or set FIXPT to X"));
    }
}

/// An extension's source need not name what it extends, but a link in its metadata does.
fn behaviour(reader: &mut Reader, head: &Element) {
    let link = head.rows("LINKS").iter().find(|link| link.value("TITLE") == "base_bdef");
    if let Some(base) =
        link.and_then(|link| link.value("HREF").split_once("/behaviordefinitions/")?.1.split('/').next())
    {
        reader.object.form = Form::Append { base: names::percent_decoded(base).to_ascii_uppercase() };
    }
}

fn messages(reader: &Reader, values: &Element) -> Content {
    let own = values.rows("T100").iter().filter(|row| reader.is_own_language(row.value("SPRSL")));
    Content::Messages(Box::new(Messages(
        own.map(|row| (format!("{:0>3}", row.value("MSGNR")), row.prose("TEXT"))).collect(),
    )))
}

fn binding(values: &Element) -> Mapped<Content> {
    let mut services = Vec::new();
    for service in values.rows("SRVB/CONTENT/SERVICES") {
        for row in service.rows("SERVICE_CONTENT") {
            let (version, definition) = (row.number("SERVICE_VERSION")?, row.name("SRVD_REF/NAME")?);
            services.push(BoundService { name: service.name("SERVICE_NAME")?, version, definition });
        }
    }
    Ok(Content::Binding(Box::new(Binding {
        binding_type: values.name("SRVB/CONTENT/BIND_TYPE")?,
        version: values.code("SRVB/CONTENT/BIND_TYPE_VERSION"),
        category: values.number("SRVB/CONTENT/BIND_TYPE_CATEGORY")?,
        services,
        published: values.flag("SRVB/PUBLISHED"),
    })))
}

/// ADT takes a number range object as its AFF document.
fn number_range(reader: &mut Reader, values: &Element, head: &Element) -> Mapped<()> {
    reader.state_language(values.value("TEXT/LANGU"));
    let percentage = match head.value("PERCENTAGE") {
        "" => 0.0,
        stated => {
            let parsed = stated.parse::<f64>().ok().filter(|number| number.is_finite());
            parsed.ok_or_else(|| head.refuse("PERCENTAGE", "a number"))?
        }
    };
    let buffering = match head.code("BUFFER").as_str() {
        "" => "none",
        "X" => "mainBuffer",
        _ => "parallel",
    };
    let description =
        ["TEXT/TXT", "TEXT/TXTSHORT"].map(|path| values.value(path)).into_iter().find(|text| !text.is_empty());
    let mut document = json!({
        "formatVersion": "1",
        "header": {
            "description": description.unwrap_or(&reader.object.key.name),
            "originalLanguage": reader.language.as_deref().unwrap_or("en").to_ascii_lowercase(),
        },
        "interval": {
            "numberLengthDomain": head.name("DOMLEN")?,
            "percentWarning": percentage,
            "subType": head.code("DTELSOBJ"),
            "untilYear": head.flag("YEARIND"),
            // Despite its name, SAP stores this key in the flag for "no rolling".
            "rolling": head.flag("NONRSWAP"),
            "prefix": false,
        },
        "configuration": {"buffering": buffering, "bufferedNumbers": head.number("NOIVBUFFER")?},
    });
    if !head.value("CODE").is_empty() {
        document["configuration"]["transactionId"] = head.code("CODE").into();
    }
    reader.set(PartId::SOURCE, Content::Json(Box::new(document)));
    Ok(())
}
