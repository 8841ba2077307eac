//! Logons, outages, request limits and change windows.

use std::time::Duration;

use adt_sim::{Config, Moment, Sim, When};
use jiff::{Timestamp, ToSpan};
use serde_json::json;

use crate::harness::*;
use crate::support::program::{USER, wait_until};

#[test]
fn a_wrong_password_is_sent_once_by_all_who_share_it_and_across_restarts() {
    let stage = Stage::new();
    let (ns, failed) = (&stage.ns, || stage.sim.failed_logons(USER));
    let wrong = json!({"username": "developer", "password": "outdated-password"});
    ns.secret("dev", wrong.clone());
    ns.secret("twin", wrong);
    let twin = ns.system("twin", &stage.sim, json!({"interval": "1s"}));
    let shop = stage.checkin(json!({"interval": "1s"}));
    let operator = ns.operator(&[]);
    for resource in [&shop, &stage.system, &twin] {
        assert!(resource.await_reason("LogonRejected").is("Stalled"));
    }
    stage.system.set(json!({"maxSessions": 2})).await_reason("LogonRejected");
    operator.await_runs(1);
    assert!(!operator.process().stderr().contains("outdated-password"));
    drop(operator);

    let newcomer = ns.system("newcomer", &stage.sim, json!({"secretRef": {"name": "twin"}}));
    let operator = ns.operator(&[]);
    newcomer.await_reason("LogonRejected");
    operator.await_runs(1);
    assert_eq!(failed(), 1);

    // As `kubectl annotate --all` does it.
    for resource in [&shop, &stage.system, &twin] {
        resource.annotate("reconcile.fluxcd.io/requestedAt", "now");
        resource.until("it has run", |it| it["status"]["lastHandledReconcileAt"] == "now");
    }
    assert_eq!(failed(), 2);

    ns.secret("dev", json!({"password": "secret"}));
    shop.await_ready();
    assert!(stage.system.await_ready()["status"]["rejectedLogon"].is_null());
    assert_eq!((twin.get().reason(), failed()), ("LogonRejected", 2));

    stage.sim.set_password(USER, "outdated-password");
    twin.reconcile();
    [twin, newcomer].iter().for_each(|system| drop(system.await_ready()));
}

#[test]
fn a_rotated_password_is_used_without_a_restart_or_a_failed_logon() {
    let stage = Stage::new();
    let (operator, shop) = stage.imported(json!({}));
    stage.system.await_ready();
    stage.sim.set_password(USER, "rotated");
    stage.sim.expire_sessions();
    stage.ns.secret("dev", json!({"password": "rotated"}));
    stage.change_cart("second");
    assert!(shop.reconcile().is("Ready") && stage.cart_has("second"));
    assert_eq!(stage.sim.failed_logons(USER), 0);
    operator.stop();
    assert_eq!(stage.sim.sessions(), []);
}

#[test]
fn ready_returns_unaided_after_outages_of_sap_and_git() {
    let stage = Stage::new();
    let (_operator, shop) = stage.imported(json!({"interval": "1s"}));
    stage.sim.set_outage(true);
    assert!(shop.await_reason("SystemUnreachable").is("Reconciling"));
    stage.system.await_reason("SystemUnreachable");
    stage.sim.set_outage(false);
    stage.system.await_ready();
    shop.await_ready();

    stage.source.git.set_down(true);
    shop.await_reason("GitOperationFailed");
    stage.source.git.set_down(false);
    assert_eq!(shop.await_ready()["status"]["summary"], json!({"created": 2}));
}

#[test]
fn a_silent_system_delays_neither_another_nor_a_shutdown() {
    let stage = Stage::new();
    let silent = Sim::start(Config { system_id: "QAS".into(), ..Config::default() }).unwrap();
    let gate = silent.hold(When::request("GET", "/packages/").always(), Moment::Before);
    stage.ns.system("qas", &silent, json!({}));
    for number in 0..6 {
        stage.ns.checkin(
            &format!("stuck-{number}"),
            &stage.source.git,
            json!({"systemRef": {"name": "qas"}, "dryRun": true}),
        );
    }
    let operator = stage.ns.operator(&[]);
    assert!(gate.wait());
    stage.checkin(json!({})).await_ready();
    assert_eq!(operator.metric("runs_total"), 1.0);
    operator.stop();
    assert_ne!(silent.in_flight(), 0);
}

#[test]
fn checkins_of_one_system_share_its_request_limit() {
    let stage = Stage::new();
    stage.sim.set_latency(Duration::from_millis(15));
    stage.system.set(json!({"maxSessions": 2}));
    let sources = ["A", "B", "C"].map(|name| (name, Source::with_class(&format!("ZCL_{name}"))));
    let checkin = |(name, source): &(&str, Source)| {
        stage.ns.checkin(&name.to_lowercase(), &source.git, json!({"package": format!("${name}")}))
    };
    let checkins = sources.each_ref().map(checkin);
    let _operator = stage.ns.operator(&["--concurrent=3"]);
    checkins.iter().for_each(|checkin| drop(checkin.await_ready()));
    assert_eq!(stage.sim.peak_in_flight(), 2);
    stage.assert_tidy();
}

#[test]
fn outside_a_window_a_checkin_plans_and_when_it_opens_it_writes() {
    let stage = Stage::new();
    let (_operator, shop) = stage.imported(json!({}));
    let freeze = |until: Timestamp| json!({"name": "closing", "from": "2020-01-01", "until": format!("{until:.0}")});
    stage.system.set(json!({"timeZone": "Asia/Tokyo", "freezes": [freeze(Timestamp::now() + 24.hours())]}));
    assert!(shop.reconcile().is("Ready"), "nothing has to be written");

    let commit = stage.change_cart("second");
    stage.sim.reset_log();
    let held = shop.reconcile().says("\"closing\"").says("JST");
    assert_eq!((held.reason(), stage.locks_and_writes()), ("OutsideChangeWindow", 0));
    stage.ns.cli(&["status", "shop", "--diff"], "").exits(0).says("+    DATA second TYPE i.");

    let opens = Timestamp::from_second(Timestamp::now().as_second() + 4).unwrap();
    stage.system.set(json!({"freezes": [freeze(opens)]}));
    wait_until("it writes", || stage.locks_and_writes() > 0);
    assert!(Timestamp::now() >= opens);
    shop.await_applied(&commit);
}
