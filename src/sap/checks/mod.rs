//! ABAP Unit, ATC and check runs. Failed tests and findings come with status 200, and so does an answer that says nothing.

mod atc;
mod syntax;
mod unit;

use std::time::Duration;

pub(crate) use atc::{AtcFinding, AtcRun, Variant};
pub(crate) use syntax::{Artifact, CheckRun};
pub(crate) use unit::{TestResult, TestState, UnitRun};

use super::wire;
use crate::xml::Element;

/// SAP runs tests and checks while we wait.
const DEADLINE: Duration = Duration::from_secs(1800);

/// The objects of a run. The element around it is in no namespace for ATC and in ADT's for ABAP Unit.
fn object_set(uris: &[String]) -> Element {
    let references =
        Element::new(wire::CORE, "objectReferences").with_children(uris.iter().map(|uri| wire::reference(uri)));
    Element::new("", "objectSet").with_attribute("", "kind", "inclusive").with_child(references)
}

fn attribute(element: &Element, name: &str) -> String {
    element.attribute(name).unwrap_or_default().to_owned()
}
