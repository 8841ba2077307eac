//! The client on SAP's recorded answers, and its lanes against the simulator.

use std::time::Duration;

use adt_sim::{Config, Fault, Sim, When};

use super::network::{Connection, Credentials};
use super::transports::{TransportRequest, release_objection};
use super::*;
use crate::evidence;

fn answer(status: u16, body: impl Into<bytes::Bytes>) -> Response {
    Response { status, headers: http::HeaderMap::new(), body: body.into() }
}

fn recorded(name: &str) -> Response {
    answer(200, evidence::recorded(&format!("core/{name}.xml")).unwrap())
}

fn has_evidence() -> bool {
    evidence::folder("recorded").is_some()
}

#[test]
fn recorded_activations_give_their_verdicts() {
    if !has_evidence() {
        return;
    }
    let verdict = |name: &str| match Activation::parse(&recorded(&format!("activation-{name}"))).unwrap() {
        Activation::Preaudit(listed) => format!("preaudit of {}", listed.len()),
        Activation::Ran { executed, errors } => match errors.first() {
            Some(error) => format!("error at {:?}", wire::line_of(&error.href)),
            None => format!("executed: {executed}"),
        },
    };
    assert_eq!(verdict("ok"), "executed: true");
    assert_eq!(verdict("no-op"), "executed: false");
    assert_eq!(verdict("warnings-no-properties"), "executed: false");
    assert_eq!(verdict("class-syntax-error"), "error at Some(15)");
    assert_eq!(verdict("batch-data-element-error"), "error at None");
    assert_eq!(verdict("preaudit-class"), "preaudit of 3");
    assert!(verdict("batch-cds-error").starts_with("error") && verdict("batch-interface-error").starts_with("error"));
    assert!(verdict("preaudit-function-group").starts_with("preaudit"));
    for name in ["inactive-objects-list", "inactive-objects-list-flat"] {
        assert!(activation::inactive_entries(&recorded(name).xml().unwrap()).len() >= 2, "{name}");
    }
}

#[test]
fn recorded_errors_are_refusals_and_only_one_is_a_lock() {
    let Some(folder) = evidence::folder("recorded") else { return };
    let files = ["core", "objects"]
        .iter()
        .flat_map(|part| folder.join(part).read_dir().unwrap())
        .map(|file| file.unwrap().path());
    let mut holders = Vec::new();
    for file in files.filter(|file| file.file_name().unwrap().to_string_lossy().starts_with("error-")) {
        let error = Error::check(answer(403, std::fs::read(&file).unwrap())).unwrap_err();
        assert!(error.exception().is_some_and(|exception| exception.message.contains(' ')), "{file:?}: {error:?}");
        holders.extend(error.lock_holder().map(str::to_owned));
    }
    assert_eq!(holders, ["DEVELOPER"]);
    assert!(recorded("error-lock-conflict").xml().unwrap_err().lock_holder().is_some(), "also with status 200");
}

#[test]
fn recorded_locks_and_transports_are_understood() {
    if !has_evidence() {
        return;
    }
    let locks = ["lock-ok-local-class", "lock-ok-in-request"].map(|name| Lock::parse(&recorded(name)).unwrap());
    assert_eq!(locks.map(|lock| (lock.local, lock.request.is_some())), [(true, false), (false, true)]);
    let checks = ["local", "needs-request", "locked-in-request"].map(|name| {
        let check = TransportCheck::parse(&recorded(&format!("transportcheck-{name}"))).unwrap();
        (check.recorded, !check.candidates.is_empty(), check.holders.len(), check.refusal)
    });
    assert_eq!(checks, [(false, false, 0, None), (true, true, 0, None), (true, false, 1, None)]);
    for name in ["transport-read-request", "transport-read-task"] {
        let request = TransportRequest::parse(&recorded(name)).unwrap();
        assert!(
            request.number.ends_with('1') && request.modifiable && request.workbench && request.tasks.len() == 1,
            "{name}"
        );
    }
    assert_eq!(release_objection(&recorded("transport-release-ok")).unwrap(), None);
    assert!(release_objection(&recorded("transport-release-aborted")).unwrap().unwrap().contains("unclassified"));
}

#[test]
fn recorded_deletions_listings_and_system_facts_are_understood() {
    if !has_evidence() {
        return;
    }
    let refusal = |name: &str, verdict| deletion::refusal(&recorded(&format!("deletion-{name}")), verdict).unwrap();
    assert_eq!(refusal("ok-interface", "isDeleted"), None);
    assert!(refusal("refused-package-not-empty", "isDeleted").unwrap().contains("6 objects"));
    assert!(
        refusal("refused-bad-uri", "isDeleted").is_some() && refusal("check-object-locked", "isDeletable").is_some()
    );
    let rows = |name, column| sql::rows(&recorded(name), &[column]).unwrap().map(|rows| rows.len());
    assert_eq!(
        [
            rows("datapreview-one-row", "mandt"),
            rows("datapreview-no-total", "mandt"),
            rows("datapreview-one-row", "udat")
        ],
        [Some(1), Some(4), None]
    );
    assert!(
        listing::descriptions(&recorded("search-by-package"), "ZDEMO_MIG")
            .unwrap()
            .keys()
            .any(|key| key.kind.as_str() == "CLAS")
    );
    assert_eq!(discovery::components(&recorded("system-components")).unwrap()[0].release, "753");
    assert_eq!(
        Identity::parse(&answer(200, evidence::recorded("core/system-information.json").unwrap())).unwrap().client,
        "100"
    );
    let local = answer(200, evidence::recorded("objects/devc-local.xml").unwrap());
    assert_eq!(Placement::parse(&local).unwrap().software_component, "LOCAL");
}

#[test]
fn a_message_is_not_put_down_to_an_object_whose_name_merely_begins_alike() {
    let uri = wire::comparable("/sap/bc/adt/oo/classes/%2FDMO%2FCL_FOO2/source/main#start=3,0");
    let above: Vec<_> = wire::ancestors(&uri).collect();
    assert!(
        above.contains(&"/sap/bc/adt/oo/classes/%2fdmo%2fcl_foo2")
            && !above.contains(&"/sap/bc/adt/oo/classes/%2fdmo%2fcl_foo")
    );
}

const REPORT: &str = "/sap/bc/adt/programs/programs/zshop";

async fn connected() -> (Sim, Sap) {
    let sim = Sim::start(Config::default()).unwrap();
    sim.seed(REPORT, "$TMP", "REPORT zshop.").unwrap();
    let credentials =
        Credentials { username: Some("DEVELOPER".into()), password: Some("secret".into()), ..Credentials::default() };
    let connection =
        Connection { url: sim.url(), client: None, insecure: false, max_sessions: 2, credentials, proxy: None };
    let sap = System::new(&connection).unwrap().connect("EN").await.unwrap();
    (sim, sap)
}

#[tokio::test]
async fn keep_alive_carries_a_lock_past_the_idle_timeout() {
    let (sim, sap) = connected().await;
    let lane = Lane::new(&sap);
    lane.open().await.unwrap();
    lane.lock(REPORT).await.unwrap();
    for _ in 0..3 {
        sim.advance_clock(Duration::from_secs(1200));
        lane.keep_alive(Duration::ZERO).await.unwrap();
    }
    assert_eq!(sim.locks().len(), 1);
    lane.close().await.unwrap();
    assert!(sim.locks().is_empty());
}

#[tokio::test]
async fn a_call_ends_at_its_deadline() {
    let (sim, sap) = connected().await;
    let _gate = sim.hold(When::request("GET", "zshop"), adt_sim::Moment::Before);
    let error = sap.send(Request::get(REPORT).deadline(Duration::from_millis(50))).await.unwrap_err();
    assert!(matches!(error, Error::NoAnswer(_)), "{error:?}");
}

#[tokio::test]
async fn only_a_request_that_changes_nothing_is_repeated_after_a_lost_answer() {
    let (sim, sap) = connected().await;
    for repeatable in [true, false] {
        sim.inject(When::request("GET", "zshop"), Fault::LoseAfter);
        assert_eq!(sap.send(Request::get(REPORT).accept("*/*").repeatable(repeatable)).await.is_ok(), repeatable);
    }
}

#[tokio::test]
async fn a_media_type_that_sap_refuses_is_replaced_by_one_that_it_lists() {
    let (_sim, sap) = connected().await;
    let response =
        sap.send(Request::get(REPORT).accept("application/vnd.sap.adt.programs.programs.v9+xml")).await.unwrap();
    assert!(response.header("content-type").unwrap().contains("programs.v2+xml"));
}
