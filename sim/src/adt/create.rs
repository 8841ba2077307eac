//! Creating objects.

use super::{Call, write};
use crate::Profile;
use crate::kinds::{self, Kind, package};
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object};
use crate::system::repository::Facet;
use crate::system::view::View;
use crate::uri::{self, Address};
use crate::wire::{Answer, Reply, XML};
use crate::xml::Element;

fn failure(status: u16, message: String) -> Reply {
    Reply::error(status, "ExceptionResourceCreationFailure", message)
}

pub fn expect_head_media(call: &Call, kind: &Kind) -> Answer<&'static str> {
    let media = kind.media(call.system.config.profile).unwrap_or(XML);
    call.request.expect_content(&[media, XML][..=usize::from(kind.adt_type == "MSAG/N")])?;
    Ok(media)
}

pub fn expect_description(kind: &Kind, document: &Element) -> Answer<()> {
    match document.value(DESCRIPTION).chars().count() {
        0 if kind.created_status.is_some() => Err(Reply::invalid("The description is missing")),
        length if length > kind.description_limit => {
            Err(Reply::invalid(format!("The description is longer than {} characters", kind.description_limit)))
        }
        _ => Ok(()),
    }
}

pub fn object(call: &mut Call, address: &Address) -> Answer {
    let kind = address.kind;
    let status = kind.created_status.ok_or_else(Reply::wrong_method)?;
    let media = expect_head_media(call, kind)?;
    let wildcard = call.request.header("content-type") == Some("application/*");
    if wildcard && kind.adt_type == "INTF/OI" && call.system.is(Profile::Btp) {
        return Err(Reply::unsupported(&[media]));
    }
    let shell = call.request.xml(kind.root)?;
    let name = shell.value("adtcore:name").to_uppercase();
    expect_name(kind, &name)?;
    expect_description(kind, &shell)?;
    expect_responsible(call.system, &shell)?;
    let package = package_for(call.system, address, &name, &shell)?;
    let mut object = Object::new(kind, &name, &package, address.container.as_deref(), call.system.stamp(&call.user));
    // The original language is the logon language, whatever the document says.
    object.language.clone_from(&call.language);
    expect_free(call.system, &object)?;
    let head = kind.rules.accept_shell(call.system, &mut object, &shell)?;
    let mut probe = object.clone();
    probe.save_head(head.clone(), &object.created);
    call.record(&probe)?;
    call.system.install(object, head);
    if call.context.is_some() {
        // The lock that the create takes stays with a stateful context, and nobody has its handle.
        let lock = call.system.new_lock(&call.user, call.context.as_deref());
        call.system.locks.by_uri.insert(probe.uri.clone(), lock);
        write::note_save(call, &probe);
    }
    if call.system.config.switches.new_objects_lag {
        call.system.services.lagging.extend(["GET", "POST"].map(|method| (probe.uri.clone(), method)));
    }
    if kind.adt_type == "FUGR/F" && call.system.config.switches.group_create_reports_failure {
        return Err(failure(400, "Kerberos library not loaded".into()));
    }
    let created = call.system.repository.get(&probe.uri).filter(|_| status == 201);
    let reply = created.map(|object| Reply::xml(media, &View::newest(call.system).document(object)));
    Ok(reply.unwrap_or(Reply::empty(status)).status(status).header("location", probe.uri))
}

fn expect_name(kind: &Kind, name: &str) -> Answer<()> {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_/$-~%".contains(&byte);
    let slashes = name.matches('/').count();
    if name.is_empty() || !name.bytes().all(allowed) || (slashes != 0 && (slashes != 2 || !name.starts_with('/'))) {
        return Err(failure(400, format!("'{name}' is not a valid name")));
    }
    if name.len() > kind.name_limit {
        return Err(failure(400, format!("The name {name} is longer than {} characters", kind.name_limit)));
    }
    Ok(())
}

fn expect_responsible(system: &System, shell: &Element) -> Answer<()> {
    match shell.value("adtcore:responsible") {
        user if user.contains('@') => Err(Reply::invalid("The attribute responsible cannot be deserialized")),
        user if user.is_empty() || system.users.by_name.contains_key(user) => Ok(()),
        user => {
            let message = format!("Enter a valid user, not {user}, as the person responsible");
            Err(Reply::keyed(400, "ExceptionResourceCreationFailure", message, "PAK/049", &[user]))
        }
    }
}

fn package_for(system: &System, address: &Address, name: &str, shell: &Element) -> Answer<String> {
    if address.kind.adt_type == package::PACKAGE.adt_type {
        return Ok(name.to_owned());
    }
    if let Some(container) = &address.container {
        shell.find("adtcore:containerRef").ok_or_else(|| Reply::expected_element("adtcore:containerRef"))?;
        let container =
            system.repository.get(container).ok_or_else(|| failure(500, format!("{container} does not exist")))?;
        return Ok(container.package.clone());
    }
    let container = uri::locate(shell.value_at(&["adtcore:containerRef"], "adtcore:uri"));
    if let Some(container) = container.and_then(|container| system.repository.get(&container.uri)) {
        return Ok(container.package.clone());
    }
    let reference = shell.find("adtcore:packageRef").ok_or_else(|| Reply::expected_element("adtcore:packageRef"))?;
    let wanted = reference.value("adtcore:name").to_uppercase();
    match system.repository.package(&wanted) {
        Some(found) if package::is_structure(found) => Err(Reply::error(
            409,
            "ExceptionResourceLockConflict",
            "Structure packages cannot contain development objects",
        )),
        Some(_) => Ok(wanted),
        None if system.is(Profile::Btp) => {
            Err(Reply::error(403, "ExceptionResourceNoAccess", "No authorization for authorization object S_ABPLNGVS"))
        }
        None => Err(Reply::error(404, "ExceptionResourceNotFound", format!("Package {wanted} does not exist"))),
    }
}

fn expect_free(system: &System, object: &Object) -> Answer<()> {
    let name = &object.name;
    let clashes = |other: &Object| match (object.is_listed(), other.is_listed()) {
        (true, true) => other.name == *name && kinds::share_names(object.code(), other.code()),
        _ => other.adt_type == object.adt_type,
    };
    let taken = system.repository.find(Facet::Name, name).any(|other| clashes(other));
    if !taken && !system.locks.phantoms.contains(&object.uri) {
        return Ok(());
    }
    if matches!(object.kind.adt_type, "PROG/P" | "PROG/I" | "FUGR/I") {
        return Err(failure(500, format!("A program or include already exists with the name {name}.")));
    }
    let message = format!("Resource {} {name} does already exist.", object.kind.label);
    Err(Reply::error(400, "ExceptionResourceAlreadyExists", message))
}
