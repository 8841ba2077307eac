//! What only gCTS has: properties, absolute package names and all languages in one table.

use super::shop::Gcts;
use super::*;

fn with_layout(layout: &str) -> Files {
    let moved = shop::gcts(false).0.files.into_iter().map(|(path, file)| (format!("src/{path}"), file));
    let properties =
        format!("{{\"configurations\": [{{\"value\": \"s3cret\"}}],\n\"repositoryLayout\": {{\n{layout}}}}}");
    Files(Tree { files: moved.collect() }).with(".gcts.properties.json", properties)
}

#[test]
fn the_properties_move_the_objects_or_refuse_the_layout() {
    assert_eq!(with_layout(r#""formatVersion": "6", "subdirectory": "src/""#).read().objects.len(), 14);
    for (layout, expected) in [
        (r#""readableSource": "true""#, ":3: readableSource"),
        (r#""objectStorage": "zip""#, ":3: objectStorage is \"zip\""),
        (r#""subdirectory": "other""#, "no gCTS object in other/objects/"),
        ("broken", ":3: the file is not valid JSON"),
    ] {
        let error = with_layout(layout).error();
        assert!(error.contains(expected) && !error.contains("s3cret"), "{error}");
    }
}

#[test]
fn the_tree_names_its_packages() {
    assert_eq!(shop::gcts(false).read_with(&Options::default()).unwrap().package, "ZSHOP");
    assert_has(&shop::gcts(false).error_with(&into("zother")), &["(ZSHOP)", "ZOTHER"]);

    let files = Gcts::new(false)
        .object("DEVC ZA", "ZA", &["TDEVC:PARENTCL=ZLOCAL"])
        .object("DTEL ZX", "ZA", &["DD04L:DATATYPE=INT4"])
        .object("DTEL ZY", "ZTEAM", &["DD04L:DATATYPE=INT4"])
        .object("TRAN ZT", "$TMP", &[])
        .files
        .with("objects/TABU/ZTAB/ZTAB.index.json", "[]");
    let read = files.read_with(&Options::default()).unwrap();
    assert_eq!(
        places(&read),
        ["DEVC/ZA in ZLOCAL", "DTEL/ZX in ZA", "DTEL/ZY in ZTEAM", "TABU/ZTAB in ZA", "TRAN/ZT in $TMP"]
    );
    assert_has(&notes(&read), &["must exist in the system: ZLOCAL, ZTEAM"]);

    let circle = Gcts::new(false).object("DEVC ZA", "ZA", &["TDEVC:PARENTCL=ZB"]).object(
        "DEVC ZB",
        "ZB",
        &["TDEVC:PARENTCL=ZA"],
    );
    assert_has(&circle.files.error(), &["DEVC ZA.asx.json:1:", "its own parents"]);
}

#[test]
fn lost_parts_are_named() {
    let read = Gcts::new(false)
        .object("PROG Z", "ZSHOP", &["TRDIR:SUBC=1", "TRDIRT:SPRSL=D;TEXT=Liste", "TRDIRT:SPRSL=E;TEXT=List"])
        .source("REPS Z", "REPORT z.")
        .rows("DYNP 0100", &["D020S:TYPE="])
        .rows("CUAD Z", &[])
        .rows("WXYZ Z", &[])
        .object(
            "TABL Z",
            "ZSHOP",
            &[
                "DD02L:TABCLASS=INTTAB",
                "DD03L:FIELDNAME=LAND;ROLLNAME=LAND1",
                "DD08L:FIELDNAME=LAND;CHECKTABLE=T005",
                "DD05S:FIELDNAME=LAND;PRIMPOS=2;FORTABLE=Z;FORKEY=LAND",
            ],
        )
        .object("XSLT Z", "ZSHOP", &[])
        .files
        .read();
    assert_eq!(part(&read, "PROG/Z", "description"), "List");
    let omitted = |key| object(&read, key).support.omitted_parts().join(", ");
    assert_eq!(omitted("PROG/Z"), "translations, GUI statuses and titles, screens, unfamiliar part WXYZ");
    assert_eq!(omitted("TABL/Z"), "foreign key to T005");
    assert!(!part(&read, "TABL/Z", "source").contains("foreign key"));
    assert_eq!(object(&read, "XSLT/Z").support.as_str(), "unsupported");
}

#[test]
fn a_foreign_key_reaches_into_a_key_include() {
    let read = Gcts::new(true)
        .object("TABL ZKEY", "ZSHOP", &["DD02L:TABCLASS=INTTAB", "DD03L:FIELDNAME=ID;ROLLNAME=ZID"])
        .object(
            "TABL ZHEAD",
            "ZSHOP",
            &[
                "DD02L:TABCLASS=TRANSP",
                "DD03L:POSITION=1;FIELDNAME=CLIENT;KEYFLAG=X;DATATYPE=CLNT",
                "DD03L:POSITION=2;FIELDNAME=.INCLU-_A;KEYFLAG=X;PRECFIELD=ZKEY",
                "DD03L:POSITION=4;FIELDNAME=UP;ROLLNAME=ZID",
                "DD08L:FIELDNAME=UP;CHECKTABLE=ZHEAD",
                "DD05S:FIELDNAME=UP;PRIMPOS=0001;FORTABLE=*",
                "DD05S:FIELDNAME=UP;PRIMPOS=0002;FORTABLE=ZHEAD;FORKEY=UP",
            ],
        )
        .files
        .read();
    assert_has(&part(&read, "TABL/ZHEAD", "source"), &["where id_a = zhead.up;"]);
}

#[test]
fn lock_objects_and_access_controls() {
    let read = Gcts::new(false)
        .object(
            "ENQU EZ",
            "ZSHOP",
            &[
                "DD25L:ROOTTAB=ZA",
                "DD26S:TABNAME=ZA",
                "DD27S:OBJPOS=2;VIEWFIELD=ID;TABNAME=ZA;FIELDNAME=*;ENQMODE=X",
                "DD27S:OBJPOS=1;VIEWFIELD=ID;TABNAME=ZA;FIELDNAME=ID",
            ],
        )
        .object("DCLS Z", "ZSHOP", &["ACMDCLSRC:SOURCE=define role z {}", "ACMDCLSRCT:DCLLANGUAGE=D;DDTEXT=Rolle"])
        .files
        .read();
    assert_eq!(part(&read, "ENQU/EZ", "properties"), "primary table: ZA X\nparameter: ID for ZA-ID");
    assert_eq!(part(&read, "DCLS/Z", "source"), "define role z {}");
    assert_eq!(object(&read, "DCLS/Z").support.omitted_parts(), ["translations"]);
}
