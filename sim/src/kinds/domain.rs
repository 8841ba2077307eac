//! Domains.

use super::dictionary::{self, DOCUMENT, boolean, group, is_zero, number};
use super::{Kind, Rules, recent};
use crate::resolve::{Facts, Want};
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, bare_head};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub const TYPE: [&str; 2] = ["doma:content", "doma:typeInformation"];
const TYPE_FIELDS: [&str; 3] = ["doma:datatype", "doma:length", "doma:decimals"];
const OUTPUT_LENGTH: [&str; 3] = ["doma:content", "doma:outputInformation", "doma:length"];
const OUTPUT_FIELDS: [&str; 6] =
    ["doma:length", "doma:style", "doma:conversionExit", "doma:signExists", "doma:lowercase", "doma:ampmFormat"];

pub static DOMAIN: Kind = Kind {
    adt_type: "DOMA/DD",
    label: "Domain",
    collection: "ddic/domains",
    root: "doma:domain",
    media: recent("application/vnd.sap.adt.domains.v2+xml"),
    rules: &Domain,
    ..DOCUMENT
};

struct Domain;

fn head(description: &str, typing: [&str; 3], output: [&str; 6], value_table: &str, values: Vec<Element>) -> Element {
    let record = |name, fields: &[&str], texts: &[&str]| {
        Element::new(name).children(fields.iter().zip(texts).map(|(field, text)| Element::leaf(field, *text)))
    };
    let mut table = Element::new("doma:valueTableRef");
    if !value_table.is_empty() {
        table = table.attr("adtcore:type", "TABL/DT").attr("adtcore:name", value_table.to_uppercase());
    }
    let value_information = Element::new("doma:valueInformation")
        .child(table)
        .child(Element::leaf("doma:appendExists", "false"))
        .child(Element::new("doma:fixValues").children(values));
    let content = Element::new("doma:content")
        .child(record("doma:typeInformation", &TYPE_FIELDS, &typing))
        .child(record("doma:outputInformation", &OUTPUT_FIELDS, &output))
        .child(value_information);
    bare_head(description).child(content)
}

fn fixed_value(sent: &Element, position: usize, keeps_text: bool) -> Answer<Element> {
    dictionary::in_sequence(sent, &["doma:low", "doma:high", "doma:text"])?;
    let [low, high, text] = ["doma:low", "doma:high", "doma:text"].map(|name| sent.text_of(name).trim_end());
    if low.chars().count() > 10 || high.chars().count() > 10 || text.chars().count() > 60 {
        return Err(Reply::invalid(
            "An error occurred when deserializing in the simple transformation program SBD_DOMAIN",
        ));
    }
    let text = if keeps_text { text } else { "" };
    let fields =
        [("doma:position", &*format!("{position:04}")), ("doma:low", low), ("doma:high", high), ("doma:text", text)];
    Ok(Element::record("doma:fixValue", &fields))
}

impl Rules for Domain {
    fn blank(&self, description: &str) -> Element {
        head(description, ["", "000000", "000000"], ["000000", "00", "", "false", "false", "false"], "", Vec::new())
    }

    fn accept_head(&self, system: &System, _: &Object, document: &Element) -> Answer<Element> {
        let groups = ["doma:typeInformation", "doma:outputInformation", "doma:valueInformation"];
        let content = group(document, "doma:content", &groups)?;
        let (typing, output) = (group(content, groups[0], &TYPE_FIELDS)?, group(content, groups[1], &OUTPUT_FIELDS)?);
        let values = group(content, groups[2], &["doma:valueTableRef", "doma:appendExists", "doma:fixValues"])?;
        // Without the language the texts are filed nowhere, and the write still succeeds.
        let keeps_texts = !document.value("adtcore:masterLanguage").is_empty();
        let fixed = group(values, "doma:fixValues", &[])?.all("doma:fixValue").zip(1..);
        let known =
            if system.config.switches.domain_short_codes { dictionary::data_type_code } else { dictionary::data_type };
        Ok(head(
            document.value(DESCRIPTION),
            [
                known(typing.text_of("doma:datatype")),
                &number(typing, "doma:length", 6)?,
                &number(typing, "doma:decimals", 6)?,
            ],
            [
                &number(output, "doma:length", 6)?,
                &number(output, "doma:style", 2)?,
                output.text_of("doma:conversionExit"),
                boolean(output, "doma:signExists")?,
                boolean(output, "doma:lowercase")?,
                boolean(output, "doma:ampmFormat")?,
            ],
            values.value_at(&["doma:valueTableRef"], "adtcore:name"),
            fixed.map(|(value, position)| fixed_value(value, position, keeps_texts)).collect::<Answer<_>>()?,
        ))
    }

    fn analyse_head(&self, head: &Element) -> Facts {
        let mut facts = Facts::default();
        if head.text_at(&[TYPE[0], TYPE[1], "doma:datatype"]).is_empty() {
            facts.complain((0, 0), "The data type of the domain is missing");
        }
        let routine = head.text_at(&["doma:content", "doma:outputInformation", "doma:conversionExit"]);
        facts.refer(&format!("CONVERSION_EXIT_{routine}_INPUT"), Want::Function, None, (0, 0));
        facts
    }

    fn activating(&self, _: &System, object: &mut Object) {
        object.amend_draft_head(|head| {
            if is_zero(head.text_at(&OUTPUT_LENGTH)) {
                let length = head.text_at(&[TYPE[0], TYPE[1], "doma:length"]).to_owned();
                head.set_text(&OUTPUT_LENGTH, length);
            }
        });
    }
}
