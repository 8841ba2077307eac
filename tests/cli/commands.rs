//! What `inspect`, `plan` and `apply` print, and how they exit.

use std::fs;
use std::process::{Command, Stdio};

use adt_sim::{Config, Fault, Logged, Sim, When};
use serde_json::json;

use crate::support::program::{BINARY, PACKAGE, Program};
use crate::support::repo::Repo;

const CART: &str = "oo/classes/zcl_cart";

pub fn system() -> (Sim, Program) {
    let sim = Sim::start(Config::default()).unwrap();
    let program = Program::at(sim.url());
    (sim, program)
}

pub fn shop() -> Repo {
    let repo = Repo::new();
    repo.class("ZCL_CART", "DATA(total) = zif_price=>vat.").interface("ZIF_PRICE", "CONSTANTS vat TYPE i VALUE 19.");
    repo
}

#[test]
fn inspect_lists_objects_in_apply_order_with_no_system() {
    let (program, repo) = (Program::offline(), shop());
    repo.table("ZORDER", &[("NOTE", 20)]).unsupported("ZSHOP");
    let ended = program.inspect(&repo, &[]).exits(0);
    assert_eq!(ended.keys()[..2], ["DEVC/$SHOP", "TABL/ZORDER"]);
    assert_eq!(ended.json()["format"], "abapgit");
    let cart = json!({"type": "CLAS", "name": "ZCL_CART", "package": "$SHOP", "support": "full"});
    assert_eq!(ended.object("CLAS/ZCL_CART"), cart);
    assert_eq!(ended.object("TRAN/ZSHOP")["support"], "unsupported");
    let waves = ended.json()["waves"].clone();
    let dictionary = waves.as_array().unwrap().iter().find(|wave| wave["tier"] == "dictionary").unwrap();
    assert_eq!(dictionary["objects"], json!(["TABL/ZORDER"]));

    let reason = dictionary["reason"].as_str().unwrap();
    program.human("inspect", &repo, &[]).exits(0).says(reason).says("ADT cannot write transactions");
    program.inspect(&repo, &["--on-unsupported", "Block"]).fails(3, "Unsupported");
}

#[test]
fn types_narrow_what_include_selects() {
    let (program, repo) = (Program::offline(), shop());
    repo.program("ZCART", "WRITE 1.").program("ZOTHER", "WRITE 2.");
    let selected = |flags: &[&str]| {
        let mut keys = program.inspect(&repo, flags).exits(0).keys();
        keys.retain(|key| !key.starts_with("DEVC"));
        keys.sort();
        keys
    };
    assert_eq!(selected(&["--types", " clas, Intf,"]), ["CLAS/ZCL_CART", "INTF/ZIF_PRICE"]);
    assert_eq!(selected(&["--types", "prog", "--include", "*/*cart"]), ["PROG/ZCART"]);
}

#[test]
fn a_bad_repository_names_file_and_line_and_sap_is_not_called() {
    let ((sim, program), repo) = (system(), shop());
    repo.file("src/zcl_cart.clas.xml", "<abapGit>\n<<<<<<< HEAD\n");
    let finding = program.apply(&repo, &[]).fails(2, "InvalidRepository").json()["findings"][0].clone();
    assert_eq!((&finding["severity"], &finding["file"]), (&json!("error"), &json!("src/zcl_cart.clas.xml")));
    let ended = program.human("plan", &repo, &[]).exits(2);
    assert!(ended.stderr.contains(&format!("src/zcl_cart.clas.xml:{}: ", finding["line"])), "{ended}");
    assert!(sim.requests().is_empty());
}

#[test]
fn a_plan_shows_the_diff_and_an_apply_makes_it_so() {
    let ((sim, program), repo) = (system(), shop());
    let first = program.apply(&repo, &[]).exits(0).json();
    assert_eq!((&first["summary"], first.get("problem")), (&json!({"created": 3}), None));

    repo.class("ZCL_CART", "DATA(total) = 0.");
    sim.reset_log();
    let diff = "CLAS/ZCL_CART  to update\n--- SAP source\n+++ git src/zcl_cart.clas.abap\n@@ -5,6 +5,6 @@\n \n CLASS zcl_cart IMPLEMENTATION.\n   \
                METHOD run.\n-    DATA(total) = zif_price=>vat.\n+    DATA(total) = 0.\n   ENDMETHOD.\n ENDCLASS.\n";
    program.human("plan", &repo, &[]).exits(0).says(diff).says("1 change planned for DEV: 1 to update, 2 unchanged.");
    let dry = program.apply(&repo, &["--dry-run"]).exits(0);
    assert_eq!(
        (dry.outcome("CLAS/ZCL_CART"), &dry.object("CLAS/ZCL_CART")["action"]),
        ("pending".into(), &json!("update"))
    );
    assert!(!sim.requests().iter().any(|request| request.is_lock() || request.is_write()));

    program.human("checkin", &repo, &[]).exits(0).says("Applied to DEV: 1 updated, 2 unchanged.");
    assert!(sim.active(CART).unwrap().contains("DATA(total) = 0."));
    assert_eq!(sim.sessions(), []);
}

#[test]
fn pasted_values_work_in_any_case_and_secrets_come_from_files() {
    let (sim, repo) = (Sim::start(Config::default()).unwrap(), shop());
    let request = sim.seed_request("DEVELOPER", "Shop");
    sim.seed_package("ZSHOP", None).unwrap();
    let program = Program::offline().with("SAP_URL", format!(" {}/\n", sim.url())).with("SAP_PASSWORD", "outdated");
    fs::write(program.path("password"), "\u{feff}secret\r\n").unwrap();
    let number = format!(" {} ", request.to_lowercase());
    let flags = [
        ["-p", " zshop "],
        ["-t", &number],
        ["--user", "developer "],
        ["--client", " 1"],
        ["--password-file", "password"],
        ["--format", "abapGit"],
        ["--approval", "DataLoss"],
        ["--on-drift", " OVERWRITE"],
        ["--sessions", " 2 "],
        ["--timeout", "1H"],
    ];
    assert_eq!(program.apply(&repo, flags.as_flattened()).exits(0).json()["transport"], request.as_str());
    assert_eq!(sim.object(CART).unwrap().package, "ZSHOP");
}

#[test]
fn the_exit_status_tells_whether_sap_was_written_to() {
    let ((sim, program), repo) = (system(), shop());
    program.apply(&repo, &["--state", "state"]).exits(0);
    sim.edit_as("COLLEAGUE", "oo/interfaces/zif_price", "INTERFACE zif_price PUBLIC.\nENDINTERFACE.").unwrap();
    let drifted = program.apply(&repo, &["--state", "state", "--full-compare-interval", "0"]).exits(0);
    assert_eq!(drifted.outcome("INTF/ZIF_PRICE"), "drifted");

    repo.class("ZCL_CART", "DATA cart TYPE REF TO zcl_missing.").program("ZCART", "WRITE 1.");
    sim.lock_as("COLLEAGUE", CART).unwrap();
    let blocked = program.apply(&repo, &[]).fails(3, "ObjectLocked").object("CLAS/ZCL_CART");
    assert!(blocked["outcome"] == "blocked" && blocked["message"].as_str().unwrap().contains("COLLEAGUE"), "{blocked}");

    sim.unlock_as("COLLEAGUE", CART).unwrap();
    let failed = program.human("apply", &repo, &[]).exits(1).says("Failed after writing to DEV");
    let last_object = failed.stdout.lines().rfind(|line| line.starts_with("  ")).unwrap();
    assert!(last_object.starts_with("  failed     CLAS ZCL_CART"), "{failed}");
    assert!(failed.stderr.ends_with("(ActivationFailed)\n"), "{failed}");

    Program::at(sim.url()).with("SAP_PASSWORD", "wrong").apply(&repo, &[]).fails(3, "LogonRejected");
    assert_eq!(sim.failed_logons("DEVELOPER"), 1);
    sim.set_outage(true);
    program.plan(&repo, &[]).fails(3, "SystemUnreachable");
}

#[test]
fn the_printed_command_approves_the_plan_in_a_real_shell() {
    let ((sim, program), repo) = (system(), Repo::new());
    program.apply(repo.table("ZORDER", &[("NOTE", 20), ("CITY", 10)]), &[]).exits(0);
    repo.table("ZORDER", &[("NOTE", 20)]);
    let waiting = program.apply(&repo, &[]).fails(3, "AwaitingApproval").json();
    assert!(waiting["approvalReasons"][0].as_str().unwrap().contains("CITY"), "{waiting}");

    let command = |text: &str| text.lines().last().unwrap().trim().to_owned();
    let from_plan = command(&program.human("plan", &repo, &[]).exits(0).says("needs approval").stdout);
    assert_eq!(command(&program.human("apply", &repo, &[]).exits(3).stderr), from_plan);
    let script = from_plan.replacen("abap-checkin", "\"$0\"", 1);
    program.start(program.command("sh").args(["-c", &script, BINARY])).wait().exits(0);
    assert!(!sim.active("ddic/tables/zorder").unwrap().contains("city"));
}

#[test]
fn colour_is_for_terminals_and_so_is_the_progress_bar() {
    let ((sim, program), repo) = (system(), shop());
    let piped = program.human("plan", &repo, &[]).exits(0);
    assert!(!piped.stdout.contains('\x1b') && piped.stderr.is_empty(), "{piped}");
    if !cfg!(target_os = "linux") {
        return;
    }
    sim.set_latency(std::time::Duration::from_millis(60));
    let on_terminal = |no_color: &str| {
        let line = format!("'{BINARY}' plan '{}' -p '{PACKAGE}'", repo.path().display());
        let mut script = program.command("script");
        script.args(["-qec", &line, "/dev/null"]).env("TERM", "xterm").env("NO_COLOR", no_color);
        program.start(&mut script).wait().exits(0).says("Connecting").stdout
    };
    assert!(on_terminal("").contains("\x1b[32m+ENDCLASS."));
    assert!(on_terminal("1").contains("\n+ENDCLASS."));
}

#[test]
fn control_characters_from_git_and_from_sap_are_spelled_out() {
    const HOSTILE: &str = "\x1b]0;title\x07 \u{9b}2J \u{202e} \r";
    let ((sim, program), repo) = (system(), shop());
    let is_harmless = |text: &str| !text.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}', '\r']);
    repo.program("ZCART", &format!("WRITE '{HOSTILE}'.")).file(&format!("src/z{HOSTILE}.prog.abap"), "");
    for ended in [program.human("plan", &repo, &[]), program.human("inspect", &repo, &[]), program.plan(&repo, &[])] {
        assert!(is_harmless(&ended.to_string()) && ended.to_string().contains("202e"), "{ended}");
    }
    let repo = shop();
    sim.inject(When::request("PUT", "").always(), Fault::answer(400, "text/plain", &format!("{HOSTILE}no")));
    for ended in [program.human("apply", &repo, &[]), program.apply(&repo, &[])] {
        assert!(is_harmless(&ended.to_string()) && ended.to_string().contains("202e"), "{ended}");
    }
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let ((sim, program), repo) = (system(), shop());
    let mut completions = program.command(BINARY);
    completions.args(["completions", "bash"]);
    for mut command in [program.on("plan", &repo, &["--json"]), program.on("apply", &repo, &[]), completions] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
    assert!(sim.object(CART).unwrap().active);
}

#[test]
fn gcts_is_refused_a_checkout_that_differs_from_its_commit() {
    let ((sim, program), repo) = (system(), shop());
    let flags = ["--strategy", "gCTS"];
    program.apply(&repo, &flags).fails(2, "InvalidUsage").says("git checkout");
    let git = |arguments: &str| {
        let mut command: Command = program.command("git");
        command.args(["-c", "user.name=Developer", "-c", "user.email=developer@example.com"]);
        program.start(command.args(arguments.split(' ')).current_dir(repo.path())).wait().exits(0);
    };
    ["init -q", "add .", "commit -qm Shop"].into_iter().for_each(git);
    program.apply(&repo, &flags).fails(2, "InvalidUsage").says("--gcts-url");
    git("remote add origin https://ci:t0ken@git.example.com/shop.git");
    repo.class("ZCL_CART", "RETURN.");
    program.apply(&repo, &flags).fails(2, "InvalidUsage").says("src/zcl_cart.clas.abap");
    assert!(sim.requests().is_empty());

    git("commit -qam Return");
    repo.file("plan.md", "The report of an earlier run");
    let report = repo.path().join("plan.md");
    let ended = program.apply(&repo, &[&flags[..], &["--markdown", report.to_str().unwrap()]].concat()).exits(3);
    assert!(!ended.to_string().contains("t0ken") && !sim.requests().iter().any(Logged::is_write), "{ended}");
    assert!(sim.requests().iter().any(|request| request.target.contains("cts_abapvcs")));
}
