//! The commands that talk to Kubernetes.

mod access;
mod request;
mod status;
mod view;

use std::path::PathBuf;
use std::process::ExitCode;

use self::access::Kubeconfig;
use super::{Usage, render, terminal};
use crate::{api, controller};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Run the Kubernetes operator
    Operator {
        #[command(flatten)]
        settings: controller::Settings,
        #[command(flatten)]
        kubeconfig: Kubeconfig,
    },
    /// Print the custom resource definitions
    Crds {
        /// Write one file for each kind into this folder instead
        #[arg(long, value_name = "DIR")]
        output_dir: Option<PathBuf>,
    },
    /// Show an AbapCheckin's state and the outcome of every object
    Status(status::Flags),
    /// Show the plan that an AbapCheckin waits with, approve it, and wait for the result
    Approve(request::Approve),
    /// Have the operator run an AbapCheckin now, comparing everything, and wait for the result
    Reconcile(request::Reconcile),
}

/// A command's end in an error.
struct Failure {
    status: u8,
    message: String,
}

const FAILED: u8 = 1;
const STOPPED: u8 = 3;

impl Failure {
    fn usage(message: impl Into<String>) -> Self {
        Self { status: Usage::STATUS, message: message.into() }
    }

    fn stopped(message: impl ToString) -> Self {
        Self { status: STOPPED, message: message.to_string() }
    }
}

pub(crate) async fn run(command: Command) -> ExitCode {
    let (json, result) = match command {
        Command::Operator { settings, kubeconfig } => (false, operator(settings, &kubeconfig).await),
        Command::Crds { output_dir } => (false, crds(output_dir)),
        Command::Status(flags) => (flags.json, status::show(&flags).await),
        Command::Approve(flags) => (flags.waiting.json, request::approve(&flags).await),
        Command::Reconcile(flags) => (flags.waiting.json, request::reconcile(&flags).await),
    };
    result.unwrap_or_else(|Failure { status, message }| {
        if json {
            let reason = if status == Usage::STATUS { "InvalidUsage" } else { "Stopped" };
            render::json::print_document(&serde_json::json!({"problem": {"reason": reason, "message": message}}));
        }
        terminal::error(message);
        ExitCode::from(status)
    })
}

async fn operator(settings: controller::Settings, kubeconfig: &Kubeconfig) -> Result<ExitCode, Failure> {
    settings.check().map_err(Failure::usage)?;
    let stop = termination().map_err(|error| Failure::stopped(format!("cannot listen for signals: {error}")))?;
    let ended = Box::pin(controller::run(kubeconfig.connect().await?, settings, stop)).await;
    // The operator has logged why.
    Ok(ExitCode::from(if ended { 0 } else { FAILED }))
}

/// Resolves at SIGTERM or Ctrl-C. From the moment of this call, neither ends the process.
#[cfg(unix)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await.unwrap_or_default() })
}

fn crds(folder: Option<PathBuf>) -> Result<ExitCode, Failure> {
    for (file, yaml) in api::crds().map_err(Failure::stopped)? {
        match &folder {
            Some(folder) => std::fs::create_dir_all(folder)
                .and_then(|()| std::fs::write(folder.join(file), yaml))
                .map_err(|error| Failure::usage(format!("cannot write to {}: {error}", folder.display())))?,
            None => terminal::print(yaml.as_bytes()),
        }
    }
    Ok(ExitCode::SUCCESS)
}
