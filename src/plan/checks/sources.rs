//! What SAP refuses in source text.

use super::{Findings, behaviour, length};
use crate::model::{Kind, Object, PartId, Severity};
use crate::plan::references::token::{cds_tokens, places};
use crate::plan::references::{AbapTokens, is_abap};

const LONGEST_LINE: usize = 255;
/// The most long lines reported for one file.
const MOST_REPORTED: usize = 10;

pub(super) fn check(object: &Object, part: &PartId, text: &str, findings: &mut Findings) {
    let kind = object.key.kind;
    if !check_lines(text, 1, is_abap(kind), findings) {
        return;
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

/// Returns false at a merge marker, after which no other finding would help.
pub(super) fn check_lines(text: &str, first_line: u32, is_abap: bool, findings: &mut Findings) -> bool {
    let mut long = 0;
    for (line, number) in text.lines().zip(first_line..) {
        // `=======` alone is no marker, since people draw rules with it.
        let marked = ["<<<<<<<", ">>>>>>>"].iter().find_map(|marker| line.strip_prefix(marker));
        if marked.is_some_and(|rest| rest.is_empty() || rest.starts_with(' ')) {
            findings.add(
                Severity::Error,
                Some(number),
                "this is a merge marker; resolve the conflict and commit again",
            );
            return false;
        }
        if is_abap && long < MOST_REPORTED && line.len() > LONGEST_LINE && length(line) > LONGEST_LINE {
            long += 1;
            let message = format!("the line has {} characters and SAP allows {LONGEST_LINE}; break it", length(line));
            findings.add(Severity::Error, Some(number), message);
        }
    }
    true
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
