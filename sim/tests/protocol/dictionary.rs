use adt_sim::{Profile, Violation};

use crate::client::{ANY, CLASS, Client, Response, Type, class, package, references, start, start_as};

const DOMAIN: Type = Type("ddic/domains", "domain", "dictionary/domain");
const ELEMENT: Type = Type("ddic/dataelements", "wbobj", "wbobj/dictionary/dtel");
const TABLE_TYPE: Type = Type("ddic/tabletypes", "tableType", "dictionary/tabletype");
const TABLE: Type = Type("ddic/tables", "blueSource", "wbobj/blue");
const STRUCTURE: Type = Type("ddic/structures", "blueSource", "wbobj/blue");
const VIEW: Type = Type("ddic/ddl/sources", "ddlSource", "adt/ddic/ddlsources");
const BEHAVIOR: Type = Type("bo/behaviordefinitions", "blueSource", "wbobj/blue");
const CATEGORY: &str = "@AbapCatalog.enhancement.category : #NOT_EXTENSIBLE\n";

/// Reads the document, replaces texts in it and writes it back.
fn edit(client: &mut Client, uri: &str, changes: &[(&str, &str)]) -> Response {
    let mut document = client.get(uri).is(200).body;
    for (old, new) in changes {
        assert!(document.contains(old), "{old} is not in {document}");
        document = document.replacen(old, new, 1);
    }
    client.put(uri, "", &[ANY], &document)
}

fn table(name: &str, fields: &str) -> String {
    format!(
        "{CATEGORY}@AbapCatalog.tableCategory:#TRANSPARENT @AbapCatalog.deliveryClass:#A define table {name} {{ {fields} }}"
    )
}

#[test]
fn the_dictionary_is_activated_object_by_object() {
    let (sim, mut client) = start();
    let [domain, element] = ["ddic/domains/zid", "ddic/dataelements/zid"];
    client.create(DOMAIN, "ZID").is(201);
    client.create(ELEMENT, "ZID").is(201);
    let typed = [(
        "<dtel:typeKind/><dtel:typeName/>",
        "<dtel:typeKind>domain</dtel:typeKind><dtel:typeName>ZID</dtel:typeName>",
    )];
    edit(&mut client, element, &typed).is(200);
    let good = client.stage(STRUCTURE, "ZGOOD", &format!("{CATEGORY}define structure zgood {{ a : abap.int4; }}"));
    client
        .activate(&[domain, element, &good])
        .has(r#"activationExecuted="true""#)
        .has("No active domain ZID")
        .has("D0(408)");
    assert_eq!([domain, element, &good].map(|uri| sim.active(uri).is_some()), [false, false, true]);

    edit(
        &mut client,
        domain,
        &[("<doma:datatype/><doma:length>000000", "<doma:datatype>CHAR</doma:datatype><doma:length>8")],
    )
    .is(200);
    client.activates(&[element, domain]);
    client.get(domain).has("<doma:outputInformation><doma:length>000008<");
    client.get(element).has("<dtel:dataType>CHAR<").has("<dtel:shortFieldLength>10<");
}

#[test]
fn documents_lose_content_in_silence() {
    let (_sim, mut client) = start();
    client.create(DOMAIN, "ZID").is(201);
    let value = "<doma:fixValues><doma:fixValue><doma:low>A</doma:low><doma:high/><doma:text>Open</doma:text></doma:fixValue></doma:fixValues>";
    edit(&mut client, "ddic/domains/zid", &[("<doma:fixValues/>", "")]).is(400).has("fixValues");
    edit(&mut client, "ddic/domains/zid", &[("<doma:fixValues/>", value)]).is(200).has("Open");
    edit(&mut client, "ddic/domains/zid", &[(r#"adtcore:masterLanguage="EN""#, "")]).is(200).has(">A<").lacks("Open");

    client.create(ELEMENT, "ZID").is(201);
    let uri = "ddic/dataelements/zid";
    edit(&mut client, uri, &[("<dtel:dataType/>", "<dtel:dataType>STRG</dtel:dataType>")]).is(200).lacks("STRG");
    edit(&mut client, uri, &[("<dtel:dataType/>", "<dtel:dataType>STRING</dtel:dataType>")]).is(200).has("STRING");
    edit(
        &mut client,
        uri,
        &[("<dtel:shortFieldLabel/>", "<dtel:shortFieldLabel>Much too long</dtel:shortFieldLabel>")],
    )
    .is(400);
    edit(&mut client, uri, &[("adt/dictionary/dataelements", "wbobj/dictionary/dtel")]).is(200).lacks("STRING");
    client.activates(&[uri]);

    client.create(TABLE_TYPE, "ZROWS").is(201).has(">CHAR<");
    edit(&mut client, "ddic/tabletypes/zrows", &[("accessType>standard", "accessType>HASHED")])
        .is(200)
        .has("accessType>standard");
}

#[test]
fn a_table_type_and_a_class_that_use_each_other_activate_only_together() {
    let (sim, mut client) = start();
    let rows = "ddic/tabletypes/zrows";
    client.create(TABLE_TYPE, "ZROWS").is(201);
    let row = "refToClassOrInterfaceType</ttyp:typeKind><ttyp:typeName>ZCL_NODE</ttyp:typeName>";
    edit(&mut client, rows, &[("predefinedAbapType</ttyp:typeKind><ttyp:typeName/>", row)]).is(200);
    let node = client.stage(CLASS, "ZCL_NODE", &class("zcl_node", "DATA children TYPE zrows.", ""));
    client.activate(&[rows]).has(r#""ZCL_NODE" is unknown"#);
    client.activate(&[&node]).has(r#""ZROWS" is unknown"#);
    client.activates(&[rows, &node]);
    assert_eq!(sim.drafts(), []);
}

#[test]
fn table_source_is_generated_anew() {
    let (sim, mut client) = start();
    let fields = "KEY Client:mandt NOT NULL with foreign key [0..*,1] t000 where mandt=zorder.client; // gone\n\
                  note:abap.string; \"%admin\":include syst;";
    let uri = client.stage(TABLE, "ZORDER", &format!("@EndUserText.label:'It''s' {}", table("ZORDER", fields)));
    client.activates(&[&uri]);
    let expected = "define table zorder {\n\n  key client : mandt not null\n    with foreign key [0..*,1] t000\n      \
                    where mandt = zorder.client;\n  note       : abap.string(0);\n  \"%admin\"   : include syst;\n\n}";
    let active = sim.active(&uri).unwrap();
    assert!(active.ends_with(expected), "{active}");
    assert_eq!(sim.object(&uri).unwrap().description, "It's");

    edit(&mut client, "ddic/db/settings/zorder", &[("APPL0", "APPL1")]).is(200);
    client.activates(&[&uri]);
    assert!(sim.active("ddic/db/settings/zorder").unwrap().contains("APPL1"));

    for bad in [
        "key a : abap.dats(8);",
        "key a : abap.char;",
        "key a : abap.strg;",
        "key a : mandt; a : mandt;",
        "key a : mandt",
    ] {
        client.write(&uri, &table("zorder", bad)).is(400).has("SBD_MESSAGES");
    }
    client.write(&uri, &table("zorder", "key a : mandt; total : dmbtr;")).is(200);
    client.activate(&[&uri]).has("Semantics.amount.currencyCode");
}

#[test]
fn each_release_has_its_dialect() {
    let (_sim, mut client) = start_as(Profile::Nw752);
    client.create(TABLE, "ZORDER").is(201);
    client.get("ddic/tables/zorder/source/main").has("enhancementCategory").has("#LIMITED");
    let source = table("zorder", "key a : mandt;");
    client.write("ddic/tables/zorder", &source).is(400);
    client.write("ddic/tables/zorder", &source.replace(".category", "Category")).is(200);
}

#[test]
fn an_append_needs_its_template_before_the_package() {
    let (_sim, mut client) = start();
    let template = r#"<c:adtTemplate><c:adtProperty c:key="base_structure">T000</c:adtProperty></c:adtTemplate>"#;
    for (name, children, status) in
        [("zlate", package("$TMP") + template, 400), ("zearly", template.to_owned() + &package("$TMP"), 200)]
    {
        client.post(STRUCTURE.0, &STRUCTURE.document(name, "", &children)).is(201);
        client
            .write(
                &format!("ddic/structures/{name}"),
                &format!("{CATEGORY}extend type t000 with {name} {{ zz : mandt; }}"),
            )
            .is(status);
    }
}

#[test]
fn a_large_dictionary_batch_is_a_violation() {
    let (sim, mut client) = start();
    let uris: Vec<_> = (0..21).map(|index| format!("ddic/tabletypes/zrows{index}")).collect();
    (0..21).for_each(|index| drop(client.create(TABLE_TYPE, &format!("ZROWS{index}"))));
    client.activates(&uris.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(sim.violations(), [Violation::OversizedDictionaryBatch(21)]);
}

#[test]
fn a_lock_object_without_parameters_wants_none() {
    let (sim, mut client) = start();
    let kind = Type("ddic/lockobjects/sources", "lockobject", "adt/ddic/enqu");
    for name in ["zorder", "zother"] {
        sim.seed(&format!("ddic/tables/{name}"), "$TMP", &table(name, "key id : mandt;")).unwrap();
    }
    let of = |element, name| {
        format!("<t:{element}><t:tableName>{name}</t:tableName><t:lockMode>E</t:lockMode></t:{element}>")
    };
    let tables = format!(
        "{}<t:secondaryTables>{}</t:secondaryTables>",
        of("primaryTable", "ZORDER"),
        of("secondaryTable", "ZOTHER")
    );
    let document =
        kind.document("EZORDER", "", &format!("{}<t:content><t:allowRFC/>{tables}</t:content>", package("$TMP")));
    client.create(kind, "EZORDER").is(400);
    client.post(kind.0, &document).is(201).has("parameterWanted>true");
    let uri = "ddic/lockobjects/sources/ezorder";
    client.put(uri, "", &[ANY], &document).is(200).has("parameterWanted>false").has("ZOTHER");
    client.activates(&[uri]);
    client.get(uri).lacks("ZOTHER");
}

#[test]
fn a_message_class_merges() {
    let (sim, mut client) = start();
    let kind = Type("messageclass", "messageClass", "adt/MessageClass");
    let message = |number, text| format!(r#"<t:messages t:msgno="{number}" t:msgtext="{text}"/>"#);
    client
        .post(kind.0, &kind.document("ZMSG", "", &(package("$TMP") + &message("000", "Ignored"))))
        .is(201)
        .lacks("Ignored");
    let mut save = |language, children: &str| {
        client.put("messageclass/zmsg", "", &[ANY], &kind.document("ZMSG", language, children))
    };
    let english = r#"c:language="EN""#;
    save(english, &message("001", "First")).is(200);
    save(english, &message("002", "Second")).has("First").has("Second");
    save(english, r#"<t:deletedmessages t:msgno="001"/>"#).lacks("First").has("Second");
    save("", &message("003", "Lost")).is(200).lacks("Lost");
    save(english, &message("004", &"x".repeat(74))).is(400);
    assert_eq!(sim.drafts(), []);
}

#[test]
fn cds_is_resolved_from_table_to_published_binding() {
    let (sim, mut client) = start();
    let root = "@UI: [{ label: 'from zgone' }] define root view entity ZI_Order as select from zorder // join zgone\n\
                composition [0..*] of ZI_Item as _Item { key cast( id as zid ) as zalias, _Item }";
    let root = client.stage(VIEW, "ZI_ORDER", root);
    let item = client.stage(
        VIEW,
        "ZI_ITEM",
        "define view entity zi_item as select from t000 association to parent zi_order as _O on 1 = 1 { a }",
    );
    client.activate(&[&root]).has("ZORDER").has("ZI_ITEM").has(r#""ZID""#).lacks("ZGONE").lacks("ZALIAS");
    sim.stub("TABL", "ZORDER", "$TMP").and(sim.stub("DTEL", "ZID", "$TMP")).unwrap();
    client.activates(&[&root, &item]);

    let pool =
        client.stage(CLASS, "ZBP", &class("zbp", "", "").replacen("PUBLIC", "PUBLIC FOR BEHAVIOR OF zi_order", 1));
    let behavior = client.stage(
        BEHAVIOR,
        "ZI_ORDER",
        "managed implementation in class zbp unique; define behavior for zi_order { }",
    );
    client.activate(&[&pool]).has("no active behavior definition");
    client.activates(&[&behavior]);
    client.activates(&[&pool]);

    let (kind, binding) = (
        Type("businessservices/bindings", "serviceBinding", "adt/ddic/ServiceBindings"),
        "businessservices/bindings/zui",
    );
    let content = r#"<t:services><t:content><t:serviceDefinition c:name="ZSERVICE"/></t:content></t:services>
        <t:binding t:type="ODATA" t:version="V4" t:category="0"><t:implementation/></t:binding>"#;
    client.post(kind.0, &kind.document("ZUI", "", &(package("$TMP") + content))).is(201).has(r#"contract="C1""#);
    client.activate(&[binding]).has("ZSERVICE is not active");
    client.post("businessservices/odatav4/publishjobs", &references(&[binding])).is(200).has(">ERROR<");
    sim.seed("ddic/srvd/sources/zservice", "$TMP", "define service zservice { expose zi_order; }").unwrap();
    client.activates(&[binding]);
    client.post("businessservices/odatav4/publishjobs", &references(&[binding])).has(">OK<");
    client.get(binding).has(r#"published="true""#);
}

#[test]
fn a_server_driven_source_is_json() {
    let (_sim, mut client) = start();
    client.create(Type("applicationlog/objects", "blueSource", "wbobj/blue"), "ZLOG").is(201);
    let (uri, source) = ("applicationlog/objects/zlog", r#"{"header": {"description": "Log"}, "flag": false}"#);
    client.write(uri, source).is(415);
    client.put(uri, "/source/main", &[("content-type", "application/json")], source).is(200);
    client.get(&format!("{uri}/source/main?version=active")).has("abapLanguageVersion").lacks("flag");
}
