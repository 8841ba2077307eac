//! The steps of a run, in order.

use std::collections::BTreeMap;

use super::batch::{Batch, Tools};
use super::board::Board;
use super::concurrent::compute;
use super::gates::{held, refuse_incomplete, summarise};
use super::inventory::Failure;
use super::lanes::Lanes;
use super::ledger::Ledger;
use super::recording::Recording;
use super::survey::Plan;
use super::{Host, Meter, Options, Phase, Problem, Reason, Remedy, Verdict, checks, go_on};
use crate::model::{Action, Digest, Kind, ObjectKey, Outcome, Repository};
use crate::plan::{Entry, Graph};
use crate::sap::{Sap, objects};

pub(super) struct Run<'a> {
    pub sap: &'a Sap,
    pub options: &'a Options,
    pub host: &'a dyn Host,
    pub lanes: &'a Lanes<'a>,
    pub repository: &'a Repository,
    pub graph: &'a Graph,
    pub ledger: Ledger,
    pub board: &'a mut Board,
}

impl<'a> Run<'a> {
    pub fn tools(&self) -> Tools<'a> {
        Tools { sap: self.sap, options: self.options, host: self.host, lanes: self.lanes }
    }

    pub async fn go(&mut self) -> Result<(), Problem> {
        let result = match &self.options.gcts {
            Some(wanted) => self.pull(wanted).await,
            None => self.plan_and_apply().await,
        };
        // A checkin that has been stopped every time so far owns nothing.
        let worth_saving = result.is_ok() || self.ledger.is_established() || self.ledger.has_news;
        if self.options.dry_run || !worth_saving {
            return result;
        }
        let saved = self.ledger.save(self.host).await;
        result.and(saved)
    }

    async fn plan_and_apply(&mut self) -> Result<(), Problem> {
        let plan = self.survey().await?;
        let (objects, options) = (&self.repository.objects, self.options);
        let changed: Vec<_> = plan.steps.iter().map(|step| step.index).collect();
        let waves = compute(|| self.graph.waves(objects, &changed, options.dictionary_batch));
        self.board.show_waves(objects, &waves);
        let plan_id = self.plan_id(&plan);
        self.board.report.plan_id = Some(plan_id.clone());
        let losses = if plan.is_empty() { Vec::new() } else { compute(|| self.losses(&plan, false)) };
        self.approval_reasons(&plan, &losses);

        summarise(&plan.blockers)?;
        refuse_incomplete(self.board, options.on_unsupported)?;
        if !plan.is_empty() {
            self.check_system(&plan).await?;
        }
        if options.syntax_check {
            self.check_syntax(&plan.steps).await?;
        }
        let changes = Batch::new(self.tools(), objects, &plan.steps);
        let removals = Batch::new(self.tools(), &plan.leaving, &plan.removals);
        let jobs: Vec<_> = changes.jobs.iter().chain(&removals.jobs).collect();
        if options.dry_run {
            return self.settle_recording(&jobs).await.map(drop);
        }
        self.refuse_to_repeat_a_failure(!plan.steps.is_empty())?;
        self.check_approval(&plan, &plan_id, &losses)?;
        if let Some(why) = &options.hold {
            return if plan.is_empty() { Ok(()) } else { Err(held(&plan, why)) };
        }

        self.preflight(&changes, &removals).await?;
        let recording = self.settle_recording(&jobs).await?;
        let before = self.record_intent(&changes);
        if !plan.is_empty() {
            self.ledger.save(self.host).await?;
        }
        changes.apply(self.graph, &waves, &recording).await;
        self.board.report.wrote = changes.jobs.iter().any(|job| job.state().touched);
        let result = match changes.verdict() {
            Ok(()) => self.pass_test_gates(&changed).await,
            failed => failed,
        };
        if let Err(problem) = result {
            let problem = self.deal_with_failure(&changes, &before, &recording, problem).await;
            return Err(self.remember(problem));
        }
        self.record_success(&changes);
        self.publish().await?;
        self.prune(&plan, &removals, &recording).await?;
        (self.ledger.target.approved, self.ledger.target.failure) = (None, None);
        if options.release_transport && options.activate {
            self.release_request().await?;
        }
        Ok(())
    }

    async fn preflight(&mut self, changes: &Batch<'_>, removals: &Batch<'_>) -> Result<(), Problem> {
        let (first, second) = (changes.preflight().await, removals.preflight().await);
        for job in changes.jobs.iter().chain(&removals.jobs) {
            let Some(fault) = job.state().fault.clone() else { continue };
            self.board.settle(&job.object.key, Outcome::Blocked, fault.message);
            if fault.reason == Reason::ChangedDuringRun {
                // So that the next run takes the edit for drift, and not for an ordinary update.
                self.ledger.set(&job.object.key, Some(Entry { stamp: None, ..self.entry_for(job) }));
                self.ledger.has_news = true;
            }
        }
        summarise(&first.err().into_iter().chain(second.err()).collect::<Vec<_>>()).map_err(|problem| {
            match problem.reason {
                Reason::ObjectLocked => Problem::new(
                    problem.reason,
                    format!("{}. Nothing was written; try again once the editors are closed", problem.message),
                ),
                _ => problem,
            }
        })
    }

    /// The job's entry, or one that starts from what the plan saw.
    pub fn entry_for(&self, job: &super::batch::Job) -> Entry {
        self.ledger.entry(&job.object.key).cloned().unwrap_or_else(|| {
            let entry = job.step.sighting.as_ref().map(|sighting| Entry::starting_from(job.object, &sighting.seen));
            Entry { package: job.package().to_owned(), ..entry.unwrap_or_default() }
        })
    }

    /// Notes what is about to be written. Returns the entries as they were.
    pub fn record_intent(&mut self, changes: &Batch) -> BTreeMap<ObjectKey, Entry> {
        let mut before = BTreeMap::new();
        for job in &changes.jobs {
            let mut entry = self.entry_for(job);
            if self.ledger.entry(&job.object.key).is_some() || job.step.sighting.is_some() {
                before.insert(job.object.key.clone(), entry.clone());
            }
            entry.intend(job.object, &job.step.work);
            (entry.package, entry.untested) = (job.package().to_owned(), self.has_test_gates());
            self.ledger.set(&job.object.key, Some(entry));
        }
        before
    }

    fn has_test_gates(&self) -> bool {
        self.options.unit_tests.is_some() || self.options.atc.is_some()
    }

    /// Tests what has changed since the gates last passed, and what depends on it.
    pub async fn pass_test_gates(&mut self, changed: &[usize]) -> Result<(), Problem> {
        let objects = &self.repository.objects;
        if !self.has_test_gates() || !self.options.activate {
            return Ok(());
        }
        // With no inventory, nothing says that an earlier run's changes have passed.
        let unknown = !self.ledger.is_established() && changed.is_empty();
        let is_untested =
            |&index: &usize| self.ledger.entry(&objects[index].key).is_some_and(|entry| entry.untested || unknown);
        let untested: Vec<_> = (0..objects.len()).filter(is_untested).collect();
        if untested.is_empty() {
            return Ok(());
        }
        go_on(self.host)?;
        let meter = Meter::start(self.host, Phase::Testing, untested.len());
        self.board.report.checks = checks::run(self.sap, self.options, objects, self.graph, &untested).await?;
        meter.advance(untested.len());
        let failed =
            self.board.report.checks.iter().filter(|check| matches!(check.verdict, Verdict::Failed | Verdict::NotRun));
        summarise(&failed.map(|check| Problem::new(Reason::ChecksFailed, &check.message)).collect::<Vec<_>>())?;
        self.ledger.target.objects.values_mut().for_each(|entry| entry.untested = false);
        Ok(())
    }

    fn record_success(&mut self, changes: &Batch) {
        for job in &changes.jobs {
            let Some(sighting) = job.state().verified.take() else { continue };
            let (key, live) =
                (&job.object.key, self.options.activate || !job.step.driver.handling(job.object).activates);
            let outcome = if job.step.work.is_creation() { Outcome::Created } else { Outcome::Updated };
            self.board.settle(key, outcome, (!live).then(|| "saved, and not activated".to_owned()));
            if live {
                self.record_agreement(job.object, &sighting);
            } else if let Some(entry) = self.ledger.target.objects.get_mut(key) {
                entry.note(job.object, &sighting.seen);
                // SAP's generated first version was not read, and is ours too.
                entry.intent.iter_mut().for_each(|intent| intent.observed = !intent.creating);
            }
        }
    }

    pub async fn publish(&mut self) -> Result<(), Problem> {
        let wanted = self.options.publish && self.options.activate;
        for binding in self
            .repository
            .objects
            .iter()
            .filter(|object| wanted && object.key.kind == Kind::SRVB && object.support.is_writable())
        {
            if self.board.is_drifted(&binding.key) {
                continue;
            }
            go_on(self.host)?;
            let published = objects::publish(self.sap, binding)
                .await
                .map_err(|error| Problem::from_sap(&error, Reason::PublishFailed));
            self.board.report.wrote |= published != Ok(false);
            match published {
                Ok(false) => {}
                Ok(true) => self.board.edit(&binding.key, |line| {
                    line.message = Some("published".to_owned());
                    if line.outcome == Some(Outcome::Unchanged) {
                        (line.action, line.outcome) = (Some(Action::Update), Some(Outcome::Updated));
                    }
                }),
                Err(problem) => {
                    self.board.settle(&binding.key, Outcome::Failed, format!("not published: {}", problem.message));
                    return Err(problem.about(&binding.key));
                }
            }
        }
        Ok(())
    }

    /// Deletes users before what they use. What SAP refuses stays in the inventory, to be tried again.
    async fn prune(&mut self, plan: &Plan, removals: &Batch<'_>, recording: &Recording) -> Result<(), Problem> {
        if plan.removals.is_empty() {
            return Ok(());
        }
        if !self.options.activate {
            let note = "not deleted while the code that no longer uses it is inactive";
            plan.leaving.iter().for_each(|object| self.board.settle(&object.key, Outcome::Pending, note.to_owned()));
            return Ok(());
        }
        let meter = Meter::start(self.host, Phase::Deleting, plan.removals.len());
        for round in compute(|| crate::plan::deletion_rounds(&plan.leaving)) {
            removals.delete(&round, recording, &meter).await;
        }
        for job in &removals.jobs {
            let (key, state) = (&job.object.key, job.state());
            self.board.report.wrote |= state.touched;
            if state.deleted {
                self.board.settle(key, Outcome::Deleted, None);
                self.ledger.set(key, None);
            } else if let Some(fault) = &state.fault {
                self.board.settle(key, Outcome::Failed, fault.message.clone());
            }
        }
        removals.verdict()
    }

    /// What makes one attempt the same as another.
    fn attempt(&self) -> Digest {
        let options = Options {
            diffs: false,
            retry_failed: false,
            hold: None,
            full_compare_interval: Default::default(),
            ..self.options.clone()
        };
        Digest::of_all([self.git_digest().to_string(), format!("{options:?}")])
    }

    /// Each repeat would take the locks, write the drafts and restore them again.
    pub fn refuse_to_repeat_a_failure(&mut self, changes: bool) -> Result<(), Problem> {
        let Some(failure) = self.ledger.target.failure.take() else { return Ok(()) };
        let untested = self.has_test_gates() && self.ledger.target.objects.values().any(|entry| entry.untested);
        if self.options.retry_failed || (!changes && !untested) || failure.attempt != self.attempt() {
            return Ok(());
        }
        for (key, (outcome, message)) in &failure.objects {
            self.board.settle(key, *outcome, message.clone());
        }
        let problem = Problem::new(Reason::parse(&failure.reason).unwrap_or(Reason::WriteFailed), &failure.message);
        self.ledger.target.failure = Some(failure);
        Err(problem)
    }

    pub fn remember(&mut self, problem: Problem) -> Problem {
        if problem.reason.remedy() == Remedy::Stall && problem.reason != Reason::LogonRejected {
            let lines = self
                .board
                .report
                .objects
                .iter()
                .filter(|line| line.action.is_some() || line.outcome == Some(Outcome::Failed));
            let objects =
                lines.filter_map(|line| Some((line.key.clone(), (line.outcome?, line.message.clone())))).collect();
            let (reason, message) = (problem.reason.as_str().to_owned(), problem.message.clone());
            self.ledger.target.failure = Some(Failure { attempt: self.attempt(), reason, message, objects });
            self.ledger.has_news = true;
        }
        problem
    }
}
