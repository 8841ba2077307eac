//! Side-by-side diffs. Lines that did not change, and parts that are new as a whole, take one element for many lines:
//! that is what keeps a page of a thousand objects light.

use std::ops::Range;

use similar::{DiffOp, DiffTag};

use super::text;
use crate::checkin::ObjectReport;
use crate::cli::render::diff::{Comparison, span};
use crate::model::text::count;

/// Writes the diff of every part. Returns how many lines were added and removed.
pub(super) fn write(html: &mut String, object: &ObjectReport) -> (usize, usize) {
    let (mut added, mut removed) = (0, 0);
    for diff in &object.diffs {
        let comparison = Comparison::new(diff);
        let Comparison { sap, git, hunks } = &comparison;
        for step in hunks.iter().flatten().filter(|step| step.tag() != DiffTag::Equal) {
            removed += step.old_range().len();
            added += step.new_range().len();
        }
        let file = diff.file.as_ref().or(object.file.as_ref()).map(text).unwrap_or_default();
        let part = text(&diff.part);
        let (title, body) = if sap.is_empty() {
            (format!("<span><b>New</b> {part}, from {file}</span>"), whole("ins", git))
        } else if git.is_empty() {
            (format!("<span><b>Removed</b> {part}</span>"), whole("del", sap))
        } else {
            (format!("<span><b>SAP</b> {part}</span><span><b>git</b> {file}</span>"), both_sides(&comparison))
        };
        *html += &format!("<p class=part>{title}</p><div class=diff>{body}</div>");
    }
    (added, removed)
}

fn whole(class: &str, lines: &[&str]) -> String {
    format!("<div class=\"row whole {class}\">{}</div>", block(lines, 0..lines.len()))
}

fn both_sides(comparison: &Comparison) -> String {
    let Comparison { sap, git, hunks } = comparison;
    let (mut html, mut done) = (String::new(), (0, 0));
    for hunk in hunks {
        let (in_sap, in_git) = span(hunk);
        html += &fold(comparison, done.0..in_sap.start, done.1..in_git.start);
        done = (in_sap.end, in_git.end);
        for (tag, left, right) in hunk.iter().map(DiffOp::as_tag_tuple) {
            for offset in 0..left.len().max(right.len()) {
                let old = left.clone().nth(offset).map(|index| (index, sap[index]));
                let new = right.clone().nth(offset).map(|index| (index, git[index]));
                let (del, ins) = if tag == DiffTag::Equal { ("same", "same") } else { ("del", "ins") };
                html += &format!("<div class=row>{}{}</div>", cell(del, old, new), cell(ins, new, old));
            }
        }
    }
    html + &fold(comparison, done.0..sap.len(), done.1..git.len())
}

fn fold(comparison: &Comparison, in_sap: Range<usize>, in_git: Range<usize>) -> String {
    if in_sap.is_empty() {
        return String::new();
    }
    let title = count(in_sap.len(), "unchanged line");
    let (left, right) = (block(&comparison.sap, in_sap), block(&comparison.git, in_git));
    format!("<details class=fold><summary>{title}</summary><div class=\"row block\">{left}{right}</div></details>")
}

fn block(lines: &[&str], range: Range<usize>) -> String {
    let numbers: String = range.clone().map(|index| format!("{}\n", index + 1)).collect();
    let lines: String = lines[range].iter().map(|line| text(line) + "\n").collect();
    format!("<i>{numbers}</i><code>{lines}</code>")
}

/// One side of a row, with the stretch marked in which it differs from the other side.
fn cell(class: &str, this: Option<(usize, &str)>, other: Option<(usize, &str)>) -> String {
    let Some((index, line)) = this else { return "<i class=none></i><code class=none></code>".into() };
    let content = match other.map(|(_, other)| differing(line, other)) {
        Some(stretch) if !stretch.is_empty() && stretch.len() < line.trim().len() => {
            let (before, after) = (text(&line[..stretch.start]), text(&line[stretch.end..]));
            format!("{before}<mark>{}</mark>{after}", text(&line[stretch]))
        }
        _ => text(line),
    };
    format!("<i class={class}>{}</i><code class={class}>{content}</code>", index + 1)
}

/// The bytes of `line` between the words that it shares with `other` at its start and at its end.
fn differing(line: &str, other: &str) -> Range<usize> {
    fn shared<'a>(these: impl Iterator<Item = &'a str>, those: impl Iterator<Item = &'a str>) -> usize {
        these.zip(those).take_while(|(this, that)| this == that).map(|(word, _)| word.len()).sum()
    }
    fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
        text.split_inclusive(' ')
    }
    let start = shared(words(line), words(other));
    let end = line.len() - shared(words(&line[start..]).rev(), words(&other[start..]).rev());
    start..start + line[start..end].trim_end().len()
}
