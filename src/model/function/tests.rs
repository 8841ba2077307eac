use fastrand::Rng;

use super::*;
use crate::fuzz;

const INLINE: &str = "\
function z_add
  importing
    value(a) type i default 1
    reference(b) type ref to zcl_b optional
    !default like sy-datum
    text type csequence default 'It''s 1.5 \"x\"'
    rows type any table
    table type any optional ##ADT_PARAMETER_UNTYPED
  exporting
    value(sum) type zif_a=>ty_sum
  tables
    return like bapiret2 optional
  changing
    optional type c
  raising
    resumable(zcx_a)
    zcx_b.


  sum = a + 1.
ENDFUNCTION.
";

const WITH_BLOCK: &str = "\
FUNCTION z_add.
*\"----------------------------------------------------------------------
*\"*\"Local Interface:
*\"  IMPORTING
*\"     VALUE(A) TYPE  I
*\"----------------------------------------------------------------------
* Adds.
  sum = a + 1.
*\" Stays.
ENDFUNCTION.
";

#[test]
fn a_signature_is_read_whatever_its_names_and_literals() {
    let function = Function::parse(INLINE).unwrap();
    let expected = "\
FUNCTION z_add
  IMPORTING
    VALUE(A) TYPE I DEFAULT 1
    B TYPE REF TO ZCL_B OPTIONAL
    !DEFAULT LIKE SY-DATUM
    TEXT TYPE CSEQUENCE DEFAULT 'It''s 1.5 \"x\"'
    ROWS TYPE ANY TABLE
    !TABLE TYPE ANY OPTIONAL ##ADT_PARAMETER_UNTYPED
  EXPORTING
    VALUE(SUM) TYPE ZIF_A=>TY_SUM
  CHANGING
    !OPTIONAL TYPE C
  TABLES
    RETURN LIKE BAPIRET2 OPTIONAL
  RAISING
    RESUMABLE(ZCX_A)
    ZCX_B.

  sum = a + 1.
ENDFUNCTION.";
    assert_eq!(function.to_source(), expected);
    assert_eq!(function.body_line.0, 20);
}

#[test]
fn the_comment_block_gives_way_to_the_signature_and_nothing_else_goes() {
    let a = Parameter { name: "a".into(), by_value: true, typing: Typing::Type("i".into()), ..Parameter::default() };
    let function =
        Function::with_signature(WITH_BLOCK, Signature { importing: vec![a], ..Signature::default() }).unwrap();
    let expected =
        "FUNCTION z_add\n  IMPORTING\n    VALUE(A) TYPE I.\n\n* Adds.\n  sum = a + 1.\n*\" Stays.\nENDFUNCTION.";
    assert_eq!(function.to_source(), expected);
}

#[test]
fn saps_layout_is_no_difference_but_an_edit_is() {
    let git = Function::parse("FUNCTION z_nop.\n  WRITE 'a'.\nENDFUNCTION.").unwrap();
    let live = "FUNCTION Z_NOP\r\n \" You can use a template.\r\n.\r\n\r\n\r\n  WRITE 'a'.\r\nENDFUNCTION.\r\n";
    assert_eq!(Function::parse(live).unwrap(), git);
    for (from, to) in [("'a'", "'A'"), ("  WRITE", " WRITE"), ("Z_NOP", "Z_NOP EXCEPTIONS failed")] {
        assert_ne!(Function::parse(&live.replace(from, to)).unwrap(), git, "{to}");
    }
}

#[test]
fn errors_name_their_line() {
    for (source, line, cause) in [
        ("* A comment\nREPORT z.", 2, "starts with FUNCTION"),
        ("\nFUNCTION z IMPORTING a TYPE i", 2, "no full stop"),
        ("FUNCTION z\n IMPORTING\n VALUE(a TYPE i.", 3, "VALUE(a"),
        ("FUNCTION z\n a TYPE i.", 2, "does not belong"),
        ("FUNCTION .", 1, "a name"),
    ] {
        let error = Function::parse(source).unwrap_err();
        assert!(error.line == line && error.message.contains(cause), "{source}: {error}");
    }
}

fn any_of(rng: &mut Rng, choices: &[&str]) -> String {
    choices[rng.usize(..choices.len())].to_owned()
}

fn parameters(rng: &mut Rng) -> Vec<Parameter> {
    let parameter = |_| Parameter {
        name: any_of(
            rng,
            &["a", "/NS/B", "DEFAULT", "OPTIONAL", "TABLES", "TABLE", "TYPE", "LIKE", "VALUE", "STRUCTURE"],
        ),
        by_value: rng.bool(),
        typing: match rng.u8(..4) {
            0 => Typing::Untyped,
            1 => Typing::Like(any_of(rng, &["SY-DATUM", "bapiret2"])),
            _ => Typing::Type(any_of(rng, &["i", "ANY", "ANY TABLE", "TABLE", "ref to  data", "/NS/CL=>TY", "INDEX"])),
        },
        default: any_of(rng, &["", "", "space", "' '", "'a.b'", "'\"'", "-1", "`x y`"]),
        optional: rng.bool(),
    };
    (0..3).map(parameter).collect::<Vec<_>>().split_off(rng.usize(..=3))
}

#[test]
fn any_signature_survives_a_round_trip() {
    fuzz::run(1000, |rng| {
        let signature = Signature {
            importing: parameters(rng),
            exporting: parameters(rng),
            changing: parameters(rng),
            tables: parameters(rng),
            exceptions: (0..rng.u8(..3)).map(|_| any_of(rng, &["failed", "RAISING", "DEFAULT"])).collect(),
            raising: (0..rng.u8(..3)).map(|_| any_of(rng, &["zcx_a", "RESUMABLE(ZCX_B)"])).collect(),
        };
        let function = Function::with_signature(WITH_BLOCK, signature.clone()).unwrap();
        assert_eq!(function.signature.parameters().count(), signature.parameters().count());
        assert_eq!(Function::parse(&function.to_source()), Ok(function));
    });
}

#[test]
fn fuzzed_sources_are_refused_or_survive_a_round_trip() {
    fuzz::texts(3000, &[INLINE, WITH_BLOCK], |source| {
        if let Ok(function) = Function::parse(source) {
            assert_eq!(Function::parse(&function.to_source()), Ok(function));
        }
    });
}
