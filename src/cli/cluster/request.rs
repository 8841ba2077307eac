//! `reconcile` and `approve`: ask the operator for a run, and wait for its result.

use std::process::ExitCode;
use std::time::Duration;

use kube::ResourceExt;
use serde_json::{Value, json};

use super::access::{Checkin, Target};
use super::view::{self, Filter};
use super::{FAILED, Failure, STOPPED};
use crate::api::{APPROVED_PLAN, READY, REQUESTED_AT};
use crate::cli::terminal::{self, BOLD, Screen};
use crate::cli::{render, values};
use crate::model::Outcome;

/// After this long with no answer, a person wonders whether anybody is listening.
const PATIENCE: Duration = Duration::from_secs(15);

#[derive(Debug, clap::Args)]
pub(crate) struct Waiting {
    /// How long to wait for the result. The run itself goes on
    #[arg(long, value_name = "DURATION", default_value = "35m", value_parser = values::timeout)]
    timeout: Duration,
    /// Return once the request is made
    #[arg(long)]
    no_wait: bool,
    /// Print a JSON document instead of text
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Reconcile {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    pub waiting: Waiting,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Approve {
    #[command(flatten)]
    target: Target,
    /// Approve without asking, if this is the pending plan
    #[arg(long, value_name = "PLAN_ID", value_parser = values::plan_id)]
    plan: Option<String>,
    /// Approve the plan that is shown without asking
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    pub waiting: Waiting,
}

pub(super) async fn reconcile(flags: &Reconcile) -> Result<ExitCode, Failure> {
    let checkin = flags.target.open().await?;
    refuse_suspended(&checkin)?;
    request(checkin, json!({}), &flags.waiting).await
}

pub(super) async fn approve(flags: &Approve) -> Result<ExitCode, Failure> {
    let checkin = flags.target.open().await?;
    refuse_suspended(&checkin)?;
    let key = &checkin.key;
    let Some(plan) = checkin.status.pending_plan.clone() else {
        return Err(Failure::stopped(format!("{key} has no pending plan")));
    };
    if let Some(named) = flags.plan.as_ref().filter(|named| **named != plan) {
        return Err(Failure::stopped(format!(
            "the pending plan of {key} is {plan}, not {named}. Nothing was approved"
        )));
    }
    let Some(archive) = checkin.archive().await?.filter(|archive| archive.plan_id.as_ref() == Some(&plan)) else {
        return Err(Failure::stopped(format!(
            "plan {plan} cannot be shown, as it has just been replaced or its report is gone. Run `reconcile {}` and try again",
            key.name
        )));
    };
    // With --json, standard output is kept for the one document.
    let mut screen = if flags.waiting.json { Screen::stderr() } else { Screen::stdout() };
    view::describe(&mut screen, &checkin, archive, &Filter { diffs: true, ..Filter::changes() });
    screen.show();
    if !flags.yes && flags.plan.is_none() && !is_confirmed(&plan).await {
        return Err(Failure::stopped(format!(
            "nothing was approved. To approve without a question, add --plan {plan}"
        )));
    }
    request(checkin, json!({APPROVED_PLAN: plan}), &flags.waiting).await
}

fn refuse_suspended(checkin: &Checkin) -> Result<(), Failure> {
    match checkin.is_suspended() && !checkin.is_being_deleted() {
        true => Err(Failure::stopped(format!("{} is suspended. Set spec.suspend to false first", checkin.key))),
        false => Ok(()),
    }
}

async fn is_confirmed(plan: &str) -> bool {
    Screen::stderr().put(BOLD, format_args!("Approve plan {plan}? [y/N] ")).show();
    let answer = tokio::task::spawn_blocking(|| std::io::stdin().lines().next()).await;
    matches!(answer, Ok(Some(Ok(line))) if ["y", "yes"].contains(&line.trim().to_ascii_lowercase().as_str()))
}

async fn request(mut checkin: Checkin, mut annotations: Value, waiting: &Waiting) -> Result<ExitCode, Failure> {
    annotations[REQUESTED_AT] = jiff::Timestamp::now().to_string().into();
    let change = json!({"uid": checkin.object.uid(), "annotations": annotations});
    checkin.cluster.patch_metadata(&checkin.key, change).await.map_err(Failure::stopped)?;
    let key = checkin.key.clone();
    terminal::note(format_args!("Requested a run of {key}."));
    if waiting.no_wait {
        if waiting.json {
            render::json::print_document(&json!({"name": key.name, "namespace": key.namespace, "requested": true}));
        }
        return Ok(ExitCode::SUCCESS);
    }

    let before = checkin.status.history.clone();
    let late = || Failure::stopped(format!("{key} has no result yet. The request stands; `status --watch` follows it"));
    if !tokio::time::timeout(waiting.timeout, await_result(&mut checkin)).await.map_err(|_| late())?? {
        if !checkin.is_being_deleted() {
            return Err(Failure::stopped(format!("{key} was deleted before it ran")));
        }
        terminal::note(format_args!("{key} is deleted."));
        if waiting.json {
            render::json::print_document(&json!({"name": key.name, "namespace": key.namespace, "deleted": true}));
        }
        return Ok(ExitCode::SUCCESS);
    }
    view::print(&checkin, view::whole_report(&checkin).await, &Filter::changes(), waiting.json);
    let status = &checkin.status;
    let is_write = |outcome: &Outcome| {
        matches!(outcome, Outcome::Failed | Outcome::Restored | Outcome::Created | Outcome::Updated | Outcome::Deleted)
    };
    let wrote = status.history != before && status.history.first().is_some_and(|run| run.summary.keys().any(is_write));
    Ok(ExitCode::from(match status.health.is(READY) {
        true => 0,
        false if wrote => FAILED,
        false => STOPPED,
    }))
}

/// False when the checkin has gone. A later request of somebody else's answers ours too.
async fn await_result(checkin: &mut Checkin) -> Result<bool, Failure> {
    let mut changes = checkin.changes();
    let mut activity = None;
    loop {
        let exists = match tokio::time::timeout(PATIENCE, checkin.follow(&mut changes)).await {
            Ok(exists) => exists?,
            Err(_) if activity.is_none() => {
                terminal::note("Still waiting. If this lasts, check that an operator is running and watches it.");
                activity = Some(String::new());
                continue;
            }
            Err(_) => continue,
        };
        let health = &checkin.status.health;
        if !exists || health.last_handled_reconcile_at.as_ref() == checkin.object.annotations().get(REQUESTED_AT) {
            return Ok(exists);
        }
        refuse_suspended(checkin)?;
        if let Some(ready) = health.condition(READY).filter(|ready| ready.status == "Unknown")
            && activity.replace(ready.message.clone()).as_ref() != Some(&ready.message)
        {
            terminal::note(&ready.message);
        }
    }
}
