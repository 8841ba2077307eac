//! What saving does to source text.

use crate::wire::{Answer, Reply};

const MAX_LINE: usize = 255;

/// LF line ends, and no blanks or tabs before them.
pub fn trimmed(source: &str) -> String {
    source.split('\n').map(|line| line.trim_end_matches([' ', '\t', '\r'])).collect::<Vec<_>>().join("\n")
}

pub fn abap(source: &str) -> Answer<String> {
    let text = trimmed(source);
    match text.split('\n').position(|line| line.len() > MAX_LINE && line.encode_utf16().count() > MAX_LINE) {
        Some(index) => {
            let message = format!("Line {} is longer than {MAX_LINE} characters", index + 1);
            Err(Reply::error(400, "ExceptionResourceBadRequest", message))
        }
        None => Ok(text),
    }
}

/// Programs lose their final newlines; classes keep them.
pub fn program(source: &str) -> Answer<String> {
    Ok(abap(source)?.trim_end_matches('\n').to_owned())
}

pub fn scan_failure(message: impl AsRef<str>) -> Reply {
    Reply::error(400, "ExceptionResourceScanDuringSaveFailure", message)
}
