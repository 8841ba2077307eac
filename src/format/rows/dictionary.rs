//! Domains, data elements, table types and lock objects.

use super::{Keyed, Mapped, Row, in_order};
use crate::format::reader::Reader;
use crate::model::Content;
use crate::model::ddic::{
    Access, BuiltIn, DataElement, DataType, Domain, FixedValue, KeyDefinition, KeyKind, Label, LockObject,
    LockParameter, LockedTable, SecondaryKey, TableType,
};
use crate::xml::Element;

pub(super) fn domain(reader: &mut Reader, values: &Element, head: &Element) -> Mapped<Option<Content>> {
    if !head.value("APPENDNAME").is_empty() {
        reader.unsupported("no way is known to write a domain's append over ADT");
        return Ok(None);
    }
    head.name("DATATYPE")?;
    let is_own = |row: &&Element| !row.flag("APPVAL") && reader.is_own_language(row.value("DDLANGUAGE"));
    let value = |row: &Element| FixedValue {
        low: row.prose("DOMVALUE_L"),
        high: row.prose("DOMVALUE_H"),
        text: row.prose("DDTEXT"),
    };
    Ok(Some(Content::Domain(Box::new(Domain {
        data_type: head.built_in()?,
        output_length: head.number("OUTPUTLEN")?,
        output_style: head.number("OUTPUTSTYLE")?,
        conversion_exit: head.code("CONVEXIT"),
        signed: head.flag("SIGNFLAG"),
        lowercase: head.flag("LOWERCASE"),
        am_pm: head.flag("AMPMFORMAT"),
        value_table: head.code("ENTITYTAB"),
        values: in_order(values.rows("DD07V_TAB").iter().filter(is_own), "VALPOS").into_iter().map(value).collect(),
    }))))
}

/// The type of a data element, a row or a field, which each name another type and mark a reference in fields of their own.
pub(super) fn data_type(row: &Element, name: &str, kind: &str) -> Mapped<DataType> {
    Ok(match row.code(name) {
        target if row.code(kind) == "R" => DataType::reference(&row.code("REFTYPE"), &target, row.built_in()?),
        target if target.is_empty() => {
            row.name("DATATYPE")?;
            DataType::BuiltIn(row.built_in()?)
        }
        target => DataType::Named(target),
    })
}

pub(super) fn data_element(head: &Element) -> Mapped<Content> {
    let label = |text, length| Ok(Label { text: head.prose(text), length: head.number(length)? });
    Ok(Content::DataElement(Box::new(DataElement {
        data_type: data_type(head, "DOMNAME", "REFKIND")?,
        labels: [
            label("SCRTEXT_S", "SCRLEN1")?,
            label("SCRTEXT_M", "SCRLEN2")?,
            label("SCRTEXT_L", "SCRLEN3")?,
            label("REPTEXT", "HEADLEN")?,
        ],
        search_help: head.code("SHLPNAME"),
        search_help_parameter: head.code("SHLPFIELD"),
        parameter_id: head.code("MEMORYID"),
        default_component: head.code("DEFFDNAME"),
        no_input_history: head.flag("NOHISTORY"),
        change_document: head.flag("LOGFLAG"),
        left_to_right: head.flag("LTRFLDDIS"),
        no_bidi_filtering: head.flag("BIDICTRLC"),
    })))
}

pub(super) fn table_type(values: &Element, head: &Element) -> Mapped<Content> {
    let mut keys = Keyed::new(in_order(values.rows("DD42V"), "KEYFDPOS"), "SECKEYNAME");
    let mut components = |key: &str| keys.take(key).into_iter().map(|row| row.code("KEYFIELD")).collect::<Vec<_>>();
    let range = (head.code("TTYPKIND") == "R").then(|| head.code("ROWTYPE"));
    let row = match head.code("RANGE_CTYP") {
        _ if range.is_none() => data_type(head, "ROWTYPE", "ROWKIND")?,
        element if element.is_empty() => DataType::BuiltIn(BuiltIn::new(
            &head.name("CTDATATYPE")?,
            head.number("CTLENG")?,
            head.number("CTDECIMALS")?,
        )),
        element => DataType::Named(element),
    };
    let key_components = components("");
    let mut secondary_keys = Vec::new();
    for key in values.rows("DD43V") {
        let (name, hashed) = (key.name("SECKEYNAME")?, key.code("ACCESSMODE") == "H");
        let components = if key.code("KIND") == "T" { Vec::new() } else { components(&name) };
        let (description, unique) = (key.prose("KEYDESCRIPTION"), hashed || key.flag("SECKEYUNIQUE"));
        secondary_keys.push(SecondaryKey { name, description, hashed, unique, components });
    }
    Ok(Content::TableType(Box::new(TableType {
        row,
        range,
        initial_rows: head.number("OCCURS")?,
        access: head.choice("ACCESSMODE", Access::parse)?.unwrap_or_default(),
        key: head.choice("KEYDEF", KeyDefinition::parse)?.unwrap_or_default(),
        key_kind: head.choice("KEYKIND", KeyKind::parse)?.unwrap_or_default(),
        key_components,
        alias: head.code("ALIAS"),
        secondary_keys,
    })))
}

pub(super) fn lock_object(values: &Element, head: &Element) -> Mapped<Content> {
    let root = head.name("ROOTTAB")?;
    let table = |row: &Element| LockedTable { name: row.code("TABNAME"), mode: row.code("ENQMODE") };
    let (primary, secondary): (Vec<_>, _) =
        values.rows("DD26E_TABLE").iter().map(table).partition(|table| table.name == root);
    let parameter = |row: &Element| LockParameter {
        name: row.code("VIEWFIELD"),
        table: row.code("TABNAME"),
        field: row.code("FIELDNAME"),
    };
    Ok(Content::LockObject(Box::new(LockObject {
        allow_rfc: head.find("ALLOW_RFC").map(|_| head.flag("ALLOW_RFC")),
        primary: primary.into_iter().next().ok_or_else(|| head.refuse("ROOTTAB", "a table that DD26E_TABLE lists"))?,
        secondary,
        // A row for the field `*` carries a table's lock mode, and is no parameter.
        parameters: values.rows("DD27P_TABLE").iter().map(parameter).filter(|row| row.field != "*").collect(),
    })))
}
