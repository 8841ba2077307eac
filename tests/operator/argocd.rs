//! The scripts for Argo CD, in its Lua interpreter.

use std::fs;
use std::io::Write;
use std::path::Path;

use serde_json::{Value, json};

use crate::examples::documents;
use crate::harness::*;

const SCRIPTS: &str = "argocd/resource_customizations/abapcheckin.dev";

fn load(path: impl AsRef<Path>) -> Value {
    documents(&fs::read_to_string(Path::new(ROOT).join(path)).unwrap()).remove(0)
}

/// One key of the patch for argocd-cm, which is what users install.
fn installed(key: &str) -> String {
    load("argocd/argocd-cm.yaml")["data"][format!("resource.customizations.{key}")].as_str().unwrap().to_owned()
}

fn run(script: &str, resource: &Snapshot) -> Value {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(script.as_bytes()).unwrap();
    resource.judged(&["lua", file.path().to_str().unwrap()])
}

fn health(resource: &Snapshot) -> Value {
    run(&installed(&format!("health.abapcheckin.dev_{}", resource["kind"].as_str().unwrap())), resource)
}

fn actions() -> Value {
    documents(&installed("actions.abapcheckin.dev_AbapCheckin")).remove(0)
}

fn offered(resource: &Snapshot) -> Vec<String> {
    let found = run(actions()["discovery.lua"].as_str().unwrap(), resource);
    let enabled = found.as_object().unwrap().iter().filter(|(_, action)| action["disabled"] == false);
    let mut names: Vec<_> = enabled.map(|(name, _)| name.clone()).collect();
    names.sort();
    names
}

fn result_of(action: &str, resource: &Snapshot) -> Value {
    assert!(offered(resource).iter().any(|name| name == action), "{action} is not offered");
    let actions = actions();
    let definition = actions["definitions"].as_array().unwrap().iter().find(|it| it["name"] == action).unwrap();
    run(definition["action.lua"].as_str().unwrap(), resource)
}

/// Runs an action on a snapshot, and patches the resource with what it returns.
pub fn act(resource: &Resource, snapshot: &Snapshot, action: &str) {
    let result = result_of(action, snapshot);
    resource.patch(json!({"metadata": {"annotations": result["metadata"]["annotations"]}, "spec": result["spec"]}));
}

#[test]
fn health_and_actions_follow_a_checkin_through_its_life() {
    let stage = Stage::new();
    let shop = stage.checkin(json!({"approval": "Always", "retryInterval": "1s"}));
    let assert_health = |resource: &Snapshot, status: &str, text: &str| {
        let health = health(resource);
        assert!(health["status"] == status && health["message"].as_str().unwrap().contains(text), "{health}");
    };
    assert_health(&shop.get(), "Progressing", "Waiting for the operator");
    assert_health(&stage.system.get(), "Progressing", "Waiting for the operator");

    let operator = stage.ns.operator(&[]);
    let waiting = shop.await_reason("AwaitingApproval");
    assert_health(&waiting, "Suspended", waiting["status"]["pendingPlan"].as_str().unwrap());
    act(&shop, &waiting, "approve");
    let ready = shop.await_ready();
    assert_health(&ready, "Healthy", &stage.source.head()[..7]);
    assert_health(&stage.system.await_ready(), "Healthy", "DEV");
    assert_eq!(offered(&ready), ["reconcile", "suspend"]);

    shop.set(json!({"approval": "Never"}));
    let ready = shop.await_ready();
    stage.sim.lock_as("COLLEAGUE", CART).unwrap();
    let commit = stage.change_cart("second");
    act(&shop, &ready, "reconcile");
    let locked = shop.await_reason("ObjectLocked");
    assert_health(&locked, "Progressing", "COLLEAGUE");

    act(&shop, &locked, "suspend");
    assert_health(&shop.get(), "Suspended", "suspended");
    assert_eq!(offered(&shop.get()), ["resume"]);
    stage.sim.unlock_as("COLLEAGUE", CART).unwrap();
    act(&shop, &shop.get(), "resume");
    shop.await_applied(&commit);

    assert_health(&shop.set(json!({"path": "typo"})).await_reason("InvalidPath"), "Degraded", "typo");
    stage.system.set(json!({"client": "002"}));
    assert_health(&stage.system.await_reason("LogonRejected"), "Degraded", "rejected");

    // A verdict on an earlier spec must not end a sync.
    operator.stop();
    assert_health(&shop.set(json!({"path": "."})).get(), "Progressing", "Waiting for the operator");
    assert_health(&stage.system.set(json!({"client": "001"})).get(), "Progressing", "Waiting for the operator");
}

#[test]
fn the_cases_in_argo_cds_own_test_format_pass() {
    let cases = |file: &str, list: &str| {
        let file = Path::new(SCRIPTS).join(file);
        let cases = load(&file)[list].as_array().unwrap().clone();
        assert!(!cases.is_empty());
        let input = |case: &Value| Snapshot(load(file.with_file_name(case["inputPath"].as_str().unwrap())));
        cases.into_iter().map(|case| (input(&case), case)).collect::<Vec<_>>()
    };
    for kind in ["AbapCheckin", "AbapSystem"] {
        for (input, case) in cases(&format!("{kind}/health_test.yaml"), "tests") {
            assert_eq!(health(&input), case["healthStatus"]);
        }
    }
    for (input, case) in cases("AbapCheckin/actions/action_test.yaml", "discoveryTests") {
        let enabled = case["result"].as_array().unwrap().iter().filter(|action| action["disabled"] != true);
        assert_eq!(offered(&input), enabled.map(|action| action["name"].as_str().unwrap()).collect::<Vec<_>>());
    }
    for (input, case) in cases("AbapCheckin/actions/action_test.yaml", "actionTests") {
        let expected = load(format!("{SCRIPTS}/AbapCheckin/actions/{}", case["expectedOutputPath"].as_str().unwrap()));
        assert_eq!(result_of(case["action"].as_str().unwrap(), &input), expected);
    }
}
