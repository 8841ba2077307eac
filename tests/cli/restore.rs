//! After a failure, what was updated is as it was, and the report says what is not.

use adt_sim::{Fault, When};

use crate::support::site::{CART, COLLEAGUE, PRICE, Site, hotfix_source, message};

const BROKEN: &str = "DATA x TYPE REF TO zcl_missing.";

#[test]
fn a_failed_activation_names_its_line_and_leaves_no_draft() {
    let site = Site::imported();
    let before = [CART, PRICE].map(|uri| site.sim.active(uri));
    site.commit("two").repo.class("ZCL_CART", BROKEN);
    let ended = site.apply(&[]).fails(1, "ActivationFailed");
    assert_eq!([ended.outcome("CLAS/ZCL_CART"), ended.outcome("CLAS/ZCL_PRICE")], ["failed", "restored"]);
    let said = message(&ended, "CLAS/ZCL_CART");
    assert!(
        said.contains("src/zcl_cart.clas.abap:8") && said.contains("ZCL_MISSING") && said.contains("put back"),
        "{said}"
    );
    assert!(!ended.stdout.contains("manual cleanup"), "{ended}");
    assert_eq!(([CART, PRICE].map(|uri| site.sim.active(uri)), site.sim.drafts().len()), (before, 0));
    site.commit("three").apply(&[]).exits(0);
}

#[test]
fn a_refused_write_stops_further_writes_and_undoes_the_earlier_ones() {
    let site = Site::imported();
    site.commit("two").repo.program("ZSHOP", "WRITE 'two'.");
    site.sim.inject(
        When::request("PUT", "").skip(1),
        Fault::refuse(403, "ExceptionResourceNoAuthorization", "No S_DEVELOP"),
    );
    let ended = site.apply(&["--sessions", "1"]).fails(1, "WriteFailed").says("No S_DEVELOP");
    assert_eq!(
        ended.json()["summary"],
        serde_json::json!({"failed": 1, "restored": 1, "pending": 1, "unchanged": 2}),
        "{ended}"
    );
    assert!(site.sim.drafts().is_empty() && !site.runs(CART, "two") && !site.runs(PRICE, "two"));
}

#[test]
fn new_objects_stay_and_the_fix_completes_them() {
    let site = Site::imported();
    site.repo.class("ZCL_NEW", BROKEN).class("ZCL_FINE", "").table("ZORDERS", &[("ID", 10)]);
    let ended = site.apply(&[]).fails(1, "ActivationFailed").says("manual cleanup may be needed");
    assert_eq!(
        ["CLAS/ZCL_NEW", "CLAS/ZCL_FINE", "TABL/ZORDERS"].map(|key| ended.outcome(key)),
        ["failed", "pending", "created"]
    );
    site.repo.class("ZCL_NEW", "");
    site.apply(&[]).exits(0);
    assert!(site.sim.drafts().is_empty());
}

#[test]
fn with_leave_the_drafts_stay_until_a_commit_brings_what_they_lack() {
    let site = Site::imported();
    site.repo.class("ZCL_CART", BROKEN);
    site.apply(&["--on-failure", "leave"]).fails(1, "ActivationFailed").says("manual cleanup may be needed");
    assert!(site.sim.inactive(CART).unwrap().contains("zcl_missing"));
    site.repo.class("ZCL_MISSING", "");
    assert_eq!(site.apply(&[]).exits(0).outcome("CLAS/ZCL_CART"), "updated");
    assert!(site.runs(CART, "zcl_missing"));
}

#[test]
fn a_restore_that_could_lose_data_is_not_made() {
    let site = Site::fresh();
    site.repo.table("ZORDERS", &[("ID", 10)]);
    site.apply(&[]).exits(0);
    site.repo.table("ZORDERS", &[("ID", 10), ("NOTE", 20)]).class("ZCL_CART", BROKEN);
    let ended = site.apply(&[]).fails(1, "ActivationFailed").says("Not as before the run: TABL/ZORDERS");
    assert!(message(&ended, "TABL/ZORDERS").contains("could lose data"), "{ended}");
    assert!(site.runs("ddic/tables/zorders", "note") && site.sim.drafts().is_empty());
}

#[test]
fn a_restore_does_not_overwrite_what_a_colleague_saved_meanwhile() {
    let site = Site::imported();
    site.commit("two").repo.class("ZCL_CART", BROKEN);
    let save = || site.sim.draft_as(COLLEAGUE, PRICE, &hotfix_source(PRICE)).unwrap();
    let ended = site.apply_and(&[], When::request("POST", "/activation?"), save).fails(1, "ActivationFailed");
    assert!(message(&ended, "CLAS/ZCL_PRICE").contains("COLLEAGUE"), "{ended}");
    assert!(site.sim.inactive(PRICE).unwrap().contains("hotfix") && site.sim.inactive(CART).is_none());
}

#[test]
fn a_colleague_s_draft_that_our_activation_took_along_is_kept_and_is_no_success() {
    let site = Site::imported();
    let save = || site.sim.draft_as(COLLEAGUE, PRICE, &hotfix_source(PRICE)).unwrap();
    site.commit("two").apply_and(&[], When::request("POST", "/activation?"), save).fails(1, "VerificationFailed");
    assert!(site.runs(PRICE, "hotfix"));
    site.apply(&[]).fails(3, "DriftConflict");
}

#[test]
fn a_restore_that_fails_says_so() {
    let site = Site::imported();
    site.repo.class("ZCL_CART", BROKEN);
    site.sim.inject(
        When::request("PUT", "").skip(1).always(),
        Fault::refuse(500, "ExceptionResourceSaveFailure", "no space"),
    );
    let ended = site.apply(&[]).fails(1, "ActivationFailed").says("Not as before the run: CLAS/ZCL_CART");
    assert!(message(&ended, "CLAS/ZCL_CART").contains("the restore failed (no space)"), "{ended}");
    site.sim.clear_faults();
    site.commit("two").apply(&[]).exits(0);
}
