use super::*;
use crate::plan::fixtures::*;

fn dictionary() -> Vec<Object> {
    vec![
        domain("ZAMOUNT", "DEC", 9, 2),
        element("ZAMOUNT", "ZAMOUNT"),
        table("define structure zadmin { author : abap.char(12); total : zamount; }"),
        table(
            "define table zorder { key id : abap.int4; note : abap.string(0); plant : werks_d; include zadmin with suffix _a; }",
        ),
        table("extend type zorder with zextra { extra : abap.char(4); }"),
        table("extend type mara with zmara { zzcolour : abap.char(4); }"),
        table("define structure zloose { a : zamount; }"),
    ]
}

/// Each loss as its message and causes, when these objects replace or join those of the dictionary.
fn losses(changed: Vec<Object>, deleted: &[&str]) -> Vec<String> {
    let before = dictionary();
    let kept =
        |old: &&Object| changed.iter().all(|new| new.key != old.key) && !deleted.contains(&&*old.key.to_string());
    let after: Vec<_> = before.iter().filter(kept).chain(&changed).cloned().collect();
    let tables: Vec<_> =
        before.iter().chain(&after).map(|object| object.key.clone()).filter(|key| key.kind == Kind::TABL).collect();
    fn find<'a>(objects: &'a [Object], key: &ObjectKey) -> Option<Cow<'a, Object>> {
        objects.iter().find(|object| object.key == *key).map(Cow::Borrowed)
    }
    let found = data_losses(&tables, &|key| find(&before, key), &|key| find(&after, key));
    found
        .iter()
        .map(|loss| format!("{}: {}", crate::model::text::some_of(&loss.causes, 9, " "), loss.message))
        .collect()
}

fn order(members: &str) -> Vec<Object> {
    vec![table(&format!("define table zorder {{ {members} include zadmin with suffix _a; }}"))]
}

#[test]
fn what_keeps_every_value_is_no_loss() {
    let moved = vec![table("extend type mara with zother { zzcolour : abap.char(9); }")];
    for (changed, deleted) in [
        (vec![], &["TABL/ZLOOSE"][..]),
        (vec![domain("ZAMOUNT", "DEC", 11, 3)], &[]),
        (order("key id : abap.int4; plant : werks_d; more : abap.int4; note : abap.string(0);"), &[]),
        (order("key id : abap.int4; note : abap.string(0); plant : werks_d; extra : abap.char(4);"), &["TABL/ZEXTRA"]),
        (vec![table("define structure zadmin { author : abap.char(12); total : abap.dec(9,2); }")], &[]),
        (moved, &["TABL/ZMARA"]),
    ] {
        assert_eq!(losses(changed, deleted), [""; 0]);
    }
}

#[test]
fn a_loss_names_table_field_and_cause() {
    let amount = "DOMA/ZAMOUNT: the column ZORDER-TOTAL_A";
    for (changed, expected) in [
        (order("key id : abap.int4; plant : werks_d;"), "TABL/ZORDER: the column ZORDER-NOTE is dropped".to_owned()),
        (
            order("key id : abap.int4; note : abap.string(900); plant : werks_d;"),
            "TABL/ZORDER: the column ZORDER-NOTE is narrowed from abap.string(0) to abap.string(900)".into(),
        ),
        (
            order("key id : abap.int4; note : abap.string(0); plant : abap.char(4);"),
            "TABL/ZORDER: the column ZORDER-PLANT may be narrowed, by a change of type from DTEL/WERKS_D to abap.char(4)".into(),
        ),
        (
            order("key id : abap.int4; key plant : werks_d; note : abap.string(0);"),
            "TABL/ZORDER: the key of ZORDER changes from (ID) to (ID, PLANT)".into(),
        ),
        (vec![table("define structure zadmin { total : zamount; }")], "TABL/ZADMIN: the column ZORDER-AUTHOR_A is dropped".into()),
        (vec![domain("ZAMOUNT", "DEC", 9, 3)], format!("{amount} is narrowed from abap.dec(9,2) to abap.dec(9,3)")),
        (vec![domain("ZAMOUNT", "DEC", 20, 1)], format!("{amount} is narrowed from abap.dec(9,2) to abap.dec(20,1)")),
        (vec![domain("ZAMOUNT", "CHAR", 20, 0)], format!("{amount} changes its type from abap.dec(9,2) to abap.char(20)")),
        (vec![table("define structure zorder { id : abap.int4; }")], "TABL/ZORDER: ZORDER stops being a table that keeps its rows".into()),
    ] {
        assert_eq!(losses(changed, &[]), [expected]);
    }
}

#[test]
fn deleting_a_table_or_an_append_is_a_loss() {
    assert_eq!(losses(vec![], &["TABL/ZORDER"]), ["TABL/ZORDER: the table ZORDER is deleted with all its rows"]);
    assert_eq!(losses(vec![], &["TABL/ZEXTRA"]), ["TABL/ZEXTRA: the column ZORDER-EXTRA is dropped"]);
    assert_eq!(losses(vec![], &["TABL/ZMARA"]), ["TABL/ZMARA: the column MARA-ZZCOLOUR is dropped"]);
}

#[test]
fn a_structure_that_includes_itself_ends() {
    let endless = table("define structure zadmin { total : zamount; include zadmin; again : zadmin; }");
    assert_eq!(losses(vec![endless], &[]), ["TABL/ZADMIN: the column ZORDER-AUTHOR_A is dropped"]);
}
