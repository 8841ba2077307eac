//! The inventory's life: pruning, ownership, the finalizer, the garbage collector and namespaces.

use adt_sim::{Config, Sim};
use serde_json::{Value, json};

use crate::harness::*;
use crate::support::program::wait_until;

fn inventory(ns: &Namespace) -> Resource {
    let records = ns.records("configmaps");
    let found = records.iter().find(|record| record["metadata"]["labels"]["abapcheckin.dev/record"] == "inventory");
    ns.resource("configmaps", found.unwrap()["metadata"]["name"].as_str().unwrap())
}

#[test]
fn by_default_objects_stay_and_deleting_needs_no_connection() {
    let stage = Stage::new();
    let (_operator, shop) = stage.imported(json!({}));
    stage.sim.set_outage(true);
    stage.ns.resource("secrets", "dev").delete();
    shop.delete().await_gone();
    assert!(stage.cart_has("first"));
    assert_eq!(stage.ns.records("configmaps"), [] as [Value; 0]);

    let unapplied = stage.checkin(json!({"deletionPolicy": "Delete"}));
    unapplied.await_reason("SecretNotFound");
    unapplied.delete().await_gone();
}

#[test]
fn a_foreground_delete_leaves_the_finalizer_its_inventory() {
    let stage = Stage::new();
    let (operator, shop) = stage.imported(json!({"deletionPolicy": "Delete", "retryInterval": "1s"}));
    operator.stop();
    let options = json!({"kind": "DeleteOptions", "apiVersion": "v1", "propagationPolicy": "Foreground"});
    let deleting = cluster().request("DELETE", &shop.path, &options).unwrap();
    assert!(deleting["metadata"]["finalizers"].as_array().unwrap().contains(&json!("foregroundDeletion")));
    shop.until("the garbage collector is done", |it| {
        it["metadata"]["finalizers"] == json!(["abapcheckin.dev/finalizer"])
    });

    stage.sim.lock_as("COLLEAGUE", CART).unwrap();
    let _operator = stage.ns.operator(&[]);
    shop.await_reason("ObjectLocked").says("COLLEAGUE").says("set spec.deletionPolicy to Orphan");
    stage.sim.unlock_as("COLLEAGUE", CART).unwrap();
    shop.await_gone();
    assert_eq!(stage.sim.object(CART), None);
    assert_eq!(stage.ns.records("configmaps"), [] as [Value; 0]);
    stage.assert_tidy();
}

#[test]
fn deleting_a_table_waits_for_approval_and_a_suspended_checkin_deletes_nothing() {
    let stage = Stage::new();
    stage.source.repo.table("ZORDERS", &[("NAME", 10)]);
    stage.source.push();
    let (_operator, shop) = stage.imported(json!({"deletionPolicy": "Delete"}));
    shop.set(json!({"suspend": true})).delete().await_gone();
    assert!(stage.cart_has("first"));

    stage.checkin(json!({"deletionPolicy": "Delete"})).await_ready();
    shop.delete().await_reason("AwaitingApproval");
    assert!(stage.cart_has("first"));
    stage.ns.cli(&["approve", "shop", "--yes"], "").exits(0).says("to delete").says("is deleted");
    assert_eq!((stage.sim.object(CART), stage.sim.object("ddic/tables/zorders")), (None, None));
}

#[test]
fn a_deleted_namespace_lets_orphans_go_and_says_what_holds_the_rest() {
    let stage = Stage::new();
    let (operator, shop) = stage.imported(json!({"deletionPolicy": "Delete"}));
    let other = Source::with_class("ZCL_OTHER");
    let orphan = stage.ns.checkin("orphan", &other.git, json!({"package": "$OTHER"}));
    orphan.await_ready();
    operator.stop();
    let namespace = Resource { path: format!("/api/v1/namespaces/{}", stage.ns.name) };
    namespace.delete();
    wait_until("the inventories are gone", || stage.ns.records("configmaps").is_empty());

    let _operator = stage.ns.operator(&[]);
    orphan.await_gone();
    assert!(shop.await_reason("DeletionBlocked").says("set spec.deletionPolicy to Orphan").is("Stalled"));
    shop.set(json!({"deletionPolicy": "Orphan"})).await_gone();
    namespace.await_gone();
    assert!(stage.cart_has("first"));
}

#[test]
fn records_go_even_when_the_finalizer_is_removed_by_hand() {
    let stage = Stage::new();
    let force = |checkin: &Resource| checkin.patch(json!({"metadata": {"finalizers": null}})).delete().await_gone();
    let (operator, shop) = stage.imported(json!({}));
    force(&shop);
    wait_until("the records are gone", || stage.ns.records("configmaps").is_empty());

    stage.checkin(json!({})).await_ready();
    operator.stop();
    force(&shop);
    assert_eq!(stage.ns.records("configmaps").len(), 1);
    let _operator = stage.ns.operator(&[]);
    wait_until("the records are gone", || stage.ns.records("configmaps").is_empty());
}

#[test]
fn pruning_follows_the_inventory_and_a_damaged_or_lost_one_deletes_nothing() {
    let stage = Stage::new();
    stage.source.repo.class("ZCL_OLD", "").class("ZCL_OLDER", "");
    stage.source.push();
    let (operator, shop) = stage.imported(json!({"prune": true}));
    operator.stop();
    stage.source.repo.remove("clas", "ZCL_OLDER");
    let commit = stage.source.push();
    let _operator = stage.ns.operator(&[]);
    let pruned = shop.await_applied(&commit);
    assert_eq!(
        (&pruned.object("ZCL_OLDER")["outcome"], &pruned["status"]["ownedObjects"]),
        (&json!("deleted"), &json!(3))
    );

    stage.source.repo.remove("clas", "ZCL_OLD");
    stage.source.push();
    let stored = inventory(&stage.ns);
    stored.patch(json!({"binaryData": {"data": "AAAA"}}));
    assert_eq!(shop.reconcile().says(stored.name()).reason(), "InventoryUnreadable");
    stored.delete();
    assert!(shop.reconcile().is("Ready"));
    assert!(stage.sim.object("oo/classes/zcl_old").is_some());
    assert!(inventory(&stage.ns).find().is_some());
}

#[test]
fn an_object_has_one_owner_across_namespaces_systems_and_restarts() {
    let stage = Stage::new();
    let (theirs, rival_source) = (stage.ns.sibling(), Source::with_class("ZCL_CART"));
    rival_source.repo.class("ZCL_CART", "DATA rival TYPE i.");
    rival_source.push();
    theirs.system("dev", &stage.sim, json!({}));
    let (ours, rival) = (stage.checkin(json!({})), theirs.checkin("shop", &rival_source.git, json!({})));
    let operator = stage.ns.wide_operator(&[]);
    let reasons = [&ours, &rival].map(|it| it.until("it has run", |it| it["status"]["observedGeneration"] == 1));
    let (winner, loser, kept, taken) = match reasons.each_ref().map(Snapshot::reason) {
        ["ReconciliationSucceeded", "OwnershipConflict"] => (ours, rival, "first", "rival"),
        ["OwnershipConflict", "ReconciliationSucceeded"] => (rival, ours, "rival", "first"),
        other => panic!("{other:?}"),
    };
    operator.stop();

    let _operator = stage.ns.wide_operator(&[]);
    let owner = format!("{}/shop", winner.get()["metadata"]["namespace"].as_str().unwrap());
    assert_eq!(loser.reconcile().says(&owner).reason(), "OwnershipConflict");
    assert!(stage.cart_has(kept));

    let namesake = Sim::start(Config::default()).unwrap();
    let system = theirs.system("namesake", &namesake, json!({}));
    let elsewhere = theirs.checkin("elsewhere", &rival_source.git, json!({"systemRef": {"name": "namesake"}}));
    elsewhere.await_reason("OwnershipConflict");
    system.set(json!({"landscape": "training"}));
    elsewhere.await_ready();

    winner.delete();
    loser.await_ready();
    assert!(stage.cart_has(taken));
}
