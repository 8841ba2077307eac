//! The verdicts on answers that real systems gave.

use super::atc::Tally;
use super::*;
use crate::evidence::recorded;
use crate::model::{Content, Function};
use crate::plan::fixtures::{object, source, with};
use crate::sap::Response;
use crate::sap::checks::{AtcRun, CheckRun, UnitRun};

fn answer(body: &str) -> Response {
    Response { status: 200, headers: Default::default(), body: body.to_owned().into() }
}

fn class(name: &str) -> Object {
    let tests = "CLASS t DEFINITION FOR TESTING RISK LEVEL HARMLESS. METHODS a FOR TESTING. ENDCLASS.";
    with(source(name, ""), "testclasses", Content::source(tests))
}

fn unit_verdict(body: &str, asked: &Object) -> CheckReport {
    unit::judge(unit::cases(UnitRun::parse(&answer(body)).unwrap(), &[asked], &Locator::new([asked])))
}

fn summary(report: &CheckReport) -> Vec<String> {
    let place = |case: &CheckCase| case.line.map(|line| format!(" {}:{line}", case.file.as_deref().unwrap()));
    let line = |case: &CheckCase| format!("{} {}{}", case.verdict.as_str(), case.name, place(case).unwrap_or_default());
    report.cases.iter().map(line).collect()
}

#[test]
fn recorded_unit_test_runs() {
    const PROBE: &str = "CLAS/ZCL_ARC1_AUNIT_PROBE";
    let (fails, dumps) = ("failed LTCL_OK->FAILS testclasses.file:12", "failed LTCL_SETUP_FAIL testclasses.file:26");
    let passed =
        ["ADLER32", "SHA1", "SHA1_RAW_EMPTY", "SHA1_RAW_VALID"].map(|name| format!("passed LTCL_TEST->{name}"));
    for (file, asked, verdict, cases) in [
        ("passed", "CLAS/ZCL_ABAPGIT_HASH", Verdict::Passed, &passed.each_ref().map(String::as_str)[..]),
        ("no-tests", PROBE, Verdict::NoTests, &[]),
        ("mixed-816", PROBE, Verdict::Failed, &[fails, "passed LTCL_OK->PASSES", "notRun LTCL_RISKY", dumps]),
        (
            "mixed-750",
            PROBE,
            Verdict::Failed,
            &[fails, "passed LTCL_OK->PASSES testclasses.file:8", "notRun LTCL_RISKY testclasses.file:37", dumps],
        ),
        ("generate-failed-758", PROBE, Verdict::Failed, &["failed ZCL_ARC1_AUNIT_PROBE source.file:1"]),
        ("syntax-error", "CLAS/CL_FOO", Verdict::Failed, &["failed CL_FOO testclasses.file:428"]),
    ] {
        let Some(body) = recorded(&format!("services/aunit-testruns-{file}.xml")) else { return };
        let report = unit_verdict(&body, &class(asked));
        assert_eq!(report.verdict, verdict, "{file}");
        assert_eq!(summary(&report), cases, "{file}");
        assert!(report.cases.iter().all(|case| case.object.as_ref().unwrap().to_string() == asked));
        assert!(!file.starts_with("mixed") || report.message.contains("Expected [2] Actual [1]"), "{}", report.message);
    }
    for file in ["aunit-result-junit.xml", "aunit-run-status-finished.xml"] {
        let Some(body) = recorded(&format!("services/{file}")) else { return };
        assert!(UnitRun::parse(&answer(&body)).is_err(), "{file} is not from the classic endpoint, and is no pass");
    }
}

#[test]
fn no_method_that_ran_is_never_a_pass() {
    let run = |inner: &str| format!("<runResult>{inner}</runResult>");
    let method = |alert: &str| {
        let method =
            format!("<testMethods><testMethod name='A'><alerts><alert {alert}/></alerts></testMethod></testMethods>");
        run(&format!("<program><testClasses><testClass>{method}</testClass></testClasses></program>"))
    };
    let (tested, untested) = (class("CLAS/ZCL_A"), source("CLAS/ZCL_A", ""));
    for (body, asked, verdict) in [
        (run(""), &untested, Verdict::NoTests),
        (run(""), &tested, Verdict::NotRun),
        (run("<alerts><alert kind='warning' severity='tolerable'/></alerts>"), &untested, Verdict::NotRun),
        (method("kind='abortion' severity='tolerable'"), &tested, Verdict::NotRun),
        (method("kind='warning' severity='tolerable'"), &tested, Verdict::Passed),
        (method("kind='warning' severity='unheard-of'"), &tested, Verdict::Failed),
    ] {
        assert_eq!(unit_verdict(&body, asked).verdict, verdict, "{body}");
    }
    assert!(UnitRun::parse(&answer("")).is_err());
}

#[test]
fn recorded_atc_runs() {
    let (program, view) = (source("PROG/Z_CREATE_BOOKING_SAMPLES", ""), source("DDLS/ZV", ""));
    for (run_file, worklist, asked, threshold, lists_objects, verdict) in [
        ("finding-stats-btp", "finding-758", &program, 2, true, Verdict::Failed),
        ("finding-stats-btp", "finding-758", &program, 1, true, Verdict::Passed),
        ("check-failure", "finding-758", &program, 1, true, Verdict::NotRun),
        ("finding-stats-btp", "empty", &program, 2, true, Verdict::NotRun),
        ("finding-stats-btp", "empty", &program, 2, false, Verdict::Passed),
        ("finding-stats-btp", "empty", &program, 3, false, Verdict::NotRun),
        ("no-objects", "empty", &program, 2, false, Verdict::NotRun),
        ("no-objects", "empty", &view, 2, true, Verdict::NoTests),
    ] {
        let mut run = AtcRun::default();
        for file in [format!("services/atc-run-{run_file}.xml"), format!("services/atc-worklist-{worklist}.xml")] {
            let Some(body) = recorded(&file) else { return };
            run.read(&answer(&body).xml().unwrap());
        }
        let mut tally = Tally::new(threshold);
        tally.add(run, &[asked], lists_objects, &Locator::new([asked]));
        let report = tally.judge("DEFAULT");
        assert_eq!(report.verdict, verdict, "{run_file} {worklist} {threshold}: {}", report.message);
        assert!(verdict != Verdict::Failed || summary(&report) == ["failed Search DB Operations source.file:86"]);
    }
    for (file, finished) in [("running-758", false), ("completed-758", true), ("background-btp", true)] {
        let Some(body) = recorded(&format!("services/atc-run-status-{file}.xml")) else { return };
        assert_eq!(AtcRun::is_finished(&answer(&body)).unwrap(), finished, "{file}");
    }
}

#[test]
fn recorded_check_run() {
    assert_eq!(CheckRun::parse(&answer("<checkRunReports/>")).unwrap(), CheckRun::NotProcessed(String::new()));
    let Some(body) = recorded("core/checkrun-syntax-error.xml") else { return };
    let CheckRun::Processed(errors) = CheckRun::parse(&answer(&body)).unwrap() else { panic!("not processed") };
    let checked = class("CLAS/ZMCP_BLD_ANSCH01");
    let place = Locator::new([&checked]).locate(&errors[0].0).unwrap();
    assert_eq!((errors.len(), place.file, place.line), (1, "source.file", Some(15)));
}

#[test]
fn a_line_of_a_function_module_is_counted_as_in_its_file() {
    let module = Function::parse("FUNCTION z_a.\n*\"\n*\"\n*\"\n  a = 1.\n  b = 2.\nENDFUNCTION.").unwrap();
    let sent = module.to_source().lines().position(|line| line.contains("b = 2")).unwrap() + 1;
    let group = object("FUGR/ZG", "module:Z_A/source", Content::Function(module.into()));
    let uri = format!("/sap/bc/adt/functions/groups/zg/fmodules/z_a/source/main#start={sent},2");
    assert_eq!(Locator::new([&group]).locate(&uri).unwrap().line, Some(6));
}
