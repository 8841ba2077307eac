//! ABAP Unit and ATC after a change, and the syntax check before one.

use adt_sim::{Config, Fault, Profile, Switches, When};
use serde_json::{Value, json};

use crate::support::program::Ended;
use crate::support::site::{CART, PRICE, Site, message};

/// Gives the cart a test, whose assertion is on line 7, that the price is 1.
fn with_test(site: Site, risk: &str) -> Site {
    let test = format!(
        "CLASS ltcl_cart DEFINITION FOR TESTING RISK LEVEL {risk} DURATION SHORT.\n  PRIVATE SECTION.\n    \
         METHODS total FOR TESTING.\nENDCLASS.\nCLASS ltcl_cart IMPLEMENTATION.\n  METHOD total.\n    \
         cl_abap_unit_assert=>assert_equals( act = zcl_price=>amount exp = 1 ).\n  ENDMETHOD.\nENDCLASS.\n"
    );
    site.repo.part("clas", "ZCL_CART", "testclasses.abap", test);
    set_price(&site, 1);
    site
}

fn set_price(site: &Site, amount: u32) {
    let source = crate::support::repo::class_source("zcl_price", "");
    let constant = format!("PUBLIC SECTION.\n    CONSTANTS amount TYPE i VALUE {amount}.");
    site.repo.class_with_source("ZCL_PRICE", &source.replace("PUBLIC SECTION.", &constant));
}

#[track_caller]
fn gate(ended: &Ended, verdict: &str) -> Value {
    let gate = ended.json()["checks"][0].clone();
    assert_eq!(gate["verdict"], verdict, "{ended}");
    gate
}

#[test]
fn a_test_of_an_unchanged_user_fails_the_commit_which_is_restored_and_prunes_nothing() {
    let site = with_test(Site::fresh(), "HARMLESS");
    gate(&site.apply(&["--unit-tests"]).exits(0), "passed");
    set_price(&site, 2);
    site.repo.remove("prog", "ZSHOP");
    let ended = site.apply(&["--unit-tests", "--prune"]).fails(1, "ChecksFailed");
    let case = &gate(&ended, "failed")["cases"][0];
    let place = json!(["LTCL_CART->TOTAL", "CLAS/ZCL_CART", "src/zcl_cart.clas.testclasses.abap", 7]);
    assert_eq!(json!([case["name"], case["object"], case["file"], case["line"]]), place);
    assert_eq!([ended.outcome("CLAS/ZCL_CART"), ended.outcome("CLAS/ZCL_PRICE")], ["failed", "restored"]);
    assert!(site.runs(PRICE, "VALUE 1") && site.runs("programs/programs/zshop", "REPORT"));

    site.apply(&["--unit-tests", "--on-failure", "leave"]).fails(1, "ChecksFailed");
    assert!(site.runs(PRICE, "VALUE 2"));
    site.apply(&["--unit-tests"]).fails(3, "ChecksFailed");
}

#[test]
fn no_tests_pass_the_gate_and_tests_that_did_not_run_do_not() {
    for silent in [false, true] {
        let site = Site::fresh();
        site.sim.set_switches(|switches| switches.unit_no_tests_silent = silent);
        gate(&site.apply(&["--unit-tests"]).exits(0), "noTests");
    }
    let site = with_test(Site::fresh(), "HARMLESS");
    site.sim.set_switches(|switches| switches.unit_answer_empty = true);
    gate(&site.apply(&["--unit-tests"]).fails(1, "ChecksFailed"), "notRun");

    site.sim.set_switches(|switches| switches.unit_answer_empty = false);
    site.sim.inject(
        When::request("POST", "/abapunit/"),
        Fault::refuse(403, "ExceptionResourceNoAuthorization", "No S_DEVELOP"),
    );
    gate(&site.apply(&["--unit-tests"]).says("No S_DEVELOP"), "notRun");
    gate(&site.apply(&["--unit-tests"]).exits(0), "passed");
    site.apply(&["--unit-tests"]).exits(0);
    assert_eq!(
        site.sent(|request| request.target.contains("abapunit")),
        [""; 0],
        "what has passed is not tested again"
    );
}

#[test]
fn a_dangerous_test_runs_only_on_request() {
    let site = with_test(Site::fresh(), "DANGEROUS");
    set_price(&site, 2);
    assert!(
        !["passed", "failed"].contains(&site.apply(&["--unit-tests"]).json()["checks"][0]["verdict"].as_str().unwrap())
    );
    set_price(&site, 3);
    gate(&site.apply(&["--unit-tests", "--risk-level", "dangerous"]), "failed");
}

#[test]
fn a_lost_answer_is_no_verdict() {
    let site = with_test(Site::fresh(), "HARMLESS");
    site.sim.inject(When::request("POST", "/abapunit/"), Fault::LoseAfter);
    site.apply(&["--unit-tests"]).fails(1, "SystemUnreachable");
    gate(&site.apply(&["--unit-tests"]).exits(0), "passed");
}

#[test]
fn atc_fails_at_its_threshold_and_only_for_what_changed() {
    let site = Site::imported();
    site.repo.class("ZCL_CART", "zcl_price=>run( ). SELECT * FROM t000 INTO TABLE @DATA(clients).");
    let ended = site.apply(&["--atc"]).fails(1, "ChecksFailed").says("STANDARD");
    assert!(message(&ended, "CLAS/ZCL_CART").contains("src/zcl_cart.clas.abap:8"), "{ended}");
    assert!(!site.runs(CART, "SELECT"));
    let ended = site.apply(&["--atc", "--atc-variant", "standard", "--atc-fail-on-priority", "1"]).exits(0);
    assert_eq!(gate(&ended, "passed")["cases"].as_array().unwrap().len(), 1);

    site.repo.class("ZCL_PRICE", "WRITE 'two'.");
    gate(&site.apply(&["--atc"]).exits(0), "passed");
}

#[test]
fn an_unknown_variant_stops_the_run_before_any_write() {
    let site = Site::fresh();
    site.apply(&["--atc", "--atc-variant", "STAND"]).fails(3, "RequirementsNotMet").says("no ATC variant STAND");
    site.assert_only_read();
}

#[test]
fn an_empty_worklist_is_clean_only_where_the_release_lists_no_clean_objects() {
    type Switch = fn(&mut Switches);
    let cases: [(Profile, Switch, &str); 4] = [
        (Profile::S4, |switches| switches.atc_tool_failure = true, "notRun"),
        (Profile::S4, |switches| switches.atc_skips_local_objects = true, "notRun"),
        (Profile::S4, |switches| switches.atc_worklist_late = true, "passed"),
        (Profile::Nw752, |switches| switches.atc_omits_clean_objects = true, "passed"),
    ];
    for (profile, switch, verdict) in cases {
        let site = Site::with(Config { profile, ..Config::default() });
        site.sim.set_switches(switch);
        gate(&site.apply(&["--atc"]).exits(i32::from(verdict != "passed")), verdict);
    }
}

#[test]
fn a_plan_shows_syntax_errors_as_advice_without_a_lock_or_a_write() {
    let site = Site::imported();
    site.repo.class("ZCL_CART", "DATA x TYPE REF TO zcl_missing.").class("ZCL_NEW", "");
    let ended = site.plan(&["--syntax-check"]).exits(0);
    site.assert_only_read();
    let [error, note] = <[Value; 2]>::try_from(ended.json()["findings"].as_array().unwrap().clone()).unwrap();
    assert_eq!(
        json!([error["severity"], error["file"], error["line"]]),
        json!(["warning", "src/zcl_cart.clas.abap", 8])
    );
    assert!(error["message"].as_str().unwrap().contains("ZCL_MISSING"), "{ended}");
    assert!(note["severity"] == "info" && note["message"].as_str().unwrap().ends_with("CLAS/ZCL_NEW"), "{ended}");
}
