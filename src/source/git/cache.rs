//! What is remembered of each remote. The key covers the credentials, so nobody reads what another's fetched.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::command::disk;
use super::reference::Wanted;
use super::store::Store;
use super::{Remote, Revision};
use crate::source::Result;

const FOLDER_PREFIX: &str = "abap-checkin-git-";
const OWNER_FILE: &str = "owner";
/// Rotated credentials and deleted checkins leave entries that nobody asks for again.
const UNUSED_LIFETIME: Duration = Duration::from_secs(24 * 3600);
const MAX_ANSWERS: usize = 256;

pub(super) struct Cache {
    folder: TempDir,
    /// Locked while this process lives.
    _owner: fs::File,
    limit: u64,
    slots: Mutex<HashMap<[u8; 32], LastUsed>>,
}

type LastUsed = (Instant, Arc<Slot>);

/// When the remote was last asked about a ref, and what it said. Whoever holds the lock is asking.
type Answer = tokio::sync::Mutex<Option<(Instant, Result<Revision>)>>;

#[derive(Default)]
pub(super) struct Slot {
    answers: Mutex<HashMap<Wanted, Arc<Answer>>>,
    store: Mutex<Option<Arc<Store>>>,
    fetching: tokio::sync::Mutex<()>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Slot {
    pub fn answer(&self, wanted: &Wanted) -> Arc<Answer> {
        let mut answers = locked(&self.answers);
        if answers.len() > MAX_ANSWERS {
            answers.retain(|_, answer| Arc::strong_count(answer) > 1);
        }
        answers.entry(wanted.clone()).or_default().clone()
    }

    fn store(&self) -> Option<Arc<Store>> {
        locked(&self.store).clone()
    }
}

impl Cache {
    pub fn new(parent: &Path, limit: u64) -> Result<Self> {
        fs::create_dir_all(parent).map_err(disk)?;
        remove_abandoned(parent);
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(FOLDER_PREFIX).tempdir_in(parent).map_err(disk)?;
        // It gets its name only once it is locked, or another process could take the folder for abandoned.
        let owner = tempfile::NamedTempFile::new_in(&folder).map_err(disk)?;
        owner.as_file().lock().map_err(disk)?;
        let owner = owner.persist(folder.path().join(OWNER_FILE)).map_err(|error| disk(error.error))?;
        Ok(Self { folder, _owner: owner, limit, slots: Mutex::default() })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn slot(&self, remote: &Remote) -> Arc<Slot> {
        let mut slots = locked(&self.slots);
        if !slots.contains_key(&remote.key) {
            slots.retain(|_, (used, _)| used.elapsed() < UNUSED_LIFETIME);
        }
        let (used, slot) = slots.entry(remote.key).or_insert_with(|| (Instant::now(), Arc::default()));
        *used = Instant::now();
        slot.clone()
    }

    /// A store that holds `revision`, after a fetch if need be.
    pub async fn store_with(&self, remote: &Remote, revision: &Revision) -> Result<Arc<Store>> {
        let slot = self.slot(remote);
        let cached = || slot.store().filter(|store| store.has(revision));
        if let Some(store) = cached() {
            return Ok(store);
        }
        let _fetching = slot.fetching.lock().await;
        if let Some(store) = cached() {
            return Ok(store);
        }
        let result = self.fetch(&slot, remote, revision).await;
        self.evict();
        result
    }

    async fn fetch(&self, slot: &Slot, remote: &Remote, revision: &Revision) -> Result<Arc<Store>> {
        if let Some(store) = slot.store().filter(|store| store.can_take(revision)) {
            match store.fetch(remote, revision, self.limit).await {
                // Earlier commits filled it up. This one may fit on its own.
                Err(error) if !error.is_passing() && !store.can_take(revision) => {}
                result => return result.map(|()| store),
            }
        }
        *locked(&slot.store) = None;
        let store = Arc::new(Store::create(self.folder(), revision).await?);
        store.fetch(remote, revision, self.limit).await?;
        *locked(&slot.store) = Some(store.clone());
        Ok(store)
    }

    /// Keeps the most recently used stores that fit.
    fn evict(&self) {
        let mut slots: Vec<_> = locked(&self.slots).values().cloned().collect();
        slots.sort_by_key(|(used, _)| std::cmp::Reverse(*used));
        let mut room = self.limit;
        for (_, slot) in slots {
            match room.checked_sub(slot.store().map_or(0, |store| store.bytes())) {
                Some(left) => room = left,
                None => *locked(&slot.store) = None,
            }
        }
    }
}

/// A container that is killed and started again keeps its volume, with the cache of its earlier life.
fn remove_abandoned(parent: &Path) {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(FOLDER_PREFIX)) {
        let owner = entry.path().join(OWNER_FILE);
        if owner.is_file() && fs::File::open(owner).is_ok_and(|owner| owner.try_lock().is_ok()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
