//! A table's technical settings and secondary indexes, which ADT serves as objects of their own.

use serde_json::{Value, json};

use super::document::{Namespace, flag_at, merge, number_at};
use super::resource::{Description, Properties, Resource, USUAL};
use super::server_driven::{self, JSON};
use super::text::Format;
use crate::model::ddic::{Index, Settings};
use crate::model::{Content, PartName};
use crate::sap::Result;
use crate::xml::Element;

const TS: Namespace = Namespace("http://www.sap.com/dictionary/table/settings");

pub(super) const SETTINGS: Resource = Resource {
    collection: "ddic/db/settings",
    adt_type: "TABL/DTT",
    media_type: "table.settings.v2+xml",
    namespace: TS.0,
    root: "tableSettings",
    description: Description::InSource,
    source: None,
    properties: Some(Properties { read: |root| Ok(Content::Settings(Box::new(settings(root)))), write }),
    ..USUAL
};

pub(super) const INDEX: Resource = Resource {
    collection: "ddic/db/indexes",
    adt_type: "TABL/DTI",
    description: Description::InSource,
    source: Some(Format { part: PartName::Properties, decode: decode_index, ..JSON }),
    ..USUAL
};

fn settings(root: &Element) -> Settings {
    let text = |path| root.text_at(path).trim().to_owned();
    Settings {
        data_class: text("dataClassCategory"),
        size_category: text("sizeCategory"),
        buffering: text("buffering/allowed"),
        buffer_type: text("buffering/type"),
        generic_key_fields: number_at(root, "buffering/areaKeyFields"),
        logging: flag_at(root, "loggingEnabled"),
        storage_type: text("storageType"),
        sharing_type: text("sharingType"),
        load_unit: text("loadUnit"),
    }
}

fn write(root: &mut Element, content: &Content) {
    let Content::Settings(git) = content else { return };
    let settings = git.completed_from(&settings(root));
    let buffering = [
        TS.text("allowed", settings.buffering),
        TS.text("type", settings.buffer_type),
        TS.text("areaKeyFields", settings.generic_key_fields),
    ];
    let mut children = vec![
        TS.text("dataClassCategory", settings.data_class),
        TS.text("sizeCategory", settings.size_category),
        TS.group("buffering", buffering),
    ];
    let optional = [
        ("storageType", settings.storage_type),
        ("sharingType", settings.sharing_type),
        ("loadUnit", settings.load_unit),
    ];
    children
        .extend(optional.into_iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| TS.text(name, value)));
    children.push(TS.text("loggingEnabled", settings.logging));
    merge(root, children, &["buffering"]);
}

fn decode_index(text: &str) -> Result<Content> {
    let document = server_driven::json(text)?;
    let fields =
        document["indexFields"].as_array().into_iter().flatten().filter_map(|field| field["fieldName"].as_str());
    Ok(Content::Index(Box::new(Index {
        description: document["header"]["description"].as_str().unwrap_or_default().into(),
        unique: document["uniqueIndex"] == true,
        fields: fields.map(str::to_ascii_uppercase).collect(),
    })))
}

pub(super) fn encode_index(index: &Index, description: &str, language: &str) -> String {
    let fields: Vec<Value> = index.fields.iter().map(|name| json!({"fieldName": name})).collect();
    let header = json!({"description": description, "originalLanguage": language.to_ascii_lowercase()});
    json!({"formatVersion": "1", "header": header, "uniqueIndex": index.unique, "indexFields": fields}).to_string()
}
