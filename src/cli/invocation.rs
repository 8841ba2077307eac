//! How this process was called: under which name, and with which words.

use std::ffi::OsString;
use std::path::Path;

const PLUGIN: &str = "kubectl-abap";
/// kubectl looks for a program of this name to complete a plugin's arguments.
const PLUGIN_COMPLETER: &str = "kubectl_complete-abap";

pub(super) struct Invocation {
    arguments: Vec<OsString>,
}

impl Invocation {
    pub fn of_this_process() -> Self {
        Self { arguments: std::env::args_os().collect() }
    }

    pub fn arguments(&self) -> &[OsString] {
        &self.arguments
    }

    /// The arguments after the program's name.
    pub fn words(&self) -> Vec<String> {
        self.arguments.iter().skip(1).map(|word| word.to_string_lossy().into_owned()).collect()
    }

    fn is_called(&self, name: &str) -> bool {
        self.arguments.first().and_then(|path| Path::new(path).file_stem()).is_some_and(|stem| stem == name)
    }

    pub fn is_completion_request(&self) -> bool {
        self.is_called(PLUGIN_COMPLETER)
    }

    /// The name of the executable.
    pub fn program(&self) -> &'static str {
        if self.is_called(PLUGIN) { PLUGIN } else { "abap-checkin" }
    }

    /// What a person types to run it.
    pub fn command_name(&self) -> &'static str {
        if self.is_called(PLUGIN) { "kubectl abap" } else { self.program() }
    }

    /// Known even when the arguments do not parse.
    pub fn wants_json(&self) -> bool {
        self.arguments.iter().skip(1).take_while(|word| *word != "--").any(|word| word == "--json")
    }

    /// This `plan` or `apply` as the shell command that applies the plan with that id.
    pub fn approving(&self, plan_id: &str) -> String {
        let mut kept = vec!["apply".to_owned()];
        let mut words = self.words().into_iter().skip(1);
        let mut operands = Vec::new();
        while let Some(word) = words.next() {
            match word.as_str() {
                "--" => operands = std::iter::once(word).chain(words.by_ref()).collect(),
                "--approve" => drop(words.next()),
                "--dry-run" => {}
                _ if word.starts_with("--approve=") => {}
                _ => kept.push(word),
            }
        }
        kept.extend(["--approve".to_owned(), plan_id.to_owned()]);
        let quoted: Vec<_> = kept.iter().chain(&operands).map(|word| quote(word)).collect();
        format!("{} {}", self.command_name(), quoted.join(" "))
    }
}

fn quote(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-./:=,@+".contains(c)) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn approving(arguments: &[&str]) -> String {
        Invocation { arguments: arguments.iter().map(OsString::from).collect() }.approving("new")
    }

    #[test]
    fn the_command_to_approve_is_the_one_typed_with_this_plans_id() {
        assert_eq!(
            approving(&["bin/abap-checkin", "plan", "it's here", "-p", "$SHOP", "--approve", "old", "--prune"]),
            r"abap-checkin apply 'it'\''s here' -p '$SHOP' --prune --approve new"
        );
        assert_eq!(
            approving(&["/bin/kubectl-abap", "checkin", "--dry-run", "--approve=old", "--", "--dry-run"]),
            "kubectl abap apply --approve new -- --dry-run"
        );
    }
}
