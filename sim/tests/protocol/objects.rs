use std::time::Duration;

use adt_sim::Profile;

use crate::client::{
    ANY, CLASS, CORE, Client, PROGRAM, Response, STATEFUL, TEXT, Type, class, package, start, start_as,
};

const REPORT: &str = "programs/programs/zreport";
const PACKAGE: Type = Type("packages", "package", "adt/packages");

#[test]
fn saving_changes_text_as_sap_does() {
    let (_sim, mut client) = start();
    client.stage(PROGRAM, "ZREPORT", "REPORT zreport. \t\n  \nWRITE 'ä'.\n\n");
    assert_eq!(client.get(&format!("{REPORT}/source/main")).body, "REPORT zreport.\r\n\r\nWRITE 'ä'.");
    client.write(REPORT, &format!("*{}", "ä".repeat(254))).is(200);
    client.write(REPORT, &format!("*{}", "x".repeat(255))).is(400);
    let uri = client.stage(CLASS, "ZCL_A", &(class("zcl_a", "", "") + "\n"));
    assert!(client.get(&format!("{uri}/source/main")).body.ends_with("ENDCLASS.\r\n"));
    client.write(&uri, &class("zcl_a", "", "METHOD run.")).is(400).has("ScanDuringSaveFailure");
    client.write(&uri, &class("zcl_other", "", "")).is(400);
}

#[test]
fn a_write_is_inactive_until_it_is_activated() {
    let (_sim, mut client) = start();
    client.stage(PROGRAM, "ZREPORT", "REPORT one.");
    let read =
        |client: &mut Client, version| client.get(&format!("{REPORT}/source/main?version={version}")).is(200).body;
    assert_eq!(read(&mut client, "active"), "");
    client.get(REPORT).has(r#"version="new""#);
    client.activates(&[REPORT]);
    assert_eq!(read(&mut client, "inactive"), "REPORT one.");
    client.write(REPORT, "REPORT two.").is(200);
    assert_eq!([read(&mut client, "active"), read(&mut client, "inactive")], ["REPORT one.", "REPORT two."]);
}

#[test]
fn etags_have_a_resolution_of_one_second() {
    let (sim, mut client) = start();
    sim.freeze_clock(true);
    sim.seed(REPORT, "$TMP", "REPORT one.").unwrap();
    let source = format!("{REPORT}/source/main");
    let tag = client.get(&source).header("etag").to_owned();
    assert!(tag.ends_with("0011"), "{tag}");
    sim.edit_as("COLLEAGUE", REPORT, "REPORT two.").unwrap();
    client.send("GET", &source, &[("if-none-match", &tag)], "").is(304);
    sim.advance_clock(Duration::from_secs(1));
    sim.edit_as("COLLEAGUE", REPORT, "REPORT three.").unwrap();
    let fresh = client.send("GET", &source, &[("if-none-match", &tag)], "").is(200);
    client.put(REPORT, "/source/main", &[TEXT, ("if-match", &tag)], "REPORT mine.").is(412);
    assert_eq!(sim.drafts(), []);
    let saved = client.put(REPORT, "/source/main", &[TEXT, ("if-match", fresh.header("etag"))], "REPORT mine.").is(200);
    assert!(saved.header("etag").ends_with("0001"));
}

#[test]
fn the_test_include_must_be_created_first() {
    let (sim, mut client) = start();
    client.create(CLASS, "/DMO/CL_A").is(200);
    let uri = "oo/classes/%2fdmo%2fcl_a";
    client.get("oo/classes/%2FDMO%2FCL_A").is(200).has("includes/macros").lacks("testclasses");
    client.get(&format!("{uri}/includes/testclasses")).is(404);
    client.put(uri, "/includes/testclasses", &[TEXT], "* tests").is(500).has("CCAU does not have any inactive version");
    let handle = client.lock(uri);
    let include =
        Type("", "abapClassInclude", "adt/oo/classes").document("dummy", r#"t:includeType="testclasses""#, "");
    client.send("POST", &format!("{uri}/includes?lockHandle={handle}"), &[ANY, STATEFUL], &include).is(201);
    client.end_context();
    client.put(uri, "/includes/testclasses", &[TEXT], "* tests").is(200);
    assert_eq!(sim.inactive(&format!("{uri}/includes/testclasses")).unwrap(), "* tests");
}

#[test]
fn a_create_is_judged() {
    let (sim, mut client) = start();
    let shell = |name, attributes, inside| PROGRAM.document(name, attributes, &package(inside));
    client.post(PROGRAM.0, &shell("ZREPORT", "", "$NONE")).is(404);
    client.post(PROGRAM.0, &shell("ZREPORT", r#"c:responsible="developer""#, "$TMP")).is(400);
    client.post(PROGRAM.0, &shell("ZREPORT", "", "$TMP").replace("Text", "")).is(400).has("description is missing");
    client.post(PROGRAM.0, "<broken").is(400);
    client.post(CLASS.0, &shell("ZREPORT", "", "$TMP")).is(400).has("abapClass");
    client.send("POST", PROGRAM.0, &[TEXT], &shell("ZREPORT", "", "$TMP")).is(415).has("programs.v2+xml");
    assert_eq!(sim.objects(), []);
    client.post("programs/programs?sap-language=DE", &shell("ZREPORT", r#"c:masterLanguage="EN""#, "$TMP")).is(200);
    assert_eq!(sim.object(REPORT).unwrap().language, "DE");
    client.create(Type("programs/includes", "abapInclude", "adt/programs/includes"), "ZREPORT").has("CreationFailure");
    client.send("GET", REPORT, &[("accept", "application/xml")], "").is(406).has("Accepted content types");
}

#[test]
fn a_stateful_create_leaves_a_lock_without_a_handle() {
    let (sim, mut client) = start();
    client.send("POST", PROGRAM.0, &[ANY, STATEFUL], &PROGRAM.document("ZREPORT", "", &package("$TMP"))).is(200);
    client.try_lock(REPORT).is(403);
    client.end_context();
    assert_eq!(sim.locks(), []);
}

#[test]
fn locking_a_missing_object_fails_or_spoils_its_name() {
    let (sim, mut client) = start();
    client.try_lock(REPORT).is(404);
    sim.set_switches(|switches| switches.lock_missing_succeeds = true);
    client.lock(REPORT);
    client.end_context();
    client.create(PROGRAM, "ZREPORT").is(500);
}

#[test]
fn a_new_class_on_btp_cannot_be_read_before_its_first_write() {
    let (_sim, mut client) = start_as(Profile::Btp);
    client.post(CLASS.0, &CLASS.document("ZCL_A", r#"t:visibility="public""#, &package("$TMP"))).is(200);
    client.get("oo/classes/zcl_a").is(400).has("ExceptionResourceWrongData");
    client.write("oo/classes/zcl_a", &class("zcl_a", "", "")).is(200);
    client.get("oo/classes/zcl_a").is(200).has("cloudDevelopment");
}

#[test]
fn a_package_is_saved_once_in_a_context() {
    let (sim, mut client) = start();
    let children = r#"<t:attributes/><t:superPackage c:name="$TMP"/><t:applicationComponent/>
        <t:transport><t:softwareComponent t:name="LOCAL"/></t:transport><t:useAccesses/><t:packageInterfaces/><t:subPackages/>"#;
    let shell = PACKAGE.document("$SHOP", r#"c:responsible="DEVELOPER""#, children);
    client.post("packages", &shell.replace("<t:useAccesses/>", "")).is(400).has("useAccesses");
    client.post("packages", &shell).is(201);
    client.post("packages", &shell).is(400).has("ExceptionResourceAlreadyExists");
    client.try_lock("packages/%24SHOP").is(404);
    let handle = client.lock("packages/%24shop");
    let mut save = || {
        client.send(
            "PUT",
            &format!("packages/%24shop?lockHandle={handle}"),
            &[ANY, STATEFUL],
            &shell.replace("Text", "New"),
        )
    };
    save().is(200);
    save().is(400).has(">058<");
    let stored = sim.object("packages/%24shop").unwrap();
    assert_eq!((&*stored.description, &*stored.package, stored.active), ("New", "$TMP", true));
}

fn deletion(client: &mut Client, step: &str, uri: &str) -> Response {
    let root = if step == "check" { "checkRequest" } else { "deletionRequest" };
    let body = format!(
        r#"<d:{root} xmlns:d="http://www.sap.com/adt/deletion" {CORE}><d:object c:uri="/sap/bc/adt/{uri}"/></d:{root}>"#
    );
    client.post(&format!("deletion/{step}"), &body).is(200)
}

#[test]
fn refused_deletions_come_with_200() {
    let (sim, mut client) = start();
    sim.seed(REPORT, "$SHOP", "REPORT zreport. INCLUDE zpart.").unwrap();
    sim.seed("programs/includes/zpart", "$SHOP", "").unwrap();
    deletion(&mut client, "delete", "packages/%24shop").has(r#"isDeleted="false""#).has("Package contains 2 objects");
    deletion(&mut client, "delete", "programs/includes/zpart").has(r#"isDeleted="false""#);
    sim.lock_as("COLLEAGUE", REPORT).unwrap();
    deletion(&mut client, "check", REPORT).has(r#"isDeletable="false""#).has("<del:lockUser>COLLEAGUE<");
    deletion(&mut client, "delete", REPORT).has(r#"isDeleted="false""#);
    sim.unlock_as("COLLEAGUE", REPORT).unwrap();
    for uri in [REPORT, "programs/includes/zpart", "packages/%24shop"] {
        deletion(&mut client, "delete", uri).has(r#"isDeleted="true""#);
    }
    assert_eq!(sim.objects(), []);
}

#[test]
fn a_direct_deletion_works_only_from_the_locking_context() {
    let (sim, mut client) = start_as(Profile::Nw752);
    sim.seed(REPORT, "$TMP", "REPORT zreport.").unwrap();
    let mut outside = client.clone();
    let target = format!("{REPORT}?lockHandle={}", client.lock(REPORT));
    outside.send("DELETE", &target, &[], "").is(403);
    client.send("DELETE", &target, &[STATEFUL], "").is(200);
    outside.get(REPORT).is(404);
}
