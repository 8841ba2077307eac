//! A checkin's everyday life.

use adt_sim::{Moment, When};
use serde_json::json;

use crate::harness::*;
use crate::support::program::wait_until;
use crate::support::repo::class_source;

#[test]
fn a_first_import_a_change_and_what_kubectl_shows() {
    let stage = Stage::new();
    let (operator, shop) = stage.imported(json!({"package": "$shop", "include": ["clas", "devc/*"]}));
    let (first, commit) = (shop.get(), stage.source.head());
    assert!(stage.cart_has("first"));
    assert_eq!(first["status"]["lastAppliedRevision"], format!("main@sha1:{commit}"));
    assert_eq!(first["status"]["summary"], json!({"created": 2}));
    assert_eq!(first.object("$SHOP")["outcome"], "created");
    assert!(first.is("Complete") && first.condition("Drifted")["status"] == "False");

    let system = stage.system.await_ready();
    assert_eq!([&system["status"]["systemId"], &system["status"]["release"]], ["DEV", "758"]);
    assert!(system["status"]["objectTypes"].as_array().unwrap().contains(&json!("CLAS")));
    let table = cluster().kubectl(&["get", "abap", "-n", &stage.ns.name]).exits(0);
    table.says(&format!("main@{} ", &commit[..7])).says("Applied revision").says("Logged on to DEV as DEVELOPER");

    stage.change_cart("second");
    let second = shop.reconcile();
    assert!(stage.cart_has("second"));
    assert_eq!(second["status"]["summary"], json!({"updated": 1, "unchanged": 1}));
    assert_eq!(second["status"]["history"].as_array().unwrap().len(), 2);
    wait_until("both runs have their event", || stage.ns.events(&shop).len() == 2);
    let [kind, reason, note] = &stage.ns.events(&shop)[1];
    assert_eq!([kind, reason], ["Normal", "ReconciliationSucceeded"]);
    assert!(note.ends_with("1 updated, 1 unchanged"), "{note}");

    let log = operator.stop().stderr;
    assert!(!log.contains("\"WARN\"") && !log.contains("\"ERROR\""), "{log}");
    assert_eq!(stage.sim.sessions(), []);
    stage.assert_tidy();
}

#[test]
fn runs_that_find_nothing_to_do_write_nothing_anywhere_even_after_a_restart() {
    let stage = Stage::new();
    stage.system.set(json!({"interval": "1s"}));
    let (operator, shop) = stage.imported(json!({"interval": "1s"}));
    stage.system.await_ready();
    operator.await_runs(1);
    let everything = || {
        let records = ["configmaps", "secrets", "events"].map(|plural| cluster().list(&stage.ns.path(plural)));
        (shop.get(), stage.system.get(), records)
    };
    let (before, fetches) = (everything(), stage.source.git.fetches());
    stage.sim.reset_log();
    operator.await_runs(2);
    assert_eq!(stage.source.git.fetches(), fetches);
    operator.stop();
    stage.ns.operator(&[]).await_runs(1);
    assert_eq!(everything(), before);
    assert_eq!(before.0["status"]["summary"], json!({"created": 2}));
    assert_eq!(stage.locks_and_writes(), 0);
}

#[test]
fn status_writes_start_no_run() {
    let stage = Stage::new();
    let (operator, shop) = stage.imported(json!({}));
    shop.patch(json!({"metadata": {"labels": {"team": "shop"}}})).reconcile();
    shop.reconcile();
    assert_eq!(operator.metric("runs_total"), 3.0);
}

#[test]
fn every_state_is_judged_as_flux_and_argo_cd_expect() {
    let stage = Stage::new();
    let judged = |it: Snapshot| [it.kstatus(), it.argo_health()];
    let shop = stage.checkin(json!({"retryInterval": "1s"}));
    assert_eq!(judged(shop.get()), ["InProgress", "Progressing"], "unseen");
    assert_eq!(judged(stage.system.get()), ["InProgress", "Progressing"], "an unseen system");

    let gate = stage.sim.hold(When::request("POST", "/activation"), Moment::Before);
    let _operator = stage.ns.operator(&[]);
    assert!(gate.wait());
    assert_eq!(judged(shop.await_reason("Progressing")), ["InProgress", "Progressing"]);
    gate.release();
    assert_eq!(judged(shop.await_ready()), ["Current", "Healthy"]);
    assert_eq!(judged(stage.system.await_ready()), ["Current", "Healthy"]);

    let observed = |it: &Snapshot| it["status"]["observedGeneration"] == it["metadata"]["generation"];
    shop.set(json!({"suspend": true}));
    assert_eq!(judged(shop.until("suspension is observed", observed)), ["Current", "Suspended"]);

    stage.sim.lock_as("COLLEAGUE", CART).unwrap();
    stage.change_cart("second");
    let locked = shop.set(json!({"suspend": false})).await_reason("ObjectLocked");
    assert!(!observed(&locked) && locked.condition("Reconciling")["reason"] == "ProgressingWithRetry");
    assert_eq!(judged(locked), ["InProgress", "Progressing"]);
    shop.set(json!({"suspend": true}));
    assert_eq!(judged(shop.until("it rests", |it| !it.is("Reconciling"))), ["InProgress", "Suspended"]);

    shop.set(json!({"suspend": false, "dependsOn": [{"name": "absent"}]}));
    assert_eq!(judged(shop.await_reason("DependencyNotReady")), ["InProgress", "Progressing"]);
    let waiting = shop.set(json!({"dependsOn": null, "approval": "Always"})).await_reason("AwaitingApproval");
    assert!(observed(&waiting));
    assert_eq!(judged(waiting), ["InProgress", "Suspended"]);
    assert_eq!(judged(shop.set(json!({"path": "absent"})).await_reason("InvalidPath")), ["Failed", "Degraded"]);

    shop.patch(json!({"metadata": {"finalizers": ["example.com/hold"]}})).delete();
    assert_eq!(shop.get().kstatus(), "Terminating");
}

#[test]
fn a_colleagues_lock_blocks_the_run_until_it_is_released() {
    let stage = Stage::new();
    let (_operator, shop) = stage.imported(json!({"retryInterval": "1s"}));
    stage.sim.lock_as("COLLEAGUE", CART).unwrap();
    let commit = stage.change_cart("second");
    let blocked = shop.reconcile().says("COLLEAGUE");
    assert_eq!((blocked.reason(), &blocked["status"]["objects"][0]["outcome"]), ("ObjectLocked", &json!("blocked")));
    assert!(stage.cart_has("first"));
    stage.sim.unlock_as("COLLEAGUE", CART).unwrap();
    shop.await_applied(&commit);
    let warnings = stage.ns.events(&shop).into_iter().filter(|[kind, ..]| kind == "Warning");
    assert_eq!(warnings.map(|[_, reason, _]| reason).collect::<Vec<_>>(), ["ObjectLocked"]);
    stage.assert_tidy();
}

#[test]
fn a_broken_commit_is_restored_tried_once_and_replaced_by_the_next() {
    let stage = Stage::new();
    let (operator, shop) = stage.imported(json!({"interval": "1s"}));
    let good = stage.source.head();
    stage.source.repo.class("ZCL_CART", "IF 1 = 1.");
    stage.source.push();
    let failed = shop.await_reason("ActivationFailed");
    assert!(failed.is("Stalled") && stage.cart_has("first"));
    assert!(failed["status"]["lastAppliedRevision"].as_str().unwrap().ends_with(&good));
    assert_eq!(failed["status"]["objects"][0]["name"], "ZCL_CART");

    stage.sim.reset_log();
    operator.await_runs(2);
    assert_eq!((stage.locks_and_writes(), shop.get()), (0, failed));
    assert_eq!(shop.reconcile().reason(), "ActivationFailed");
    assert_ne!(stage.locks_and_writes(), 0, "a request tries again");
    shop.await_applied(&stage.change_cart("mended"));
    stage.assert_tidy();
}

#[test]
fn drift_and_unsupported_objects_have_their_conditions() {
    let stage = Stage::new();
    stage.source.repo.unsupported("ZSHOP_START");
    stage.source.push();
    let (_operator, shop) = stage.imported(json!({}));
    let imported = shop.get();
    assert_eq!(imported.condition("Complete")["status"], "False");
    assert!(
        imported.object("ZSHOP_START")["outcome"] == "skipped" && imported.object("ZSHOP_START")["message"].is_string()
    );

    stage.sim.edit_as("COLLEAGUE", CART, &class_source("ZCL_CART", "DATA theirs TYPE i.")).unwrap();
    let drifted = shop.reconcile();
    assert!(drifted.is("Ready") && drifted.is("Drifted") && stage.cart_has("theirs"));
    assert!(drifted.object("ZCL_CART")["message"].as_str().unwrap().contains("COLLEAGUE"));
    wait_until("drift has its event", || stage.ns.events(&shop).iter().any(|[_, reason, _]| reason == "DriftDetected"));
    stage.change_cart("second");
    assert_eq!(shop.reconcile().reason(), "DriftConflict");
    assert!(!shop.set(json!({"onDrift": "Overwrite"})).await_ready().is("Drifted"));
    assert!(stage.cart_has("second"));
    shop.set(json!({"onUnsupported": "Block"})).await_reason("Unsupported");
}

#[test]
fn a_dry_run_plans_and_a_suspended_checkin_rests() {
    let stage = Stage::new();
    let operator = stage.ns.operator(&[]);
    let shop = stage.checkin(json!({"dryRun": true}));
    let planned = shop.await_reason("DryRunSucceeded").says("2 changes planned");
    assert!(planned["status"]["lastAppliedRevision"].is_null() && planned["status"]["pendingPlan"].is_string());
    assert_eq!(planned["status"]["summary"], json!({"pending": 2}));

    shop.set(json!({"dryRun": false, "suspend": true}))
        .until("it is suspended", |it| it["status"]["observedGeneration"] == 2);
    assert_eq!((stage.locks_and_writes(), operator.metric("runs_total")), (0, 1.0));
    assert!(shop.set(json!({"suspend": false})).await_ready()["status"]["pendingPlan"].is_null());
    assert_eq!(stage.ns.records("configmaps").len(), 1, "the plan's report goes with the plan");
}

#[test]
fn a_transport_request_is_created_once_and_shown() {
    let stage = Stage::new();
    stage.sim.seed_package("ZSHOP", None).unwrap();
    let (_operator, shop) = stage.imported(json!({"package": "zshop", "transport": {"create": true}}));
    stage.change_cart("second");
    let [request] = &stage.sim.transports()[..] else { panic!("{:?}", stage.sim.transports()) };
    assert_eq!(shop.reconcile()["status"]["transport"], request.number);

    stage.change_cart("third");
    shop.set(json!({"transport": {"create": false, "request": request.number.to_lowercase(), "release": true}}));
    shop.await_applied(&stage.source.head());
    assert_eq!(stage.sim.transports().iter().map(|request| request.released).collect::<Vec<_>>(), [true]);
}

#[test]
fn a_timeout_stops_the_run_and_the_next_one_finishes() {
    let stage = Stage::new();
    let (_operator, shop) = stage.imported(json!({}));
    let gate = stage.sim.hold(When::request("GET", "zcl_cart"), Moment::Before);
    let commit = stage.change_cart("second");
    shop.set(json!({"timeout": "4s", "retryInterval": "2s"})).await_reason("Interrupted").says("timeout of 4s");
    gate.release();
    shop.set(json!({"timeout": "30m"})).await_applied(&commit);
    stage.assert_tidy();
}

#[test]
fn a_bad_repository_names_its_file() {
    let stage = Stage::new();
    stage.source.repo.part("clas", "ZCL_CART", "xml", "<abapGit>\n<broken");
    stage.source.push();
    let _operator = stage.ns.operator(&[]);
    let stalled = stage.checkin(json!({})).await_reason("InvalidRepository").says("src/zcl_cart.clas.xml:2");
    assert_eq!(stalled["status"]["findings"][0]["severity"], "error");
    assert_eq!(stage.locks_and_writes(), 0);
}

#[test]
fn a_failed_unit_test_is_named_in_status_and_the_commit_is_restored() {
    let stage = Stage::new();
    let commit_test = |actual: u32| {
        let test = format!(
            "CLASS ltcl_cart DEFINITION FOR TESTING RISK LEVEL HARMLESS DURATION SHORT.\n  PRIVATE SECTION.\n    \
             METHODS total FOR TESTING.\nENDCLASS.\nCLASS ltcl_cart IMPLEMENTATION.\n  METHOD total.\n    \
             cl_abap_unit_assert=>assert_equals( act = {actual} exp = 1 ).\n  ENDMETHOD.\nENDCLASS.\n"
        );
        stage.source.repo.part("clas", "ZCL_CART", "testclasses.abap", test);
        stage.change_cart(&format!("version{actual}"));
    };
    commit_test(1);
    let (_operator, shop) = stage.imported(json!({"verify": {"unitTests": {}}}));
    assert_eq!(shop.reconcile()["status"]["checks"][0]["verdict"], "passed");

    commit_test(2);
    let failed = shop.reconcile();
    let check = &failed["status"]["checks"][0];
    assert_eq!(
        (failed.reason(), &check["gate"], &check["verdict"]),
        ("ChecksFailed", &json!("unitTests"), &json!("failed"))
    );
    let place = "LTCL_CART->TOTAL in CLAS/ZCL_CART (src/zcl_cart.clas.testclasses.abap:7)";
    assert!(check["failures"][0].as_str().unwrap().starts_with(place), "{check}");
    stage.ns.cli(&["status", "shop"], "").exits(0).says(place);
    assert!(stage.cart_has("version1"));
}
