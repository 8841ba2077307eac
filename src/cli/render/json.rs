//! The one document of `--json`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::View;
use crate::checkin::{self, CheckReport, ObjectReport};
use crate::cli::terminal;
use crate::model::{Action, Finding, Format, Kind, ObjectKey, Outcome};

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Document<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<Format>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plan_id: Option<&'a str>,
    summary: BTreeMap<Outcome, usize>,
    objects: Vec<Object<'a>>,
    waves: Vec<Wave<'a>>,
    findings: &'a [Finding],
    checks: Vec<Check<'a>>,
    approval_reasons: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    transport: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<Problem<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Object<'a> {
    r#type: Kind,
    name: &'a str,
    package: &'a str,
    support: &'static str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    omitted_parts: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    action: Option<Action>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outcome: Option<Outcome>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
}

#[derive(Serialize)]
struct Wave<'a> {
    tier: &'a str,
    objects: &'a [ObjectKey],
    reason: &'a str,
}

#[derive(Serialize)]
struct Check<'a> {
    gate: &'static str,
    verdict: &'static str,
    message: &'a str,
    cases: Vec<Case<'a>>,
}

#[derive(Serialize)]
struct Case<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    object: Option<&'a ObjectKey>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    verdict: &'static str,
    message: &'a str,
}

#[derive(Serialize)]
pub(super) struct Problem<'a> {
    reason: &'static str,
    message: &'a str,
}

impl<'a> From<&'a checkin::Problem> for Problem<'a> {
    fn from(problem: &'a checkin::Problem) -> Self {
        Self { reason: problem.reason.as_str(), message: &problem.message }
    }
}

pub(in crate::cli) fn print(view: &View) {
    let report = &view.report;
    let waves = report.waves.iter().map(|wave| Wave { tier: &wave.tier, objects: &wave.objects, reason: &wave.reason });
    print_document(&Document {
        format: report.format,
        plan_id: report.plan_id.as_deref(),
        summary: report.summary(),
        objects: report.objects.iter().map(object).collect(),
        waves: waves.collect(),
        findings: &report.findings,
        checks: report.checks.iter().map(check).collect(),
        approval_reasons: &report.approval_reasons,
        transport: report.transport.as_deref(),
        problem: report.problem.as_ref().map(Problem::from),
    });
}

/// For a run that has no report.
pub(in crate::cli) fn print_problem(reason: &'static str, message: &str) {
    print_document(&Document { problem: Some(Problem { reason, message }), ..Document::default() });
}

pub(in crate::cli) fn print_document(document: &impl Serialize) {
    let mut text = serde_json::to_string_pretty(document).unwrap_or_default() + "\n";
    // JSON allows the controls above U+001F in a string, and a terminal would obey them.
    if text.contains(terminal::is_control) {
        let escape = |c: char| if terminal::is_control(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
        text = text.chars().map(escape).collect();
    }
    terminal::print(text.as_bytes());
}

fn object(object: &ObjectReport) -> Object<'_> {
    Object {
        r#type: object.key.kind,
        name: &object.key.name,
        package: &object.package,
        support: object.support.as_str(),
        omitted_parts: object.support.omitted_parts(),
        action: object.action,
        outcome: object.outcome,
        message: object.message.as_deref(),
    }
}

fn check(check: &CheckReport) -> Check<'_> {
    let cases = check.cases.iter().map(|case| Case {
        name: &case.name,
        object: case.object.as_ref(),
        file: case.file.as_deref(),
        line: case.line,
        verdict: case.verdict.as_str(),
        message: &case.message,
    });
    Check { gate: check.gate, verdict: check.verdict.as_str(), message: &check.message, cases: cases.collect() }
}
