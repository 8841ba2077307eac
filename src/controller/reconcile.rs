//! One pass over a checkin: guards, source, dependencies, the engine's run, status.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use kube::ResourceExt;
use kube::api::DynamicObject;

use super::calendar::Calendar;
use super::cluster::{Key, spec_of, status_of};
use super::conditions::{Backoff, Conditions, is_news};
use super::halt::{Cause, DRIFT_DETECTED, Halt};
use super::host::ClusterHost;
use super::links::Current;
use super::records::{Head, REPORT, Records};
use super::settle::{Run, Settled, settle, tally};
use super::sources::Located;
use super::workers::{Memory, Next, Worker};
use super::{Operator, locked, off_thread, options, system};
use crate::api::{self, CheckinSpec, CheckinStatus, DRIFTED, READY};
use crate::checkin::{self, Options, Problem, Reason, Report};
use crate::format;
use crate::model::text::count;
use crate::model::{Finding, Repository, Tree};

pub(super) struct Pass<'a> {
    pub operator: &'a Arc<Operator>,
    pub worker: &'a Worker,
    pub records: Records,
    /// The resource as the pass found it, less what has been parsed.
    pub object: DynamicObject,
    /// The status at the start of the pass.
    pub before: CheckinStatus,
    /// The status as last written.
    status: CheckinStatus,
    /// When the system's next change window opens, if it is closed.
    opens: Option<jiff::Timestamp>,
    /// The plan that the run was told is approved.
    offered: Option<String>,
    started: Instant,
}

pub(super) async fn reconcile(
    operator: &Arc<Operator>,
    worker: &Worker,
    memory: &mut Memory,
    since: Instant,
) -> Result<Next, Halt> {
    let records = |uid| Records { cluster: operator.cluster.clone(), checkin: worker.key.clone(), uid };
    let object = operator.cluster.get(&worker.key).await?;
    let uid = object.as_ref().and_then(ResourceExt::uid);
    if let Some(old) = memory.uid.clone().filter(|old| Some(old) != uid.as_ref()) {
        // Its finalizer was removed by hand.
        operator.discard(&records(old)).await?;
    }
    memory.uid.clone_from(&uid);
    let (Some(mut object), Some(uid), false) = (object, uid, worker.is_gone()) else { return Ok(Next::IDLE) };

    let before: CheckinStatus = status_of(&object);
    object.data["status"].take();
    let (records, status, started) = (records(uid), before.clone(), Instant::now());
    let mut pass = Pass { operator, worker, records, object, before, status, opens: None, offered: None, started };
    if pass.object.metadata.deletion_timestamp.is_some() {
        return Box::pin(pass.finalize(memory)).await;
    }
    if !pass.set_finalizer(true).await? {
        return Ok(Next { after: Some(Duration::from_millis(100)), content: false });
    }
    let spec: CheckinSpec = match spec_of(&pass.object) {
        Ok(spec) => spec,
        Err(halt) => return pass.conclude(Run::halted(halt), None, &mut memory.backoff).await,
    };
    pass.object.data.take();
    // Before anything that could fail or wait: the locks of a crashed run keep people from their work.
    let freed = Box::pin(pass.free_locks(&spec)).await;
    if spec.suspend {
        let mut status = pass.status.clone();
        Conditions { health: &mut status.health, generation: pass.generation() }.suspend();
        pass.write(status).await?;
        return freed.map(|()| Next::IDLE);
    }
    let mut run = Run { dry_run: spec.dry_run, left_inactive: !spec.activate, ..Run::default() };
    if let Err(halt) = Box::pin(pass.attempt(&spec, since, &mut run)).await {
        run.halt = Some(halt);
    }
    Box::pin(pass.conclude(run, Some(&spec), &mut memory.backoff)).await
}

impl Pass<'_> {
    pub fn key(&self) -> &Key {
        &self.worker.key
    }

    fn generation(&self) -> i64 {
        self.object.metadata.generation.unwrap_or_default()
    }

    fn annotation(&self, name: &str) -> Option<&str> {
        self.object.annotations().get(name).map(String::as_str)
    }

    /// A person's request for this run.
    fn request(&self) -> Option<&str> {
        self.before.health.new_request(self.annotation(api::REQUESTED_AT))
    }

    fn approvals<'s>(&'s self, spec: &'s CheckinSpec) -> impl Iterator<Item = &'s str> {
        [spec.approved_plan.as_deref(), self.annotation(api::APPROVED_PLAN)].into_iter().flatten().map(str::trim)
    }

    async fn attempt(&mut self, spec: &CheckinSpec, since: Instant, run: &mut Run) -> Result<(), Halt> {
        let (operator, worker) = (self.operator, self.worker);
        let (reading, mut options) = (options::reading(spec)?, options::running(spec)?);
        let system_key = operator.system_key(&worker.key, spec).await?;
        let located = operator.unless_stopping(operator.locate(worker, spec, since)).await?;
        let revision = run.revision.insert(located.revision.clone()).clone();
        operator.await_dependencies(&worker.key, spec, &revision).await?;
        (options.revision, options.gcts) = (Some(revision.clone()), options::gcts(spec, &located)?);

        // A run that is likely to find nothing to do says nothing until it writes.
        let judged = self.before.health.condition(READY).and_then(|ready| ready.observed_generation);
        if judged != Some(self.generation()) || self.before.last_attempted_revision.as_ref() != Some(&revision) {
            self.announce(&format!("Checking in revision {revision}")).await?;
        }

        let seat = operator.seat(&system_key);
        let _turn = operator.unless_stopping(async { Ok(seat.runs.acquire().await) }).await?;
        // Boxed, so that a checkin takes up a run's memory only once it is its turn.
        Box::pin(self.apply(spec, &system_key, &located, reading, options, run)).await
    }

    async fn apply(
        &mut self,
        spec: &CheckinSpec,
        system_key: &Key,
        located: &Located,
        reading: format::Options,
        mut options: Options,
        run: &mut Run,
    ) -> Result<(), Halt> {
        let (operator, worker, revision) = (self.operator, self.worker, &located.revision);
        self.started = Instant::now();
        let tree = operator.unless_stopping(operator.sources.read(located, spec)).await?;
        let repository = match off_thread(move || read(tree, &reading)).await {
            Ok(repository) => repository,
            Err(report) => {
                run.report = *report;
                return run.report.problem.clone().map_or(Ok(()), |problem| Err(problem.into()));
            }
        };
        let system = self.prepare(system_key, spec, &mut options).await?;
        let records = self.records.clone();
        let host = ClusterHost::new(operator, worker, &records, system.landscape(), spec.dry_run, spec.timeout);
        let applying = Box::pin(checkin::apply(&system.link.sap, repository, &options, &host));
        self.drive(&host, &system, applying, &format!("Applying revision {revision}"), run).await
    }

    /// Gets the system ready for a run, and fills in the options that depend on the moment.
    pub async fn prepare(&mut self, key: &Key, spec: &CheckinSpec, options: &mut Options) -> Result<Current, Halt> {
        let operator = self.operator;
        let system = operator.system(key, self.request()).await?;
        let invalid = |error| Cause::InvalidSpec.because(format!("{key}: {error}"));
        let calendar = Calendar::new(&system.spec).map_err(invalid)?;
        operator.unless_stopping(operator.prove(&system)).await?;
        if let Some(closure) = calendar.closure(jiff::Timestamp::now()) {
            (options.hold, self.opens) = (Some(closure.message), closure.opens);
        }
        if self.request().is_some() {
            (options.retry_failed, options.full_compare_interval) = (true, Duration::ZERO);
        }
        let pending = self.approvals(spec).find(|id| Some(*id) == self.before.pending_plan.as_deref());
        self.offered = pending.or_else(|| self.approvals(spec).next()).map(str::to_owned);
        options.approved_plan.clone_from(&self.offered);
        Ok(system)
    }

    /// Sees the engine through, and shows `activity` in the status once it begins to write.
    pub async fn drive(
        &mut self,
        host: &ClusterHost<'_>,
        system: &Current,
        engine: impl Future<Output = Report>,
        activity: &str,
        run: &mut Run,
    ) -> Result<(), Halt> {
        let ended = tokio_util::sync::CancellationToken::new();
        let running = async {
            let _ended = ended.clone().drop_guard();
            host.supervise(engine).await
        };
        let announcing = async {
            if ended.run_until_cancelled(host.writing.cancelled()).await.is_some()
                && let Err(halt) = self.announce(activity).await
            {
                tracing::warn!("{}", halt.message);
            }
        };
        (run.report, ()) = tokio::join!(running, announcing);
        run.owned = host.owned();
        let latch = self.operator.check_latch(&system.link);
        let problem = run.report.problem.clone();
        if problem.is_none() != system.status.health.is(READY)
            && problem.as_ref().is_none_or(|problem| problem.reason == Reason::SystemUnreachable)
        {
            self.operator.workers.wake(&system.link.key);
        }
        match problem {
            Some(problem) if problem.reason == Reason::LogonRejected && !run.report.wrote => latch,
            _ => Ok(()),
        }?;
        run.report.problem.clone().map_or(Ok(()), |problem| Err(problem.into()))
    }

    /// Ends the lock sessions that a killed run has left.
    pub async fn free_locks(&self, spec: &CheckinSpec) -> Result<(), Halt> {
        let (operator, worker) = (self.operator, self.worker);
        if worker.may_hold_lanes.load(Ordering::SeqCst) && self.records.load_lanes().await?.is_some() {
            let system = operator.system(&operator.system_key(&worker.key, spec).await?, None).await?;
            let host = ClusterHost::new(operator, worker, &self.records, system.landscape(), false, spec.timeout);
            let recovering = async {
                operator.prove(&system).await?;
                Ok(checkin::recover(&system.link.sap, &host).await?)
            };
            let ended = operator.unless_stopping(recovering).await?;
            tracing::info!("ended {} of an earlier run", count(ended, "lock session"));
        } else {
            worker.may_hold_lanes.store(false, Ordering::SeqCst);
        }
        Ok(())
    }

    async fn announce(&mut self, activity: &str) -> Result<(), Halt> {
        if self.status.health.condition(READY).is_some_and(|ready| ready.status == "Unknown")
            && self.status != self.before
        {
            return Ok(());
        }
        let mut status = self.status.clone();
        Conditions { health: &mut status.health, generation: self.generation() }.progress(activity);
        self.write(status).await
    }

    /// Records that nothing is left to delete.
    pub async fn disown(&mut self) -> Result<(), Halt> {
        self.write(CheckinStatus { owned_objects: 0, ..self.status.clone() }).await
    }

    async fn write(&mut self, status: CheckinStatus) -> Result<(), Halt> {
        if status != self.status && !self.worker.is_gone() {
            self.operator.publish(self.key(), &self.records.uid, &status).await?;
            self.status = status;
        }
        Ok(())
    }

    /// Every run ends here: it settles the status, tells whoever listens, and says when to run again.
    pub async fn conclude(
        &mut self,
        run: Run,
        spec: Option<&CheckinSpec>,
        backoff: &mut Backoff,
    ) -> Result<Next, Halt> {
        let operator = self.operator;
        let (halt, reason, wrote, summary) = (run.halt.clone(), run.reason(), run.report.wrote, run.report.summary());
        let is_cut_short = operator.stopping.is_cancelled() && reason == Reason::Interrupted.as_str() && !wrote;
        if is_cut_short || self.worker.is_gone() || !operator.leadership.is_held() {
            return Ok(Next::IDLE);
        }
        operator.metrics.count_run(reason, self.started.elapsed(), wrote.then_some(&summary));
        if let Some(spec) = spec.filter(|_| reason == Reason::LogonRejected.as_str()) {
            // The latch must be on record before anybody can see this stall and restart the operator.
            let key = operator.system_key(self.key(), spec).await?;
            Box::pin(system::record_latch(operator, &key)).await?;
        }

        let (before, status, generation) = (self.before.clone(), self.status.clone(), self.generation());
        let Settled { mut status, archive } = off_thread(move || settle(&before, status, generation, run)).await;
        if let Some(request) = self.annotation(api::REQUESTED_AT) {
            status.health.last_handled_reconcile_at = Some(request.to_owned());
        }
        self.store_report(&mut status, archive).await;
        self.write(status).await?;
        self.tell(halt.as_ref(), wrote.then(|| tally(&summary))).await;
        if halt.is_none() {
            *locked(&self.worker.last_success) = Some(jiff::Timestamp::now());
        }
        if self.status.owned_objects < self.before.owned_objects {
            operator.offer_objects();
        }

        let Some(spec) = spec else { return Ok(Next::IDLE) };
        let mut wait = backoff.after(halt.as_ref(), spec.interval.0, spec.retry_interval.map(|it| it.0));
        if let Some(opens) = self.opens.filter(|_| reason == Reason::OutsideChangeWindow.as_str()) {
            // Half of what is left, so that the worker's jitter never carries the run past a short window.
            let left = opens.duration_since(jiff::Timestamp::now()).try_into().unwrap_or(Duration::ZERO);
            wait = wait.min(if left > Duration::from_secs(120) { left / 2 } else { left + Duration::from_millis(200) });
        }
        // The engine takes one approval, and the other one has turned out to be the right one.
        let pending = self.status.pending_plan.as_deref().filter(|_| reason == Reason::AwaitingApproval.as_str());
        if pending != self.offered.as_deref() && self.approvals(spec).any(|id| Some(id) == pending) {
            wait = Duration::ZERO;
        }
        Ok(Next { after: Some(wait), content: halt.is_none() })
    }

    /// The status matters more than the full report, so it is written even when that cannot be.
    async fn store_report(&self, status: &mut CheckinStatus, archive: Option<Vec<u8>>) {
        let stored = match (archive, &status.outcomes.report_digest, &self.before.outcomes.report_digest) {
            (Some(bytes), ..) => self.records.save(REPORT, &bytes, Head::default(), None).await,
            (None, None, Some(_)) => self.records.delete(REPORT).await,
            _ => Ok(()),
        };
        if let Err(error) = stored {
            tracing::warn!("{error}");
        }
    }

    /// Logs the result and emits its events, if there is anything new. `written` sums up a run that wrote.
    async fn tell(&self, halt: Option<&Halt>, written: Option<String>) {
        let (before, after) = (&self.before.health, &self.status.health);
        let Some(ready) = after.condition(READY) else { return };
        if written.is_some() || is_news(before, after) {
            let note = match written {
                Some(tally) if halt.is_none() => format!("{}: {tally}", ready.message),
                Some(tally) => format!("{} ({tally})", ready.message),
                None => ready.message.clone(),
            };
            let is_warning = halt.is_some_and(Halt::is_fault);
            self.operator.tell(self.key(), &self.records.uid, is_warning, &ready.reason, &note).await;
        } else {
            tracing::debug!(reason = ready.reason, "nothing new");
        }
        if let Some(drift) = after.condition(DRIFTED).filter(|_| after.is(DRIFTED))
            && before.condition(DRIFTED).is_none_or(|old| old.message != drift.message)
        {
            self.operator.tell(self.key(), &self.records.uid, true, DRIFT_DETECTED, &drift.message).await;
        }
    }
}

fn read(tree: Tree, options: &format::Options) -> Result<Repository, Box<Report>> {
    format::read(tree, options).map_err(|findings| {
        let errors: Vec<_> = findings.iter().filter(|finding| finding.is_error()).map(Finding::to_string).collect();
        let problem = Problem::new(Reason::InvalidRepository, crate::model::text::some_of(errors, 5, "; "));
        Box::new(Report { findings, problem: Some(problem), ..Report::default() })
    })
}
