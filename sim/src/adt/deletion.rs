//! Deleting objects, directly under a lock or through the deletion service, whose refusals come with 200.

use std::sync::Arc;

use super::{Call, locking, not_found, write};
use crate::system::System;
use crate::system::locks::being_edited;
use crate::system::object::Object;
use crate::system::repository::Facet;
use crate::uri::{self, Address};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

fn users<'a>(system: &'a System, object: &'a Object) -> impl Iterator<Item = &'a Arc<Object>> {
    let uses = |user: &&Arc<Object>| {
        let active = user.parts.values().filter_map(|part| part.active.as_ref());
        let mut references = active.flat_map(|version| &version.content.facts.references);
        user.uri != object.uri && references.any(|r| r.name == object.name && r.want.codes().contains(&object.code()))
    };
    system.repository.find(Facet::Uses, &object.name).filter(uses)
}

fn expect_deletable(call: &Call, object: &Object) -> Answer<()> {
    if object.kind.created_status.is_none() {
        return Err(Reply::wrong_method());
    }
    write::expect_first_save(call, object)?;
    if call.system.config.switches.references_block_deletion
        && let Some(user) = users(call.system, object).next()
    {
        let message = format!("{} is still used by {} {}", object.name, user.code(), user.name);
        return Err(Reply::error(400, "ExceptionResourceDeletionFailure", message));
    }
    object.kind.rules.may_delete(call.system, object)
}

fn remove(system: &mut System, object: &Object) {
    if !(object.code() == "BDEF" && system.config.switches.behavior_deletion_ignored) {
        system.delete(object);
    }
}

/// The lock outlives the object, until it is released or its context ends.
pub fn direct(call: &mut Call, address: &Address) -> Answer {
    let object = call.existing(address)?;
    if let Some(lock) = call.system.locks.by_uri.get(&object.uri).filter(|lock| lock.context != call.context) {
        return Err(being_edited(&lock.user, &object.name));
    }
    locking::expect_handle(call, &object)?;
    if object.is_package() && call.request.header("if-match").is_some() {
        return Err(Reply::error(
            412,
            "ExceptionPreconditionFailed",
            "Client ETag does not match the object ETag in the server",
        ));
    }
    expect_deletable(call, &object)?;
    call.record(&object)?;
    remove(call.system, &object);
    Ok(Reply::empty(200))
}

/// The object that an item of a request names.
fn target(call: &Call, item: &Element) -> Answer<Arc<Object>> {
    let address = uri::locate(item.value("adtcore:uri")).filter(|address| address.rest.is_empty());
    let address = address.ok_or_else(|| Reply::invalid("No URI-Mapping defined for URI"))?;
    call.system.repository.get(&address.uri).cloned().ok_or_else(|| not_found(&address))
}

fn expect_idle(call: &Call, object: &Object) -> Answer<()> {
    match call.system.blocking_lock(object) {
        Some(lock) if lock.user == call.user => Err(Reply::invalid(format!("You are already editing {}", object.name))),
        Some(lock) => Err(being_edited(&lock.user, &object.name)),
        None => expect_deletable(call, object),
    }
}

fn verdict(item: &Element, object: Option<&Arc<Object>>, attribute: &str, outcome: &Answer<()>) -> (Element, Element) {
    let named = object.map(|object| object.reference("del:object").attr("adtcore:packageName", &object.package));
    let element = named.unwrap_or_else(|| Element::new("del:object").attr("adtcore:uri", item.value("adtcore:uri")));
    let (severity, text) = outcome.as_ref().map_or_else(|refusal| ("E", refusal.message()), |()| ("S", String::new()));
    let message =
        Element::record("del:message", &[("del:text", &text)]).attr("del:priority", "0").attr("del:type", severity);
    (element.attr(attribute, outcome.is_ok().to_string()), message)
}

pub fn check(call: &Call) -> Answer {
    call.request.expect_content(&["application/vnd.sap.adt.deletion.check.request.v1+xml"])?;
    let media = call.request.negotiate(&["application/vnd.sap.adt.deletion.check.response.v1+xml"])?;
    let (system, mut root) = (&*call.system, Element::new("del:checkResponse"));
    for item in call.request.xml("del:checkRequest")?.all("del:object") {
        let found = target(call, item);
        let outcome = found.clone().and_then(|object| expect_idle(call, &object));
        let (mut element, message) = verdict(item, found.as_ref().ok(), "del:isDeletable", &outcome);
        if let Ok(object) = &found {
            let holder = system.transports.holder(&system.entry_of(object));
            let fields = holder.map_or(["", "", ""], |request| [&request.number, &request.owner, &request.text]);
            let fields: Vec<_> = ["del:trkorr", "del:owner", "del:description"].into_iter().zip(fields).collect();
            let recording = system.is_transportable(object).to_string();
            let transport = Element::record("del:lockingTransport", &[("del:recording", &recording)]);
            element = element
                .attr("del:externalStrongReferences", users(system, object).count().to_string())
                .attr("del:externalWeakReferences", "0")
                .child(Element::leaf("del:lockUser", system.blocking_lock(object).map_or("", |lock| &lock.user)))
                .child(transport.child(Element::record("del:lockingTransport", &fields)));
        }
        root.children.push(element.child(message));
    }
    Ok(Reply::xml(media, &root))
}

pub fn delete(call: &mut Call) -> Answer {
    call.request.expect_content(&["application/vnd.sap.adt.deletion.request.v1+xml"])?;
    let media = call.request.negotiate(&["application/vnd.sap.adt.deletion.response.v1+xml"])?;
    let mut root = Element::new("del:deletionResult");
    for item in call.request.xml("del:deletionRequest")?.all("del:object") {
        let found = target(call, item);
        let outcome = match &found {
            Ok(object) => delete_one(call, object, item.text_of("del:transportNumber").trim()),
            Err(missing) if missing.status == 404 && call.system.config.switches.deleting_missing_succeeds => Ok(()),
            Err(refusal) => Err(refusal.clone()),
        };
        let (element, message) = verdict(item, found.as_ref().ok(), "del:isDeleted", &outcome);
        root.children.push(element.child(message));
    }
    Ok(Reply::xml(media, &root))
}

fn delete_one(call: &mut Call, object: &Object, request: &str) -> Answer<()> {
    expect_idle(call, object)?;
    call.system.record(object, &call.user, Some(request).filter(|number| !number.is_empty()))?;
    remove(call.system, object);
    Ok(())
}
