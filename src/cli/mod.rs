//! Commands and rendering.

mod checkout;
mod cluster;
mod completions;
mod connection;
mod doctor;
mod files;
mod flags;
mod host;
mod invocation;
mod render;
mod reports;
mod run;
mod stop;
mod store;
mod terminal;
mod values;

use std::num::NonZero;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use invocation::Invocation;
use render::Mode;

/// They mostly wait, as long computations run elsewhere, and each one costs memory.
const MAX_WORKER_THREADS: usize = 4;

const EXIT_STATUS: &str = "\
Exit status:
  0  done
  1  failed after a write
  2  bad usage or a bad repository
  3  stopped with nothing written";

/// Gets ABAP code from git into an SAP system, from the command line or as a Kubernetes operator.
#[derive(Parser)]
#[command(version, after_help = EXIT_STATUS, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List a repository's objects, their order and what cannot be written. Needs no SAP system
    Inspect(flags::Inspect),
    /// Show what an apply would change. Takes no lock and writes nothing
    #[command(after_help = connection::help())]
    Plan(flags::Run),
    /// Make an SAP system equal to a repository
    #[command(visible_alias = "checkin", after_help = connection::help())]
    Apply(flags::Run),
    /// Check that a system can take checkins, and say what to do where it cannot
    #[command(after_help = connection::help())]
    Doctor(doctor::Flags),
    #[command(flatten)]
    Cluster(cluster::Command),
    /// Print a completion script for a shell
    Completions(completions::Flags),
}

/// What is wrong with the flags, the environment or a path that they name. SAP has not been touched.
struct Usage(String);

impl Usage {
    const STATUS: u8 = 2;
    const REASON: &str = "InvalidUsage";
}

/// Runs the command line on the arguments of this process.
#[must_use]
pub fn main() -> ExitCode {
    let invocation = Invocation::of_this_process();
    let definition = Cli::command().name(invocation.program()).bin_name(invocation.command_name());
    if invocation.is_completion_request() {
        return completions::answer_kubectl(definition, &invocation.words());
    }
    let parsed = definition.clone().try_get_matches_from(invocation.arguments());
    let result = match parsed.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => dispatch(cli.command, definition, &invocation),
        Err(error) => return refuse(&error, &invocation),
    };
    result.unwrap_or_else(|Usage(message)| {
        if invocation.wants_json() {
            render::json::print_problem(Usage::REASON, &message);
        }
        terminal::error(&message);
        ExitCode::from(Usage::STATUS)
    })
}

fn dispatch(command: Command, definition: clap::Command, invocation: &Invocation) -> Result<ExitCode, Usage> {
    match command {
        Command::Inspect(flags) => run::inspect(&flags),
        Command::Plan(flags) => block_on(run::against_sap(Mode::Plan, &flags, invocation))?,
        Command::Apply(flags) => {
            let mode = if flags.dry_run { Mode::Plan } else { Mode::Apply };
            block_on(run::against_sap(mode, &flags, invocation))?
        }
        Command::Doctor(flags) => block_on(doctor::run(&flags))?,
        Command::Cluster(command) => block_on(cluster::run(command)),
        Command::Completions(flags) => Ok(completions::print_script(&flags, definition)),
    }
}

fn block_on<T>(work: impl Future<Output = T>) -> Result<T, Usage> {
    let threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(MAX_WORKER_THREADS);
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(threads).enable_all().build();
    let runtime = runtime.map_err(|error| Usage(format!("cannot start threads: {error}")))?;
    let result = runtime.block_on(work);
    // A name lookup that hangs must not keep the process alive.
    runtime.shutdown_background();
    Ok(result)
}

/// Prints what clap has to say, which is not an error for `--help` and `--version`.
fn refuse(error: &clap::Error, invocation: &Invocation) -> ExitCode {
    let _ = error.print();
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    if invocation.wants_json() {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        render::json::print_problem(Usage::REASON, &cause.split_whitespace().collect::<Vec<_>>().join(" "));
    }
    ExitCode::from(Usage::STATUS)
}
