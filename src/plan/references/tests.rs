use super::Strength::{Doubtful, Exists, Hard, Later};
use super::*;
use crate::fuzz;
use crate::model::ddic::DataType;
use crate::model::{Binding, BoundService, Function};
use crate::plan::fixtures::*;

fn function(text: &str) -> Content {
    Content::Function(Function::parse(text).unwrap().into())
}

/// What there is to refer to.
fn world() -> Vec<Object> {
    let group = object("FUGR/ZGROUP", "module:Z_ADD/source", function("FUNCTION z_add.\nENDFUNCTION."));
    let mut objects = vec![
        group,
        table("define table zorder { key id : abap.int4; }"),
        domain("ZAMOUNT", "DEC", 9, 2),
        element("ZAMOUNT", "ZAMOUNT"),
        lock_object("EZORDER", "ZORDER", "E"),
        include("PROG/ZFORMS", ""),
        source(
            "DDLS/ZSOURCE",
            "@AbapCatalog.sqlViewName: 'ZSQLVIEW'\ndefine view ZI_Order as select from t000 { mandt }",
        ),
        source("DDLS/ZR_ROOT", "define root view entity ZR_Root as select from t000 { key mandt }"),
        source("BDEF/ZR_ROOT", "unmanaged; define behavior for ZR_Root {} define behavior for ZR_Item {}"),
    ];
    let others = ["CLAS/ZCL_A", "CLAS//NS/CL_B", "INTF/ZIF_A", "MSAG/ZORDER", "XSLT/ZORDER", "TYPE/ZPOOL", "SRVD/ZUI"];
    objects.extend(others.map(|name| source(name, "")));
    objects
}

fn uses_of(user: Object) -> Vec<(String, Strength)> {
    let name = user.key.to_string();
    let objects = sorted([world(), vec![user]].concat());
    let graph = Graph::build(&objects, &BTreeSet::new());
    graph.uses[index(&objects, &name)].iter().map(|edge| (objects[edge.other].key.to_string(), edge.strength)).collect()
}

fn assert_uses(user: &str, cases: &[(&str, &[(&str, Strength)])]) {
    for (text, expected) in cases {
        let expected: Vec<_> = expected.iter().map(|(name, strength)| (name.to_string(), *strength)).collect();
        assert_eq!(uses_of(source(user, text)), expected, "{text}");
    }
}

const CLASS: &[(&str, Strength)] = &[("CLAS/ZCL_A", Hard)];
const TABLE: &[(&str, Strength)] = &[("TABL/ZORDER", Hard)];
const VIEW: &[(&str, Strength)] = &[("DDLS/ZSOURCE", Hard)];
const PERHAPS_TABLE: &[(&str, Strength)] = &[("TABL/ZORDER", Doubtful)];
const BUSINESS_OBJECT: &[(&str, Strength)] = &[("BDEF/ZR_ROOT", Hard), ("DDLS/ZR_ROOT", Hard)];

const ABAP: &[(&str, &[(&str, Strength)])] = &[
    ("DATA a TYPE REF TO zcl_a.", CLASS),
    ("a = NEW Zcl_A( ).", CLASS),
    ("a = b->c( zcl_a=>d ).", CLASS),
    ("CLASS lcl DEFINITION INHERITING FROM zcl_a.", CLASS),
    ("METHODS: a RAISING cx_one zcl_a, b.", CLASS),
    ("CATCH cx_one zcl_a INTO DATA(error).", CLASS),
    ("a = |x { |y { zcl_a=>b( '}' ) } zorder| } zorder|.", CLASS),
    ("/ns/cl_b=>run( ).", &[("CLAS//NS/CL_B", Hard)]),
    ("INTERFACES: if_one, zif_a.", &[("INTF/ZIF_A", Hard)]),
    ("a->zif_a~run( ).", &[("INTF/ZIF_A", Hard)]),
    ("DATA: a TYPE i, b TYPE SORTED TABLE OF zorder.", TABLE),
    ("DATA a TYPE zorder-id.", TABLE),
    ("SELECT * FROM t000 INNER JOIN zorder ON a = b.", TABLE),
    ("DELETE FROM zorder.", TABLE),
    ("INSERT t000 FROM ( SELECT a, b FROM zorder ).", TABLE),
    ("SELECT-OPTIONS ids FOR zorder-id.", TABLE),
    ("DATA a TYPE STANDARD TABLE OF REF TO zorder.", TABLE),
    ("TYPES BEGIN OF row. INCLUDE TYPE zorder. TYPES END OF row.", TABLE),
    ("TYPES: BEGIN OF row, zamount TYPE zamount, END OF row.", &[("DTEL/ZAMOUNT", Hard)]),
    ("SELECT * FROM zi_order INTO TABLE @rows.", VIEW),
    ("SELECT * FROM zsqlview INTO TABLE @rows.", VIEW),
    ("CALL FUNCTION 'Z_ADD'.", &[("FUGR/ZGROUP", Hard)]),
    ("CALL FUNCTION 'DEQUEUE_EZORDER'.", &[("ENQU/EZORDER", Hard)]),
    ("MESSAGE e001(zorder).", &[("MSAG/ZORDER", Hard)]),
    ("MESSAGE ID 'ZORDER' TYPE 'E' NUMBER 1.", &[("MSAG/ZORDER", Hard)]),
    ("REPORT z MESSAGE-ID zorder.", &[("MSAG/ZORDER", Hard)]),
    ("CALL TRANSFORMATION zorder SOURCE a = b RESULT XML c.", &[("XSLT/ZORDER", Hard)]),
    ("DATA a TYPE zpool_row.", &[("TYPE/ZPOOL", Hard)]),
    ("INCLUDE zforms.", &[("PROG/ZFORMS", Hard)]),
    ("CLASS zbp DEFINITION FOR BEHAVIOR OF zr_root.", BUSINESS_OBJECT),
    ("CLASS zhandler DEFINITION FOR EVENTS OF zr_root.", BUSINESS_OBJECT),
    ("MODIFY ENTITIES OF zr_root ENTITY root DELETE FROM keys.", BUSINESS_OBJECT),
    ("DATA a TYPE TABLE FOR CREATE zr_item.", &[("BDEF/ZR_ROOT", Hard)]),
    ("INCLUDE zforms IF FOUND.", &[("PROG/ZFORMS", Doubtful)]),
    ("a = zorder.", PERHAPS_TABLE),
    ("TYPES zorder TYPE i. DATA a TYPE zorder.", PERHAPS_TABLE),
    ("DATA zorder TYPE tab. MODIFY zorder FROM row.", PERHAPS_TABLE),
    ("DEFINE m. DATA a TYPE zorder. END-OF-DEFINITION.", PERHAPS_TABLE),
    ("DEFINE m. a = 1. END-OF-DEFINITION. DATA a TYPE zorder.", TABLE),
    ("METHOD a BY DATABASE FUNCTION FOR HDB USING zorder. x = 1; ENDMETHOD.", TABLE),
    ("* DATA a TYPE zorder.\na = 1. \" zcl_a=>b( ).", &[]),
    ("a = 'it''s zcl_a=>b' && `TYPE zorder` && |\\{ zcl_a=>b \\} \\| zorder|.", &[]),
    ("a = row-zorder + b->zorder + <zorder> + <row>-zorder + t[ 1 ]-zorder ##zorder.", &[]),
    ("a = 'Z_ADD'.", &[]),
];

#[test]
fn abap_names_are_hard_only_where_the_grammar_wants_a_global_one() {
    assert_uses("CLAS/ZCL_USER", ABAP);
}

const CDS: &[(&str, &[(&str, Strength)])] = &[
    ("define view entity ZU as select from zorder { key id }", TABLE),
    ("define view entity ZU as projection on ZI_Order { key id }", VIEW),
    ("define view ZU as select from t association [0..1] to ZI_Order as _O on a = b { a }", VIEW),
    ("define view ZU as select from t { cast( a as zamount ) as b }", &[("DTEL/ZAMOUNT", Hard)]),
    ("define abstract entity ZU { a : zamount; }", &[("DTEL/ZAMOUNT", Hard)]),
    ("extend view entity ZI_Order with { a }", VIEW),
    ("annotate entity ZI_Order with { a; }", VIEW),
    ("define role ZU { grant select on ZI_Order; }", VIEW),
    ("define service ZU { expose ZI_Order as Orders; }", VIEW),
    (
        "define structure zu { include zorder; a : reference to zcl_a; }",
        &[("CLAS/ZCL_A", Exists), ("TABL/ZORDER", Hard)],
    ),
    ("define table function ZU returns { a : int; } implemented by method zcl_a=>b;", &[("CLAS/ZCL_A", Later)]),
    ("@ObjectModel.query.implementedBy: 'ABAP:ZCL_A' define custom entity ZU { }", &[("CLAS/ZCL_A", Later)]),
    ("define view ZU as select from t { a as zorder }", PERHAPS_TABLE),
    ("// from zorder\n-- from zorder\n/* from\nzorder */ @A.b: 'it\\'s from zorder' define view ZU { t.zorder }", &[]),
];

#[test]
fn the_cds_family_names_its_sources_targets_and_types() {
    assert_uses("DDLS/ZU", CDS);
}

const BEHAVIOUR: &[(&str, &[(&str, Strength)])] = &[
    (
        "managed implementation in class zcl_a unique; define behavior for ZI_Order persistent table zorder { }",
        &[("CLAS/ZCL_A", Later), ("DDLS/ZSOURCE", Hard), ("TABL/ZORDER", Hard)],
    ),
    ("extension; extend behavior for ZR_Item { }", &[("BDEF/ZR_ROOT", Hard)]),
];

#[test]
fn a_behaviour_definition_needs_its_entities_and_not_its_pool() {
    assert_uses("BDEF/ZU", BEHAVIOUR);
}

#[test]
fn a_projection_needs_the_behaviour_beneath_it() {
    let view = source("DDLS/ZC_ROOT", "define root view entity ZC_Root as projection on ZR_Root { key mandt }");
    let objects =
        sorted([world(), vec![view, source("BDEF/ZC_ROOT", "projection; define behavior for ZC_Root { }")]].concat());
    let graph = Graph::build(&objects, &BTreeSet::new());
    assert_eq!(graph.users(index(&objects, "BDEF/ZR_ROOT")), [index(&objects, "BDEF/ZC_ROOT")]);
}

#[test]
fn structured_content_names_what_it_is_made_of() {
    let service = BoundService { definition: "ZUI".into(), ..BoundService::default() };
    let binding = Content::Binding(Binding { services: vec![service], ..Binding::default() }.into());
    let job = serde_json::json!({"header": {"description": "ZORDER"}, "generalInformation": {"className": "zcl_a"}});
    let module = function("FUNCTION z_u IMPORTING a TYPE REF TO zcl_a.\nENDFUNCTION.");
    for (user, used, strength) in [
        (element("ZU", "ZAMOUNT"), "DOMA/ZAMOUNT", Hard),
        (table("define structure zu { a : zamount; }"), "DTEL/ZAMOUNT", Hard),
        (table("extend type zorder with zu { a : abap.int4; }"), "TABL/ZORDER", Hard),
        (table_type("ZU", DataType::RefToClass("ZCL_A".into())), "CLAS/ZCL_A", Exists),
        (lock_object("EZU", "ZORDER", "E"), "TABL/ZORDER", Hard),
        (object("SRVB/ZU", "properties", binding), "SRVD/ZUI", Hard),
        (object("SAJC/ZU", "source", Content::Json(job.into())), "CLAS/ZCL_A", Hard),
        (object("FUGR/ZU", "module:Z_U/source", module), "CLAS/ZCL_A", Hard),
        (source("XSLT/ZU", "<tt:root name=\"R\" type=\"ddic:ZAMOUNT\"/>"), "DTEL/ZAMOUNT", Doubtful),
    ] {
        assert_eq!(uses_of(user), [(used.to_owned(), strength)]);
    }
}

#[test]
fn only_a_hard_reference_to_a_skipped_object_is_a_need() {
    let skipped = |name, support| Object { support, ..Object::new(key(name), "$TEST", Form::Plain) };
    let objects = sorted(vec![
        source("CLAS/ZCL_USER", "a = zperhaps.\nDATA b TYPE zview.\nzcl_left_out=>c( ).\nDATA d TYPE zmade."),
        skipped("VIEW/ZVIEW", Support::Unsupported(String::new())),
        skipped("VIEW/ZPERHAPS", Support::Unsupported(String::new())),
        skipped("VIEW/ZMADE", Support::Generated),
    ]);
    let graph = Graph::build(&objects, &BTreeSet::from([key("CLAS/ZCL_LEFT_OUT"), key("PROG/ZVIEW")]));
    let need = |name, line| Need { key: key(name), file: "source.file".into(), line: Some(line) };
    assert_eq!(graph.needs(0), [need("VIEW/ZVIEW", 2), need("CLAS/ZCL_LEFT_OUT", 3)]);
}

#[test]
fn dependents_are_transitive_and_users_are_direct_and_hard() {
    let users = vec![
        source("CLAS/ZCL_SURE", "DATA a TYPE zamount."),
        source("CLAS/ZCL_UNSURE", "a = zamount."),
        source("CLAS/ZCL_FAR", "zcl_sure=>a( )."),
    ];
    let objects = sorted([world(), users].concat());
    let graph = Graph::build(&objects, &BTreeSet::new());
    let all = ["CLAS/ZCL_SURE", "CLAS/ZCL_UNSURE", "CLAS/ZCL_FAR", "DTEL/ZAMOUNT", "DOMA/ZAMOUNT"]
        .map(|name| index(&objects, name));
    assert_eq!(graph.dependents(&[all[4]]), all.into());
    assert_eq!(graph.users(all[3]), [all[0]]);
}

#[test]
fn an_include_finds_its_report_through_other_includes() {
    let objects = sorted(vec![
        include("PROG/ZA_INNER", "INCLUDE zb_outer."),
        include("PROG/ZB_OUTER", "INCLUDE za_inner."),
        include("PROG/ZC_ALONE", ""),
        source("PROG/ZD_REPORT", "REPORT zd_report. INCLUDE: zb_outer."),
    ]);
    let graph = Graph::build(&objects, &BTreeSet::new());
    assert_eq!([0, 1, 2].map(|include| graph.main_program(&objects, include)), [Some(3), Some(3), None]);
}

#[test]
fn only_a_harmless_concrete_test_class_promises_tests() {
    for (definition, promised) in [("HARMLESS", true), ("DANGEROUS", false), ("HARMLESS ABSTRACT", false)] {
        let text = format!("CLASS t DEFINITION FOR TESTING RISK LEVEL {definition}. METHODS a FOR TESTING. ENDCLASS.");
        assert_eq!(has_harmless_tests(&object("CLAS/ZCL_A", "testclasses", Content::source(&text))), promised);
    }
}

fn fuzz_scanner(user: &str, samples: &[&str]) {
    let mut objects = sorted([world(), vec![source(user, "")]].concat());
    let own = index(&objects, user);
    let excluded = ["VIEW/ZORDER", "CLAS/ZCL_A", "DTEL/ZAMOUNT"].map(key).into();
    fuzz::texts(1500, samples, |text| {
        objects[own] = source(user, text);
        let graph = Graph::build(&objects, &excluded);
        let lines = 1..=text.split('\n').count() as u32;
        assert!(graph.needs(own).iter().filter_map(|need| need.line).all(|line| lines.contains(&line)));
        assert!(graph.uses[own].iter().all(|edge| edge.other != own && edge.other < objects.len()));
    });
}

fn texts<'a, T>(cases: &[(&'a str, T)]) -> Vec<&'a str> {
    cases.iter().map(|(text, _)| *text).collect()
}

#[test]
fn fuzz_abap() {
    fuzz_scanner("CLAS/ZCL_USER", &texts(ABAP));
}

#[test]
fn fuzz_cds() {
    fuzz_scanner("DDLS/ZU", &texts(CDS));
}

#[test]
fn fuzz_behaviour() {
    fuzz_scanner("BDEF/ZU", &texts(BEHAVIOUR));
}

#[test]
fn fuzz_transformation() {
    fuzz_scanner("XSLT/ZU", &["<tt:root name=\"R\" type=\"ddic:ZAMOUNT\"/>\n<tt:call transformation=\"ZORDER\"/>"]);
}
