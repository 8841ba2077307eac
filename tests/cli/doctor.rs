//! `doctor`: its checks, its write test and its recordings.

use std::fs;
use std::sync::Mutex;

use adt_sim::{Config, Fault, Logged, Moment, Profile, Sim, When};
use serde_json::{Value, json};
use tokio::runtime::Runtime;

use crate::commands::system;
use crate::support::http::{Reply, Server};
use crate::support::program::{BINARY, Ended, PASSWORD, Program, Running, wait_until};
use crate::support::recording::Recording;
use crate::support::tls::Pki;

fn doctor(program: &Program, flags: &[&str]) -> Ended {
    start(program, flags).wait()
}

fn start(program: &Program, flags: &[&str]) -> Running {
    program.start(program.command(BINARY).args(["doctor", "--json"]).args(flags))
}

#[track_caller]
fn find(list: &Value, field: &str, name: &str) -> Value {
    let found = list.as_array().unwrap().iter().rfind(|entry| entry[field] == name);
    found.unwrap_or_else(|| panic!("no {name} in {list}")).clone()
}

/// Asserts a check's status, and that its message or remedy holds the text.
#[track_caller]
fn assert_check(ended: &Ended, name: &str, status: &str, text: &str) {
    let check = find(&ended.json()["checks"], "name", name);
    assert!(check["status"] == status && check.to_string().contains(text), "{check}");
    assert_eq!(check["remedy"].is_string(), matches!(status, "warning" | "failed"), "{check}");
}

#[track_caller]
fn assert_nothing_is_left(sim: &Sim) {
    assert_eq!((sim.objects(), sim.drafts(), sim.locks()), (vec![], vec![], vec![]));
    assert_eq!((sim.sessions(), sim.transports()), (vec![], vec![]));
}

fn names_where(list: &Value, field: &str, is_wanted: impl Fn(&Value) -> bool) -> Vec<String> {
    let wanted = list.as_array().unwrap().iter().filter(|entry| is_wanted(entry));
    wanted.map(|entry| entry[field].as_str().unwrap().to_owned()).collect()
}

#[test]
fn by_default_it_only_reads() {
    let (sim, program) = system();
    let ended = doctor(&program, &[]).exits(0);
    assert_check(&ended, "logon", "passed", "DEVELOPER in client 001 of system DEV");
    assert_check(&ended, "tls", "warning", "https");
    assert_check(&ended, "release", "passed", "SAP_BASIS 758");
    assert_check(&ended, "sessions", "passed", "4 stateful");
    assert_check(&ended, "types", "passed", "CLAS");
    assert_check(&ended, "stamps", "passed", "");
    assert_check(&ended, "transports", "passed", "$TMP");
    assert!(!sim.requests().iter().any(|request| request.is_lock() || request.is_write()));
    assert_nothing_is_left(&sim);
    assert_eq!(fs::read_dir(program.path("")).unwrap().count(), 0);
}

#[test]
fn it_tells_network_tls_logon_and_adt_apart() {
    let ((sim, program), runtime, pki) = (system(), Runtime::new().unwrap(), Pki::generate());
    let secure = Program::at(format!("https://localhost:{}", runtime.block_on(pki.front(sim.address().port(), false))));
    let untrusted = doctor(&secure, &[]).fails(3, "SystemUnreachable");
    assert_check(&untrusted, "network", "passed", "");
    assert_check(&untrusted, "tls", "failed", "issuer");
    fs::write(secure.path("ca.pem"), pki.pem("ca.crt")).unwrap();
    assert_check(&doctor(&secure, &["--ca-file", "ca.pem"]).exits(0), "tls", "passed", "trusted");

    let rejected = doctor(&Program::at(sim.url()).with("SAP_PASSWORD", "wrong"), &["--write-test"]);
    assert_check(&rejected.fails(3, "LogonRejected"), "logon", "failed", "password");
    assert_eq!(sim.failed_logons("DEVELOPER"), 1);

    sim.inject(When::request("GET", "/discovery"), Fault::answer(404, "text/html", "<html>Service not active</html>"));
    assert_check(&doctor(&program, &[]).exits(3), "adt", "failed", "/sap/bc/adt");
    sim.inject(When::request("", "").always(), Fault::LoseBefore);
    assert_check(&doctor(&program, &[]).exits(3), "network", "failed", "URL");
    let ended = program.run(&["doctor"]).exits(3);
    assert!(ended.stdout.rsplit("\n\n").nth(1).unwrap().starts_with("FAILED  network"), "{ended}");
}

#[test]
fn it_finds_what_limits_a_checkin() {
    let sim = Sim::start(Config { session_limit: Some(3), profile: Profile::Nw752, ..Config::default() }).unwrap();
    let program = Program::at(sim.url());
    sim.set_switches(|switches| switches.sql_refused = true);
    sim.inject(When::request("GET", "cts_abapvcs"), Fault::answer(403, "text/html", "<html>Forbidden</html>"));
    sim.seed_package("ZSHOP", None).unwrap();
    let request = sim.seed_request("DEVELOPER", "Shop");
    let limited = doctor(&program, &["-p", "ZSHOP"]).exits(0);
    assert_check(&limited, "sessions", "warning", "--sessions 2");
    assert_check(&limited, "types", "warning", "Not on this system: APLO, BDEF");
    assert_check(&limited, "stamps", "warning", "REPOSRC");
    assert_check(&limited, "transports", "warning", &request);
    assert_check(&limited, "gcts", "warning", "cannot tell");

    assert_check(&doctor(&program, &["-p", "ZSHOP", "-t", &request]).exits(0), "transports", "passed", "is open");
    sim.release_request(&request).unwrap();
    sim.set_switches(|switches| switches.stateful_ignored = true);
    let broken = doctor(&program, &["-t", &request, "--write-test"]).exits(3);
    assert_check(&broken, "sessions", "failed", "7.51");
    assert_check(&broken, "transports", "failed", "released");
    assert!(!sim.requests().iter().any(Logged::is_write));
}

fn write_test_passes(profile: Profile, skipped: &[&str]) {
    let sim = Sim::start(Config { profile, ..Config::default() }).unwrap();
    let key = json!({"uaa": {"url": sim.url(), "clientid": "sim-client", "clientsecret": "sim-secret"}});
    let key = if profile == Profile::Btp { key.to_string() } else { String::new() };
    let test = doctor(&Program::at(sim.url()).with("SAP_SERVICE_KEY", key), &["--write-test"]).exits(0).json();
    let (types, assumptions) = (&test["writeTest"]["types"], &test["writeTest"]["assumptions"]);
    let steps = ["create", "lockConflict", "update", "readBack", "delete"];
    assert_eq!(names_where(types, "type", |it| steps.iter().any(|step| it["steps"][step] != "passed")), skipped);
    assert_eq!(find(types, "type", "CLAS")["steps"]["activation"], "passed");
    let untested: &[&str] = if profile == Profile::Btp { &["stampMoves"] } else { &[] };
    assert_eq!(names_where(assumptions, "name", |assumption| assumption["holds"] != true), untested);
    assert_nothing_is_left(&sim);
    assert!(sim.violations().is_empty(), "{:?}", sim.violations());
}

#[test]
fn the_write_test_passes_on_s4() {
    write_test_passes(Profile::S4, &[]);
}

#[test]
fn the_write_test_passes_on_nw752() {
    let newer = "DOMA TTYP ENQU BDEF SRVD SRVB APLO DESD NROB DRTY DSFD DTDC EVTB SAJC SAJT";
    write_test_passes(Profile::Nw752, &newer.split(' ').collect::<Vec<_>>());
}

#[test]
fn the_write_test_passes_on_btp() {
    write_test_passes(Profile::Btp, &["TYPE", "PROG include", "PROG"]);
}

#[test]
fn it_says_which_assumptions_do_not_hold_and_fails_only_for_a_required_one() {
    let (sim, program) = system();
    sim.set_switches(|it| (it.relayout, it.lock_changes_etag, it.group_locks_independent) = (true, true, true));
    sim.set_switches(|it| it.references_block_deletion = true);
    // The fifth probe saves revision 7.
    sim.inject(When::request("PUT", "_intf/").body("VALUE 7"), Fault::answer(200, "text/plain", ""));
    let ended = doctor(&program, &["--write-test"]).fails(1, "RequirementsNotMet");
    let broken = names_where(&ended.json()["writeTest"]["assumptions"], "name", |it| it["holds"] == false);
    assert_eq!(broken, ["sourceKept", "lockKeepsEtag", "staleWriteRefused", "groupLockCoversModules"]);
    assert_eq!(names_where(&ended.json()["checks"], "name", |check| check["status"] == "failed"), ["assumptions"]);
    assert_nothing_is_left(&sim);
}

#[test]
fn it_notices_a_class_whose_etag_ignores_its_includes() {
    let (sim, program) = system();
    sim.set_switches(|it| it.class_etag_ignores_includes = true);
    let test = doctor(&program, &["--write-test"]).exits(0).json();
    assert_eq!(
        names_where(&test["writeTest"]["assumptions"], "name", |it| it["holds"] == false),
        ["etagCoversIncludes"]
    );
}

#[test]
fn one_type_that_fails_hides_no_other() {
    let sim = Sim::start(Config { profile: Profile::Nw752, ..Config::default() }).unwrap();
    let refusal = Fault::refuse(403, "ExceptionResourceNoAuthorization", "No authorisation for CDS");
    sim.inject(When::request("POST", "/ddic/ddl/sources?").always(), refusal);
    let ended = doctor(&Program::at(sim.url()), &["--write-test"]).fails(1, "WriteFailed");
    let types = &ended.json()["writeTest"]["types"];
    assert_eq!(names_where(types, "type", |it| it["steps"].to_string().contains("failed")), ["DDLS"]);
    assert!(find(types, "type", "DDLS")["message"].as_str().unwrap().contains("No authorisation for CDS"));
    assert_eq!(find(types, "type", "DCLS")["message"], "it needs the DDLS object");
    assert_eq!(find(types, "type", "CLAS")["steps"]["readBack"], "passed");
    assert_nothing_is_left(&sim);
}

#[test]
fn an_interrupted_write_test_leaves_nothing() {
    let moments = [
        When::request("GET", "/core/discovery"),
        When::request("POST", "/oo/classes?"),
        When::request("POST", "_action=LOCK").skip(45),
        When::request("PUT", "_intf/").body("VALUE 2"),
        When::request("PUT", "_intf/").body("VALUE 8"),
    ];
    std::thread::scope(|scope| {
        for moment in moments {
            scope.spawn(|| {
                let (sim, program) = system();
                let gate = sim.hold(moment, Moment::After);
                let running = start(&program, &["--write-test"]);
                assert!(gate.wait());
                running.signal("INT");
                wait_until("it says that it stops", || running.stderr().contains("Stopping"));
                gate.release();
                let ended = running.wait();
                ended.fails(if sim.requests().iter().any(Logged::is_write) { 1 } else { 3 }, "Interrupted");
                assert_nothing_is_left(&sim);
            });
        }
    });
}

#[test]
fn the_next_write_test_deletes_what_a_killed_one_left_and_nothing_else() {
    let (sim, program) = system();
    let gate = sim.hold(When::request("PUT", "_intf/").body("VALUE 8"), Moment::After);
    let killed = start(&program, &["--write-test", "--scratch-id", "dead"]);
    assert!(gate.wait());
    assert_check(&doctor(&program, &["--write-test"]).exits(3), "writeTest", "failed", "another write test");
    drop((killed, gate));
    assert_eq!(sim.locks().len(), 1);

    sim.seed("programs/programs/zmine", "$ZDOC_MINE", "REPORT zmine.").unwrap();
    let ended = doctor(&program, &["--write-test", "--scratch-id", "mine"]).fails(1, "OwnershipConflict");
    assert_check(&ended, "cleanup", "passed", "$ZDOC_DEAD");
    assert_eq!(sim.objects().iter().map(|object| object.name.as_str()).collect::<Vec<_>>(), ["$ZDOC_MINE", "ZMINE"]);
    assert_eq!(sim.locks(), []);
}

/// Runs the doctor against a server that has nothing but a recording.
fn replay(text: &str) -> Ended {
    let (recording, runtime) = (Recording::parse(text), Runtime::new().unwrap());
    let (arguments, client) = (recording.arguments.clone(), recording.client());
    let recording = Mutex::new(recording);
    let server = runtime.block_on(Server::start(move |seen, _| recording.lock().unwrap().answer(seen)));
    let program = Program::at(server.url()).with("SAP_USER", "USER1").with("SAP_CLIENT", client);
    doctor(&program, &arguments.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn a_recording_holds_no_secret_and_replays_to_the_same_verdicts() {
    let (sim, runtime) = (Sim::start(Config::default()).unwrap(), Runtime::new().unwrap());
    sim.seed_package("ZSHOP", None).unwrap();
    let request = sim.seed_request("COLLEAGUE", "Shop");
    let port = sim.address().port();
    let tap = runtime.block_on(Server::start(move |_, _| Reply::Forward(port)));
    let program = Program::at(tap.url());
    let live = doctor(&program, &["--write-test", "-p", "ZSHOP", "-t", &request, "--record", "recording"]).exits(0);
    let recording = fs::read_to_string(program.path("recording")).unwrap();
    assert_eq!(recording.lines().count(), tap.seen().len() + 1);

    let mut secrets: Vec<_> = ["DEVELOPER", "COLLEAGUE", PASSWORD, "127.0.0.1"].map(str::to_owned).into();
    for seen in tap.seen() {
        let cookies = seen.header("cookie").unwrap_or_default().split("; ").filter_map(|it| it.split_once('='));
        let cookies = cookies.filter(|(name, _)| *name != "sap-usercontext").map(|(_, value)| value);
        let handle = seen.line().split("lockHandle=").nth(1).and_then(|rest| rest.split(['&', ' ']).next());
        let token = seen.header("x-csrf-token").filter(|token| *token != "fetch");
        let basic = seen.header("authorization").and_then(|header| header.strip_prefix("Basic "));
        secrets.extend(cookies.chain(handle).chain(token).chain(basic).map(str::to_owned));
    }
    secrets.sort();
    secrets.dedup();
    let lower = recording.to_ascii_lowercase();
    secrets.retain(|secret| lower.contains(&secret.to_ascii_lowercase()));
    assert_eq!(secrets, [""; 0]);

    let replayed = replay(&recording).exits(0);
    assert_eq!(replayed.json()["writeTest"], live.json()["writeTest"]);
    let passed = |ended: &Ended| names_where(&ended.json()["checks"], "name", |check| check["status"] == "passed");
    assert_eq!(passed(&replayed), passed(&live));
}

#[test]
#[ignore = "replays the recording that ABAP_CHECKIN_RECORDING names"]
fn a_users_recording_replays() {
    replay(&fs::read_to_string(std::env::var("ABAP_CHECKIN_RECORDING").unwrap()).unwrap()).exits(0);
}
