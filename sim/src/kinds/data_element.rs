//! Data elements.

use super::dictionary::{self, DOCUMENT, boolean, is_zero, number};
use super::{Kind, Rules, domain};
use crate::resolve::{Facts, Want};
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, bare_head};
use crate::system::view::View;
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub const CONTENT: &str = "dtel:dataElement";
const LABELS: [(&str, usize); 4] = [("short", 10), ("medium", 20), ("long", 40), ("heading", 55)];
const NAMES: [&str; 4] =
    ["dtel:searchHelp", "dtel:searchHelpParameter", "dtel:setGetParameter", "dtel:defaultComponentName"];
const FLAGS: [&str; 4] =
    ["dtel:deactivateInputHistory", "dtel:changeDocument", "dtel:leftToRightDirection", "dtel:deactivateBIDIFiltering"];
const TYPE_KINDS: [&str; 6] =
    ["", "domain", "predefinedAbapType", "refToPredefinedAbapType", "refToDictionaryType", "refToClifType"];

pub static DATA_ELEMENT: Kind = Kind {
    adt_type: "DTEL/DE",
    label: "Data Element",
    collection: "ddic/dataelements",
    root: "wbobj:wbobj",
    media: ["application/vnd.sap.adt.dataelements.v2+xml"; 3],
    rules: &DataElement,
    ..DOCUMENT
};

struct DataElement;

/// Every element in its place, with the type from `typing` and the rest from `sent`.
pub fn content(typing: &Element, sent: &Element) -> Answer<Element> {
    let undeserializable =
        || Reply::invalid("An error occurred when deserializing in the simple transformation program SBD_DATAELEMENT");
    let kind =
        Some(typing.text_of("dtel:typeKind")).filter(|kind| TYPE_KINDS.contains(kind)).ok_or_else(undeserializable)?;
    let mut content = Element::record(
        CONTENT,
        &[
            ("dtel:typeKind", kind),
            ("dtel:typeName", &typing.text_of("dtel:typeName").to_uppercase()),
            ("dtel:dataType", dictionary::data_type(typing.text_of("dtel:dataType"))),
            ("dtel:dataTypeLength", &number(typing, "dtel:dataTypeLength", 6)?),
            ("dtel:dataTypeDecimals", &number(typing, "dtel:dataTypeDecimals", 6)?),
        ],
    );
    for (size, limit) in LABELS {
        let [label, length, maximum] = ["Label", "Length", "MaxLength"].map(|part| format!("dtel:{size}Field{part}"));
        let text = Some(sent.text_of(&label).trim_end())
            .filter(|text| text.chars().count() <= limit)
            .ok_or_else(undeserializable)?;
        let length = Element::leaf(&length, number(sent, &length, 2)?);
        content.children.extend([Element::leaf(&label, text), length, Element::leaf(&maximum, limit.to_string())]);
    }
    content.children.extend(NAMES.map(|name| Element::leaf(name, sent.text_of(name).to_uppercase())));
    for flag in FLAGS {
        content.children.push(Element::leaf(flag, boolean(sent, flag)?));
    }
    Ok(content)
}

/// Type, length and decimals of the domain of a data element, if the system has that domain.
fn of_domain<'a>(system: &'a System, head: &Element) -> Option<[&'a str; 3]> {
    let content = head.find(CONTENT).filter(|content| content.text_of("dtel:typeKind") == "domain")?;
    let domain = system.repository.get(&domain::DOMAIN.uri(None, content.text_of("dtel:typeName")))?;
    let typing = domain.head().at(&domain::TYPE)?;
    Some(["doma:datatype", "doma:length", "doma:decimals"].map(|name| typing.text_of(name)))
}

/// The built-in type behind a name, if it is a data element that the system has.
pub fn built_in_type<'a>(system: &'a System, name: &str) -> Option<&'a str> {
    let head = system.repository.get(&DATA_ELEMENT.uri(None, name))?.head();
    Some(of_domain(system, head).map_or(head.text_at(&[CONTENT, "dtel:dataType"]), |[data_type, ..]| data_type))
}

impl Rules for DataElement {
    fn blank(&self, description: &str) -> Element {
        bare_head(description).children(content(&Element::default(), &Element::default()))
    }

    /// A create keeps the type and loses the rest.
    fn accept_shell(&self, _: &System, _: &mut Object, shell: &Element) -> Answer<Element> {
        let nothing = Element::default();
        Ok(bare_head(shell.value(DESCRIPTION)).child(content(shell.find(CONTENT).unwrap_or(&nothing), &nothing)?))
    }

    fn accept_head(&self, _: &System, _: &Object, document: &Element) -> Answer<Element> {
        // Content in another namespace is not seen: the element is saved, and even activates, without a type.
        let Some(sent) = document.find(CONTENT) else { return Ok(self.blank(document.value(DESCRIPTION))) };
        let stored = content(sent, sent)?;
        dictionary::in_sequence(sent, &stored.children.iter().map(|child| child.name.as_str()).collect::<Vec<_>>())?;
        Ok(bare_head(document.value(DESCRIPTION)).child(stored))
    }

    fn describe(&self, view: &View, _: &Object, root: &mut Element) {
        let names = ["dtel:dataType", "dtel:dataTypeLength", "dtel:dataTypeDecimals"];
        for (name, value) in names.into_iter().zip(of_domain(view.system, root).into_iter().flatten()) {
            root.set_text(&[CONTENT, name], value);
        }
    }

    fn analyse_head(&self, head: &Element) -> Facts {
        let mut facts = Facts::default();
        let want = match head.text_at(&[CONTENT, "dtel:typeKind"]) {
            "domain" => Want::Domain,
            "refToClifType" => Want::Class,
            _ => Want::Type,
        };
        facts.refer(head.text_at(&[CONTENT, "dtel:typeName"]), want, None, (0, 0));
        facts.refer(head.text_at(&[CONTENT, "dtel:searchHelp"]), Want::SearchHelp, None, (0, 0));
        facts
    }

    fn activating(&self, _: &System, object: &mut Object) {
        object.amend_draft_head(|head| {
            for (size, limit) in LABELS {
                let path = [CONTENT, &format!("dtel:{size}FieldLength")];
                if is_zero(head.text_at(&path)) {
                    head.set_text(&path, limit.to_string());
                }
            }
        });
    }
}
