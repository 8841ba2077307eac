//! What the API server refuses, and what the operator does with what gets through.

use serde_json::{Value, json};

use crate::harness::*;

/// The API server's objection, if it has one.
fn objection(ns: &Namespace, kind: &str, overrides: Value) -> Option<String> {
    let spec = match kind {
        "AbapSystem" => json!({"url": "https://sap.example.com", "secretRef": {"name": "sap"}}),
        _ => json!({"git": {"url": "https://git.example.com/shop.git"}, "systemRef": {"name": "dev"}}),
    };
    let path = format!("{}?dryRun=All&fieldValidation=Strict", ns.path(&format!("{}s", kind.to_lowercase())));
    cluster().request("POST", &path, &ns.manifest(kind, "it", merged(spec, overrides))).err().map(|(_, why)| why)
}

#[test]
fn mistakes_are_refused_with_the_field_or_the_remedy() {
    let ns = Namespace::new();
    let url = |url: &str| json!({"git": {"url": url}});
    let checkins = [
        (json!({"git": null}), "either git or sourceRef"),
        (json!({"sourceRef": {"kind": "Bucket", "name": "b"}}), "either git or sourceRef"),
        (url("/srv/shop"), "must be an https://"),
        (url("file:///srv/shop"), "must be an https://"),
        (url("--upload-pack=true"), "must be an https://"),
        (url("https://user:token@git.example.com/shop"), "no credentials"),
        (url("ssh://user:token@git.example.com/shop"), "no credentials"),
        (json!({"git": {"url": "https://git.example.com/a", "ref": {"branch": "-x"}}}), "spec.git.ref.branch"),
        (json!({"git": {"url": "https://git.example.com/a", "ref": {"commit": "4f2a9c1"}}}), "spec.git.ref.commit"),
        (json!({"path": "a/../.."}), "within the repository"),
        (json!({"package": "Z SHOP"}), "spec.package"),
        (json!({"package": "Z".repeat(31)}), "spec.package"),
        (json!({"interval": "1d"}), "spec.interval"),
        (json!({"exclude": ["ZCL_TEST_*"]}), "spec.exclude[0]"),
        (json!({"transport": {"request": "DEVK900042", "create": true}}), "either request or create"),
        (json!({"transport": {"release": true}}), "release needs"),
        (json!({"onDrift": "Ignore"}), "\"Report\", \"Overwrite\""),
        (json!({"gcts": {"repository": "shop"}}), "needs strategy: Gcts"),
        (json!({"activate": false, "verify": {"unitTests": {}}}), "need activate: true"),
        (json!({"verify": {"atc": {"failOnPriority": 4}}}), "failOnPriority"),
    ];
    let systems = [
        (json!({"url": "sap.example.com"}), "must start with https://"),
        (json!({"url": "https://user:secret@sap.example.com"}), "no credentials"),
        (json!({"client": 100}), "must be of type string"),
        (json!({"client": "10"}), "spec.client"),
        (json!({"maxSessions": 0}), "spec.maxSessions"),
        (json!({"windows": [{"schedule": "0 18 * * *"}]}), "either schedule and duration"),
        (json!({"windows": [{"schedule": "0 0 18 * * *", "duration": "1h"}]}), "spec.windows[0].schedule"),
        (json!({"freezes": [{"from": "20.12.2027", "until": "2028-01-06"}]}), "spec.freezes[0].from"),
    ];
    let cases = checkins.map(|case| ("AbapCheckin", case)).into_iter().chain(systems.map(|case| ("AbapSystem", case)));
    for (kind, (overrides, wanted)) in cases {
        let why = objection(&ns, kind, overrides.clone()).unwrap_or_else(|| panic!("{overrides} was accepted"));
        assert!(why.contains(wanted), "{overrides}: {why}");
    }
}

#[test]
fn what_people_really_write_is_accepted() {
    let ns = Namespace::new();
    for overrides in [
        json!({"package": "/acme/shop", "transport": {"request": "devk900042"}, "transportLayer": "zdev"}),
        json!({"git": {"url": "git@git.example.com:team/shop.git", "ref": {"semver": ">=1.0.0 <2"}}}),
        json!({"git": {"url": "ssh://git@git.example.com:2222/shop", "ref": {"branch": "feature/größe"}}}),
        json!({"path": "./abap/..src", "include": ["clas", "*/z?l_*", "CLAS//DMO/*", "*"], "interval": "1h30m"}),
        json!({"verify": {}, "transport": {}, "approvedPlan": "", "fullCompareInterval": "0s"}),
        json!({"git": null, "sourceRef": {"kind": "GitRepository", "name": "shop"}, "strategy": "Gcts", "gcts": {}}),
    ] {
        assert_eq!(objection(&ns, "AbapCheckin", overrides), None);
    }
}

#[test]
fn every_field_is_explained_and_on_its_kinds_page() {
    fn visit(path: &str, schema: &Value, page: &str) {
        let properties = schema["properties"].as_object().or(schema["items"]["properties"].as_object());
        for (name, field) in properties.into_iter().flatten() {
            assert!(field["description"].is_string(), "{path}.{name} has no description");
            assert!(path.starts_with("status.") || page.contains(name), "{path}.{name} is not documented");
            visit(&format!("{path}.{name}"), field, page);
        }
    }
    for kind in ["abapcheckin", "abapsystem"] {
        let crd = format!("/apis/apiextensions.k8s.io/v1/customresourcedefinitions/{kind}s.abapcheckin.dev");
        let schema = &cluster().find(&crd).unwrap()["spec"]["versions"][0]["schema"]["openAPIV3Schema"];
        let page = std::fs::read_to_string(format!("{ROOT}/docs/{kind}.md")).unwrap();
        ["spec", "status"].iter().for_each(|part| visit(part, &schema["properties"][part], &page));
    }
    cluster().kubectl(&["explain", "abapcheckin.spec.onDrift"]).exits(0).says("Overwrite replaces it");
}

#[test]
fn resources_that_cannot_be_used_stall_and_stop_no_other() {
    let stage = Stage::new();
    let (ns, git) = (&stage.ns, &stage.source.git);
    let endless = ns.checkin("endless", git, json!({"interval": "99999999999999999999h"}));
    let nowhere = ns.system("nowhere", &stage.sim, json!({"timeZone": "Europe/Walldorf"}));
    let timeless = ns.checkin("timeless", git, json!({"systemRef": {"name": "nowhere"}}));
    let lost = ns.checkin("lost", git, json!({"systemRef": {"name": "later"}, "dryRun": true, "retryInterval": "1h"}));
    let (_operator, _) = stage.imported(json!({}));
    assert!(endless.await_reason("InvalidSpec").says("ten years").is("Stalled"));
    nowhere.await_reason("InvalidSpec").says("Europe/Walldorf");
    timeless.await_reason("InvalidSpec").says("Europe/Walldorf");
    endless.delete().await_gone();

    lost.await_reason("SystemNotFound");
    ns.secret("later", json!({"username": "DEVELOPER"}));
    ns.system("later", &stage.sim, json!({"landscape": "other"})).await_reason("InvalidConnection").says("password");
    lost.await_reason("InvalidConnection");
    ns.secret("later", json!({"password": "secret\n"}));
    lost.await_reason("DryRunSucceeded");
}

#[test]
fn the_operator_says_why_it_cannot_start() {
    let ns = Namespace::new();
    cluster().create(&ns.path("serviceaccounts"), &json!({"metadata": {"name": "nobody"}}));
    let kubeconfig = tempfile::NamedTempFile::new().unwrap();
    cluster().write_kubeconfig(&ns.name, "nobody", kubeconfig.path());
    Operator::start(kubeconfig.path(), &[]).wait().exits(1).says("pass --watch-namespace");
    Operator::start(&kubeconfig.path().with_extension("absent"), &[]).wait().exits(2).says("cannot find the cluster");
    ns.operator(&["--watch-label-selector=a b"]).wait().exits(1).says("unable to parse");
    ns.operator(&["--leader-election-renew-deadline=40s"]).wait().exits(2).says("renew deadline < lease duration");
}
