use adt_sim::Profile;

use crate::client::{CLASS, PROGRAM, TEXT, class, references, start, start_as};

const REPORT: &str = "programs/programs/zreport";

#[test]
fn a_wrong_order_fails_and_one_batch_succeeds() {
    let (sim, mut client) = start();
    let one = client.stage(CLASS, "ZCL_ONE", &class("zcl_one", "DATA other TYPE REF TO zcl_two.", ""));
    let two = client.stage(CLASS, "ZCL_TWO", &class("zcl_two", "DATA other TYPE REF TO zcl_one.", ""));
    client.activate(&[&one]).is(200).has(r#"Type "ZCL_TWO" is unknown"#).has("zcl_one/source/main#start=3,23");
    client.activates(&[&one, &two]);
    assert_eq!(sim.drafts(), []);
    client.activate(&[&one]).has(r#"activationExecuted="false""#).lacks("<msg");
}

#[test]
fn a_new_component_must_be_active_before_its_user() {
    let (sim, mut client) = start();
    sim.seed("oo/classes/zcl_base", "$TMP", &class("zcl_base", "", "")).unwrap();
    client.write("oo/classes/zcl_base", &class("zcl_base", "CONSTANTS fresh TYPE i VALUE 1.", "")).is(200);
    client.stage(PROGRAM, "ZREPORT", "REPORT zreport. WRITE zcl_base=>fresh.");
    client.activate(&[REPORT]).has(r#""FRESH" does not exist"#);
    client.activates(&["oo/classes/zcl_base"]);
    client.activates(&[REPORT]);
}

#[test]
fn one_broken_object_stops_all_code() {
    let (sim, mut client) = start();
    let good = client.stage(CLASS, "ZCL_GOOD", &class("zcl_good", "", ""));
    client.stage(PROGRAM, "ZREPORT", "REPORT zreport.\nIF 1 = 1.\n  LOOP AT t INTO r.\nENDIF.");
    client.activate(&[&good, REPORT]).has(r#"activationExecuted="false""#).has("#start=4,0").lacks("zcl_good");
    assert!(sim.inactive(&good).is_some());
    client.activate(&[&good, "oo/classes/zcl_none"]).has("TMDIR");
    client.lock(&good);
    crate::client::Client::log_on(&sim).activate(&[&good]).is(403).has(">510<");
}

#[test]
fn customer_names_are_resolved_where_abap_needs_them() {
    let (sim, mut client) = start();
    sim.seed(REPORT, "/DMO/SHOP", "REPORT zreport.").unwrap();
    for code in [
        "DATA: a TYPE i, b TYPE STANDARD TABLE OF zgone-field.",
        "TYPES: BEGIN OF s, zgone TYPE zgone, END OF s.",
        "DATA a TYPE REF TO /dmo/zgone.",
        "x = |a { zgone=>run( ) }|.",
        "x = NEW zgone( ).",
        "SELECT a, b FROM t000 INNER JOIN zgone ON 1 = 1 INTO TABLE @x.",
        "CLASS l DEFINITION INHERITING FROM zgone. ENDCLASS.",
        "INTERFACE l. INTERFACES zgone. ENDINTERFACE.",
        "INTERFACE l. METHODS m RAISING RESUMABLE(zgone). ENDINTERFACE.",
        "TRY. CATCH cx_root zgone INTO e. ENDTRY.",
        "RAISE EXCEPTION TYPE zgone.",
        "CLASS zgone DEFINITION DEFERRED PUBLIC. DATA a TYPE REF TO zgone.",
        "x = xsdbool( o IS INSTANCE OF zgone ).",
        "o->zgone~run( ).",
        "INCLUDE zgone.",
        "INCLUDE STRUCTURE zgone.",
        "DELETE FROM zgone.",
    ] {
        sim.draft_as("DEVELOPER", REPORT, code).unwrap();
        let answer = client.activate(&[REPORT]);
        assert!(answer.body.contains("ZGONE&quot;"), "{code} gave {}", answer.body);
    }
}

#[test]
fn code_that_sap_accepts_is_accepted() {
    let (sim, mut client) = start();
    sim.seed(REPORT, "$TMP", "REPORT zreport.").unwrap();
    sim.stub("TYPE", "ZPOOL", "$TMP").unwrap();
    let base = class("zcl_base", "TYPES zinherited TYPE i.", "");
    sim.seed("oo/classes/zcl_base", "$TMP", &base).unwrap();
    for code in [
        "* DATA a TYPE zgone.\nWRITE: 'TYPE zgone. IF', `zgone=>x`, |zgone=>x \\{ \\| . |. \" zgone=>x",
        "TYPES: BEGIN OF zrow, a TYPE i, END OF zrow, ztable TYPE TABLE OF zrow. DATA t TYPE ztable ##NEEDED[A.B].",
        "CLASS zlocal DEFINITION DEFERRED. DATA o TYPE REF TO zlocal. CLASS zlocal DEFINITION. ENDCLASS. zlocal=>run( ).",
        "DEFINE declare. TYPES &1 TYPE zunused. END-OF-DEFINITION. declare zmade. DATA a TYPE zmade.",
        "DEFINE open. IF &1. END-OF-DEFINITION. open x. ENDIF.",
        "CREATE OBJECT o TYPE (zname). CALL METHOD ('ZGONE')=>run. CALL FUNCTION 'ZGONE'. INCLUDE zgone IF FOUND.",
        "MESSAGE text TYPE zkind. SELECT * FROM @zitab AS z INTO TABLE @x. SELECT * FROM (zname) INTO y. ENDSELECT.",
        "METHOD m BY DATABASE PROCEDURE FOR HDB.\n if :a = 1 then select \"x\".y from z; end if; -- it's\nENDMETHOD.",
        "if = 1. method = 2. do( ). class->run( ).",
        "DATA a TYPE /iwbep/if_x=>t. DATA b TYPE zpool_type.",
        "CLASS l DEFINITION INHERITING FROM zcl_base. PUBLIC SECTION. DATA a TYPE zinherited. ENDCLASS.",
        "DATA badi TYPE REF TO zbadi. GET BADI badi. GET PERMISSIONS ONLY INSTANCE OF zentity.",
    ] {
        sim.draft_as("DEVELOPER", REPORT, code).unwrap();
        let answer = client.activate(&[REPORT]);
        assert_eq!(sim.drafts(), [], "{code} gave {}", answer.body);
    }
}

#[test]
fn an_include_of_two_programs_needs_a_context() {
    let (sim, mut client) = start();
    let include = "programs/includes/zpart";
    sim.seed(include, "$TMP", "").unwrap();
    for name in ["zone", "ztwo"] {
        sim.seed(&format!("programs/programs/{name}"), "$TMP", "TYPES zown TYPE i. INCLUDE zpart.").unwrap();
    }
    client.write(include, "DATA a TYPE zown.").is(200);
    client.get(&format!("{include}/mainprograms")).has("ZONE").has("ZTWO");
    client.activate(&[include]).is(500).has("ExceptionActivationServiceFailure");
    client.activate(&["programs/programs/zpart"]).is(500);
    client.activates(&[&format!("{include}?context=%2Fsap%2Fbc%2Fadt%2Fprograms%2Fprograms%2Fzone")]);
}

#[test]
fn a_preaudit_activates_nothing_until_its_parts_are_named() {
    let (sim, mut client) = start_as(Profile::Nw752);
    let (uri, request) = ("oo/classes/zcl_a", sim.seed_request("DEVELOPER", "Work"));
    sim.seed(uri, "ZSHOP", &class("zcl_a", "", "")).unwrap();
    client.put(uri, &format!("/source/main?corrNr={request}"), &[TEXT], &class("zcl_a", "DATA a TYPE i.", "")).is(200);
    let list = client.activate_with(true, &[uri]).has("ioc:inactiveObjects").has(&request);
    assert_eq!(client.activate(&[uri]).is(200).body, "");
    assert_eq!(sim.drafts().len(), 1);
    let listed: Vec<_> =
        list.between("adtcore:uri=\"/sap/bc/adt/", "\"").into_iter().filter(|found| found.starts_with(uri)).collect();
    assert_eq!(client.activate(&listed).is(200).body, "");
    assert_eq!(sim.drafts(), []);
}

#[test]
fn the_inactive_list_is_the_users_own() {
    let (sim, mut client) = start();
    sim.seed(REPORT, "$TMP", "REPORT zreport.").unwrap();
    sim.draft_as("COLLEAGUE", REPORT, "REPORT draft.").unwrap();
    client.get("activation/inactiveobjects").is(200).lacks("ZREPORT");
    let accept = [("accept", "application/vnd.sap.adt.inactivectsobjects.v1+xml")];
    client
        .send("GET", "activation/inactiveobjects?USERNAME=*", &accept, "")
        .has("ZREPORT")
        .has(r#"ioc:user="COLLEAGUE""#);
}

#[test]
fn a_finished_background_run_is_no_success() {
    let (_sim, mut client) = start();
    client.stage(PROGRAM, "ZREPORT", "REPORT zreport");
    let run =
        client.post("activation/runs?method=activate", &references(&[REPORT])).is(201).header("location").to_owned();
    client.get(&run).has(r#"status="finished""#);
    client.get(&run.replace("runs", "results")).has("period missing");
}
