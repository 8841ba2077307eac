//! Carrying out a set of steps: lock, stage, activate, read back. A run's changes are one batch, and its restore another.

mod activate;
mod preflight;
mod stage;
mod verify;

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use futures::future::join_all;

use super::lanes::{Lanes, PACKAGE_LANE};
use super::observe::Sighting;
use super::recording::Recording;
use super::{Host, Meter, Options, Phase, Problem, Reason, go_on};
use crate::model::{Kind, Object, PartId, Unit};
use crate::plan::{Graph, Wave, Work};
use crate::sap::objects::{Driver, Locking};
use crate::sap::{self, Lock, Sap};

/// How often one thing is tried when the connection or the session fails under it.
const ATTEMPTS: usize = 3;

/// One object that has to change.
#[derive(Clone)]
pub(super) struct Step {
    /// Its position among the batch's objects.
    pub index: usize,
    pub driver: &'static dyn Driver,
    pub work: Work,
    /// `None` when SAP lacks it.
    pub sighting: Option<Sighting>,
}

/// How far a step has come.
#[derive(Default)]
pub(super) struct State {
    lane: Option<usize>,
    etags: BTreeMap<PartId, String>,
    /// The parts that creating their unit has already stored.
    stored: Vec<PartId>,
    /// What the pre-flight's locks said.
    pub locks: Vec<Lock>,
    /// A request that changes the object was sent, whatever came of it.
    pub touched: bool,
    pub fault: Option<Problem>,
    /// A read has shown that the object is gone.
    pub deleted: bool,
    /// The object as read back.
    pub verified: Option<Sighting>,
}

pub(super) struct Job<'a> {
    pub step: &'a Step,
    pub object: &'a Object,
    state: Mutex<State>,
}

impl Job<'_> {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn uri(&self, unit: &Unit) -> String {
        self.step.driver.uri(self.object, unit)
    }

    /// The package that SAP has the object in, or will have.
    pub fn package(&self) -> &str {
        let header = self.step.sighting.as_ref().and_then(|sighting| sighting.header.as_ref());
        header.map_or(&self.object.package, |header| &header.package)
    }

    fn locking(&self) -> Locking {
        self.step.driver.handling(self.object).locking
    }

    fn is_sound(&self) -> bool {
        self.state().fault.is_none()
    }
}

/// Why one attempt ended.
enum Setback {
    Sap(sap::Error),
    Final(Problem),
}

impl From<sap::Error> for Setback {
    fn from(error: sap::Error) -> Self {
        Self::Sap(error)
    }
}

impl From<Problem> for Setback {
    fn from(problem: Problem) -> Self {
        Self::Final(problem)
    }
}

/// What every batch of a run shares.
#[derive(Clone, Copy)]
pub(super) struct Tools<'a> {
    pub sap: &'a Sap,
    pub options: &'a Options,
    pub host: &'a dyn Host,
    pub lanes: &'a Lanes<'a>,
}

pub(super) struct Batch<'a> {
    tools: Tools<'a>,
    /// Sorted by key.
    objects: &'a [Object],
    pub jobs: Vec<Job<'a>>,
    /// A restore goes on past a failure, to put back all that it can.
    restoring: bool,
    halted: AtomicBool,
    /// A failure that no one object is to blame for.
    fault: Mutex<Option<Problem>>,
}

impl<'a> Batch<'a> {
    pub fn new(tools: Tools<'a>, objects: &'a [Object], steps: &'a [Step]) -> Self {
        let jobs =
            steps.iter().map(|step| Job { step, object: &objects[step.index], state: Mutex::default() }).collect();
        Self { tools, objects, jobs, restoring: false, halted: AtomicBool::new(false), fault: Mutex::default() }
    }

    pub fn restoring(self) -> Self {
        Self { restoring: true, ..self }
    }

    /// A restore always does, because a draft can be got rid of in no other way.
    fn activates(&self) -> bool {
        self.tools.options.activate || self.restoring
    }

    fn meter(&self, phase: Phase, total: usize) -> Meter<'a> {
        Meter::start(self.tools.host, if self.restoring { Phase::Restoring } else { phase }, total)
    }

    fn fail(&self, job: Option<&Job>, problem: Problem) {
        let fatal = matches!(
            problem.reason,
            Reason::Interrupted | Reason::LogonRejected | Reason::SystemUnreachable | Reason::StorageFailed
        );
        self.halted.fetch_or(fatal || !self.restoring, Ordering::SeqCst);
        match job.filter(|_| problem.reason != Reason::Interrupted) {
            Some(job) => drop(job.state().fault.get_or_insert(problem)),
            None => drop(self.fault.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(problem)),
        }
    }

    fn is_halted(&self) -> bool {
        if let Err(interrupted) = go_on(self.tools.host) {
            self.fail(None, interrupted);
        }
        self.halted.load(Ordering::SeqCst)
    }

    /// Asks whether a change may be sent, and notes that it was.
    fn touch(&self, job: &Job) -> Result<(), Problem> {
        go_on(self.tools.host)?;
        job.state().touched = true;
        Ok(())
    }

    /// The first failure, with the objects that share its reason.
    pub fn verdict(&self) -> Result<(), Problem> {
        let faults: Vec<_> =
            self.jobs.iter().filter_map(|job| Some(job.state().fault.clone()?.about(&job.object.key))).collect();
        let general = self.fault.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let rejected = faults.iter().chain(&general).find(|fault| fault.reason == Reason::LogonRejected);
        let Some(first) = rejected.or(faults.first()) else { return general.map_or(Ok(()), Err) };
        let alike = faults.iter().filter(|fault| fault.reason == first.reason && rejected.is_none());
        let message = crate::model::text::some_of(alike.map(|fault| &fault.message), 10, "; ");
        Err(if message.is_empty() { first.clone() } else { Problem::new(first.reason, message) })
    }

    /// Runs `task(lane, job)` for each job, each lane taking one at a time. A job that has a lane stays on it.
    async fn on_lanes<F: Future<Output = ()>>(&self, jobs: &[usize], task: impl Fn(usize, usize) -> F) {
        let on_own_lane = |&&job: &&usize| self.jobs[job].locking() == Locking::OwnContext;
        let packages = jobs.iter().filter(on_own_lane).count();
        let mut workers = match self.tools.lanes.widen(jobs.len() - packages).await {
            Ok(lanes) => lanes,
            Err(problem) => return self.fail(None, problem),
        };
        workers.extend(std::iter::repeat_n(PACKAGE_LANE, packages.min(self.tools.sap.system.max_sessions())));
        let mut queues = HashMap::<Option<usize>, VecDeque<usize>>::new();
        for job in jobs {
            let lane = if on_own_lane(&job) { Some(PACKAGE_LANE) } else { self.jobs[*job].state().lane };
            queues.entry(lane).or_default().push_back(*job);
        }
        let (queues, task) = (&Mutex::new(queues), &task);
        let next = move |lane: usize| {
            let mut queues = queues.lock().unwrap_or_else(PoisonError::into_inner);
            let own = queues.get_mut(&Some(lane)).and_then(VecDeque::pop_front);
            own.or_else(|| queues.get_mut(&None).filter(|_| lane != PACKAGE_LANE)?.pop_front())
        };
        join_all(workers.into_iter().map(|lane| async move {
            while let Some(job) = next(lane).filter(|_| !self.is_halted()) {
                self.jobs[job].state().lane = Some(lane);
                task(lane, job).await;
            }
        }))
        .await;
    }

    /// Runs `attempt(is_repeat)` until it succeeds or fails for good, in a new context after the old one has failed.
    async fn persist<F: Future<Output = Result<(), Setback>>>(
        &self,
        lane: usize,
        refused: Reason,
        attempt: impl Fn(bool) -> F,
    ) -> Result<(), Problem> {
        let mut tried = 0;
        loop {
            tried += 1;
            let error = match attempt(tried > 1).await {
                Ok(()) => return Ok(()),
                Err(Setback::Final(problem)) => return Err(problem),
                Err(Setback::Sap(error)) => error,
            };
            if error.is_passing() {
                // A lost answer may have left a lock without a handle.
                self.tools.lanes.get(lane).end_context().await?;
            }
            match error.status() {
                Some(423) if tried == ATTEMPTS => {
                    let message = format!(
                        "{error}. SAP does not keep our locks: releases before 7.51 ignore stateful sessions over HTTP, and a proxy can drop their cookie"
                    );
                    return Err(Problem::new(Reason::WriteFailed, message));
                }
                // A stale ETag may only be ours. A new object can take a moment to become lockable.
                Some(404 | 412) if tried < ATTEMPTS => {}
                _ if error.is_passing() && tried < ATTEMPTS => {}
                _ => return Err(Problem::from_sap(&error, refused)),
            }
        }
    }

    /// Stages everything that can be staged, activates wave by wave, and reads back. The pre-flight must have passed.
    pub async fn apply(&self, graph: &Graph, waves: &[Wave], recording: &Recording) {
        let by_index: HashMap<_, _> =
            self.jobs.iter().enumerate().map(|(job, Job { step, .. })| (step.index, job)).collect();
        let waves = waves
            .iter()
            .map(|wave| wave.objects.iter().filter_map(|index| by_index.get(index).copied()).collect::<Vec<_>>());
        let is_packages = |wave: &Vec<usize>| wave.iter().all(|&job| self.jobs[job].object.key.kind == Kind::DEVC);
        let (packages, waves): (Vec<_>, Vec<_>) = waves.partition(is_packages);

        let writing = self.meter(Phase::Writing, self.jobs.len());
        let late = self.late_jobs();
        let early: Vec<_> = waves.iter().flatten().copied().filter(|job| !late.contains(job)).collect();
        let stage_packages = async {
            for wave in &packages {
                self.stage_all(wave, recording, &writing).await;
            }
        };
        let log_on_meanwhile = async {
            if let Err(problem) = self.tools.lanes.widen(early.len()).await {
                self.fail(None, problem);
            }
        };
        tokio::join!(stage_packages, log_on_meanwhile);
        self.stage_all(&early, recording, &writing).await;

        let activating = self.meter(Phase::Activating, waves.iter().map(Vec::len).sum());
        for (wave, number) in waves.iter().zip(1..) {
            let late: Vec<_> = wave.iter().copied().filter(|job| late.contains(job)).collect();
            self.stage_all(&late, recording, &writing).await;
            if self.activates() && !self.is_halted() {
                self.activate(graph, wave, number == waves.len()).await;
                activating.advance(wave.len());
            }
        }
        if let Err(error) = self.tools.lanes.release_all().await {
            self.fail(None, error.into());
        }
        if !self.jobs.is_empty() && !self.is_halted() {
            self.verify().await;
        }
    }
}
