//! The classic, synchronous ABAP Unit endpoint. Failing tests are a 200 like any other.

use super::{active_code, selected};
use crate::abap::lexer;
use crate::abap::unit_tests::{self, Alert, TestClass};
use crate::adt::Call;
use crate::resolve::{Batch, Scope};
use crate::system::System;
use crate::system::object::{MAIN, Object};
use crate::wire::{Answer, Reply, XML};
use crate::xml::Element;

fn alerts(kind: &str, severity: &str, title: &str, detail: &str, place: Option<String>) -> Element {
    let details =
        (!detail.is_empty()).then(|| Element::new("details").child(Element::new("detail").attr("text", detail)));
    let stack = place.map(|uri| Element::new("stack").child(Element::new("stackEntry").attr("adtcore:uri", uri)));
    let alert = Element::record("alert", &[("title", title)]).attr("kind", kind).attr("severity", severity);
    Element::new("alerts").child(alert.children(details).children(stack))
}

pub fn run(call: &Call) -> Answer {
    let media = call.request.negotiate(&[XML, "application/vnd.sap.adt.abapunit.testruns.result.v2+xml"])?;
    let (system, configuration) = (&*call.system, call.request.xml("aunit:runConfiguration")?);
    let sets = configuration.find("adtcore:objectSets").ok_or_else(|| Reply::expected_element("adtcore:objectSets"))?;
    let mut result = Element::new("aunit:runResult");
    if system.config.switches.unit_answer_empty {
        return Ok(Reply::xml(media, &result));
    }
    let objects = selected(system, sets).into_iter().filter(|object| object.adt_type != "PROG/I");
    result.children.extend(objects.filter_map(|object| program(system, object, &configuration)));
    if result.children.is_empty() && !system.config.switches.unit_no_tests_silent {
        result.children.push(alerts(
            "noTestClasses",
            "tolerable",
            "The task definition does not refer to any test",
            "",
            None,
        ));
    }
    Ok(Reply::xml(media, &result))
}

fn program(system: &System, object: &Object, configuration: &Element) -> Option<Element> {
    let (code, scope) = (active_code(system, object), Scope { system, batch: &Batch::new() });
    let program = object.reference("program").attr("uriType", "semantic");
    // Active code breaks when what it uses is changed or deleted.
    if let Some((part, problem)) = object.kind.rules.check(&scope, object).first().filter(|_| !code.is_empty()) {
        let title = format!("{} has syntax errors and cannot be analyzed for existence of unit tests", object.name);
        return Some(program.child(alerts(
            "warning",
            "critical",
            &title,
            &problem.text,
            Some(object.href(part, problem.position)),
        )));
    }
    let sources = |name: &str| Some(scope.content(scope.lookup(name, &["CLAS", "INTF"])?, MAIN)?.text.clone());
    let mut classes = Vec::new();
    for (owner, part, source) in code {
        let upper = source.to_ascii_uppercase();
        let statements = lexer::split(&upper).statements;
        for class in unit_tests::classes(&statements) {
            let run = |method: &str| {
                let Alert { kind, title, detail, line } =
                    unit_tests::run(&statements, source, (class.name, method), &sources)?;
                let severity = if kind == "abortion" { "tolerable" } else { "critical" };
                Some(alerts(kind, severity, &title, &detail, Some(owner.href(part, (line, 0)))))
            };
            classes.extend(test_class(object, &class, configuration, &run));
        }
    }
    (!classes.is_empty()).then(|| program.child(Element::new("testClasses").children(classes)))
}

fn test_class(
    object: &Object,
    class: &TestClass,
    configuration: &Element,
    run: &dyn Fn(&str) -> Option<Element>,
) -> Option<Element> {
    let (risk, duration) = (class.risk.to_lowercase(), class.duration.to_lowercase());
    let wanted =
        |option, level| configuration.at(&["options", option]).is_none_or(|option| option.value(level) == "true");
    let uri = format!("{}#testclass={}", object.uri, class.name);
    let attributes =
        [("adtcore:uri", &*uri), ("adtcore:name", class.name), ("durationCategory", &duration), ("riskLevel", &risk)];
    let element = Element::new("testClass").attrs(&attributes);
    if !wanted("testDurations", &duration) {
        return None;
    }
    if !wanted("testRiskLevels", &risk) {
        return Some(element.child(alerts(
            "warning",
            "tolerable",
            "No execution, risk level of test class exceeds upper limit",
            "",
            None,
        )));
    }
    if let Some(alerts) = run("CLASS_SETUP") {
        return Some(element.child(alerts));
    }
    let methods = class.methods.iter().map(|method| {
        let uri = format!("{uri};testmethod={method}");
        let attributes = [("adtcore:uri", &*uri), ("adtcore:name", method), ("executionTime", "0"), ("unit", "s")];
        Element::new("testMethod").attrs(&attributes).children(run("SETUP").or_else(|| run(method)))
    });
    Some(element.child(Element::new("testMethods").children(methods)))
}
