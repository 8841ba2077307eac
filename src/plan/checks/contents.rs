//! The limits of descriptions and structured content.

use std::collections::HashSet;

use super::{Findings, sources};
use crate::model::Severity::{Error, Warning};
use crate::model::ddic::{DataType, LABELS, LockObject, Table};
use crate::model::{Content, Form, Kind, Object, PartId, PartName, Texts, Unit};

pub(super) fn check(object: &Object, part: &PartId, content: &Content, findings: &mut Findings) {
    match content {
        Content::Description(text) | Content::InitialDescription(text) => {
            description(object.key.kind, &part.unit, text, findings);
        }
        Content::Source(text) => sources::check(object, part, text, findings),
        Content::Function(module) => {
            sources::check_lines(&module.preamble, 1, true, findings);
            sources::check_lines(&module.body, module.body_line.0, true, findings);
        }
        Content::DataElement(element) => {
            for ((name, most), label) in LABELS.iter().zip(&element.labels) {
                findings.limit(Error, &format!("the {name} label"), label.text.trim_end(), *most as usize);
            }
        }
        Content::Domain(domain) => {
            for value in &domain.values {
                findings.limit(Warning, &format!("the text of the value {:?}", value.low), value.text.trim_end(), 60);
            }
        }
        Content::Table(definition) => table(definition, findings),
        Content::Index(index) if index.fields.is_empty() => {
            findings.error(format!("{part} has no fields, which breaks the table's activation; add one or remove it"));
        }
        Content::LockObject(lock) => lock_object(lock, findings),
        Content::Messages(messages) => {
            for (number, text) in messages.texts() {
                if number.len() > 3 || !number.bytes().all(|byte| byte.is_ascii_digit()) {
                    findings.about(Error, number, format!("{number:?} is not a message number; use 000 to 999"));
                }
                findings.limit(Error, &format!("message {number}"), text, 73);
            }
        }
        Content::Texts(texts) => text_pool(object.key.kind, part.name, texts, findings),
        Content::Binding(binding) if binding.services.is_empty() => {
            findings.error("the binding names no service definition, and SAP cannot create it without one");
        }
        _ => {}
    }
}

fn description(kind: Kind, unit: &Unit, text: &str, findings: &mut Findings) {
    let (severity, most) = match (kind, unit) {
        (_, Unit::Module(_)) => (Error, 74),
        (Kind::PROG, _) | (_, Unit::Include(_)) => (Error, 70),
        (Kind::FUGR, _) => (Error, 40),
        (Kind::DEVC | Kind::CLAS | Kind::INTF | Kind::TTYP | Kind::BDEF, _) => (Error, 60),
        _ => (Warning, 60),
    };
    let what = match unit {
        Unit::Module(name) | Unit::Include(name) => format!("the description of {name}"),
        _ => "the description".into(),
    };
    findings.limit(severity, &what, text.trim_end(), most);
}

fn table(table: &Table, findings: &mut Findings) {
    description(Kind::TABL, &Unit::Main, &table.description, findings);
    let mut names = HashSet::new();
    for field in table.fields() {
        findings.limit(Error, &format!("the field name {}", field.name), &field.name, 30);
        if !names.insert(&field.name) {
            findings.about(
                Error,
                &field.name,
                format!("the field {} is there twice; remove or rename one", field.name),
            );
        }
        if field.foreign_key.is_some() && matches!(field.data_type, DataType::BuiltIn(_)) {
            findings.about(
                Error,
                &field.name,
                format!("the field {} has a foreign key, so SAP wants a data element as its type", field.name),
            );
        }
    }
    if table.form == Form::Plain && table.members.is_empty() {
        findings.warning("the table has no fields, so SAP will not activate it");
    }
}

fn lock_object(lock: &LockObject, findings: &mut Findings) {
    if lock.primary.name.is_empty() {
        findings.error("the lock object has no primary table, and SAP cannot create it without one");
    }
    let secondary = lock.secondary.iter().filter(|table| !table.mode.is_empty());
    for table in std::iter::once(&lock.primary).chain(secondary) {
        if !["E", "S", "X"].contains(&table.mode.as_str()) {
            findings.about(
                Error,
                &table.mode,
                format!("the lock mode {:?} of {} does not activate; use E, S or X", table.mode, table.name),
            );
        }
    }
}

fn text_pool(kind: Kind, part: PartName, texts: &Texts, findings: &mut Findings) {
    if kind == Kind::CLAS && part != PartName::Symbols && !texts.entries().is_empty() {
        return findings.error(format!("a class has only text symbols; remove its {}", part.as_str()));
    }
    for (key, entry) in texts.entries() {
        match part {
            PartName::Symbols => {
                findings.limit(Error, &format!("the id of the text symbol {key}"), key, 3);
                findings.limit(Error, &format!("the text symbol {key}"), &entry.text, 255);
            }
            PartName::Selections => {
                findings.limit(Error, &format!("the name of the selection {key}"), key, 8);
                findings.limit(Error, &format!("the selection text of {key}"), &entry.text, 30);
            }
            _ if key == "listHeader" || key.starts_with("columnHeader_") => {}
            _ => findings.error(format!("{key} is not a heading; use listHeader or columnHeader_1 to columnHeader_4")),
        }
    }
}
