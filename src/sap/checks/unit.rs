//! ABAP Unit through the classic endpoint, which every release has.

use super::{DEADLINE, attribute, object_set};
use crate::model::RiskLevel;
use crate::sap::{Request, Response, Result, Sap, wire};
use crate::xml::Element;

const COLLECTION: &str = "abapunit/testruns";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TestState {
    Passed,
    Failed,
    Skipped,
}

/// A test method, or an alert about a test class, a program or the whole run.
#[derive(Clone, Debug)]
pub(crate) struct TestResult {
    /// `LTCL_CART->ADDS`, `LTCL_CART`, the program's name, or empty.
    pub name: String,
    /// The program's URI.
    pub program: String,
    pub state: TestState,
    pub message: String,
    /// The call stack from the inside out, then the test's own URI.
    pub places: Vec<String>,
}

#[derive(Debug, Default)]
pub(crate) struct UnitRun {
    pub results: Vec<TestResult>,
    /// Whether SAP said that there are no tests, and did not just say nothing.
    pub denies_tests: bool,
}

impl UnitRun {
    pub fn parse(response: &Response) -> Result<Self> {
        let (root, mut run) = (response.document("runResult")?, Self::default());
        run.note(&root, String::new(), "", false);
        for program in root.all("program") {
            let uri = program.attribute("uri").unwrap_or_default();
            run.note(program, attribute(program, "name"), uri, false);
            for class in program.all("testClasses/testClass") {
                run.note(class, attribute(class, "name"), uri, false);
                for method in class.all("testMethods/testMethod") {
                    run.note(method, format!("{}->{}", attribute(class, "name"), attribute(method, "name")), uri, true);
                }
            }
        }
        Ok(run)
    }

    /// Alerts can sit at every level, and their severity alone tells a failure from a warning.
    fn note(&mut self, element: &Element, name: String, program: &str, is_method: bool) {
        let is = |alert: &Element, kind| alert.attribute("kind") == Some(kind);
        let (denials, mut alerts): (Vec<_>, Vec<_>) =
            element.all("alerts/alert").into_iter().partition(|alert| is(alert, "noTestClasses"));
        self.denies_tests |= !denials.is_empty();
        let tolerable = |alert: &&Element| matches!(alert.attribute("severity"), Some("tolerable" | "tolerant"));
        alerts.sort_by_key(tolerable);
        let state = match alerts.first() {
            Some(worst) if !tolerable(worst) => TestState::Failed,
            _ if is_method && !alerts.iter().any(|alert| is(alert, "abortion")) => TestState::Passed,
            Some(_) => TestState::Skipped,
            None => return,
        };
        let stack = alerts.iter().flat_map(|alert| alert.all("stack/stackEntry"));
        let places = stack.chain([element]).filter_map(|entry| entry.attribute("uri")).map(str::to_owned).collect();
        let message = alerts.iter().map(|alert| describe(alert)).collect::<Vec<_>>().join("; ");
        self.results.push(TestResult { name, program: program.to_owned(), state, message, places });
    }
}

fn describe(alert: &Element) -> String {
    let mut texts = vec![alert.text_at("title").trim()];
    let mut open: Vec<_> = alert.all("details/detail").into_iter().rev().collect();
    while let Some(detail) = open.pop() {
        texts.extend(detail.attribute("text"));
        open.extend(detail.all("details/detail").into_iter().rev());
    }
    texts.iter().map(|text| text.trim_end_matches(['.', ':'])).collect::<Vec<_>>().join(". ")
}

fn configuration(uris: &[String], risk: RiskLevel) -> Element {
    let flags = |name, flags: &[(&str, bool)]| {
        let set = |element: Element, (flag, value): &(&str, bool)| element.with_attribute("", flag, value.to_string());
        flags.iter().fold(Element::new("", name), set)
    };
    let risks =
        [("harmless", true), ("dangerous", risk != RiskLevel::Harmless), ("critical", risk == RiskLevel::Critical)];
    let options = Element::new("", "options").with_children([
        Element::new("", "uriType").with_attribute("", "value", "semantic"),
        flags("testDeterminationStrategy", &[("sameProgram", true), ("assignedTests", false)]),
        flags("testRiskLevels", &risks),
        flags("testDurations", &[("short", true), ("medium", true), ("long", true)]),
        flags("withNavigationUri", &[("enabled", false)]),
    ]);
    Element::new("http://www.sap.com/adt/aunit", "runConfiguration").with_children([
        Element::new("", "external").with_child(flags("coverage", &[("active", false)])),
        options,
        Element::new(wire::CORE, "objectSets").with_child(object_set(uris)),
    ])
}

impl Sap {
    pub fn has_unit_tests(&self) -> bool {
        self.discovery.has(COLLECTION)
    }

    /// Runs the objects' own tests, up to a risk level.
    pub async fn run_unit_tests(&self, uris: &[String], risk: RiskLevel) -> Result<UnitRun> {
        let request = Request::post(format!("{}/{COLLECTION}", wire::ADT))
            .accept(wire::XML)
            .body(wire::XML, configuration(uris, risk).to_document());
        UnitRun::parse(&self.send(request.deadline(DEADLINE)).await?)
    }
}
