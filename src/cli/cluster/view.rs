//! A checkin for a person, or as JSON.

use std::time::Duration;

use serde_json::json;

use super::access::Checkin;
use crate::api::{COMPLETE, DRIFTED, READY};
use crate::checkin::{Diff, ObjectReport, Reason, Report};
use crate::cli::render::{self, Mode, View, human};
use crate::cli::terminal::{self, BOLD, DIM, GREEN, PLAIN, RED, Screen, YELLOW};
use crate::controller::{Archive, ArchivedObject, tally};
use crate::model::text::count;
use crate::model::{ObjectKey, Outcome, Selection, Support};

/// Which objects to list.
pub(super) struct Filter {
    /// All of them when empty.
    pub outcomes: Vec<Outcome>,
    pub selection: Selection,
    pub diffs: bool,
}

impl Filter {
    /// Everything but the unchanged objects.
    pub fn changes() -> Self {
        use Outcome::{Blocked, Created, Deleted, Drifted, Failed, Pending, Restored, Skipped, Updated};
        let outcomes = vec![Failed, Blocked, Drifted, Restored, Pending, Deleted, Created, Updated, Skipped];
        Self { outcomes, selection: Selection::default(), diffs: false }
    }

    fn apply(&self, objects: &mut Vec<ArchivedObject>) {
        objects.retain(|object| {
            (self.outcomes.is_empty() || self.outcomes.contains(&object.status.outcome))
                && key(object).is_some_and(|key| self.selection.selects(&key))
        });
        objects.iter_mut().filter(|_| !self.diffs).for_each(|object| object.diffs.clear());
    }
}

fn key(object: &ArchivedObject) -> Option<ObjectKey> {
    Some(ObjectKey::new(object.status.kind.parse().ok()?, &object.status.name))
}

/// Falls back on what the status holds, and says so.
pub(super) async fn whole_report(checkin: &Checkin) -> Archive {
    let why = match checkin.archive().await {
        Ok(Some(archive)) => return archive,
        Ok(None) => "it has just been replaced, or was deleted".to_owned(),
        Err(failure) => failure.message,
    };
    terminal::note(format_args!("Showing only what the status holds, without the full report: {why}."));
    Archive::of_status(&checkin.status.outcomes)
}

pub(super) fn print(checkin: &Checkin, mut archive: Archive, filter: &Filter, as_json: bool) {
    if !as_json {
        let mut screen = Screen::stdout();
        describe(&mut screen, checkin, archive, filter);
        return screen.show();
    }
    let (key, status) = (&checkin.key, &checkin.status);
    let omitted = status.outcomes.summary.values().sum::<usize>().saturating_sub(archive.objects.len());
    filter.apply(&mut archive.objects);
    let mut document = json!(status);
    for (name, value) in [
        ("name", json!(key.name)),
        ("namespace", json!(key.namespace)),
        ("ready", json!(status.health.is_ready_at(checkin.object.metadata.generation.unwrap_or_default()))),
        ("summary", json!(status.outcomes.summary)),
        ("objects", json!(archive.objects)),
        ("omittedObjects", json!(omitted)),
        ("findings", json!(archive.findings)),
        ("checks", json!(archive.checks)),
        ("approvalReasons", json!(archive.approval_reasons)),
    ] {
        document[name] = value;
    }
    render::json::print_document(&document);
}

pub(super) fn describe(screen: &mut Screen, checkin: &Checkin, mut archive: Archive, filter: &Filter) {
    let status = &checkin.status;
    header(screen, checkin);
    screen.gap();
    for finding in &archive.findings {
        let style = if finding.severity == "error" { RED.bold() } else { YELLOW.bold() };
        screen.put(style, format_args!("{}: ", finding.severity)).line(PLAIN, &finding.message);
    }

    filter.apply(&mut archive.objects);
    let waits = status.health.condition(READY).is_some_and(|ready| ready.reason == Reason::AwaitingApproval.as_str());
    let objects = archive.objects.into_iter().filter_map(line).collect();
    let view = View {
        mode: if archive.plan_id.is_some() { Mode::Plan } else { Mode::Apply },
        report: Report { objects, approval_reasons: archive.approval_reasons, ..Report::default() },
        approve_command: waits.then(String::new),
        elapsed: Duration::ZERO,
    };
    human::objects(screen, &view);
    if filter.diffs && archive.omitted_diffs > 0 {
        let omitted = count(archive.omitted_diffs, "object");
        screen.gap().line(YELLOW, format_args!("The diffs of {omitted} were too large to store; `plan` shows them."));
    }

    for check in &archive.checks {
        let style = if check.verdict == "passed" { GREEN } else { RED.bold() };
        screen.gap().put(style, format_args!("{} {}", check.gate, check.verdict));
        screen.line(PLAIN, format_args!(": {}", check.message));
        check.failures.iter().for_each(|failure| _ = screen.line(PLAIN, format_args!("  {failure}")));
    }
    if !status.outcomes.summary.is_empty() {
        screen.gap().put(BOLD, tally(&status.outcomes.summary));
        screen.line(DIM, status.outcomes.summary_revision.as_ref().map(|it| format!(" at {it}")).unwrap_or_default());
    }
    screen.gap();
}

fn header(screen: &mut Screen, checkin: &Checkin) {
    let (status, health) = (&checkin.status, &checkin.status.health);
    screen.put(BOLD, &checkin.key).put(YELLOW, if checkin.is_suspended() { " (suspended)" } else { "" });
    screen.line(YELLOW, if checkin.is_being_deleted() { " (being deleted)" } else { "" });
    let mut field = |name: &str, style, value: &str, remark: &str| {
        screen.put(DIM, format_args!("{name:10}")).put(style, value).line(PLAIN, remark);
    };
    match health.condition(READY) {
        None => field(READY, YELLOW, "Unknown", "  No operator has handled it yet"),
        Some(ready) => {
            let style = match ready.status.as_str() {
                "True" => GREEN,
                "False" => RED.bold(),
                _ => YELLOW,
            };
            let is_stale = ready.observed_generation != checkin.object.metadata.generation;
            let stale = if is_stale { " (before the latest change to the spec)" } else { "" };
            field(READY, style, &ready.status, &format!("  {}: {}{stale}", ready.reason, ready.message));
        }
    }
    for (name, notable) in [(DRIFTED, "True"), (COMPLETE, "False")] {
        if let Some(condition) = health.condition(name).filter(|condition| condition.status == notable) {
            field(name, YELLOW.bold(), notable, &format!("  {}", condition.message));
        }
    }
    let attempted =
        status.last_attempted_revision.as_ref().filter(|it| Some(*it) != status.last_applied_revision.as_ref());
    for (name, value) in [
        ("Applied", status.last_applied_revision.as_ref()),
        ("Attempted", attempted),
        ("Transport", status.transport.as_ref()),
        ("Plan", status.pending_plan.as_ref()),
    ] {
        value.inspect(|value| field(name, PLAIN, value, ""));
    }
    for (index, run) in status.history.iter().enumerate() {
        let text = format!("  {}  {}  {}", run.reason, run.revision, tally(&run.summary));
        field(if index == 0 { "History" } else { "" }, PLAIN, &run.time.0.to_string(), text.trim_end());
    }
}

fn line(object: ArchivedObject) -> Option<ObjectReport> {
    let key = key(&object)?;
    let diffs = object.diffs.into_iter().map(|it| Diff { part: it.part, file: it.file, sap: it.sap, git: it.git });
    Some(ObjectReport {
        key,
        package: String::new(),
        file: None,
        support: Support::Full,
        action: object.action,
        outcome: Some(object.status.outcome),
        message: object.status.message,
        drifted: false,
        diffs: diffs.collect(),
    })
}
