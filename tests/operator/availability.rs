//! Crashes, shutdowns, failovers and shards.

use adt_sim::{Gate, Moment, When};
use serde_json::{Value, json};

use crate::harness::*;
use crate::support::program::wait_until;

const CLASSES: [&str; 3] = ["ZCL_A", "ZCL_B", "ZCL_C"];
const QUICK_ELECTION: [&str; 4] = [
    "--enable-leader-election",
    "--leader-election-lease-duration=8s",
    "--leader-election-renew-deadline=7s",
    "--leader-election-retry-period=500ms",
];

fn commit_classes(stage: &Stage, variable: &str) -> String {
    CLASSES.iter().for_each(|name| _ = stage.source.repo.class(name, &format!("DATA {variable} TYPE i.")));
    stage.source.push()
}

fn classes_with(stage: &Stage, variable: &str) -> usize {
    let has = |name: &&&str| stage.sim.active(&format!("oo/classes/{name}")).unwrap().contains(variable);
    CLASSES.iter().filter(has).count()
}

/// Imports three classes, changes them all, and holds the run after its first write.
fn in_mid_apply(stage: &Stage) -> (Resource, Gate, String) {
    stage.system.set(json!({"maxSessions": 1}));
    let first = commit_classes(stage, "older");
    let shop = stage.checkin(json!({}));
    shop.await_applied(&first);
    let gate = stage.sim.hold(When::request("PUT", "/source/main"), Moment::After);
    let commit = commit_classes(stage, "newer");
    shop.annotate("reconcile.fluxcd.io/requestedAt", "now");
    assert!(gate.wait());
    assert_eq!((stage.sim.locks().len(), stage.sim.drafts().len()), (3, 1));
    (shop, gate, commit)
}

#[test]
fn the_successor_of_a_killed_operator_frees_its_locks_and_finishes() {
    let stage = Stage::new();
    let operator = stage.ns.operator(&[]);
    let (shop, gate, commit) = in_mid_apply(&stage);
    stage.sim.lock_as("DEVELOPER", CART).unwrap();
    drop(operator);
    gate.release();
    assert_eq!((stage.sim.locks().len(), stage.ns.records("secrets").len()), (4, 1));

    // Freeing them waits for neither git nor a person.
    stage.source.git.set_down(true);
    shop.set(json!({"suspend": true}));
    let _successor = stage.ns.operator(&[]);
    wait_until("only the user's own editor holds a lock", || stage.sim.locks().len() == 1);
    stage.sim.unlock_as("DEVELOPER", CART).unwrap();
    stage.source.git.set_down(false);
    assert!(!shop.set(json!({"suspend": false})).await_applied(&commit).is("Drifted"));
    assert_eq!(classes_with(&stage, "newer"), 3);
    stage.assert_tidy();
}

#[test]
fn sigterm_stops_at_a_safe_point_and_hands_the_lease_over() {
    let stage = Stage::new();
    // Longer than any test waits, so only a handover can end it.
    let election = ["--enable-leader-election", "--leader-election-lease-duration=1h", QUICK_ELECTION[3]];
    let leader = stage.ns.operator(&election);
    let (shop, gate, commit) = in_mid_apply(&stage);
    leader.process().signal("TERM");
    leader.await_log("stopping at the next safe point");
    gate.release();
    leader.wait().exits(0);
    assert_eq!((stage.sim.locks(), stage.sim.sessions()), (vec![], vec![]));
    assert_eq!(shop.get().says("shutting down").reason(), "Interrupted");
    assert_eq!(classes_with(&stage, "older"), 3);

    let _successor = stage.ns.operator(&election);
    shop.await_applied(&commit);
    stage.assert_tidy();
}

#[test]
fn a_standby_takes_over_in_mid_apply_and_the_old_leader_writes_no_more() {
    let stage = Stage::new();
    let leader = stage.ns.operator(&QUICK_ELECTION);
    leader.await_log("became the leader");
    let standby = stage.ns.operator(&QUICK_ELECTION);
    standby.await_log("waiting for the Lease");
    let (shop, gate, commit) = in_mid_apply(&stage);
    assert_eq!([leader.metric("leader"), standby.metric("leader"), standby.metric("sap_requests")], [1.0, 0.0, 0.0]);
    assert_eq!(standby.http("health", "GET /readyz", &[], "").0, 200);

    leader.process().signal("STOP");
    gate.release();
    shop.await_applied(&commit);
    assert_eq!((classes_with(&stage, "newer"), standby.metric("leader")), (3, 1.0));

    let before = (shop.get(), stage.ns.records("configmaps"));
    stage.sim.reset_log();
    leader.process().signal("CONT");
    leader.wait().exits(1).says("the Lease was lost");
    assert_eq!(stage.locks_and_writes(), 0);
    assert_eq!((shop.get(), stage.ns.records("configmaps")), before);
    assert_eq!((stage.sim.locks(), stage.sim.drafts()), (vec![], vec![]));
    assert_eq!(stage.ns.records("secrets"), [] as [Value; 0]);
}

#[test]
fn a_shard_handles_its_own_resources_and_hands_them_on_with_their_inventory() {
    let stage = Stage::new();
    let label = |resource: &Resource| _ = resource.patch(json!({"metadata": {"labels": {"shard": "blue"}}}));
    let shard = |selector| stage.ns.operator(&["--enable-leader-election", "--watch-label-selector", selector]);
    let (main, blue) = (shard("!shard"), shard("shard=blue"));
    let shop = stage.checkin(json!({"prune": true}));
    shop.await_ready();
    blue.await_log("started");
    assert_eq!(blue.metric("runs_total"), 0.0);

    label(&shop);
    shop.await_reason("WrongShard");
    stage.source.repo.remove("clas", "ZCL_CART").class("ZCL_NEW", "");
    let commit = stage.source.push();
    label(&stage.system);
    assert_eq!(shop.await_applied(&commit).object("ZCL_CART")["outcome"], "deleted");
    wait_until("the main shard has let go", || !main.metrics().contains("abap_checkin_ready{"));
}

#[test]
fn probes_and_metrics_are_as_documented() {
    let stage = Stage::new();
    let (operator, shop) = stage.imported(json!({}));
    assert_eq!(
        ["/healthz", "/readyz"].map(|path| operator.http("health", &format!("GET {path}"), &[], "").0),
        [200; 2]
    );
    let series = format!("ready{{kind=\"AbapCheckin\",namespace=\"{}\",name=\"shop\"}}", stage.ns.name);
    wait_until("the gauge follows", || operator.metric(&series) == 1.0 && operator.metric("last_success") > 0.0);
    assert_eq!(operator.metric("objects_total{outcome=\"created\"}"), 2.0);
    assert_eq!(operator.metric("runs_total{reason=\"ReconciliationSucceeded\"}"), 1.0);
    stage.system.await_ready();
    wait_until("every request is counted", || {
        operator.metric("sap_requests_total") == stage.sim.requests().len() as f64
    });

    let page = std::fs::read_to_string(format!("{ROOT}/docs/operating.md")).unwrap();
    let (metrics, help) = (operator.metrics(), stage.ns.operator(&["--help"]).wait().stdout);
    let documented: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let served: Vec<_> = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()).collect();
    let flags: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next()).collect();
    assert_eq!(documented.len(), served.len() + flags.len() + ["inventory", "report", "lanes"].len());
    for name in served.into_iter().chain(flags) {
        assert!(documented.iter().any(|it| it.trim_start_matches("--").trim_end_matches("_total") == name), "{name}");
    }

    shop.delete().await_gone();
    wait_until("its series are gone", || !operator.metrics().contains("name=\"shop\""));
}
