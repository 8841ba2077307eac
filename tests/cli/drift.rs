//! Work done in SAP is found, named and left alone.

use adt_sim::{Config, Profile, When};

use crate::support::program::{Program, USER};
use crate::support::site::{CART, COLLEAGUE, PRICE, REPORT, Site, hotfix_source, message};

#[test]
fn edits_drafts_and_deletions_are_reported_and_overwritten_only_when_asked() {
    let site = Site::imported();
    site.hotfix(CART);
    site.sim.draft_as(COLLEAGUE, PRICE, &hotfix_source(PRICE)).unwrap();
    site.sim.delete(REPORT).unwrap();
    for _ in 0..2 {
        let ended = site.apply(&[]).exits(0);
        site.assert_only_read();
        assert_eq!(ended.json()["summary"]["drifted"], 3, "{ended}");
        assert!(message(&ended, "CLAS/ZCL_CART").starts_with("changed in SAP by COLLEAGUE at 20"), "{ended}");
        assert!(message(&ended, "CLAS/ZCL_PRICE").contains("inactive version saved by COLLEAGUE"), "{ended}");
        assert_eq!(message(&ended, "PROG/ZSHOP"), "deleted in SAP");
    }
    site.apply(&["--on-drift", "overwrite"]).exits(0);
    assert!(!site.runs(CART, "hotfix") && site.runs(REPORT, "zcl_cart") && site.sim.drafts().is_empty());
}

#[test]
fn drift_blocks_a_commit_that_changes_the_same_object_and_no_other() {
    let site = Site::imported();
    site.hotfix(CART);
    site.repo.program("ZSHOP", "WRITE 'two'.");
    site.apply(&[]).exits(0);
    let ended = site.commit("two").apply(&[]).fails(3, "DriftConflict");
    assert_eq!([ended.outcome("CLAS/ZCL_CART"), ended.outcome("CLAS/ZCL_PRICE")], ["blocked", "pending"]);
    site.assert_only_read();
    site.repo.class_with_source("ZCL_CART", &hotfix_source(CART));
    assert_eq!(site.apply(&[]).exits(0).outcome("CLAS/ZCL_CART"), "unchanged");
}

#[test]
fn with_no_inventory_an_edit_is_an_update_but_a_draft_blocks() {
    for hidden in [false, true] {
        let site = Site::imported();
        site.sim.set_switches(|switches| switches.foreign_drafts_hidden = hidden);
        site.hotfix(CART);
        assert_eq!(site.program.apply(&site.repo, &[]).exits(0).outcome("CLAS/ZCL_CART"), "updated");
        site.sim.draft_as(COLLEAGUE, CART, &hotfix_source(CART)).unwrap();
        site.commit("two").program.apply(&site.repo, &[]).fails(3, "DriftConflict").says(COLLEAGUE);
        assert!(site.sim.inactive(CART).unwrap().contains("hotfix"));
    }
}

#[test]
fn our_own_user_s_edit_after_a_failed_run_is_somebody_s_work() {
    let site = Site::fresh();
    site.repo.class("ZCL_CART", "DATA x TYPE REF TO zcl_missing.");
    site.apply(&[]).fails(1, "ActivationFailed");
    site.sim.draft_as(USER, CART, &hotfix_source(CART)).unwrap();
    site.commit("two").apply(&[]).fails(3, "DriftConflict");
}

#[test]
fn an_edit_between_plan_and_lock_is_caught_even_within_one_second() {
    for part in [CART, "oo/classes/zcl_cart/includes/implementations"] {
        let site = Site::fresh();
        site.sim.freeze_clock(true);
        site.apply(&[]).exits(0);
        let text = if part == CART { hotfix_source(CART) } else { "TYPES hotfix TYPE i.".into() };
        let edit = || site.sim.edit_as(COLLEAGUE, part, &text).unwrap();
        site.commit("two").apply_and(&[], When::request("POST", "_action=LOCK"), edit).fails(3, "ChangedDuringRun");
        site.assert_nothing_written();
        site.apply(&[]).fails(3, "DriftConflict");
        assert!(site.runs(part, "hotfix"));
    }
}

#[test]
fn an_edit_in_the_second_of_our_own_write_is_not_hidden_by_its_stamp() {
    for (profile, package) in [(Profile::S4, "$SHOP"), (Profile::Btp, "ZSHOP")] {
        let site = Site::with(Config { profile, ..Config::default() });
        site.sim.freeze_clock(true);
        site.repo.remove("prog", "ZSHOP");
        site.apply(&["-p", package]).exits(0);
        site.apply(&["-p", package]).exits(0);
        site.sim.edit_as(USER, CART, &hotfix_source(CART)).unwrap();
        assert_eq!(site.apply(&["-p", package]).exits(0).outcome("CLAS/ZCL_CART"), "drifted");
    }
}

#[test]
fn an_object_that_somebody_creates_first_is_not_taken_for_our_own() {
    let site = Site::imported();
    site.repo.class("ZCL_NEW", "");
    let new = "oo/classes/zcl_new";
    let create = || site.sim.seed(new, "$SHOP", &hotfix_source(new)).unwrap();
    site.apply_and(&[], When::request("POST", "/oo/classes?"), create).fails(1, "ChangedDuringRun");
    site.apply(&[]).fails(3, "DriftConflict");
    assert!(site.runs(new, "hotfix"));
}

#[test]
fn an_object_outside_the_package_tree_needs_adopting() {
    let site = Site::fresh();
    site.sim.seed(CART, "$OTHER", &hotfix_source(CART)).unwrap();
    let ended = site.apply(&[]).fails(3, "OwnershipConflict").says("$OTHER").says("$SHOP");
    assert_eq!(ended.outcome("CLAS/ZCL_CART"), "blocked");
    site.assert_only_read();
    assert_eq!(site.apply(&["--adopt"]).exits(0).outcome("CLAS/ZCL_CART"), "updated");
    site.apply(&[]).exits(0);
    site.assert_only_read();
}

#[test]
fn a_move_between_packages_is_reported_and_never_a_delete_and_a_create() {
    let site = Site::imported();
    site.repo.remove("clas", "ZCL_PRICE").class("core/ZCL_PRICE", "WRITE 'moved'.");
    for _ in 0..2 {
        let ended = site.apply(&["--prune"]).exits(0).says("cannot move it to $SHOP_CORE");
        assert_eq!(ended.object("CLAS/ZCL_PRICE")["omittedParts"], serde_json::json!(["package"]));
        assert_eq!(site.sent(|request| request.method == "DELETE" || request.target.contains("deletion")), [""; 0]);
    }
    assert!(site.runs(PRICE, "moved"));
}

#[test]
fn an_inventory_says_nothing_about_another_system_or_package() {
    let (site, other) = (Site::imported(), Site::fresh());
    let url = other.sim.url();
    // Both systems are called DEV, so only the day on which their root package was made tells them apart.
    other.sim.advance_clock(std::time::Duration::from_secs(86_400));
    other.sim.seed(REPORT, "$SHOP", "REPORT zshop.\nzcl_cart=>run( ).").unwrap();
    site.repo.remove("prog", "ZSHOP");
    let elsewhere = site.apply(&["--prune", "--url", &url]).exits(0);
    assert!(
        elsewhere.json()["summary"]["drifted"].is_null() && other.runs(CART, "run") && other.runs(REPORT, "run"),
        "{elsewhere}"
    );
    site.apply(&["--prune", "-p", "$ELSEWHERE"]).fails(3, "OwnershipConflict");
    assert_eq!(site.apply(&["--prune"]).exits(0).outcome("PROG/ZSHOP"), "deleted");
}

#[test]
fn an_inventory_still_finds_drift_under_another_url_of_its_system() {
    let site = Site::imported();
    site.hotfix(CART);
    let alias = site.sim.url().replace("127.0.0.1", "localhost");
    assert_eq!(site.apply(&["--url", &alias]).exits(0).outcome("CLAS/ZCL_CART"), "drifted");
}

#[test]
fn a_lost_inventory_is_rebuilt_and_a_corrupt_one_is_refused_untouched() {
    let site = Site::imported();
    let state = site.program.path("state");
    let mut bytes = std::fs::read(&state).unwrap();
    bytes.truncate(bytes.len() - 9);
    std::fs::write(&state, &bytes).unwrap();
    site.apply(&[]).fails(3, "InventoryUnreadable").says("corrupt");
    assert!(site.sim.requests().is_empty() && std::fs::read(&state).unwrap() == bytes);

    site.repo.remove("prog", "ZSHOP");
    let rebuilt = Program::at(site.sim.url());
    rebuilt.apply(&site.repo, &["--state", "state", "--prune"]).exits(0);
    site.assert_only_read();
    site.hotfix(CART);
    assert_eq!(rebuilt.apply(&site.repo, &["--state", "state"]).outcome("CLAS/ZCL_CART"), "drifted");
}
