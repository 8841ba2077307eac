//! The main path: only what differs is written, and only what is read back counts.

use std::time::Duration;

use adt_sim::{Config, Fault, Logged, Profile, Switches, When};
use serde_json::json;

use crate::support::repo::class_source;
use crate::support::site::{CART, PRICE, Site, message};

const TESTS: &str = "CLASS ltcl DEFINITION FOR TESTING.\nENDCLASS.\nCLASS ltcl IMPLEMENTATION.\nENDCLASS.";

#[test]
fn a_first_import_is_active_and_the_next_run_only_reads() {
    let site = Site::fresh();
    site.repo.class("core/ZCL_DEEP", "").unsupported("ZSHOP_START");
    let plan = site.plan(&[]).exits(0);
    site.assert_only_read();
    let first = site.apply(&[]).exits(0);
    assert_eq!(first.json()["summary"], json!({"created": 7, "skipped": 1}), "{first}");
    assert_eq!(first.plan_id(), plan.plan_id());
    assert_eq!(site.sim.active(CART).unwrap().trim_end(), class_source("zcl_cart", "zcl_price=>run( ).").trim_end());
    assert_eq!(site.sim.object("oo/classes/zcl_deep").unwrap().package, "$SHOP_CORE");
    assert!(site.sim.drafts().is_empty() && site.sim.sessions().is_empty());

    assert_eq!(site.apply(&[]).exits(0).json()["summary"], json!({"unchanged": 7, "skipped": 1}));
    site.assert_only_read();
    assert_eq!(site.program.apply(&site.repo, &[]).exits(0).json()["summary"]["unchanged"], 7);
    site.assert_only_read();
}

#[test]
fn only_the_changed_part_is_written_under_one_lock_and_a_removed_part_is_cleared() {
    let site = Site::imported();
    site.repo.part("clas", "ZCL_CART", "testclasses.abap", TESTS);
    site.apply(&[]).exits(0);
    site.repo.part("clas", "ZCL_CART", "testclasses.abap", format!("{TESTS}\n\" one more line"));
    assert_eq!(site.apply(&[]).exits(0).outcome("CLAS/ZCL_CART"), "updated");
    let puts = site.sent(|request| request.method == "PUT");
    assert!(puts.len() == 1 && puts[0].contains("/includes/testclasses"), "{puts:?}");
    assert_eq!(site.sent(|request| request.target.contains("_action=LOCK")).len(), 1);

    std::fs::remove_file(site.repo.path().join("src/zcl_cart.clas.testclasses.abap")).unwrap();
    assert_eq!(site.apply(&[]).exits(0).outcome("CLAS/ZCL_CART"), "updated");
    assert!(!site.runs("oo/classes/zcl_cart/includes/testclasses", "ltcl"));
    site.apply(&[]).exits(0);
    site.assert_only_read();
}

#[test]
fn an_object_that_is_equal_but_inactive_is_activated_without_a_write() {
    let site = Site::imported();
    site.commit("two").apply(&["--no-activate"]).exits(0);
    assert!(!site.runs(CART, "two") && site.sim.inactive(CART).unwrap().contains("two"));
    site.apply(&["--no-activate"]).exits(0);
    site.assert_only_read();
    assert_eq!(site.program.apply(&site.repo, &[]).exits(0).outcome("CLAS/ZCL_CART"), "updated");
    assert_eq!(site.sent(|request| request.method == "PUT"), [""; 0]);
    assert!(site.runs(CART, "two") && site.sim.drafts().is_empty());
}

#[test]
fn drafts_of_an_unactivated_import_are_ours_to_replace() {
    let site = Site::fresh();
    site.repo.table("ZORDERS", &[("ID", 10)]);
    site.apply(&["--no-activate"]).exits(0);
    site.repo.table("ZORDERS", &[("ID", 10), ("NOTE", 20)]);
    site.commit("two").apply(&[]).exits(0);
    assert!(site.runs(CART, "two") && site.runs("ddic/tables/zorders", "note") && site.sim.drafts().is_empty());
}

#[test]
fn an_include_of_two_reports_is_activated_within_one_of_them() {
    let site = Site::fresh();
    site.repo
        .include("ZSHARED", "DATA one TYPE i.")
        .program("ZONE", "INCLUDE zshared.")
        .program("ZTWO", "INCLUDE zshared.");
    site.apply(&[]).exits(0);
    site.repo.include("ZSHARED", "DATA two TYPE i.");
    site.apply(&[]).exits(0);
    site.repo.include("ZSHARED", "DATA three TYPE i.");
    site.apply(&["--include", "PROG/ZSHARED"]).exits(0);
    assert!(site.runs("programs/includes/zshared", "three"));
}

#[test]
fn a_write_that_sap_only_pretends_is_a_failure() {
    let site = Site::imported();
    site.sim.inject(When::request("PUT", "/zcl_cart/"), Fault::answer(200, "text/plain", ""));
    let ended = site.commit("two").apply(&[]).fails(1, "VerificationFailed");
    assert_eq!([ended.outcome("CLAS/ZCL_CART"), ended.outcome("CLAS/ZCL_PRICE")], ["failed", "restored"]);
    assert!(!site.runs(PRICE, "two"));
}

#[test]
fn an_activation_that_does_nothing_in_silence_is_a_failure() {
    let site = Site::imported();
    site.sim.inject(When::request("POST", "/activation?").always(), Fault::answer(200, "application/xml", ""));
    let ended = site.commit("two").apply(&["--on-failure", "leave"]).fails(1, "ActivationFailed");
    assert!(message(&ended, "CLAS/ZCL_CART").contains("left it inactive"), "{ended}");
}

#[test]
fn a_batch_that_fails_with_noise_alone_is_activated_one_by_one() {
    let site = Site::fresh();
    site.sim.set_switches(|switches| switches.dictionary_batch_noise = true);
    site.repo.table("ZORDERS", &[("ID", 10)]).table("ZITEMS", &[("ID", 10)]);
    site.apply(&[]).exits(0);
    assert!(site.sim.drafts().is_empty());
}

#[test]
fn a_leftover_shell_is_completed() {
    let site = Site::fresh();
    site.sim.inject(When::request("PUT", "").always(), Fault::refuse(500, "ExceptionResourceSaveFailure", "no space"));
    site.program.apply(&site.repo, &[]).fails(1, "WriteFailed").says("no space").says("manual cleanup may be needed");
    site.sim.clear_faults();
    site.program.apply(&site.repo, &[]).exits(0);
    assert!(site.runs(CART, "zcl_price=>run") && site.sim.drafts().is_empty());
}

#[test]
fn a_limit_in_metadata_is_refused_with_its_line_before_sap_is_asked() {
    let site = Site::fresh();
    let description = "x".repeat(61);
    site.repo.metadata("clas", "ZCL_CART", &format!("<VSEOCLASS>\n<DESCRIPT>{description}</DESCRIPT>\n</VSEOCLASS>"));
    site.apply(&[])
        .fails(2, "InvalidRepository")
        .says("src/zcl_cart.clas.xml:6: CLAS/ZCL_CART: the description has 61");
    assert!(site.sim.requests().is_empty());
}

#[test]
fn what_cannot_be_written_blocks_when_asked_to() {
    let site = Site::fresh();
    site.repo.unsupported("ZSHOP_START");
    let ended = site.apply(&["--on-unsupported", "block"]).fails(3, "Unsupported");
    assert_eq!([ended.outcome("TRAN/ZSHOP_START"), ended.outcome("CLAS/ZCL_CART")], ["blocked", "pending"]);
    site.assert_only_read();
}

#[test]
fn a_skipped_object_that_is_needed_and_missing_stops_the_run() {
    let site = Site::fresh();
    site.apply(&["--exclude", "CLAS/ZCL_PRICE"]).fails(3, "RequirementsNotMet").says("src/zcl_cart.clas.abap:8");
    site.assert_only_read();
    site.sim.stub("CLAS", "ZCL_PRICE", "$TMP").unwrap();
    site.apply(&["--exclude", "CLAS/ZCL_PRICE"]).exits(0);
}

#[test]
fn requests_in_flight_never_exceed_the_sessions() {
    let site = Site::with(Config { latency: Duration::from_millis(5), ..Config::default() });
    (0..20).for_each(|number| _ = site.repo.class(&format!("ZCL_{number}"), ""));
    site.apply(&["--sessions", "3"]).exits(0);
    assert!((2..=3).contains(&site.sim.peak_in_flight()), "{}", site.sim.peak_in_flight());
}

#[test]
fn a_system_that_limits_sessions_is_served_with_fewer() {
    let site = Site::with(Config { session_limit: Some(2), ..Config::default() });
    (0..8).for_each(|number| _ = site.repo.class(&format!("ZCL_{number}"), ""));
    site.apply(&[]).exits(0);
}

#[test]
fn the_run_holds_under_every_uncertain_behaviour() {
    let names = Switches::ALL.iter().map(|(name, _)| *name).filter(|name| *name != "stateful-ignored");
    let cases: Vec<_> = names.map(|name| (name, Profile::S4)).chain([("head-refused", Profile::Nw752)]).collect();
    std::thread::scope(|scope| {
        for (name, profile) in cases {
            let run = move || {
                let mut config = Config { profile, ..Config::default() };
                assert!(config.switches.turn_on(name));
                let site = Site::with(config);
                let request = site.sim.seed_request("DEVELOPER", "Shop");
                let flags = ["-p", "ZSHOP", "-t", &request, "--prune"];
                site.repo.part("clas", "ZCL_CART", "testclasses.abap", TESTS).class("ZCL_OLD", "");
                site.apply(&flags).exits(0);
                site.repo.remove("clas", "ZCL_OLD").package("", "Another description");
                site.commit("two").apply(&flags).exits(0);
                assert!(
                    site.runs(CART, "two")
                        && site.sim.drafts().is_empty()
                        && site.sim.object("oo/classes/zcl_old").is_none()
                );
                site.apply(&[&flags[..], &["--full-compare-interval", "0"]].concat()).exits(0);
                assert_eq!(site.sent(Logged::is_lock), [""; 0]);
            };
            std::thread::Builder::new().name(name.to_owned()).spawn_scoped(scope, run).unwrap();
        }
    });
}
