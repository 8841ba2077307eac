//! What SAP refuses in source text.

use super::{Findings, behaviour, length};
use crate::model::{Kind, Object, PartId, Severity};
use crate::plan::references::token::{cds_tokens, places};
use crate::plan::references::{AbapTokens, is_abap};

const LONGEST_LINE: usize = 255;

pub(super) fn check(object: &Object, part: &PartId, text: &str, findings: &mut Findings) {
    let kind = object.key.kind;
    if let Some(line) = merge_marker(text) {
        return findings.add(
            Severity::Error,
            Some(line),
            "this is a merge marker; resolve the conflict and commit again",
        );
    }
    if is_abap(kind) {
        let long = text.lines().zip(1..).filter(|(line, _)| line.len() > LONGEST_LINE && length(line) > LONGEST_LINE);
        for (line, number) in long.take(10) {
            let message = format!("the line has {} characters and SAP allows {LONGEST_LINE}; break it", length(line));
            findings.add(Severity::Error, Some(number), message);
        }
    }
    match kind {
        _ if *part != PartId::SOURCE => {}
        Kind::CLAS => check_class_is_whole(text, findings),
        Kind::TYPE if !AbapTokens::new(text).next().is_some_and(|first| first.is("TYPE-POOL")) => {
            findings.add(
                Severity::Warning,
                Some(1),
                format!("a type group starts with `TYPE-POOL {}.`", object.key.name),
            );
        }
        Kind::BDEF => {
            let tokens = cds_tokens(text);
            let root =
                places(&tokens).find(|place| place.follows(&["define", "behavior", "for"])).map(|place| place.token());
            if let Some(root) = root.filter(|root| !root.is(&object.key.name) && !tokens[0].is("extension")) {
                let message = format!(
                    "a behaviour definition is named like its root entity, and the first here is {}",
                    root.text
                );
                findings.add(Severity::Warning, Some(root.line), message);
            }
            for (severity, line, message) in behaviour::check(text) {
                findings.add(severity, Some(line), message);
            }
        }
        _ => {}
    }
}

/// The line of the first marker. `=======` alone is not one, since people draw rules with it.
fn merge_marker(text: &str) -> Option<u32> {
    let is_marker = |line: &str| {
        let rest = ["<<<<<<<", ">>>>>>>"].iter().find_map(|marker| line.strip_prefix(marker));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
    };
    text.lines().zip(1..).find(|(line, _)| is_marker(line)).map(|(_, number)| number)
}

/// SAP takes a class apart when saving it. A macro can supply what seems to be missing, so this is only a warning.
fn check_class_is_whole(text: &str, findings: &mut Findings) {
    let last = AbapTokens::new(text).filter(|token| !token.is(".")).last();
    if let Some(last) = last.filter(|last| !last.is("ENDCLASS")) {
        findings.add(
            Severity::Warning,
            Some(last.line),
            "the class does not end with ENDCLASS, so SAP may refuse to save it",
        );
    }
}
