//! What one test has to itself.

use std::sync::atomic::{AtomicUsize, Ordering};

use adt_sim::{Config, Sim};
use serde_json::{Value, json};

use super::{Operator, Resource, cluster};
use crate::support::git::GitServer;
use crate::support::program::{BINARY, Ended, PACKAGE, PASSWORD, Program, USER};
use crate::support::repo::Repo;

pub const CART: &str = "oo/classes/zcl_cart";

/// A namespace. What it creates carries the label `test=NAME`, which lets a cluster-wide operator see this test alone.
pub struct Namespace {
    pub name: String,
    /// The value of the label `test`.
    pub shard: String,
}

impl Default for Namespace {
    fn default() -> Self {
        Self::new()
    }
}

impl Namespace {
    pub fn new() -> Self {
        static NAMESPACES: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test-{}", NAMESPACES.fetch_add(1, Ordering::SeqCst));
        cluster().create("/api/v1/namespaces", &json!({"metadata": {"name": name}}));
        Self { shard: name.clone(), name }
    }

    /// Another namespace with the same label.
    pub fn sibling(&self) -> Self {
        Self { shard: self.shard.clone(), ..Self::new() }
    }

    /// The path of a collection: one of ours, or of the core group.
    pub fn path(&self, plural: &str) -> String {
        let group = if plural.starts_with("abap") { "apis/abapcheckin.dev/v1alpha1" } else { "api/v1" };
        format!("/{group}/namespaces/{}/{plural}", self.name)
    }

    pub fn resource(&self, plural: &str, name: &str) -> Resource {
        Resource { path: format!("{}/{name}", self.path(plural)) }
    }

    /// An `AbapCheckin` or `AbapSystem` that is not yet created.
    pub fn manifest(&self, kind: &str, name: &str, spec: Value) -> Value {
        let metadata = json!({"name": name, "labels": {"test": self.shard}});
        json!({"apiVersion": "abapcheckin.dev/v1alpha1", "kind": kind, "metadata": metadata, "spec": spec})
    }

    #[track_caller]
    pub fn create(&self, kind: &str, name: &str, spec: Value) -> Resource {
        let plural = format!("{}s", kind.to_lowercase());
        cluster().create(&self.path(&plural), &self.manifest(kind, name, spec));
        self.resource(&plural, name)
    }

    /// Creates a Secret, or merges into it.
    pub fn secret(&self, name: &str, values: Value) -> Resource {
        let (resource, secret) =
            (self.resource("secrets", name), json!({"metadata": {"name": name}, "stringData": values}));
        match resource.find() {
            Some(_) => cluster().patch(&resource.path, &secret),
            None => cluster().create(&self.path("secrets"), &secret),
        };
        resource
    }

    /// An `AbapSystem` for a simulator, and a Secret of the same name unless there is one.
    /// Its landscape keeps it apart from the simulators of other tests, which have the same id.
    pub fn system(&self, name: &str, sim: &Sim, overrides: Value) -> Resource {
        if self.resource("secrets", name).find().is_none() {
            self.secret(name, json!({"username": USER, "password": PASSWORD}));
        }
        let spec = json!({"url": sim.url(), "client": "001", "secretRef": {"name": name}, "landscape": self.shard});
        self.create("AbapSystem", name, merged(spec, overrides))
    }

    /// A checkin of a git server into the system `dev`. With its interval of an hour, only an event makes it run.
    pub fn checkin(&self, name: &str, git: &GitServer, overrides: Value) -> Resource {
        let spec =
            json!({"git": {"url": git.url()}, "systemRef": {"name": "dev"}, "package": PACKAGE, "interval": "1h"});
        self.create("AbapCheckin", name, merged(spec, overrides))
    }

    /// An operator for this namespace alone, with the chart's permissions.
    pub fn operator(&self, flags: &[&str]) -> Operator {
        Operator::start(&cluster().operator_kubeconfig, &[&["--watch-namespace", &self.name], flags].concat())
    }

    /// An operator for all namespaces and this test's label, with the chart's permissions.
    pub fn wide_operator(&self, flags: &[&str]) -> Operator {
        let selector = format!("--watch-label-selector=test={}", self.shard);
        Operator::start(&cluster().operator_kubeconfig, &[&[selector.as_str()], flags].concat())
    }

    /// The events about a resource as type, reason and note.
    pub fn events(&self, about: &Resource) -> Vec<[String; 3]> {
        let mut events = cluster().list(&self.path("events"));
        events.retain(|event| event["involvedObject"]["name"] == about.name());
        events.sort_by_key(|event| event["eventTime"].to_string());
        events
            .iter()
            .map(|event| ["type", "reason", "message"].map(|it| event[it].as_str().unwrap().to_owned()))
            .collect()
    }

    /// The ConfigMaps or Secrets that the operator has stored.
    pub fn records(&self, plural: &str) -> Vec<Value> {
        cluster().list(&format!("{}?labelSelector=abapcheckin.dev/record", self.path(plural)))
    }

    /// A cluster command of the real binary in this namespace, as the administrator.
    pub fn cli(&self, arguments: &[&str], input: &str) -> Ended {
        let home = Program::offline().with("KUBECONFIG", cluster().kubeconfig.display());
        super::feed(home.command(BINARY).args(arguments).args(["-n", &self.name]), input)
    }
}

/// Replaces the fields of an object. Null removes one.
pub fn merged(mut base: Value, overrides: Value) -> Value {
    let fields = base.as_object_mut().unwrap();
    fields.extend(overrides.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    base
}

/// A repository on a git server.
pub struct Source {
    pub repo: Repo,
    pub git: GitServer,
}

impl Source {
    /// With one class, committed.
    pub fn with_class(name: &str) -> Self {
        let source = Self { repo: Repo::new(), git: GitServer::start() };
        source.repo.class(name, "DATA first TYPE i.");
        source.push();
        source
    }

    /// Commits the repository as it is, and returns the commit's id.
    pub fn push(&self) -> String {
        self.git.git(&["--work-tree", self.repo.path().to_str().unwrap(), "add", "--all"]);
        self.git.git(&["commit", "--allow-empty", "--message", "Change"]);
        self.head()
    }

    pub fn head(&self) -> String {
        self.git.git(&["rev-parse", "HEAD"])
    }
}

/// A namespace with the system `dev`, and a repository with the class `ZCL_CART`. No operator runs yet.
pub struct Stage {
    pub ns: Namespace,
    pub sim: Sim,
    pub source: Source,
    pub system: Resource,
}

impl Default for Stage {
    fn default() -> Self {
        Self::new()
    }
}

impl Stage {
    pub fn new() -> Self {
        let (ns, sim) = (Namespace::new(), Sim::start(Config::default()).unwrap());
        let system = ns.system("dev", &sim, json!({}));
        Self { ns, sim, source: Source::with_class("ZCL_CART"), system }
    }

    /// The checkin `shop`.
    pub fn checkin(&self, overrides: Value) -> Resource {
        self.ns.checkin("shop", &self.source.git, overrides)
    }

    /// Starts an operator and the checkin `shop`, and waits for the first import.
    #[track_caller]
    pub fn imported(&self, overrides: Value) -> (Operator, Resource) {
        let (operator, checkin) = (self.ns.operator(&[]), self.checkin(overrides));
        checkin.await_applied(&self.source.head());
        (operator, checkin)
    }

    /// Commits `ZCL_CART` with a variable of that name.
    pub fn change_cart(&self, variable: &str) -> String {
        self.source.repo.class("ZCL_CART", &format!("DATA {variable} TYPE i."));
        self.source.push()
    }

    pub fn cart_has(&self, variable: &str) -> bool {
        self.sim.active(CART).is_some_and(|source| source.contains(&format!("DATA {variable} ")))
    }

    /// How many requests have locked or changed something since the simulator's log was reset.
    pub fn locks_and_writes(&self) -> usize {
        self.sim.requests().iter().filter(|request| request.is_lock() || request.is_write()).count()
    }

    #[track_caller]
    pub fn assert_tidy(&self) {
        assert_eq!(self.sim.locks(), []);
        assert_eq!(self.sim.drafts(), []);
        assert_eq!(self.sim.violations(), []);
        assert_eq!(self.ns.records("secrets"), [] as [Value; 0]);
    }
}
