//! The activation endpoints: what a request selects, and how the result is told.

mod verdict;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Call, inactive};
use crate::kinds::{Family, include};
use crate::resolve::Batch;
use crate::system::object::{HEAD, MAIN, Object};
use crate::system::repository::Facet;
use crate::system::{System, random_hex};
use crate::uri::{self, ROOT};
use crate::wire::{Answer, Reply, XML, form_field};
use crate::xml::Element;
use crate::{Profile, Violation};

/// An object that a request names, as a whole or by its parts.
struct Named {
    object: Arc<Object>,
    whole: bool,
    parts: Vec<&'static str>,
}

#[derive(Default)]
struct Selection {
    named: BTreeMap<String, Named>,
    /// What was named and does not exist, as messages.
    missing: Vec<Element>,
}

pub fn at_once(call: &mut Call) -> Answer {
    let selection = select(call)?;
    if call.request.param("preauditRequested").as_deref() == Some("true")
        && let Some(list) = preaudit(call, &selection)
    {
        return Ok(list);
    }
    let messages = run(call.system, selection);
    if call.system.is(Profile::Nw752) && messages.find("msg").is_none() {
        return Ok(Reply::empty(200));
    }
    Ok(Reply::xml(XML, &messages))
}

pub fn start_run(call: &mut Call) -> Answer {
    let selection = select(call)?;
    let (id, messages) = (random_hex(32), run(call.system, selection));
    call.system.services.activation_runs.insert(id.clone(), messages);
    Ok(Reply::empty(201).header("location", format!("{ROOT}activation/runs/{id}")))
}

pub fn run_status(call: &Call, id: &str) -> Answer {
    run_result(call, id)?;
    let link = Element::new("atom:link").attr("href", format!("{ROOT}activation/results/{id}"));
    let run = Element::new("runs:run").attrs(&[("runs:status", "finished"), ("runs:progressPercentage", "100")]);
    Ok(Reply::xml(XML, &run.child(Element::new("runs:result").child(link))))
}

pub fn run_result(call: &Call, id: &str) -> Answer {
    let messages =
        call.system.services.activation_runs.get(id).ok_or_else(|| Reply::no_resource(&call.request.path))?;
    Ok(Reply::xml(XML, messages))
}

fn service_failure(message: String) -> Reply {
    Reply::error(500, "ExceptionActivationServiceFailure", message)
}

fn select(call: &Call) -> Answer<Selection> {
    call.request.required("method")?;
    // The content type is not looked at: abap-adt-api works with SAP and names none here.
    let (system, mut selection) = (&*call.system, Selection::default());
    for reference in call.request.xml("adtcore:objectReferences")?.all("adtcore:objectReference") {
        if reference.get("adtcore:type") == Some("") || reference.get("adtcore:parentUri") == Some("") {
            return Err(Reply::invalid("An attribute of an object reference is empty"));
        }
        let sent = reference.value("adtcore:uri");
        let address =
            uri::locate(sent).ok_or_else(|| Reply::invalid(format!("No URI-Mapping defined for URI {sent}")))?;
        let Some(object) = system.repository.get(&address.uri) else {
            if address.kind.adt_type == "PROG/P"
                && system.repository.get(&include::INCLUDE.uri(None, &address.name)).is_some()
            {
                return Err(service_failure(format!("{} is an include, not a main program", address.name)));
            }
            let ending = if address.kind.adt_type == "CLAS/OC" { "have a TMDIR entry" } else { "exist" };
            let text = format!("{} {} does not {ending}", address.kind.label, address.name);
            selection.missing.push(verdict::message("E", &address.name, &address.uri, &text));
            continue;
        };
        system.expect_unlocked(object)?;
        expect_main_program(system, object, sent)?;
        let fresh = || Named { object: object.clone(), whole: false, parts: Vec::new() };
        let named = selection.named.entry(address.uri.clone()).or_insert_with(fresh);
        match object.kind.sources.iter().find(|part| **part == address.rest) {
            Some(part) => named.parts.push(part),
            None => named.whole = true,
        }
        if let Some(along) = object.kind.rules.activated_along(object).and_then(|uri| system.repository.get(&uri)) {
            system.expect_unlocked(along)?;
            selection.named.insert(along.uri.clone(), Named { object: along.clone(), whole: true, parts: Vec::new() });
        }
    }
    Ok(selection)
}

fn expect_main_program(system: &System, object: &Object, sent: &str) -> Answer<()> {
    if object.adt_type != include::INCLUDE.adt_type {
        return Ok(());
    }
    match sent.split_once('?').and_then(|(_, query)| form_field(query, "context")) {
        Some(context) if uri::locate(&context).is_some_and(|main| system.repository.get(&main.uri).is_some()) => Ok(()),
        Some(context) => Err(service_failure(format!("The main program {context} does not exist"))),
        None if include::main_programs(system, object).len() > 1 => {
            Err(service_failure(format!("Include {} has several main programs; select one", object.name)))
        }
        None => Ok(()),
    }
}

/// Whether the object's parts must be named one by one, which the preaudit list is there to tell the client.
fn needs_named_parts(system: &System, object: &Object) -> bool {
    let by_type = match object.adt_type.as_str() {
        "FUGR/F" => true,
        "CLAS/OC" => system.is(Profile::Nw752) || system.config.switches.class_preaudit,
        _ => false,
    };
    by_type && system.is_transportable(object)
}

fn preaudit(call: &Call, selection: &Selection) -> Option<Reply> {
    let system = &*call.system;
    let mut listed: BTreeMap<&str, &Object> = BTreeMap::new();
    let mut incomplete = false;
    for Named { object, parts, .. } in selection.named.values() {
        listed.insert(&object.uri, object);
        if needs_named_parts(system, object) {
            incomplete |= object.drafts().any(|(part, _)| part != HEAD && !parts.contains(&part));
            for inner in system.repository.find(Facet::Parent, &object.uri).filter(|inner| inner.kind.is_nested()) {
                incomplete |= inner.drafts().next().is_some() && !selection.named.contains_key(&inner.uri);
                listed.insert(&inner.uri, inner);
            }
        }
    }
    if incomplete && system.config.switches.preaudit_lists_unrelated {
        listed.extend(inactive::drafts_of(system, &call.user).into_iter().map(|object| (object.uri.as_str(), object)));
    }
    incomplete.then(|| inactive::detailed(system, &listed.into_values().collect::<Vec<_>>()))
}

fn run(system: &mut System, selection: Selection) -> Element {
    let mut batch = Batch::new();
    let mut dictionary = 0;
    let live = selection.named.values().filter(|named| named.object.adt_type == "MSAG/N");
    let needless =
        |named: &Named| verdict::message("W", &named.object.name, &named.object.uri, "The object needs no activation");
    let warnings: Vec<_> = live.map(needless).collect();
    for (uri, Named { object, whole, parts }) in selection.named {
        let all = whole && !needs_named_parts(system, &object);
        let head_alone = object.drafts().all(|(part, _)| part == HEAD);
        let chosen =
            |part: &&str| all || parts.contains(part) || (*part == HEAD && (head_alone || parts.contains(&MAIN)));
        let pending: std::collections::BTreeSet<_> = object.drafts().map(|(part, _)| part).filter(chosen).collect();
        if !pending.is_empty() {
            dictionary += usize::from(object.kind.family == Family::Dictionary && object.is_listed());
            batch.insert(uri, pending);
        }
    }
    if dictionary > system.config.dictionary_batch_limit {
        system.violations.push(Violation::OversizedDictionaryBatch(dictionary));
    }
    if dictionary > 1 && system.config.switches.dictionary_batch_noise {
        return Element::new("chkl:messages").child(verdict::noise("E"));
    }
    verdict::activate(system, batch, selection.missing).children(warnings)
}
