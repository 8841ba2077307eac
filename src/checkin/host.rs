//! What a run needs from whoever started it.

use std::sync::atomic::{AtomicUsize, Ordering};

use async_trait::async_trait;

use super::{Problem, Reason};
use crate::model::ObjectKey;

/// The two things that outlive a run. Their bytes are the engine's own business.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Record {
    /// What was applied. It is compressed, and takes some MiB for the largest repositories.
    Inventory,
    /// The cookies of open lock lanes, which are a credential.
    Lanes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Reading,
    Locking,
    Writing,
    Activating,
    Verifying,
    Testing,
    Restoring,
    Deleting,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub phase: Phase,
    pub done: usize,
    pub total: usize,
}

/// Why a run has to end early.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Interruption {
    /// A signal or a timeout: stop at the next safe point and unlock.
    Stop(String),
    /// Somebody else may be in charge by now: unlock, and store nothing more.
    Deposed(String),
}

/// Errors are messages that name the cause and the next step.
#[async_trait]
pub(crate) trait Host: Sync {
    /// False when [`Record::Inventory`] is thrown away, so that the run spends nothing on it.
    fn keeps_inventory(&self) -> bool;

    async fn load(&self, record: Record) -> Result<Option<Vec<u8>>, String>;

    /// Replaces a record as a whole or not at all, and returns once it would survive a crash. Empty bytes remove it.
    /// It is called only when the record changes, and never in a dry run.
    async fn save(&self, record: Record, bytes: Vec<u8>) -> Result<(), String>;

    /// Reserves objects of the system with that id until the run ends, all or none. Returns those that another checkin
    /// owns or has reserved, each with that checkin's name. Ownership outlasts the run through the saved inventory.
    async fn claim(&self, system_id: &str, objects: &[ObjectKey]) -> Result<Vec<(ObjectKey, String)>, String>;

    /// Asked before every write to SAP, and between reads.
    fn interruption(&self) -> Option<Interruption>;

    fn progress(&self, progress: Progress);
}

/// An error once the run has to stop.
pub(super) fn go_on(host: &dyn Host) -> Result<(), Problem> {
    match host.interruption() {
        Some(Interruption::Stop(why) | Interruption::Deposed(why)) => Err(Problem::new(
            Reason::Interrupted,
            format!("stopped at a safe point: {why}. The next run goes on from here"),
        )),
        None => Ok(()),
    }
}

/// Saves a record, unless a successor may own it by now.
pub(super) async fn store(host: &dyn Host, record: Record, bytes: Vec<u8>) -> Result<(), Problem> {
    if matches!(host.interruption(), Some(Interruption::Deposed(_))) {
        return go_on(host);
    }
    host.save(record, bytes).await.map_err(|message| Problem::new(Reason::StorageFailed, message))
}

/// Counts the steps of one phase.
pub(super) struct Meter<'a> {
    host: &'a dyn Host,
    phase: Phase,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Meter<'a> {
    pub fn start(host: &'a dyn Host, phase: Phase, total: usize) -> Self {
        if total > 0 {
            host.progress(Progress { phase, done: 0, total });
        }
        Self { host, phase, done: AtomicUsize::new(0), total }
    }

    pub fn advance(&self, steps: usize) {
        let done = (self.done.fetch_add(steps, Ordering::Relaxed) + steps).min(self.total);
        self.host.progress(Progress { phase: self.phase, done, total: self.total });
    }
}
