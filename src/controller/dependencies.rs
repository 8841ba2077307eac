//! References between resources: who may name what, and `dependsOn`.

use std::collections::{HashMap, VecDeque};

use kube::api::ListParams;

use super::cluster::{Key, Kind, call, spec_of, status_of};
use super::halt::{Cause, Halt};
use super::workers::Seen;
use super::{Operator, locked};
use crate::api::{CheckinSpec, CheckinStatus, Reference};

impl Operator {
    /// What a reference means, if it may be followed. Naming an `AbapSystem` is write access to it.
    pub fn permitted(&self, from: &Key, kind: Kind, reference: &Reference) -> Result<Key, Halt> {
        let target = from.target(kind, reference);
        let obstacle = match &self.settings.watch_namespace {
            _ if target.namespace == from.namespace => return Ok(target),
            Some(_) => "this operator watches one namespace only",
            None if self.settings.allow_cross_namespace_refs => return Ok(target),
            None => "the operator runs without --allow-cross-namespace-refs",
        };
        Err(Cause::AccessDenied.because(format!("{target} is in another namespace, and {obstacle}")))
    }

    /// A checkin's system. Its request limit and its latch work within one process, so it must be of this shard.
    pub async fn system_key(&self, checkin: &Key, spec: &CheckinSpec) -> Result<Key, Halt> {
        let key = self.permitted(checkin, Kind::System, &spec.system_ref)?;
        let Some(selector) = self.settings.watch_label_selector.as_ref().filter(|_| self.workers.get(&key).is_none())
        else {
            return Ok(key);
        };
        // The watch may be behind, so ask. The list comes second, lest a system created in between look foreign.
        let params = ListParams::default().labels(selector).fields(&format!("metadata.name={}", key.name));
        if self.cluster.get(&key).await?.is_some()
            && call(format!("read {key}"), self.cluster.api(&key).list(&params)).await?.items.is_empty()
        {
            let message = format!("{key} is not in this checkin's shard ({selector}). Give both the same labels");
            return Err(Cause::WrongShard.because(message));
        }
        Ok(key)
    }

    /// Passes once every dependency is Ready, and has applied `revision` if it has the same source.
    pub async fn await_dependencies(&self, key: &Key, spec: &CheckinSpec, revision: &str) -> Result<(), Halt> {
        let needed = spec.depends_on.iter().map(|reference| self.permitted(key, Kind::Checkin, reference));
        let needed = needed.collect::<Result<Vec<_>, _>>()?;
        self.refuse_cycle(key, &needed).await?;
        for other in needed {
            let waiting = |why: &str| Cause::DependencyNotReady.because(format!("waiting for {other}, which {why}"));
            let object = self.cluster.get(&other).await?.ok_or_else(|| waiting("does not exist"))?;
            let status: CheckinStatus = status_of(&object);
            let theirs = spec_of::<CheckinSpec>(&object).map_err(|_| waiting("is not Ready"))?;
            if theirs.dry_run {
                return Err(waiting("is a dry run and applies nothing"));
            }
            if !status.health.is_ready_at(object.metadata.generation.unwrap_or_default()) {
                return Err(waiting("is not Ready"));
            }
            if source(key, spec) == source(&other, &theirs) && status.last_applied_revision.as_deref() != Some(revision)
            {
                // It may not have looked since the commit arrived.
                self.workers.wake(&other);
                return Err(waiting(&format!("has not applied {revision} yet")));
            }
        }
        Ok(())
    }

    async fn refuse_cycle(&self, start: &Key, needed: &[Key]) -> Result<(), Halt> {
        let mut reached_from = HashMap::new();
        let mut queue: VecDeque<_> = needed.iter().map(|key| (key.clone(), start.clone())).collect();
        while let Some((key, from)) = queue.pop_front() {
            if key == *start {
                let back = std::iter::successors(Some(&from), |key| reached_from.get(*key));
                let mut cycle: Vec<_> = std::iter::once(start).chain(back).map(Key::path).collect();
                cycle.reverse();
                let message = format!("dependsOn forms a cycle: {}. Remove one of these", cycle.join(" -> "));
                return Err(Cause::DependencyCycle.because(message));
            }
            if reached_from.contains_key(&key) {
                continue;
            }
            let uses = match self.workers.get(&key) {
                Some(worker) => locked(&worker.seen).uses.clone(),
                None => self.cluster.get(&key).await?.map(|object| Seen::new(&key, &object).uses).unwrap_or_default(),
            };
            // A reference that its own checkin may not follow leads nowhere.
            let may_follow = |next: &Key| {
                let reference = Reference { name: next.name.clone(), namespace: Some(next.namespace.clone()) };
                next.kind == Kind::Checkin && self.permitted(&key, Kind::Checkin, &reference).is_ok()
            };
            queue.extend(uses.into_iter().filter(may_follow).map(|next| (next, key.clone())));
            reached_from.insert(key, from);
        }
        Ok(())
    }
}

fn source<'a>(key: &Key, spec: &'a CheckinSpec) -> impl PartialEq + use<'a> {
    let url = |url: &'a str| url.trim_end_matches('/').trim_end_matches(".git");
    let git = spec.git.as_ref().map(|git| (url(&git.url), git.reference.clone().unwrap_or_default()));
    (git, spec.source_ref.as_ref().map(|source| key.target(Kind::Source(source.kind), &source.reference)))
}
