//! ABAP as gCTS stores it, one file for each stored include, put together as ADT takes it.

use super::tables::Tables;
use crate::format::Read;
use crate::format::input::Input;
use crate::format::reader::Reader;
use crate::format::rows::{Keyed, Row, block, field, function, in_order, texts};
use crate::model::{Content, PartId, PartName, group_program};
use crate::xml::Element;

const CLASS_INCLUDES: [(&str, PartName); 4] = [
    ("CCDEF", PartName::Definitions),
    ("CCIMP", PartName::Implementations),
    ("CCMAC", PartName::Macros),
    ("CCAU", PartName::TestClasses),
];

/// A stored selection text begins with this many characters of flags.
const SELECTION_FLAGS: usize = 8;

/// Whether a file holds code that belongs in an object's sources, so that leaving it over is a fault.
pub(super) fn is_source(part: &str) -> bool {
    ["cinc ", "cpri ", "cpro ", "cpub ", "func ", "meth ", "reps "].iter().any(|start| part.starts_with(start))
}

pub(super) fn require(reader: &mut Reader, part: &str, name: &str) -> Read<Input> {
    let file = format!("{part} {name}.abap");
    reader.take(&file).ok_or_else(|| reader.missing(&file.replace('/', "%2F").replace('~', "%7E")))
}

/// The name of one of the includes of a class, an interface or a behaviour definition.
fn pooled(name: &str, suffix: &str) -> String {
    format!("{name:=<30}{suffix}")
}

/// For the types whose whole source is one include. Their other includes are generated.
pub(super) fn pooled_source(reader: &mut Reader, suffix: &str) -> Read {
    let input = require(reader, "REPS", &pooled(&reader.object.key.name, suffix))?;
    reader.take_all(|part| part.starts_with("reps "));
    reader.source(PartId::SOURCE, input)
}

pub(super) fn class(reader: &mut Reader, tables: &Tables) -> Read {
    let name = reader.object.key.name.clone();
    let mut pieces = Vec::new();
    for section in ["CPUB", "CPRO", "CPRI"] {
        let input = require(reader, section, &name)?;
        pieces.push(reader.text(&input)?);
    }
    pieces.push(format!("ENDCLASS.\n\nCLASS {name} IMPLEMENTATION."));
    let listed = tables.rows("TMDIR").iter().map(|row| row.code("METHODNAME")).filter(|method| !method.is_empty());
    if let Some(method) = listed.into_iter().find(|method| !reader.has(&format!("meth {method}.abap"))) {
        return require(reader, "METH", &method).map(drop);
    }
    // By name, as SAP itself orders them.
    let mut methods = reader.take_all(|part| part.starts_with("meth ") && part.ends_with(".abap"));
    methods.sort_by_cached_key(|(part, _)| part.trim_end_matches(".abap").to_ascii_uppercase());
    for (_, input) in methods {
        pieces.push(format!("\n{}", reader.text(&input)?));
    }
    pieces.push("ENDCLASS.".into());
    let pieces: Vec<_> = pieces.iter().map(|piece| piece.trim_ascii_end()).filter(|piece| !piece.is_empty()).collect();
    reader.set(PartId::SOURCE, Content::source(&pieces.join("\n")));

    for (suffix, part) in CLASS_INCLUDES {
        if let Some(input) = reader.take(&format!("cinc {}.abap", pooled(&name, suffix))) {
            reader.source(PartId::main(part), input)?;
        }
    }
    if let Some(input) = reader.take(&format!("reps {}.abap", pooled(&name, "CL")))
        && !Content::source(&input.text()?).is_blank()
    {
        reader.object.omit("local types of an old-style class");
    }
    reader.take_all(|part| part.starts_with("clsd ") || part.starts_with("reps "));
    Ok(())
}

/// A program's pool as abapGit's block. A class's is named after its main program.
pub(super) fn text_pool(reader: &mut Reader, program: &str) -> Read<Element> {
    let files = [program.to_owned(), pooled(program, "CP")]
        .map(|name| ["json", "xml"].map(|extension| format!("rept {name}.asx.{extension}")));
    let files: Vec<_> = files.iter().flatten().map(String::as_str).collect();
    let mut tables = reader.take_any(&files)?.map(|input| Tables::read(&input)).transpose()?.unwrap_or_default();
    let split = |row: Element| {
        if row.code("ID") != "S" {
            return row;
        }
        let stored = row.text_at("ENTRY");
        let (flags, text) =
            stored.split_at(stored.char_indices().nth(SELECTION_FLAGS).map_or(stored.len(), |(at, _)| at));
        block("item", [field("ID", "S"), field("KEY", row.value("KEY")), field("SPLIT", flags), field("ENTRY", text)])
    };
    Ok(block("TPOOL", tables.texts(reader, "TEXTPOOLT").into_iter().map(split)))
}

pub(super) fn function_group(reader: &mut Reader, tables: &mut Tables) -> Read {
    let (titles, parameter_texts) = (tables.texts(reader, "TFTIT"), tables.texts(reader, "FUNCT"));
    let modules = tables.rows("TFDIR");
    if function::refuse_table_maintenance(reader, modules.iter().map(|row| row.code("FUNCNAME"))) {
        return Ok(());
    }
    let group = reader.object.key.name.clone();
    let main = group_program(&group);
    let input = require(reader, "REPS", &main)?;
    reader.source(PartId::SOURCE, input)?;
    let pool = text_pool(reader, &main)?;
    texts::pool(reader, &pool.children).map_err(|error| reader.error(1, error.message))?;

    let mut includes = std::collections::BTreeSet::new();
    for row in tables.rows("TRDIR") {
        match row.code("NAME") {
            name if name == main => reader.state_version(row.value("UCCHECK")),
            name => drop(includes.insert(name)),
        }
    }
    includes.extend(
        reader.parts().filter_map(|part| Some(part.strip_prefix("reps ")?.strip_suffix(".abap")?.to_ascii_uppercase())),
    );
    for name in includes {
        let pool = text_pool(reader, &name)?;
        if function::is_generated(&group, &name) {
            reader.take(&format!("reps {name}.abap"));
        } else {
            let input = require(reader, "REPS", &name)?;
            function::include(reader, &name, texts::title(&pool.children), input)?;
        }
    }

    let [mut titles, mut parameter_texts, mut attributes] =
        [&titles, &parameter_texts, tables.rows("ENLFDIR")].map(|rows: &[Element]| Keyed::new(rows, "FUNCNAME"));
    let mut parameters = Keyed::new(in_order(tables.rows("FUPARAREF"), "PPOSITION"), "FUNCNAME");
    for row in modules {
        let name = row.code("FUNCNAME");
        let (attributes, titles) = (attributes.take(&name), titles.take(&name));
        let of = |rows: &[&Element], column| rows.first().map_or("", |row| row.value(column)).to_owned();
        let mode = row.code("FMODE");
        let module = row.clone().with_children(signature(&parameters.take(&name))).with_children([
            field("SHORT_TEXT", &of(&titles, "STEXT")),
            field("GLOBAL_FLAG", &of(&attributes, "GLOBAL")),
            field("EXCEPTION_CLASSES", &of(&attributes, "EXTEN3")),
            field("REMOTE_CALL", &mode),
            // `R` is remote-enabled, and `X` is that with basXML.
            field("REMOTE_BASXML", if mode == "X" { "X" } else { "" }),
            field("UPDATE_TASK", row.value("UTASK")),
            block("DOCUMENTATION", parameter_texts.take(&name).into_iter().cloned()),
        ]);
        let input = require(reader, "FUNC", &name)?;
        function::module(reader, &module, input)?;
    }
    // The frames that SAP generates around each module.
    reader.take_all(|part| part.starts_with("func ") && (part.ends_with(".$.abap") || part.ends_with(".v.abap")));
    Ok(())
}

/// abapGit's five lists, from the rows of `FUPARAREF`.
fn signature(rows: &[&Element]) -> [Element; 5] {
    let parameter = |row: &&Element| {
        let typing = if row.flag("TYPE") || row.flag("REF_CLASS") { "TYP" } else { "DBFIELD" };
        (*row).clone().with_children([
            field(typing, row.value("STRUCTURE")),
            field("DEFAULT", row.value("DEFAULTVAL")),
            field("EXCEPTION", row.value("PARAMETER")),
        ])
    };
    [("IMPORT", "I"), ("EXPORT", "E"), ("CHANGING", "C"), ("TABLES", "T"), ("EXCEPTION", "X")]
        .map(|(name, code)| block(name, rows.iter().filter(|row| row.code("PARAMTYPE") == code).map(parameter)))
}
