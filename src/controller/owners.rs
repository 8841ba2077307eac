//! One owner for each object of a system.
//!
//! The stored inventories are the truth, so ownership spans namespaces, restarts and shards. They are looked up at
//! each claim and read only when they have changed. Runs that have stored nothing yet are kept apart by reservations.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};

use super::cluster::Error;
use super::records::{self, INVENTORY, Records, SYSTEM_LABEL};
use super::{locked, off_thread};
use crate::checkin;
use crate::model::ObjectKey;

/// The label value that stands for one SAP system.
pub(super) fn scope(landscape: &str, system_id: &str) -> String {
    records::digest(format!("{landscape}\n{}", system_id.to_ascii_uppercase()).as_bytes())
}

#[derive(Default)]
pub(super) struct Owners {
    ledgers: Mutex<HashMap<String, Arc<tokio::sync::Mutex<Ledger>>>>,
    hasher: RandomState,
}

/// One system's holders, by the uid of their checkin.
#[derive(Default)]
struct Ledger {
    stored: HashMap<String, Holder>,
    reserved: HashMap<String, Holder>,
}

struct Holder {
    records: Records,
    digest: String,
    /// Sorted hashes, which take a tenth of the memory of names.
    objects: Vec<u64>,
}

impl Holder {
    fn new(records: &Records, digest: &str) -> Self {
        Self { records: records.clone(), digest: digest.to_owned(), objects: Vec::new() }
    }

    fn add(&mut self, hashes: Vec<u64>) {
        self.objects.extend(hashes);
        self.objects.sort_unstable();
    }
}

impl Owners {
    fn ledger(&self, scope: &str) -> Arc<tokio::sync::Mutex<Ledger>> {
        locked(&self.ledgers).entry(scope.to_owned()).or_default().clone()
    }

    fn hashes(&self, objects: &[ObjectKey]) -> Vec<u64> {
        objects.iter().map(|key| self.hasher.hash_one(key)).collect()
    }

    /// Returns the objects that another checkin holds, with its name. If there are none, `reserve` takes them all.
    pub async fn claim(
        &self,
        scope: &str,
        claimant: &Records,
        watched: Option<&str>,
        objects: &[ObjectKey],
        reserve: bool,
    ) -> Result<Vec<(ObjectKey, String)>, Error> {
        let ledger = self.ledger(scope);
        let mut ledger = ledger.lock().await;
        self.refresh(&mut ledger, scope, claimant, watched).await?;
        let hashes = self.hashes(objects);
        let mut taken = std::collections::BTreeMap::new();
        for (uid, holder) in ledger.stored.iter().chain(&ledger.reserved).filter(|(uid, _)| **uid != claimant.uid) {
            let held = objects.iter().zip(&hashes).filter(|(_, hash)| holder.objects.binary_search(hash).is_ok());
            let held: Vec<_> = held.map(|(key, _)| (key.clone(), holder.records.checkin.path())).collect();
            // An inventory can outlive its checkin for a while, when the finalizer is removed by hand.
            if !held.is_empty() && claimant.cluster.has(&holder.records.checkin, uid).await? {
                taken.extend(held);
            }
        }
        if taken.is_empty() && reserve {
            ledger.reserved.entry(claimant.uid.clone()).or_insert_with(|| Holder::new(claimant, "")).add(hashes);
        }
        Ok(taken.into_iter().collect())
    }

    /// Waits for a claim in progress, which may have looked for inventories before this run stored its own.
    pub async fn release(&self, scope: &str, uid: &str) {
        self.ledger(scope).lock().await.reserved.remove(uid);
    }

    async fn refresh(
        &self,
        ledger: &mut Ledger,
        scope: &str,
        claimant: &Records,
        watched: Option<&str>,
    ) -> Result<(), Error> {
        let heads = records::heads(&claimant.cluster, watched, &format!("{SYSTEM_LABEL}={scope}")).await?;
        let found = heads.iter().filter_map(|head| Some((Records::around(&claimant.cluster, head)?, head.digest())));
        let found: Vec<_> = found.collect();
        ledger.stored.retain(|uid, holder| found.iter().any(|(it, digest)| it.uid == *uid && *digest == holder.digest));
        for (records, digest) in found {
            if records.uid == claimant.uid || ledger.stored.contains_key(&records.uid) {
                continue;
            }
            let Some(stored) = records.load(INVENTORY).await? else { continue };
            let mut holder = Holder::new(&records, digest);
            match off_thread(move || checkin::holdings(&stored.bytes)).await {
                Ok(holdings) => holder.add(self.hashes(&holdings.unwrap_or_default().1)),
                // Its own checkin stalls and says why. That must not stop the others.
                Err(problem) => tracing::warn!("ignoring the inventory of {}: {}", records.checkin, problem.message),
            }
            ledger.stored.insert(records.uid, holder);
        }
        Ok(())
    }
}
