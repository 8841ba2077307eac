//! Lists of inactive objects: the user's own, and the one that a preaudit answers with.

use std::collections::BTreeMap;

use super::Call;
use crate::system::System;
use crate::system::object::{HEAD, MAIN, Object};
use crate::system::repository::Facet;
use crate::uri::ROOT;
use crate::wire::{Answer, Reply, XML};
use crate::xml::Element;

const MEDIA: &str = "application/vnd.sap.adt.inactivectsobjects.v1+xml";

/// The objects of which a user has saved an inactive version; `*` is every user.
pub fn drafts_of<'a>(system: &'a System, user: &str) -> Vec<&'a Object> {
    let users = system.repository.keys_from(Facet::DraftOf, "").filter(|owner| user == "*" || *owner == user);
    let objects = users.flat_map(|owner| system.repository.find(Facet::DraftOf, owner));
    objects.map(|object| (&object.uri, &**object)).collect::<BTreeMap<_, _>>().into_values().collect()
}

pub fn list(call: &Call) -> Answer {
    let switches = call.system.config.switches;
    let asked = call.request.param("USERNAME").filter(|_| !switches.inactive_list_own_only);
    let mut objects = drafts_of(call.system, &asked.map_or_else(|| call.user.clone(), |user| user.to_uppercase()));
    if switches.inactive_list_omits_includes {
        objects.retain(|object| !object.adt_type.ends_with("/I") && !object.kind.is_text_pool());
    }
    if call.request.negotiate(&[XML, MEDIA])? == MEDIA {
        return Ok(detailed(call.system, &objects));
    }
    let references = objects.iter().map(|object| object.reference("adtcore:objectReference"));
    Ok(Reply::xml(XML, &Element::new("adtcore:objectReferences").children(references)))
}

pub fn detailed(system: &System, objects: &[&Object]) -> Reply {
    let mut requests = BTreeMap::new();
    let mut entries = Vec::new();
    for object in objects {
        let holder = system.transports.holder(&system.entry_of(object));
        let transport = |linked: bool| {
            let Some(request) = holder else { return Element::new("ioc:transport") };
            let reference = Element::new("ioc:ref").attrs(&[
                ("adtcore:uri", &format!("{ROOT}cts/transportrequests/{}", request.number)),
                ("adtcore:type", "/RQ"),
                ("adtcore:name", &request.number),
                ("adtcore:description", &request.text),
            ]);
            Element::new("ioc:transport")
                .attr("ioc:user", &request.owner)
                .attr("ioc:linked", linked.to_string())
                .child(reference)
        };
        if let Some(request) = holder {
            let entry = || Element::new("ioc:entry").child(Element::new("ioc:object")).child(transport(false));
            requests.entry(&request.number).or_insert_with(entry);
        }
        for (user, reference) in references(object) {
            let item = Element::new("ioc:object").attr("ioc:user", user).attr("ioc:deleted", "false").child(reference);
            entries.push(Element::new("ioc:entry").child(item).child(transport(true)));
        }
    }
    Reply::xml(MEDIA, &Element::new("ioc:inactiveObjects").children(requests.into_values()).children(entries))
}

/// The object itself and, for a class or a function group, each inactive part, with who saved it.
fn references(object: &Object) -> Vec<(&str, Element)> {
    let Some((_, latest)) = object.drafts().max_by_key(|(_, draft)| draft.stamp.at) else { return Vec::new() };
    let mut whole = object.reference("ioc:ref");
    if let Some(parent) = &object.parent {
        whole.set("adtcore:parentUri", parent);
    }
    let mut references = vec![(latest.stamp.by.as_str(), whole)];
    for (part, draft) in object.drafts().filter(|(part, _)| *part != HEAD) {
        let (fragment, adt_type) = match (object.adt_type.as_str(), part) {
            ("CLAS/OC", MAIN) => (format!("#type=CLAS%2FOSU;name={}", object.name), "CLAS/OSU".to_owned()),
            ("CLAS/OC", _) => (String::new(), part.replace("includes", "CLAS/OCN")),
            ("FUGR/F", _) => (String::new(), object.adt_type.clone()),
            _ => continue,
        };
        let uri = object.part_uri(part) + &fragment;
        let attributes = [("adtcore:uri", &*uri), ("adtcore:type", &adt_type), ("adtcore:parentUri", &object.uri)];
        references.push((&draft.stamp.by, object.reference("ioc:ref").attrs(&attributes)));
    }
    references
}
