use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use adt_sim::{Config, Fault, Moment, Sim, Violation, When};

use crate::client::{Client, PROGRAM, STATEFUL, start};

const REPORT: &str = "programs/programs/zreport";

#[test]
fn a_fault_strikes_before_or_after_the_system_acts() {
    let (sim, mut client) = start();
    let empty = sim.snapshot();
    for (fault, status, created) in [
        (Fault::LoseBefore, 0, false),
        (Fault::LoseAfter, 0, true),
        (Fault::ShortDump, 500, false),
        (Fault::ShortDumpAfter, 500, true),
        (Fault::refuse(409, "ExceptionResourceLockConflict", "No"), 409, false),
        (Fault::ExpireCsrf, 403, false),
        (Fault::ExpireSession, 403, false),
    ] {
        sim.restore(&empty);
        let injection = sim.inject(When::nth(2), fault.clone());
        client.get("discovery").is(200);
        assert!(!injection.fired());
        client.create(PROGRAM, "ZREPORT").is(status);
        assert_eq!((injection.fired(), sim.object(REPORT).is_some()), (true, created), "{fault:?}");
    }
}

#[test]
fn a_lost_answer_leaves_a_lock_and_a_dump_does_not() {
    for (fault, locks) in [(Fault::LoseAfter, 1), (Fault::ShortDumpAfter, 0)] {
        let (sim, mut client) = start();
        sim.seed(REPORT, "$TMP", "REPORT zreport.").unwrap();
        sim.inject(When::request("POST", "_action=lock"), fault);
        client.try_lock(REPORT);
        assert_eq!(sim.locks().len(), locks);
    }
}

#[test]
fn a_gate_holds_its_context_and_nothing_else() {
    let (sim, mut client) = start();
    let mut plain = client.clone();
    client.send("GET", "discovery", &[STATEFUL], "").is(200);
    sim.reset_log();
    let gate = sim.hold(When::request("GET", REPORT), Moment::Before);
    let in_context = |target: &'static str| {
        let mut client = client.clone();
        std::thread::spawn(move || client.send("GET", target, &[STATEFUL], "").status)
    };
    let held = in_context(REPORT);
    assert!(gate.wait());
    plain.get("discovery").is(200);
    let queued = in_context("discovery");
    while sim.in_flight() < 2 {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    sim.seed(REPORT, "$TMP", "REPORT zreport.").unwrap();
    gate.release();
    assert_eq!([held.join().unwrap(), queued.join().unwrap()], [200, 200]);
    assert_eq!(sim.violations(), [Violation::ContextOverlap("GET /sap/bc/adt/discovery".into())]);
    assert_eq!((sim.requests().len(), sim.peak_in_flight()), (3, 2));
}

#[test]
fn an_outage_passes() {
    let (sim, mut client) = start();
    sim.set_outage(true);
    client.create(PROGRAM, "ZREPORT").is(503);
    sim.set_outage(false);
    client.create(PROGRAM, "ZREPORT").is(200);
}

#[tokio::test]
async fn it_starts_and_stops_inside_a_runtime() {
    let sim = Sim::start(Config::default()).unwrap();
    let address = sim.address();
    Client::log_on(&sim);
    drop(sim);
    Sim::start(Config { listen: address, ..Config::default() }).unwrap();
}

#[test]
fn scripts_steer_it_over_http() {
    let (_sim, mut client) = start();
    client.post("/_sim/stub?type=PROG&name=zreport", "").is(200);
    client.post(&format!("/_sim/lock?uri={REPORT}"), "").is(200);
    client.post("/_sim/lock?uri=nothing", "").is(400).has("not the URI of an object");
    client.post("/_sim/reset", "").is(200);
    client.try_lock(REPORT).is(403);
    client.get("/_sim/stats").has(r#""requests":1,"#).has(r#""lockRequests":1,"#).has("COLLEAGUE");
    client.post(&format!("/_sim/unlock?uri={REPORT}"), "").is(200);
    client.try_lock(REPORT).is(200);
}

#[test]
fn the_binary_prints_its_url_first_and_refuses_an_unknown_switch() {
    let program = || Command::new(env!("CARGO_BIN_EXE_adt-sim"));
    let arguments = ["--user", "DEVELOPER:secret", "--latency", "20ms", "--profile", "btp", "--switch", "sql-refused"];
    let mut child = program().args(arguments).stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(line.unwrap().unwrap().starts_with("http://127.0.0.1:"));
    assert_eq!(program().args(["--switch", "none"]).output().unwrap().status.code(), Some(2));
}
