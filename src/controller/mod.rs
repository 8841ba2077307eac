//! The operator.
//!
//! ```text
//! watch ─▶ workers ─▶ system      log on, report what answered
//!  serve ──▶ │  └───▶ reconcile   sources ▸ dependencies ▸ the engine ▸ settle ▸ status
//!            │           └ host    records (inventory, lanes), owners, leader
//!            └ one task for each resource; all of a system's share one link
//! ```
//!
//! It needs these permissions, in every namespace that it watches:
//!
//! | Group | Resources | Verbs | For |
//! | --- | --- | --- | --- |
//! | `abapcheckin.dev` | `abapcheckins` | get, list, watch, patch | the finalizer, and passing on a push |
//! | `abapcheckin.dev` | `abapsystems` | get, list, watch | |
//! | `abapcheckin.dev` | `abapcheckins/status`, `abapsystems/status` | patch | |
//! | core | `secrets` | get, list, watch, create, update, delete | credentials; the cookies of lock lanes |
//! | core | `configmaps` | get, list, create, update, delete | inventories and reports |
//! | `events.k8s.io` | `events` | create | |
//! | `source.toolkit.fluxcd.io` | `gitrepositories`, `ocirepositories`, `buckets` | get, list, watch | `sourceRef` |
//!
//! In its own namespace it needs get, create and update on `leases` in `coordination.k8s.io`.
//! `status`, `reconcile` and `approve` need get, list, watch and patch on `abapcheckins`, and get on `configmaps`.

mod archive;
mod calendar;
mod cluster;
mod conditions;
mod cron;
mod dependencies;
mod finalize;
mod halt;
mod host;
mod leader;
mod lifecycle;
mod links;
mod metrics;
mod options;
mod owners;
mod reconcile;
mod records;
mod serve;
mod settings;
mod settle;
mod sources;
mod system;
mod watch;
mod workers;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio_util::sync::CancellationToken;

pub(crate) use self::archive::{Archive, ArchivedObject};
pub(crate) use self::cluster::{Cluster, Key, Kind, status_of};
use self::halt::Halt;
pub(crate) use self::lifecycle::run;
pub(crate) use self::records::Records;
pub(crate) use self::settings::Settings;
pub(crate) use self::settle::tally;
use crate::checkin::{Problem, Reason};

const LONGEST_STATUS_RETRY: Duration = Duration::from_secs(30);

/// What all workers share.
struct Operator {
    settings: Settings,
    /// Names this process in the Lease and in events.
    identity: String,
    cluster: Cluster,
    leadership: leader::Leadership,
    workers: workers::Workers,
    links: links::Links,
    owners: owners::Owners,
    sources: sources::Sources,
    metrics: metrics::Metrics,
    /// Fires when every watch has its first list.
    listed: CancellationToken,
    /// Fires when the workers may begin.
    started: CancellationToken,
    stopping: CancellationToken,
    /// Read-locked by each pass, so that a shutdown can wait for them all.
    busy: tokio::sync::RwLock<()>,
}

impl Operator {
    fn is_working(&self) -> bool {
        self.started.is_cancelled() && self.leadership.is_held()
    }

    /// For work that takes no lock, and so can be dropped anywhere.
    async fn unless_stopping<T>(&self, work: impl Future<Output = Result<T, Halt>>) -> Result<T, Halt> {
        let stopped = || Err(Problem::new(Reason::Interrupted, "the operator is shutting down").into());
        self.stopping.run_until_cancelled(Box::pin(work)).await.unwrap_or_else(stopped)
    }

    /// Writes a status, and keeps trying through an outage, because no later run could tell what this one did.
    async fn publish(&self, key: &Key, uid: &str, status: &impl serde::Serialize) -> Result<(), Halt> {
        let mut wait = Duration::from_millis(250);
        while self.leadership.is_held() {
            match self.cluster.put_status(key, uid, status).await {
                Err(error) if error.is_passing() && !self.stopping.is_cancelled() => tracing::warn!("{error}"),
                result => return Ok(result?),
            }
            self.stopping.run_until_cancelled(tokio::time::sleep(wait)).await;
            wait = LONGEST_STATUS_RETRY.min(wait * 2);
        }
        Err(Problem::new(Reason::Interrupted, "this operator is no longer the leader").into())
    }

    /// Logs a result and emits it as an event.
    async fn tell(&self, key: &Key, uid: &str, is_warning: bool, reason: &str, note: &str) {
        match is_warning {
            true => tracing::warn!(reason, "{note}"),
            false => tracing::info!(reason, "{note}"),
        }
        self.cluster.emit(key, uid, &self.identity, is_warning, reason, note).await;
    }
}

/// No invariant spans these locks, so one that a crashed run held is as good as any.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps parsing and compression from stalling the threads that renew the Lease and serve other systems.
async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match tokio::task::spawn_blocking(work).await.map_err(tokio::task::JoinError::try_into_panic) {
        Ok(value) => value,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down.
        Err(Err(_)) => std::future::pending().await,
    }
}
