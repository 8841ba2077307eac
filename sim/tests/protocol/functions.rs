use adt_sim::Sim;

use crate::client::{ANY, Client, Response, Type, start};

const GROUP: &str = "functions/groups/zfg";
const MODULE: &str = "functions/groups/zfg/fmodules/z_run";
const MODULES: Type = Type("functions/groups/zfg/fmodules", "abapFunctionModule", "adt/functions/fmodules");
const INCLUDES: Type = Type("functions/groups/zfg/includes", "abapFunctionGroupInclude", "adt/functions/fincludes");

fn with_group() -> (Sim, Client) {
    let (sim, mut client) = start();
    client.create(Type("functions/groups", "abapFunctionGroup", "adt/functions/groups"), "ZFG").is(200);
    (sim, client)
}

fn create(client: &mut Client, kind: Type, name: &str, attributes: &str) -> Response {
    client.post(kind.0, &kind.document(name, attributes, r#"<c:containerRef c:name="ZFG"/>"#))
}

#[test]
fn a_signature_is_generated_anew() {
    let (sim, mut client) = with_group();
    create(&mut client, MODULES, "Z_RUN", "").is(201);
    client.write(MODULE, "FUNCTION z_run.\n*\"------\n*\"*\"Local Interface:\nENDFUNCTION.").is(400).has(">028<");
    client.write(MODULE, "FUNCTION z_run TABLES t STRUCTURE t000.\nENDFUNCTION.").is(400).has(">015<");
    let source = "function Z_RUN importing VALUE(A) type STRING default 'a. B' optional REFERENCE(B) TYPE ANY ##ADT_PARAMETER_UNTYPED\n\
                  tables T like T000 optional exceptions FAILED.\n  WRITE a.\nENDFUNCTION.\n";
    client.write(MODULE, source).is(200);
    let expected = "FUNCTION z_run\n  IMPORTING\n    VALUE(a) TYPE string DEFAULT 'a. B'\n    b TYPE any ##ADT_PARAMETER_UNTYPED\n  \
                    TABLES\n    t LIKE t000 OPTIONAL\n  EXCEPTIONS\n    failed.\n\n\n  WRITE a.\nENDFUNCTION.";
    assert_eq!(sim.inactive(MODULE).unwrap(), expected);
    for source in [expected.to_owned(), format!("\"! Runs.\n\"!\n{expected}")] {
        client.write(MODULE, &source).is(200);
        assert_eq!(sim.inactive(MODULE).unwrap(), source);
    }
}

#[test]
fn flags_are_set_only_by_a_put() {
    let (_sim, mut client) = with_group();
    let document =
        create(&mut client, MODULES, "Z_RUN", r#"t:processingType="rfc""#).has(r#"processingType="normal""#).body;
    client
        .put(MODULE, "", &[ANY], &document.replace(r#""normal""#, r#""normal" fmodule:updateTaskKind="startDelayed""#))
        .is(200)
        .lacks("Delayed");
    client.put(MODULE, "", &[ANY], &document.replace("normal", "rfc")).has(r#"rfcScope="notClassified""#);
}

#[test]
fn an_include_edits_the_main_program_and_is_activated_by_name() {
    let (sim, mut client) = with_group();
    create(&mut client, INCLUDES, "F01", "").is(500);
    sim.lock_as("COLLEAGUE", GROUP).unwrap();
    create(&mut client, INCLUDES, "LZFGF01", "").is(403);
    client.try_lock(&format!("{GROUP}/includes/lzfgtop")).is(403);
    client.end_context();
    sim.unlock_as("COLLEAGUE", GROUP).unwrap();
    create(&mut client, INCLUDES, "LZFGF01", "").is(200);
    client.write(&format!("{GROUP}/includes/lzfguxx"), "").is(403);
    let include = format!("{GROUP}/includes/lzfgf01");
    client.activate(&[GROUP]).has(r#""LZFGF01" not found"#);
    client.activates(&[GROUP, &include]);
    sim.delete(&include).unwrap();
    assert!(sim.inactive(GROUP).unwrap().ends_with("*INCLUDE lzfgf01."));
}

#[test]
fn a_text_pool_has_its_own_activation_and_lands_despite_a_refusal() {
    let (sim, mut client) = start();
    let pool = "textelements/programs/zreport";
    sim.seed("programs/programs/zreport", "$TMP", "PARAMETERS: p_a, p_b.").unwrap();
    let mut save = |part: &str, accepts: bool, text| {
        let media = format!("application/vnd.sap.adt.textelements.{part}.v1");
        client.put(
            pool,
            &format!("/source/{part}"),
            &[("content-type", &*media), ("accept", &media)][..=usize::from(accepts)],
            text,
        )
    };
    save("symbols", true, "001=No maximum").is(406);
    save("symbols", true, "@MaxLength:2\r\n001=Too long").is(406);
    save("symbols", false, "@MaxLength:9\r\n002=Two\r\n\r\n@MaxLength:9\r\n001=One").is(400);
    save("selections", true, "P_B     =Second").is(200);
    client.activate(&["programs/programs/zreport"]);
    assert_eq!(sim.drafts().len(), 2);
    client.activates(&[pool]);
    assert_eq!(sim.active(pool).unwrap(), "@MaxLength:9\n001=One\n\n@MaxLength:9\n002=Two");
    assert_eq!(client.get(&format!("{pool}/source/selections")).body, "P_A     =?...\r\n\r\nP_B     =Second");
}
