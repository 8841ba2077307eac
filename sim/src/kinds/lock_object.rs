//! Lock objects.

use super::dictionary::{DOCUMENT, boolean, group, in_sequence};
use super::{Kind, Rules, recent, table};
use crate::resolve::{Facts, Want};
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, bare_head};
use crate::system::view::View;
use crate::wire::{Answer, Reply};
use crate::xml::Element;

const CONTENT: &str = "enqu:content";
const TABLE: [&str; 2] = ["enqu:tableName", "enqu:lockMode"];
const PARAMETER: [&str; 4] = ["enqu:parameterWanted", "enqu:parameterName", "enqu:tableName", "enqu:fieldName"];

pub static LOCK_OBJECT: Kind = Kind {
    adt_type: "ENQU/DL",
    label: "Lock Object",
    collection: "ddic/lockobjects/sources",
    root: "enqu:lockobject",
    media: recent("application/vnd.sap.adt.lockobjects.v1+xml"),
    name_limit: 16,
    rules: &LockObject,
    ..DOCUMENT
};

struct LockObject;

fn list<'a>(content: &'a Element, name: &str) -> &'a [Element] {
    content.find(name).map_or(&[], |list| &list.children)
}

/// A parameter for each key field of the primary table that `present` lacks.
fn key_parameters(system: &System, primary: &str, present: &[Element], wanted: bool) -> Vec<Element> {
    let fields = table::definition(system, primary).map(|table| table.fields).unwrap_or_default();
    let keys = fields.iter().filter(|field| field.key && !field.name.is_empty()).map(|field| field.name.to_uppercase());
    let absent = keys
        .filter(|key| !present.iter().any(|p| p.text_of(PARAMETER[2]) == primary && p.text_of(PARAMETER[3]) == key));
    let parameter = |key: String| {
        let fields: Vec<_> =
            PARAMETER.into_iter().zip([if wanted { "true" } else { "false" }, &key, primary, &key]).collect();
        Element::record("enqu:lockParameter", &fields)
    };
    absent.map(parameter).collect()
}

/// `parameters` says whether those that were sent count; without any, every key field gets one that is `wanted` or not.
fn head(system: &System, document: &Element, parameters: bool, wanted: bool) -> Answer<Element> {
    let content = group(document, CONTENT, &["enqu:allowRFC", "enqu:primaryTable"])?;
    let primary = group(content, "enqu:primaryTable", &TABLE)?;
    if primary.text_of(TABLE[0]).is_empty() {
        return Err(Reply::invalid("The primary table is missing"));
    }
    let checked = |name, fields: &[&str]| -> Answer<Vec<Element>> {
        list(content, name).iter().map(|item| in_sequence(item, fields).cloned()).collect()
    };
    let mut sent = if parameters { checked("enqu:lockParameters", &PARAMETER)? } else { Vec::new() };
    if sent.is_empty() {
        sent = key_parameters(system, primary.text_of(TABLE[0]), &[], wanted);
    }
    let stored = Element::record(CONTENT, &[("enqu:allowRFC", boolean(content, "enqu:allowRFC")?)])
        .child(primary.clone())
        .child(Element::new("enqu:secondaryTables").children(checked("enqu:secondaryTables", &TABLE)?))
        .child(Element::new("enqu:lockParameters").children(sent));
    Ok(bare_head(document.value(DESCRIPTION)).child(stored))
}

/// Whether a foreign key joins two tables. Tables whose definition is not known are given the benefit of the doubt.
fn are_joined(system: &System, one: &str, other: &str) -> bool {
    [(one, other), (other, one)].into_iter().any(|(from, to)| {
        table::definition(system, from).is_none_or(|table| {
            let mut clauses = table.fields.iter().flat_map(|field| &field.clauses);
            clauses.any(|clause| clause.is_foreign_key() && clause.target.eq_ignore_ascii_case(to))
        })
    })
}

impl Rules for LockObject {
    fn accept_shell(&self, system: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        if !object.name.rsplit('/').next().is_some_and(|name| name.starts_with('E')) {
            return Err(Reply::error(
                400,
                "ExceptionResourceCreationFailure",
                "The name of a lock object must begin with E",
            ));
        }
        head(system, shell, system.config.switches.lock_object_create_takes_parameters, true)
    }

    fn accept_head(&self, system: &System, _: &Object, document: &Element) -> Answer<Element> {
        head(system, document, true, false)
    }

    fn describe(&self, _: &View, object: &Object, root: &mut Element) {
        let module = |verb| Element::new("enqu:lockModule").attr("adtcore:name", format!("{verb}_{}", object.name));
        if let Some(content) = root.find_mut(CONTENT) {
            content.children.push(Element::new("enqu:lockModules").children(["ENQUEUE", "DEQUEUE"].map(module)));
        }
    }

    fn analyse_head(&self, head: &Element) -> Facts {
        let mut facts = Facts::default();
        let Some(content) = head.find(CONTENT) else { return facts };
        for table in content.all("enqu:primaryTable").chain(list(content, "enqu:secondaryTables")) {
            facts.refer(table.text_of(TABLE[0]), Want::Table, None, (0, 0));
            match table.text_of(TABLE[1]) {
                "E" | "S" | "X" => {}
                "" if table.name != "enqu:primaryTable" => {}
                mode => facts.complain((0, 0), format!("Lock mode '{mode}' is not allowed")),
            }
        }
        facts
    }

    /// Drops secondary tables without a foreign key in silence, and adds the key fields that have no parameter.
    fn activating(&self, system: &System, object: &mut Object) {
        object.amend_draft_head(|head| {
            let Some(content) = head.find_mut(CONTENT) else { return };
            let primary = content.text_at(&["enqu:primaryTable", TABLE[0]]).to_owned();
            let mut tables = vec![primary.clone()];
            if let Some(secondary) = content.find_mut("enqu:secondaryTables") {
                secondary.children.retain(|table| {
                    let name = table.text_of(TABLE[0]);
                    let joined = tables.iter().any(|known| are_joined(system, known, name));
                    tables.extend(joined.then(|| name.to_owned()));
                    joined
                });
            }
            if let Some(parameters) = content.find_mut("enqu:lockParameters") {
                parameters
                    .children
                    .retain(|parameter| tables.iter().any(|table| table == parameter.text_of(PARAMETER[2])));
                parameters.children.extend(key_parameters(system, &primary, &parameters.children, false));
            }
        });
    }
}
