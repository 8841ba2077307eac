//! Decides what of a batch becomes active, and words the messages.

use std::collections::BTreeMap;

use crate::Profile;
use crate::kinds::Family;
use crate::resolve::{Batch, Problem, Scope};
use crate::system::System;
use crate::system::object::Object;
use crate::xml::Element;

type Failures = BTreeMap<String, Vec<(&'static str, Problem)>>;

pub fn message(severity: &str, about: &str, href: &str, text: &str) -> Element {
    Element::new("msg")
        .attrs(&[("objDescr", about), ("type", severity), ("line", "0"), ("href", href)])
        .child(Element::record("shortText", &[("txt", text)]))
}

/// A message that comes with dictionary errors and says nothing.
pub fn noise(severity: &str) -> Element {
    message(severity, "", "", " No next/previous object found").attr("code", "ED(064)")
}

pub fn activate(system: &mut System, mut batch: Batch, missing: Vec<Element>) -> Element {
    let family = |uri: &String| system.repository.get(uri).map(|object| object.kind.family);
    let checked = !batch.is_empty();
    let only_code = batch.keys().all(|uri| family(uri) == Some(Family::Code));
    let all_or_nothing = system.config.switches.dictionary_all_or_nothing;

    // Everything in the batch may rely on everything else in it. What fails drops out, and may take others with it.
    let (mut failures, mut code_failed) = (Failures::new(), !missing.is_empty());
    loop {
        let round = check(system, &batch);
        let (before, failed) = (batch.len(), !round.is_empty());
        code_failed |= round.keys().any(|uri| family(uri) == Some(Family::Code));
        failures.extend(round);
        let stopped = |uri| (code_failed && family(uri) == Some(Family::Code)) || (all_or_nothing && failed);
        let survivors = batch.iter().filter(|(uri, _)| !failures.contains_key(*uri) && !stopped(*uri));
        batch = survivors.map(|(uri, parts)| (uri.clone(), parts.clone())).collect();
        if batch.len() == before {
            break;
        }
    }

    let mut errors = missing;
    for (uri, problems) in &failures {
        errors.extend(system.repository.get(uri).into_iter().flat_map(|object| describe(system, object, problems)));
    }
    for (uri, parts) in &batch {
        system.activate(uri, &parts.iter().copied().collect::<Vec<_>>());
    }
    let executed = checked && (errors.is_empty() || !only_code);
    let properties = Element::new("chkl:properties").attrs(&[
        ("checkExecuted", &checked.to_string()),
        ("activationExecuted", &executed.to_string()),
        ("generationExecuted", &errors.is_empty().to_string()),
    ]);
    let mut root = Element::new("chkl:messages").children((!system.is(Profile::Nw752)).then_some(properties));
    if !errors.is_empty() && !system.is(Profile::Btp) {
        root.children.push(message("W", "", "", "Activation was cancelled."));
    }
    if !errors.is_empty() && !only_code {
        root.children.push(noise("W"));
    }
    if system.config.switches.activation_warns {
        root.children.extend(batch.keys().map(|uri| message("W", "", uri, "The object has no documentation")));
    }
    // `line` counts the messages; the source line is in `href`.
    root.children(errors.into_iter().zip(1..).map(|(error, ordinal): (_, u32)| error.attr("line", ordinal.to_string())))
}

fn check(system: &System, batch: &Batch) -> Failures {
    let scope = Scope { system, batch };
    let objects = batch.keys().filter_map(|uri| system.repository.get(uri));
    let checked = objects.map(|object| (object.uri.clone(), object.kind.rules.check(&scope, object)));
    checked.filter(|(_, problems)| !problems.is_empty()).collect()
}

fn describe(system: &System, object: &Object, problems: &[(&'static str, Problem)]) -> Vec<Element> {
    let about = format!("{} {}", object.kind.label, object.name);
    let error =
        |(part, problem): &(&str, Problem)| message("E", &about, &object.href(part, problem.position), &problem.text);
    let mut messages: Vec<_> = problems.iter().map(error).collect();
    if object.kind.family != Family::Code && !system.is(Profile::Btp) {
        let text = format!("{} {} was not activated", object.code(), object.name);
        messages.push(message("E", &text, &object.uri, &text).attr("code", "D0(408)"));
    }
    messages
}
