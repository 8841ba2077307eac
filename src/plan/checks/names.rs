//! What SAP refuses in the names of objects and of their units.

use std::collections::HashMap;

use crate::model::{Finding, Form, Kind, Object, Severity, Unit, group_include_prefix, split_namespace};

use super::Findings;

/// The longest name that is known to work, and the longest that SAP's tables can hold.
fn limits(object: &Object) -> (usize, usize) {
    match (object.key.kind, &object.form) {
        (Kind::TABL, Form::Plain) | (Kind::ENQU, _) => (16, 16),
        (Kind::TYPE, _) => (5, 5),
        (Kind::MSAG, _) => (20, 20),
        (Kind::FUGR, _) => (26, 26),
        (Kind::SRVB, _) => (26, 40),
        (Kind::CLAS | Kind::INTF | Kind::DOMA | Kind::DTEL | Kind::TABL | Kind::TTYP | Kind::DEVC | Kind::BDEF, _) => {
            (30, 30)
        }
        _ => (30, 40),
    }
}

pub(super) fn check(object: &Object, findings: &mut Findings) {
    let name = &object.key.name;
    let (namespace, bare) = split_namespace(name);
    let (known, most) = limits(object);
    if name.len() > most {
        findings.error(format!("the name has {} characters and SAP allows {most}; shorten it", name.len()));
    } else if name.len() > known {
        findings.warning(format!("the name has {} characters, and SAP may allow only {known}", name.len()));
    }
    if bare.is_empty() || !name.bytes().all(|byte| byte.is_ascii_graphic()) {
        findings.error("SAP cannot store this name; use letters, digits and _, after a namespace if there is one");
    }
    match object.key.kind {
        Kind::TYPE if bare.contains('_') => findings.error("a type group's name cannot hold an underscore; rename it"),
        Kind::ENQU if !bare.starts_with('E') => findings.error("a lock object's name has to start with E; rename it"),
        Kind::PROG if bare.starts_with('L') => {
            let severity = if namespace.is_empty() { Severity::Error } else { Severity::Warning };
            let message = "SAP keeps names that start with L for function groups; move the include into its group";
            findings.about(severity, name, message);
        }
        _ => {}
    }
    let prefix = group_include_prefix(name);
    for unit in units(object) {
        match unit {
            Unit::Module(module) if module.len() > 30 => {
                findings.about(Severity::Error, module, format!("the module name {module} has {} characters and SAP allows 30; shorten it", module.len()));
            }
            Unit::Include(include) => match include.strip_prefix(&prefix) {
                Some("UXX") => findings.error(format!("SAP generates the include {include}; remove it")),
                Some(_) => {}
                None => findings.error(format!(
                    "the name of the include {include} has to start with {prefix}; rename it or make it a program include"
                )),
            },
            _ => {}
        }
    }
}

fn units(object: &Object) -> Vec<&Unit> {
    let mut units: Vec<_> = object.parts.keys().map(|id| &id.unit).collect();
    units.dedup();
    units
}

/// Names that two objects claim although SAP has room for one.
pub(super) fn clashes<'a>(objects: impl Iterator<Item = &'a Object>) -> Vec<Finding> {
    let (mut owners, mut findings) = (HashMap::new(), Vec::new());
    for object in objects {
        let is_type = matches!(object.key.kind, Kind::CLAS | Kind::INTF | Kind::DTEL | Kind::TABL | Kind::TTYP);
        let modules = units(object).into_iter().filter_map(|unit| match unit {
            Unit::Module(name) => Some(("function module", name)),
            _ => None,
        });
        for claim @ (what, name) in modules.chain(is_type.then_some(("type", &object.key.name))) {
            if let Some(other) = owners.insert(claim, &object.key) {
                let message = format!("{} and {other} both define the {what} {name}; rename one", object.key);
                findings.push(Finding::error(message).at(&object.file, object.landmarks.line(name).unwrap_or(1)));
            }
        }
    }
    findings
}
