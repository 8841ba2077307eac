//! A run's report for each kind of reader.

pub(super) mod diagnosis;
mod diff;
pub(super) mod html;
pub(super) mod human;
pub(super) mod json;
pub(super) mod junit;
pub(super) mod markdown;

use std::collections::BTreeMap;
use std::time::Duration;

use crate::checkin::{CheckCase, CheckReport, ObjectReport, Report, Verdict};
use crate::model::text::count;
use crate::model::{Action, Finding, Outcome, Severity};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Inspect,
    /// `plan`, and `apply --dry-run`.
    Plan,
    Apply,
}

pub(super) struct View {
    pub mode: Mode,
    pub report: Report,
    /// Present when the plan needs an approval that it does not have.
    pub approve_command: Option<String>,
    pub elapsed: Duration,
}

/// The one word that says most about an object, sorted by how urgently a person needs to see it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Failed,
    Blocked,
    Drifted,
    Restored,
    Created,
    Updated,
    Deleted,
    ToCreate,
    ToUpdate,
    ToDelete,
    Pending,
    Skipped,
    Unchanged,
}

/// The colour of a state, in whatever medium.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tone {
    Bad,
    Caution,
    Added,
    Changed,
    Removed,
    Quiet,
}

impl State {
    fn label(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Blocked => "blocked",
            Self::Drifted => "drifted",
            Self::Restored => "restored",
            Self::Created => "created",
            Self::Updated => "updated",
            Self::Deleted => "deleted",
            Self::ToCreate => "to create",
            Self::ToUpdate => "to update",
            Self::ToDelete => "to delete",
            Self::Pending => "pending",
            Self::Skipped => "skipped",
            Self::Unchanged => "unchanged",
        }
    }

    fn tone(self) -> Tone {
        match self {
            Self::Failed | Self::Blocked => Tone::Bad,
            Self::Drifted | Self::Restored => Tone::Caution,
            Self::Created | Self::ToCreate => Tone::Added,
            Self::Updated | Self::ToUpdate => Tone::Changed,
            Self::Deleted | Self::ToDelete => Tone::Removed,
            Self::Pending | Self::Skipped | Self::Unchanged => Tone::Quiet,
        }
    }

    /// All changes are equally urgent, so that sorting by this keeps them in apply order.
    fn urgency(self) -> Self {
        if (Self::Created..=Self::ToDelete).contains(&self) { Self::Created } else { self }
    }

    /// Whether the diff is the object's whole text, from which a reviewer learns less than from a change.
    fn is_whole(self) -> bool {
        matches!(self.tone(), Tone::Added | Tone::Removed)
    }

    fn is_planned(self) -> bool {
        matches!(self, Self::ToCreate | Self::ToUpdate | Self::ToDelete)
    }
}

impl View {
    /// Whether the report is read as a proposal: a plan, or an apply that waits for approval.
    fn proposes(&self) -> bool {
        self.mode == Mode::Plan || self.approve_command.is_some()
    }

    fn state(&self, object: &ObjectReport) -> State {
        match (object.outcome.unwrap_or(Outcome::Pending), object.action.filter(|_| self.proposes())) {
            (Outcome::Pending, Some(Action::Create)) => State::ToCreate,
            (Outcome::Pending, Some(Action::Update)) => State::ToUpdate,
            (Outcome::Pending, Some(Action::Delete)) => State::ToDelete,
            (Outcome::Pending, _) => State::Pending,
            (Outcome::Failed, _) => State::Failed,
            (Outcome::Blocked, _) => State::Blocked,
            (Outcome::Drifted, _) => State::Drifted,
            (Outcome::Restored, _) => State::Restored,
            (Outcome::Deleted, _) => State::Deleted,
            (Outcome::Created, _) => State::Created,
            (Outcome::Updated, _) => State::Updated,
            (Outcome::Skipped, _) => State::Skipped,
            (Outcome::Unchanged, _) => State::Unchanged,
        }
    }

    fn tally(&self) -> BTreeMap<State, usize> {
        let mut tally = BTreeMap::new();
        for object in &self.report.objects {
            *tally.entry(self.state(object)).or_default() += 1;
        }
        tally
    }

    /// Every object, the most urgent first, and otherwise in apply order.
    fn by_urgency(&self) -> Vec<(State, &ObjectReport)> {
        let mut objects: Vec<_> = self.report.objects.iter().map(|object| (self.state(object), object)).collect();
        objects.sort_by_key(|(state, _)| state.urgency());
        objects
    }

    /// The findings, the worst first, each with the word for its severity.
    fn findings(&self) -> Vec<(&'static str, &Finding)> {
        let word = |finding: &Finding| match finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "note",
        };
        let mut findings: Vec<_> = self.report.findings.iter().map(|finding| (word(finding), finding)).collect();
        findings.sort_by_key(|(_, finding)| finding.severity);
        findings
    }

    fn approval_title(&self) -> &'static str {
        if self.approve_command.is_some() { "Needs approval" } else { "Subject to approval" }
    }

    /// How the run went, in a few words. `quote` makes the system's name, which comes from SAP, safe in the medium.
    fn headline(&self, quote: fn(&str) -> String) -> String {
        let report = &self.report;
        let system = report.system_id.as_deref().filter(|id| !id.is_empty()).map_or_else(|| "SAP".into(), quote);
        let planned = report.objects.iter().filter(|object| self.state(object).is_planned()).count();
        match &report.problem {
            Some(_) if report.wrote => format!("Failed after writing to {system}"),
            _ if self.approve_command.is_some() => format!("The plan for {system} needs approval"),
            Some(_) if self.mode == Mode::Plan && report.plan_id.is_some() => {
                format!("The plan for {system} cannot be applied")
            }
            Some(_) => format!("Stopped with nothing written to {system}"),
            None if planned > 0 => format!("{} planned for {system}", count(planned, "change")),
            None if report.wrote => format!("Applied to {system}"),
            None => format!("Nothing to change in {system}"),
        }
    }
}

/// What there is to say about an object besides its state.
fn remark(object: &ObjectReport) -> Option<String> {
    object.support.remark(object.news())
}

fn gate_name(check: &CheckReport) -> &'static str {
    if check.gate == "atc" { "ATC" } else { "ABAP Unit" }
}

fn gate_title(check: &CheckReport) -> String {
    let verdict = match check.verdict {
        Verdict::Passed => "passed",
        Verdict::Failed => "failed",
        Verdict::NoTests => "found no tests",
        Verdict::NotRun => "did not run",
    };
    format!("{} {verdict}", gate_name(check))
}

/// A test's or a finding's message, after its place.
fn case_text(case: &CheckCase) -> String {
    let place = case.file.clone().or_else(|| case.object.as_ref().map(ToString::to_string));
    Finding { file: place, line: case.line, ..Finding::error(&case.message) }.to_string()
}
