//! A report for a pull request's comment.
//!
//! Text that is not ours goes into code spans and fences. Escaping would not do: a forge finds mentions, issue numbers
//! and links in escaped text too.

use std::fmt::Display;

use super::diff::Comparison;
use super::{State, View, case_text, gate_title, remark};
use crate::checkin::{ObjectReport, Verdict};
use crate::cli::terminal::visible;
use crate::model::text::{count, shorten, some_of};
use crate::xml;

/// GitHub takes 65,536 characters. The rest is room for what a pipeline puts around the report.
const LIMIT: usize = 60_000;
/// What each list may take. All of them together leave a third of the limit for diffs.
const LIST: usize = 3_500;
const OBJECT_LIST: usize = 16_000;
const SPAN: usize = 1_000;
const ONE_DIFF: usize = 8_000;

pub(in crate::cli) fn render(view: &View) -> String {
    let report = &view.report;
    let mut page = format!("## {}\n\n", view.headline(code));
    let tally = view.tally().into_iter().map(|(state, number)| format!("**{number}** {}", state.label()));
    let plan = report.plan_id.iter().map(|id| format!("plan {}", code(id)));
    let transport = report.transport.iter().map(|request| format!("transport request {}", code(request)));
    page += &(tally.chain(plan).chain(transport).collect::<Vec<_>>().join(" · ") + "\n\n");
    if let Some(problem) = &report.problem {
        page += &format!("> **{}:** {}\n\n", problem.reason.as_str(), code(&problem.message));
    }
    page += &list(view.approval_title(), report.approval_reasons.iter().map(|reason| code(reason)), LIST);
    if let Some(command) = view.approve_command.as_ref().filter(|command| command.len() <= SPAN) {
        page += &format!("To apply exactly this plan:\n\n{}\n", fence("sh", command));
    }
    for check in &report.checks {
        let cases = check.cases.iter().filter(|case| case.verdict != Verdict::Passed);
        let cases = cases.map(|case| code(&format!("{}: {}", case.name, case_text(case))));
        page += &list(&gate_title(check), std::iter::once(code(&check.message)).chain(cases), LIST);
    }
    let findings =
        view.findings().into_iter().map(|(severity, it)| format!("**{severity}** {}", code(&it.to_string())));
    page += &list("Findings", findings, LIST);

    let objects = view.by_urgency();
    let notable = objects.iter().filter(|(state, object)| *state != State::Unchanged || remark(object).is_some());
    let lines = notable.map(|(state, object)| {
        let remark = remark(object).map(|remark| format!(": {}", code(&remark))).unwrap_or_default();
        format!("**{}** {}{remark}", state.label(), code(&object.key.to_string()))
    });
    page += &list("Objects", lines, OBJECT_LIST);
    let waves =
        report.waves.iter().zip(1..).map(|(wave, number)| {
            format!("**{number}.** {} {}", code(&wave.tier), code(&some_of(&wave.objects, 6, ", ")))
        });
    page += &list("Activation waves", waves, LIST);
    changes(&mut page, &objects);
    page
}

/// Adds as many diffs as still fit.
fn changes(page: &mut String, objects: &[(State, &ObjectReport)]) {
    const CLOSING_NOTE: usize = 200;
    let mut changed: Vec<_> = objects.iter().filter(|(_, object)| !object.diffs.is_empty()).collect();
    changed.sort_by_key(|(state, _)| state.is_whole());
    if !changed.is_empty() {
        page.push_str("### Changes\n\n");
    }
    for (shown, (state, object)) in changed.iter().enumerate() {
        let section = diff_section(*state, object);
        if page.len() + section.len() + CLOSING_NOTE > LIMIT {
            let rest = count(changed.len() - shown, "more object");
            return page.push_str(&format!("The changes of {rest} do not fit in a comment. `--html` shows them.\n"));
        }
        page.push_str(&section);
    }
}

fn diff_section(state: State, object: &ObjectReport) -> String {
    let (mut text, mut left_out) = (String::new(), 0);
    let mut add = |line: &dyn Display| {
        let line = visible(&line.to_string()).into_owned();
        if left_out == 0 && text.len() + line.len() <= ONE_DIFF {
            text += &(line + "\n");
        } else {
            left_out += 1;
        }
    };
    for diff in &object.diffs {
        add(&format_args!("=== {}", diff.part));
        Comparison::new(diff).unified().iter().for_each(|line| add(line));
    }
    let cut = if left_out > 0 { format!("\n{} left out.\n", count(left_out, "more line")) } else { String::new() };
    let (title, body) = (xml::escape(&visible(&object.key.to_string())), fence("diff", text.trim_end_matches('\n')));
    format!("<details><summary><code>{title}</code> {}</summary>\n\n{body}{cut}\n</details>\n\n", state.label())
}

/// A titled list of about `budget` bytes at most, which counts what it leaves out. Nothing when it has no items.
fn list(title: &str, mut items: impl Iterator<Item = String>, budget: usize) -> String {
    let mut text = String::new();
    while let Some(item) = items.next() {
        if text.len() + item.len() > budget {
            text += &format!("- and {} more\n", items.count() + 1);
            break;
        }
        text += &format!("- {item}\n");
    }
    if text.is_empty() { text } else { format!("### {title}\n\n{text}\n") }
}

/// Enough backticks that the text cannot close them.
fn backticks(text: &str, at_least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or_default();
    "`".repeat(at_least.max(longest + 1))
}

fn code(text: &str) -> String {
    let text = shorten(&visible(text).split_whitespace().collect::<Vec<_>>().join(" "), SPAN);
    let (ticks, pad) = (backticks(&text, 1), if text.is_empty() || text.contains('`') { " " } else { "" });
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

fn fence(language: &str, text: &str) -> String {
    let ticks = backticks(text, 3);
    format!("{ticks}{language}\n{}\n{ticks}\n", visible(text))
}
