//! Staging: creating, writing and dropping units. After a lost answer the state is read before anything is repeated.

use std::collections::{BTreeSet, HashSet};

use super::preflight::changed_meanwhile;
use super::{ATTEMPTS, Batch, Job, Setback};
use crate::checkin::observe::is_by_us;
use crate::checkin::recording::Recording;
use crate::checkin::{Meter, Problem, Reason};
use crate::model::{PartId, Unit};
use crate::plan::{Parts, confirms, is_abap_source, is_frame};
use crate::sap::Locked;
use crate::sap::objects::{Change, Context, Locking, Scope, Version};

impl Batch<'_> {
    /// The jobs that wait for their wave: those that are live at once, and those that SAP would refuse any earlier.
    pub(super) fn late_jobs(&self) -> HashSet<usize> {
        let dropped: HashSet<_> = self.jobs.iter().flat_map(|job| &job.step.work.drops).collect();
        let is_late = |job: &Job| {
            let (handling, work) = (job.step.driver.handling(job.object), &job.step.work);
            // A module's name is unique across groups, so one that moves has to go before it can come.
            let moves = work.creates.iter().any(|unit| dropped.contains(unit));
            !handling.activates || handling.needs_active_dependencies || !work.drops.is_empty() || moves
        };
        (0..self.jobs.len()).filter(|&job| is_late(&self.jobs[job])).collect()
    }

    pub(super) async fn stage_all(&self, jobs: &[usize], recording: &Recording, meter: &Meter<'_>) {
        let those =
            |wanted: fn(&Job) -> bool| jobs.iter().copied().filter(|&job| wanted(&self.jobs[job])).collect::<Vec<_>>();
        self.on_lanes(&those(|job| job.is_sound() && !job.step.work.drops.is_empty()), |lane, job| async move {
            let job = &self.jobs[job];
            for unit in &job.step.work.drops {
                let transport = recording.request_for(job.package());
                if let Err(problem) = self.delete_unit(lane, job, unit, transport).await {
                    return self.fail(Some(job), problem);
                }
            }
        })
        .await;
        let changing = those(|job| job.is_sound() && job.step.work.changes_content());
        meter.advance(jobs.len() - changing.len());
        self.on_lanes(&changing, |lane, job| async move {
            let job = &self.jobs[job];
            let context = recording.context(self.tools.sap, self.tools.options, self.objects, job.package());
            if let Err(problem) = self.stage(lane, job, &context).await {
                self.fail(Some(job), problem);
            }
            meter.advance(1);
        })
        .await;
    }

    async fn stage(&self, lane: usize, job: &Job<'_>, context: &Context<'_>) -> Result<(), Problem> {
        let work = &job.step.work;
        let mut present = BTreeSet::new();
        for unit in &work.creates {
            if !present.contains(unit) {
                self.persist(lane, Reason::WriteFailed, |_| self.make_way(lane, job, None)).await?;
                self.create(job, unit, context).await?;
            }
            // SAP makes some units along with their object.
            if *unit == Unit::Main && work.creates.len() > 1 {
                let live = job.step.driver.read(context.sap, job.object, Version::Newest, &Scope::Everything).await?;
                present = live.map(|live| live.units).unwrap_or_default();
            }
        }
        let stored = job.state().stored.clone();
        let unwritten = work.writes.iter().filter(|id| !stored.contains(id));
        let mut units: Vec<_> = unwritten.clone().map(|id| &id.unit).collect();
        units.dedup();
        if job.locking() == Locking::OneAtATime {
            units.sort_by_key(|unit| (**unit == Unit::Texts, **unit == Unit::Main));
        }
        for unit in units {
            let parts: BTreeSet<_> = unwritten.clone().filter(|id| id.unit == *unit).cloned().collect();
            let own_context = job.locking() == Locking::OwnContext;
            let _turn = if own_context { Some(self.tools.lanes.package_turn.lock().await) } else { None };
            let written = self
                .persist(lane, Reason::WriteFailed, |repeat| self.write(lane, job, unit, &parts, context, repeat))
                .await;
            if own_context {
                self.tools.lanes.get(lane).end_context().await?;
            }
            written?;
        }
        Ok(())
    }

    /// Where an object's locks exclude one another, gives up all but the one wanted next.
    async fn make_way(&self, lane: usize, job: &Job<'_>, wanted: Option<&Unit>) -> Result<(), Setback> {
        if job.locking() == Locking::OneAtATime {
            let units = job.step.work.writes.iter().map(|id| &id.unit).chain([&Unit::Main]);
            for uri in units.filter(|unit| Some(*unit) != wanted).map(|unit| job.uri(unit)).collect::<Vec<_>>() {
                self.tools.lanes.get(lane).unlock(&uri).await?;
            }
        }
        Ok(())
    }

    async fn create(&self, job: &Job<'_>, unit: &Unit, context: &Context<'_>) -> Result<(), Problem> {
        let mut tried = 0;
        loop {
            tried += 1;
            self.touch(job)?;
            let error = match job.step.driver.create(context, job.object, unit).await {
                Ok(stored) => {
                    job.state().stored.extend(stored);
                    return Ok(());
                }
                Err(error) => error,
            };
            // SAP has been seen to create an object and answer with an error all the same.
            let live = job.step.driver.read(context.sap, job.object, Version::Newest, &Scope::Everything).await;
            let live = live.map_err(|_| Problem::from_sap(&error, Reason::WriteFailed))?;
            match live.filter(|live| *unit == Unit::Main || live.units.contains(unit)) {
                Some(_) if *unit != Unit::Main => return Ok(()),
                Some(live) => {
                    let empty = live
                        .parts
                        .iter()
                        .all(|(id, content)| !is_abap_source(job.object.key.kind, id) || is_frame(content));
                    let here = live.header.as_ref().is_some_and(|header| header.package == job.object.package);
                    let ours = empty && here && is_by_us(context.sap, live.header.as_ref());
                    return if ours { Ok(()) } else { Err(changed_meanwhile(live.header.as_ref())) };
                }
                None if error.is_passing() && tried < ATTEMPTS => {}
                None => return Err(Problem::from_sap(&error, Reason::WriteFailed)),
            }
        }
    }

    /// Takes a unit's lock if the lane does not have it, and says whether it had to.
    async fn relock(&self, lane: usize, job: &Job<'_>, unit: &Unit) -> Result<(String, bool), Setback> {
        self.make_way(lane, job, Some(unit)).await?;
        let had = self.tools.lanes.get(lane).held(&job.uri(unit)).is_some();
        let handle = self.lock(lane, job, unit).await?.handle;
        let untouched = !job.state().touched;
        if !had && untouched {
            self.check_as_planned(job).await?;
        }
        Ok((handle, !had && !untouched))
    }

    async fn write(
        &self,
        lane: usize,
        job: &Job<'_>,
        unit: &Unit,
        parts: &BTreeSet<PartId>,
        context: &Context<'_>,
        repeat: bool,
    ) -> Result<(), Setback> {
        let work = &job.step.work;
        let (handle, unguarded) = self.relock(lane, job, unit).await?;
        let new = work.is_creation() || work.creates.contains(unit);
        let nothing = Parts::new();
        let planned = job.step.sighting.as_ref().map_or(&nothing, |sighting| &sighting.seen.newest);
        let reread = repeat || (unguarded && !new);
        let (current, etags) = if reread {
            let live = self.read_newest(job, &Scope::HeaderAnd(parts.clone())).await?;
            let by_us = is_by_us(context.sap, live.header.as_ref());
            let explained = |id: &PartId| {
                let found = live.parts.get(id);
                // SAP edits a group's main program as includes come and go, and some parts take two requests to write.
                let on_the_way = (repeat || id.unit == Unit::Main) && !is_abap_source(job.object.key.kind, id);
                let expected = found == planned.get(id) || (!planned.contains_key(id) && found.is_none_or(is_frame));
                expected || confirms(job.object.content(id), found) || (by_us && (new || on_the_way))
            };
            if !parts.iter().all(explained) {
                return Err(changed_meanwhile(live.header.as_ref()).into());
            }
            (live.parts, live.etags)
        } else {
            (planned.clone(), job.state().etags.clone())
        };
        let changes = parts.iter().map(|id| Change {
            id,
            content: job.object.content(id),
            current: current.get(id),
            etag: etags.get(id).map(String::as_str),
        });
        let landed = |change: &Change| {
            reread && change.content.zip(change.current).is_some_and(|(wanted, found)| wanted.matches(found))
        };
        let changes: Vec<_> = changes.filter(|change| !landed(change)).collect();
        if !changes.is_empty() {
            self.touch(job)?;
            let locked = Locked { lane: self.tools.lanes.get(lane), handle: &handle, transport: context.transport };
            job.step.driver.write(context, &locked, job.object, &changes).await?;
        }
        Ok(())
    }

    /// Deletes a unit or a whole object, and confirms by a read that it is gone.
    async fn delete_unit(
        &self,
        lane: usize,
        job: &Job<'_>,
        unit: &Unit,
        transport: Option<&str>,
    ) -> Result<(), Problem> {
        let (sap, uri) = (self.tools.sap, &job.uri(unit));
        let remains = || async move {
            let scope = if *unit == Unit::Main { Scope::HeaderAnd(BTreeSet::new()) } else { Scope::Everything };
            let live = job.step.driver.read(sap, job.object, Version::Newest, &scope).await?;
            Ok::<_, Setback>(live.is_some_and(|live| *unit == Unit::Main || live.units.contains(unit)))
        };
        let refused = if *unit == Unit::Main { Reason::PruneFailed } else { Reason::WriteFailed };
        self.persist(lane, refused, |repeat| async move {
            if repeat && !remains().await? {
                return Ok(());
            }
            let (handle, _) = self.relock(lane, job, unit).await?;
            let lane = self.tools.lanes.get(lane);
            self.touch(job)?;
            let refusal = if *unit == Unit::Main && sap.has_deletion_service() {
                lane.unlock(uri).await?;
                sap.delete(uri, transport).await?
            } else {
                Locked { lane, handle: &handle, transport }.delete(uri).await?;
                lane.end_context().await?;
                None
            };
            if !remains().await? {
                return Ok(());
            }
            let message = refusal.map_or("SAP reported the deletion, but it is still there".into(), |why| {
                format!("SAP refused to delete it: {why}")
            });
            Err(Problem::new(refused, message).into())
        })
        .await
    }

    /// Deletes whole objects, going on past a refusal.
    pub async fn delete(&self, jobs: &[usize], recording: &Recording, meter: &Meter<'_>) {
        self.on_lanes(jobs, |lane, job| async move {
            let job = &self.jobs[job];
            let _turn = if job.locking() == Locking::OwnContext {
                Some(self.tools.lanes.package_turn.lock().await)
            } else {
                None
            };
            match self.delete_unit(lane, job, &Unit::Main, recording.request_for(job.package())).await {
                Ok(()) => job.state().deleted = true,
                Err(problem)
                    if matches!(
                        problem.reason,
                        Reason::PruneFailed | Reason::ObjectLocked | Reason::ChangedDuringRun
                    ) =>
                {
                    job.state().fault = Some(problem);
                }
                Err(problem) => self.fail(Some(job), problem),
            }
            meter.advance(1);
        })
        .await;
    }
}
