//! Takes one object of each type through its whole life, by the engine that a checkin uses, and deletes them all.

use async_trait::async_trait;

use super::samples::Sample;
use super::scratch::Scratch;
use super::{Diagnosis, Hosts, Status, Step, TypeResult, WriteTest, probes};
use crate::checkin::{self, Host, Interruption, Lanes, Options, Problem, Progress, Reason, Record, Report};
use crate::model::text::{count, some_of};
use crate::model::{Approval, Kind, Object, ObjectKey, OnDrift, OnFailure, Outcome, Support, Unit};
use crate::sap::objects::{self, Driver, Scope, Version};
use crate::sap::{self, Sap};

const NAME: &str = "writeTest";
const CLEANUP: &str = "cleanup";
const REPORT_IT: &str = "Check the user's authorisations (S_DEVELOP) in transaction SU53. If they are in order, run the \
                         test with --record and report the fault with the recording";

/// A sample that the system can take.
pub(super) struct Subject {
    pub sample: &'static Sample,
    /// As it is after the update.
    pub object: Object,
    pub driver: &'static dyn Driver,
    result: TypeResult,
}

impl Subject {
    /// Whether nothing has gone wrong with it.
    pub fn is_sound(&self) -> bool {
        self.result.message.is_none()
    }

    fn settle(&mut self, step: Step, verdict: Result<(), String>) {
        self.result.steps.insert(step, if verdict.is_ok() { Status::Passed } else { Status::Failed });
        if let Err(message) = verdict {
            self.result.message.get_or_insert(message);
        }
    }

    /// The URI of the lock that its update needs.
    pub fn lock_uri(&self) -> String {
        let module = self.object.parts.keys().map(|part| &part.unit).find(|unit| matches!(unit, Unit::Module(_)));
        self.driver.uri(&self.object, module.unwrap_or(&Unit::Main))
    }
}

struct Test<'a> {
    sap: &'a Sap,
    scratch: &'a Scratch,
    hosts: &'a Hosts<'a>,
    subjects: Vec<Subject>,
    wrote: bool,
}

pub(super) async fn run(sap: &Sap, scratch: &Scratch, hosts: &Hosts<'_>, diagnosis: &mut Diagnosis) {
    let mut test = Test { sap, scratch, hosts, subjects: Vec::new(), wrote: false };
    let prepared = test.prepare(diagnosis).await;
    diagnosis.wrote = test.wrote;
    let unsupported = match prepared {
        Ok(unsupported) => unsupported,
        Err(problem) => return diagnosis.fail(NAME, problem, "Remove the cause and run the test again"),
    };
    let mut outcome = test.exercise().await;
    let mut assumptions = Vec::new();
    if outcome.is_ok() {
        outcome = probes::run(sap, scratch, hosts, &test.subjects, &mut assumptions).await;
    }
    let left = test.clean_up().await;
    diagnosis.wrote = test.wrote;

    let types: Vec<_> = test.subjects.into_iter().map(|subject| subject.result).collect();
    let failed = types.iter().filter(|result| result.steps.values().any(|status| *status == Status::Failed));
    let failed = some_of(failed.map(|result| result.r#type), 30, ", ");
    match outcome {
        Err(problem) if problem.reason == Reason::Interrupted => diagnosis.fail(NAME, problem, "Run the test again"),
        Err(problem) => diagnosis.fail(NAME, problem, REPORT_IT),
        Ok(()) if failed.is_empty() => diagnosis.pass(NAME, format!("{} passed", count(types.len(), "type"))),
        Ok(()) => {
            let problem = Problem::new(Reason::WriteFailed, format!("the write test failed for {failed}"));
            diagnosis.fail(NAME, problem, REPORT_IT);
        }
    }
    for broken in assumptions.iter().filter(|assumption| assumption.required && assumption.holds == Some(false)) {
        let message = format!("it is not so here that {}", broken.claim);
        diagnosis.refuse("assumptions", message, broken.message.as_deref().unwrap_or(REPORT_IT));
    }
    match left {
        Ok(()) => diagnosis.pass(CLEANUP, format!("nothing is left of {}", scratch.package)),
        Err(problem) => diagnosis.fail(CLEANUP, problem, "Run the write test again, which deletes them first"),
    }
    let types = types.into_iter().chain(unsupported).collect();
    diagnosis.write_test = Some(WriteTest { package: scratch.package.clone(), types, assumptions });
}

impl Test<'_> {
    /// Returns the types that the system cannot take.
    async fn prepare(&mut self, diagnosis: &mut Diagnosis) -> Result<Vec<TypeResult>, Problem> {
        self.sweep(diagnosis).await?;
        if self.sap.placement(&self.scratch.package).await?.is_some() {
            let message = format!("the package {} exists already; use another --scratch-id", self.scratch.package);
            return Err(Problem::new(Reason::OwnershipConflict, message));
        }
        let mut unsupported = Vec::new();
        for (sample, object) in self.scratch.objects(self.sap, 2).map_err(own_fault)? {
            let steps = Step::ALL.map(|step| (step, Status::Skipped)).into();
            let result = TypeResult { r#type: sample.label, name: object.key.name.clone(), steps, message: None };
            match (&object.support, objects::driver(object.key.kind), self.lacks(sample)) {
                (Support::Unsupported(why), ..) => {
                    unsupported.push(TypeResult { message: Some(why.clone()), ..result })
                }
                (_, Some(driver), None) => self.subjects.push(Subject { sample, object, driver, result }),
                (.., message) => unsupported.push(TypeResult { message, ..result }),
            }
        }
        if !self.subjects.iter().any(|subject| subject.object.key.kind == Kind::DEVC) {
            return Err(Problem::new(Reason::Unsupported, "this release cannot create the test's package over ADT"));
        }
        Ok(unsupported)
    }

    /// Deletes what a killed test left.
    async fn sweep(&mut self, diagnosis: &mut Diagnosis) -> Result<(), Problem> {
        let stored = self.hosts.test.load(Record::Inventory).await;
        let Some(inventory) = stored.map_err(|message| Problem::new(Reason::StorageFailed, message))? else {
            return Ok(());
        };
        let left = checkin::holdings(&inventory)?.map(|(_, keys)| keys).unwrap_or_default();
        if let Some(package) = left.iter().find(|key| key.kind == Kind::DEVC) {
            self.remove(&package.name).await.problem.map_or(Ok(()), Err)?;
            diagnosis.pass(CLEANUP, format!("deleted {}, which an earlier test left", package.name));
        }
        self.forget().await
    }

    async fn forget(&self) -> Result<(), Problem> {
        let emptied = self.hosts.test.save(Record::Inventory, Vec::new()).await;
        emptied.map_err(|message| Problem::new(Reason::StorageFailed, message))
    }

    fn lacks(&self, sample: &Sample) -> Option<String> {
        let is_there = |label| self.subjects.iter().any(|other| other.sample.label == label && other.is_sound());
        sample.needs.filter(|label| !is_there(*label)).map(|label| format!("it needs the {label} object"))
    }

    fn sound(&self) -> Vec<usize> {
        (0..self.subjects.len()).filter(|index| self.subjects[*index].is_sound()).collect()
    }

    async fn exercise(&mut self) -> Result<(), Problem> {
        self.write(Step::Create, 1, Outcome::Created).await?;
        if self.subjects.first().is_some_and(Subject::is_sound) {
            self.meet_locks().await?;
            self.write(Step::Update, 2, Outcome::Updated).await?;
            self.read_back().await?;
        }
        Ok(())
    }

    /// The error is an end to the whole test.
    async fn apply(&mut self, indices: &[usize], revision: u8, dry_run: bool) -> Result<Report, Problem> {
        let samples = indices.iter().map(|index| self.subjects[*index].sample);
        let repository = self.scratch.repository(samples, revision).map_err(own_fault)?;
        let options = Options { dry_run, parent_package: self.scratch.parent.clone(), ..options() };
        let report = checkin::apply(&self.sap.system, repository, &options, self.hosts.test).await;
        self.wrote |= report.wrote;
        use Reason::{Interrupted, LogonRejected, StorageFailed, SystemUnreachable};
        match report.problem {
            Some(it @ Problem { reason: Interrupted | LogonRejected | StorageFailed | SystemUnreachable, .. }) => {
                Err(it)
            }
            _ => Ok(report),
        }
    }

    /// Writes all in one checkin. A failure stops a checkin, so after one each type gets a checkin of its own.
    async fn write(&mut self, step: Step, revision: u8, expected: Outcome) -> Result<(), Problem> {
        let all = self.sound();
        let together = self.apply(&all, revision, false).await?;
        let Some(problem) = together.problem.clone() else {
            self.judge(step, &all, &together, &[expected]);
            return Ok(());
        };
        let mut done = Vec::new();
        for index in all.iter().copied() {
            if let Some(message) = self.lacks(self.subjects[index].sample) {
                self.subjects[index].result.message = Some(message);
                continue;
            }
            done.push(index);
            let report = self.apply(&done, revision, false).await?;
            self.judge(step, &[index], &report, &[Outcome::Created, Outcome::Updated, Outcome::Unchanged]);
            done.retain(|index| self.subjects[*index].is_sound());
            if done.is_empty() {
                // Not even the package, which comes first.
                return Ok(());
            }
        }
        if done != all {
            return Ok(());
        }
        Err(Problem::new(problem.reason, format!("each type works alone, but together: {}", problem.message)))
    }

    fn judge(&mut self, step: Step, indices: &[usize], report: &Report, expected: &[Outcome]) {
        for index in indices {
            let subject = &mut self.subjects[*index];
            subject.settle(step, verdict(report, &subject.object.key, expected));
        }
    }

    /// Holds every object's lock in another session. The update must name each one and write nothing.
    async fn meet_locks(&mut self) -> Result<(), Problem> {
        let lanes = Lanes::new(self.sap, self.hosts.colleague, usize::MAX, Vec::new());
        let work = async {
            for index in self.sound() {
                let subject = &mut self.subjects[index];
                if let Err(error) = lanes.ready_to_lock(0).await?.lock(&subject.lock_uri()).await {
                    subject.settle(Step::LockConflict, Err(format!("cannot lock it: {error}")));
                }
            }
            let locked = self.sound();
            let report = self.apply(&locked, 2, false).await?;
            self.judge(Step::LockConflict, &locked, &report, &[Outcome::Blocked]);
            match report.problem {
                Some(problem) if problem.reason != Reason::ObjectLocked => Err(problem),
                _ if report.wrote => Err(Problem::new(Reason::WriteFailed, "a checkin wrote in spite of locks")),
                _ => Ok(()),
            }
        };
        lanes.during(work).await
    }

    /// Asks SAP directly, and then whether a further checkin would find nothing to do.
    async fn read_back(&mut self) -> Result<(), Problem> {
        let sound = self.sound();
        let plan = self.apply(&sound, 2, true).await?;
        for index in sound {
            let subject = &mut self.subjects[index];
            let object = subject.object.clone();
            let read = |version| subject.driver.read(self.sap, &object, version, &Scope::Everything);
            let (active, newest) = match tokio::try_join!(read(Version::Active), read(Version::Newest)) {
                Ok((active, newest)) => (active.unwrap_or_default(), newest.unwrap_or_default()),
                Err(error) => {
                    subject.settle(Step::ReadBack, Err(error.to_string()));
                    continue;
                }
            };
            if subject.driver.handling(&object).activates {
                let is_active = newest.inactive.is_empty() && newest.parts == active.parts;
                subject.settle(Step::Activation, is_active.then_some(()).ok_or("an inactive version is left".into()));
            }
            let differs = object.parts.iter().find(|(id, part)| {
                active.parts.get(id).is_some_and(|live| !part.content.is_confirmed_by(live)) || active.parts.is_empty()
            });
            let equal = differs.map_or(Ok(()), |(id, _)| Err(format!("its {id} reads back differently")));
            subject.settle(Step::ReadBack, equal.and(verdict(&plan, &object.key, &[Outcome::Unchanged])));
        }
        Ok(())
    }

    async fn remove(&mut self, package: &str) -> Report {
        let report = checkin::remove(&self.sap.system, Some(package), &options(), &Steadfast(self.hosts.test)).await;
        self.wrote |= report.wrote;
        report
    }

    /// Deletes all, whatever has happened, and reads each name to be sure.
    async fn clean_up(&mut self) -> Result<(), Problem> {
        if !self.wrote {
            return self.forget().await;
        }
        let report = self.remove(&self.scratch.package).await;
        let mut left = Vec::new();
        for subject in &mut self.subjects {
            let key = subject.object.key.clone();
            match is_left(self.sap, subject, &self.scratch.package).await {
                Ok(false) if subject.result.steps[&Step::Create] != Status::Passed => {}
                Ok(false) => subject.settle(Step::Delete, Ok(())),
                other => {
                    let unread = other.err().map(|error| error.to_string());
                    let refused = verdict(&report, &key, &[Outcome::Deleted]).err();
                    subject.settle(Step::Delete, Err(refused.or(unread).unwrap_or("it is still there".into())));
                    left.push(key);
                }
            }
        }
        if left.is_empty() {
            return self.forget().await;
        }
        let message = format!("{} may be left in {}", some_of(left, 30, ", "), self.scratch.package);
        Err(Problem::new(Reason::PruneFailed, message))
    }
}

/// An object of the same name in another package was never ours.
async fn is_left(sap: &Sap, subject: &Subject, package: &str) -> sap::Result<bool> {
    let header = Scope::HeaderAnd(Default::default());
    let live = subject.driver.read(sap, &subject.object, Version::Newest, &header).await?;
    Ok(live.is_some_and(|live| live.header.is_none_or(|header| header.package == package)))
}

/// The objects are the test's own, so their drafts and data need no protection. Adoption stays off: others' do.
fn options() -> Options {
    Options {
        approval: Approval::Never,
        on_drift: OnDrift::Overwrite,
        on_failure: OnFailure::Leave,
        retry_failed: true,
        full_compare_interval: std::time::Duration::ZERO,
        ..Options::default()
    }
}

fn verdict(report: &Report, key: &ObjectKey, expected: &[Outcome]) -> Result<(), String> {
    let found = report.objects.iter().find(|object| object.key == *key);
    let outcome = found.and_then(|object| object.outcome);
    if outcome.is_some_and(|outcome| expected.contains(&outcome)) {
        return Ok(());
    }
    let own = found.filter(|_| outcome != Some(Outcome::Pending)).and_then(|object| object.message.clone());
    let general = report.problem.as_ref().map(|problem| problem.message.clone());
    let outcome = outcome.map_or("not reported", Outcome::as_str);
    Err(own.or(general).unwrap_or_else(|| format!("it was {outcome}, not {}", expected[0].as_str())))
}

fn own_fault(message: String) -> Problem {
    Problem::new(Reason::InvalidRepository, message)
}

/// A host that is never interrupted, for the cleanup that follows an interruption too.
struct Steadfast<'a>(&'a dyn Host);

#[async_trait]
impl Host for Steadfast<'_> {
    fn keeps_inventory(&self) -> bool {
        self.0.keeps_inventory()
    }

    async fn load(&self, record: Record) -> Result<Option<Vec<u8>>, String> {
        self.0.load(record).await
    }

    async fn save(&self, record: Record, bytes: Vec<u8>) -> Result<(), String> {
        self.0.save(record, bytes).await
    }

    async fn claim(&self, system_id: &str, objects: &[ObjectKey]) -> Result<Vec<(ObjectKey, String)>, String> {
        self.0.claim(system_id, objects).await
    }

    fn interruption(&self) -> Option<Interruption> {
        None
    }

    fn progress(&self, progress: Progress) {
        self.0.progress(progress);
    }
}
