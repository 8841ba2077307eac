//! The state file, the stored lanes, signals and the timeout.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use adt_sim::{Gate, Moment, Sim, When};

use crate::commands::{shop, system};
use crate::support::program::{Program, Running, wait_until};
use crate::support::repo::Repo;

/// Starts an update of the cart, and holds it at its write, with the lock taken.
fn in_mid_write(sim: &Sim, program: &Program, repo: &Repo, flags: &[&str]) -> (Running, Gate) {
    program.apply(repo, flags).exits(0);
    let gate = sim.hold(When::request("PUT", "zcl_cart"), Moment::Before);
    let running = program.spawn_apply(repo.class("ZCL_CART", "RETURN."), flags);
    assert!(gate.wait());
    assert_eq!(sim.locks().len(), 1);
    (running, gate)
}

fn lane_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { lane_files(&path) } else { vec![path] });
    files.filter(|file| file.extension().is_some_and(|extension| extension == "lanes")).collect()
}

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[test]
fn a_path_that_cannot_be_written_is_refused_before_sap_is_called() {
    let ((sim, program), repo) = (system(), shop());
    fs::write(program.path("file"), "").unwrap();
    for flag in ["--state", "--markdown", "--junit", "--html"] {
        for path in ["missing/report", ".", "file/report"] {
            program.apply(&repo, &[flag, path]).fails(2, "InvalidUsage").says(flag);
        }
    }
    program.apply(&repo, &["--state", "file", "--html", "./file"]).fails(2, "InvalidUsage").says("already uses");
    program.apply(&repo, &["--junit", "new", "--html", "new"]).fails(2, "InvalidUsage").says("already uses");
    assert!(!program.path("new").exists());
    let homeless = Program::at(sim.url()).with("XDG_STATE_HOME", program.path("file").display());
    homeless.apply(&repo, &[]).fails(2, "InvalidUsage").says("XDG_STATE_HOME");
    assert!(sim.requests().is_empty());
}

#[test]
fn a_plan_stores_nothing_and_a_foreign_file_is_never_replaced() {
    let ((_sim, program), repo) = (system(), shop());
    program.plan(&repo, &["--state", "state"]).exits(0);
    assert_eq!(fs::read_dir(program.path("")).unwrap().count(), 0);
    fs::write(program.path("notes"), "Not an inventory").unwrap();
    program.apply(&repo, &["--state", "notes"]).fails(3, "InventoryUnreadable");
    assert_eq!(fs::read_to_string(program.path("notes")).unwrap(), "Not an inventory");
}

#[test]
fn a_state_file_keeps_its_link_and_its_mode_and_takes_one_run_at_a_time() {
    let ((sim, program), repo) = (system(), shop());
    fs::write(program.path("state"), "").unwrap();
    fs::set_permissions(program.path("state"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("state", program.path("link")).unwrap();
    let (running, gate) = in_mid_write(&sim, &program, &repo, &["--state", "link"]);
    assert_eq!(mode(&program.path("state.lanes")), 0o600);

    program.apply(&repo, &["--state", "state", "--unlock"]).fails(3, "StorageFailed").says("another run");
    assert_eq!(sim.locks().len(), 1);
    gate.release();
    running.wait().exits(0);
    assert!(program.path("link").is_symlink() && !program.path("state.lanes").exists());
    assert_eq!(mode(&program.path("state")), 0o640);
    assert!(!fs::read(program.path("state")).unwrap().is_empty());
}

#[test]
fn the_lanes_of_a_dead_run_are_ended_and_those_of_a_live_one_are_not() {
    let ((sim, program), repo) = (system(), shop());
    let (running, _gate) = in_mid_write(&sim, &program, &repo, &[]);
    let stored = lane_files(&program.path("user-state"));
    assert_eq!((stored.len(), mode(&stored[0]), mode(stored[0].parent().unwrap())), (1, 0o600, 0o700));
    program.apply(&repo, &["--unlock"]).fails(3, "ObjectLocked").says("Ended 0 leftover sessions");

    let other = Repo::new();
    other.program("ZOTHER", "WRITE 1.");
    let second_gate = sim.hold(When::request("PUT", "zother"), Moment::Before);
    let second = program.spawn_apply(&other, &["-p", "$OTHER"]);
    assert!(second_gate.wait());
    drop((running, second));
    drop((_gate, second_gate));
    assert_eq!(sim.locks().len(), 2);

    program.plan(&repo, &[]);
    assert_eq!(sim.locks().len(), 2);
    program.apply(&repo, &["--unlock", "--dry-run"]).says("Ended 2 leftover sessions");
    assert_eq!((sim.locks(), lane_files(&program.path("user-state"))), (vec![], vec![]));
}

#[test]
fn a_signal_stops_at_a_safe_point_and_leaves_no_lock_or_session() {
    for (signal, said) in [("INT", "Ctrl-C"), ("TERM", "SIGTERM")] {
        let ((sim, program), repo) = (system(), shop());
        let (running, gate) = in_mid_write(&sim, &program, &repo, &[]);
        running.signal(signal);
        wait_until("it says that it stops", || running.stderr().contains("Stopping"));
        gate.release();
        running.wait().fails(1, "Interrupted").says(said);
        assert_eq!((sim.locks(), sim.sessions()), (vec![], vec![]));
    }
}

#[test]
fn a_second_ctrl_c_quits_and_the_next_apply_frees_the_lock() {
    let ((sim, program), repo) = (system(), shop());
    let (running, gate) = in_mid_write(&sim, &program, &repo, &["--state", "state"]);
    running.signal("INT");
    wait_until("it says that it stops", || running.stderr().contains("Stopping"));
    running.signal("INT");
    running.wait().fails(130, "Interrupted");
    gate.release();
    assert_eq!(sim.locks().len(), 1);
    program.apply(&repo, &["--state", "state"]).exits(0).says("Ended 1 leftover session");
    assert_eq!(sim.locks(), []);
}

#[test]
fn a_timeout_ends_a_run_that_waits_for_sap() {
    let ((sim, program), repo) = (system(), shop());
    for command in ["plan", "apply"] {
        let _never = sim.hold(When::request("GET", "/discovery"), Moment::Before);
        let ended = program.human(command, &repo, &["--timeout", "300ms", "--json"]);
        ended.fails(3, "Interrupted").says("timeout of 300ms");
        sim.clear_faults();
    }
}
