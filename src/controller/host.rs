//! What the engine needs from the cluster during one run.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use async_trait::async_trait;
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;

use super::cluster::Error;
use super::records::{self, Head, INVENTORY, OBJECTS, Records, SYSTEM_LABEL};
use super::workers::Worker;
use super::{Operator, locked, off_thread, owners};
use crate::api::GoDuration;
use crate::checkin::{self, Host, Interruption, Phase, Problem, Progress, Reason, Record, Report};
use crate::model::ObjectKey;

const LANDSCAPE: &str = "abapcheckin.dev/landscape";
const SAVE_ATTEMPTS: u32 = 4;
/// How long a run that has only read may take to notice that it has to stop.
const GRACE: Duration = Duration::from_secs(2);

pub(super) struct ClusterHost<'a> {
    operator: &'a Operator,
    worker: &'a Worker,
    records: &'a Records,
    landscape: &'a str,
    dry_run: bool,
    timeout: GoDuration,
    started: Instant,
    /// Whether the run has gone past reading, and so must be left to end by itself.
    committed: AtomicBool,
    /// Fires at the first write to SAP.
    pub writing: CancellationToken,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The inventory's digest as last loaded or saved.
    known: Option<String>,
    owned: Option<i64>,
    damaged: Option<String>,
    reserved: Vec<String>,
}

impl<'a> ClusterHost<'a> {
    pub fn new(
        operator: &'a Operator,
        worker: &'a Worker,
        records: &'a Records,
        landscape: &'a str,
        dry_run: bool,
        timeout: GoDuration,
    ) -> Self {
        Self {
            operator,
            worker,
            records,
            landscape,
            dry_run,
            timeout,
            started: Instant::now(),
            committed: AtomicBool::new(false),
            writing: CancellationToken::new(),
            state: Mutex::default(),
        }
    }

    /// How many objects the inventory holds, if the run has seen it.
    pub fn owned(&self) -> Option<i64> {
        locked(&self.state).owned
    }

    /// Sees a run of the engine to its end, and gives up its reservations.
    pub async fn supervise(&self, run: impl Future<Output = Report>) -> Report {
        let mut report = tokio::select! {
            report = run => report,
            why = self.stuck_while_reading() => {
                let message = format!("stopped while waiting for SAP, with nothing written: {why}");
                Report { problem: Some(Problem::new(Reason::Interrupted, message)), ..Report::default() }
            }
        };
        let (reserved, damaged) = {
            let mut state = locked(&self.state);
            (std::mem::take(&mut state.reserved), state.damaged.take())
        };
        for scope in reserved {
            self.operator.owners.release(&scope, &self.records.uid).await;
        }
        if let Some(message) = damaged {
            report.problem = Some(Problem::new(Reason::InventoryUnreadable, message));
        }
        report
    }

    /// A silent system would hold up a shutdown for minutes. A run that has only read holds no lock and can be dropped.
    async fn stuck_while_reading(&self) -> String {
        loop {
            let interruption = self.interruption();
            sleep(GRACE).await;
            if let Some(Interruption::Stop(why) | Interruption::Deposed(why)) = interruption
                && !self.committed.load(Ordering::SeqCst)
            {
                return why;
            }
        }
    }

    async fn load_inventory(&self) -> Result<Option<Vec<u8>>, String> {
        let stored = self.records.load(INVENTORY).await.map_err(|error| error.to_string())?;
        let mut state = locked(&self.state);
        state.known = Some(stored.as_ref().map(|stored| stored.head.digest().to_owned()).unwrap_or_default());
        // The engine tells systems apart by their id, which is not enough in another landscape.
        let Some(stored) = stored.filter(|it| it.head.note(LANDSCAPE).unwrap_or_default() == self.landscape) else {
            return Ok(None);
        };
        if !stored.is_whole() {
            let message = format!(
                "the inventory is damaged. Restore the ConfigMap {} and its pieces from a backup, or delete it: a new \
                 inventory is then built, and nothing is deleted in SAP",
                self.records.name(INVENTORY)
            );
            return Err(state.damaged.insert(message).clone());
        }
        state.owned = stored.head.owned();
        Ok(Some(stored.bytes))
    }

    async fn save_inventory(&self, bytes: Vec<u8>) -> Result<(), String> {
        let (mut known, mut owned) = (String::new(), 0);
        if bytes.is_empty() {
            self.persist(|| self.records.delete(INVENTORY)).await?;
        } else {
            let (holdings, bytes) = off_thread(move || (checkin::holdings(&bytes), bytes)).await;
            let (system_id, objects) = holdings.map_err(|problem| problem.message)?.unwrap_or_default();
            (known, owned) = (records::digest(&bytes), objects.len() as i64);
            let head = Head::default()
                .with_label(SYSTEM_LABEL, owners::scope(self.landscape, &system_id))
                .with_note(LANDSCAPE, self.landscape)
                .with_note(OBJECTS, owned.to_string());
            let expected = locked(&self.state).known.clone();
            self.persist(|| self.records.save(INVENTORY, &bytes, head.clone(), expected.as_deref())).await?;
        }
        let mut state = locked(&self.state);
        (state.known, state.owned) = (Some(known), Some(owned));
        Ok(())
    }

    /// A hiccup of the API server should not end a run in the middle of its writes.
    async fn persist<F: Future<Output = Result<(), Error>>>(&self, write: impl Fn() -> F) -> Result<(), String> {
        let mut attempt = 0;
        loop {
            if let Some(Interruption::Deposed(why)) = self.interruption() {
                return Err(why);
            }
            attempt += 1;
            match write().await {
                Err(error) if attempt < SAVE_ATTEMPTS && (error.is_passing() || error.code == Some(409)) => {
                    sleep(Duration::from_millis(500) * attempt).await;
                }
                result => return result.map_err(|error| error.to_string()),
            }
        }
    }
}

#[async_trait]
impl Host for ClusterHost<'_> {
    fn keeps_inventory(&self) -> bool {
        true
    }

    async fn load(&self, record: Record) -> Result<Option<Vec<u8>>, String> {
        match record {
            Record::Inventory => self.load_inventory().await,
            Record::Lanes => self.records.load_lanes().await.map_err(|error| error.to_string()),
        }
    }

    async fn save(&self, record: Record, bytes: Vec<u8>) -> Result<(), String> {
        self.committed.store(true, Ordering::SeqCst);
        match record {
            Record::Inventory => self.save_inventory(bytes).await,
            Record::Lanes => {
                self.worker.may_hold_lanes.store(true, Ordering::SeqCst);
                self.persist(|| self.records.save_lanes(&bytes)).await?;
                self.worker.may_hold_lanes.store(!bytes.is_empty(), Ordering::SeqCst);
                Ok(())
            }
        }
    }

    async fn claim(&self, system_id: &str, objects: &[ObjectKey]) -> Result<Vec<(ObjectKey, String)>, String> {
        let scope = owners::scope(self.landscape, system_id);
        locked(&self.state).reserved.push(scope.clone());
        let watched = self.operator.settings.watch_namespace.as_deref();
        let taken = self.operator.owners.claim(&scope, self.records, watched, objects, !self.dry_run).await;
        taken.map_err(|error| error.to_string())
    }

    fn interruption(&self) -> Option<Interruption> {
        if !self.operator.leadership.is_held() {
            Some(Interruption::Deposed("this operator is no longer the leader".into()))
        } else if self.worker.is_gone() {
            Some(Interruption::Deposed("the checkin was deleted or moved to another shard".into()))
        } else if self.operator.stopping.is_cancelled() {
            Some(Interruption::Stop("the operator is shutting down".into()))
        } else if self.started.elapsed() >= self.timeout.0 {
            Some(Interruption::Stop(format!(
                "the timeout of {} ran out; raise spec.timeout if this recurs",
                self.timeout
            )))
        } else {
            None
        }
    }

    fn progress(&self, progress: Progress) {
        if progress.phase == Phase::Reading || progress.total == 0 {
            return;
        }
        self.committed.store(true, Ordering::SeqCst);
        if matches!(progress.phase, Phase::Writing | Phase::Activating | Phase::Deleting) {
            self.writing.cancel();
        }
    }
}
