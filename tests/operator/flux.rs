//! `sourceRef`. The kinds are defined as Flux names them, and the test plays source-controller.

use std::sync::{Arc, Mutex};

use flate2::write::GzEncoder;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::*;
use crate::support::program::wait_until;
use crate::support::repo::Repo;

const GROUP: &str = "source.toolkit.fluxcd.io";

/// Defines a kind unless it exists, and returns the path of its collection.
fn define(ns: &Namespace, kind: &str, plural: &str, version: &str) -> String {
    let schema = json!({"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": true}});
    let versions = json!([{"name": version, "served": true, "storage": true, "schema": schema}]);
    let spec =
        json!({"group": GROUP, "scope": "Namespaced", "names": {"kind": kind, "plural": plural}, "versions": versions});
    let definition = json!({"metadata": {"name": format!("{plural}.{GROUP}")}, "spec": spec});
    let created = cluster().request("POST", "/apis/apiextensions.k8s.io/v1/customresourcedefinitions", &definition);
    assert!(matches!(created, Ok(_) | Err((409, _))), "{created:?}");
    let collection = format!("/apis/{GROUP}/{version}/namespaces/{}/{plural}", ns.name);
    wait_until("the kind is served", || cluster().find(&collection).is_some());
    collection
}

/// Serves the newest archive.
struct Storage {
    url: String,
    archive: Arc<Mutex<Vec<u8>>>,
    _runtime: tokio::runtime::Runtime,
}

impl Storage {
    fn start() -> Self {
        let (runtime, archive) = (tokio::runtime::Runtime::new().unwrap(), Arc::<Mutex<Vec<u8>>>::default());
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let (url, served) = (format!("http://{}/latest.tar.gz", listener.local_addr().unwrap()), archive.clone());
        let router = axum::Router::new().fallback(async move || served.lock().unwrap().clone());
        runtime.spawn(axum::serve(listener, router).into_future());
        Self { url, archive, _runtime: runtime }
    }

    /// Packs a repository below `abap/`, and returns the status that announces it.
    fn publish(&self, repo: &Repo, revision: &str) -> Value {
        let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), flate2::Compression::fast()));
        archive.append_dir_all("abap", repo.path()).unwrap();
        let bytes = archive.into_inner().unwrap().finish().unwrap();
        let digest = format!("sha256:{}", hex::encode(Sha256::digest(&bytes)));
        *self.archive.lock().unwrap() = bytes;
        json!({"status": {"artifact": {"url": self.url, "revision": revision, "digest": digest}}})
    }
}

#[test]
fn each_kind_of_source_is_found_late_watched_and_held_to_its_digest() {
    let (stage, storage) = (Stage::new(), Storage::start());
    let _operator = stage.ns.operator(&[]);
    let source_ref = |kind| json!({"kind": kind, "name": "shop"});
    let spec = json!({"git": null, "sourceRef": source_ref("Bucket"), "path": "./abap", "retryInterval": "1h"});
    let shop = stage.checkin(spec);
    shop.await_reason("ArtifactFailed").says("Bucket");

    for (kind, plural, version, prefix) in [
        ("GitRepository", "gitrepositories", "v1", "main@sha1"),
        ("OCIRepository", "ocirepositories", "v1", "latest@sha256"),
        ("Bucket", "buckets", "v1beta2", "sha256"),
    ] {
        let collection = define(&stage.ns, kind, plural, version);
        let manifest = json!({"apiVersion": format!("{GROUP}/{version}"), "kind": kind, "metadata": {"name": "shop"}});
        cluster().create(&collection, &manifest);
        let source = Resource { path: format!("{collection}/shop") };
        shop.set(json!({"sourceRef": source_ref(kind)})).await_reason("ArtifactFailed").says("no artifact yet");

        let revision = format!("{prefix}:{}", stage.change_cart(plural));
        let status = storage.publish(&stage.source.repo, &revision);
        let mut wrong = status.clone();
        wrong["status"]["artifact"]["digest"] = json!(format!("sha256:{}", "0".repeat(64)));
        source.patch(wrong);
        shop.until("the digest is refused", |it| it.message().contains("digest"));
        assert!(!stage.cart_has(plural));
        source.patch(status);
        shop.await_applied(&revision);
        assert!(stage.cart_has(plural));
    }
}
