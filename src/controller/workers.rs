//! One task for each resource, so that none waits in a queue behind another system's, and what wakes them.

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures::FutureExt;
use kube::ResourceExt;
use kube::api::DynamicObject;
use serde::Deserialize;
use tokio::sync::Notify;
use tracing::Instrument;

use super::cluster::{Key, Kind, spec_of, status_of};
use super::conditions::{Backoff, jitter};
use super::halt::Halt;
use super::{Operator, locked, reconcile, system};
use crate::api::{self, CheckinSpec, Health, SystemSpec};

const AFTER_A_FAULT: Duration = Duration::from_secs(60);
const MAX_SLACK: Duration = Duration::from_secs(30);

/// What the watch last showed of a resource. Runs read the resource itself, so this is only what wakes and routes.
#[derive(Clone, Default)]
pub(super) struct Seen {
    pub uid: String,
    pub generation: i64,
    /// The annotations that ask for a run.
    requests: [Option<String>; 3],
    deleting: bool,
    pub suspended: bool,
    /// The resources that its spec names.
    pub uses: Vec<Key>,
    /// The git URL, and the Secret that verifies its pushes.
    pub webhook: Option<(String, Key)>,
    pub reason: String,
    pub ready: bool,
    pub stalled: bool,
    pub drifted: bool,
    pub rejected: bool,
    applied: Option<String>,
}

impl Seen {
    pub fn new(key: &Key, object: &DynamicObject) -> Self {
        let (health, status): (Health, _) = (status_of(object), &object.data["status"]);
        let generation = object.metadata.generation.unwrap_or_default();
        let annotation = |name| object.annotations().get(name).cloned();
        let mut seen = Self {
            uid: object.uid().unwrap_or_default(),
            generation,
            requests: [api::REQUESTED_AT, api::APPROVED_PLAN, api::PUSHED_AT].map(annotation),
            deleting: object.metadata.deletion_timestamp.is_some(),
            reason: health.condition(api::READY).map(|ready| ready.reason.clone()).unwrap_or_default(),
            ready: health.is_ready_at(generation),
            stalled: health.is(api::STALLED),
            drifted: health.is(api::DRIFTED),
            rejected: status["rejectedLogon"].is_object(),
            applied: String::deserialize(&status["lastAppliedRevision"]).ok(),
            ..Self::default()
        };
        let secret = |reference: &api::SecretRef| key.beside(Kind::Secret, &reference.name);
        if key.kind == Kind::System {
            if let Ok(spec) = spec_of::<SystemSpec>(object) {
                seen.uses.push(secret(&spec.secret_ref));
                seen.uses.extend(spec.proxy.and_then(|proxy| proxy.secret_ref).as_ref().map(secret));
            }
        } else if let Ok(spec) = spec_of::<CheckinSpec>(object) {
            seen.suspended = spec.suspend;
            seen.uses.push(key.target(Kind::System, &spec.system_ref));
            seen.uses.extend(spec.depends_on.iter().map(|other| key.target(Kind::Checkin, other)));
            seen.uses.extend(spec.source_ref.map(|source| key.target(Kind::Source(source.kind), &source.reference)));
            if let Some(git) = spec.git {
                seen.uses.extend(git.secret_ref.iter().chain(&git.proxy_secret_ref).map(secret));
                seen.webhook = git.webhook_secret_ref.map(|reference| (git.url, secret(&reference)));
            }
        }
        seen
    }

    /// The operator's own writes change none of this, so they start no work.
    fn orders(&self) -> impl PartialEq {
        (&self.uid, self.generation, &self.requests, self.deleting)
    }
}

pub(super) struct Worker {
    pub key: Key,
    pub seen: Mutex<Seen>,
    /// The Flux artifact that the last run was offered.
    pub artifact: Mutex<Option<String>>,
    pub last_success: Mutex<Option<jiff::Timestamp>>,
    /// False once it is known that no lock lanes are stored.
    pub may_hold_lanes: AtomicBool,
    signals: Mutex<Signals>,
    signalled: Notify,
}

#[derive(Default)]
struct Signals {
    woken: Option<Instant>,
    nudged: bool,
    gone: bool,
}

impl Signals {
    /// Clears the signals, and returns since when the run is wanted. One that only its interval has brought about
    /// counts as wanted a little earlier, so that it can share a recent look at its git remote.
    fn take(&mut self, rested: Duration, now: Instant) -> Instant {
        let slack = if std::mem::take(&mut self.nudged) { Duration::ZERO } else { MAX_SLACK.min(rested / 10) };
        self.woken.take().or(now.checked_sub(slack)).unwrap_or(now)
    }
}

/// When to run again, if nothing happens before.
#[derive(Clone, Copy)]
pub(super) struct Next {
    pub after: Option<Duration>,
    /// Whether the resource waits for nothing, so that a nudge is no reason to run.
    pub content: bool,
}

impl Next {
    pub const IDLE: Self = Self { after: None, content: true };
}

/// What a worker keeps between runs.
#[derive(Default)]
pub(super) struct Memory {
    pub backoff: Backoff,
    /// The uid of the resource that it last worked on.
    pub uid: Option<String>,
}

impl Worker {
    fn signal(&self, change: impl FnOnce(&mut Signals)) {
        change(&mut locked(&self.signals));
        self.signalled.notify_one();
    }

    /// Runs now, or once more after the run in progress.
    pub fn wake(&self) {
        self.signal(|signals| signals.woken = Some(Instant::now()));
    }

    /// As [`Self::wake`], unless the resource is content.
    pub fn nudge(&self) {
        self.signal(|signals| signals.nudged = true);
    }

    /// Whether the resource has left the watch.
    pub fn is_gone(&self) -> bool {
        locked(&self.signals).gone
    }

    async fn rest(&self, next: Next) {
        let signalled = async {
            while !self.is_due(next) {
                self.signalled.notified().await;
            }
        };
        match next.after {
            Some(wait) => drop(tokio::time::timeout(wait, signalled).await),
            None => signalled.await,
        }
    }

    fn is_due(&self, next: Next) -> bool {
        let signals = locked(&self.signals);
        signals.woken.is_some() || (signals.nudged && !next.content)
    }
}

#[derive(Default)]
pub(super) struct Workers(Mutex<HashMap<Key, Arc<Worker>>>);

impl Workers {
    pub fn get(&self, key: &Key) -> Option<Arc<Worker>> {
        locked(&self.0).get(key).filter(|worker| !worker.is_gone()).cloned()
    }

    pub fn find(&self, wanted: impl Fn(&Key, &Seen) -> bool) -> Vec<Arc<Worker>> {
        let workers = locked(&self.0);
        workers.values().filter(|it| !it.is_gone() && wanted(&it.key, &locked(&it.seen))).cloned().collect()
    }

    pub fn users_of(&self, key: &Key) -> Vec<Arc<Worker>> {
        self.find(|_, seen| seen.uses.contains(key))
    }

    pub fn wake(&self, key: &Key) {
        self.get(key).inspect(|worker| worker.wake());
    }

    /// Takes in a resource from the watch.
    pub fn update(&self, operator: &Arc<Operator>, key: Key, seen: Seen) {
        let old = {
            let mut workers = locked(&self.0);
            let worker = workers.entry(key.clone()).or_insert_with(|| start(operator, key.clone()));
            let old = std::mem::replace(&mut *locked(&worker.seen), seen.clone());
            if std::mem::take(&mut locked(&worker.signals).gone) || old.orders() != seen.orders() {
                worker.wake();
            }
            old
        };
        let is_new_spec = old.generation != seen.generation || old.uid != seen.uid;
        if key.kind == Kind::System && is_new_spec {
            self.users_of(&key).iter().for_each(|user| user.wake());
        } else if is_new_spec || (seen.ready && (!old.ready || old.applied != seen.applied)) {
            self.users_of(&key).iter().for_each(|user| user.nudge());
        }
    }

    /// The resource was deleted, or no longer has the shard's labels.
    pub fn remove(&self, key: &Key) {
        if let Some(worker) = self.get(key) {
            worker.signal(|signals| (signals.gone, signals.woken) = (true, Some(Instant::now())));
        }
        self.users_of(key).iter().for_each(|user| user.wake());
    }

    /// Ends a worker whose resource has not come back.
    fn retire(&self, worker: &Worker) -> bool {
        let mut workers = locked(&self.0);
        worker.is_gone() && workers.remove(&worker.key).is_some()
    }
}

fn start(operator: &Arc<Operator>, key: Key) -> Arc<Worker> {
    let span = tracing::error_span!("run", kind = key.kind.as_str(), namespace = key.namespace, resource = key.name);
    let worker = Arc::new(Worker {
        key,
        seen: Mutex::default(),
        artifact: Mutex::default(),
        last_success: Mutex::default(),
        may_hold_lanes: AtomicBool::new(true),
        signals: Mutex::default(),
        signalled: Notify::new(),
    });
    tokio::spawn(work(operator.clone(), worker.clone()).instrument(span));
    worker
}

async fn work(operator: Arc<Operator>, worker: Arc<Worker>) {
    // A standby does nothing but keep its list of resources current.
    while operator.started.run_until_cancelled(worker.signalled.notified()).await.is_some() {
        if operator.workers.retire(&worker) {
            return;
        }
    }
    let (mut memory, mut rested) = (Memory::default(), Duration::ZERO);
    loop {
        let busy = operator.busy.read().await;
        if operator.stopping.is_cancelled() {
            return;
        }
        let since = locked(&worker.signals).take(rested, Instant::now());
        let was_gone = worker.is_gone();
        // Boxed, so that a resting worker takes up none of a run's memory.
        let run = Box::pin(run_once(&operator, &worker, &mut memory, since));
        let next = match AssertUnwindSafe(run).catch_unwind().await {
            Ok(Ok(next)) => next,
            Ok(Err(halt)) => {
                tracing::warn!(reason = halt.reason, "{}", halt.message);
                Next { after: Some(memory.backoff.after(Some(&halt), AFTER_A_FAULT, None)), content: false }
            }
            Err(_) => {
                tracing::error!("the run crashed, which is a bug. The next one frees its locks");
                Next { after: Some(AFTER_A_FAULT), content: true }
            }
        };
        drop(busy);
        if was_gone && operator.workers.retire(&worker) {
            return;
        }
        rested = next.after.unwrap_or_default();
        worker.rest(Next { after: next.after.map(jitter), ..next }).await;
    }
}

/// The error is one that could not be put into the status.
async fn run_once(
    operator: &Arc<Operator>,
    worker: &Worker,
    memory: &mut Memory,
    since: Instant,
) -> Result<Next, Halt> {
    match worker.key.kind {
        Kind::System if worker.is_gone() => {
            operator.links.forget(&worker.key);
            Ok(Next::IDLE)
        }
        Kind::System => Box::pin(system::reconcile(operator, &worker.key, &mut memory.backoff)).await,
        _ => reconcile::reconcile(operator, worker, memory, since).await,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_run_that_nothing_asked_for_takes_an_earlier_look_at_git() {
        let [second, minute, hour] = [1, 60, 3600].map(Duration::from_secs);
        let now = Instant::now() + hour;
        let mut signals = Signals { woken: Some(now - second), nudged: true, gone: false };
        assert_eq!(now - signals.take(minute, now), second);
        assert_eq!(now - signals.take(minute, now), second * 6);
        assert_eq!(now - signals.take(hour, now), MAX_SLACK);
        signals.nudged = true;
        assert_eq!(signals.take(hour, now), now);
    }
}
