use super::Severity::{Error, Warning};
use super::*;
use crate::fuzz;
use crate::model::ddic::{DataElement, Label};
use crate::model::{Component, Content, Format, Function, Messages, Requirement, Support, Texts};
use crate::plan::fixtures::*;

fn findings(objects: Vec<Object>) -> Vec<Finding> {
    check(&Repository {
        format: Format::AbapGit,
        package: "$TEST".into(),
        language: "EN".into(),
        objects: sorted(objects),
        excluded: Default::default(),
        requirements: Vec::new(),
        findings: Vec::new(),
    })
}

fn text(length: usize) -> String {
    "ä".repeat(length)
}

fn module(group: &str, name: &str, body: &str) -> Object {
    let module = Function::parse(&format!("FUNCTION {name}.\n*\" block\n{body}\nENDFUNCTION.")).unwrap();
    object(group, &format!("module:{name}/source"), Content::Function(module.into()))
}

fn pool(name: &str, part: &str, text: &str) -> Object {
    object(name, part, Content::Texts(Texts::parse(text).unwrap().into()))
}

#[test]
fn each_limit_takes_its_last_character_and_refuses_the_next() {
    let named = |start: &'static str| move |length: usize| source(&format!("{start}{}", "A".repeat(length - 1)), "* c");
    let described = |name, part| move |length| object(name, part, Content::Description(text(length)));
    let label = |length| {
        let labels = [Label { text: text(length), length: 0 }, Label::default(), Label::default(), Label::default()];
        object("DTEL/ZA", "properties", Content::DataElement(DataElement { labels, ..DataElement::default() }.into()))
    };
    let message = |length| {
        object("MSAG/ZA", "properties", Content::Messages(Messages([("001".into(), text(length))].into()).into()))
    };
    let limits: [(usize, &dyn Fn(usize) -> Object); 17] = [
        (30, &named("INTF/Z")),
        (16, &named("TABL/Z")),
        (16, &named("ENQU/E")),
        (20, &named("MSAG/Z")),
        (26, &named("FUGR/Z")),
        (30, &|length| module("FUGR/ZA", &"Z".repeat(length), "")),
        (5, &|length| source(&format!("TYPE/{}", "Z".repeat(length)), "TYPE-POOL z.")),
        (60, &described("CLAS/ZA", "description")),
        (70, &described("PROG/ZA", "description")),
        (40, &described("FUGR/ZA", "description")),
        (74, &described("FUGR/ZA", "module:Z_A/description")),
        (255, &|length| source("PROG/ZA", &text(length))),
        (255, &|length| module("FUGR/ZA", "Z_A", &text(length))),
        (10, &label),
        (73, &message),
        (30, &|length| pool("PROG/ZA", "texts/selections", &format!("P_A={}", text(length)))),
        (8, &|length| pool("PROG/ZA", "texts/selections", &format!("{}=a", "P".repeat(length)))),
    ];
    for (most, make) in limits {
        assert_eq!(findings(vec![make(most)]), []);
        let found = findings(vec![make(most + 1)]);
        assert!(
            found.len() == 1 && found[0].is_error() && found[0].message.contains(&format!("allows {most};")),
            "{found:?}"
        );
    }
}

#[test]
fn what_sap_refuses_is_an_error_and_what_it_may_refuse_a_warning() {
    let messages = Content::Messages(Messages([("A01".into(), "a".into())].into()).into());
    for (objects, severity, words) in [
        (vec![source("TYPE/Z_A", "TYPE-POOL z_a.")], Error, "underscore"),
        (vec![source("PROG/Z A", "")], Error, "cannot store"),
        (vec![include("PROG/LZGROUPF01", "")], Error, "function groups"),
        (vec![object("FUGR//NS/A", "include:L/NS/ATOP/source", Content::source(""))], Error, "start with /NS/LA"),
        (vec![object("FUGR/ZA", "include:LZAUXX/source", Content::source(""))], Error, "generates"),
        (
            vec![module("FUGR/ZA", "Z_A", ""), module("FUGR/ZB", "Z_A", "")],
            Error,
            "both define the function module Z_A",
        ),
        (vec![element("ZA", "CHAR1"), source("INTF/ZA", "")], Error, "both define the type ZA"),
        (vec![lock_object("ZA", "ZT", "E")], Error, "start with E"),
        (vec![lock_object("EZA", "ZT", "O")], Error, "lock mode"),
        (vec![object("MSAG/ZA", "properties", messages)], Error, "message number"),
        (vec![pool("CLAS/ZA", "texts/selections", "P=a")], Error, "only text symbols"),
        (vec![pool("PROG/ZA", "texts/headings", "title=a")], Error, "not a heading"),
        (
            vec![table("define table za { key a : abap.int4 with foreign key zb where a = za.a; }")],
            Error,
            "data element",
        ),
        (vec![source(&format!("PROG/{}", "Z".repeat(31)), "")], Warning, "may allow only 30"),
        (vec![source("CLAS/ZA", "CLASS za DEFINITION.")], Warning, "ENDCLASS"),
        (vec![source("BDEF/ZA", "projection; define behavior for ZB { }")], Warning, "root entity"),
    ] {
        let found = findings(objects);
        assert!(
            found.len() == 1 && found[0].severity == severity && found[0].message.contains(words),
            "{words}: {found:?}"
        );
    }
}

#[test]
fn a_finding_has_its_file_and_line_and_skipped_objects_have_none() {
    let conflicted = source("DDLS/ZA", "/*\n=======\n*/\n<<<<<<< HEAD\na\n=======\nb\n>>>>>>> other");
    let found = findings(vec![conflicted.clone(), module("FUGR/ZA", "Z_A", &text(300))]);
    let places: Vec<_> =
        found.iter().map(|finding| (finding.file.as_deref().unwrap(), finding.line.unwrap())).collect();
    assert_eq!(places, [("source.file", 4), ("module:Z_A/source.file", 3)]);
    assert_eq!(findings(vec![Object { support: Support::Unsupported(String::new()), ..conflicted }]), []);
}

const DRAFT: &str = "managed implementation in class zbp unique;
strict ( 2 );
with draft;
define behavior for ZRoot persistent table zroot draft table zroot_d
lock master total etag Changed authorization master ( none ) etag master Local
{ draft action Edit; draft action Activate optimized; draft action Discard; draft action Resume;
  draft determine action Prepare; action ( lock : none ) Copy; association _Item { create; with draft; } }
define behavior for ZItem persistent table zitem draft table zitem_d
lock dependent by _Root authorization dependent by _Root etag dependent by _Root
{ association _Root { with draft; } }";

#[test]
fn valid_behaviour_definitions_pass() {
    let short = "lock dependent by _Root authorization dependent by _Root etag dependent by _Root";
    for text in [
        DRAFT,
        &DRAFT.replace(" etag master Local", "").replace(" etag dependent by _Root", ""),
        &DRAFT.replace(short, "( etag, lock, authorization ) dependent by _Root"),
        &DRAFT.replace("lock master", "lock master unmanaged").replace("with draft;\n", "with collaborative draft;\n"),
        &DRAFT.replace("strict ( 2 );", "// strict;").replace("draft action Edit;", ""),
        "implementation unmanaged; define behavior for ZRoot etag Changed { } define behavior for ZItem lock dependent ( a = b ) { }",
        "managed with unmanaged save; define behavior for ZRoot lock master { association _A { with draft; } }",
        "projection; strict; use draft; define behavior for ZRoot use etag { }",
        "extension; extend behavior for ZRoot { } define behavior for ZNode lock dependent { }",
        "managed by BOPF x; define behavior for ZRoot { }",
        "managed; define behavior for ZRoot { unclosed",
    ] {
        assert_eq!(behaviour::check(text), [], "{text}");
    }
}

#[test]
fn each_rule_for_locks_and_etags_is_reported_on_its_line() {
    let loose = DRAFT.replace("strict ( 2 );", "");
    for (text, severity, line, words) in [
        (loose.replace("lock dependent by _Root", ""), Error, 8, "ZItem has no lock"),
        ("unmanaged; strict; define behavior for ZRoot authorization master ( none ) { }".into(), Error, 1, "no lock"),
        (
            "unmanaged; define behavior for A lock master { }\ndefine behavior for B lock master { }".into(),
            Error,
            2,
            "so is A",
        ),
        (DRAFT.replace("total etag Changed", ""), Error, 5, "needs `total etag"),
        (loose.replace("total etag Changed", ""), Warning, 5, "needs `total etag"),
        (DRAFT.replace("\nwith draft;", "\n"), Error, 5, "without draft"),
        (DRAFT.replace("zitem_d", "zitem_d total etag A"), Error, 8, "not the lock master"),
        (DRAFT.replace("total etag Changed", "").replace("Local", "Local total etag A"), Warning, 5, "directly after"),
        (DRAFT.replace("draft table zitem_d", ""), Error, 8, "`draft table`"),
        (DRAFT.replace("authorization dependent by _Root", ""), Error, 8, "authorization"),
        (DRAFT.replace("lock dependent by _Root", "lock dependent by _Up"), Warning, 9, "association _Up"),
        (DRAFT.replace("etag master Local", ""), Warning, 9, "above it"),
        (DRAFT.replace("Local", "CHANGED"), Warning, 5, "different fields"),
        (DRAFT.replace("draft action Resume;", ""), Warning, 4, "actions Resume"),
        (DRAFT.replace("strict ( 2 );\nwith draft;", "with draft;\nstrict;"), Warning, 3, "second statement"),
        (DRAFT.replace("strict ( 2 );", "extensible;"), Warning, 2, "`extensible` needs"),
        (DRAFT.replace("persistent table zitem", ""), Warning, 8, "`persistent table` or"),
        (DRAFT.replace("zitem_d", "zitem_d with unmanaged save"), Warning, 8, "both"),
    ] {
        let found = behaviour::check(&text);
        assert!(
            found.len() == 1 && (found[0].0, found[0].1) == (severity, line) && found[0].2.contains(words),
            "{words}: {found:?}"
        );
    }
}

#[test]
fn fuzz_behaviour_rules() {
    fuzz::texts(2000, &[DRAFT], |text| {
        let lines = 1..=text.split('\n').count() as u32;
        assert!(
            findings(vec![source("BDEF/ZROOT", text)]).iter().all(|finding| lines.contains(&finding.line.unwrap()))
        );
    });
}

#[test]
fn requirements_compare_release_and_then_patch_level() {
    let system = [Component { name: "SAP_BASIS".into(), release: "752".into(), patch: "0004".into() }];
    for (component, release, patch, expected) in [
        ("sap_basis", "752", "4", None),
        ("SAP_BASIS", "740", "0020", None),
        ("SAP_BASIS", "", "", None),
        ("SAP_BASIS", "752", "10", Some(Error)),
        ("SAP_BASIS", "75A", "", Some(Error)),
        ("SAP_UI", "750", "", Some(Error)),
        ("SAP_BASIS", "7.52", "", Some(Warning)),
    ] {
        let (min_release, min_patch) = (release.into(), patch.into());
        let needed =
            Requirement { component: component.into(), min_release, min_patch, file: ".abapgit.xml".into(), line: 7 };
        let found = check_requirements(&[needed], &system);
        assert_eq!(
            found.first().map(|finding| (finding.severity, finding.line)),
            expected.map(|severity| (severity, Some(7)))
        );
    }
}
