//! Changing heads and sources.

use super::create::{expect_description, expect_head_media};
use super::{Call, locking};
use crate::kinds::class;
use crate::system::object::Object;
use crate::system::view::View;
use crate::uri::Address;
use crate::wire::{Answer, Reply};

/// `If-Match` is optional, and is compared with the newest version.
fn expect_etag(call: &Call, current: &str) -> Answer<()> {
    match call.request.header("if-match") {
        Some(sent) if sent != current && sent != "*" => {
            let message = format!("Client ETag {sent} does not match the object ETag {current} in the server");
            Err(Reply::error(412, "ExceptionPreconditionFailed", message))
        }
        _ => Ok(()),
    }
}

pub fn source(call: &mut Call, address: &Address, part: &'static str) -> Answer {
    let object = call.existing(address)?;
    let request = call.request;
    let sent = request.header("content-type").unwrap_or_default();
    if sent != "application/*" {
        request.expect_content(&[object.kind.rules.source_media(part)])?;
    }
    locking::expect_handle(call, &object)?;
    let etag = |call: &Call, object: &Object| {
        let view = View::newest(call.system);
        view.part(object, part).map(|shown| view.source_etag(object, shown, sent))
    };
    let Some(current) = etag(call, &object) else {
        let suffix = class::INCLUDES.iter().find(|(known, _)| *known == part).map_or("", |(_, suffix)| suffix);
        let message = format!("{} does not have any inactive version", class::include_name(&object.name, suffix));
        return Err(Reply::error(500, "ExceptionResourceSaveFailure", message));
    };
    expect_etag(call, &current)?;
    let changed = call.system.with_source(&object, part, request.text()?, &call.system.stamp(&call.user))?;
    call.record(&object)?;
    let reply = Reply::empty(200).header("etag", etag(call, &changed).unwrap_or_default());
    call.system.repository.put(changed);
    if object.kind.is_text_pool() {
        // These refusals come after the write has landed.
        request
            .header("accept")
            .ok_or_else(|| Reply::error(400, "ExceptionResourceBadRequest", "Accept header missing"))?;
        request.negotiate(&[object.kind.rules.source_media(part)])?;
    }
    Ok(reply)
}

pub fn head(call: &mut Call, address: &Address) -> Answer {
    let object = call.existing(address)?;
    let media = expect_head_media(call, object.kind)?;
    locking::expect_handle(call, &object)?;
    expect_etag(call, &View::newest(call.system).head_etag(&object))?;
    let document = call.request.xml(object.kind.root)?;
    if !document.value("adtcore:name").eq_ignore_ascii_case(&object.name) {
        return Err(Reply::invalid(format!("The document does not describe {}", object.name)));
    }
    expect_description(object.kind, &document)?;
    expect_first_save(call, &object)?;
    let changed = call.system.with_head(&object, &document, &call.system.stamp(&call.user))?;
    call.record(&object)?;
    note_save(call, &object);
    let view = View::newest(call.system);
    let reply = Reply::xml(media, &view.document(&changed)).header("etag", view.head_etag(&changed));
    call.system.repository.put(changed);
    Ok(reply)
}

/// The context that a package is saved in: the request's, or else the one that holds its lock.
fn saving_context(call: &Call, object: &Object) -> Option<String> {
    let holder = || call.system.locks.by_uri.get(&object.uri)?.context.clone();
    call.context.clone().or_else(holder).filter(|_| object.is_package())
}

/// A package can be saved once in a context.
pub fn expect_first_save(call: &Call, object: &Object) -> Answer<()> {
    let context = saving_context(call, object).and_then(|id| call.system.sessions.contexts.get(&id));
    if context.is_some_and(|context| context.saved_packages.contains(&object.name)) {
        let message = format!("Package {} is already locked", object.name);
        return Err(Reply::keyed(400, "ExceptionResourceAlreadyExists", message, "PAK/058", &[&object.name]));
    }
    Ok(())
}

pub fn note_save(call: &mut Call, object: &Object) {
    if let Some(context) = saving_context(call, object).and_then(|id| call.system.sessions.contexts.get_mut(&id)) {
        context.saved_packages.insert(object.name.clone());
    }
}

pub fn test_include(call: &mut Call, address: &Address) -> Answer {
    let object = call.existing(address)?;
    call.request.expect_content(&["application/vnd.sap.adt.oo.classincludes+xml"])?;
    locking::expect_handle(call, &object)?;
    if call.request.xml("class:abapClassInclude")?.value("class:includeType") != "testclasses" {
        return Err(Reply::invalid("Only the test include can be created"));
    }
    if object.parts.contains_key(class::TESTS) {
        let message = format!("{} already exists", class::include_name(&object.name, "CCAU"));
        return Err(Reply::error(500, "ExceptionResourceCreationFailure", message));
    }
    call.record(&object)?;
    let (stamp, text) = (call.system.stamp(&call.user), "*\"* use this source file for your ABAP unit test classes\n");
    call.system.repository.update(&object.uri, |object| object.save_text(class::TESTS, text.into(), &stamp));
    Ok(Reply::empty(201).header("location", object.part_uri(class::TESTS)))
}
