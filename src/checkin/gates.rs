//! What stands between a plan and its first lock.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::batch::Step;
use super::concurrent::read_each;
use super::inventory::Approved;
use super::run::Run;
use super::survey::Plan;
use super::{Problem, Reason, checks, gcts};
use crate::model::text::{count, some_of};
use crate::model::{Approval, Digest, Finding, Kind, Object, ObjectKey, OnUnsupported, Outcome, Support, position};
use crate::plan::{Loss, check_requirements, data_losses};
use crate::sap::objects;

/// The first problem's reason, with the messages of all that share it.
pub(super) fn summarise(problems: &[Problem]) -> Result<(), Problem> {
    let Some(first) = problems.first() else { return Ok(()) };
    let alike = problems.iter().filter(|problem| problem.reason == first.reason).map(|problem| &problem.message);
    Err(Problem::new(first.reason, some_of(alike, 10, "; ")))
}

/// An error finding stops a run before any write.
pub(super) fn refuse_errors(findings: &[Finding], reason: Reason) -> Result<(), Problem> {
    let errors: Vec<_> = findings.iter().filter(|finding| finding.is_error()).collect();
    if errors.is_empty() { Ok(()) } else { Err(Problem::new(reason, some_of(errors, 5, "; "))) }
}

pub(super) fn refuse_incomplete(board: &mut super::board::Board, policy: OnUnsupported) -> Result<(), Problem> {
    let mut problems = Vec::new();
    for line in board.report.objects.iter_mut().filter(|_| policy == OnUnsupported::Block) {
        let why = match &line.support {
            Support::Unsupported(reason) => reason.clone(),
            Support::Partial(parts) => format!("ADT cannot write its {}", parts.join(", ")),
            Support::Full | Support::Generated => continue,
        };
        problems.push(Problem::new(Reason::Unsupported, &why).about(&line.key));
        (line.outcome, line.message) = (Some(Outcome::Blocked), Some(why));
    }
    summarise(&problems).map_err(|problem| {
        Problem::new(
            problem.reason,
            format!("{}. Exclude these objects, or set onUnsupported to Skip", problem.message),
        )
    })
}

impl Run<'_> {
    /// Covers the system, and both sides of everything that differs. It does not cover the commit's id.
    pub(super) fn plan_id(&self, plan: &Plan) -> String {
        let mut texts = vec![
            self.sap.identity.system_id.clone(),
            self.repository.package.clone(),
            self.options.activate.to_string(),
        ];
        let changes = plan.steps.iter().map(|step| (&self.repository.objects[step.index], step));
        for (object, step) in changes.chain(plan.removals.iter().map(|step| (&plan.leaving[step.index], step))) {
            let seen = step.sighting.as_ref().map(|sighting| &sighting.seen);
            texts.push(format!("{} {} {:?} {:?}", object.key, object.package, step.work.creates, step.work.drops));
            for id in &step.work.differing {
                let sides = [
                    object.content(id),
                    seen.and_then(|seen| seen.active.get(id)),
                    seen.and_then(|seen| seen.newest.get(id)),
                ];
                texts.push(id.to_string());
                texts.extend(sides.map(|content| Digest::of(content).to_string()));
            }
        }
        for (&index, sighting) in &plan.drifted {
            let parts = sighting.iter().flat_map(|sighting| sighting.seen.newest.values());
            texts.push(self.repository.objects[index].key.to_string());
            texts.extend(parts.map(|content| Digest::of(Some(content)).to_string()));
        }
        Digest::of_all(texts).to_string()[..20].to_owned()
    }

    /// Covers everything that git asks for.
    pub(super) fn git_digest(&self) -> Digest {
        let parts =
            self.repository.objects.iter().flat_map(|object| object.parts.iter().map(move |part| (object, part)));
        Digest::of_all(
            parts.map(|(object, (id, part))| format!("{} {id} {}", object.key, Digest::of(Some(&part.content)))),
        )
    }

    /// The tables whose data the plan could lose, or with `backwards` its undoing.
    pub(super) fn losses(&self, plan: &Plan, backwards: bool) -> Vec<Loss> {
        let objects = &self.repository.objects;
        let steps: BTreeMap<_, _> = plan.steps.iter().map(|step| (step.index, &step.sighting)).collect();
        let side = |key: &ObjectKey, before: bool| match position(objects, key) {
            Some(index) => match plan.drifted.get(&index).or(steps.get(&index).copied().filter(|_| before)) {
                Some(sighting) => Some(Cow::Owned(sighting.as_ref()?.seen.active_image(&objects[index]))),
                None => Some(Cow::Borrowed(&objects[index])).filter(|object| object.support.is_writable()),
            },
            None => position(&plan.leaving, key).filter(|_| before).map(|index| Cow::Borrowed(&plan.leaving[index])),
        };
        data_losses(&tables(objects.iter().chain(&plan.leaving)), &|key| side(key, !backwards), &|key| {
            side(key, backwards)
        })
    }

    /// Asks the system whether it has what the changes need, and whether it is ours to write to.
    pub(super) async fn check_system(&mut self, plan: &Plan) -> Result<(), Problem> {
        let (sap, repository, over_adt) = (self.sap, self.repository, self.options.gcts.is_none());
        let needs: Vec<_> = plan
            .steps
            .iter()
            .filter(|_| over_adt)
            .flat_map(|step| self.graph.needs(step.index).iter().map(move |need| (step, need)))
            .collect();
        let needed: &Vec<_> = &needs.iter().map(|(_, need)| &need.key).collect::<BTreeSet<_>>().into_iter().collect();
        let packages = repository.objects.iter().filter(|object| object.key.kind == Kind::DEVC);
        let changed = plan.steps.iter().map(|step| &repository.objects[step.index]);
        let keys: Vec<_> = packages.chain(changed).chain(&plan.leaving).map(|object| object.key.clone()).collect();
        let (components, exist, tracker, gates) = tokio::try_join!(
            async { if repository.requirements.is_empty() { Ok(None) } else { sap.components().await } },
            read_each(sap, needed.len(), |number| objects::exists(sap, needed[number])),
            async { if over_adt { gcts::tracker(sap, &keys).await } else { Ok(None) } },
            checks::verify_settings(sap, self.options),
        )?;
        if let Some(id) = tracker {
            let message = format!(
                "the gCTS repository {id} tracks this package, so writes over ADT would be lost at its next pull. Set strategy to Gcts"
            );
            return Err(Problem::new(Reason::OwnershipConflict, message));
        }
        let mut findings =
            components.map(|components| check_requirements(&repository.requirements, &components)).unwrap_or_default();
        findings.extend(gates.map(Finding::error));
        let missing: BTreeSet<_> =
            needed.iter().zip(exist).filter(|(_, exists)| *exists == Some(false)).map(|(key, _)| *key).collect();
        for (step, need) in needs.into_iter().filter(|(_, need)| missing.contains(&need.key)) {
            let key = &repository.objects[step.index].key;
            let message = format!(
                "{key} needs {}, which is skipped and which SAP lacks. Create that in SAP first, or exclude what needs it",
                need.key
            );
            self.board.settle(key, Outcome::Blocked, message.clone());
            findings.push(Finding { line: need.line, ..Finding::error(message).in_file(&need.file) });
        }
        let verdict = refuse_errors(&findings, Reason::RequirementsNotMet);
        self.board.report.findings.extend(findings);
        verdict
    }

    /// Lets the plan through if it needs no approval or has it.
    pub(super) fn check_approval(&mut self, plan: &Plan, plan_id: &str, losses: &[Loss]) -> Result<(), Problem> {
        let reasons = &self.board.report.approval_reasons;
        let given = self.options.approved_plan.as_deref().map(|id| id.trim().to_ascii_lowercase());
        if reasons.is_empty() {
            return Ok(());
        }
        let git = self.git_digest();
        if given.as_deref() == Some(plan_id) {
            self.ledger.target.approved = Some(Approved { plan_id: plan_id.to_owned(), git, reasons: reasons.clone() });
            return Ok(());
        }
        let begun = self
            .ledger
            .target
            .approved
            .as_ref()
            .filter(|begun| Some(&begun.plan_id) == given.as_ref() && begun.git == git);
        if begun.is_some_and(|begun| !plan.overwrites && reasons.iter().all(|reason| begun.reasons.contains(reason))) {
            return Ok(());
        }
        let stale = given
            .map(|id| format!(" The approval of {id:?} is for another plan: git or SAP has changed since."))
            .unwrap_or_default();
        let message = format!("plan {plan_id} awaits approval: {}.{stale}", some_of(reasons, 5, "; "));
        for loss in losses.iter().filter(|_| self.options.approval != Approval::Never) {
            for key in &loss.causes {
                self.board.settle(key, Outcome::Blocked, format!("awaits approval: {}", loss.message));
            }
        }
        Err(Problem::new(Reason::AwaitingApproval, message))
    }

    pub(super) fn approval_reasons(&mut self, plan: &Plan, losses: &[Loss]) {
        let mut reasons: Vec<_> = losses.iter().map(|loss| loss.message.clone()).collect();
        match self.options.approval {
            Approval::Never => self.board.report.findings.extend(reasons.drain(..).map(Finding::warning)),
            Approval::Always if !plan.is_empty() => reasons.push("every change needs approval".to_owned()),
            Approval::Always | Approval::DataLoss => {}
        }
        self.board.report.approval_reasons = reasons;
    }

    pub(super) async fn check_syntax(&mut self, steps: &[Step]) -> Result<(), Problem> {
        let changed = steps
            .iter()
            .map(|step| (&self.repository.objects[step.index], step.work.differing.iter().cloned().collect()));
        let changed: Vec<_> = changed.collect();
        let findings = checks::syntax(self.sap, &changed).await?;
        self.board.report.findings.extend(findings);
        Ok(())
    }
}

pub(super) fn tables<'a>(objects: impl Iterator<Item = &'a Object>) -> Vec<ObjectKey> {
    objects
        .filter(|object| object.key.kind == Kind::TABL && object.support.is_writable())
        .map(|object| object.key.clone())
        .collect()
}

pub(super) fn held(plan: &Plan, why: &str) -> Problem {
    Problem::new(
        Reason::OutsideChangeWindow,
        format!("{why}; {} waiting", count(plan.steps.len() + plan.removals.len(), "change")),
    )
}
