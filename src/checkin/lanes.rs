//! A run's lock lanes. Each one's cookies are stored before its first lock, so that a successor can free them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use futures::future::join_all;
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use tokio_util::sync::CancellationToken;

use super::{Host, Problem, Reason, Record, store};
use crate::sap::{self, Lane, Sap, StoredLane, System};

/// The lane that saves packages, each in a context of its own. The other lanes follow it.
pub(super) const PACKAGE_LANE: usize = 0;

/// SAP's default idle timeout is half an hour, and administrators shorten it.
const KEEP_ALIVE: Duration = Duration::from_secs(60);

/// A stored format.
#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    lanes: Vec<StoredLane>,
}

async fn save(host: &dyn Host, lanes: Vec<StoredLane>) -> Result<(), Problem> {
    let bytes = if lanes.is_empty() { Ok(Vec::new()) } else { serde_json::to_vec(&Stored { version: 1, lanes }) };
    store(host, Record::Lanes, bytes.map_err(|error| Problem::new(Reason::StorageFailed, error.to_string()))?).await
}

/// Ends this system's leftover lanes. Returns how many, and those of other URLs, whose cookies must not go to this one.
pub(super) async fn recover(system: &Arc<System>, host: &dyn Host) -> Result<(usize, Vec<StoredLane>), Problem> {
    const KEPT: usize = 64;
    let bytes = host.load(Record::Lanes).await.map_err(|message| Problem::new(Reason::StorageFailed, message))?;
    // Cookies that cannot be read cannot be used. Their locks then expire as any other tool's do.
    let stored = bytes.and_then(|bytes| serde_json::from_slice::<Stored>(&bytes).ok()).map(|stored| stored.lanes);
    let (here, mut elsewhere): (Vec<_>, Vec<_>) =
        stored.into_iter().flatten().partition(|lane| lane.url == system.url());
    elsewhere.truncate(KEPT);
    for lane in &here {
        lane.end(system).await?;
    }
    if !here.is_empty() {
        save(host, elsewhere.clone()).await?;
    }
    Ok((here.len(), elsewhere))
}

pub(crate) struct Lanes<'a> {
    sap: &'a Sap,
    host: &'a dyn Host,
    lanes: Vec<Lane>,
    max_locks: usize,
    /// How many lanes after the package lane have been opened.
    width: AtomicUsize,
    overflowed: AtomicBool,
    elsewhere: Vec<StoredLane>,
    /// The lanes of this run as the host has them.
    saved: Mutex<Vec<StoredLane>>,
    /// Held from locking a package to ending the context that saved it.
    pub package_turn: Mutex<()>,
}

impl<'a> Lanes<'a> {
    pub fn new(sap: &'a Sap, host: &'a dyn Host, max_locks: usize, elsewhere: Vec<StoredLane>) -> Self {
        let most = sap.system.max_sessions().min(max_locks / 2).max(1);
        Self {
            sap,
            host,
            lanes: (0..=most).map(|_| Lane::new(sap)).collect(),
            max_locks,
            width: AtomicUsize::new(0),
            overflowed: AtomicBool::new(false),
            elsewhere,
            saved: Mutex::default(),
            package_turn: Mutex::default(),
        }
    }

    pub fn get(&self, number: usize) -> &Lane {
        &self.lanes[number]
    }

    pub fn all(&self) -> &[Lane] {
        &self.lanes
    }

    /// Opens as many lanes as pay for their logon with this many objects, and returns the numbers of those in use.
    pub async fn widen(&self, objects: usize) -> Result<Vec<usize>, Problem> {
        let wanted = objects.div_ceil(2).min(self.lanes.len() - 1);
        let open = self.width.fetch_max(wanted, Ordering::SeqCst);
        for result in join_all(self.lanes.iter().take(wanted + 1).skip(open + 1).map(Lane::open)).await {
            result?;
        }
        let usable: Vec<_> =
            (1..=wanted.max(open)).filter(|&number| !self.lanes[number].was_denied_a_session(self.sap)).collect();
        if usable.is_empty() && objects > 0 {
            let message =
                "SAP refuses this user a further session. End some of the user's sessions in transaction SM05";
            return Err(Problem::new(Reason::SystemError, message));
        }
        Ok(usable)
    }

    /// A lane with an open, stored context and room for one more lock.
    pub async fn ready_to_lock(&self, number: usize) -> Result<&Lane, Problem> {
        let lane = &self.lanes[number];
        // Each of the other lanes may be taking a lock at this very moment.
        let in_use = |(other, lane): &(usize, &Lane)| *other != number && lane.is_logged_on();
        let reserved: usize = self.lanes.iter().enumerate().filter(in_use).map(|(_, lane)| lane.held_count() + 1).sum();
        if lane.held_count() > 0 && reserved + lane.held_count() >= self.max_locks {
            self.overflowed.store(true, Ordering::SeqCst);
            lane.end_context().await?;
        }
        lane.open().await?;
        let mut saved = self.saved.lock().await;
        if !saved.iter().any(|stored| lane.is_stored_as(stored)) {
            let current: Vec<_> = self.lanes.iter().filter(|lane| lane.is_logged_on()).map(Lane::stored).collect();
            save(self.host, [current.as_slice(), &self.elsewhere].concat()).await?;
            *saved = current;
        }
        Ok(lane)
    }

    /// Whether locks had to be given up to stay within the limit.
    pub fn has_overflowed(&self) -> bool {
        self.overflowed.load(Ordering::SeqCst)
    }

    /// Releases every lock.
    pub async fn release_all(&self) -> sap::Result<()> {
        join_all(self.lanes.iter().map(Lane::end_context)).await.into_iter().collect()
    }

    /// Keeps the locks alive for as long as `work` takes, then releases them and logs off, whatever came of it.
    pub async fn during(&self, work: impl Future<Output = Result<(), Problem>>) -> Result<(), Problem> {
        let done = CancellationToken::new();
        let keep_alive = async {
            while done.run_until_cancelled(tokio::time::sleep(KEEP_ALIVE / 4)).await.is_some() {
                // A lane that has died shows on its next real request, which knows how to recover.
                join_all(self.lanes.iter().map(|lane| lane.keep_alive(KEEP_ALIVE))).await;
            }
        };
        let work = async {
            let _done = done.drop_guard_ref();
            work.await
        };
        let (result, ()) = tokio::join!(work, keep_alive);
        match (result, self.close().await) {
            (Err(problem), Err(unlock)) if unlock.reason == Reason::UnlockFailed => {
                Err(Problem::new(problem.reason, format!("{}. Also, {}", problem.message, unlock.message)))
            }
            (result, closed) => result.and(closed),
        }
    }

    async fn close(&self) -> Result<(), Problem> {
        let failure = join_all(self.lanes.iter().map(Lane::close)).await.into_iter().find_map(Result::err);
        match failure {
            // With nothing stored, nothing was ever locked.
            _ if self.saved.lock().await.is_empty() => Ok(()),
            Some(error) => Err(Problem::new(
                Reason::UnlockFailed,
                format!("our locks could not be released ({error}). The next run frees them"),
            )),
            None => save(self.host, self.elsewhere.clone()).await,
        }
    }
}
