//! Locks, sessions and logons: none of ours is left, and nobody else's is broken.

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use adt_sim::{Fault, Moment, When};

use crate::support::program::{Program, USER, wait_until};
use crate::support::site::{CART, COLLEAGUE, PRICE, REPORT, Site, message, with_state};

#[test]
fn the_preflight_names_every_blocker_and_writes_nothing() {
    let site = Site::imported();
    site.commit("two").repo.class("ZCL_NEW", "").interface("ZIF_ITEM", "METHODS other.");
    for uri in [CART, PRICE, REPORT] {
        site.sim.lock_as(COLLEAGUE, uri).unwrap();
    }
    let ended = site.apply(&["--unlock"]).fails(3, "ObjectLocked");
    site.assert_nothing_written();
    for key in ["CLAS/ZCL_CART", "CLAS/ZCL_PRICE"] {
        assert_eq!([ended.outcome(key), message(&ended, key)], ["blocked", "locked by COLLEAGUE"]);
    }
    assert_eq!([ended.outcome("CLAS/ZCL_NEW"), ended.outcome("PROG/ZSHOP")], ["pending", "unchanged"]);
    assert_eq!(site.sim.locks().len(), 3);

    // The lock on the unchanged report is no obstacle.
    [CART, PRICE].into_iter().for_each(|uri| site.sim.unlock_as(COLLEAGUE, uri).unwrap());
    site.apply(&[]).exits(0);
}

#[test]
fn a_plan_larger_than_the_lock_limit_still_finds_its_blocker_first() {
    let site = Site::fresh();
    let classes = |text: &str| (0..12).for_each(|number| _ = site.repo.class(&format!("ZCL_{number}"), text));
    classes("");
    site.apply(&[]).exits(0);
    classes("WRITE 'two'.");
    site.sim.lock_as(COLLEAGUE, "oo/classes/zcl_9").unwrap();
    site.apply(&["--max-locks", "4"]).fails(3, "ObjectLocked");
    site.assert_nothing_written();
    site.sim.unlock_as(COLLEAGUE, "oo/classes/zcl_9").unwrap();
    let within_limit = || assert!((1..=4).contains(&site.sim.locks().len()), "{:?}", site.sim.locks());
    site.apply_and(&["--max-locks", "4"], When::request("PUT", "").skip(6), within_limit).exits(0);
    assert!(site.runs("oo/classes/zcl_9", "two"));
}

#[test]
fn a_killed_run_s_locks_are_freed_by_the_next_and_no_others() {
    let site = Site::imported();
    site.sim.lock_as(COLLEAGUE, REPORT).unwrap();
    site.sim.lock_as(USER, "oo/interfaces/zif_item").unwrap();
    let gate = site.sim.hold(When::request("PUT", ""), Moment::After);
    let running = site.commit("two").program.spawn_apply(&site.repo, &with_state(&[]));
    assert!(gate.wait());
    drop(running);
    gate.release();
    assert_eq!(site.sim.locks().len(), 4);
    let files = std::fs::read_dir(site.program.path("")).unwrap().map(|entry| entry.unwrap().path());
    let with_cookies: Vec<_> =
        files.filter(|file| std::fs::read_to_string(file).is_ok_and(|text| text.contains("sap-contextid"))).collect();
    assert_eq!(with_cookies.len(), 1);
    assert_eq!(with_cookies[0].metadata().unwrap().permissions().mode() & 0o077, 0);

    // The half-written commit is known to be ours even after git has moved on.
    site.commit("three").program.apply(&site.repo, &with_state(&[])).exits(0);
    assert!(site.runs(CART, "three") && site.runs(PRICE, "three") && !with_cookies[0].exists());
    assert_eq!(site.sim.locks().len(), 2);
}

#[test]
fn a_signal_stops_at_a_safe_point_and_unlocks() {
    for signal in ["TERM", "INT"] {
        let site = Site::imported();
        let gate = site.sim.hold(When::request("PUT", ""), Moment::Before);
        let running = site.commit("two").program.spawn_apply(&site.repo, &with_state(&[]));
        assert!(gate.wait());
        running.signal(signal);
        wait_until("it says that it stops", || !running.stderr().is_empty());
        gate.release();
        site.assert_tidy(&running.wait().fails(1, "Interrupted"));
        assert!(!site.runs(CART, "two") && !site.runs(PRICE, "two"));
        site.apply(&[]).exits(0);
        assert!(site.runs(CART, "two") && site.sim.drafts().is_empty());
    }
}

#[test]
fn a_failed_unlock_is_reported_and_made_up_for() {
    let site = Site::imported();
    let gate = site.sim.hold(When::request("PUT", ""), Moment::After);
    let running = site.commit("two").program.spawn_apply(&site.repo, &with_state(&[]));
    assert!(gate.wait());
    site.sim.set_outage(true);
    gate.release();
    running.wait().fails(1, "SystemUnreachable").says("our locks could not be released");
    site.sim.set_outage(false);
    assert!(!site.sim.locks().is_empty());
    site.apply(&[]).exits(0);
}

#[test]
fn sessions_that_expire_in_mid_run_are_replaced() {
    let site = Site::imported();
    let expire = || site.sim.advance_clock(Duration::from_secs(3600));
    site.commit("two").apply_and(&[], When::request("PUT", ""), expire).exits(0);
    assert!(site.runs(CART, "two") && site.runs(PRICE, "two"));
}

#[test]
fn a_logon_page_is_never_taken_for_source() {
    let site = Site::imported();
    site.sim.inject(
        When::request("GET", "/zcl_cart/source").always(),
        Fault::answer(200, "text/html", "<html>Log on</html>"),
    );
    site.program.apply(&site.repo, &[]).fails(3, "SystemUnreachable");
    assert!(site.runs(CART, "zcl_price=>run"));
}

#[test]
fn a_release_that_ignores_stateful_sessions_is_diagnosed() {
    let site = Site::imported();
    site.sim.set_switches(|switches| switches.stateful_ignored = true);
    site.commit("two").apply(&[]).fails(1, "WriteFailed").says("before 7.51");
    assert!(site.sent(|request| request.method == "PUT").len() <= 3);
}

#[test]
fn a_wrong_password_is_tried_once() {
    let site = Site::fresh();
    let ended =
        Program::at(site.sim.url()).with("SAP_PASSWORD", "outdated").apply(&site.repo, &[]).fails(3, "LogonRejected");
    assert_eq!((site.sim.failed_logons(USER), site.sim.requests().len()), (1, 1));
    assert!(!ended.to_string().contains("outdated"));
}

#[test]
fn a_password_that_changes_in_mid_run_is_tried_once_and_leaves_no_lock() {
    let site = Site::imported();
    site.sim.inject(When::request("PUT", "").skip(1), Fault::answer(401, "text/html", "<html/>"));
    site.commit("two").apply(&[]).fails(1, "LogonRejected");
    let requests = site.sim.requests();
    let after: Vec<_> = requests.iter().skip_while(|request| request.status != Some(401)).skip(1).collect();
    assert!(
        after.iter().all(|request| request.target.contains("logoff") || request.target.contains("core/discovery")),
        "{after:?}"
    );
}
