use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::client::{CORE, Client, Response, class, references, start};

const CART: &str = "oo/classes/zcl_cart";

fn object_set(uri: &str) -> String {
    format!(r#"<objectSet kind="inclusive">{}</objectSet>"#, references(&[uri]))
}

fn unit_tests(client: &mut Client, uri: &str) -> Response {
    let body = format!(
        r#"<a:runConfiguration xmlns:a="http://www.sap.com/adt/aunit" {CORE}>
           <options><testRiskLevels harmless="true"/></options><c:objectSets>{}</c:objectSets></a:runConfiguration>"#,
        object_set(uri)
    );
    client.post("abapunit/testruns", &body).is(200)
}

#[test]
fn unsaved_text_is_checked_without_a_write() {
    let (sim, mut client) = start();
    let mut check = |uri: &str, source: &str| {
        let body = format!(
            r#"<r:checkObjectList xmlns:r="http://www.sap.com/adt/checkrun" {CORE}><r:checkObject c:uri="/sap/bc/adt/{uri}" r:version="active">
               <r:artifacts><r:artifact r:uri="/sap/bc/adt/{uri}/source/main"><r:content>{}</r:content></r:artifact></r:artifacts>
               </r:checkObject></r:checkObjectList>"#,
            BASE64_STANDARD.encode(source)
        );
        client.post("checkruns?reporters=abapCheckRun", &body).is(200)
    };
    let broken = class("zcl_cart", "DATA a TYPE zgone.", "");
    check(CART, &broken).has("notProcessed").lacks("ZGONE");
    check("programs/programs/znew", "REPORT znew.\nDATA a TYPE zgone.").has("ZGONE").has("#start=2,12");
    sim.seed(CART, "$TMP", &class("zcl_cart", "", "")).unwrap();
    check(CART, &broken).has(r#"status="processed""#).has("ZGONE");
    check(CART, &class("zcl_cart", "DATA a TYPE i.", "")).lacks("shortText");
    assert_eq!((sim.drafts().len(), sim.objects().len()), (0, 1));
}

#[test]
fn unit_tests_are_decided_from_the_active_source() {
    let (sim, mut client) = start();
    let cart = |total| {
        class(
            "zcl_cart",
            "CLASS-METHODS total RETURNING VALUE(r) TYPE i.",
            &format!("METHOD total. r = {total}. ENDMETHOD."),
        )
    };
    sim.seed(CART, "$SHOP", &cart(3)).unwrap();
    unit_tests(&mut client, CART).has("noTestClasses");
    let tests = "CLASS ltc DEFINITION FOR TESTING RISK LEVEL HARMLESS. PRIVATE SECTION. METHODS: adds FOR TESTING, guarded FOR TESTING. ENDCLASS.
        CLASS ltc IMPLEMENTATION.
          METHOD adds. cl_abap_unit_assert=>assert_equals( act = zcl_cart=>total( ) exp = 3 msg = 'Wrong total' ). ENDMETHOD.
          METHOD guarded. TRY. cl_abap_unit_assert=>fail( ). CATCH cx_root. ENDTRY. ENDMETHOD.
        ENDCLASS.
        CLASS ltc_risky DEFINITION FOR TESTING RISK LEVEL DANGEROUS. PRIVATE SECTION. METHODS wipes FOR TESTING. ENDCLASS.";
    sim.seed(&format!("{CART}/includes/testclasses"), "$SHOP", tests).unwrap();
    sim.draft_as("DEVELOPER", CART, &cart(4)).unwrap();
    unit_tests(&mut client, "packages/%24shop")
        .has("ADDS")
        .has("GUARDED")
        .has("exceeds upper limit")
        .lacks("WIPES")
        .lacks("critical");
    client.activates(&[CART]);
    unit_tests(&mut client, CART)
        .has("failedAssertion")
        .has("Wrong total")
        .has("Expected [3] Actual [4]")
        .has("testclasses#start=3,0");
    sim.edit_as("COLLEAGUE", CART, &class("zcl_cart", "DATA a TYPE zgone.", "")).unwrap();
    unit_tests(&mut client, CART).has(r#"kind="warning" severity="critical""#).lacks("testClass");
}

#[test]
fn atc_hides_an_unknown_variant_and_an_early_read() {
    let (sim, mut client) = start();
    sim.seed("programs/programs/zreport", "$TMP", "REPORT zreport.\nBREAK-POINT.\nSELECT * FROM t000 INTO TABLE @x.")
        .unwrap();
    client.get("atc/customizing").has("STANDARD");
    client.get("atc/variants").lacks("STANDARD");
    client.get("atc/variants?name=stand*").has("STANDARD");
    let run = |client: &mut Client, variant: &str, wait: bool| {
        let id = client.post(&format!("atc/worklists?checkVariant={variant}"), "").is(200).body;
        let sets = object_set("programs/programs/zreport");
        let body = format!(r#"<a:run xmlns:a="http://www.sap.com/adt/atc"><objectSets>{sets}</objectSets></a:run>"#);
        (client.post(&format!("atc/runs?worklistId={id}&clientWait={wait}"), &body), format!("atc/worklists/{id}"))
    };
    run(&mut client, "STANDARD", true).0.has(">1,1,0<");
    run(&mut client, "MISSPELT", true).0.has(">1,0,0<");
    let (started, worklist) = run(&mut client, "STANDARD", false);
    client.get(&worklist).has(r#"objectSetIsComplete="true""#).lacks("ZREPORT");
    client.get(started.header("location")).has("Running");
    client.get(started.header("location")).has("Completed");
    client.get(&worklist).has("zreport/source/main#start=2,0").has(r#"priority="2""#);
    sim.set_switches(|switches| switches.atc_tool_failure = true);
    run(&mut client, "STANDARD", true).0.is(200).has("TOOL_FAILURE").has(">0,0,0<");
}
