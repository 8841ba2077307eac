use serde_json::json;

use super::*;
use crate::fuzz;
use crate::model::{PartName, TextEntry};

const CLASS: &str = "\
CLASS zcl_a DEFINITION PUBLIC FINAL.
  PUBLIC SECTION.
    \"! Documented.
    METHODS: one, two.
  PRIVATE SECTION.
ENDCLASS.

CLASS zcl_a IMPLEMENTATION.
  METHOD two.
    WRITE 'ENDMETHOD. b'. \" Why.
  ENDMETHOD.
* Between.
  METHOD one.
    WRITE |a|.
  ENDMETHOD.
ENDCLASS.";

const CLASS_FROM_SAP: &str = "\
CLASS zcl_a DEFINITION
  PUBLIC
  FINAL .

PUBLIC SECTION.
*\"* public components of class ZCL_A
  \"! Documented.
  METHODS: one, two.
protected section.
ENDCLASS.
CLASS zcl_a IMPLEMENTATION.


METHOD one.
    WRITE |a|.
  ENDMETHOD.


  METHOD two.
    WRITE 'ENDMETHOD. b'. \" Why.
  ENDMETHOD. \" two
ENDCLASS.";

const SYMBOLS: &str = "@MaxLength:20\r\n001= Leading = blank\r\n\r\n@MaxLength:5\r\nA01=Größe";
const SELECTIONS: &str = "@DDICReference\r\nP_DATE  =.\r\n\r\nP_NAME  =Name";
const HEADINGS: &str =
    "listHeader=List\r\n\r\ncolumnHeader_1=\r\ncolumnHeader_2=Two\r\ncolumnHeader_3=\r\ncolumnHeader_4=";

#[test]
fn a_class_in_saps_layout_confirms_a_write_but_does_not_match() {
    let (git, live) = (Content::source(CLASS), Content::source(CLASS_FROM_SAP));
    assert!(git.is_confirmed_by(&live) && !git.matches(&live));
}

#[test]
fn no_lost_or_changed_code_confirms_a_write() {
    for (from, to) in [
        ("METHOD one.\n    WRITE |a|.\n  ENDMETHOD.", ""),
        ("    WRITE |a|.\n", ""),
        ("    WRITE |a|", "   WRITE |a|"),
        ("b'", "B'"),
        ("Why", "How"),
        ("Documented", "Undocumented"),
        ("  FINAL", ""),
        ("PUBLIC SECTION", "PRIVATE SECTION"),
        ("\" two\nENDCLASS.", "\nENDCLASS. WRITE 1."),
    ] {
        assert!(CLASS_FROM_SAP.contains(from), "{from}");
        assert!(!Content::source(CLASS).is_confirmed_by(&Content::source(&CLASS_FROM_SAP.replace(from, to))), "{from}");
    }
    let local = |source: &str| Content::source(&source.replacen("PUBLIC", "", 1));
    assert!(!local(CLASS).is_confirmed_by(&local(CLASS_FROM_SAP)), "an include is stored as it is");
}

#[test]
fn fuzzed_classes_are_confirmed_only_with_every_statement() {
    let git = Content::source(CLASS);
    fuzz::texts(2000, &[CLASS, CLASS_FROM_SAP], |live| {
        if git.is_confirmed_by(&Content::source(live)) {
            assert!(live.contains("    WRITE |a|.") && live.contains("WRITE 'ENDMETHOD. b'. \" Why."));
        }
    });
}

#[test]
fn text_pools_are_written_as_they_were_read() {
    for (part, source) in
        [(PartName::Symbols, SYMBOLS), (PartName::Selections, SELECTIONS), (PartName::Headings, HEADINGS)]
    {
        assert_eq!(Texts::parse(source).unwrap().to_source(part), source);
    }
    assert_eq!(Texts::parse("001=a\n\nno sign").unwrap_err().line, 3);
    assert_eq!(Texts::parse("001=a\n\u{feff}=b").unwrap_err().line, 2, "a byte-order mark is no key");
}

#[test]
fn what_sap_adds_to_a_text_pool_is_no_difference() {
    let pool = |source: &str| Content::Texts(Box::new(Texts::parse(source).unwrap()));
    assert!(pool(SELECTIONS).matches(&pool("P_NAME  =Name\nP_OTHER =?...\n@DDICReference\nP_DATE  =Date")));
    assert!(!pool(SELECTIONS).matches(&pool("P_NAME  =Name\nP_DATE  =.")));
    assert!(pool("001=Text").matches(&pool("@MaxLength:9\n001=Text")));
    assert!(!pool("@MaxLength:8\n001=Text").matches(&pool("@MaxLength:9\n001=Text")));
    assert!(pool("listHeader=\n\ncolumnHeader_1=").is_blank());
}

#[test]
fn a_symbol_is_never_longer_than_its_maximum() {
    let mut texts = Texts::default();
    texts.insert("001", TextEntry { text: "Long text".into(), max_length: 4, from_dictionary: false });
    assert_eq!(texts.to_source(PartName::Symbols), "@MaxLength:9\r\n001=Long text");
}

#[test]
fn fuzzed_text_pools_are_refused_or_survive_a_round_trip() {
    fuzz::texts(2000, &[SYMBOLS, SELECTIONS, HEADINGS], |source| {
        if let Ok(texts) = Texts::parse(source) {
            assert!(texts.matches(&Texts::parse(&texts.to_source(PartName::Selections)).unwrap()));
        }
    });
}

#[test]
fn what_git_leaves_to_the_server_is_no_difference() {
    let domain = |output_length| Content::Domain(Box::new(Domain { output_length, ..Domain::default() }));
    let settings =
        |storage: &str| Content::Settings(Box::new(Settings { storage_type: storage.into(), ..Settings::default() }));
    let lock = |allow_rfc| Content::LockObject(Box::new(LockObject { allow_rfc, ..LockObject::default() }));
    let element = |length| {
        let mut element = DataElement::default();
        element.labels[1].length = length;
        Content::DataElement(Box::new(element))
    };
    for (open, stated, live) in [
        (domain(0), domain(8), domain(10)),
        (settings(""), settings("R"), settings("C")),
        (lock(None), lock(Some(false)), lock(Some(true))),
        (element(0), element(15), element(20)),
    ] {
        assert!(open.matches(&live) && live.matches(&live) && !stated.matches(&live), "{live:?}");
    }
}

#[test]
fn a_type_has_one_meaning_under_all_its_names() {
    assert_eq!(BuiltIn::new("STRG", 0, 0), BuiltIn::new("string", 0, 0));
    assert_eq!(BuiltIn::new("INT4", 10, 0), BuiltIn::new("int4", 0, 0));
    assert_ne!(BuiltIn::new("DEC", 10, 2), BuiltIn::new("DEC", 10, 0));
    assert_eq!(DataType::reference("O", "", BuiltIn::default()).to_string(), "reference to object");
}

#[test]
fn json_is_compared_as_values() {
    let document = |value| Content::Json(Box::new(value));
    let git =
        document(json!({"header": {"description": "A"}, "general": {"on": false, "share": 10.0}, "list": [1, 2]}));
    let live = |description, general, list| {
        document(
            json!({"list": list, "general": general, "header": {"description": description, "abapLanguageVersion": "standard"}}),
        )
    };
    assert!(git.matches(&live("A", json!({"share": 10}), [1, 2])));
    assert!(!git.matches(&live("B", json!({"share": 10}), [1, 2])));
    assert!(!git.matches(&live("A", json!({"share": 10, "on": true}), [1, 2])));
    assert!(!git.matches(&live("A", json!({}), [1, 2])));
    assert!(!git.matches(&live("A", json!({"share": 10}), [2, 1])));
}
