//! Services that judge code without changing it: check runs, ABAP Unit and ATC.

pub mod atc;
pub mod syntax;
pub mod unit;

use std::collections::BTreeMap;

use crate::system::System;
use crate::system::object::{HEAD, Object};
use crate::system::repository::Facet;
use crate::xml::Element;
use crate::{kinds, uri};

/// The objects that `objectSet` elements select. A package stands for everything in it and below it.
fn selected<'a>(system: &'a System, sets: &Element) -> Vec<&'a Object> {
    let lists = sets.all("objectSet").filter_map(|set| set.find("adtcore:objectReferences"));
    let addresses =
        lists.flat_map(|list| &list.children).filter_map(|reference| uri::locate(reference.value("adtcore:uri")));
    let mut pending: Vec<_> = addresses.filter_map(|address| system.repository.get(&address.uri)).collect();
    let mut found = BTreeMap::new();
    while let Some(object) = pending.pop() {
        let object = system.repository.owner(object);
        if found.insert(&object.uri, object).is_none() && object.is_package() {
            pending.extend(system.repository.find(Facet::Package, &object.name));
            pending.extend(system.repository.find(Facet::Parent, &object.uri));
        }
    }
    found.into_values().filter(|object| !object.is_package() && object.active(HEAD).is_some()).collect()
}

/// The active ABAP of an object, with a function group's parts and a report's includes: each with its owner and part.
fn active_code<'a>(system: &'a System, object: &'a Object) -> Vec<(&'a Object, &'static str, &'a str)> {
    if !matches!(object.code(), "CLAS" | "INTF" | "PROG" | "FUGR") {
        return Vec::new();
    }
    let nested =
        system.repository.find(Facet::Parent, &object.uri).filter(|part| part.kind.is_nested()).map(|part| &**part);
    let unit = kinds::include::with_includes(system, &nested.chain([object]).collect::<Vec<_>>());
    let sources = unit.into_iter().flat_map(|owner| {
        owner
            .kind
            .sources
            .iter()
            .filter_map(move |part| Some((owner, *part, owner.active(part)?.content.text.as_str())))
    });
    sources.collect()
}
