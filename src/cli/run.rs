//! `inspect`, `plan` and `apply`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::checkout::Checkout;
use super::host::{self, Host};
use super::invocation::Invocation;
use super::render::{self, Mode, View};
use super::reports::Reports;
use super::stop::Stop;
use super::store::{LaneFolder, Store};
use super::{Usage, flags, terminal};
use crate::checkin::{self, Options, Problem, Reason, Report};
use crate::model::text::count;
use crate::model::{Finding, Repository, Strategy};
use crate::sap::System;
use crate::{format, source};

pub(super) fn inspect(flags: &flags::Inspect) -> Result<ExitCode, Usage> {
    let (started, options) = (Instant::now(), flags.source.options()?);
    let report = match read(&flags.source.dir, &flags.source.format_options()?) {
        Ok(repository) => checkin::inspect(repository, &options),
        Err(findings) => unreadable(findings),
    };
    let view = View { mode: Mode::Inspect, report, approve_command: None, elapsed: started.elapsed() };
    Ok(conclude(&view, flags.json))
}

pub(super) async fn against_sap(mode: Mode, flags: &flags::Run, invocation: &Invocation) -> Result<ExitCode, Usage> {
    let started = Instant::now();
    let mut options = flags.options()?;
    options.dry_run = mode == Mode::Plan;
    let output = &flags.output;
    options.diffs = (options.dry_run && !output.json) || output.markdown.is_some() || output.html.is_some();
    let mut own_files: Vec<_> = flags.state.iter().flat_map(|state| Store::files_of(state)).collect();
    let reports = Reports::prepare(output, &mut own_files)?;
    let connection = flags.connection.resolve()?;
    let system = System::new(&connection).map_err(Usage)?;

    let report = match read(&flags.source.dir, &flags.source.format_options()?) {
        Ok(repository) => {
            consult_git(flags, &own_files, &mut options)?;
            let lanes = LaneFolder::of(system.url(), &connection);
            run(flags, &system, &lanes, repository, &options).await?
        }
        Err(findings) => unreadable(findings),
    };
    let waits = match &report.problem {
        Some(problem) => problem.reason == Reason::AwaitingApproval,
        None => options.dry_run && !report.approval_reasons.is_empty() && options.approved_plan != report.plan_id,
    };
    let approve_command = report.plan_id.as_ref().filter(|_| waits).map(|id| invocation.approving(id));
    let mut view = View { mode, report, approve_command, elapsed: started.elapsed() };
    match (reports.write(&view), &mut view.report.problem) {
        (Ok(()), _) => {}
        (Err(message), Some(_)) => terminal::error(message),
        (Err(message), none) => {
            *none = Some(Problem::new(Reason::StorageFailed, format!("the run succeeded, but {message}")))
        }
    }
    Ok(conclude(&view, output.json))
}

fn read(dir: &Path, options: &format::Options) -> Result<Repository, Vec<Finding>> {
    let tree = source::folder::read(dir).map_err(|error| vec![Finding::error(error.to_string())])?;
    format::read(tree, options)
}

fn unreadable(findings: Vec<Finding>) -> Report {
    let message = match findings.iter().filter(|finding| finding.is_error()).collect::<Vec<_>>()[..] {
        [only] => only.to_string(),
        ref errors => format!("the repository has {}", count(errors.len(), "error")),
    };
    Report { findings, ..stopped(Problem::new(Reason::InvalidRepository, message)) }
}

fn stopped(problem: Problem) -> Report {
    Report { problem: Some(problem), ..Report::default() }
}

/// Starts git only for the runs that need it.
fn consult_git(flags: &flags::Run, own_files: &[PathBuf], options: &mut Options) -> Result<(), Usage> {
    let dir = &flags.source.dir;
    if flags.gcts.strategy == Strategy::Gcts {
        let checkout = Checkout::open(dir)
            .map_err(|error| Usage(format!("--strategy gcts needs {} to be a git checkout: {error}", dir.display())))?;
        options.gcts = Some(checkout.gcts(&flags.gcts, own_files)?);
        options.revision.get_or_insert_with(|| checkout.revision());
    } else if flags.target.create_transport && options.revision.is_none() {
        options.revision = Checkout::open(dir).ok().map(|checkout| checkout.revision());
    }
    Ok(())
}

async fn run(
    flags: &flags::Run,
    system: &Arc<System>,
    lanes: &LaneFolder,
    repository: Repository,
    options: &Options,
) -> Result<Report, Usage> {
    let frees_lanes = flags.unlock || !options.dry_run;
    let store = match &flags.state {
        Some(state) if frees_lanes => match Store::beside(state)? {
            Some(store) => store,
            None => {
                let message = format!("another run is using {}; wait until it has ended", state.display());
                return Ok(stopped(Problem::new(Reason::StorageFailed, message)));
            }
        },
        Some(state) => Store::read_only(state)?,
        None if options.dry_run => Store::default(),
        None => Store::in_folder(lanes)?,
    };
    let bar = host::progress_bar();
    let host = Host { store, stop: &Stop::watch(flags.timeout, &bar, flags.output.json), bar: &bar };
    let answered = Arc::new(AtomicBool::new(false));
    let seen = answered.clone();
    system.observe(Box::new(move |_, result, _| _ = seen.fetch_or(result.is_ok(), Ordering::SeqCst)));

    let work = async {
        let ended = if frees_lanes { free_leftovers(system, lanes, &host).await? } else { 0 };
        if flags.unlock || ended > 0 {
            bar.suspend(|| terminal::note(format_args!("Ended {} of earlier runs.", count(ended, "leftover session"))));
        }
        Ok(checkin::apply(system, repository, options, &host).await)
    };
    // A plan holds nothing, and neither does a run that SAP has not answered yet. No other run may be dropped.
    let can_drop = || options.dry_run || !answered.load(Ordering::SeqCst);
    let report = host.stop.or_abandon(work, can_drop).await.flatten().unwrap_or_else(stopped);
    system.log_off().await;
    bar.finish_and_clear();
    Ok(report)
}

/// Ends the lanes of dead runs: those in this run's own slot, and those in the user's folder. Returns how many.
pub(super) async fn free_leftovers(
    system: &Arc<System>,
    lanes: &LaneFolder,
    host: &Host<'_>,
) -> Result<usize, Problem> {
    let mut ended = checkin::recover(system, host).await?;
    for store in lanes.abandoned() {
        ended += checkin::recover(system, &Host { store, stop: host.stop, bar: host.bar }).await?;
    }
    Ok(ended)
}

fn conclude(view: &View, json: bool) -> ExitCode {
    if json {
        render::json::print(view);
    } else {
        render::human::print(view);
    }
    render::human::print_problem(view);
    exit_status(view.report.problem.as_ref(), view.report.wrote)
}

pub(super) fn exit_status(problem: Option<&Problem>, wrote: bool) -> ExitCode {
    ExitCode::from(match problem {
        None => 0,
        Some(_) if wrote => 1,
        Some(problem) if problem.reason == Reason::InvalidRepository => Usage::STATUS,
        Some(_) => 3,
    })
}
