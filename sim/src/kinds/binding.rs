//! Service bindings, which need their content at creation.

use super::dictionary::{group, in_sequence};
use super::{Family, Kind, Rules, recent};
use crate::resolve::{Facts, Want};
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, bare_head};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub const PUBLISHED: &str = "srvb:published";

pub static BINDING: Kind = Kind {
    adt_type: "SRVB/SVB",
    label: "Service Binding",
    collection: "businessservices/bindings",
    root: "srvb:serviceBinding",
    media: recent("application/vnd.sap.adt.businessservices.servicebinding.v2+xml"),
    sources: &[],
    family: Family::Cds,
    // One client says 26, but a real system has exported a binding of 27 characters.
    name_limit: 30,
    rules: &Binding,
    ..Kind::USUAL
};

struct Binding;

/// The type of a binding and whether it is published stay as they are, whatever a PUT says.
fn head(object: &Object, document: &Element) -> Answer<Element> {
    in_sequence(document, &["srvb:services", "srvb:binding"])?;
    for services in document.all("srvb:services") {
        group(services, "srvb:content", &["srvb:serviceDefinition"])?;
    }
    let sent = group(document, "srvb:binding", &["srvb:implementation"])?;
    let source = object.head().find("srvb:binding").unwrap_or(sent);
    let attributes = ["srvb:type", "srvb:version", "srvb:category"].map(|name| (name, source.value(name)));
    let contract = match attributes.map(|(_, value)| value) {
        ["", ..] => return Err(Reply::invalid("The binding type is missing")),
        [_, _, "0"] => "C1",
        [_, _, "1"] => "C2",
        _ => return Err(Reply::invalid("The binding category is invalid")),
    };
    let implementation = Element::new("srvb:implementation").attr("adtcore:name", &object.name);
    Ok(bare_head(document.value(DESCRIPTION))
        .attrs(&[("srvb:contract", contract), (PUBLISHED, object.head().get(PUBLISHED).unwrap_or("false"))])
        .children(document.all("srvb:services").cloned())
        .child(Element::new("srvb:binding").attrs(&attributes).child(implementation)))
}

impl Rules for Binding {
    fn accept_shell(&self, _: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        head(object, shell)
    }

    fn accept_head(&self, _: &System, object: &Object, document: &Element) -> Answer<Element> {
        head(object, document)
    }

    fn tolerates_accept(&self, accept: &str) -> bool {
        !accept.contains(';')
    }

    fn analyse_head(&self, head: &Element) -> Facts {
        let mut facts = Facts::default();
        for content in head.all("srvb:services").flat_map(|services| services.all("srvb:content")) {
            let definition = content.value_at(&["srvb:serviceDefinition"], "adtcore:name");
            facts.refer(&definition.to_uppercase(), Want::Service, None, (0, 0));
        }
        facts
    }
}
