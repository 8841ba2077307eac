//! Check runs, on stored versions or on text that has not been saved.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::adt::{Call, inactive};
use crate::kinds::{Family, text};
use crate::resolve::{Batch, Problem, Scope};
use crate::system::object::{HEAD, MAIN, Object};
use crate::uri::{self, Address};
use crate::wire::{Answer, Reply, XML};
use crate::xml::Element;

const MESSAGES: &str = "application/vnd.sap.adt.checkmessages+xml";

/// The types whose unsaved text is compiled even if the object does not exist.
const CHECKED_WHEN_MISSING: [&str; 6] = ["PROG/P", "FUGR/F", "TABL/DT", "TABL/DS", "DDLX/EX", "SRVD/SRV"];

pub fn run(call: &Call) -> Answer {
    call.request.expect_content(&["application/vnd.sap.adt.checkobjects+xml"])?;
    call.request.negotiate(&[MESSAGES, XML])?;
    let mut reports = Element::new("chkrun:checkRunReports");
    for item in call.request.xml("chkrun:checkObjectList")?.all("chkrun:checkObject") {
        let sent = item.value("adtcore:uri");
        let address =
            uri::locate(sent).ok_or_else(|| Reply::invalid(format!("No URI-Mapping defined for URI {sent}")))?;
        let report = Element::new("chkrun:checkReport")
            .attr("chkrun:reporter", "abapCheckRun")
            .attr("chkrun:triggeringUri", sent);
        reports.children.push(match messages(call, &address, item)? {
            Some(messages) => report
                .attr("chkrun:status", "processed")
                .attr("chkrun:statusText", format!("Object {} has been checked", address.name))
                .child(Element::new("chkrun:checkMessageList").children(messages)),
            None => report
                .attr("chkrun:status", "notProcessed")
                .attr("chkrun:statusText", format!("Resource {} does not exist.", address.name)),
        });
    }
    Ok(Reply::xml(MESSAGES, &reports))
}

/// Each artifact's part and text.
fn artifacts(address: &Address, item: &Element) -> Answer<Vec<(&'static str, String)>> {
    let sent = item.all("chkrun:artifacts").flat_map(|list| list.all("chkrun:artifact"));
    let decoded = sent.map(|artifact| {
        let rest = uri::locate(artifact.value("chkrun:uri")).map(|address| address.rest).unwrap_or_default();
        let part = address.kind.sources.iter().copied().find(|part| *part == rest).unwrap_or(MAIN);
        let bytes =
            BASE64_STANDARD.decode(artifact.text_of("chkrun:content").split_whitespace().collect::<String>()).ok();
        let text = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
        text.map(|text| (part, text)).ok_or_else(|| Reply::invalid("The content is not UTF-8 in base64"))
    });
    decoded.collect()
}

/// `None` if the check does not run.
fn messages(call: &Call, address: &Address, item: &Element) -> Answer<Option<Vec<Element>>> {
    let (system, stamp, artifacts) = (&*call.system, call.system.stamp(&call.user), artifacts(address, item)?);
    let mut object = match system.repository.get(&address.uri) {
        Some(object) => Object::clone(object),
        None if artifacts.is_empty() || !CHECKED_WHEN_MISSING.contains(&address.kind.adt_type) => return Ok(None),
        None => Object::new(address.kind, &address.name, "$TMP", None, stamp.clone()),
    };
    let mut problems = Vec::new();
    for (part, source) in &artifacts {
        if object.kind.family == Family::Code {
            object.save_text(part, text::trimmed(source), &stamp);
        } else {
            match system.with_source(&object, part, source, &stamp) {
                Ok(changed) => object = changed,
                Err(_) => {
                    problems.push((*part, Problem { position: (1, 0), text: "The source cannot be parsed".into() }))
                }
            }
        }
    }
    let drafts = |object: &Object| (object.uri.clone(), object.drafts().map(|(part, _)| part).collect());
    let mut batch = Batch::new();
    if system.config.switches.check_sees_inactive {
        batch.extend(inactive::drafts_of(system, &call.user).into_iter().map(drafts));
    }
    if item.value("chkrun:version") != "active" {
        batch.extend([drafts(&object)]);
    } else if !artifacts.is_empty() {
        batch.insert(object.uri.clone(), artifacts.iter().map(|(part, _)| *part).chain([HEAD]).collect());
    }
    problems.extend(object.kind.rules.check(&Scope { system, batch: &batch }, &object));
    let message = |(part, problem): (&str, Problem)| {
        let attributes = [
            ("chkrun:uri", &*object.href(part, problem.position)),
            ("chkrun:type", "E"),
            ("chkrun:shortText", &problem.text),
        ];
        Element::new("chkrun:checkMessage").attrs(&attributes)
    };
    Ok(Some(problems.into_iter().map(message).collect()))
}
