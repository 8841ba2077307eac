//! A report as one page that needs no other file. All of it can be read without scripts, which only add the filter.

mod sides;

use std::collections::HashMap;
use std::fmt::Display;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

use super::{State, Tone, View, case_text, gate_title, remark};
use crate::checkin::{ObjectReport, Verdict, WaveReport};
use crate::cli::terminal::visible;
use crate::model::text::count;
use crate::model::{ObjectKey, Severity};
use crate::xml;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// Past this size a page takes no more diffs, so that a browser can still open it.
const MAX_PAGE_BYTES: usize = 48 << 20;
/// Changed objects start out open until their diffs take this much markup.
const OPEN_BYTES: usize = 100_000;
/// How much of a long list is in sight before it is unfolded.
const IN_SIGHT: usize = 8;
const NAMED_IN_WAVE: usize = 4;

pub(in crate::cli) fn render(view: &View) -> String {
    let script_hash = BASE64_STANDARD.encode(Sha256::digest(SCRIPT));
    let objects = view.by_urgency();
    let mut page = format!(
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\
         <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'; \
         script-src 'sha256-{script_hash}'\"><meta name=viewport content=\"width=device-width, initial-scale=1\">\
         <title>{}</title>\n<style>{STYLE}</style></head><body><main>\n{}{}{}",
        view.headline(|system| text(system)),
        header(view),
        notices(view),
        waves(&view.report.waves, &objects),
    );
    object_list(&mut page, view, &objects);
    page + &format!("</main><script>{SCRIPT}</script></body></html>\n")
}

/// The only way onto the page for text that is not ours.
fn text(text: impl Display) -> String {
    xml::escape(&visible(&text.to_string()))
}

fn class(tone: Tone) -> &'static str {
    match tone {
        Tone::Bad => "bad",
        Tone::Caution => "caution",
        Tone::Added => "added",
        Tone::Changed => "changed",
        Tone::Removed => "removed",
        Tone::Quiet => "quiet",
    }
}

fn header(view: &View) -> String {
    let report = &view.report;
    let fact = |name: &str, value: &Option<String>| {
        value.as_ref().map(|value| format!("<span>{name} <code>{}</code></span>", text(value))).unwrap_or_default()
    };
    let (mut counts, mut bar) = (String::new(), String::new());
    for (state, number) in view.tally() {
        let (class, label) = (class(state.tone()), state.label());
        counts += &format!("<li class={class}><b>{number}</b> {label}</li>");
        bar += &format!("<span class={class} style=\"flex-grow:{number}\"></span>");
    }
    format!(
        "<header><p class=facts><span>abap-checkin {}</span>{}{}</p><h1>{}</h1><ul class=counts>{counts}</ul>\
         <div class=bar>{bar}</div></header>\n",
        if view.proposes() { "plan" } else { "apply" },
        fact("Plan id", &report.plan_id),
        fact("Transport request", &report.transport),
        view.headline(|system| text(system)),
    )
}

fn notices(view: &View) -> String {
    let notice = |tone, title: &str, body: String| {
        format!("<section class=\"notice {}\"><h2>{title}</h2>{body}</section>\n", class(tone))
    };
    let (report, mut html) = (&view.report, String::new());
    let is_explained = view.approve_command.is_some() && !report.approval_reasons.is_empty();
    if let Some(problem) = report.problem.as_ref().filter(|_| !is_explained) {
        html += &notice(Tone::Bad, problem.reason.as_str(), format!("<p>{}</p>", text(&problem.message)));
    }
    if !report.approval_reasons.is_empty() {
        let command = view.approve_command.iter().map(|command| {
            format!("<p class=aside>To apply exactly this plan:</p><code class=command>{}</code>", text(command))
        });
        let reasons = list(report.approval_reasons.iter().map(text).collect());
        html += &notice(Tone::Caution, view.approval_title(), reasons + &command.collect::<String>());
    }
    for check in &report.checks {
        let tone = match check.verdict {
            Verdict::Passed => Tone::Added,
            Verdict::Failed => Tone::Bad,
            Verdict::NoTests | Verdict::NotRun => Tone::Caution,
        };
        let cases = check.cases.iter().filter(|case| case.verdict != Verdict::Passed);
        let cases = cases.map(|case| format!("<code>{}</code> {}", text(&case.name), text(case_text(case))));
        html += &notice(tone, &gate_title(check), format!("<p>{}</p>{}", text(&check.message), list(cases.collect())));
    }
    let findings = view.findings();
    if let Some((_, worst)) = findings.first() {
        let tone = if worst.severity == Severity::Error { Tone::Bad } else { Tone::Quiet };
        let items = findings.iter().map(|(severity, finding)| format!("<b>{severity}</b> {}", text(finding)));
        html += &notice(tone, "Findings", list(items.collect()));
    }
    html
}

fn list(items: Vec<String>) -> String {
    folded(&items.iter().map(|item| format!("<li>{item}</li>")).collect::<Vec<_>>(), "ul", "plain")
}

/// The first items in an element, and the rest in a second one that is folded away.
fn folded(items: &[String], element: &str, class: &str) -> String {
    let (shown, rest) = items.split_at(items.len().min(IN_SIGHT));
    let wrap = |items: &[String]| format!("<{element} class={class}>{}</{element}>", items.concat());
    match rest.len() {
        0 if shown.is_empty() => String::new(),
        0 => wrap(shown),
        more => format!("{}<details class=more><summary>{more} more</summary>{}</details>", wrap(shown), wrap(rest)),
    }
}

/// A card for each wave, with a link to each of its objects: the most urgent by name, the others as squares.
fn waves(waves: &[WaveReport], objects: &[(State, &ObjectReport)]) -> String {
    if waves.is_empty() {
        return String::new();
    }
    let places: HashMap<&ObjectKey, usize> = objects.iter().map(|(_, object)| &object.key).zip(0..).collect();
    let cards = waves.iter().zip(1..).map(|(wave, number)| {
        let mut members: Vec<_> = wave.objects.iter().filter_map(|key| places.get(key).copied()).collect();
        members.sort_unstable();
        let links = members.iter().enumerate().map(|(index, place)| {
            let (state, object) = objects[*place];
            let (class, key) = (class(state.tone()), text(&object.key));
            let (shape, label) = if index < NAMED_IN_WAVE { ("member", key.as_str()) } else { ("square", "") };
            format!("<a class=\"{shape} {class}\" href=#o{place} title=\"{key}: {}\">{label}</a>", state.label())
        });
        format!(
            "<li class=wave><h3><span class=step>{number}</span>{}<small>{}</small></h3><div>{}</div><p>{}</p></li>",
            text(&wave.tier),
            count(wave.objects.len(), "object"),
            links.collect::<String>(),
            text(&wave.reason),
        )
    });
    format!("<section><h2>Activation waves</h2>{}</section>\n", folded(&cards.collect::<Vec<_>>(), "ol", "waves"))
}

fn object_list(page: &mut String, view: &View, objects: &[(State, &ObjectReport)]) {
    if objects.is_empty() {
        return;
    }
    let chips = view.tally().into_keys().map(|state| {
        format!(
            "<button type=button class={} aria-pressed=false data-state=\"{1}\">{1}</button>",
            class(state.tone()),
            state.label()
        )
    });
    *page += &format!(
        "<section><div class=toolbar><h2>Objects</h2><form id=filter hidden>\
         <input id=query type=search placeholder=\"Filter by type, name or package\" aria-label=Filter>{}\
         <output id=shown></output><button type=button id=toggle>Expand all</button></form></div><div id=objects>\n",
        chips.collect::<String>()
    );
    let start = page.len();
    for (place, (state, object)) in objects.iter().enumerate() {
        let (mut body, mut size) = (String::new(), String::new());
        if page.len() >= MAX_PAGE_BYTES && !object.diffs.is_empty() {
            body += "<p class=part>The page is full. Plan with <code>--include</code> to see this diff.</p>";
        } else if !object.diffs.is_empty() {
            let (added, removed) = sides::write(&mut body, object);
            size = format!("<span class=size><ins>+{added}</ins> <del>−{removed}</del></span>");
        }
        let key = text(&object.key);
        let (package, label) = (text(&object.package), state.label());
        let remark = remark(object).map(|remark| format!("<span class=remark>{}</span>", text(remark)));
        let line = format!(
            "<span class=badge>{label}</span><code class=key>{key}</code><span class=package>{package}</span>{size}{}",
            remark.unwrap_or_default()
        );
        let attributes = format!("id=o{place} class=\"object {}\" data-state=\"{label}\"", class(state.tone()));
        *page += &if body.is_empty() {
            format!("<div {attributes}><div class=line>{line}</div></div>\n")
        } else {
            let open = if !state.is_whole() && page.len() - start + body.len() < OPEN_BYTES { " open" } else { "" };
            format!("<details {attributes}{open}><summary class=line>{line}</summary>{body}</details>\n")
        };
    }
    page.push_str("</div></section>\n");
}
