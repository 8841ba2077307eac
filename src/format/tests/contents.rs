//! The less common contents, and what is named as not written.

use super::*;
use crate::model::ddic::Measure;
use crate::model::{Content, Form, PartId, Support};

/// Reads one object from its blocks, with a source where its type needs one.
fn one(stem: &str, blocks: &[String]) -> Object {
    let mut files = Files::standard().xml(&format!("src/{stem}.xml"), blocks);
    if stem.ends_with("clas") || stem.ends_with("prog") {
        files = files
            .with(&format!("src/{stem}.abap"), "\"! <p class=\"shorttext synchronized\" lang=\"en\">A &amp; B</p>");
    }
    files.read().objects.into_iter().find(|object| object.file.contains(stem)).unwrap()
}

fn text(object: &Object, id: &str) -> String {
    object.content(&id.parse().unwrap()).unwrap().render().into()
}

#[test]
fn lost_parts_are_named_and_harmless_ones_are_not() {
    let screens = |kind: &str| wrap("DYNPROS", &[wrap("item", &[row("HEADER", &format!("TYPE={kind}"))])]);
    for (stem, block, expected) in [
        ("z.prog", screens("N"), "screens"),
        ("z.prog", screens("S"), ""),
        ("z.prog", wrap("CUA", &[table("STA", &["CODE=MAIN"])]), "GUI statuses and titles"),
        ("z.prog", wrap("CUA", &[row("ADM", "PFKCODE=000001")]), ""),
        ("z.prog", row("PROGDIR", "SUBC=M"), "program type (module pool)"),
        ("z.prog", row("PROGDIR", "SECU=HR;LDBNAME=PNP"), "authorisation group, logical database"),
        ("z.prog", table("I18N_TPOOL", &["LANGUAGE=D"]), "translations"),
        ("z.prog", row("PROGDIR", "NOVELTY=X;EMPTY=;ZERO=000"), "unfamiliar element PROGDIR/NOVELTY"),
        ("z.clas", row("FUTURE", "A=1"), "unfamiliar element FUTURE"),
        ("z.clas", table("SOTR", &["CONCEPT=1"]) + &table("LINES", &["TDLINE=x"]), "OTR texts, long texts"),
        ("z.clas", table("DESCRIPTIONS", &["CMPNAME=RUN;LANGU=E;DESCRIPT=Starts"]), "component descriptions"),
        (
            "z.clas",
            table("DESCRIPTIONS", &["CMPNAME=RUN;LANGU=E;DESCRIPT=RUN", "CMPNAME=B;DESCRIPT=A &#38"])
                .replace("&#38", "&amp; B"),
            "",
        ),
        ("z.clas", table("DESCRIPTIONS", &["CMPNAME=RUN;LANGU=D;DESCRIPT=Startet"]), "translations"),
        ("package.devc", table("PERMISSION", &["INTF_NAME=X"]), "use accesses"),
    ] {
        assert_eq!(one(stem, std::slice::from_ref(&block)).support.omitted_parts().join(", "), expected, "{block}");
    }
    let translated = Files::standard().class("src/zcl_a").with("src/zcl_a.clas.i18n.de.po", "").read();
    assert_eq!(translated.objects[0].support.omitted_parts(), ["translations"]);
}

#[test]
fn what_cannot_be_written_stays_with_a_reason() {
    let maintenance = table("FUNCTIONS", &["FUNCNAME=TABLEFRAME_Z"]);
    for (stem, block, reason) in [
        ("z.view", String::new(), "classic views"),
        ("z.enho", String::new(), "ENHO"),
        ("z.tabl", row("DD02V", "TABCLASS=POOL"), "pooled"),
        ("z.tabl", row("DD02V", "TABCLASS=INTTAB") + &row("SEGMENT_DEFINITION", "A=1"), "IDoc"),
        ("z.doma", row("DD01V", "APPENDNAME=BASE"), "append"),
        ("z.prog", row("PROGDIR", "SUBC=K"), "type K"),
        ("z.fugr", maintenance, "table maintenance"),
    ] {
        let object = one(stem, &[block]);
        assert!(matches!(&object.support, Support::Unsupported(why) if why.contains(reason)), "{object:?}");
        assert!(object.parts.is_empty());
    }
    let generated = one("zservice       0001.iwmo", &[]);
    assert_eq!((generated.key.name.as_str(), generated.support), ("ZSERVICE       0001", Support::Generated));
}

#[test]
fn an_include_has_no_text_pool() {
    let include =
        one("z.prog", &[row("PROGDIR", "SUBC=I"), table("TPOOL", &["ID=R;ENTRY=Forms", "ID=I;KEY=001;ENTRY=x"])]);
    assert_eq!(
        (&include.form, include.parts.len(), text(&include, "description")),
        (&Form::Include, 2, "Forms".into())
    );
}

#[test]
fn table_types() {
    let head = |rest: &str| row("DD40V", &format!("TYPENAME=Z;{rest}"));
    let keyed = one(
        "z.ttyp",
        &[
            head("ROWTYPE=ZROW;ROWKIND=S;ACCESSMODE=H;KEYDEF=K;KEYKIND=U"),
            table(
                "DD42V",
                &["KEYFDPOS=0002;KEYFIELD=B", "SECKEYNAME=BY_C;KEYFDPOS=0001;KEYFIELD=C", "KEYFDPOS=0001;KEYFIELD=A"],
            ),
            table("DD43V", &["SECKEYNAME=BY_C;ACCESSMODE=S;KIND=K"]),
        ],
    );
    assert_has(&text(&keyed, "properties"), &["hashed", "component: A\nkey component: B", "BY_C nonUniqueSorted (C)"]);
    for (rest, expected) in [
        ("DATATYPE=STRG", "row: abap.string(0)"),
        ("ROWKIND=R;ROWTYPE=ZIF_A;REFTYPE=I;DATATYPE=REF", "row: reference to zif_a"),
        ("TTYPKIND=R;ROWTYPE=ZRANGE;ROWKIND=S;RANGE_CTYP=ZID", "range of: zid\nrange row: ZRANGE"),
        ("TTYPKIND=R;ROWTYPE=ZRANGE;ROWKIND=S;CTDATATYPE=CHAR;CTLENG=000004", "range of: abap.char(4)"),
    ] {
        assert_has(&text(&one("z.ttyp", &[head(rest)]), "properties"), &[expected]);
    }
}

#[test]
fn lock_objects_in_both_formats() {
    let xml = one(
        "ez.enqu",
        &[
            row("DD25V", "ROOTTAB=ZA"),
            table("DD26E_TABLE", &["TABNAME=ZB;ENQMODE=S", "TABNAME=ZA;ENQMODE=E"]),
            table("DD27P_TABLE", &["VIEWFIELD=ID;TABNAME=ZA;FIELDNAME=ID", "TABNAME=ZB;FIELDNAME=*"]),
        ],
    );
    let json = r#""primaryTable": {"name": "ZA"}, "secondaryTables": [{"name": "ZB", "lockMode": "shared"}], "lockParameters":
        [{"name": "ID", "table": "ZA", "field": "ID", "active": true}, {"name": "NO", "table": "ZB", "field": "NO", "active": false}]"#;
    let expected = "primary table: ZA E\nsecondary table: ZB S\nparameter: ID for ZA-ID";
    assert_eq!(text(&xml, "properties"), expected);
    assert_eq!(part(&Files::default().json("ez.enqu.json", "Lock", json).read(), "ENQU/EZ", "properties"), expected);
}

#[test]
fn includes_appends_value_helps_and_indexes() {
    let object = one(
        "z.tabl",
        &[
            row("DD02V", "TABCLASS=TRANSP;CONTFLAG=C;MAINFLAG=X"),
            table(
                "DD03P_TABLE",
                &[
                    "FIELDNAME=.INCLU-_TO;PRECFIELD=ZKEY;GROUPNAME=TARGET;KEYFLAG=X",
                    "FIELDNAME=CITY;ROLLNAME=ZCITY",
                    "FIELDNAME=.INCLU--AP;PRECFIELD=ZAPPEND",
                ],
            ),
            table("DD08V_TABLE", &["FIELDNAME=LAND_TO;CHECKTABLE=*"]),
            table("DD35V_TALE", &["FIELDNAME=CITY;SHLPNAME=ZHELP"]),
            table(
                "DD36M",
                &[
                    "FIELDNAME=CITY;SHLPFIELD=NAME;SHTABLE=Z;SHFIELD=CITY",
                    "FIELDNAME=CITY;SHLPFIELD=KIND;SHTYPE=C;SHTABLE='a'",
                    "FIELDNAME=CITY;SHLPFIELD=TEXT;SHTYPE=G",
                ],
            ),
            table("DD12V", &["INDEXNAME=Z01;UNIQUEFLAG=X"]),
            table("DD17V", &["INDEXNAME=Z01;POSITION=0002;FIELDNAME=B", "INDEXNAME=Z01;POSITION=0001;FIELDNAME=A"]),
            wrap("TABL_EXTRAS", &[row("TDDAT", "CCLASS=SC")]),
        ],
    );
    let ddl = text(&object, "source");
    assert_has(
        &ddl,
        &["include zkey with suffix _to", "extend land_to", "remove foreign key", "kind = 'a'", "name = z.city"],
    );
    assert!(!ddl.contains("zappend") && !ddl.contains("text ="), "{ddl}");
    assert_eq!(text(&object, "index:Z01/properties"), "unique: yes\nfield: A\nfield: B");
    assert_eq!(object.support.omitted_parts(), ["authorisation group"]);

    let append = one(
        "z.tabl",
        &[row("DD02V", "TABCLASS=APPEND;SQLTAB=mara"), table("DD03P_TABLE", &["FIELDNAME=ZZ;ROLLNAME=ZID"])],
    );
    assert_eq!(append.form, Form::Append { base: "MARA".into() });
}

#[test]
fn amounts_and_quantities_are_told_apart_through_the_repository() {
    let amount = |name: &str, unit: &str| format!("FIELDNAME={name};ROLLNAME={name};REFTABLE=Z;REFFIELD={unit}");
    let rows = [
        amount("ZWEIGHT", "X"),
        amount("PRICE", "WAERS"),
        amount("OTHER", "X"),
        "FIELDNAME=WAERS;DATATYPE=CUKY".into(),
    ];
    let read = Files::standard()
        .xml("src/zweight.doma.xml", &[row("DD01V", "DATATYPE=QUAN;LENG=13")])
        .xml("src/zweight.dtel.xml", &[row("DD04V", "DOMNAME=ZWEIGHT")])
        .xml(
            "src/z.tabl.xml",
            &[row("DD02V", "TABCLASS=INTTAB"), table("DD03P_TABLE", &rows.each_ref().map(String::as_str))],
        )
        .read();
    let Some(Content::Table(table)) = object(&read, "TABL/Z").content(&PartId::SOURCE) else { panic!() };
    let measures: Vec<_> = table.fields().filter_map(|field| Some(field.unit.as_ref()?.measure)).collect();
    assert_eq!(measures, [Some(Measure::Quantity), Some(Measure::Amount), None]);
}

#[test]
fn a_number_range_becomes_its_aff_document() {
    let object = one(
        "z.nrob",
        &[row("ATTRIBUTES", "DOMLEN=NUMC10;PERCENTAGE=+05.0;BUFFER=X;NOIVBUFFER=00000010"), row("TEXT", "TXT=Orders")],
    );
    assert_has(
        &text(&object, "source"),
        &["NUMC10", "\"percentWarning\": 5", "mainBuffer", "\"bufferedNumbers\": 10", "Orders"],
    );
}

#[test]
fn sources_under_their_other_names() {
    let old = wrap("DDLX", &[row("METADATA", "NAME=Z"), row("CONTENT", "SOURCE=annotate view z \r\nwith {}")]);
    assert_eq!(text(&one("z.ddlx", &[old]), "source"), "annotate view z\nwith {}");
    let read = Files::standard()
        .xml("src/z.xslt.xml", &[row("ATTRIBUTES", "DESCRIPT=Map")])
        .with("src/z.xslt.source.xml", "<?xml version=\"1.0\" encoding=\"iso-8859-1\"?><ü/>")
        .xml("src/z.srvd.xml", &[])
        .with("src/z.srvd.assrvd", "define service z {}")
        .class("src/zcl_a")
        .with("src/zcl_a.clas.locals_imp.abap", "CLASS lcl DEFINITION.")
        .read();
    assert!(part(&read, "XSLT/Z", "source").ends_with("<ü/>"));
    assert_eq!(part(&read, "SRVD/Z", "source"), "define service z {}");
    assert_eq!(part(&read, "CLAS/ZCL_A", "implementations"), "CLASS lcl DEFINITION.");
}

#[test]
fn a_namespaced_function_group_with_a_foreign_include() {
    let module = wrap(
        "item",
        &[fields("FUNCNAME=/ACME/POST;UPDATE_TASK=2;EXCEPTION_CLASSES=X"), table("EXCEPTION", &["EXCEPTION=ZCX_A"])],
    );
    let includes = row("INCLUDES", "SOBJ_NAME=/ACME/LAPITOP;SOBJ_NAME=/ACME/SAPLAPI;SOBJ_NAME=ZSHARED");
    let read = Files::standard()
        .xml("src/#acme#api.fugr.xml", &[includes, wrap("FUNCTIONS", &[module])])
        .with("src/#acme#api.fugr.#acme#saplapi.abap", "INCLUDE /acme/lapitop.")
        .with("src/#acme#api.fugr.#acme#lapitop.abap", "FUNCTION-POOL /acme/api.")
        .with("src/#acme#api.fugr.zshared.abap", "")
        .with("src/#acme#api.fugr.#acme#post.abap", "FUNCTION /acme/post.\nENDFUNCTION.")
        .read();
    let group = "FUGR//ACME/API";
    assert_eq!(part(&read, group, "include:/ACME/LAPITOP/source"), "FUNCTION-POOL /acme/api.");
    assert_eq!(part(&read, group, "module:/ACME/POST/properties"), "update task: startDelayed");
    assert_has(&part(&read, group, "module:/ACME/POST/source"), &["RAISING\n    ZCX_A."]);
    assert_has(&object(&read, group).support.omitted_parts().concat(), &["include ZSHARED"]);
}

#[test]
fn a_behaviour_extension_names_its_base() {
    let link = "HREF=/sap/bc/adt/bo/behaviordefinitions/%2facme%2fr_order/source/main;TITLE=base_bdef";
    let blocks = [wrap("BDEF", &[table("LINKS", &["HREF=./zx/source/main", link])])];
    let read = Files::standard().xml("src/zx.bdef.xml", &blocks).with("src/zx.bdef.asbdef", "extension;").read();
    assert_eq!(read.objects[0].form, Form::Append { base: "/ACME/R_ORDER".into() });
}
