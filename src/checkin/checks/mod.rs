//! The test gates after a change, and the syntax check before one.

mod atc;
mod syntax;
mod unit;

use std::collections::BTreeSet;

pub(super) use syntax::syntax;

use super::locate::{Location, Locator, uri_of};
use super::{CheckCase, CheckReport, Options, Verdict};
use crate::model::text::{shorten, some_of};
use crate::model::{Form, Object};
use crate::plan::Graph;
use crate::sap::{Error, Sap};

/// The most objects in one run, so that no request outlasts the patience of a proxy.
const BATCH: usize = 50;

/// Runs the configured gates. Only a fault of the connection or the logon is an error.
///
/// ABAP Unit also runs for whatever depends on the changed objects. ATC does not, or a commit would fail for old
/// findings in code that it does not touch.
pub(super) async fn run(
    sap: &Sap,
    options: &Options,
    objects: &[Object],
    graph: &Graph,
    changed: &[usize],
) -> Result<Vec<CheckReport>, Error> {
    let pick = |indices: BTreeSet<usize>| -> Vec<_> {
        indices.into_iter().map(|index| &objects[index]).filter(|object| object.support.is_writable()).collect()
    };
    let (locator, mut reports) = (Locator::new(objects), Vec::new());
    if let Some(risk) = options.unit_tests {
        let targets = pick(graph.dependents(changed));
        reports.push(settle(unit::GATE, "ABAP Unit", unit::run(sap, risk, &targets, &locator).await)?);
    }
    if let Some(settings) = &options.atc {
        // An include is checked as part of a report.
        let report_of =
            |index: usize| (objects[index].form == Form::Include).then(|| graph.main_program(objects, index))?;
        let targets = pick(changed.iter().map(|&index| report_of(index).unwrap_or(index)).collect());
        reports.push(settle(atc::GATE, "ATC", atc::run(sap, settings, &targets, &locator).await)?);
    }
    Ok(reports)
}

/// Why the configured gates could not run on this system.
pub(super) async fn verify_settings(sap: &Sap, options: &Options) -> Result<Option<String>, Error> {
    if options.unit_tests.is_some() && !sap.has_unit_tests() {
        return Ok(Some("the system does not offer ABAP Unit over ADT; turn the unit tests off".into()));
    }
    let Some(settings) = &options.atc else { return Ok(None) };
    match atc::variant(sap, settings).await {
        Err(error) if !ends_the_run(&error) => Ok(Some(format!("ATC cannot be used: {error}"))),
        other => other.map(Result::err),
    }
}

fn ends_the_run(error: &Error) -> bool {
    error.is_passing() || matches!(error, Error::LogonRejected)
}

fn settle(gate: &'static str, tool: &str, result: Result<CheckReport, Error>) -> Result<CheckReport, Error> {
    match result {
        Err(error) if !ends_the_run(&error) => Ok(not_run(gate, format!("{tool} did not run: {error}"))),
        other => other,
    }
}

fn not_run(gate: &'static str, message: String) -> CheckReport {
    CheckReport { gate, verdict: Verdict::NotRun, message, cases: Vec::new() }
}

fn uris(objects: &[&Object]) -> Vec<String> {
    objects.iter().filter_map(|object| uri_of(object)).collect()
}

fn case(name: String, verdict: Verdict, message: String, location: Option<Location>) -> CheckCase {
    let object = location.as_ref().map(|location| location.object.key.clone());
    let file = location.as_ref().map(|location| location.file.to_owned()).filter(|file| !file.is_empty());
    CheckCase { name, object, file, line: location.and_then(|location| location.line), verdict, message }
}

fn with_verdict(cases: &[CheckCase], verdict: Verdict) -> Vec<&CheckCase> {
    cases.iter().filter(|case| case.verdict == verdict).collect()
}

/// The first few cases, each with its object, file and line.
fn name_some(cases: &[&CheckCase]) -> String {
    let name = |case: &&CheckCase| {
        let object = case.object.as_ref().map(|object| format!("{object} "));
        let place = case.file.as_ref().zip(case.line).map(|(file, line)| format!(" ({file}:{line})"));
        let subject = format!("{}{}{}", object.unwrap_or_default(), case.name, place.unwrap_or_default());
        format!("{subject}{}{}", if subject.is_empty() { "" } else { ": " }, shorten(&case.message, 300))
    };
    some_of(cases.iter().map(name), 3, "; ")
}

#[cfg(test)]
mod tests;
