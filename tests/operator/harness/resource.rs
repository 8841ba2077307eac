//! One resource in the cluster, and waiting for it.

use std::ops::Deref;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{cluster, feed, tool};

const DEADLINE: Duration = Duration::from_secs(180);

#[derive(Clone)]
pub struct Resource {
    pub path: String,
}

/// A resource as it was at one moment. It can be indexed as JSON.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot(pub Value);

impl Deref for Snapshot {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl Snapshot {
    /// Null when it is absent.
    pub fn condition(&self, name: &str) -> &Value {
        let mut conditions = self.0["status"]["conditions"].as_array().into_iter().flatten();
        conditions.find(|condition| condition["type"] == name).unwrap_or(&Value::Null)
    }

    pub fn is(&self, name: &str) -> bool {
        self.condition(name)["status"] == "True"
    }

    /// The reason of Ready, if that speaks of the current generation.
    pub fn reason(&self) -> &str {
        let ready = self.condition("Ready");
        ready["reason"].as_str().filter(|_| ready["observedGeneration"] == self["metadata"]["generation"]).unwrap_or("")
    }

    pub fn message(&self) -> &str {
        self.condition("Ready")["message"].as_str().unwrap_or_default()
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.message().contains(text), "expected {text:?} in {:?}", self.message());
        self
    }

    /// The entry of `status.objects` with that name.
    #[track_caller]
    pub fn object(&self, name: &str) -> &Value {
        let found = self.0["status"]["objects"].as_array().into_iter().flatten().find(|object| object["name"] == name);
        found.unwrap_or_else(|| panic!("no object {name} in {:#}", self["status"]))
    }

    /// What the kstatus library makes of it, as Flux would.
    pub fn kstatus(&self) -> String {
        self.judged(&["kstatus"])["status"].as_str().unwrap().to_owned()
    }

    /// What the shipped health script makes of it, as Argo CD would.
    pub fn argo_health(&self) -> String {
        let kind = self["kind"].as_str().unwrap();
        let script = format!("{}/argocd/resource_customizations/abapcheckin.dev/{kind}/health.lua", super::ROOT);
        self.judged(&["lua", &script])["status"].as_str().unwrap().to_owned()
    }

    pub fn judged(&self, arguments: &[&str]) -> Value {
        static JUDGE: LazyLock<std::path::PathBuf> = LazyLock::new(|| tool("judge"));
        feed(std::process::Command::new(&*JUDGE).args(arguments), &self.to_string()).exits(0).json()
    }

    /// The rules that hold for every status that any test sees.
    #[track_caller]
    fn check(&self) {
        let status = &self["status"];
        let abnormal = ["Reconciling", "Stalled"].into_iter().filter(|name| !self.condition(name).is_null());
        let abnormal: Vec<_> = abnormal.collect();
        assert!(abnormal.iter().all(|name| self.is(name)), "they exist only while true: {status:#}");
        assert!(abnormal.len() + usize::from(self.is("Ready")) <= 1, "they exclude one another: {status:#}");
        if self.is("Stalled") {
            assert_eq!(status["observedGeneration"], self.condition("Stalled")["observedGeneration"], "{status:#}");
        }
        assert!(status.to_string().len() <= 256 << 10);
    }
}

impl Resource {
    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap()
    }

    #[track_caller]
    pub fn find(&self) -> Option<Snapshot> {
        cluster().find(&self.path).map(Snapshot).inspect(Snapshot::check)
    }

    #[track_caller]
    pub fn get(&self) -> Snapshot {
        self.find().unwrap_or_else(|| panic!("{} does not exist", self.path))
    }

    /// Merges into the spec.
    #[track_caller]
    pub fn set(&self, spec: Value) -> &Self {
        self.patch(json!({"spec": spec}))
    }

    #[track_caller]
    pub fn patch(&self, change: Value) -> &Self {
        cluster().patch(&self.path, &change);
        self
    }

    pub fn annotate(&self, name: &str, value: &str) -> &Self {
        self.patch(json!({"metadata": {"annotations": {name: value}}}))
    }

    /// Requests a run and waits for its end.
    #[track_caller]
    pub fn reconcile(&self) -> Snapshot {
        static REQUESTS: AtomicUsize = AtomicUsize::new(0);
        let token = format!("request {}", REQUESTS.fetch_add(1, Ordering::SeqCst));
        self.annotate("reconcile.fluxcd.io/requestedAt", &token);
        self.until("the request is handled", |it| it["status"]["lastHandledReconcileAt"] == token)
    }

    #[track_caller]
    pub fn delete(&self) -> &Self {
        cluster().delete(&self.path);
        self
    }

    #[track_caller]
    fn poll(&self, what: &str, condition: impl Fn(Option<&Snapshot>) -> bool) -> Option<Snapshot> {
        let started = Instant::now();
        loop {
            let now = self.find();
            if condition(now.as_ref()) {
                return now;
            }
            let status = now.map(|it| it["status"].clone()).unwrap_or_default();
            assert!(started.elapsed() < DEADLINE, "waited in vain until {what} on {}: {status:#}", self.path);
            std::thread::sleep((started.elapsed() / 10).clamp(Duration::from_millis(40), Duration::from_millis(400)));
        }
    }

    #[track_caller]
    pub fn until(&self, what: &str, condition: impl Fn(&Snapshot) -> bool) -> Snapshot {
        self.poll(what, |it| it.is_some_and(&condition)).unwrap()
    }

    #[track_caller]
    pub fn await_reason(&self, reason: &str) -> Snapshot {
        self.until(&format!("the reason is {reason}"), |it| it.reason() == reason)
    }

    #[track_caller]
    pub fn await_ready(&self) -> Snapshot {
        self.await_reason("ReconciliationSucceeded")
    }

    #[track_caller]
    pub fn await_applied(&self, commit: &str) -> Snapshot {
        self.until(&format!("{commit} is applied"), |it| {
            it.reason() == "ReconciliationSucceeded"
                && it["status"]["lastAppliedRevision"].as_str().is_some_and(|revision| revision.ends_with(commit))
        })
    }

    #[track_caller]
    pub fn await_gone(&self) {
        self.poll("it is gone", |it| it.is_none());
    }
}
