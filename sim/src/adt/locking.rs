//! `LOCK`, `UNLOCK` and the check of a handle.

use super::{Call, not_found};
use crate::system::locks::{Lock, being_edited};
use crate::system::object::{MAIN, Object};
use crate::uri::Address;
use crate::wire::{ASX, Answer, Reply};
use crate::xml::Element;

pub fn action(call: &mut Call, address: &Address) -> Answer {
    match call.request.required("_action")?.as_str() {
        "LOCK" => lock(call, address),
        "UNLOCK" if address.kind.adt_type == "FUGR/F" && call.system.config.switches.group_unlock_fails => {
            Err(Reply::error(500, "ExceptionDuringFunctionGroupSerialization", "Missing lock handle"))
        }
        "UNLOCK" => {
            // A wrong handle gets the same answer.
            let handle = call.request.required("lockHandle")?;
            if call.system.locks.by_uri.get(&address.uri).is_some_and(|lock| holds(call, lock, &handle)) {
                call.system.locks.by_uri.remove(&address.uri);
            }
            Ok(Reply::empty(200))
        }
        _ => Err(Reply::wrong_method()),
    }
}

fn lock(call: &mut Call, address: &Address) -> Answer {
    call.request.negotiate(&[ASX])?;
    call.request.required("accessMode")?;
    let switches = call.system.config.switches;
    let object = call.system.repository.get(&address.uri).cloned();
    match &object {
        Some(object) => call.system.expect_unlocked(object)?,
        None if switches.lock_missing_succeeds => drop(call.system.locks.phantoms.insert(address.uri.clone())),
        None => return Err(not_found(address)),
    }
    if switches.lock_changes_etag {
        call.system.repository.update(&address.uri, |object| {
            let main = object.parts.get_mut(MAIN).and_then(|main| main.inactive.as_mut().or(main.active.as_mut()));
            main.into_iter().for_each(|version| version.stamp.at += 1);
        });
    }
    Ok(grant(call, &address.uri, object.as_deref()))
}

/// Locks one message of a message class, or releases those that the body lists as `[001, 002]`.
pub fn message_action(call: &mut Call, address: &Address) -> Answer {
    let object = call.existing(address)?;
    match call.request.required("_action")?.as_str() {
        "LOCK_MSG" => {
            let uri = object.part_uri(&address.rest);
            match call.system.locks.by_uri.get(&uri) {
                Some(lock) => Err(being_edited(&lock.user, &object.name)),
                None => Ok(grant(call, &uri, Some(&object))),
            }
        }
        "UNLOCK_ALL" => {
            for number in call.request.text()?.split(|character: char| !character.is_ascii_digit()) {
                let uri = object.part_uri(&format!("messages/{number}"));
                if call.system.locks.by_uri.get(&uri).is_some_and(|lock| lock.context == call.context) {
                    call.system.locks.by_uri.remove(&uri);
                }
            }
            Ok(Reply::empty(200))
        }
        _ => Err(Reply::wrong_method()),
    }
}

/// Without a context the lock ends with the request, but the answer is the same.
fn grant(call: &mut Call, uri: &str, object: Option<&Object>) -> Reply {
    let system = &mut *call.system;
    let lock = system.new_lock(&call.user, call.context.as_deref());
    let local = !object.is_some_and(|object| system.is_transportable(object));
    let holder = object.and_then(|object| system.transports.holder(&system.entry_of(object)));
    let data = Element::record(
        "DATA",
        &[
            ("LOCK_HANDLE", &lock.handle),
            ("CORRNR", holder.map_or("", |request| &request.number)),
            ("CORRUSER", holder.map_or("", |request| &request.owner)),
            ("CORRTEXT", holder.map_or("", |request| &request.text)),
            ("IS_LOCAL", if local { "X" } else { "" }),
            ("IS_LINK_UP", ""),
            ("MODIFICATION_SUPPORT", if local { "NoModification" } else { "" }),
            ("SCOPE_MESSAGES", ""),
        ],
    );
    if lock.context.is_some() {
        system.locks.by_uri.insert(uri.to_owned(), lock);
    }
    Reply::asx("com.sap.adt.lock.Result", data)
}

/// A handle works from anywhere in the security session that got it, even outside the context.
fn holds(call: &Call, lock: &Lock, handle: &str) -> bool {
    let context = lock.context.as_ref().and_then(|id| call.system.sessions.contexts.get(id));
    let own = context.is_some_and(|context| context.session == call.session);
    lock.handle == handle && (own || call.system.config.switches.foreign_handle_accepted)
}

pub fn expect_handle(call: &Call, object: &Object) -> Answer<()> {
    let handle = call.request.required("lockHandle")?;
    if call.system.locks.by_uri.get(&object.uri).is_some_and(|lock| holds(call, lock, &handle)) {
        return Ok(());
    }
    let label = object.kind.label.to_uppercase();
    let message = format!("Resource {label} {} is not locked (invalid lock handle: {handle})", object.name);
    Err(Reply::keyed(
        423,
        "ExceptionResourceInvalidLockHandle",
        message,
        "SADT_RESOURCE/026",
        &[&label, &object.name, &handle],
    ))
}
