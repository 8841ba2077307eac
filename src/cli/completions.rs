//! Completion for shells, and for kubectl's plugins.

use std::process::ExitCode;

use clap::{Arg, Args, Command};
use clap_complete::Shell;

use super::terminal;
use super::values::choice;

#[derive(Args)]
pub(super) struct Flags {
    /// The shell to complete for
    #[arg(value_parser = choice::<Shell>())]
    shell: Shell,
}

pub(super) fn print_script(flags: &Flags, mut definition: Command) -> ExitCode {
    // The generator panics when a write fails, so it writes to memory.
    let (program, mut script) = (definition.get_name().to_owned(), Vec::new());
    clap_complete::generate(flags.shell, &mut definition, program, &mut script);
    terminal::print(&script);
    ExitCode::SUCCESS
}

/// kubectl passes the words after `kubectl abap`, the unfinished one last. It wants a candidate on each line, then a
/// directive: `:0` lets the shell offer files and `:4` does not.
pub(super) fn answer_kubectl(mut definition: Command, words: &[String]) -> ExitCode {
    definition.build();
    let (unfinished, before) = words.split_last().map_or(("", words), |(last, before)| (last.as_str(), before));
    let candidates = candidates(&definition, before, unfinished);
    let matching = candidates.iter().filter(|candidate| candidate.starts_with(unfinished));
    let lines: String = matching.map(|candidate| format!("{candidate}\n")).collect();
    terminal::print(format!("{lines}:{}\n", if candidates.is_empty() { 0 } else { 4 }).as_bytes());
    ExitCode::SUCCESS
}

fn candidates(definition: &Command, before: &[String], unfinished: &str) -> Vec<String> {
    let Some(command) = before.first().and_then(|name| definition.find_subcommand(name)) else {
        return definition.get_subcommands().map(|command| command.get_name().to_owned()).collect();
    };
    let values = |flag: &Arg| flag.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
    let previous = before.last().and_then(|word| word.strip_prefix("--"));
    let is_awaiting =
        |flag: &&Arg| previous.is_some() && flag.get_long() == previous && flag.get_action().takes_values();
    match command.get_arguments().find(is_awaiting) {
        Some(flag) => values(flag),
        None if unfinished.starts_with('-') => {
            command.get_arguments().filter_map(Arg::get_long).map(|name| format!("--{name}")).collect()
        }
        None => command.get_positionals().next().map(values).unwrap_or_default(),
    }
}
