//! A system that pulls by itself, and a test gate, under the operator.

use serde_json::json;

use crate::harness::*;
use crate::support::gcts::GctsRepo;
use crate::support::git::GitServer;

#[test]
fn a_pull_waits_for_its_window_and_a_commit_that_fails_a_gate_is_imported_once() {
    let (stage, repo, git) = (Stage::new(), GctsRepo::default(), GitServer::start());
    let push = |statements: &str| {
        git.write("objects/PROG/ZCART/REPS ZCART.abap", format!("REPORT zcart.\n{statements}\n"));
        git.commit("Change the cart")
    };
    let imported = || stage.sim.gcts_repositories()[0].commit.clone();
    let pulls = || stage.sim.requests().iter().filter(|request| request.target.contains("pullByCommit")).count();
    repo.program("ZCART", "").object("TRAN", "ZSHOP", &[]);
    std::fs::remove_dir_all(repo.path().join(".git")).unwrap();
    git.copy(&repo.path());
    let first = push("WRITE 'one'.");

    stage.system.set(json!({"freezes": [{"from": "2000-01-01", "until": "2999-01-01"}]}));
    let spec = json!({"package": null, "interval": "1s", "strategy": "Gcts", "gcts": {"createOnVsid": "1GT"}, "verify": {"atc": {}}});
    let (operator, shop) = (stage.ns.operator(&[]), stage.ns.checkin("shop", &git, spec));
    shop.await_reason("OutsideChangeWindow");
    assert!(stage.sim.gcts_repositories().is_empty());
    stage.system.set(json!({"freezes": null}));
    assert!(shop.await_applied(&first).is("Complete"));
    assert_eq!(imported(), first);

    stage.sim.reset_log();
    push("BREAK-POINT.");
    shop.await_reason("ChecksFailed").says("REPS ZCART.abap:2").says("Returned to commit");
    operator.await_runs(2);
    assert_eq!((pulls(), imported(), shop.get().reason()), (2, first, "ChecksFailed"));
    shop.reconcile();
    assert_eq!(pulls(), 4, "a person can ask for another attempt");

    let fixed = push("WRITE 'two'.");
    shop.await_applied(&fixed);
    assert_eq!(imported(), fixed);
}
