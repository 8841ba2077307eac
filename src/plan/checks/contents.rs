//! The limits of descriptions and structured content.

use super::{Findings, sources};
use crate::model::Severity::{Error, Warning};
use crate::model::{Content, Kind, Object, PartId, Unit};

pub(super) fn check(object: &Object, part: &PartId, content: &Content, findings: &mut Findings) {
    match content {
        Content::Description(text) => check_description(object.key.kind, &part.unit, text, findings),
        Content::Source(text) => sources::check(object, part, text, findings),
    }
}

fn check_description(kind: Kind, unit: &Unit, text: &str, findings: &mut Findings) {
    let (severity, most) = match (kind, unit) {
        (_, Unit::Module(_)) => (Error, 74),
        (Kind::PROG, _) | (_, Unit::Include(_)) => (Error, 70),
        (Kind::FUGR, _) => (Error, 40),
        (Kind::DEVC | Kind::CLAS | Kind::INTF | Kind::TTYP | Kind::BDEF, _) => (Error, 60),
        _ => (Warning, 60),
    };
    match unit {
        Unit::Module(name) | Unit::Include(name) => {
            findings.limit(severity, &format!("the description of {name}"), text, most)
        }
        _ => findings.limit(severity, "the description", text, most),
    }
}
