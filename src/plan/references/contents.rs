//! Chooses the scanner for each part, and reads the references of structured content.

use super::Strength::{Doubtful, Exists, Hard};
use super::collector::Collector;
use super::names::Space;
use super::{abap, cds, documents};
use crate::model::ddic::{DataType, ForeignKey, Member, Table, ValueHelp};
use crate::model::{Content, Form, Function, Kind, Object, Typing};

/// Returns whether the object is the behaviour definition of a projection.
pub(super) fn scan<'a>(object: &'a Object, found: &mut Collector<'a>) -> bool {
    if let Form::Append { base } = &object.form {
        found.add(base, if object.key.kind == Kind::BDEF { Space::Behaviour } else { Space::Type }, Hard, 0);
    }
    let mut projects = false;
    for part in object.parts.values() {
        found.file = part.file.as_deref().unwrap_or(&object.file);
        match &part.content {
            Content::Source(text) => match object.key.kind {
                kind if is_abap(kind) => abap::scan(text, 1, found),
                Kind::BDEF => projects = cds::scan_behaviour(text, found),
                Kind::XSLT => documents::scan_transformation(text, found),
                _ => cds::scan(text, found),
            },
            Content::Function(module) => function(module, found),
            Content::Json(value) => documents::scan_json(value, found),
            Content::Domain(domain) => {
                found.add(&domain.value_table, Space::Type, Exists, 0);
                for direction in ["INPUT", "OUTPUT"].into_iter().filter(|_| !domain.conversion_exit.is_empty()) {
                    found.add(
                        &format!("CONVERSION_EXIT_{}_{direction}", domain.conversion_exit),
                        Space::Function,
                        Hard,
                        0,
                    );
                }
            }
            Content::DataElement(element) => {
                data_type(&element.data_type, Space::Domain, found);
                found.add(&element.search_help, Space::SearchHelp, Hard, 0);
            }
            Content::Table(definition) => table(definition, found),
            Content::TableType(table_type) => {
                data_type(&table_type.row, Space::Type, found);
                table_type.range.iter().for_each(|row| found.add(row, Space::Type, Hard, 0));
            }
            Content::LockObject(lock) => {
                for locked in std::iter::once(&lock.primary).chain(&lock.secondary) {
                    found.add(&locked.name, Space::Type, Hard, 0);
                }
            }
            Content::Binding(binding) => {
                binding.services.iter().for_each(|service| found.add(&service.definition, Space::Service, Hard, 0));
            }
            _ => {}
        }
    }
    projects
}

pub(in crate::plan) fn is_abap(kind: Kind) -> bool {
    matches!(kind, Kind::CLAS | Kind::INTF | Kind::PROG | Kind::FUGR | Kind::TYPE)
}

fn function(module: &Function, found: &mut Collector) {
    // A signature can name only global types, so that every typing reads as a TYPE clause.
    for parameter in module.signature.parameters() {
        if let Typing::Type(name) | Typing::Like(name) = &parameter.typing {
            abap::scan(&format!("DATA {} TYPE {name} VALUE {}", parameter.name, parameter.default), 0, found);
        }
    }
    abap::scan(&format!("RAISING {}", module.signature.raising.join(" ")), 0, found);
    abap::scan(&module.body, module.body_line.0, found);
}

fn data_type(data_type: &DataType, named: Space, found: &mut Collector) {
    match data_type {
        DataType::Named(name) => found.add(name, named, Hard, 0),
        DataType::RefToNamed(name) | DataType::RefToClass(name) => found.add(name, Space::Type, Exists, 0),
        DataType::BuiltIn(_) | DataType::RefToBuiltIn(_) => {}
    }
}

fn table(table: &Table, found: &mut Collector) {
    for member in &table.members {
        match member {
            Member::Field(field) => {
                data_type(&field.data_type, Space::Type, found);
                field.unit.iter().for_each(|unit| found.add(&unit.table, Space::Type, Hard, 0));
                input_checks(field.foreign_key.as_ref(), field.value_help.as_ref(), found);
            }
            Member::Include(include) => {
                found.add(&include.name, Space::Type, Hard, 0);
                for field in &include.extensions {
                    input_checks(field.foreign_key.as_ref(), field.value_help.as_ref(), found);
                }
            }
        }
    }
}

fn input_checks(key: Option<&ForeignKey>, help: Option<&ValueHelp>, found: &mut Collector) {
    if let Some(key) = key {
        found.add(&key.check_table, Space::Type, Hard, 0);
        found.add(&key.message_class, Space::Messages, Doubtful, 0);
    }
    if let Some(help) = help {
        found.add(&help.name, Space::SearchHelp, Hard, 0);
    }
}
