//! `doctor`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;

use super::host::{self, Host};
use super::stop::Stop;
use super::store::{LaneFolder, Store};
use super::{Usage, connection, files, render, reports, run, terminal, values};
use crate::checkin::{Problem, Reason};
use crate::doctor::{self, Diagnosis, Hosts, Recorder, ScratchId, Status};
use crate::model::{package_name, request_number};
use crate::sap::System;

#[derive(Args)]
#[group(id = "doctor")]
pub(super) struct Flags {
    /// Also check what a checkin to this package needs
    #[arg(short, long, value_parser = package_name)]
    package: Option<String>,
    /// Also check that this transport request can take changes
    #[arg(short, long, value_name = "REQUEST", value_parser = request_number)]
    transport: Option<String>,
    /// Create, update and delete one object of each type in a local scratch package, and probe our assumptions
    #[arg(long)]
    write_test: bool,
    /// Four letters or digits for the names of the scratch package and its objects [default: random]
    #[arg(long, value_name = "ID", requires = "write_test")]
    scratch_id: Option<ScratchId>,
    /// A local package to put the scratch package in [default: ZLOCAL in the cloud, otherwise none]
    #[arg(long, value_name = "PACKAGE", value_parser = package_name, requires = "write_test")]
    parent_package: Option<String>,
    /// Save the exchanges with SAP, without credentials, cookies, tokens, hosts and user names
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Print one JSON document, whatever the outcome
    #[arg(long)]
    json: bool,
    /// Stop and clean up after this long, such as 10m
    #[arg(long, value_name = "DURATION", value_parser = values::timeout)]
    timeout: Option<Duration>,
    #[command(flatten, next_help_heading = "Connection")]
    connection: connection::Flags,
}

pub(super) async fn run(flags: &Flags) -> Result<ExitCode, Usage> {
    let connection = flags.connection.resolve()?;
    let system = System::new(&connection).map_err(Usage)?;
    if let Some(path) = &flags.record {
        reports::probe("--record", path)?;
    }
    let recording = flags.record.as_ref().map(|path| (path, Recorder::attach(&system, &connection)));
    let options = doctor::Options {
        package: flags.package.clone(),
        transport: flags.transport.clone(),
        scratch_id: flags.scratch_id.clone().unwrap_or_else(ScratchId::random),
        scratch_parent: flags.parent_package.clone(),
    };

    let mut diagnosis = diagnose(flags, &system, &LaneFolder::of(system.url(), &connection), &options).await?;
    if let Some((path, recorder)) = recording {
        match fs::write(path, recorder.finish(&replay_arguments(flags, &options, &system))) {
            Ok(()) => terminal::note(format_args!("Recorded in {}. Read it before you share it.", path.display())),
            Err(error) => {
                let problem = Problem::new(Reason::StorageFailed, files::unwritable("--record", path, &error).0);
                diagnosis.fail("record", problem, "Check the disk and the folder");
            }
        }
    }
    render::diagnosis::print(&diagnosis, flags.json);
    Ok(run::exit_status(diagnosis.problem.as_ref(), diagnosis.wrote))
}

async fn diagnose(
    flags: &Flags,
    system: &Arc<System>,
    lanes: &LaneFolder,
    options: &doctor::Options,
) -> Result<Diagnosis, Usage> {
    const NAME: &str = "writeTest";
    let stores = if flags.write_test { Some((Store::in_folder(lanes)?, Store::of_write_test(lanes)?)) } else { None };
    let (mut diagnosis, bar) = (Diagnosis::default(), host::progress_bar());
    let stop = &Stop::watch(flags.timeout, &bar, flags.json);

    let patient = doctor::examine(system, options, &stop.requested, &mut diagnosis).await;
    if let Some(why) = stop.reason() {
        let problem = Problem::new(Reason::Interrupted, format!("the checks are incomplete: {why}"));
        diagnosis.fail("doctor", problem, "Run it again");
    }
    let is_healthy = diagnosis.checks.iter().all(|check| check.status != Status::Failed);
    match (stores, patient.filter(|_| is_healthy)) {
        (None, _) => {}
        (Some(_), None) => diagnosis.skip(NAME, "not run, as a check failed"),
        (Some((_, None)), _) => {
            let problem = Problem::new(Reason::StorageFailed, "another write test of this user is running");
            diagnosis.fail(NAME, problem, "Wait until it has ended");
        }
        (Some((colleague, Some(test))), Some(patient)) => {
            let [colleague, test] = [colleague, test].map(|store| Host { store, stop, bar: &bar });
            match run::free_leftovers(system, lanes, &colleague).await {
                Ok(_) => {
                    doctor::write_test(&patient, &Hosts { test: &test, colleague: &colleague }, &mut diagnosis).await
                }
                Err(problem) => diagnosis.fail(NAME, problem, "Remove the cause and run the test again"),
            }
        }
    }
    system.log_off().await;
    bar.finish_and_clear();
    Ok(diagnosis)
}

/// The flags that decide which requests are sent.
fn replay_arguments(flags: &Flags, options: &doctor::Options, system: &System) -> Vec<String> {
    let values = [
        ("--sessions", Some(system.max_sessions().to_string())),
        ("--package", flags.package.clone()),
        ("--transport", flags.transport.clone()),
        ("--scratch-id", flags.write_test.then(|| options.scratch_id.as_str().to_owned())),
        ("--parent-package", flags.parent_package.clone()),
    ];
    let values = values.into_iter().filter_map(|(flag, value)| Some(format!("{flag}={}", value?)));
    flags.write_test.then(|| "--write-test".to_owned()).into_iter().chain(values).collect()
}
