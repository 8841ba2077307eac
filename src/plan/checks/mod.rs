//! What can be told about a repository before SAP sees it.
//!
//! An error is something that SAP is known to refuse or to cut short. Where the evidence is thin, it is a warning.

mod behaviour;
mod contents;
mod names;
mod requirements;
mod sources;

pub(crate) use requirements::check_requirements;

use crate::model::{Finding, Object, Repository, Severity, parallel};

/// Checks the objects that we write.
pub(crate) fn check(repository: &Repository) -> Vec<Finding> {
    let objects: Vec<_> = repository.objects.iter().filter(|object| object.support.is_writable()).collect();
    let each = parallel::map(objects.iter(), |object| {
        let mut findings = Findings { object, file: &object.file, found: Vec::new() };
        names::check(object, &mut findings);
        for (id, part) in &object.parts {
            findings.file = part.file.as_deref().unwrap_or(&object.file);
            contents::check(object, id, &part.content, &mut findings);
        }
        findings.found
    });
    each.into_iter().flatten().chain(names::clashes(objects.iter().copied())).collect()
}

/// The findings about one object.
struct Findings<'a> {
    object: &'a Object,
    /// The file being checked.
    file: &'a str,
    found: Vec<Finding>,
}

impl Findings<'_> {
    fn add(&mut self, severity: Severity, line: Option<u32>, message: impl AsRef<str>) {
        let message = format!("{}: {}", self.object.key, message.as_ref());
        self.found.push(Finding { line, ..Finding::new(severity, message).in_file(self.file) });
    }

    /// Reports on the line of the metadata that holds `value`.
    fn about(&mut self, severity: Severity, value: &str, message: impl AsRef<str>) {
        let line = self.object.landmarks.line(value).filter(|_| self.file == self.object.file);
        self.add(severity, line.or(Some(1)), message);
    }

    /// Reports on the line that names the object.
    fn error(&mut self, message: impl AsRef<str>) {
        self.about(Severity::Error, &self.object.key.name, message);
    }

    fn warning(&mut self, message: impl AsRef<str>) {
        self.about(Severity::Warning, &self.object.key.name, message);
    }

    fn limit(&mut self, severity: Severity, what: &str, text: &str, most: usize) {
        if length(text) > most {
            self.about(
                severity,
                text,
                format!("{what} has {} characters and SAP allows {most}; shorten it", length(text)),
            );
        }
    }
}

/// SAP counts UTF-16 code units.
fn length(text: &str) -> usize {
    text.encode_utf16().count()
}

#[cfg(test)]
mod tests;
