//! Git refs and credentials, the push webhook, and references between resources.

use hmac::{Hmac, KeyInit, Mac};
use serde_json::json;
use sha2::Sha256;

use crate::harness::*;

#[test]
fn a_private_remote_is_followed_by_tag_version_and_commit() {
    let stage = Stage::new();
    let (git, first) = (&stage.source.git, stage.source.head());
    git.git(&["tag", "--annotate", "--message", "One", "v1.0.0"]);
    let second = stage.change_cart("second");
    git.git(&["tag", "v1.1.0"]);
    git.require_password("reader", "git-token");
    let operator = stage.ns.operator(&[]);
    let spec = json!({"url": git.url(), "ref": {"tag": "v1.0.0"}, "secretRef": {"name": "git"}});
    let shop = stage.checkin(json!({"git": spec, "retryInterval": "1h"}));
    shop.await_reason("SecretNotFound");
    stage.ns.secret("git", json!({"username": "reader", "password": "wrong-token"}));
    assert!(!shop.await_reason("GitOperationFailed").to_string().contains("wrong-token"));
    stage.ns.secret("git", json!({"password": "git-token"}));
    shop.await_applied(&format!("v1.0.0@sha1:{first}"));
    shop.set(json!({"git": {"ref": {"semver": "1.x"}}})).await_applied(&format!("v1.1.0@sha1:{second}"));
    assert!(stage.cart_has("second"));
    shop.set(json!({"git": {"ref": {"commit": first.to_uppercase()}}})).await_applied(&first);
    assert!(stage.cart_has("first") && !operator.stop().stderr.contains("-token"));
}

fn push(operator: &Operator, url: &str, token: &str) -> u16 {
    let body = json!({"repository": {"clone_url": format!("{url}.git")}}).to_string();
    let signature = Hmac::<Sha256>::new_from_slice(token.as_bytes()).unwrap().chain_update(&body).finalize();
    let signature = format!("sha256={}", hex::encode(signature.into_bytes()));
    operator.http("webhook", "POST /hook", &[("x-hub-signature-256", &signature)], &body).0
}

#[test]
fn a_push_wakes_the_checkins_whose_token_signed_it_through_leader_or_standby() {
    let stage = Stage::new();
    let url = stage.source.git.url();
    let hooked = |secret: &str| {
        stage.ns.secret(secret, json!({"token": format!("{secret}-token\n")}));
        json!({"url": url, "webhookSecretRef": {"name": secret}})
    };
    let leader = stage.ns.operator(&["--enable-leader-election"]);
    let shop = stage.checkin(json!({"git": hooked("ours")}));
    stage.ns.system("other", &stage.sim, json!({"landscape": "other"}));
    let tenant = json!({"git": hooked("theirs"), "dryRun": true, "systemRef": {"name": "other"}});
    let tenant = stage.ns.checkin("tenant", &stage.source.git, tenant);
    shop.await_ready();
    let untouched = tenant.await_reason("DryRunSucceeded");

    let commit = stage.change_cart("second");
    assert_eq!(push(&leader, &url, "guess"), 401);
    assert_eq!(push(&leader, &format!("{url}-other"), "ours-token"), 401);
    assert_eq!(leader.http("webhook", "POST /hook", &[], "not json").0, 401);
    assert_eq!(push(&leader, &url, "ours-token"), 202);
    shop.await_applied(&commit);

    let standby = stage.ns.operator(&["--enable-leader-election"]);
    standby.await_log("waiting for the Lease");
    let commit = stage.change_cart("third");
    assert_eq!(push(&standby, &url, "ours-token"), 202);
    shop.await_applied(&commit);
    assert_eq!(tenant.get(), untouched);
}

#[test]
fn a_dependency_goes_first_at_every_revision_and_a_cycle_is_named() {
    let stage = Stage::new();
    let qas = adt_sim::Sim::start(adt_sim::Config { system_id: "QAS".into(), ..Default::default() }).unwrap();
    stage.ns.system("qas", &qas, json!({}));
    let _operator = stage.ns.operator(&[]);
    let promoted = json!({"systemRef": {"name": "qas"}, "dependsOn": [{"name": "shop"}]});
    let promoted = stage.ns.checkin("promoted", &stage.source.git, promoted);
    promoted.await_reason("DependencyNotReady").says("does not exist");
    let shop = stage.checkin(json!({}));
    promoted.await_ready();

    stage.sim.lock_as("COLLEAGUE", CART).unwrap();
    let commit = stage.change_cart("second");
    assert_eq!(promoted.reconcile().reason(), "DependencyNotReady");
    shop.await_reason("ObjectLocked");
    assert!(qas.active(CART).unwrap().contains("first"));
    stage.sim.unlock_as("COLLEAGUE", CART).unwrap();
    shop.reconcile();
    promoted.await_applied(&commit);

    let cycle = format!("{0}/shop -> {0}/promoted -> {0}/shop", stage.ns.name);
    shop.set(json!({"dependsOn": [{"name": "promoted"}]})).await_reason("DependencyCycle").says(&cycle);
    assert_eq!(promoted.reconcile().reason(), "DependencyCycle");
    shop.set(json!({"dependsOn": null}));
    promoted.await_ready();
}

#[test]
fn other_namespaces_are_refused_unless_the_operator_allows_them() {
    let stage = Stage::new();
    let (tenant, foreign) = (stage.ns.sibling(), json!({"name": "dev", "namespace": stage.ns.name}));
    let source = json!({"kind": "GitRepository", "name": "shop", "namespace": stage.ns.name});
    let checkin = |name, overrides| tenant.checkin(name, &stage.source.git, overrides);
    let refused = [
        checkin("system", json!({"systemRef": foreign})),
        checkin("dependency", json!({"dependsOn": [foreign]})),
        checkin("source", json!({"git": null, "sourceRef": source})),
    ];
    let operator = stage.ns.wide_operator(&[]);
    for checkin in &refused {
        assert!(checkin.await_reason("AccessDenied").says("--allow-cross-namespace-refs").is("Stalled"));
    }
    operator.stop();
    assert_eq!(stage.locks_and_writes(), 0);
    let _operator = stage.ns.wide_operator(&["--allow-cross-namespace-refs"]);
    refused[0].await_ready();
}
