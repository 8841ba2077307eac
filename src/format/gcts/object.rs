//! One gCTS object: its table rows, joined into the blocks that abapGit writes.

use super::code;
use super::tables::Tables;
use crate::format::reader::{Reader, lost};
use crate::format::rows::{self, Keyed, Row, block, field, in_order};
use crate::format::{Read, abapgit, kinds};
use crate::model::{Content, Form, Kind, PartId, package_name};
use crate::xml::Element;

/// SAP appends what it has derived from a CDS source to the source itself.
const CDS_TRAILER: &str = "/*+[internal] {";

pub(super) fn read(reader: &mut Reader) -> Read {
    let key = reader.object.key.clone();
    let [json, xml] = ["json", "xml"].map(|extension| format!("{} {}.asx.{extension}", key.kind, key.name));
    if key.kind.storage().is_none() {
        reader.object.support = kinds::verdict(key.kind);
        let Some(input) = reader.take_any(&[&json, &xml])? else { return Ok(()) };
        let tables = input.if_read(Tables::read)?.unwrap_or_default();
        reader.object.package = tables.rows("TADIR").first().map(|row| row.code("DEVCLASS")).unwrap_or_default();
        reader.object.file = input.path;
        return Ok(());
    }
    let Some(input) = reader.metadata(&[&json, &xml])? else { return Ok(()) };
    let tables = &mut Tables::read(&input)?;
    drop(input);
    directory(reader, tables)?;
    let Some(blocks) = blocks(reader, tables)? else {
        reader.unsupported(format!("the form in which gCTS stores {} cannot be read", key.kind));
        return Ok(());
    };
    rows::read(reader, &block("values", blocks))?;
    sources(reader, tables)?;
    lost_parts(reader, tables)
}

/// The package and the language, from the object's directory entry.
fn directory(reader: &mut Reader, tables: &mut Tables) -> Read {
    let name = |row: &Element, column: &str, reader: &Reader| {
        package_name(row.value(column)).map_err(|cause| reader.error(row.line_of(column), format!("{column}: {cause}")))
    };
    let entry = tables.take("TADIR").into_iter().next();
    reader.state_language(entry.as_ref().map_or("", |row| row.value("MASTERLANG")));
    if reader.object.key.kind == Kind::DEVC {
        let row = tables.rows("TDEVC").first().filter(|row| !row.value("PARENTCL").is_empty());
        reader.object.form = Form::Package { parent: row.map(|row| name(row, "PARENTCL", reader)).transpose()? };
        reader.object.package = package_name(&reader.object.key.name).map_err(|cause| reader.error(1, cause))?;
        return Ok(());
    }
    let entry = entry.ok_or_else(|| {
        reader.error(1, "there is no TADIR row, so the package is unknown; transport the whole object")
    })?;
    reader.object.package = name(&entry, "DEVCLASS", reader)?;
    Ok(())
}

/// None for a type whose rows are not understood, such as a transformation's, which are compressed.
fn blocks(reader: &mut Reader, tables: &mut Tables) -> Read<Option<Vec<Element>>> {
    let name = reader.object.key.name.clone();
    Ok(Some(match reader.object.key.kind.as_str() {
        "DEVC" => {
            vec![tables.header(reader, "DEVC", "TDEVC", "TDEVCT"), block("PERMISSION", tables.take("PERMISSION"))]
        }
        "CLAS" => {
            let pool = code::text_pool(reader, &name)?;
            vec![tables.header(reader, "VSEOCLASS", "SEOCLASSDF", "SEOCLASSTX"), pool]
        }
        "INTF" => vec![tables.header(reader, "VSEOINTERF", "SEOCLASSDF", "SEOCLASSTX")],
        "PROG" => {
            let head = tables.header(reader, "PROGDIR", "TRDIR", "TRDIRT");
            reader.describe(head.value("TEXT"));
            vec![head, code::text_pool(reader, &name)?]
        }
        "FUGR" => vec![field("AREAT", tables.header(reader, "", "", "TLIBT").value("AREAT"))],
        "DOMA" => vec![
            tables.header(reader, "DD01V", "DD01L", "DD01T"),
            tables.joined(reader, "DD07V_TAB", ["DD07L", "DD07T"], "VALPOS"),
        ],
        "DTEL" => vec![tables.header(reader, "DD04V", "DD04L", "DD04T")],
        "TTYP" => vec![
            tables.header(reader, "DD40V", "DD40L", "DD40T"),
            block("DD42V", tables.take("DD42S")),
            tables.joined(reader, "DD43V", ["DD43L", "DD43T"], "SECKEYNAME"),
        ],
        "TABL" => vec![
            tables.header(reader, "DD02V", "DD02L", "DD02T"),
            tables.header(reader, "DD09L", "DD09L", ""),
            tables.joined(reader, "DD03P_TABLE", ["DD03L", "DD03T"], "FIELDNAME"),
            tables.joined(reader, "DD08V_TABLE", ["DD08L", "DD08T"], "FIELDNAME"),
            tables.joined(reader, "DD12V", ["DD12L", "DD12T"], "INDEXNAME"),
            block("DD05M_TABLE", tables.take("DD05S")),
            block("DD17V", tables.take("DD17S")),
            block("DD35V_TALE", tables.take("DD35L")),
            block("DD36M", tables.take("DD36S")),
        ],
        "MSAG" => {
            // The class's own row has the description as it was last saved, in whichever language.
            let head = tables
                .header(reader, "T100A", "", "T100T")
                .with_children(tables.header(reader, "", "T100A", "").children);
            vec![head, block("T100", tables.texts(reader, "T100"))]
        }
        "DDLS" => vec![tables.header(reader, "DDLS", "", "DDDDLSRCT").with_children(version(tables, "DDDDLSRC"))],
        "DCLS" => vec![tables.header(reader, "DCLS", "", "ACMDCLSRCT").with_children(version(tables, "ACMDCLSRC"))],
        "ENQU" => lock_object(reader, tables),
        "DDLX" => vec![block("DDLX", [tables.header(reader, "METADATA", "DDLXSRC", "DDLXSRCT")])],
        "SRVD" => vec![tables.header(reader, "SRVD", "SRVDSRC", "SRVDSRCT")],
        "BDEF" => {
            let head = tables.header(reader, "", "TRDIR", "TRDIRT");
            vec![block("BDEF", [field("DESCRIPTION", head.value("TEXT")), field("UCCHECK", head.value("UCCHECK"))])]
        }
        "SRVB" => vec![binding(reader, tables)],
        "NROB" => vec![tables.header(reader, "ATTRIBUTES", "TNROS", ""), tables.header(reader, "TEXT", "", "TNROST")],
        _ => return Ok(None),
    }))
}

fn version(tables: &Tables, table: &str) -> Option<Element> {
    tables.rows(table).first()?.find("ABAP_LANGUAGE_VERSION").cloned()
}

/// A table's lock mode stands in a row of its own among the fields.
fn lock_object(reader: &mut Reader, tables: &mut Tables) -> Vec<Element> {
    let fields = tables.take("DD27S");
    let mut modes = Keyed::new(fields.iter().filter(|row| row.value("FIELDNAME") == "*"), "TABNAME");
    let with_mode = |row: Element| {
        let mode = modes.take(&row.code("TABNAME")).pop().map(|row| field("ENQMODE", row.value("ENQMODE")));
        row.with_children(mode)
    };
    let locked = block("DD26E_TABLE", tables.take("DD26S").into_iter().map(with_mode));
    let fields = block("DD27P_TABLE", in_order(&fields, "OBJPOS").into_iter().cloned());
    vec![tables.header(reader, "DD25V", "DD25L", "DD25T"), locked, fields]
}

fn binding(reader: &mut Reader, tables: &mut Tables) -> Element {
    let service = |row: Element| {
        let definition = block("SRVD_REF", [field("NAME", row.value("SRVDNAME"))]);
        let version = block("item", [field("SERVICE_VERSION", row.value("SERVICE_VERSION")), definition]);
        row.with_child(block("SERVICE_CONTENT", [version]))
    };
    let services = block("SERVICES", tables.take("SRVB_SERVICES").into_iter().map(service));
    let content = tables.header(reader, "CONTENT", "SRVB_BIND_TYPE", "").with_child(services);
    block("SRVB", [tables.header(reader, "METADATA", "SRVB_HEAD", "SRVB_HEAD_T"), content])
}

fn sources(reader: &mut Reader, tables: &mut Tables) -> Read {
    let name = reader.object.key.name.clone();
    let table = match reader.object.key.kind {
        Kind::CLAS => return code::class(reader, tables),
        Kind::FUGR => return code::function_group(reader, tables),
        Kind::INTF => return code::pooled_source(reader, "IU"),
        Kind::BDEF => return code::pooled_source(reader, "BD"),
        Kind::PROG => {
            let input = code::require(reader, "REPS", &name)?;
            return reader.source(PartId::SOURCE, input);
        }
        Kind::DDLS => "DDDDLSRC",
        Kind::DCLS => "ACMDCLSRC",
        Kind::DDLX => "DDLXSRC_SRC",
        Kind::SRVD => "SRVDSRC_SRC",
        _ => return Ok(()),
    };
    let source = tables.rows(table).first().map_or("", |row| row.text_at("SOURCE"));
    let source = source
        .rsplit_once(CDS_TRAILER)
        .filter(|(_, rest)| rest.trim_end().ends_with("*/"))
        .map_or(source, |(text, _)| text);
    if source.trim().is_empty() {
        return Err(reader.error(1, format!("the source is missing from {table}; transport the whole object")));
    }
    reader.set(PartId::SOURCE, Content::source(source));
    Ok(())
}

fn lost_parts(reader: &mut Reader, tables: &mut Tables) -> Read {
    for table in ["SEOCOMPOTX", "SEOSUBCOTX"] {
        let own = tables.texts(reader, table);
        reader.component_texts(own.iter().map(|row| (row.value("CMPNAME"), row.value("DESCRIPT"))));
    }
    if ["SOTR_USE", "SOTR_USEU"].iter().any(|table| !tables.rows(table).is_empty()) {
        reader.object.omit(lost::OTR_TEXTS);
    }
    reader.take("fingerprint.json");
    let is_part = |part: &str| part.as_bytes().get(4) == Some(&b' ') && !code::is_source(part);
    for (part, input) in reader.take_all(is_part) {
        match part.split(' ').next().unwrap_or_default() {
            "dynp" if part.ends_with(".abap") => {}
            "dynp" => {
                if !Tables::read(&input)?
                    .rows("D020S")
                    .iter()
                    .all(|row| abapgit::is_selection_screen(&row.code("TYPE")))
                {
                    reader.object.omit(lost::SCREENS);
                }
            }
            "cuad" => reader.object.omit(lost::GUI),
            "docu" => reader.object.omit(lost::LONG_TEXTS),
            "vari" | "varx" => reader.object.omit(lost::VARIANTS),
            other => reader.object.omit(&format!("unfamiliar part {}", other.to_ascii_uppercase())),
        }
    }
    Ok(())
}
