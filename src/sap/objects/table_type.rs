//! TTYP. A new one is a table of CHAR 1, whatever its shell says.

use super::document::{Namespace, merge, number_at, unknown};
use super::resource::{Properties, Resource, USUAL};
use crate::model::Content;
use crate::model::ddic::{Access, BuiltIn, DataType, KeyDefinition, KeyKind, SecondaryKey, TableType};
use crate::sap::Result;
use crate::xml::Element;

const TTYP: Namespace = Namespace("http://www.sap.com/dictionary/tabletype");

pub(super) const TABLE_TYPE: Resource = Resource {
    collection: "ddic/tabletypes",
    adt_type: "TTYP/DA",
    media_type: "tabletype.v1+xml",
    namespace: TTYP.0,
    root: "tableType",
    source: None,
    properties: Some(Properties { read, write }),
    ..USUAL
};

fn choice<T: Default>(root: &Element, path: &str, parse: fn(&str) -> Option<T>) -> Result<T> {
    match root.text_at(path) {
        "" => Ok(T::default()),
        word => parse(word).ok_or_else(|| unknown(path, word)),
    }
}

fn components(key: &Element) -> Vec<String> {
    key.all("components/component")
        .iter()
        .filter_map(|one| one.attribute("name"))
        .map(str::to_ascii_uppercase)
        .collect()
}

fn read(root: &Element) -> Result<Content> {
    let number = |name: &str| number_at(root, &format!("rowType/builtInType/{name}"));
    let built_in = BuiltIn::new(root.text_at("rowType/builtInType/dataType"), number("length"), number("decimals"));
    let (kind, name) = (root.text_at("rowType/typeKind"), root.text_at("rowType/typeName").to_ascii_uppercase());
    let row = match kind {
        "dictionaryType" | "rangeTypeOnDataelement" => DataType::Named(name),
        "predefinedAbapType" | "rangeTypeOnPredefinedType" | "" => DataType::BuiltIn(built_in),
        "refToPredefinedAbapType" => DataType::reference("B", &name, built_in),
        "refToDictionaryType" => DataType::RefToNamed(name),
        "refToClassOrInterfaceType" => DataType::RefToClass(name),
        other => return Err(unknown("kind of row", other)),
    };
    let secondary_keys = root.all("secondaryKeys/secondaryKey").into_iter().map(|key| {
        let attribute = |name| key.attribute(name).unwrap_or_default();
        SecondaryKey {
            name: attribute("identifier").to_ascii_uppercase(),
            description: attribute("description").into(),
            hashed: attribute("access") == "uniqueHashed",
            unique: attribute("access").starts_with("unique"),
            components: if attribute("definition") == "rowType" { Vec::new() } else { components(key) },
        }
    });
    Ok(Content::TableType(Box::new(TableType {
        row,
        range: kind.starts_with("range").then(|| root.text_at("rowType/rangeType").to_ascii_uppercase()),
        initial_rows: number_at(root, "initialRowCount"),
        access: choice(root, "accessType", Access::parse)?,
        key: choice(root, "primaryKey/definition", KeyDefinition::parse)?,
        key_kind: choice(root, "primaryKey/kind", KeyKind::parse)?,
        key_components: root.find("primaryKey").map(components).unwrap_or_default(),
        alias: root.text_at("primaryKey/alias").to_ascii_uppercase(),
        secondary_keys: secondary_keys.collect(),
    })))
}

fn component_list(names: &[String]) -> Element {
    TTYP.group("components", names.iter().map(|name| TTYP.with("component", &[("name", name)])))
}

fn row_type(table: &TableType) -> Element {
    let kind = match table.row {
        DataType::BuiltIn(_) if table.range.is_some() => "rangeTypeOnPredefinedType",
        _ if table.range.is_some() => "rangeTypeOnDataelement",
        DataType::Named(_) => "dictionaryType",
        DataType::BuiltIn(_) => "predefinedAbapType",
        DataType::RefToBuiltIn(_) => "refToPredefinedAbapType",
        DataType::RefToNamed(_) => "refToDictionaryType",
        DataType::RefToClass(_) => "refToClassOrInterfaceType",
    };
    let built_in = table.row.built_in().cloned().unwrap_or_default();
    let built_in = [
        TTYP.text("dataType", built_in.long_name()),
        TTYP.text("length", built_in.length),
        TTYP.text("decimals", built_in.decimals),
    ];
    let children = [
        TTYP.text("typeKind", kind),
        TTYP.text("typeName", table.row.name().unwrap_or_default()),
        TTYP.group("builtInType", built_in),
        TTYP.text("rangeType", table.range.as_deref().unwrap_or_default()),
    ];
    TTYP.group("rowType", children)
}

fn write(root: &mut Element, content: &Content) {
    let Content::TableType(table) = content else { return };
    let primary_key = [
        TTYP.text("definition", table.key.word()),
        TTYP.text("kind", table.key_kind.word()),
        component_list(table.components()),
        TTYP.text("alias", &table.alias),
    ];
    let allowed = Some(root.text_at("secondaryKeys/allowed")).filter(|word| !word.is_empty()).unwrap_or("notSpecified");
    let secondary_keys = table.secondary_keys.iter().map(|key| {
        let definition = if key.components.is_empty() { KeyDefinition::RowType } else { KeyDefinition::Components };
        let attributes = [
            ("identifier", &*key.name),
            ("description", &key.description),
            ("access", key.access()),
            ("definition", definition.word()),
        ];
        TTYP.with("secondaryKey", &attributes).with_child(component_list(&key.components))
    });
    let children = vec![
        row_type(table),
        TTYP.text("initialRowCount", table.initial_rows),
        TTYP.text("accessType", table.access.word()),
        TTYP.group("primaryKey", primary_key),
        TTYP.group("secondaryKeys", [TTYP.text("allowed", allowed)]).with_children(secondary_keys),
    ];
    merge(root, children, &["rowType", "primaryKey"]);
}
