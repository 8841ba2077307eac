//! What the examples and the manual tell people to apply.

use std::fs;
use std::path::{Path, PathBuf};

use adt_sim::{Config, Sim};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::harness::*;
use crate::support::git::GitServer;

/// Their definitions belong to other projects, and are not installed here.
const FOREIGN_GROUPS: [&str; 3] = [".toolkit.fluxcd.io/", "argoproj.io/", "kustomize.config.k8s.io/"];

pub fn documents(yaml: &str) -> Vec<Value> {
    let documents = serde_yaml::Deserializer::from_str(yaml).map(Value::deserialize);
    documents
        .map(|document| document.unwrap_or_else(|error| panic!("{error}:\n{yaml}")))
        .filter(|it| !it.is_null())
        .collect()
}

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The whole resources in a YAML file, or in the YAML blocks of a page.
fn resources(file: &Path) -> Vec<Value> {
    let text = || fs::read_to_string(file).unwrap();
    let mut found = match file.extension().and_then(|extension| extension.to_str()) {
        Some("yaml") => documents(&text()),
        Some("md") => {
            text().split("```yaml\n").skip(1).flat_map(|rest| documents(rest.split("```").next().unwrap())).collect()
        }
        _ => Vec::new(),
    };
    found.retain(|it| {
        it["apiVersion"].as_str().is_some_and(|api| !FOREIGN_GROUPS.iter().any(|group| api.contains(group)))
    });
    found
}

#[test]
fn the_api_server_accepts_every_resource_in_the_examples_and_the_manual() {
    let (ns, mut accepted) = (Namespace::new(), 0);
    for file in ["README.md", "docs", "examples"].iter().flat_map(|name| files(&Path::new(ROOT).join(name))) {
        let mut items = resources(&file);
        if items.is_empty() {
            continue;
        }
        accepted += items.len();
        items.iter_mut().for_each(|item| item["metadata"]["namespace"] = json!(ns.name));
        let list = json!({"apiVersion": "v1", "kind": "List", "items": items});
        let arguments = ["create", "--dry-run=server", "--validate=strict", "-f", "-"];
        let result = feed(cluster().command("kubectl").args(arguments), &list.to_string());
        assert_eq!((result.status, result.stderr.as_str()), (Some(0), ""), "{}", file.display());
    }
    assert!(accepted >= 12, "only {accepted} resources were found");
}

#[test]
fn the_argo_cd_example_takes_the_shop_to_development_and_after_a_tag_and_approval_to_test() {
    let (ns, git) = (Namespace::new(), GitServer::start());
    git.copy(&Path::new(ROOT).join("examples/shop"));
    let commit = git.commit("Open the shop");
    let [dev, test] = ["dev", "test"].map(|name| {
        let sim = Sim::start(Config { system_id: name[..3].to_uppercase(), ..Config::default() }).unwrap();
        ns.system(name, &sim, json!({}));
        sim
    });
    let _operator = ns.operator(&[]);
    let checkins = resources(&Path::new(ROOT).join("examples/argocd/manifests/checkins.yaml"));
    let [in_dev, in_test] = [0, 1].map(|index| {
        let mut spec = checkins[index]["spec"].clone();
        spec["git"]["url"] = json!(git.url());
        ns.create("AbapCheckin", checkins[index]["metadata"]["name"].as_str().unwrap(), spec)
    });
    let applied = in_dev.await_applied(&commit);
    assert_eq!(applied["status"]["summary"], json!({"created": 9}));
    assert!(applied.is("Complete"));

    git.git(&["tag", "v1.0.0"]);
    in_test.reconcile();
    let waiting = in_test.await_reason("AwaitingApproval");
    let cart = "oo/classes/zcl_shop_cart";
    assert_eq!(test.active(cart), None);
    crate::argocd::act(&in_test, &waiting, "approve");
    assert_eq!(in_test.await_applied(&commit)["status"]["lastAppliedRevision"], format!("v1.0.0@sha1:{commit}"));
    assert!(test.active(cart).is_some() && test.active(cart) == dev.active(cart));
}
