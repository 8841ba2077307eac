//! The ABAP Unit gate.

use super::{BATCH, case, name_some, uris, with_verdict};
use crate::checkin::locate::Locator;
use crate::checkin::{CheckCase, CheckReport, Verdict};
use crate::model::text::count;
use crate::model::{Form, Kind, Object, RiskLevel};
use crate::plan::has_harmless_tests;
use crate::sap::checks::{TestResult, TestState, UnitRun};
use crate::sap::{Error, Sap};

pub(super) const GATE: &str = "unitTests";

pub(super) async fn run(
    sap: &Sap,
    risk: RiskLevel,
    targets: &[&Object],
    locator: &Locator<'_>,
) -> Result<CheckReport, Error> {
    let can_hold_tests = |object: &&Object| {
        matches!(object.key.kind, Kind::CLAS | Kind::PROG | Kind::FUGR) && object.form == Form::Plain
    };
    let programs: Vec<_> = targets.iter().copied().filter(can_hold_tests).collect();
    let mut all = Vec::new();
    for batch in programs.chunks(BATCH) {
        all.extend(cases(sap.run_unit_tests(&uris(batch), risk).await?, batch, locator));
    }
    Ok(judge(all))
}

pub(super) fn cases(run: UnitRun, asked: &[&Object], locator: &Locator) -> Vec<CheckCase> {
    if run.results.is_empty() && !run.denies_tests {
        // Silence is how some releases say that there are no tests. It is not believed where git shows some.
        let silent = |object: &&Object| CheckCase {
            object: Some(object.key.clone()),
            ..case("its tests".into(), Verdict::NotRun, "SAP's answer does not mention them".into(), None)
        };
        return asked.iter().filter(|object| has_harmless_tests(object)).map(silent).collect();
    }
    let to_case = |result: TestResult| {
        let verdict = match result.state {
            TestState::Passed => Verdict::Passed,
            TestState::Failed => Verdict::Failed,
            TestState::Skipped => Verdict::NotRun,
        };
        // The object is the one that holds the test. The line is the innermost one that is ours.
        let program = locator.locate(&result.program);
        let holder = program.as_ref().map(|program| program.object.key.clone());
        let place = result.places.iter().filter_map(|uri| locator.locate(uri)).find(|place| place.line.is_some());
        let case = case(result.name, verdict, result.message, place.or(program));
        CheckCase { object: holder.or(case.object.clone()), ..case }
    };
    run.results.into_iter().map(to_case).collect()
}

pub(super) fn judge(cases: Vec<CheckCase>) -> CheckReport {
    let [passed, failed, skipped] =
        [Verdict::Passed, Verdict::Failed, Verdict::NotRun].map(|verdict| with_verdict(&cases, verdict));
    let (verdict, message) = match (failed.len(), passed.len(), skipped.len()) {
        (0, 0, 0) => (Verdict::NoTests, "the changed objects and their users have no unit tests".into()),
        (0, 0, _) => (Verdict::NotRun, format!("no unit test ran: {}", name_some(&skipped))),
        (0, passed, 0) => (Verdict::Passed, format!("{} passed", count(passed, "unit test"))),
        (0, passed, _) => {
            (Verdict::Passed, format!("{} passed; not run: {}", count(passed, "unit test"), name_some(&skipped)))
        }
        (number, ..) => (Verdict::Failed, format!("{} failed: {}", count(number, "unit test"), name_some(&failed))),
    };
    CheckReport { gate: GATE, verdict, message, cases }
}
