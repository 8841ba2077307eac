//! What the doctor found, for a terminal or as JSON.

use anstyle::Style;
use serde::Serialize;

use super::json::{self, Problem};
use crate::cli::terminal::{BOLD, DIM, GREEN, PLAIN, RED, Screen, YELLOW};
use crate::doctor::{Check, Diagnosis, Status, Step, WriteTest};
use crate::model::text::count;

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    diagnosis: &'a Diagnosis,
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<Problem<'a>>,
}

pub(in crate::cli) fn print(diagnosis: &Diagnosis, as_json: bool) {
    if as_json {
        return json::print_document(&Document { diagnosis, problem: diagnosis.problem.as_ref().map(Problem::from) });
    }
    let mut screen = Screen::stdout();
    let (failed, others): (Vec<_>, Vec<_>) = diagnosis.checks.iter().partition(|it| it.status == Status::Failed);
    others.iter().for_each(|it| check(&mut screen, it));
    if let Some(test) = &diagnosis.write_test {
        types(screen.gap(), test);
        assumptions(screen.gap(), test);
    }
    screen.gap();
    failed.iter().for_each(|it| check(&mut screen, it));
    let warnings = count(others.iter().filter(|it| it.status == Status::Warning).count(), "warning");
    match failed.len() {
        0 => screen.gap().line(GREEN.bold(), format_args!("No check failed; {warnings}.")),
        number => screen.gap().line(RED.bold(), format_args!("{} failed; {warnings}.", count(number, "check"))),
    };
    screen.show();
}

fn look(status: Status) -> (Style, &'static str) {
    match status {
        Status::Passed => (GREEN, "ok"),
        Status::Warning => (YELLOW, "warning"),
        Status::Failed => (RED.bold(), "FAILED"),
        Status::Skipped => (DIM, "-"),
    }
}

fn check(screen: &mut Screen, check: &Check) {
    let (style, word) = look(check.status);
    screen.put(style, format_args!("{word:8}")).put(BOLD, format_args!("{:12}", check.name));
    screen.line(if check.status == Status::Skipped { DIM } else { PLAIN }, &check.message);
    if let Some(remedy) = &check.remedy {
        screen.line(style, format_args!("{:20}{remedy}.", ""));
    }
}

fn types(screen: &mut Screen, test: &WriteTest) {
    screen.put(BOLD, format_args!("{:16}", test.package));
    screen.line(BOLD, Step::ALL.map(Step::as_str).join("  "));
    for result in &test.types {
        screen.put(PLAIN, format_args!("{:16}", result.r#type));
        for (step, status) in &result.steps {
            let ((style, word), width) = (look(*status), step.as_str().len() + 2);
            let width = if *step == Step::Delete && result.message.is_none() { 0 } else { width };
            screen.put(style, format_args!("{word:width$}"));
        }
        screen.line(PLAIN, result.message.as_deref().unwrap_or_default());
    }
}

fn assumptions(screen: &mut Screen, test: &WriteTest) {
    for assumption in &test.assumptions {
        let (style, word) = match assumption.holds {
            Some(true) => (GREEN, "holds"),
            Some(false) => (if assumption.required { RED.bold() } else { YELLOW }, "does not hold"),
            None => (DIM, "not tested"),
        };
        screen.put(style, format_args!("{word:16}")).line(PLAIN, assumption.claim);
        if let Some(message) = &assumption.message {
            screen.line(DIM, format_args!("{:16}{message}", ""));
        }
    }
}
