//! Function groups: their includes and modules.

use super::{Mapped, Row};
use crate::format::Read;
use crate::format::input::Input;
use crate::format::reader::{Reader, lost};
use crate::model::{
    Content, Function, FunctionFlags, Parameter, PartId, PartName, RfcScope, Signature, Typing, Unit, UpdateKind,
    group_include_prefix, split_namespace,
};
use crate::xml::Element;

/// Whether a group is a generated table maintenance dialog, which is then marked as unsupported.
pub(in crate::format) fn refuse_table_maintenance(
    reader: &mut Reader,
    mut modules: impl Iterator<Item = String>,
) -> bool {
    let found =
        modules.any(|name| ["TABLEFRAME_", "VIEWFRAME_"].iter().any(|mark| split_namespace(&name).1.starts_with(mark)));
    if found {
        reader.unsupported("a table maintenance dialog is useless without its screens, which ADT cannot write");
    }
    found
}

/// Whether an include is one that SAP writes itself: the list of modules, or the frame of one.
pub(in crate::format) fn is_generated(group: &str, include: &str) -> bool {
    matches!(suffix(group, include).map(str::as_bytes), Some(b"UXX" | [b'U' | b'V' | b'$', b'0'..=b'9', b'0'..=b'9']))
}

fn suffix<'a>(group: &str, include: &'a str) -> Option<&'a str> {
    include.strip_prefix(&group_include_prefix(group))
}

pub(in crate::format) fn include(reader: &mut Reader, name: &str, description: &str, input: Input) -> Read {
    if suffix(&reader.object.key.name, name).is_none_or(str::is_empty) {
        reader.object.omit(&format!("include {name}, whose name is not of this group"));
        return Ok(());
    }
    let id = |part| PartId { unit: Unit::Include(name.to_owned()), name: part };
    reader.describe_part(id(PartName::Description), description);
    reader.source(id(PartName::Source), input)
}

/// Refuses a group whose main program needs the top include that SAP makes, when no file holds that include.
pub(in crate::format) fn require_top(reader: &Reader) -> Read {
    let top = group_include_prefix(&reader.object.key.name) + "TOP";
    let main = reader.object.content(&PartId::SOURCE).map(|main| main.render().to_ascii_uppercase());
    let is_needed = main.is_some_and(|main| main.lines().any(|line| !line.starts_with('*') && line.contains(&top)));
    if is_needed
        && reader.object.content(&PartId { unit: Unit::Include(top.clone()), name: PartName::Source }).is_none()
    {
        return Err(reader.missing(&format!("of the include {top}")));
    }
    Ok(())
}

/// Adds a module from its row of `FUNCTIONS` and its source.
pub(in crate::format) fn module(reader: &mut Reader, row: &Element, input: Input) -> Read {
    let (flags, signature) = flags(row)
        .and_then(|flags| Ok((flags, signature(row)?)))
        .map_err(|error| reader.error(error.line, error.message))?;
    let name = row.code("FUNCNAME");
    let function = Function::with_signature(&reader.text(&input)?, signature)
        .map_err(|error| input.error(error.line, error.message))?;
    if function.name != name {
        let message =
            format!("this is the file of {name}, but its FUNCTION statement names {}; make them agree", function.name);
        return Err(input.error(1, message));
    }
    if row.rows("DOCUMENTATION").iter().any(|row| !row.value("STEXT").is_empty()) {
        reader.object.omit(lost::PARAMETER_TEXTS);
    }
    let id = |part| PartId { unit: Unit::Module(name.clone()), name: part };
    reader.describe_part(id(PartName::Description), row.value("SHORT_TEXT"));
    reader.set(id(PartName::Properties), Content::FunctionFlags(Box::new(flags)));
    reader.set_from(id(PartName::Source), Content::Function(Box::new(function)), input);
    Ok(())
}

fn flags(row: &Element) -> Mapped<FunctionFlags> {
    Ok(FunctionFlags {
        remote: !row.value("REMOTE_CALL").is_empty(),
        update: row.choice("UPDATE_TASK", UpdateKind::parse)?,
        rfc_scope: row.choice("RFCSCOPE", RfcScope::parse)?,
        fast_serialization: (row.value("RFCVERS").trim_start_matches('0') == "1").then_some(true),
        basxml: row.flag("REMOTE_BASXML"),
        global: row.flag("GLOBAL_FLAG"),
    })
}

fn signature(row: &Element) -> Mapped<Signature> {
    let list = |name| row.rows(name).iter().map(parameter).collect::<Mapped<_>>();
    let exception = |row: &Element| {
        row.name("EXCEPTION").map(|name| if row.flag("IS_RESUMABLE") { format!("RESUMABLE({name})") } else { name })
    };
    let exceptions = row.rows("EXCEPTION").iter().map(exception).collect::<Mapped<_>>()?;
    let (exceptions, raising) =
        if row.flag("EXCEPTION_CLASSES") { (Vec::new(), exceptions) } else { (exceptions, Vec::new()) };
    Ok(Signature {
        importing: list("IMPORT")?,
        exporting: list("EXPORT")?,
        changing: list("CHANGING")?,
        tables: list("TABLES")?,
        exceptions,
        raising,
    })
}

fn parameter(row: &Element) -> Mapped<Parameter> {
    let like = ["DBFIELD", "DBSTRUCT"].map(|field| row.code(field)).into_iter().find(|name| !name.is_empty());
    let typing = match (row.code("TYP"), like) {
        (name, None) if name.is_empty() => Typing::Untyped,
        (name, Some(like)) if name.is_empty() => Typing::Like(like),
        (name, _) if row.flag("REF_CLASS") && !name.starts_with("REF TO ") => Typing::Type(format!("REF TO {name}")),
        (name, _) if row.flag("LINE_OF") && !name.starts_with("LINE OF ") => Typing::Type(format!("LINE OF {name}")),
        (name, _) => Typing::Type(name),
    };
    Ok(Parameter {
        name: row.name("PARAMETER")?,
        by_value: !row.flag("REFERENCE"),
        typing,
        default: row.value("DEFAULT").to_owned(),
        optional: row.flag("OPTIONAL"),
    })
}
