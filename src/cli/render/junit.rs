//! A report for a pipeline's test view. It has a failure exactly when the run has a problem.

use super::{State, View, case_text, gate_name, remark};
use crate::checkin::{CheckReport, Verdict};
use crate::cli::terminal::visible;
use crate::xml::Element;

const FAILURE: &str = "failure";
const SKIPPED: &str = "skipped";
const OUTPUT: &str = "system-out";

pub(in crate::cli) fn render(view: &View) -> String {
    // A run without a problem can still name an object or a finding that is less than good.
    let failure = if view.report.problem.is_some() { FAILURE } else { OUTPUT };
    let mut suites = vec![suite("run", run_cases(view)), suite("objects", object_cases(view, failure))];
    suites.extend(view.report.checks.iter().map(|check| suite(gate_name(check), check_cases(check, failure))));
    let cases: Vec<_> = suites.iter().flat_map(|suite| suite.all("testcase")).collect();
    let root = counted("testsuites", "abap-checkin", &cases);
    root.with_attribute("", "time", format!("{:.3}", view.elapsed.as_secs_f64())).with_children(suites).to_document()
}

fn run_cases(view: &View) -> Vec<Element> {
    let report = &view.report;
    let run = match &report.problem {
        Some(problem) => {
            let lines = [&problem.message].into_iter().chain(&report.approval_reasons).chain(&view.approve_command);
            let text = lines.map(String::as_str).collect::<Vec<_>>().join("\n");
            result(FAILURE, &text).with_attribute("", "type", problem.reason.as_str())
        }
        None => result(OUTPUT, &view.headline(str::to_owned)),
    };
    let findings = view.findings().into_iter().zip(1..).map(|((severity, finding), number)| {
        let kind = if finding.is_error() { FAILURE } else { OUTPUT };
        let case = case("findings", &format!("{severity} {number}"), result(kind, &finding.to_string()));
        placed(case, finding.file.as_deref(), finding.line)
    });
    std::iter::once(case("run", "checkin", run)).chain(findings).collect()
}

fn object_cases(view: &View, failure: &str) -> Vec<Element> {
    let cases = view.report.objects.iter().map(|object| {
        let state = view.state(object);
        let kind = match state {
            State::Failed | State::Blocked => failure,
            State::Drifted | State::Restored | State::Pending | State::Skipped => SKIPPED,
            _ => OUTPUT,
        };
        let text = remark(object).map_or_else(|| state.label().into(), |it| format!("{}: {it}", state.label()));
        placed(case(&object.package, &object.key.to_string(), result(kind, &text)), object.file.as_deref(), None)
    });
    cases.collect()
}

fn check_cases(check: &CheckReport, failure: &str) -> Vec<Element> {
    let kind = |verdict| match verdict {
        Verdict::Passed => OUTPUT,
        Verdict::Failed => failure,
        Verdict::NoTests | Verdict::NotRun => SKIPPED,
    };
    let cases = check.cases.iter().map(|it| {
        let class = it.object.as_ref().map_or_else(|| check.gate.to_owned(), ToString::to_string);
        placed(case(&class, &it.name, result(kind(it.verdict), &case_text(it))), it.file.as_deref(), it.line)
    });
    std::iter::once(case(check.gate, "gate", result(kind(check.verdict), &check.message))).chain(cases).collect()
}

fn suite(name: &str, cases: Vec<Element>) -> Element {
    counted("testsuite", name, &cases.iter().collect::<Vec<_>>()).with_children(cases)
}

fn counted(element: &str, name: &str, cases: &[&Element]) -> Element {
    let with = |kind| cases.iter().filter(|case| case.find(kind).is_some()).count().to_string();
    Element::new("", element)
        .with_attribute("", "name", name)
        .with_attribute("", "tests", cases.len().to_string())
        .with_attribute("", "failures", with(FAILURE))
        .with_attribute("", "errors", "0")
        .with_attribute("", "skipped", with(SKIPPED))
}

fn case(class: &str, name: &str, result: Element) -> Element {
    let case = Element::new("", "testcase").with_attribute("", "classname", visible(class));
    case.with_attribute("", "name", visible(name)).with_child(result)
}

fn placed(mut case: Element, file: Option<&str>, line: Option<u32>) -> Element {
    if let Some(file) = file {
        case.set_attribute("", "file", visible(file));
    }
    if let Some(line) = line {
        case.set_attribute("", "line", line.to_string());
    }
    case
}

fn result(kind: &str, text: &str) -> Element {
    let (element, text) = (Element::new("", kind), visible(text));
    let message = text.lines().next().unwrap_or_default();
    if kind == OUTPUT { element } else { element.with_attribute("", "message", message) }.with_text(text)
}
