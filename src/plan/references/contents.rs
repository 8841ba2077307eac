//! Chooses the scanner for each part, and reads the references of structured content.

use super::Strength::Hard;
use super::collector::Collector;
use super::names::Space;
use super::{abap, cds, documents};
use crate::model::{Content, Form, Kind, Object};

/// Returns whether the object is the behaviour definition of a projection.
pub(super) fn scan<'a>(object: &'a Object, found: &mut Collector<'a>) -> bool {
    if let Form::Append { base } = &object.form {
        found.add(base, Space::Type, Hard, 0);
    }
    let mut projects = false;
    for part in object.parts.values() {
        found.file = part.file.as_deref().unwrap_or(&object.file);
        match &part.content {
            Content::Description(_) => {}
            Content::Source(text) => match object.key.kind {
                kind if is_abap(kind) => abap::scan(text, found),
                Kind::BDEF => projects = cds::scan_behaviour(text, found),
                Kind::XSLT => documents::scan_transformation(text, found),
                _ => cds::scan(text, found),
            },
        }
    }
    projects
}

pub(in crate::plan) fn is_abap(kind: Kind) -> bool {
    matches!(kind, Kind::CLAS | Kind::INTF | Kind::PROG | Kind::FUGR | Kind::TYPE)
}
