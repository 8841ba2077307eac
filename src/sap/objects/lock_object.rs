//! ENQU. It needs its primary table at creation, and its parameters in a PUT afterwards.

use super::Handling;
use super::document::{Namespace, flag_at, merge};
use super::resource::{Properties, Resource, STAGED, USUAL};
use crate::model::ddic::{LockObject, LockParameter, LockedTable};
use crate::model::{Content, PartId};
use crate::sap::Result;
use crate::xml::Element;

const ENQU: Namespace = Namespace("http://www.sap.com/adt/ddic/enqu");

pub(super) const LOCK_OBJECT: Resource = Resource {
    collection: "ddic/lockobjects/sources",
    adt_type: "ENQU/DL",
    media_type: "lockobjects.v1+xml",
    namespace: ENQU.0,
    root: "lockobject",
    source: None,
    properties: Some(Properties { read, write }),
    shell: |_, object, shell| object.content(&PartId::PROPERTIES).into_iter().for_each(|content| write(shell, content)),
    handling: Handling { needs_active_dependencies: true, ..STAGED },
    ..USUAL
};

/// Each parameter, and whether it is wanted.
fn parameters(root: &Element) -> impl Iterator<Item = (LockParameter, bool)> {
    root.all("content/lockParameters/lockParameter").into_iter().map(|parameter| {
        let [name, table, field] =
            ["parameterName", "tableName", "fieldName"].map(|name| parameter.text_at(name).to_owned());
        (LockParameter { name, table, field }, flag_at(parameter, "parameterWanted"))
    })
}

fn read(root: &Element) -> Result<Content> {
    let table = |table: &Element| LockedTable {
        name: table.text_at("tableName").into(),
        mode: table.text_at("lockMode").into(),
    };
    Ok(Content::LockObject(Box::new(LockObject {
        allow_rfc: Some(flag_at(root, "content/allowRFC")),
        primary: root.find("content/primaryTable").map(table).unwrap_or_default(),
        secondary: root.all("content/secondaryTables/secondaryTable").into_iter().map(table).collect(),
        parameters: parameters(root).filter_map(|(parameter, wanted)| wanted.then_some(parameter)).collect(),
    })))
}

/// The list of parameters must be whole: SAP changes the generated modules in silence for any that it lacks.
fn write(root: &mut Element, content: &Content) {
    let Content::LockObject(lock) = content else { return };
    let table = |name, table: &LockedTable| {
        ENQU.group(name, [ENQU.text("tableName", &table.name), ENQU.text("lockMode", &table.mode)])
    };
    let is_unwanted = |other: &LockParameter| {
        lock.secondary.iter().chain([&lock.primary]).any(|table| table.name == other.table)
            && !lock.parameters.iter().any(|wanted| (&wanted.table, &wanted.field) == (&other.table, &other.field))
    };
    let unwanted = parameters(root).filter(|(other, _)| is_unwanted(other)).map(|(other, _)| (other, false));
    let all = lock.parameters.iter().map(|wanted| (wanted.clone(), true)).chain(unwanted).map(|(parameter, wanted)| {
        let fields = [
            ENQU.text("parameterWanted", wanted),
            ENQU.text("parameterName", parameter.name),
            ENQU.text("tableName", parameter.table),
            ENQU.text("fieldName", parameter.field),
        ];
        ENQU.group("lockParameter", fields)
    });
    let children = [
        ENQU.text("allowRFC", lock.allow_rfc.unwrap_or_else(|| flag_at(root, "content/allowRFC"))),
        table("primaryTable", &lock.primary),
        ENQU.group("secondaryTables", lock.secondary.iter().map(|secondary| table("secondaryTable", secondary))),
        ENQU.group("lockParameters", all),
    ];
    merge(root, vec![ENQU.group("content", children)], &["content"]);
}
