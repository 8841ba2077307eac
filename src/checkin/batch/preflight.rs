//! The lock pre-flight: every existing object that will change is locked, and seen to be as planned, before any write.

use std::collections::BTreeSet;

use super::{ATTEMPTS, Batch, Job, Setback};
use crate::checkin::lanes::PACKAGE_LANE;
use crate::checkin::observe::{author, header_stamp};
use crate::checkin::{Phase, Problem, Reason};
use crate::model::Unit;
use crate::plan::confirms;
use crate::sap::Lock;
use crate::sap::objects::{Header, Live, Locking, Scope, Version};

pub(super) fn changed_meanwhile(header: Option<&Header>) -> Problem {
    let who = header.map(author).unwrap_or_default();
    Problem::new(Reason::ChangedDuringRun, format!("changed in SAP{who} after it was planned, and left as it is"))
}

impl Job<'_> {
    /// The units that exist and will change, the main one last.
    pub(super) fn existing_units(&self) -> Vec<Unit> {
        let work = &self.step.work;
        let mut units: BTreeSet<_> =
            work.writes.iter().map(|id| &id.unit).chain(&work.drops).chain(&work.activates).collect();
        if self.locking() == Locking::OneAtATime {
            units.insert(&Unit::Main);
        }
        units.into_iter().rev().filter(|unit| !work.creates.contains(unit)).cloned().collect()
    }
}

impl Batch<'_> {
    /// Goes on past a refusal, so as to find every blocker. The locks are kept for the writes.
    pub async fn preflight(&self) -> Result<(), Problem> {
        let mut pending: Vec<_> = (0..self.jobs.len()).filter(|&job| self.jobs[job].step.sighting.is_some()).collect();
        let meter = &self.meter(Phase::Locking, pending.len());
        for _ in 0..ATTEMPTS {
            self.on_lanes(&pending, |lane, job| async move {
                let job = &self.jobs[job];
                let _turn = if lane == PACKAGE_LANE { Some(self.tools.lanes.package_turn.lock().await) } else { None };
                match self.persist(lane, Reason::SystemError, |_| self.secure(lane, job)).await {
                    Err(problem)
                        if matches!(
                            problem.reason,
                            Reason::ObjectLocked | Reason::ChangedDuringRun | Reason::SystemError
                        ) =>
                    {
                        job.state().fault = Some(problem);
                    }
                    Err(problem) => self.fail(Some(job), problem),
                    Ok(()) => {}
                }
                meter.advance(1);
            })
            .await;
            self.verdict()?;
            // A lane that had to start a new context has lost the locks that it took before.
            pending.retain(|&job| !self.is_secured(&self.jobs[job]));
            if pending.is_empty() || self.tools.lanes.has_overflowed() {
                break;
            }
        }
        Ok(())
    }

    fn is_secured(&self, job: &Job) -> bool {
        let (lane, last) = (job.state().lane, job.existing_units().pop());
        lane.zip(last).is_none_or(|(lane, unit)| self.tools.lanes.get(lane).held(&job.uri(&unit)).is_some())
    }

    async fn secure(&self, lane: usize, job: &Job<'_>) -> Result<(), Setback> {
        for unit in job.existing_units() {
            let lock = self.lock(lane, job, &unit).await?;
            job.state().locks.push(lock);
            if job.locking() == Locking::OneAtATime && unit != Unit::Main {
                self.tools.lanes.get(lane).unlock(&job.uri(&unit)).await?;
            }
        }
        self.check_as_planned(job).await
    }

    pub(super) async fn lock(&self, lane: usize, job: &Job<'_>, unit: &Unit) -> Result<Lock, Setback> {
        let uri = job.uri(unit);
        match self.tools.lanes.get(lane).held(&uri) {
            Some(lock) => Ok(lock),
            None => Ok(self.tools.lanes.ready_to_lock(lane).await?.lock(&uri).await?),
        }
    }

    /// Reads the object again under its lock. An ETag alone would miss other parts, and edits within one second.
    pub(super) async fn check_as_planned(&self, job: &Job<'_>) -> Result<(), Setback> {
        let Some(planned) = &job.step.sighting else { return Ok(()) };
        let stamp = |header: Option<&Header>| {
            header_stamp(job.object, header).filter(|stamp| stamp.settled).map(|stamp| stamp.value)
        };
        let then = stamp(planned.header.as_ref());
        let mut scope =
            if then.is_some() { Scope::HeaderAnd(job.step.work.differing.clone()) } else { Scope::Everything };
        let mut live = self.read_newest(job, &scope).await?;
        if then.is_some() && then != stamp(live.header.as_ref()) {
            scope = Scope::Everything;
            live = self.read_newest(job, &scope).await?;
        }
        let read: BTreeSet<_> = match &scope {
            Scope::Everything => live.parts.keys().chain(planned.seen.newest.keys()).collect(),
            Scope::HeaderAnd(parts) | Scope::Only(parts) => parts.iter().collect(),
        };
        let as_planned = read.into_iter().all(|id| match (planned.seen.covers(id), job.object.content(id)) {
            (true, _) => live.parts.get(id) == planned.seen.newest.get(id),
            (false, None) if *id == crate::model::PartId::DESCRIPTION => true,
            (false, wanted) => confirms(wanted, live.parts.get(id)),
        });
        let new_draft =
            job.step.driver.handling(job.object).activates && !live.inactive.is_subset(&planned.seen.inactive);
        if !as_planned || new_draft {
            return Err(changed_meanwhile(live.header.as_ref()).into());
        }
        job.state().etags = live.etags;
        Ok(())
    }

    pub(super) async fn read_newest(&self, job: &Job<'_>, scope: &Scope) -> Result<Live, Setback> {
        let live = job.step.driver.read(self.tools.sap, job.object, Version::Newest, scope).await?;
        Ok(live.ok_or_else(|| Problem::new(Reason::ChangedDuringRun, "deleted in SAP after it was planned"))?)
    }
}
