use super::*;
use crate::checkin::{CheckCase, CheckReport, ObjectReport, Problem, Verdict};
use crate::model::{Finding, Kind, ObjectKey};

fn object(number: usize, outcome: Outcome, message: Option<String>) -> ObjectReport {
    ObjectReport {
        key: ObjectKey::new(Kind::CLAS, &format!("ZCL_{number}")),
        package: "ZSHOP".into(),
        file: None,
        support: Support::Full,
        action: Some(if outcome == Outcome::Unchanged { Action::None } else { Action::Update }),
        outcome: Some(outcome),
        message,
        drifted: outcome == Outcome::Drifted,
        diffs: Vec::new(),
    }
}

fn run(revision: &str, outcomes: &[Outcome], reason: Option<Reason>) -> Run {
    let objects = outcomes.iter().enumerate().map(|(number, outcome)| object(number, *outcome, None)).collect();
    let wrote = outcomes.iter().any(|it| matches!(it, Outcome::Updated | Outcome::Deleted | Outcome::Failed));
    let report = Report { objects, wrote, compared: true, plan_id: Some("plan".into()), ..Report::default() };
    let halt = reason.map(|reason| Problem::new(reason, "why").into());
    Run { revision: Some(revision.into()), report, halt, ..Run::default() }
}

fn outage(revision: &str) -> Run {
    let mut run = run(revision, &[Outcome::Pending, Outcome::Pending], Some(Reason::SystemUnreachable));
    (run.report.compared, run.report.plan_id) = (false, None);
    run
}

fn after(runs: impl IntoIterator<Item = Run>) -> CheckinStatus {
    runs.into_iter().fold(CheckinStatus::default(), |status, run| settle(&status, status.clone(), 1, run).status)
}

#[test]
fn outcomes_stay_through_an_outage_and_a_commit_that_changes_nothing() {
    use Outcome::{Deleted, Unchanged, Updated};
    let status = after([run("a", &[Updated, Unchanged, Deleted], None), outage("a"), run("b", &[Unchanged; 2], None)]);
    assert_eq!(tally(&status.outcomes.summary), "1 deleted, 1 updated, 1 unchanged");
    assert_eq!(status.outcomes.summary_revision.unwrap(), "a");
    assert_eq!(status.last_applied_revision.unwrap(), "b");
    assert_eq!(status.history.iter().map(|run| run.revision.as_str()).collect::<Vec<_>>(), ["b", "a"]);
}

#[test]
fn outcomes_that_are_no_longer_true_go() {
    use Outcome::{Blocked, Drifted, Skipped, Unchanged, Updated};
    for (first, reason) in [(Blocked, Some(Reason::ObjectLocked)), (Drifted, None), (Skipped, None)] {
        let status = after([run("a", &[first], reason), run("a", &[Unchanged], None)]);
        assert_eq!(tally(&status.outcomes.summary), "1 unchanged", "{first:?}");
    }
    let status = after([run("a", &[Updated], None), run("b", &[Unchanged, Skipped], None)]);
    assert_eq!(tally(&status.outcomes.summary), "1 skipped, 1 unchanged");
}

#[test]
fn a_waiting_plan_survives_an_outage_and_not_a_stall() {
    let waiting = || run("a", &[Outcome::Pending], Some(Reason::AwaitingApproval));
    assert_eq!(after([waiting(), outage("a")]).pending_plan.unwrap(), "plan");
    assert_eq!(after([waiting(), run("b", &[Outcome::Blocked], Some(Reason::DriftConflict))]).pending_plan, None);
}

#[test]
fn history_is_short() {
    let status = after(["a", "b", "c", "d", "e", "f"].map(|revision| run(revision, &[Outcome::Updated], None)));
    assert_eq!(status.history.iter().map(|run| run.revision.as_str()).collect::<String>(), "fedcb");
}

#[test]
fn the_largest_report_fits_with_failures_first_and_exact_counts() {
    // JSON spells a control character in six bytes.
    for text in ["é".repeat(400), "\u{1}".repeat(800)] {
        let mut run = run("a", &[Outcome::Unchanged; 39_000], Some(Reason::ActivationFailed));
        run.report.objects.extend((0..1000).map(|number| object(number, Outcome::Failed, Some(text.clone()))));
        run.report.findings = vec![Finding::warning(&text); 1000];
        let (name, message, verdict) = ("test".to_owned(), text.clone(), Verdict::Failed);
        let cases = vec![CheckCase { name, object: None, file: None, line: None, verdict, message }; 100];
        run.report.checks = vec![CheckReport { gate: "atc", verdict, message: text.clone(), cases }; 2];
        run.halt = Some(Problem::new(Reason::ActivationFailed, text.repeat(100)).into());

        let Settled { status, archive } = settle(&CheckinStatus::default(), CheckinStatus::default(), 1, run);
        assert!(serde_json::to_vec(&status).unwrap().len() < 256 << 10);
        let outcomes = status.outcomes;
        assert_eq!(tally(&outcomes.summary), "1000 failed, 39000 unchanged");
        assert_eq!(outcomes.objects[0].outcome, Outcome::Failed);
        assert_eq!(outcomes.objects.len() as i64 + outcomes.omitted_objects, 40_000);
        assert_eq!(outcomes.report_digest, Some(digest(&archive.unwrap())));
    }
}

#[test]
fn revisions_are_abbreviated() {
    let revisions = ["a@b@sha1:0123456789", "sha256:0123456789", "v1", "ééééééé"];
    assert_eq!(revisions.map(abbreviate), ["a@b@0123456", "0123456", "v1", "ééééééé"]);
}
