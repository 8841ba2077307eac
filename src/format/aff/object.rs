//! One object in AFF, whether in a tree of its own or inside an abapGit repository.

use serde_json::Value;

use super::dictionary;
use super::json::As::{Flag, Text, Word};
use super::json::{Document, Mapping};
use crate::format::input::Input;
use crate::format::reader::{Reader, lost};
use crate::format::rows::{self, Row, block, field, function, texts};
use crate::format::{Read, kinds, language, names};
use crate::model::ddic::Table;
use crate::model::{Content, Form, Kind, PartId, PartName, Storage, Texts, group_program};

const PROGRAM: &[Mapping] = &[
    ("SUBC", "generalInformation/programType", Word("executableProgram=1 include=I modulePool=M subroutinePool=S")),
    ("SECU", "generalInformation/authorizationGroup", Text),
    ("LDBNAME", "logicalDatabase/name", Text),
];

const PACKAGE: &[Mapping] = &[
    ("MAINPACK", "generalInformation/type", Word("development= main=X structure=S")),
    ("COMPONENT", "generalInformation/applicationComponent", Text),
];

const MODULE: &[Mapping] = &[
    ("SHORT_TEXT", "header/description", Text),
    ("GLOBAL_FLAG", "global", Flag),
    ("REMOTE_BASXML", "rfcProperties/basxmlEnabled", Flag),
    ("RFCVERS", "rfcProperties/rfcVersion", Word("any= fastSerializationRequired=1")),
    (
        "RFCSCOPE",
        "rfcProperties/rfcScope",
        Word("notClassified= fromSameClientAndUser=I fromSameSystem=C fromAnySystem=E"),
    ),
];

const UPDATE_KINDS: &str = "startImmediately=1 startDelayed=2 startImmediatelyNoRestart=3 collectiveRun=5";

pub(in crate::format) fn read(reader: &mut Reader) -> Read {
    let kind = reader.object.key.kind;
    let Some(input) = reader.metadata(&["json"])? else { return Ok(()) };
    let Some(storage) = kind.storage() else {
        reader.object.support = kinds::verdict(kind);
        return input.if_read(Input::json).map(drop);
    };
    let mut document = Document::read(&input)?;
    let whole = (storage == Storage::Json).then(|| document.value.clone());
    reader.state_language(&document.text("header/originalLanguage")?);
    reader.state_version(
        &document.get("header/abapLanguageVersion", Word("unstated= standard keyUser cloudDevelopment"))?,
    );
    if !reader.take_all(|part| part.ends_with("docu.json")).is_empty() {
        reader.object.omit(lost::LONG_TEXTS);
    }
    if let Some(whole) = whole {
        reader.set(PartId::SOURCE, Content::Json(Box::new(whole)));
        return Ok(());
    }
    let description = document.text("header/description")?;
    if kind == Kind::TABL {
        table(reader, &description)?;
    } else {
        reader.describe(&description);
        content(reader, &mut document)?;
    }
    document.finish(reader);
    Ok(())
}

fn content(reader: &mut Reader, document: &mut Document) -> Read {
    let blocks = match reader.object.key.kind {
        Kind::DEVC => {
            // Where a package is and how it is transported is for the folders and the target system to say.
            for path in [
                "superPackage",
                "softwareComponent",
                "transportLayer",
                "supportsRecordChanges",
                "defaultAbapLanguageVersion",
            ] {
                document.skip(&format!("generalInformation/{path}"));
            }
            let accesses =
                document.rows("useAccesses", &[("NAME", "packageInterface", Text), ("", "severity", Text)])?;
            vec![document.row("DEVC", "", PACKAGE)?, block("PERMISSION", accesses)]
        }
        Kind::PROG => {
            for path in ["programStatus", "fixPointArithmetic", "editLocked", "application"] {
                document.skip(&format!("generalInformation/{path}"));
            }
            vec![document.row("PROGDIR", "", PROGRAM)?]
        }
        Kind::CLAS => vec![document.row("VSEOCLASS", "", &[("MSG_ID", "messageClass", Text)])?],
        Kind::DOMA => dictionary::domain(document)?,
        Kind::DTEL => dictionary::data_element(document)?,
        Kind::ENQU => dictionary::lock_object(document)?,
        Kind::MSAG => dictionary::messages(document, &reader.object.key.name)?,
        Kind::SRVB => dictionary::binding(document)?,
        Kind::TTYP => {
            reader.unsupported("AFF defines no format for table types");
            return Ok(());
        }
        _ => Vec::new(),
    };
    rows::read(reader, &block("values", blocks))?;
    sources(reader, document)
}

fn sources(reader: &mut Reader, document: &mut Document) -> Read {
    // SAP derives these from the source.
    document.skip("category proxy fixPointArithmetic status sourceOrigin sourceType parentName");
    document
        .skip("generalInformation/sourceOrigin generalInformation/sourceType generalInformation/transformationType");
    match reader.object.key.kind {
        Kind::DEVC | Kind::DOMA | Kind::DTEL | Kind::ENQU | Kind::MSAG | Kind::SRVB => return Ok(()),
        Kind::CLAS => reader.class_sources()?,
        Kind::INTF | Kind::PROG | Kind::TYPE => reader.main_source(&["abap"])?,
        Kind::FUGR => function_group(reader)?,
        Kind::XSLT => reader.main_source(&["xml"])?,
        Kind::BDEF => {
            reader.main_source(&["abdl"])?;
            // The schema misspells the key.
            let base =
                document.text("extendedBehaviorDefintion/name")? + &document.text("extendedBehaviorDefinition/name")?;
            if !base.trim().is_empty() {
                reader.object.form = Form::Append { base: base.trim().to_ascii_uppercase() };
            }
        }
        _ => reader.main_source(&["acds"])?,
    }
    let descriptions = document.take("descriptions");
    reader.component_texts(described(&descriptions));
    if matches!(reader.object.key.kind, Kind::CLAS | Kind::PROG | Kind::FUGR) { text_pool(reader) } else { Ok(()) }
}

/// Every name with a description, at any depth.
fn described(value: &Value) -> Vec<(&str, &str)> {
    let text = |key| value.get(key).and_then(Value::as_str);
    let below: Vec<_> = match value {
        Value::Object(fields) => fields.values().flat_map(described).collect(),
        Value::Array(items) => items.iter().flat_map(described).collect(),
        _ => Vec::new(),
    };
    text("name").zip(text("description")).into_iter().chain(below).collect()
}

fn text_pool(reader: &mut Reader) -> Read {
    for (stem, name) in
        [("texts.", PartName::Symbols), ("selections.", PartName::Selections), ("headings.", PartName::Headings)]
    {
        let language_of = |part: &str| language::code(part.strip_prefix(stem)?.strip_suffix(".properties")?);
        let files = reader.take_all(|part| language_of(part).is_some());
        let is_own = |(part, _): &(String, Input)| language_of(part).is_some_and(|code| reader.is_own_language(&code));
        let (own, foreign): (Vec<_>, Vec<_>) = files.into_iter().partition(is_own);
        if !foreign.is_empty() || own.len() > 1 {
            reader.object.omit(lost::TRANSLATIONS);
        }
        // `en` before `en-GB`.
        if let Some((_, input)) = own.into_iter().min_by_key(|(part, _)| part.len()) {
            let pool = Texts::parse(&reader.text(&input)?).map_err(|error| input.error(error.line, error.message))?;
            if reader.object.form != Form::Include {
                texts::add(reader, name, pool, Some(input.path));
            }
        }
    }
    Ok(())
}

fn table(reader: &mut Reader, description: &str) -> Read {
    let input = reader.require(&["ddic"])?;
    let mut table = Table::parse(&reader.text(&input)?).map_err(|error| input.error(error.line, error.message))?;
    if table.name != reader.object.key.name {
        let message =
            format!("this is the file of {}, but it defines {}; make them agree", reader.object.key, table.name);
        return Err(input.error(1, message));
    }
    if table.description.is_empty() {
        description.trim().clone_into(&mut table.description);
    }
    reader.object.form = table.form.clone();
    reader.set_from(PartId::SOURCE, Content::Table(Box::new(table)), input);
    if reader.object.form == Form::Plain
        && let Some(input) = reader.take("settings.json")
    {
        let mut document = Document::read(&input)?;
        document.skip("generalInformation/translation");
        let values = block("values", [document.row("DD09L", "", dictionary::SETTINGS)?]);
        rows::settings(reader, &values).map_err(|error| input.error(1, error.message))?;
        document.finish(reader);
    }
    Ok(())
}

fn function_group(reader: &mut Reader) -> Read {
    let group = reader.object.key.name.clone();
    let main = group_program(&group);
    let modules = reader.take_all(|part| part.ends_with(".func.json"));
    let name_in = |part: &str| names::unescape(part.split('.').next().unwrap_or_default()).to_ascii_uppercase();
    if function::refuse_table_maintenance(reader, modules.iter().map(|(part, _)| name_in(part))) {
        return Ok(());
    }
    reader.main_source(&[&format!("{main}.reps.abap")])?;
    for (part, input) in reader.take_all(|part| part.ends_with(".reps.json")) {
        let (name, mut document) = (name_in(&part), Document::read(&input)?);
        let description = document.text("header/description")?;
        document.skip("includeType editLocked");
        document.finish(reader);
        if function::is_generated(&group, &name) {
            reader.take(&format!("{name}.reps.abap"));
        } else if name != main {
            let source = reader.require(&[&format!("{name}.reps.abap")])?;
            function::include(reader, &name, &description, source)?;
        }
    }
    for (part, input) in modules {
        let (name, mut document) = (name_in(&part), Document::read(&input)?);
        let processing = document.get("processingType", Word("normal rfc update"))?;
        let update = document.get("updateProperties/updateTaskKind", Word(UPDATE_KINDS))?;
        let texts = [("", "name", Text), ("STEXT", "description", Text)];
        let documentation = [document.rows("parameters", &texts)?, document.rows("exceptions", &texts)?].concat();
        let row = document.row("item", "", MODULE)?.with_children([
            field("FUNCNAME", &name),
            field("REMOTE_CALL", if processing == "rfc" { "R" } else { "" }),
            field("UPDATE_TASK", if processing == "update" { &update } else { "" }),
            block("DOCUMENTATION", documentation),
        ]);
        document.skip(
            "exceptionClasses includeNumber notExecutable editLocked releaseState releaseDate application client",
        );
        document.finish(reader);
        let source = reader.require(&[&format!("{}.func.abap", row.value("FUNCNAME"))])?;
        function::module(reader, &row, source)?;
    }
    Ok(())
}
