//! `status`.

use std::process::ExitCode;

use super::Failure;
use super::access::Target;
use super::view::{self, Filter};
use crate::model::{Outcome, Selection};

#[derive(Debug, clap::Args)]
pub(crate) struct Flags {
    #[command(flatten)]
    target: Target,
    /// List only the objects with these outcomes, such as failed,blocked
    #[arg(long, value_name = "OUTCOME", value_delimiter = ',', value_parser = outcome)]
    outcome: Vec<Outcome>,
    /// List only the objects that match these patterns over TYPE/NAME, such as CLAS or */ZCART*
    #[arg(long, value_name = "PATTERN", value_delimiter = ',', visible_alias = "types", alias = "type")]
    include: Vec<String>,
    /// Show the diff of a pending plan
    #[arg(long)]
    diff: bool,
    /// Show the status again whenever it changes, until the checkin is deleted
    #[arg(short, long)]
    watch: bool,
    /// Print a JSON document instead of text
    #[arg(long)]
    pub json: bool,
}

fn outcome(typed: &str) -> Result<Outcome, String> {
    serde_json::from_value(typed.trim().to_ascii_lowercase().into()).map_err(|error| error.to_string())
}

pub(super) async fn show(flags: &Flags) -> Result<ExitCode, Failure> {
    let selection = Selection::new(&flags.include, &[]).map_err(Failure::usage)?;
    let filter = Filter { outcomes: flags.outcome.clone(), selection, diffs: flags.diff };
    let mut checkin = flags.target.open().await?;
    let mut changes = flags.watch.then(|| checkin.changes());
    loop {
        view::print(&checkin, view::whole_report(&checkin).await, &filter, flags.json);
        let Some(changes) = &mut changes else { return Ok(ExitCode::SUCCESS) };
        let shown = checkin.status.clone();
        while checkin.status == shown {
            if !checkin.follow(changes).await? {
                crate::cli::terminal::note(format_args!("{} was deleted.", checkin.key));
                return Ok(ExitCode::SUCCESS);
            }
        }
    }
}
