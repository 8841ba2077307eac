use std::time::Duration;

use adt_sim::{Config, Profile, Sim};

use crate::client::{Client, Response, STATEFUL, TEXT, basic, start, start_as};

const REPORT: &str = "programs/programs/zreport";

fn locked() -> (Sim, Client, String) {
    let (sim, mut client) = start();
    sim.seed(REPORT, "$TMP", "REPORT zreport.").unwrap();
    let handle = client.lock(REPORT);
    (sim, client, handle)
}

fn put(client: &mut Client, handle: &str, headers: &[(&str, &str)]) -> Response {
    client.send(
        "PUT",
        &format!("{REPORT}/source/main?lockHandle={handle}"),
        &[headers, &[TEXT]].concat(),
        "REPORT new.",
    )
}

#[test]
fn five_wrong_passwords_lock_the_user() {
    let (sim, mut right) = start();
    let mut wrong = Client::new(&sim, basic("DEVELOPER", "old"));
    for _ in 0..4 {
        wrong.get("discovery").is(401).has("<html");
    }
    right.get("discovery").is(200);
    for _ in 0..5 {
        wrong.get("discovery").is(401);
    }
    assert_eq!(sim.failed_logons("developer"), 9);
    right.get("discovery").is(401);
    sim.set_password("DEVELOPER", "secret");
    right.get("discovery").is(200);
    right.get("discovery?sap-client=100").is(401);
}

#[test]
fn a_write_needs_the_token_of_its_own_session() {
    let (sim, mut client) = start();
    for token in ["fetch".to_owned(), Client::log_on(&sim).token] {
        client.token = token;
        assert_eq!(client.activate(&[]).is(403).header("x-csrf-token"), "Required");
    }
}

#[test]
fn stateless_ends_the_context_and_its_locks() {
    let (sim, mut client, handle) = locked();
    let mut stale = client.clone();
    client.end_context();
    assert_eq!(sim.locks(), []);
    put(&mut client, &handle, &[STATEFUL]).is(423).has("SADT_RESOURCE");
    assert_eq!(put(&mut stale, &handle, &[STATEFUL]).is(400).header("x-sap-icm-err-id"), "ICMENOSESSION");
}

#[test]
fn an_absent_session_type_ends_the_context_unless_tolerated() {
    for (tolerated, status) in [(false, 423), (true, 200)] {
        let (sim, mut client, handle) = locked();
        sim.set_switches(|switches| switches.absent_session_type_tolerated = tolerated);
        put(&mut client, &handle, &[]).is(status);
    }
}

#[test]
fn a_handle_works_outside_its_context_but_not_outside_its_session() {
    let (sim, mut client, handle) = locked();
    client.cookies.remove("sap-contextid");
    put(&mut client, &handle, &[]).is(200);
    put(&mut Client::log_on(&sim), &handle, &[]).is(423);
    assert_eq!(sim.locks().len(), 1);
}

#[test]
fn a_lock_outside_a_context_ends_with_its_request() {
    let (sim, mut client) = start();
    sim.seed(REPORT, "$TMP", "REPORT zreport.").unwrap();
    let answer = client.post(&format!("{REPORT}?_action=LOCK&accessMode=MODIFY"), "").is(200);
    put(&mut client, answer.between("<LOCK_HANDLE>", "<")[0], &[]).is(423);
}

#[test]
fn locking_is_not_idempotent_and_unlocking_proves_nothing() {
    let (sim, mut client, handle) = locked();
    client.try_lock(REPORT).is(403).has(">510<").has("User DEVELOPER is currently editing ZREPORT");
    Client::log_on(&sim).try_lock(REPORT).is(403);
    client.send("POST", &format!("{REPORT}?_action=UNLOCK&lockHandle=WRONG"), &[STATEFUL], "").is(200);
    put(&mut client, &handle, &[STATEFUL]).is(200);
    client.send("POST", &format!("{REPORT}?_action=UNLOCK&lockHandle={handle}"), &[STATEFUL], "").is(200);
    assert_eq!(sim.locks(), []);
}

#[test]
fn a_plus_in_a_handle_must_be_encoded() {
    let (sim, mut client, _) = locked();
    client.end_context();
    sim.set_switches(|switches| switches.base64_handles = true);
    let handle = client.lock(REPORT);
    put(&mut client, &handle, &[STATEFUL]).is(423);
    put(&mut client, &handle.replace('+', "%2B"), &[STATEFUL]).is(200);
}

#[test]
fn requests_keep_a_context_alive_and_idleness_ends_it() {
    let (sim, mut client, handle) = locked();
    for _ in 0..2 {
        sim.advance_clock(Duration::from_secs(1500));
        client.send("GET", "compatibility/graph", &[STATEFUL], "").is(200);
    }
    assert_eq!(sim.locks().len(), 1);
    sim.advance_clock(Duration::from_secs(1801));
    assert_eq!((sim.locks().len(), sim.sessions().len()), (0, 0));
    put(&mut client, &handle, &[STATEFUL]).is(400).lacks("exc:exception");
}

#[test]
fn logging_off_releases_the_locks() {
    let (sim, mut client, _) = locked();
    client.get("/sap/public/bc/icf/logoff");
    assert_eq!((sim.locks().len(), sim.sessions().len()), (0, 0));
}

#[test]
fn a_logon_past_the_limit_gets_no_session() {
    let sim = Sim::start(Config { session_limit: Some(1), ..Config::default() }).unwrap();
    assert!(Client::log_on(&sim).cookies.contains_key("SAP_SESSIONID_DEV_001"));
    assert!(Client::log_on(&sim).cookies.is_empty());
}

#[test]
fn the_date_header_follows_the_clock() {
    let (sim, mut client) = start();
    sim.freeze_clock(true);
    sim.advance_clock(Duration::from_secs(86_400));
    assert_eq!(client.get("discovery").header("date"), httpdate::fmt_http_date(sim.now()));
}

#[test]
fn btp_takes_tokens_that_name_a_user() {
    let (sim, _) = start_as(Profile::Btp);
    let mut oauth = Client::new(&sim, basic("sim-client", "sim-secret"));
    let status = |grant: &Response| {
        Client::new(&sim, format!("Bearer {}", grant.between(r#""access_token":""#, "\"")[0])).get("discovery").status
    };
    assert_eq!(status(&oauth.post("/oauth/token", "grant_type=client_credentials").is(200)), 401);
    oauth.post("/oauth/token", "grant_type=password&username=DEVELOPER&password=old").is(401);
    let first = oauth.post("/oauth/token", "grant_type=password&username=DEVELOPER&password=secret").is(200);
    assert_eq!(status(&first), 200);
    sim.advance_clock(Duration::from_secs(3601));
    assert_eq!(status(&first), 401);
    let refresh = format!("grant_type=refresh_token&refresh_token={}", first.between(r#""refresh_token":""#, "\"")[0]);
    assert_eq!(status(&oauth.post("/oauth/token", &refresh).is(200)), 200);
    oauth.post("/oauth/token", &refresh).is(401);
}

#[test]
fn discovery_differs_by_profile() {
    let (_sim, mut recent) = start();
    recent.get("discovery").has("ddic/domains").has("deletion/delete").has("packages.v2+xml");
    let (_sim, mut old) = start_as(Profile::Nw752);
    old.get("discovery").lacks("ddic/domains").lacks("deletion/").lacks("textelements").has("packages.v1+xml");
    old.get("ddic/domains/mandt").is(404);
    old.get("system/components").has("752;");
    let (_sim, mut cloud) = start_as(Profile::Btp);
    cloud.get("discovery").has("programs/programs").lacks("programs.programs.v2");
    cloud.create(crate::client::PROGRAM, "ZREPORT").is(403);
}
