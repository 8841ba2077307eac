//! The commands that talk to Kubernetes.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::{api, controller};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Run the Kubernetes operator
    Operator {
        #[command(flatten)]
        settings: controller::Settings,
    },
    /// Print the custom resource definitions
    Crds {
        /// Write one file for each kind into this folder instead
        #[arg(long, value_name = "DIR")]
        output_dir: Option<PathBuf>,
    },
}

pub(crate) async fn run(command: Command) -> ExitCode {
    let result = match command {
        Command::Operator { .. } => Err("the operator is not built yet".to_owned()),
        Command::Crds { output_dir } => crds(output_dir),
    };
    result.unwrap_or_else(|message| {
        eprintln!("error: {message}");
        ExitCode::from(3)
    })
}

fn crds(folder: Option<PathBuf>) -> Result<ExitCode, String> {
    for (file, yaml) in api::crds().map_err(|error| error.to_string())? {
        match &folder {
            Some(folder) => std::fs::create_dir_all(folder)
                .and_then(|()| std::fs::write(folder.join(file), yaml))
                .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?,
            None => drop(std::io::stdout().write_all(yaml.as_bytes())),
        }
    }
    Ok(ExitCode::SUCCESS)
}
