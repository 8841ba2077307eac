//! After a failure: finding out what it left, putting back what can be, and saying exactly what is not.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::batch::{Batch, Job, Step};
use super::concurrent::{compute, each};
use super::gates::tables;
use super::observe::{Sighting, look};
use super::recording::Recording;
use super::run::Run;
use super::{Problem, Reason, Verdict};
use crate::model::text::{count, some_of};
use crate::model::{Object, ObjectKey, OnFailure, Outcome, position};
use crate::plan::{Entry, Graph, compare, data_losses};
use crate::sap::objects::Scope;

const CLEANUP: &str = "manual cleanup may be needed";

/// What became of an object that the failed run had touched.
enum Fate {
    /// It is exactly as before the run, without our doing anything.
    Intact,
    Restored,
    /// It is not as before, for this reason. `active` says that git's version is live.
    Left {
        active: bool,
        why: String,
    },
}

impl Run<'_> {
    /// Returns the problem, with what is left behind added to its message.
    pub(super) async fn deal_with_failure(
        &mut self,
        changes: &Batch<'_>,
        before: &BTreeMap<ObjectKey, Entry>,
        recording: &Recording,
        problem: Problem,
    ) -> Problem {
        // If this fails, closing the lanes tries again and reports it.
        let _ = self.lanes.release_all().await;
        let touched: Vec<_> = changes.jobs.iter().filter(|job| job.state().touched).collect();
        // A run that has to stop leaves its drafts, which the next one knows for its own and completes.
        let mut fates = match problem.reason {
            Reason::Interrupted | Reason::LogonRejected => {
                let left = || Fate::Left { active: false, why: "begun, and left for the next run to finish".into() };
                touched.iter().map(|job| (job.step.index, left())).collect()
            }
            _ => self.take_stock(&touched, before, recording).await,
        };
        self.blame_failed_tests();
        let (mut restored, mut left) = (0, Vec::new());
        for job in &changes.jobs {
            let (key, fault) = (&job.object.key, job.state().fault.clone());
            let (outcome, note) = match fates.remove(&job.step.index).unwrap_or(Fate::Intact) {
                Fate::Intact => (Outcome::Pending, None),
                Fate::Restored => (Outcome::Restored, Some("put back as it was".to_owned())),
                Fate::Left { active: true, why } if job.step.work.is_creation() => (Outcome::Created, Some(why)),
                Fate::Left { active: true, why } => (Outcome::Updated, Some(why)),
                Fate::Left { active: false, why } => (Outcome::Pending, Some(why)),
            };
            if matches!(outcome, Outcome::Restored) || note.is_none() {
                restored += usize::from(note.is_some());
                self.ledger.set(key, before.get(key).map(|entry| Entry { stamp: None, ..entry.clone() }));
            } else {
                left.push(key);
            }
            self.board.edit(key, |line| {
                let blame = fault
                    .as_ref()
                    .map(|fault| fault.message.clone())
                    .or(line.message.take().filter(|_| line.outcome == Some(Outcome::Failed)));
                let blocked =
                    fault.is_some_and(|fault| matches!(fault.reason, Reason::ObjectLocked | Reason::ChangedDuringRun));
                line.outcome = Some(if blocked {
                    Outcome::Blocked
                } else if blame.is_some() {
                    Outcome::Failed
                } else {
                    outcome
                });
                let notes: Vec<_> = blame.iter().chain(&note).map(|note| note.trim_end_matches('.')).collect();
                line.message = Some(if notes.is_empty() { line.untouched(false) } else { notes.join("; ") });
            });
        }
        let mut message = problem.message.trim_end_matches('.').to_owned();
        if restored > 0 {
            message += &format!(". {} restored", count(restored, "object"));
        }
        if !left.is_empty() {
            message += &format!(". Not as before the run: {}; {CLEANUP}", some_of(left, 10, ", "));
        }
        Problem::new(problem.reason, message)
    }

    pub(super) fn blame_failed_tests(&mut self) {
        let cases = self
            .board
            .report
            .checks
            .iter()
            .flat_map(|check| &check.cases)
            .filter(|case| case.verdict == Verdict::Failed);
        let mut by_object = BTreeMap::<_, Vec<_>>::new();
        for case in cases {
            let place =
                case.file.as_ref().zip(case.line).map(|(file, line)| format!("{file}:{line}: ")).unwrap_or_default();
            by_object.entry(case.object.clone()).or_default().push(format!("{place}{}: {}", case.name, case.message));
        }
        for (key, messages) in by_object.into_iter().filter_map(|(key, messages)| Some((key?, messages))) {
            self.board.settle(&key, Outcome::Failed, some_of(messages, 3, "; "));
        }
    }

    /// Reads every touched object, restores those that may be, and returns each one's fate by position.
    async fn take_stock(
        &mut self,
        touched: &[&Job<'_>],
        before: &BTreeMap<ObjectKey, Entry>,
        recording: &Recording,
    ) -> BTreeMap<usize, Fate> {
        let sap = self.sap;
        let looks = each(sap, touched.len(), |number| {
            look(sap, touched[number].step.driver, touched[number].object, Scope::Everything, true)
        })
        .await;
        let (mut fates, mut steps, mut images) =
            (BTreeMap::new(), Vec::new(), Cow::Borrowed(self.repository.objects.as_slice()));
        let mut stock = BTreeMap::new();
        for (job, look) in touched.iter().zip(looks) {
            let (index, key) = (job.step.index, &job.object.key);
            let left = |why: &str| Fate::Left { active: false, why: format!("{why}; {CLEANUP}") };
            let sighting = match look {
                Ok(Some(sighting)) => sighting,
                Ok(None) if job.step.work.is_creation() => continue,
                Ok(None) => {
                    fates.insert(index, left("it no longer exists"));
                    continue;
                }
                Err(error) => {
                    fates.insert(index, left(&format!("its state is unknown ({error})")));
                    continue;
                }
            };
            let mut entry = self.entry_for(job);
            if job.state().fault.as_ref().is_none_or(|fault| fault.reason != Reason::ChangedDuringRun) {
                entry.note(job.object, &sighting.seen);
            }
            self.ledger.set(key, Some(entry.clone()));
            let planned = job.step.sighting.as_ref().map(|planned| &planned.seen);
            let never_active =
                before.get(key).is_none_or(Entry::is_creating) || planned.is_none_or(|seen| seen.active.is_empty());
            let why = match planned {
                Some(planned) if planned.is_same_as(&sighting.seen) => continue,
                Some(planned) if !never_active && self.options.on_failure == OnFailure::Restore => {
                    let image = planned.active_image(job.object);
                    let comparison = compare(&image, Some(&entry), Some(&sighting.seen));
                    if comparison.drift.is_none() {
                        images.to_mut()[index] = image;
                        steps.push(Step {
                            index,
                            driver: job.step.driver,
                            work: comparison.work,
                            sighting: Some(sighting.clone()),
                        });
                        None
                    } else {
                        Some(format!("not restored, as it has been changed{} meanwhile; {CLEANUP}", sighting.author()))
                    }
                }
                _ if never_active => Some("it is new, and stays".to_owned()),
                _ => Some(format!("not restored, as onFailure is Leave; {CLEANUP}")),
            };
            stock.insert(index, (sighting, why));
        }
        let mut failures = self.restore(&images, steps, recording).await;
        for (index, (sighting, why)) in stock {
            let fate = match (why, failures.remove(&index)) {
                (None, None) => Fate::Restored,
                (Some(why), _) | (None, Some(Unrestored::Refused(why))) => {
                    self.leave(&self.repository.objects[index], &sighting, why)
                }
                (None, Some(Unrestored::Failed(why))) => Fate::Left { active: false, why },
            };
            fates.insert(index, fate);
        }
        fates
    }

    /// Accounts for an object that stays as the failed run left it.
    fn leave(&mut self, object: &Object, sighting: &Sighting, why: String) -> Fate {
        let seen = &sighting.seen;
        let confirmed = |id| crate::plan::confirms(object.content(id), seen.active.get(id));
        let active = seen.inactive.is_empty() && seen.active == seen.newest && object.parts.keys().all(confirmed);
        if active {
            self.record_agreement(object, sighting);
        }
        Fate::Left { active, why: if active { why } else { format!("not active as git has it; {why}") } }
    }

    /// Writes the before-images back. Returns why, for each one that is not back.
    async fn restore(
        &mut self,
        images: &[Object],
        mut steps: Vec<Step>,
        recording: &Recording,
    ) -> BTreeMap<usize, Unrestored> {
        let mut failures = BTreeMap::new();
        if steps.is_empty() {
            return failures;
        }
        let now: BTreeMap<_, _> = steps
            .iter()
            .filter_map(|step| Some((step.index, step.sighting.as_ref()?.seen.active_image(&images[step.index]))))
            .collect();
        let losses = data_losses(
            &tables(images.iter()),
            &|key| position(images, key).map(|index| Cow::Borrowed(now.get(&index).unwrap_or(&images[index]))),
            &|key| position(images, key).map(|index| Cow::Borrowed(&images[index])),
        );
        for loss in losses {
            let why = format!("not restored, as that could lose data ({}); {CLEANUP}", loss.message);
            failures.extend(
                loss.causes
                    .iter()
                    .filter_map(|key| position(images, key))
                    .map(|index| (index, Unrestored::Refused(why.clone()))),
            );
        }
        steps.retain(|step| !failures.contains_key(&step.index) && !step.work.is_empty());
        for step in &steps {
            if let Some(entry) = self.ledger.target.objects.get_mut(&images[step.index].key) {
                entry.intend(&images[step.index], &step.work);
            }
        }
        let indices: Vec<_> = steps.iter().map(|step| step.index).collect();
        let graph = compute(|| Graph::build(images, &BTreeSet::new()));
        let batch = Batch::new(self.tools(), images, &steps).restoring();
        // A store that fails must not stop the restore. The next run then takes it for drift at worst.
        let _ = self.ledger.save(self.host).await;
        batch.apply(&graph, &graph.waves(images, &indices, self.options.dictionary_batch), recording).await;
        let general = batch.verdict().err();
        for job in batch.jobs.iter().filter(|job| job.state().verified.is_none()) {
            let cause =
                job.state().fault.clone().or_else(|| general.clone()).map(|fault| fault.message).unwrap_or_default();
            failures.insert(job.step.index, Unrestored::Failed(format!("the restore failed ({cause}); {CLEANUP}")));
        }
        failures
    }
}

enum Unrestored {
    /// It was not attempted, so the object is as it was last read.
    Refused(String),
    Failed(String),
}
