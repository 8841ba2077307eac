//! Approval, and `status`, `approve` and `reconcile`.

use serde_json::json;

use crate::harness::*;
use crate::support::program::{BINARY, Program, wait_until};
use crate::support::repo::class_source;

fn plan_of(waiting: &Snapshot) -> String {
    waiting["status"]["pendingPlan"].as_str().unwrap().to_owned()
}

#[test]
fn a_dropped_column_waits_until_somebody_has_seen_and_approved_the_plan() {
    let stage = Stage::new();
    let cli = |arguments: &[&str], input| stage.ns.cli(arguments, input);
    stage.source.repo.table("ZORDERS", &[("NAME", 10), ("NOTE", 10)]);
    stage.source.push();
    let (_operator, shop) = stage.imported(json!({}));
    cli(&["approve", "shop"], "y\n").exits(3).says("no pending plan");

    stage.source.repo.table("ZORDERS", &[("NAME", 10)]);
    let commit = stage.source.push();
    stage.sim.reset_log();
    cli(&["reconcile", "shop"], "").exits(3).says("AwaitingApproval");
    let plan = plan_of(&shop.get());
    cluster().kubectl(&["get", "checkins", "-n", &stage.ns.name]).says(&plan);
    for refusal in ["n\n", ""] {
        cli(&["approve", "shop"], refusal).exits(3).says("-  note").says("NOTE").says(&format!("--plan {plan}"));
    }
    cli(&["approve", "shop", "--plan", "0123"], "").exits(3).says("Nothing was approved");
    assert_eq!(stage.locks_and_writes(), 0);

    cli(&["approve", "abapcheckin.abapcheckin.dev/shop"], "y\n").exits(0).says("1 updated");
    assert!(shop.await_applied(&commit)["status"]["pendingPlan"].is_null());
    assert!(!stage.sim.active("ddic/tables/zorders").unwrap().contains("note"));
}

#[test]
fn an_approval_is_for_one_plan_whichever_way_it_is_given() {
    let stage = Stage::new();
    let (_operator, shop) = stage.imported(json!({}));
    stage.change_cart("second");
    let plan =
        plan_of(&shop.set(json!({"approval": "Always", "onDrift": "Overwrite"})).await_reason("AwaitingApproval"));
    stage.source.push();
    assert_eq!(plan_of(&shop.reconcile()), plan, "a commit that changes no object keeps the id");
    assert_eq!(plan_of(&shop.set(json!({"approvedPlan": plan[..6]})).await_reason("AwaitingApproval")), plan);

    stage.sim.edit_as("COLLEAGUE", CART, &class_source("ZCL_CART", "DATA theirs TYPE i.")).unwrap();
    let voided = shop.set(json!({"approvedPlan": plan})).await_reason("AwaitingApproval");
    assert!(plan_of(&voided) != plan && stage.cart_has("theirs"));
    shop.annotate("abapcheckin.dev/approvedPlan", &plan_of(&voided)).await_ready();
    assert!(stage.cart_has("second"));

    stage.change_cart("third");
    shop.set(json!({"approvedPlan": plan_of(&shop.reconcile())})).await_ready();
    assert!(stage.cart_has("third"));
}

#[test]
fn status_shows_what_the_resource_cannot_hold() {
    let stage = Stage::new();
    (0..520).for_each(|number| _ = stage.source.repo.unsupported(&format!("ZT{number:03}")));
    // Noise does not compress, so the stored plan takes more than one ConfigMap.
    let noise = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut line = |_| format!("* {}\n", (0..100).map(|_| random.alphanumeric()).collect::<String>());
        (0..15_000).map(&mut line).collect::<String>()
    };
    stage.source.repo.program("ZNOISE", &noise(1));
    stage.source.push();
    let _operator = stage.ns.operator(&[]);
    let shop = stage.checkin(json!({"dryRun": true}));
    let status = &shop.await_reason("DryRunSucceeded")["status"];
    assert_eq!((status["objects"].as_array().unwrap().len(), &status["omittedObjects"]), (500, &json!(23)));
    assert_eq!(status["summary"], json!({"pending": 3, "skipped": 520}));

    stage.source.repo.program("ZNOISE", &noise(2));
    stage.source.push();
    shop.reconcile();
    assert_eq!(stage.ns.records("configmaps").len(), 2, "the pieces of the first plan are gone");
    let show = |flags: &[&str]| stage.ns.cli(&[&["status", "shop"], flags].concat(), "").exits(0);
    assert_eq!(show(&["--json"]).keys().len(), 523);
    assert_eq!(show(&["--json", "--outcome", "Pending", "--include", "clas,*/zt519"]).keys(), ["CLAS/ZCL_CART"]);
    let diffs = &show(&["--json", "--diff", "--include", "PROG"]).object("PROG/ZNOISE")["diffs"];
    assert!(diffs.as_array().unwrap().iter().any(|diff| diff["git"].as_str().unwrap().ends_with(noise(2).trim_end())));
    show(&[]).says("TRAN ZT519").says("3 pending, 520 skipped");

    let piece = stage.ns.records("configmaps").pop().unwrap();
    stage.ns.resource("configmaps", piece["metadata"]["name"].as_str().unwrap()).delete();
    assert_eq!(show(&["--json"]).says("only what the status holds").json()["omittedObjects"], 23);
    stage.ns.cli(&["approve", "shop", "--yes"], "").exits(3).says("cannot be shown");
    shop.reconcile();
    assert_eq!(show(&["--json"]).keys().len(), 523);
}

#[test]
fn reconcile_waits_and_its_exit_status_tells_what_happened() {
    let stage = Stage::new();
    let cli = |arguments: &[&str]| stage.ns.cli(arguments, "");
    let shop = stage.checkin(json!({}));
    cli(&["status", "shop"]).exits(0).says("No operator has handled it yet");
    cli(&["reconcile", "shop", "--timeout", "1s"]).exits(3).says("no result yet");
    cli(&["status", "absent", "--json"]).fails(2, "InvalidUsage").says("does not exist");
    cli(&["status", "shop", "--context", "absent"]).exits(2).says("cannot find the cluster");

    let _operator = stage.ns.operator(&[]);
    shop.await_ready();
    let program = Program::offline();
    let mut watch = program.command(BINARY);
    watch.args(["status", "shop", "--watch", "-n", &stage.ns.name, "--context", "local", "--kubeconfig"]);
    let watch = program.start(watch.arg(&cluster().kubeconfig));
    wait_until("the watch has begun", || watch.stdout().contains("2 created"));

    stage.change_cart("second");
    assert_eq!(cli(&["reconcile", "shop", "--json"]).exits(0).keys(), ["CLAS/ZCL_CART"]);
    stage.source.repo.class("ZCL_CART", "IF 1 = 1.");
    stage.source.push();
    cli(&["reconcile", "shop"]).exits(1).says("ActivationFailed");
    shop.set(json!({"suspend": true}));
    cli(&["reconcile", "shop"]).exits(3).says("is suspended");
    shop.delete();
    watch.wait().exits(0).says("1 updated").says("ActivationFailed").says("was deleted");
}
