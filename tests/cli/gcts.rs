//! `--strategy gcts`: the system pulls the commit, and ADT shows what came of it.

use adt_sim::{Config, Fault, Moment, Sim, Switches, When};
use serde_json::json;

use crate::support::gcts::GctsRepo;
use crate::support::program::{BINARY, Ended, Program, Running};
use crate::support::site::{COLLEAGUE, Site, message};

const CART: &str = "programs/programs/zcart";
const PRICE: &str = "programs/programs/zprice";
const BROKEN: &str = "DATA x TYPE REF TO zcl_missing.";
const CREATE: [&str; 2] = ["--gcts-create", "1GT"];

struct Host {
    sim: Sim,
    program: Program,
    repo: GctsRepo,
    /// The first commit: two reports, and a transaction that ADT cannot write.
    first: String,
}

impl Host {
    fn fresh() -> Self {
        let (sim, repo) = (Sim::start(Config::default()).unwrap(), GctsRepo::default());
        let first = repo
            .program("ZCART", "WRITE 'one'.")
            .program("ZPRICE", "WRITE 'one'.")
            .object("TRAN", "ZSHOP", &[])
            .commit();
        Self { program: Program::at(sim.url()), sim, repo, first }
    }

    fn cloned() -> Self {
        let host = Self::fresh();
        host.apply(&CREATE).exits(0);
        host
    }

    fn start(&self, name: &str, flags: &[&str]) -> Running {
        self.sim.reset_log();
        let mut command = self.program.command(BINARY);
        command.arg(name).arg(self.repo.path()).args(["--strategy", "gcts", "--state", "state", "--json"]).args(flags);
        self.program.start(&mut command)
    }

    fn apply(&self, flags: &[&str]) -> Ended {
        self.start("apply", flags).wait()
    }

    /// The last word of each request of the last run that changes something through gCTS.
    fn changes(&self) -> Vec<String> {
        let requests = self.sim.requests().into_iter().filter(|request| request.target.contains("cts_abapvcs"));
        let words = requests.map(|request| {
            (request.method, request.target.split('?').next().unwrap().rsplit('/').next().unwrap().to_owned())
        });
        words
            .filter(|(method, word)| method != "GET" || ["pullByCommit", "switch"].contains(&&**word))
            .map(|(_, word)| word)
            .collect()
    }

    fn commit(&self) -> String {
        self.sim.gcts_repositories()[0].commit.clone()
    }

    fn runs(&self, uri: &str, text: &str) -> bool {
        self.sim.active(uri).is_some_and(|source| source.contains(text))
    }
}

#[test]
fn a_first_run_clones_on_request_and_imports_only_the_exact_commit() {
    let host = Host::fresh();
    host.repo.program("ZLATER", "").commit();
    host.repo.git(&["clone", "--bare", ".", "../shop.git"]);
    host.repo.git(&["remote", "set-url", "origin", &format!("{}.git", host.repo.url())]);
    host.repo.git(&["checkout", "--detach", &host.first]);
    host.apply(&[]).fails(3, "RequirementsNotMet").says("no gCTS repository shop");
    assert_eq!(host.start("plan", &CREATE).wait().exits(0).json()["summary"], json!({"pending": 4}));
    assert!(host.sim.gcts_repositories().is_empty());

    let ended = host.apply(&CREATE).exits(0);
    assert_eq!(host.changes(), ["repository", "config", "clone", "pullByCommit", "VCS_NO_IMPORT", "deploy"]);
    assert_eq!(
        (&ended.json()["summary"], &ended.object("TRAN/ZSHOP")["support"]),
        (&json!({"created": 4}), &json!("full"))
    );
    assert!(
        host.commit() == host.first && host.runs(CART, "one") && host.sim.active("programs/programs/zlater").is_none()
    );

    assert_eq!(host.apply(&CREATE).exits(0).json()["summary"], json!({"unchanged": 4}));
    assert_eq!(host.changes(), [""; 0]);
}

#[test]
fn a_pull_gives_each_object_its_outcome() {
    let host = Host::cloned();
    let second = host.repo.program("ZCART", "WRITE 'two'.").program("ZNEW", "").remove("PROG", "ZPRICE").commit();
    let ended = host.apply(&[]).exits(0);
    assert_eq!(
        ["PROG/ZCART", "PROG/ZNEW", "PROG/ZPRICE"].map(|key| ended.outcome(key)),
        ["updated", "created", "deleted"]
    );
    assert_eq!(ended.outcome("TRAN/ZSHOP"), "unchanged");
    assert_eq!((host.commit(), host.changes()), (second, vec!["pullByCommit".to_owned()]));
    assert!(host.sim.requests().iter().all(|request| !request.is_lock() && request.method != "PUT"));

    let third = host.repo.object("TRAN", "ZOTHER", &[]).commit();
    assert_eq!((host.apply(&[]).exits(0).outcome("TRAN/ZOTHER"), host.commit()), ("created".to_owned(), third));
}

#[test]
fn another_branch_is_reached_without_importing_its_head() {
    let host = Host::cloned();
    host.repo.git(&["checkout", "-b", "release/next"]);
    let second = host.repo.program("ZCART", "WRITE 'two'.").commit();
    host.apply(&[]).exits(0);
    assert_eq!(host.changes(), ["config", "switch", "pullByCommit", "VCS_NO_IMPORT", "deploy"]);
    assert!(
        host.commit() == second && host.sim.gcts_repositories()[0].branch == "release/next" && host.runs(CART, "two")
    );
}

#[test]
fn a_failed_import_returns_to_the_previous_commit_however_sap_reports_it() {
    let switches: [fn(&mut Switches); 3] = [
        |_| {},
        |switches| switches.gcts_failed_import_stays = true,
        |switches| switches.gcts_failed_import_answers_ok = true,
    ];
    for switch in switches {
        let host = Host::cloned();
        host.sim.set_switches(switch);
        host.repo.program("ZCART", BROKEN).program("ZPRICE", "WRITE 'two'.").commit();
        let ended = host.apply(&[]).fails(1, "ImportFailed").says(&format!("Returned to commit {}", host.first));
        assert_eq!(["PROG/ZCART", "PROG/ZPRICE"].map(|key| ended.outcome(key)), ["restored"; 2], "{ended}");
        assert!(host.commit() == host.first && host.runs(PRICE, "one") && host.sim.drafts().is_empty());
        host.repo.program("ZCART", "WRITE 'two'.").commit();
        host.apply(&[]).exits(0);
    }
}

#[test]
fn a_failure_that_is_left_is_named_and_never_taken_for_success() {
    let host = Host::cloned();
    let second = host.repo.program("ZCART", BROKEN).commit();
    for _ in 0..2 {
        host.apply(&["--on-failure", "leave"]).fails(1, "ImportFailed").says("onFailure is Leave");
        assert_eq!(host.commit(), second);
    }
    host.repo.program("ZCART", "WRITE 'two'.").commit();
    assert_eq!(host.apply(&[]).exits(0).outcome("PROG/ZCART"), "updated");
}

#[test]
fn a_failed_gate_returns_too_unless_a_table_would_go() {
    let host = Host::cloned();
    host.repo.program("ZCART", "BREAK-POINT.").program("ZNEW", "").commit();
    let ended = host.apply(&["--atc"]).fails(1, "ChecksFailed");
    assert!(message(&ended, "PROG/ZCART").contains("REPS ZCART.abap:2"), "{ended}");
    assert!(host.commit() == host.first && host.runs(CART, "one") && ended.outcome("PROG/ZNEW") == "restored");

    let pooled = host.repo.object("TABL", "ZPOOL", &[("DD02L", json!({"TABCLASS": "POOL"}))]).commit();
    host.apply(&["--atc"]).fails(1, "ChecksFailed").says("could lose data").says("manual cleanup may be needed");
    assert_eq!(host.commit(), pooled);
}

#[test]
fn approval_comes_before_the_pull() {
    let host = Host::cloned();
    host.repo.object("TABL", "ZPOOL", &[("DD02L", json!({"TABCLASS": "POOL"}))]).commit();
    let id = host.apply(&["--approval", "always"]).fails(3, "AwaitingApproval").plan_id();
    host.apply(&["--approval", "always", "--approve", &id]).exits(0);
    host.repo.remove("TABL", "ZPOOL").commit();
    let id = host.apply(&["--approve", &id]).fails(3, "AwaitingApproval").says("TABL/ZPOOL is deleted").plan_id();
    assert_eq!(host.changes(), [""; 0]);
    assert_eq!(host.apply(&["--approve", &id]).exits(0).outcome("TABL/ZPOOL"), "deleted");
}

#[test]
fn an_edit_in_sap_survives_a_pull_and_blocks_a_commit_that_changes_it_too() {
    let host = Host::cloned();
    host.sim.edit_as(COLLEAGUE, PRICE, "REPORT zprice.\nWRITE 'hotfix'.").unwrap();
    host.repo.program("ZCART", "WRITE 'two'.").commit();
    assert_eq!(host.apply(&[]).exits(0).outcome("PROG/ZPRICE"), "drifted");
    host.repo.git(&["checkout", "-b", "other"]);
    host.repo.commit();
    host.apply(&[]).fails(3, "DriftConflict").says("import every object");
    host.repo.git(&["checkout", "main"]);
    host.repo.program("ZPRICE", "WRITE 'two'.").commit();
    host.apply(&[]).fails(3, "DriftConflict");
    assert!(host.runs(PRICE, "hotfix"));
    host.apply(&["--on-drift", "overwrite"]).exits(0);
    assert!(host.runs(PRICE, "two"));
}

#[test]
fn a_pull_whose_answer_is_lost_is_not_sent_again() {
    for late in [false, true] {
        let host = Host::cloned();
        host.repo.program("ZCART", "WRITE 'two'.").commit();
        if late {
            host.sim.set_switches(|switches| switches.gcts_answer_lost = true);
        } else {
            host.sim.inject(When::request("GET", "pullByCommit"), Fault::LoseAfter);
        }
        assert_eq!(host.apply(&[]).exits(0).outcome("PROG/ZCART"), "updated");
        assert_eq!(host.changes(), ["pullByCommit"]);
    }
}

#[test]
fn a_first_clone_converges_after_a_fault_or_a_signal_at_each_of_its_changes() {
    let changes = [
        ("POST", "/repository"),
        ("POST", "/config"),
        ("POST", "/clone"),
        ("GET", "pullBy"),
        ("DELETE", ""),
        ("POST", "/deploy"),
    ];
    let trial = |(method, target): (&str, &str), fault: &str| {
        let (host, when) = (Host::fresh(), When::request(method, target));
        let ended = if let "TERM" | "KILL" = fault {
            let (gate, running) = (host.sim.hold(when, Moment::After), host.start("apply", &CREATE));
            assert!(gate.wait());
            running.signal(fault);
            gate.release();
            running.wait()
        } else {
            host.sim.inject(when, if fault == "before" { Fault::LoseBefore } else { Fault::LoseAfter });
            host.apply(&CREATE)
        };
        assert!(ended.status != Some(0) || host.runs(CART, "one"), "{target} {fault}: {ended}");
        let next = host.apply(&CREATE);
        assert!(next.status == Some(0) && host.runs(CART, "one"), "{target} {fault}: {ended}\n{next}");
        host.repo.program("ZCART", "WRITE 'two'.").commit();
        host.apply(&[]).exits(0);
    };
    std::thread::scope(|scope| {
        for change in changes {
            scope.spawn(move || ["before", "after", "TERM", "KILL"].map(|fault| trial(change, fault)));
        }
    });
}

#[test]
fn what_gcts_cannot_do_is_refused_before_any_change() {
    let host = Host::cloned();
    host.repo.commit();
    host.apply(&["--exclude", "PROG/ZCART"]).fails(2, "InvalidRepository").says("cannot leave out PROG/ZCART");
    host.apply(&["--gcts-repository", "shop", "--gcts-url", "file:///other"]).fails(3, "OwnershipConflict");
    host.sim.set_switches(|switches| switches.gcts_forbidden = true);
    host.apply(&[]).fails(3, "RequirementsNotMet").says("S_GCTS_SYS");
    host.sim.set_switches(|switches| (switches.gcts_forbidden, switches.gcts_absent) = (false, true));
    host.apply(&[]).fails(3, "RequirementsNotMet").says("/sap/bc/cts_abapvcs");
    assert_eq!(host.commit(), host.first);
}

#[test]
fn writes_over_adt_stay_out_of_a_package_that_gcts_tracks() {
    let site = Site::imported();
    site.sim.track_in_gcts("other", "file:///other", &["ZOTHER"]);
    site.commit("two").apply(&[]).exits(0);
    site.sim.track_in_gcts("shop", "file:///shop", &["$SHOP"]);
    site.commit("three").apply(&[]).fails(3, "OwnershipConflict").says("Set strategy to Gcts");
    site.assert_only_read();
}
