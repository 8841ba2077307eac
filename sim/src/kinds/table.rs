//! Tables, structures and appends.

use std::collections::BTreeSet;

use super::settings::SETTINGS;
use super::{Family, Kind, Rules, data_element, index, template_property};
use crate::Profile;
use crate::ddl::table::{Definition, Field, Typing, annotation, parse};
use crate::ddl::tokens::unquoted;
use crate::resolve::{Facts, Problem, Scope, Want};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object, Origin, bare_head};
use crate::system::repository::Facet;
use crate::wire::{Answer, Reply};
use crate::xml::Element;

/// The base of an append. The underscore keeps it out of the served head.
const BASE: &str = "_base";
const LABEL: &str = "EndUserText.label";
const CATEGORIES: [&str; 5] =
    ["#NOT_CLASSIFIED", "#NOT_EXTENSIBLE", "#EXTENSIBLE_CHARACTER", "#EXTENSIBLE_CHARACTER_NUMERIC", "#EXTENSIBLE_ANY"];

/// The annotation of the enhancement category and the restricted kind of maintenance, on 7.58 and on 7.52.
const DIALECTS: [(&str, &str); 2] =
    [("AbapCatalog.enhancement.category", "#RESTRICTED"), ("AbapCatalog.enhancementCategory", "#LIMITED")];

pub static TABLE: Kind = Kind {
    adt_type: "TABL/DT",
    label: "Table",
    collection: "ddic/tables",
    root: "blue:blueSource",
    media: ["application/vnd.sap.adt.tables.v2+xml"; 3],
    family: Family::Dictionary,
    name_limit: 16,
    rules: &Table,
    ..Kind::USUAL
};

pub static STRUCTURE: Kind = Kind {
    adt_type: "TABL/DS",
    label: "Structure",
    collection: "ddic/structures",
    root: "blue:blueSource",
    media: ["application/vnd.sap.adt.structures.v2+xml"; 3],
    family: Family::Dictionary,
    rules: &Table,
    ..Kind::USUAL
};

struct Table;

fn is_table(object: &Object) -> bool {
    object.adt_type == TABLE.adt_type
}

fn dialect(system: &System) -> (&'static str, &'static str) {
    DIALECTS[usize::from(system.is(Profile::Nw752) || system.config.switches.structures_defined_as_type)]
}

fn keyword(system: &System, object: &Object) -> &'static str {
    match is_table(object) {
        true => "table",
        false if system.config.switches.structures_defined_as_type => "type",
        false => "structure",
    }
}

/// The newest definition of a transparent table, unless it is SAP's or a stub.
pub fn definition(system: &System, name: &str) -> Option<Definition> {
    let table = system.repository.get(&TABLE.uri(None, name)).filter(|table| table.origin != Origin::Stub)?;
    parse(&table.newest(MAIN)?.content.text)
}

/// The definition in this release's dialect, or `None` if the release would not take it.
fn accepted(system: &System, object: &Object, source: &str) -> Option<Definition> {
    let (mut definition, (category, restricted)) = (parse(source)?, dialect(system));
    for (name, value) in definition.annotations.iter_mut().filter(|_| system.config.switches.either_dialect) {
        if DIALECTS.iter().any(|(known, _)| known.eq_ignore_ascii_case(name)) {
            category.clone_into(name);
        } else if DIALECTS.iter().any(|(_, known)| known == value) {
            restricted.clone_into(value);
        }
    }
    let value = |name| annotation(&definition.annotations, name);
    let maintenance = value("AbapCatalog.dataMaintenance");
    let header = CATEGORIES.contains(&value(category)?)
        && maintenance.is_none_or(|value| [restricted, "#ALLOWED", "#NOT_ALLOWED", "#DISPLAY"].contains(&value))
        && (!is_table(object)
            || (value("AbapCatalog.tableCategory").is_some() && value("AbapCatalog.deliveryClass").is_some()));
    let shape = match (&definition.base, object.head().get(BASE)) {
        (Some(base), Some(created_for)) => base.eq_ignore_ascii_case(created_for),
        // A seeded append was made without a shell.
        (Some(_), None) => object.origin != Origin::Shell,
        (None, base) => base.is_none() && definition.keyword == keyword(system, object),
    };
    let mut names = BTreeSet::new();
    let mut own =
        definition.fields.iter().filter(|field| !field.name.is_empty() && !matches!(field.typing, Typing::Extension));
    let distinct = own.all(|field| field.name.trim_matches('"').len() <= 30 && names.insert(&field.name));
    (header && shape && distinct && definition.name.eq_ignore_ascii_case(&object.name)).then_some(definition)
}

fn refer(facts: &mut Facts, field: &Field, typing: &Typing) {
    match typing {
        Typing::Named(name) => facts.refer(&name.to_uppercase(), Want::Type, None, field.position),
        Typing::Include(name, _) => facts.refer(&name.to_uppercase(), Want::Structure, None, field.position),
        Typing::Reference(target) => refer(facts, field, target),
        Typing::BuiltIn(..) | Typing::Extension => {}
    }
}

/// An amount needs a currency field and a quantity a unit field, each under its own annotation.
fn missing_reference_field(system: &System, field: &Field) -> Option<Problem> {
    let data_type = match &field.typing {
        Typing::BuiltIn(name, _) => name,
        Typing::Named(name) => data_element::built_in_type(system, name)?,
        _ => return None,
    };
    let needed = match data_type {
        "CURR" => "Semantics.amount.currencyCode",
        "QUAN" => "Semantics.quantity.unitOfMeasure",
        _ => return None,
    };
    let text = format!("Field {} needs the annotation {needed}", field.name.to_uppercase());
    annotation(&field.annotations, needed).is_none().then_some(Problem { position: field.position, text })
}

impl Rules for Table {
    fn accept_shell(&self, _: &System, _: &mut Object, shell: &Element) -> Answer<Element> {
        let head = bare_head(shell.value(DESCRIPTION));
        Ok(template_property(shell, "base_structure").into_iter().fold(head, |head, base| head.attr(BASE, base)))
    }

    fn skeleton(&self, system: &System, object: &Object) -> Vec<(&'static str, String)> {
        let ((category, restricted), name) = (dialect(system), object.name.to_lowercase());
        let header =
            format!("@{LABEL} : '{}'\n@{category} : #NOT_EXTENSIBLE\n", object.description().replace('\'', "''"));
        let placeholder = "{\n\n  component_to_be_changed : abap.string(0);\n\n}";
        let rest = match object.head().get(BASE) {
            Some(base) => format!("extend type {} with {name} {placeholder}", base.to_lowercase()),
            None if is_table(object) => format!(
                "@AbapCatalog.tableCategory : #TRANSPARENT\n@AbapCatalog.deliveryClass : #A\n\
                 @AbapCatalog.dataMaintenance : {restricted}\n\
                 define table {name} {{\n\n  key client : abap.clnt not null;\n\n}}"
            ),
            None => format!("define {} {name} {placeholder}", keyword(system, object)),
        };
        vec![(MAIN, header + &rest)]
    }

    fn accept_source(&self, system: &System, object: &Object, _: &str, source: &str) -> Answer<String> {
        let indent = if system.config.switches.relayout { "    " } else { "  " };
        accepted(system, object, source).map(|definition| definition.generate(indent)).ok_or_else(|| {
            let message = "Can't save due to errors in source; execute check for details";
            Reply::keyed(400, "ExceptionResourceAlreadyExists", message, "SBD_MESSAGES/007", &[])
        })
    }

    fn analyse(&self, source: &str) -> Facts {
        let (mut facts, definition) = (Facts::default(), parse(source).unwrap_or_default());
        facts.refer(&definition.base.unwrap_or_default().to_uppercase(), Want::Structure, None, (1, 0));
        if definition.keyword == "table" && !definition.fields.first().is_some_and(|field| field.key) {
            facts.complain((1, 0), "A table must begin with a key field");
        }
        for field in &definition.fields {
            refer(&mut facts, field, &field.typing);
            for clause in &field.clauses {
                let want = if clause.is_foreign_key() { Want::Table } else { Want::SearchHelp };
                facts.refer(&clause.target.to_uppercase(), want, None, field.position);
                if clause.is_foreign_key() && matches!(field.typing, Typing::BuiltIn(..)) {
                    facts.complain(field.position, "A foreign key field must be typed by a data element");
                }
            }
        }
        facts
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        let definition = scope.content(object, MAIN).and_then(|main| parse(&main.text)).unwrap_or_default();
        let fields = definition.fields.iter().filter_map(|field| missing_reference_field(scope.system, field));
        let empty = scope.system.repository.find(Facet::Parent, &object.uri).filter(|part| index::is_empty_shell(part));
        let indexes = empty.map(|index| Problem::general(format!("Index {} has no fields", index.name)));
        scope.check(object, &[]).into_iter().chain(fields.chain(indexes).map(|problem| (MAIN, problem))).collect()
    }

    fn activated_along(&self, object: &Object) -> Option<String> {
        is_table(object).then(|| SETTINGS.uri(None, &object.name))
    }

    /// The label in the source is the description.
    fn activating(&self, _: &System, object: &mut Object) {
        let Some(main) = object.newest(MAIN).cloned() else { return };
        if let Some(label) = annotation(&parse(&main.content.text).unwrap_or_default().annotations, LABEL) {
            object.save_head(object.head().clone().attr(DESCRIPTION, unquoted(label)), &main.stamp);
        }
    }

    fn created(&self, system: &mut System, object: &Object) {
        if is_table(object) {
            system.install_part(&SETTINGS, &object.name, object);
        }
    }
}
