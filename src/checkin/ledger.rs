//! The inventory while a run has it open.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::inventory::{Inventory, Target};
use super::{Host, Problem, Reason, Record, store};
use crate::model::ObjectKey;
use crate::plan::Entry;
use crate::sap::Sap;

pub(super) async fn load(host: &dyn Host) -> Result<Inventory, Problem> {
    match host.load(Record::Inventory).await.map_err(|message| Problem::new(Reason::StorageFailed, message))? {
        Some(bytes) => Inventory::decode(&bytes),
        None => Ok(Inventory::default()),
    }
}

pub(super) struct Ledger {
    pub target: Target,
    /// It holds something that a later run must know, even if this one is stopped.
    pub has_news: bool,
    /// The inventory as the host has it.
    stored: Inventory,
    /// Where `target` stands in `stored`.
    position: Option<usize>,
}

impl Ledger {
    /// Picks the target for this system and package, or starts one.
    pub async fn open(stored: Inventory, sap: &Sap, package: &str) -> Result<Self, Problem> {
        let (system, url) = (&sap.identity.system_id, sap.system.url());
        let named_alike = |target: &Target| target.system == *system && target.package == package;
        let position = stored.targets.iter().position(|target| named_alike(target) && target.url == url);
        let mut target = position.map(|position| stored.targets[position].clone()).unwrap_or_default();
        if position.is_none() && stored.targets.iter().any(named_alike) {
            let made = sap.placement(package).await?.map(|placement| placement.created_at);
            let twin = stored.targets.iter().find(|t| named_alike(t) && Some(&t.package_created_at) == made.as_ref());
            // The evidence for one system under two URLs is good enough to protect edits, but not to delete on.
            let entries = twin.into_iter().flat_map(|twin| twin.objects.clone());
            target.objects =
                entries.map(|(key, entry)| (key, Entry { released: true, stamp: None, ..entry })).collect();
        }
        (target.system, target.url, target.package) = (system.clone(), url.to_owned(), package.to_owned());
        target.language = sap.language().to_owned();
        Ok(Self { target, has_news: false, stored, position })
    }

    /// Whether an earlier run has stored anything about this target.
    pub fn is_established(&self) -> bool {
        self.position.is_some()
    }

    pub fn entry(&self, key: &ObjectKey) -> Option<&Entry> {
        self.target.objects.get(key)
    }

    pub fn set(&mut self, key: &ObjectKey, entry: Option<Entry>) {
        match entry {
            Some(entry) => self.target.objects.insert(key.clone(), entry),
            None => self.target.objects.remove(key),
        };
    }

    /// Whether change stamps have stood in for reading long enough.
    pub fn is_due_for_full_comparison(&self, sap: &Sap, interval: Duration) -> bool {
        let last = sap.system.full_comparison(&self.name()).unwrap_or_default().max(self.target.compared_at);
        now().checked_sub(last).is_none_or(|age| age >= interval.as_secs())
    }

    /// A process that lives on keeps the time to itself after the first, so that an idle operator stores nothing.
    pub fn compared_in_full(&mut self, sap: &Sap) {
        let name = self.name();
        if sap.system.full_comparison(&name).is_none() || !self.is_established() {
            self.target.compared_at = now();
        }
        sap.system.note_full_comparison(name, now());
    }

    /// Tells apart the checkins that share a root package.
    fn name(&self) -> String {
        let last = self.target.objects.keys().rfind(|key| key.kind != crate::model::Kind::DEVC);
        format!("{} {last:?}", self.target.package)
    }

    /// Stores the inventory if it has changed.
    pub async fn save(&mut self, host: &dyn Host) -> Result<(), Problem> {
        if !host.keeps_inventory() || self.stored.targets.first() == Some(&self.target) {
            return Ok(());
        }
        let mut next = Inventory::default();
        let others = self.stored.targets.iter().enumerate().filter(|(position, _)| Some(*position) != self.position);
        next.targets = std::iter::once(&self.target).chain(others.map(|(_, target)| target)).cloned().collect();
        let bytes = next.encode().map_err(|error| Problem::new(Reason::StorageFailed, error.to_string()))?;
        store(host, Record::Inventory, bytes).await?;
        (self.stored, self.position) = (next, Some(0));
        Ok(())
    }
}

fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}
