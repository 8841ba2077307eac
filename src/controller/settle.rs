//! Turns a checkin's old status and the result of a run into its new status. No I/O.

use super::archive::Archive;
use super::conditions::{Conditions, fit, now};
use super::halt::{ALL_SUPPORTED, DRIFT_DETECTED, DRY_RUN_SUCCEEDED, Halt, NO_DRIFT, PARTS_SKIPPED, SUCCEEDED};
use super::records::digest;
use crate::api::{
    COMPLETE, CheckStatus, CheckinStatus, DRIFTED, FindingStatus, HistoryEntry, Outcomes, READY, Summary,
};
use crate::checkin::{Reason, Remedy, Report};
use crate::model::text::{count, some_of};
use crate::model::{Action, Outcome, Support};

const MAX_OBJECTS: usize = 500;
/// With the other limits this keeps a status below 256 KiB.
const MAX_OBJECTS_BYTES: usize = 128 << 10;
const MAX_TEXT_BYTES: usize = 512;
const MAX_FINDINGS: usize = 50;
const MAX_FAILURES: usize = 20;
const MAX_HISTORY: usize = 5;

/// How a run ended. One that never reached the engine has an empty report.
#[derive(Default)]
pub(super) struct Run {
    pub revision: Option<String>,
    pub report: Report,
    pub halt: Option<Halt>,
    pub dry_run: bool,
    pub left_inactive: bool,
    /// The size of the inventory, if the run saw it.
    pub owned: Option<i64>,
}

impl Run {
    pub fn halted(halt: Halt) -> Self {
        Self { halt: Some(halt), ..Self::default() }
    }

    fn ends_with(&self, reasons: &[Reason]) -> bool {
        self.halt.as_ref().is_some_and(|halt| reasons.iter().any(|reason| reason.as_str() == halt.reason))
    }

    pub fn reason(&self) -> &'static str {
        self.halt.as_ref().map_or(if self.dry_run { DRY_RUN_SUCCEEDED } else { SUCCEEDED }, |halt| halt.reason)
    }

    fn changes(&self) -> usize {
        self.report.objects.iter().filter(|object| object.action.is_some_and(|action| action != Action::None)).count()
    }

    fn pending_plan(&self) -> Option<String> {
        let waits = self.ends_with(&[Reason::AwaitingApproval, Reason::OutsideChangeWindow]);
        self.report.plan_id.clone().filter(|_| waits || (self.dry_run && self.changes() > 0))
    }

    /// Whether the report says more than that the run did not get far.
    fn has_outcomes(&self) -> bool {
        let report = &self.report;
        let names_culprit = report.summary().keys().any(|outcome| *outcome <= Outcome::Blocked);
        report.wrote || report.compared || names_culprit || report.findings.iter().any(|finding| finding.is_error())
    }

    /// Whether the engine has only declined to repeat the failure that the status already describes in full.
    fn repeats_failure(&self, before: &CheckinStatus) -> bool {
        use Reason::{ActivationFailed, ChecksFailed, ImportFailed, VerificationFailed, WriteFailed};
        let failed = self.ends_with(&[WriteFailed, ActivationFailed, VerificationFailed, ChecksFailed, ImportFailed]);
        failed && !self.report.wrote && self.is_latest_in(before)
    }

    fn is_latest_in(&self, status: &CheckinStatus) -> bool {
        let is_same = |it: &HistoryEntry| it.reason == self.reason() && Some(&it.revision) == self.revision.as_ref();
        status.history.first().is_some_and(is_same)
    }

    /// Whether it found everything as the successful run behind `kept` left it.
    fn confirms(&self, kept: &Outcomes) -> bool {
        use Outcome::{Created, Deleted, Skipped, Unchanged, Updated};
        let mut expected = Summary::new();
        for (outcome, number) in kept.summary.iter().filter(|(outcome, _)| **outcome != Deleted) {
            *expected.entry(if matches!(outcome, Created | Updated) { Unchanged } else { *outcome }).or_default() +=
                number;
        }
        let is_worth_keeping = kept.summary != expected || kept.summary_revision == self.revision;
        let is_clean = expected.keys().all(|outcome| matches!(outcome, Unchanged | Skipped));
        self.halt.is_none() && !self.report.wrote && is_clean && is_worth_keeping && self.report.summary() == expected
    }

    fn success(&self) -> String {
        let revision = self.revision.as_deref().unwrap_or_default();
        match self.changes() {
            0 if self.dry_run => format!("Dry run: nothing to change for revision {revision}"),
            changes if self.dry_run => format!("Dry run: {} planned for revision {revision}", count(changes, "change")),
            _ if self.left_inactive => format!("Saved without activation: revision {revision}"),
            _ => format!("Applied revision {revision}"),
        }
    }
}

pub(super) struct Settled {
    pub status: CheckinStatus,
    /// The full report, which is to be stored before the status that names it.
    pub archive: Option<Vec<u8>>,
}

/// `before` is the status from before the run, and `status` what the run has written meanwhile.
pub(super) fn settle(before: &CheckinStatus, mut status: CheckinStatus, generation: i64, run: Run) -> Settled {
    let (report, repeats) = (&run.report, run.repeats_failure(before));
    let mut conditions = Conditions { health: &mut status.health, generation };
    match (&run.halt, before.health.condition(READY)) {
        (Some(halt), Some(ready)) if repeats && ready.reason == halt.reason => {
            conditions.halt(&Halt { message: ready.message.clone(), ..halt.clone() });
        }
        (Some(halt), _) => conditions.halt(halt),
        (None, _) => conditions.succeed(run.reason(), &run.success()),
    }
    if report.compared {
        judge_objects(&mut conditions, report);
    }

    if run.revision.is_some() {
        status.last_attempted_revision.clone_from(&run.revision);
    }
    if run.halt.is_none() && !run.dry_run {
        status.last_applied_revision.clone_from(&run.revision);
        status.short_revision = run.revision.as_deref().map(abbreviate);
    }
    // An outage says nothing about the plan that was waiting.
    if report.plan_id.is_some() || run.halt.as_ref().is_none_or(|halt| halt.remedy != Remedy::Retry) {
        status.pending_plan = run.pending_plan();
    }
    if report.transport.is_some() && !run.dry_run {
        status.transport.clone_from(&report.transport);
    }
    status.owned_objects = run.owned.unwrap_or(status.owned_objects);

    if report.wrote || (run.has_outcomes() && !run.is_latest_in(before)) {
        let (revision, reason) = (run.revision.clone().unwrap_or_default(), run.reason().to_owned());
        let transport = report.transport.clone().filter(|_| report.wrote);
        status.history.insert(0, HistoryEntry { time: now(), revision, reason, summary: report.summary(), transport });
        status.history.truncate(MAX_HISTORY);
    }
    if !run.has_outcomes() || repeats || run.confirms(&status.outcomes) {
        return Settled { status, archive: None };
    }
    let (summary, is_pending) = (report.summary(), run.pending_plan().is_some());
    let archive = Archive::new(run.report, is_pending);
    let (outcomes, is_whole) = bounded(&archive);
    let archive = (is_pending || !is_whole).then(|| archive.to_bytes());
    let report_digest = archive.as_deref().map(digest);
    status.outcomes = Outcomes { summary_revision: run.revision, summary, report_digest, ..outcomes };
    Settled { status, archive }
}

fn judge_objects(conditions: &mut Conditions, report: &Report) {
    let drifted: Vec<_> = report.objects.iter().filter(|object| object.drifted).map(|object| &object.key).collect();
    match drifted.len() {
        0 => conditions.set(DRIFTED, Some(false), NO_DRIFT, "Nothing was changed in SAP"),
        number => {
            let message = format!("{} changed in SAP: {}", count(number, "object"), some_of(drifted, 10, ", "));
            conditions.set(DRIFTED, Some(true), DRIFT_DETECTED, &message);
        }
    }
    let is_incomplete = |support: &Support| matches!(support, Support::Partial(_) | Support::Unsupported(_));
    let skipped: Vec<_> = report.objects.iter().filter(|it| is_incomplete(&it.support)).map(|it| &it.key).collect();
    match skipped.len() {
        0 => conditions.set(COMPLETE, Some(true), ALL_SUPPORTED, "Everything in the repository can be written"),
        number => {
            let message =
                format!("{} cannot be written in full: {}", count(number, "object"), some_of(skipped, 10, ", "));
            conditions.set(COMPLETE, Some(false), PARTS_SKIPPED, &message);
        }
    }
}

/// As much of a report as a status can hold, and whether that is all of it.
fn bounded(archive: &Archive) -> (Outcomes, bool) {
    let cut = |text: &String| fit(text, MAX_TEXT_BYTES);
    let mut room = MAX_OBJECTS_BYTES;
    let objects = archive.objects.iter().take(MAX_OBJECTS).map_while(|object| {
        let mut object = object.status.clone();
        object.message = object.message.as_ref().map(cut);
        room = room.checked_sub(serde_json::to_vec(&object).map_or(0, |json| json.len()))?;
        Some(object)
    });
    let objects: Vec<_> = objects.collect();
    let finding = |finding: &FindingStatus| FindingStatus { message: cut(&finding.message), ..finding.clone() };
    let check = |check: &CheckStatus| CheckStatus {
        gate: check.gate.clone(),
        verdict: check.verdict.clone(),
        message: cut(&check.message),
        failures: check.failures.iter().take(MAX_FAILURES).map(cut).collect(),
    };
    let outcomes = Outcomes {
        omitted_objects: (archive.objects.len() - objects.len()) as i64,
        objects,
        findings: archive.findings.iter().take(MAX_FINDINGS).map(finding).collect(),
        checks: archive.checks.iter().map(check).collect(),
        ..Outcomes::default()
    };
    let is_whole = outcomes.objects.iter().eq(archive.objects.iter().map(|object| &object.status))
        && (&outcomes.findings, &outcomes.checks) == (&archive.findings, &archive.checks);
    (outcomes, is_whole)
}

/// `main@sha1:4f2a9c1…` as `main@4f2a9c1`.
fn abbreviate(revision: &str) -> String {
    let (name, digest) = revision.split_at(revision.rfind('@').map_or(0, |at| at + 1));
    let digits = digest.rsplit(':').next().unwrap_or(digest);
    format!("{name}{}", digits.get(..7).unwrap_or(digits))
}

/// A summary in words: `1 created, 40 unchanged`.
pub(crate) fn tally(summary: &Summary) -> String {
    summary.iter().map(|(outcome, number)| format!("{number} {}", outcome.as_str())).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests;
