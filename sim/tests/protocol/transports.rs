use adt_sim::Violation;

use crate::client::{Client, PROGRAM, Response, TEXT, asx, package, start};

const REPORT: &str = "programs/programs/zreport";

fn check(client: &mut Client, package: &str) -> Response {
    client
        .post("cts/transportchecks", &asx(&format!("<DEVCLASS>{package}</DEVCLASS><URI>/sap/bc/adt/{REPORT}</URI>")))
        .is(200)
}

#[test]
fn a_create_without_a_request_invents_one() {
    let (sim, mut client) = start();
    sim.seed_package("ZSHOP", None).unwrap();
    client.post(PROGRAM.0, &PROGRAM.document("ZREPORT", "", &package("ZSHOP"))).is(200);
    assert_eq!(sim.violations(), [Violation::InventedTransport("DEVK900001".into())]);
    assert_eq!(sim.transports()[0].objects, ["PROG ZREPORT"]);
}

#[test]
fn the_check_tells_local_from_free_from_held() {
    let (sim, mut client) = start();
    let request = sim.seed_request("DEVELOPER", "Work");
    sim.seed_package("ZSHOP", None).unwrap();
    check(&mut client, "$TMP").has("<KORRFLAG/>").lacks(&request);
    check(&mut client, "ZNONE").has("<RESULT>E<");
    check(&mut client, "ZSHOP").has("<RECORDING>X<").has(&request).has("<LOCKS/>");
    sim.seed(REPORT, "ZSHOP", "REPORT zreport.").unwrap();
    sim.record_in_request(&request, REPORT).unwrap();
    check(&mut client, "ZSHOP").has("<KORRFLAG>X<").has("<RECORDING/>").has("<LOCK_HOLDER>");
    client.try_lock(REPORT).is(200).has(&format!("<CORRNR>{request}<"));
}

#[test]
fn a_write_needs_the_request_that_holds_the_object() {
    let (sim, mut client) = start();
    sim.seed(REPORT, "ZSHOP", "REPORT zreport.").unwrap();
    let [holder, other] = ["Holder", "Other"].map(|text| sim.seed_request("DEVELOPER", text));
    let foreign = sim.seed_request("COLLEAGUE", "Foreign");
    let mut write = |number: &str| client.put(REPORT, &format!("/source/main?corrNr={number}"), &[TEXT], "REPORT new.");
    write(&foreign).is(403);
    write(&sim.transports()[0].tasks[0]).is(403).has("is not a change request");
    write("DEVK999999").is(400).has("ADT_TM_COMMON_EXCEPTION");
    assert_eq!(sim.drafts(), []);
    write(&holder).is(200);
    write("").is(409);
    write(&other).is(500).has("CTS_WBO_API").has(&format!(r#"key="corrNr">{holder}"#));
    sim.release_request(&holder).unwrap();
    write(&holder).is(403);
    write(&other).is(200);
}

#[test]
fn a_release_needs_active_objects_and_released_tasks() {
    let (sim, mut client) = start();
    sim.seed(REPORT, "ZSHOP", "REPORT zreport.").unwrap();
    client.post("cts/transports", &asx("<DEVCLASS/>")).is(500);
    let created =
        client.post("cts/transports", &asx("<DEVCLASS>ZSHOP</DEVCLASS><REQUEST_TEXT>Work</REQUEST_TEXT>")).is(200);
    assert_eq!(created.body, "/com.sap.cts/object_record/DEVK900001");
    let release = |client: &mut Client, number| {
        client.post(&format!("cts/transportrequests/{number}/newreleasejobs"), "").is(200)
    };
    release(&mut client, "DEVK900002").has("unclassified");
    client.put(REPORT, "/source/main?corrNr=DEVK900001", &[TEXT], "REPORT new.").is(200);
    release(&mut client, "DEVK900002").has("abortrelinacobj");
    client.activates(&[REPORT]);
    release(&mut client, "DEVK900001").has("abortrelapifail");
    release(&mut client, "DEVK900002").has(r#"status="released""#);
    release(&mut client, "DEVK900001").has(r#"status="released""#);
    client.get("cts/transportrequests/DEVK900002").has(r#"object_type="T""#).has(r#"tm:status="R""#).has("ZREPORT");
}
