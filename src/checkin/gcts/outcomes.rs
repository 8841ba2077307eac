//! What became of each object. gCTS gives one return code for a whole import, so ADT is asked.

use std::collections::{BTreeMap, BTreeSet};

use super::planning::Pull;
use crate::checkin::concurrent::read_each;
use crate::checkin::gates::summarise;
use crate::checkin::observe::{Sighting, look};
use crate::checkin::run::Run;
use crate::checkin::survey::Plan;
use crate::checkin::{Meter, Phase, Problem, Reason, go_on};
use crate::model::text::some_of;
use crate::model::{Action, ObjectKey, Outcome};
use crate::plan::{Entry, confirms};
use crate::sap::objects::{self, Scope};

/// An object of the plan as SAP has it now.
pub(super) struct Stock {
    sighting: Option<Sighting>,
    /// How it differs from git.
    flaw: Option<String>,
}

impl Stock {
    pub fn is_as_in_git(&self) -> bool {
        self.flaw.is_none()
    }
}

impl Run<'_> {
    /// Reads the object of each step.
    pub(super) async fn take_stock_of(&self, plan: &Plan) -> Result<Vec<Stock>, Problem> {
        let (sap, host, objects) = (self.sap, self.host, &self.repository.objects);
        let meter = &Meter::start(host, Phase::Verifying, plan.steps.len());
        read_each(sap, plan.steps.len(), |number| async move {
            go_on(host)?;
            let (step, object) = (&plan.steps[number], &objects[plan.steps[number].index]);
            let sighting = look(sap, step.driver, object, Scope::Everything, true).await?;
            let flaw = match sighting.as_ref().map(|sighting| &sighting.seen) {
                None => Some("it does not exist".to_owned()),
                Some(seen) if !seen.inactive.is_empty() || seen.active != seen.newest => {
                    Some("it is inactive".to_owned())
                }
                Some(seen) => {
                    let wrong =
                        step.work.differing.iter().filter(|id| !confirms(object.content(id), seen.active.get(id)));
                    Some(some_of(wrong, 5, ", "))
                        .filter(|parts| !parts.is_empty())
                        .map(|parts| format!("it differs from git in: {parts}"))
                }
            };
            meter.advance(1);
            Ok(Stock { sighting, flaw })
        })
        .await
    }

    /// Gives each object its outcome after an import that gCTS calls a success.
    pub(super) async fn confirm(&mut self, plan: &Plan, pull: &Pull<'_>, stock: Vec<Stock>) -> Result<(), Problem> {
        let mut flaws = Vec::new();
        for (step, Stock { sighting, flaw }) in plan.steps.iter().zip(stock) {
            let object = &self.repository.objects[step.index];
            match (sighting, flaw) {
                (Some(sighting), None) => {
                    self.record_agreement(object, &sighting);
                    self.board.settle(
                        &object.key,
                        if step.work.is_creation() { Outcome::Created } else { Outcome::Updated },
                        None,
                    );
                }
                (_, flaw) => flaws.push((&object.key, flaw.unwrap_or_default())),
            }
        }
        let sap = self.sap;
        let removed = read_each(sap, plan.removals.len(), |number| {
            look(sap, plan.removals[number].driver, &plan.leaving[number], Scope::HeaderAnd([].into()), false)
        });
        let removed = removed.await?.into_iter().map(|sighting| Some(sighting.is_some()));
        let exist = read_each(sap, pull.unread.len(), |number| objects::exists(sap, &pull.unread[number].0)).await?;
        let others = plan.leaving.iter().map(|object| (&object.key, Action::Delete));
        let others = others.chain(pull.unread.iter().map(|(key, action)| (key, *action)));
        let mut held = BTreeSet::new();
        if pull.unread.iter().any(|(_, action)| *action == Action::Delete) {
            held = pull.remote.objects().await?;
        }
        for ((key, action), exists) in others.zip(removed.chain(exist)) {
            let outcome = match (action, exists) {
                (Action::Delete, _) if exists.unwrap_or_else(|| held.contains(key)) => {
                    self.note_survivor(key);
                    continue;
                }
                (Action::Delete, _) => Outcome::Deleted,
                (_, Some(false)) => {
                    flaws.push((key, "it does not exist".to_owned()));
                    continue;
                }
                (Action::Create, _) => Outcome::Created,
                _ => Outcome::Updated,
            };
            if outcome == Outcome::Deleted {
                self.ledger.set(key, None);
            }
            let unseen = exists.is_none() || action != Action::Delete;
            self.board.settle(
                key,
                outcome,
                unseen.then(|| "by the import's return code; ADT cannot read it".to_owned()),
            );
        }
        let mut problems = Vec::new();
        for (key, flaw) in flaws {
            let message = format!("gCTS reported success, but {flaw}");
            self.board.settle(key, Outcome::Failed, message.clone());
            problems.push(Problem::new(Reason::VerificationFailed, message).about(key));
        }
        summarise(&problems)
    }

    /// Lets go of an object that has left git and that gCTS has not deleted.
    pub(super) fn note_survivor(&mut self, key: &ObjectKey) {
        self.ledger.set(key, None);
        self.board.edit(key, |line| (line.action, line.diffs) = (Some(Action::None), Vec::new()));
        self.board.settle(key, Outcome::Skipped, "it has left git, and gCTS has left it in SAP".to_owned());
    }

    /// After a failure, gives each object its outcome. Returns a sentence on what is not as before, if anything is not.
    pub(super) async fn account(
        &mut self,
        plan: &Plan,
        pull: &Pull<'_>,
        before: &BTreeMap<ObjectKey, Entry>,
        returned: bool,
        untouched: bool,
    ) -> String {
        const CLEANUP: &str = "manual cleanup may be needed";
        self.blame_failed_tests();
        if returned {
            // What an earlier run imported and never tested has gone back as well, to a state that we have not read.
            self.ledger.target.objects.retain(|_, entry| !entry.untested);
        }
        let stock = match self.take_stock_of(plan).await {
            Ok(stock) => stock,
            Err(problem) => return format!(". The objects could not be read ({}); {CLEANUP}", problem.message),
        };
        let as_before =
            if returned { (Outcome::Restored, "put back as it was") } else { (Outcome::Pending, "not imported") };
        let mut left = Vec::new();
        for (step, Stock { sighting, flaw }) in plan.steps.iter().zip(stock) {
            let (object, key) = (&self.repository.objects[step.index], &self.repository.objects[step.index].key);
            let is_as_before = match (&step.sighting, &sighting) {
                (Some(then), Some(now)) => then.seen.is_same_as(&now.seen),
                (then, now) => then.is_none() && now.is_none(),
            };
            let (outcome, note) = match (sighting, flaw) {
                _ if is_as_before => {
                    self.ledger.set(key, before.get(key).map(|entry| Entry { stamp: None, ..entry.clone() }));
                    (as_before.0, as_before.1.to_owned())
                }
                (sighting, flaw) => {
                    left.push(key);
                    // SAP as it is now is the import's doing, so that only a later edit is drift.
                    let now = sighting.map(|sighting| Entry::starting_from(object, &sighting.seen));
                    self.ledger
                        .set(key, now.map(|entry| Entry { package: object.package.clone(), untested: true, ..entry }));
                    match flaw {
                        Some(flaw) => (Outcome::Failed, format!("not as it was, and {flaw}")),
                        None => (
                            if step.work.is_creation() { Outcome::Created } else { Outcome::Updated },
                            "it stays as git has it".to_owned(),
                        ),
                    }
                }
            };
            self.amend(key, outcome, note);
        }
        let others = pull.unread.iter().map(|(key, _)| key).chain(plan.leaving.iter().map(|object| &object.key));
        for key in others {
            if returned {
                self.amend(key, Outcome::Restored, "by the import's return code".to_owned());
            } else if !untouched {
                left.push(key);
            }
        }
        if left.is_empty() {
            String::new()
        } else {
            format!(". Not as before the run: {}; {CLEANUP}", some_of(left, 10, ", "))
        }
    }

    /// An object that a test or the read-back has named keeps that blame.
    fn amend(&mut self, key: &ObjectKey, outcome: Outcome, note: String) {
        self.board.edit(key, |line| match line.message.take().filter(|_| line.outcome == Some(Outcome::Failed)) {
            Some(blame) => line.message = Some(format!("{}; {note}", blame.trim_end_matches('.'))),
            None => (line.outcome, line.message) = (Some(outcome), Some(note)),
        });
    }
}
