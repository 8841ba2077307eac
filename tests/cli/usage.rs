//! Flags, the environment and the program's names.

use std::net::TcpListener;
use std::os::unix::fs::symlink;

use crate::support::program::{BINARY, Program};
use crate::support::repo::Repo;

/// A port that never answers, and tells whether anybody called.
struct Untouched(TcpListener);

impl Untouched {
    fn new() -> Self {
        Self(TcpListener::bind("127.0.0.1:0").unwrap())
    }

    fn program(&self) -> Program {
        Program::at(format!("http://{}", self.0.local_addr().unwrap()))
    }

    #[track_caller]
    fn confirm(&self) {
        self.0.set_nonblocking(true).unwrap();
        assert!(self.0.accept().is_err(), "SAP was called");
    }
}

#[test]
fn bad_flags_are_named_in_one_document_before_sap_is_called() {
    let (sap, repo) = (Untouched::new(), Repo::new());
    repo.class("ZCL_CART", "RETURN.");
    let program = sap.program();
    for (flags, cause) in [
        (&["--no-such-flag"][..], "--no-such-flag"),
        (&["--on-drift", "ignore"], "report, overwrite"),
        (&["--sessions", "0"], "from 1 to 64"),
        (&["--timeout", "soon"], "90s"),
        (&["--timeout", "0"], "no limit"),
        (&["-t", "42"], "DEVK900042"),
        (&["-p", "Z SHOP"], "not a package name"),
        (&["--client", "1000"], "three digits"),
        (&["--types", "CLASS"], "four characters"),
        (&["--types", " , "], "names no type"),
        (&["--exclude", "ZCL_TEST_*"], "TYPE/NAME"),
        (&["--prune"], "--state"),
        (&["--release-transport"], "--transport"),
        (&["--gcts-create", "1GT"], "--strategy gcts"),
        (&["--atc-variant", "DEFAULT"], "--atc"),
        (&["--no-activate", "--unit-tests"], "cannot be used with"),
        (&["-t", "DEVK900042", "--create-transport"], "cannot be used with"),
        (&["--password-file", "missing"], "cannot read missing"),
        (&["--proxy-user", "DEVELOPER"], "--proxy"),
    ] {
        let ended = program.apply(&repo, flags).fails(2, "InvalidUsage");
        assert!(ended.json()["problem"]["message"].as_str().unwrap().contains(cause), "{ended}");
    }
    sap.confirm();
}

#[test]
fn an_empty_variable_counts_as_missing() {
    let (sap, repo) = (Untouched::new(), Repo::new());
    for variable in ["SAP_URL", "SAP_USER", "SAP_PASSWORD"] {
        sap.program().with(variable, "").plan(&repo, &[]).fails(2, "InvalidUsage").says(variable);
    }
    sap.confirm();
}

#[test]
fn a_password_is_no_argument_and_is_never_shown() {
    let program = Program::at("http://127.0.0.1").with("SAP_PASSWORD", "hunter2").with("SAP_PROXY", "a:hunter2@b");
    let refused = program.apply(&Repo::new(), &["--password=hunter2"]).fails(2, "InvalidUsage");
    let help = program.run(&["apply", "--help"]).exits(0).says("SAP_PASSWORD");
    assert!(!format!("{refused}{help}").contains("hunter2"));
}

#[test]
fn a_folder_that_cannot_be_read_is_a_bad_repository() {
    let sap = Untouched::new();
    for command in ["inspect", "plan", "apply", "checkin"] {
        let ended = sap.program().run(&[command, "nowhere", "-p", "ZSHOP", "--json"]).fails(2, "InvalidRepository");
        assert!(ended.json()["findings"][0]["message"].as_str().unwrap().contains("nowhere"), "{ended}");
    }
    sap.confirm();
}

#[test]
fn it_works_as_a_kubectl_plugin() {
    let program = Program::offline();
    let called = |name: &str, arguments: &[&str]| {
        let _ = symlink(BINARY, program.path(name));
        program.start(program.command(program.path(name)).args(arguments)).wait().exits(0).stdout
    };
    assert!(called("kubectl-abap", &["plan", "--help"]).contains("Usage: kubectl abap plan"));
    let completed = |words: &[&str]| called("kubectl_complete-abap", words);
    assert_eq!(completed(&["pl"]), "plan\n:4\n");
    assert_eq!(completed(&["apply", ".", "--on-d"]), "--on-drift\n:4\n");
    assert_eq!(completed(&["apply", "--on-drift", ""]), "report\noverwrite\n:4\n");
    assert_eq!(completed(&["apply", "--state", ""]), ":0\n");
}

#[test]
fn every_shell_gets_completions() {
    for shell in ["bash", "ZSH", "fish", "elvish", "powershell"] {
        Program::offline().run(&["completions", shell]).exits(0).says("on-drift");
    }
}
