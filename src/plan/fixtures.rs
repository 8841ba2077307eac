//! Small objects for the tests of the order and the checks.

use crate::model::ddic::{BuiltIn, DataElement, DataType, Domain, LockObject, LockedTable, Table, TableType};
use crate::model::{Content, Form, Object, ObjectKey, Part, PartId, position};

pub(crate) fn key(text: &str) -> ObjectKey {
    text.parse().unwrap()
}

/// An object with one part, whose file is named after the part.
pub(crate) fn object(name: &str, part: &str, content: Content) -> Object {
    with(Object { file: "meta.xml".into(), ..Object::new(key(name), "$TEST", Form::Plain) }, part, content)
}

pub(crate) fn with(mut object: Object, part: &str, content: Content) -> Object {
    object.parts.insert(part.parse::<PartId>().unwrap(), Part { content, file: Some(format!("{part}.file")) });
    object
}

pub(crate) fn source(name: &str, text: &str) -> Object {
    object(name, "source", Content::source(text))
}

pub(crate) fn include(name: &str, text: &str) -> Object {
    Object { form: Form::Include, ..source(name, text) }
}

pub(crate) fn table(ddl: &str) -> Object {
    let table = Table::parse(ddl).unwrap();
    Object {
        form: table.form.clone(),
        ..object(&format!("TABL/{}", table.name), "source", Content::Table(table.into()))
    }
}

pub(crate) fn domain(name: &str, code: &str, length: u32, decimals: u32) -> Object {
    let domain = Domain { data_type: BuiltIn::new(code, length, decimals), ..Domain::default() };
    object(&format!("DOMA/{name}"), "properties", Content::Domain(domain.into()))
}

pub(crate) fn element(name: &str, domain: &str) -> Object {
    let element = DataElement { data_type: DataType::Named(domain.into()), ..DataElement::default() };
    object(&format!("DTEL/{name}"), "properties", Content::DataElement(element.into()))
}

pub(crate) fn table_type(name: &str, row: DataType) -> Object {
    object(&format!("TTYP/{name}"), "properties", Content::TableType(TableType { row, ..TableType::default() }.into()))
}

pub(crate) fn lock_object(name: &str, table: &str, mode: &str) -> Object {
    let lock = LockObject { primary: LockedTable { name: table.into(), mode: mode.into() }, ..LockObject::default() };
    object(&format!("ENQU/{name}"), "properties", Content::LockObject(lock.into()))
}

pub(crate) fn sorted(mut objects: Vec<Object>) -> Vec<Object> {
    objects.sort_by(|a, b| a.key.cmp(&b.key));
    objects
}

pub(crate) fn index(objects: &[Object], name: &str) -> usize {
    position(objects, &key(name)).unwrap()
}
