//! DTEL.

use super::document::{Namespace, flag_at, merge, number_at, unknown};
use super::resource::{Properties, Resource, USUAL};
use crate::model::Content;
use crate::model::ddic::{BuiltIn, DataElement, DataType, LABELS, Label};
use crate::sap::Result;
use crate::xml::Element;

/// Not the root's namespace. With that one, write and activation succeed and the element has no type.
const DTEL: Namespace = Namespace("http://www.sap.com/adt/dictionary/dataelements");

pub(super) const DATA_ELEMENT: Resource = Resource {
    collection: "ddic/dataelements",
    adt_type: "DTEL/DE",
    media_type: "dataelements.v2+xml",
    namespace: "http://www.sap.com/wbobj/dictionary/dtel",
    root: "wbobj",
    source: None,
    properties: Some(Properties { read, write }),
    ..USUAL
};

fn read(root: &Element) -> Result<Content> {
    let Some(element) = root.find("dataElement") else { return Ok(Content::DataElement(Box::default())) };
    let text = |name: &str| element.text_at(name).to_owned();
    let built_in =
        BuiltIn::new(&text("dataType"), number_at(element, "dataTypeLength"), number_at(element, "dataTypeDecimals"));
    let name = text("typeName").to_ascii_uppercase();
    let data_type = match element.text_at("typeKind") {
        "domain" => DataType::Named(name),
        "predefinedAbapType" | "" => DataType::BuiltIn(built_in),
        "refToPredefinedAbapType" => DataType::reference("B", &name, built_in),
        "refToDictionaryType" => DataType::RefToNamed(name),
        "refToClifType" => DataType::RefToClass(name),
        other => return Err(unknown("kind of data element", other)),
    };
    let label = |(name, _): (&str, u32)| Label {
        text: text(&format!("{name}FieldLabel")),
        length: number_at(element, &format!("{name}FieldLength")),
    };
    Ok(Content::DataElement(Box::new(DataElement {
        data_type,
        labels: LABELS.map(label),
        search_help: text("searchHelp"),
        search_help_parameter: text("searchHelpParameter"),
        parameter_id: text("setGetParameter"),
        default_component: text("defaultComponentName"),
        no_input_history: flag_at(element, "deactivateInputHistory"),
        change_document: flag_at(element, "changeDocument"),
        left_to_right: flag_at(element, "leftToRightDirection"),
        no_bidi_filtering: flag_at(element, "deactivateBIDIFiltering"),
    })))
}

fn write(root: &mut Element, content: &Content) {
    let Content::DataElement(element) = content else { return };
    let kind = match element.data_type {
        DataType::Named(_) => "domain",
        DataType::BuiltIn(_) => "predefinedAbapType",
        DataType::RefToBuiltIn(_) => "refToPredefinedAbapType",
        DataType::RefToNamed(_) => "refToDictionaryType",
        DataType::RefToClass(_) => "refToClifType",
    };
    let built_in = element.data_type.built_in().cloned().unwrap_or_default();
    let mut children = vec![
        DTEL.text("typeKind", kind),
        DTEL.text("typeName", element.data_type.name().unwrap_or_default()),
        DTEL.text("dataType", built_in.long_name()),
        DTEL.text("dataTypeLength", built_in.length),
        DTEL.text("dataTypeDecimals", built_in.decimals),
    ];
    for ((name, most), label) in LABELS.iter().zip(&element.labels) {
        children.push(DTEL.text(&format!("{name}FieldLabel"), &label.text));
        children.push(DTEL.text(&format!("{name}FieldLength"), label.length));
        children.push(DTEL.text(&format!("{name}FieldMaxLength"), most));
    }
    children.extend([
        DTEL.text("searchHelp", &element.search_help),
        DTEL.text("searchHelpParameter", &element.search_help_parameter),
        DTEL.text("setGetParameter", &element.parameter_id),
        DTEL.text("defaultComponentName", &element.default_component),
        DTEL.text("deactivateInputHistory", element.no_input_history),
        DTEL.text("changeDocument", element.change_document),
        DTEL.text("leftToRightDirection", element.left_to_right),
        DTEL.text("deactivateBIDIFiltering", element.no_bidi_filtering),
    ]);
    merge(root, vec![DTEL.group("dataElement", children)], &["dataElement"]);
}
