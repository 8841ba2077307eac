//! One small application in each of the three formats.

use serde_json::{Map, Value, json};

use super::*;

const PUBLIC: &str = "CLASS zcl_cart DEFINITION PUBLIC.\n  PUBLIC SECTION.\n    METHODS add.\n    METHODS add_all.";
const PRIVATE: &str = "  PRIVATE SECTION.";
const ADD: &str = "  METHOD add.\n    \" Größe in €\n  ENDMETHOD.";
const ADD_ALL: &str = "  METHOD add_all.\n  ENDMETHOD.";
const TESTS: &str = "CLASS ltc DEFINITION FOR TESTING.\nENDCLASS.";
const INTERFACE: &str = "INTERFACE /acme/if_tax PUBLIC.\nENDINTERFACE.";
const REPORT: &str = "REPORT zlist.\nPARAMETERS: p_id TYPE zid, p_max TYPE i.\nWRITE TEXT-001.";
const MAIN: &str = "INCLUDE lzapitop.\nINCLUDE lzapiuxx.";
const TOP: &str = "FUNCTION-POOL zapi.";
const MODULE: &str = "FUNCTION z_get.\n*\"----\n*\"  IMPORTING\n*\"----\n  CLEAR e_cart.\nENDFUNCTION.";
const VIEW: &str = "define view entity zi_order as select from zorder { key id }";
const BEHAVIOUR: &str = "unmanaged;\ndefine behavior for zi_order {}";
const SERVICE: &str = "define service zorders { expose zi_order; }";

fn class_source() -> String {
    format!("{PUBLIC}\n{PRIVATE}\nENDCLASS.\n\nCLASS ZCL_CART IMPLEMENTATION.\n\n{ADD}\n\n{ADD_ALL}\nENDCLASS.\n")
}

pub(super) fn abapgit() -> Files {
    let module = [
        fields("FUNCNAME=Z_GET;SHORT_TEXT=Get;REMOTE_CALL=R"),
        table("IMPORT", &["PARAMETER=I_ID;TYP=ZID;DEFAULT='a';OPTIONAL=X", "PARAMETER=I_DAY;DBFIELD=SY-DATUM"]),
        table("EXPORT", &["PARAMETER=E_CART;REFERENCE=X;TYP=REF TO ZCL_CART;REF_CLASS=X"]),
        table("TABLES", &["PARAMETER=T_ORDERS;DBSTRUCT=ZORDER;OPTIONAL=X"]),
        table("EXCEPTION", &["EXCEPTION=NOT_FOUND"]),
    ];
    let version = wrap("item", &[fields("SERVICE_VERSION=0001"), row("SRVD_REF", "NAME=ZORDERS")]);
    let services =
        wrap("SERVICES", &[wrap("item", &[fields("SERVICE_NAME=ZUI"), wrap("SERVICE_CONTENT", &[version])])]);
    let content = wrap("CONTENT", &[fields("BIND_TYPE=ODATA;BIND_TYPE_VERSION=V4;BIND_TYPE_CATEGORY=1"), services]);
    Files::standard()
        .xml("src/package.devc.xml", &[row("DEVC", "CTEXT=Shop")])
        .xml("src/ui/package.devc.xml", &[row("DEVC", "CTEXT=Screens")])
        .xml("src/zcl_cart.clas.xml", &[
            row("VSEOCLASS", "CLSNAME=ZCL_CART;LANGU=E;DESCRIPT=Cart für €;FIXPT=X;UNICODE=X"),
            table("TPOOL", &["ID=I;KEY=001;ENTRY=Empty;LENGTH=20"]),
        ])
        .with("src/zcl_cart.clas.abap", class_source())
        .with("src/zcl_cart.clas.testclasses.abap", TESTS)
        .xml("src/#acme#if_tax.intf.xml", &[row("VSEOINTERF", "CLSNAME=/ACME/IF_TAX;DESCRIPT=Tax")])
        .with("src/#acme#if_tax.intf.abap", INTERFACE)
        .xml("src/ui/zlist.prog.xml", &[
            row("PROGDIR", "NAME=ZLIST;SUBC=1;LDBNAME=D$S"),
            table("TPOOL", &[
                "ID=R;ENTRY=List",
                "ID=I;KEY=001;ENTRY= Total;LENGTH=12",
                "ID=S;KEY=P_ID;ENTRY=.;SPLIT=D",
                "ID=S;KEY=P_MAX;ENTRY=At most;LENGTH=15",
                "ID=T;ENTRY=Orders",
                "ID=H;KEY=002;ENTRY=Id",
            ]),
        ])
        .with("src/ui/zlist.prog.abap", REPORT)
        .xml("src/zapi.fugr.xml", &[
            fields("AREAT=Calls"),
            row("INCLUDES", "SOBJ_NAME=LZAPITOP;SOBJ_NAME=SAPLZAPI"),
            wrap("FUNCTIONS", &[wrap("item", &module)]),
        ])
        .xml("src/zapi.fugr.saplzapi.xml", &[row("PROGDIR", "SUBC=F"), table("TPOOL", &["ID=I;KEY=A01;ENTRY=Done;LENGTH=10"])])
        .with("src/zapi.fugr.saplzapi.abap", MAIN)
        .xml("src/zapi.fugr.lzapitop.xml", &[row("PROGDIR", "SUBC=I")])
        .with("src/zapi.fugr.lzapitop.abap", TOP)
        .with("src/zapi.fugr.z_get.abap", MODULE)
        .xml("src/zid.doma.xml", &[
            row("DD01V", "DOMNAME=ZID;DATATYPE=CHAR;LENG=000010;OUTPUTLEN=000010;LOWERCASE=X;DDTEXT=Id"),
            table("DD07V_TAB", &["VALPOS=0001;DDTEXT=None", "VALPOS=0002;DOMVALUE_L=a;DOMVALUE_H=z;DDTEXT=Any"]),
        ])
        .xml("src/zid.dtel.xml", &[row("DD04V", "ROLLNAME=ZID;DOMNAME=ZID;REFKIND=D;SCRTEXT_S=Id;SCRLEN1=10;LOGFLAG=X;DDTEXT=Id")])
        .xml("src/zorder.tabl.xml", &[
            row("DD02V", "TABNAME=ZORDER;TABCLASS=TRANSP;CONTFLAG=A;EXCLASS=1;DDTEXT=Orders"),
            row("DD09L", "TABART=APPL1;TABKAT=0;BUFALLOW=N;PROTOKOLL=X"),
            table("DD03P_TABLE", &[
                "FIELDNAME=ID;KEYFLAG=X;NOTNULL=X;ROLLNAME=ZID;COMPTYPE=E;ADMINFIELD=0",
                "FIELDNAME=PARENT;ROLLNAME=ZID;COMPTYPE=E",
                "FIELDNAME=.INCLUDE;PRECFIELD=SADMIN;COMPTYPE=S",
                "FIELDNAME=TOTAL;DATATYPE=CURR;LENG=000015;DECIMALS=000002;REFTABLE=ZORDER;REFFIELD=CURRENCY;DDTEXT=Sum",
                "FIELDNAME=CURRENCY;DATATYPE=CUKY;LENG=000005",
            ]),
            table("DD05M_TABLE", &["FIELDNAME=PARENT;FORTABLE=ZORDER;FORKEY=PARENT;CHECKFIELD=ID;PRIMPOS=0001"]),
            table("DD08V_TABLE", &["FIELDNAME=PARENT;CHECKTABLE=ZORDER;CARD=CN;CARDLEFT=1;FRKART=REF"]),
        ])
        .xml("src/zshop.msag.xml", &[row("T100A", "ARBGB=ZSHOP;STEXT=Shop"), table("T100", &["SPRSL=E;MSGNR=001;TEXT=Sold out"])])
        .xml("src/zi_order.ddls.xml", &[row("DDLS", "DDLNAME=ZI_ORDER;DDTEXT=Order")])
        .with("src/zi_order.ddls.asddls", VIEW)
        .with("src/zi_order.ddls.baseinfo", "")
        .xml("src/zi_order.bdef.xml", &[row("BDEF", "NAME=ZI_ORDER;DESCRIPTION=Order;MASTER_LANGUAGE=EN")])
        .with("src/zi_order.bdef.asbdef", BEHAVIOUR)
        .xml("src/zorders.srvd.xml", &[row("SRVD", "NAME=ZORDERS;DESCRIPTION=Orders")])
        .with("src/zorders.srvd.srvdsrv", SERVICE)
        .xml("src/zui.srvb.xml", &[wrap("SRVB", &[row("METADATA", "NAME=ZUI;DESCRIPTION=Binding"), content])])
}

pub(super) fn aff() -> Files {
    let ddl = "@EndUserText.label : 'Orders'\n@AbapCatalog.enhancement.category : #NOT_EXTENSIBLE\n\
        @AbapCatalog.tableCategory : #TRANSPARENT\n@AbapCatalog.deliveryClass : #A\n@AbapCatalog.dataMaintenance : #RESTRICTED\n\
        define table zorder {\n key id : zid not null;\n @AbapCatalog.foreignKey.keyType : #NON_KEY\n\
        @AbapCatalog.foreignKey.screenCheck : true\n parent : zid with foreign key [0..*,1] zorder where id = zorder.parent;\n\
        include sadmin;\n @EndUserText.label : 'Sum'\n @Semantics.amount.currencyCode : 'zorder.currency'\n\
        total : abap.curr(15,2);\n currency : abap.cuky;\n}";
    let module = "FUNCTION z_get\n IMPORTING VALUE(i_id) TYPE zid DEFAULT 'a' VALUE(i_day) LIKE sy-datum\n\
        EXPORTING e_cart TYPE REF TO zcl_cart\n TABLES t_orders LIKE zorder OPTIONAL\n EXCEPTIONS not_found.\n\n  CLEAR e_cart.\nENDFUNCTION.";
    let domain = r#""format": {"dataType": "CHAR", "length": 10}, "outputCharacteristics": {"length": 10, "caseSensitive": true},
        "fixedValues": [{"fixedValue": "", "description": "None"}],
        "fixedValueIntervals": [{"lowLimit": "a", "highLimit": "z", "description": "Any"}]"#;
    let element = r#""dataTypeInformation": {"category": "domain", "typeName": "zid"},
        "fieldLabels": {"short": "Id", "shortLength": 10}, "additionalProperties": {"changeDocumentRelevant": true}"#;
    let binding = r#""bindingType": "ODATA V4", "bindingTypeCategory": "webApi",
        "services": [{"name": "ZUI", "versions": [{"serviceVersion": "1.0.0", "serviceDefinition": "ZORDERS"}]}]"#;
    Files::default()
        .json("src/zshop.devc.json", "Shop", "")
        .json("src/ui/zshop_ui.devc.json", "Screens", "")
        .json("src/zcl_cart.clas.json", "Cart für €", r#""fixPointArithmetic": true"#)
        .with("src/zcl_cart.clas.abap", class_source())
        .with("src/zcl_cart.clas.testclasses.abap", TESTS)
        .with("src/zcl_cart.clas.texts.en.properties", "@MaxLength:20\n001=Empty\n")
        .json("src/(acme)if_tax.intf.json", "Tax", "")
        .with("src/(acme)if_tax.intf.abap", INTERFACE)
        .json("src/ui/zlist.prog.json", "List", "")
        .with("src/ui/zlist.prog.abap", REPORT)
        .with("src/ui/zlist.prog.texts.en.properties", "@MaxLength:12\n001= Total\n")
        .with("src/ui/zlist.prog.selections.en.properties", "@DDICReference\nP_ID    =.\n\nP_MAX   =At most\n")
        .with("src/ui/zlist.prog.headings.en.properties", "listHeader=Orders\n\ncolumnHeader_1=\ncolumnHeader_2=Id\n")
        .json("src/zapi.fugr.json", "Calls", "")
        .with("src/zapi.fugr.texts.en.properties", "@MaxLength:10\nA01=Done\n")
        .with("src/zapi.fugr.saplzapi.reps.abap", MAIN)
        .with("src/zapi.fugr.lzapitop.reps.json", r#"{"formatVersion": "1", "includeType": "include"}"#)
        .with("src/zapi.fugr.lzapitop.reps.abap", TOP)
        .with(
            "src/zapi.fugr.z_get.func.json",
            r#"{"formatVersion": "1", "header": {"description": "Get"}, "processingType": "rfc"}"#,
        )
        .with("src/zapi.fugr.z_get.func.abap", module)
        .json("src/zid.doma.json", "Id", domain)
        .json("src/zid.dtel.json", "Id", element)
        .json("src/zorder.tabl.json", "Orders", "")
        .with("src/zorder.tabl.ddic", ddl)
        .with(
            "src/zorder.tabl.settings.json",
            r#"{"formatVersion": "1", "generalInformation": {"dataClassCategory": "APPL1", "logChanges": true}}"#,
        )
        .json("src/zshop.msag.json", "Shop", r#""messages": [{"number": "001", "text": "Sold out"}]"#)
        .json("src/zi_order.ddls.json", "Order", r#""sourceType": "viewEntity""#)
        .with("src/zi_order.ddls.acds", VIEW)
        .json("src/zi_order.bdef.json", "Order", "")
        .with("src/zi_order.bdef.abdl", BEHAVIOUR)
        .json("src/zorders.srvd.json", "Orders", "")
        .with("src/zorders.srvd.acds", SERVICE)
        .json("src/zui.srvb.json", "Binding", binding)
}

/// Writes gCTS files, as JSON or as XML.
pub(super) struct Gcts {
    pub files: Files,
    xml: bool,
    folder: String,
}

impl Gcts {
    pub fn new(xml: bool) -> Self {
        Self { files: Files::default(), xml, folder: String::new() }
    }

    /// Starts an object, such as `CLAS ZCL_A`. Each row is `TABLE:A=1;B=2`, and a `¶` in it is a semicolon.
    pub fn object(mut self, object: &str, package: &str, rows: &[&str]) -> Self {
        self.folder = format!("objects/{}", object.replacen(' ', "/", 1));
        let entry = format!("TADIR:DEVCLASS={package};MASTERLANG=E");
        self.rows(object, &[rows, &[entry.as_str()]].concat())
    }

    pub fn rows(mut self, part: &str, rows: &[&str]) -> Self {
        let rows = rows.iter().map(|row| row.split_once(':').unwrap());
        let (extension, text) = if self.xml {
            let tables: Vec<_> = rows.map(|(name, text)| wrap(name, &[row(name, text)])).collect();
            (
                "xml",
                format!(
                    "<asx:abap xmlns:asx=\"http://www.sap.com/abapxml\">{}</asx:abap>",
                    wrap("asx:values", &tables)
                ),
            )
        } else {
            let cell = |(name, text): (&str, &str)| {
                (name.to_owned(), text.parse::<u32>().ok().filter(|_| name != "KEY").map_or(json!(text), Value::from))
            };
            let table = |(name, text)| json!({"table": name, "data": [pairs(text).map(cell).collect::<Map<_, _>>()]});
            ("json", format!("{:#}", rows.map(table).collect::<Value>()))
        };
        self.files = self.files.with(&format!("{}/{part}.asx.{extension}", self.folder), text.replace('¶', ";"));
        self
    }

    pub fn source(mut self, part: &str, text: &str) -> Self {
        self.files = self.files.with(&format!("{}/{part}.abap", self.folder), text);
        self
    }
}

pub(super) fn gcts(xml: bool) -> Files {
    let view = format!("DDDDLSRC:SOURCE={VIEW}\r\n/*+[internal] {{\n\"BASEINFO\":{{}}\n}}*/");
    let service = format!("SRVDSRC_SRC:SOURCE={}", SERVICE.replace(';', "¶"));
    Gcts::new(xml)
        .object("DEVC ZSHOP", "ZSHOP", &["TDEVC:DEVCLASS=ZSHOP;PARENTCL=", "TDEVCT:SPRAS=E;CTEXT=Shop"])
        .object("DEVC ZSHOP_UI", "ZSHOP_UI", &["TDEVC:PARENTCL=ZSHOP", "TDEVCT:SPRAS=E;CTEXT=Screens"])
        .object("CLAS ZCL_CART", "ZSHOP", &[
            "SEOCLASSDF:CLSNAME=ZCL_CART;FIXPT=X;UNICODE=X",
            "SEOCLASSTX:LANGU=E;DESCRIPT=Cart für €",
            "TMDIR:METHODNAME= ",
            "TMDIR:METHODNAME=ADD_ALL",
            "TMDIR:METHODNAME=ADD",
        ])
        .source("CPUB ZCL_CART", PUBLIC)
        .source("CPRO ZCL_CART", "")
        .source("CPRI ZCL_CART", PRIVATE)
        .source("METH ADD", ADD)
        .source("METH ADD_ALL", ADD_ALL)
        .source("CLSD ZCL_CART", "class-pool.")
        .source("REPS ZCL_CART======================CT", "* generated")
        .source("CINC ZCL_CART======================CCAU", TESTS)
        .rows("REPT ZCL_CART======================CP", &["TEXTPOOLT:ID=I;KEY=001;LANG=E;ENTRY=Empty;LENGTH=20"])
        .object("INTF %2FACME%2FIF_TAX", "ZSHOP", &["SEOCLASSTX:LANGU=E;DESCRIPT=Tax"])
        .source("REPS %2FACME%2FIF_TAX==================IU", INTERFACE)
        .source("REPS %2FACME%2FIF_TAX==================IP", "interface-pool.")
        .object("PROG ZLIST", "ZSHOP_UI", &["TRDIR:NAME=ZLIST;SUBC=1", "TRDIRT:SPRSL=E;TEXT=List"])
        .source("REPS ZLIST", REPORT)
        .rows("DYNP 1000", &["D020S:TYPE=S"])
        .source("DYNP 1000", "PROCESS BEFORE OUTPUT.")
        .rows("REPT ZLIST", &[
            "TEXTPOOLT:ID=I;KEY=001;LANG=E;ENTRY= Total;LENGTH=12",
            "TEXTPOOLT:ID=S;KEY=P_ID;LANG=E;ENTRY=D       .",
            "TEXTPOOLT:ID=S;KEY=P_MAX;LANG=E;ENTRY=        At most",
            "TEXTPOOLT:ID=T;LANG=E;ENTRY=Orders",
            "TEXTPOOLT:ID=H;KEY=002;LANG=E;ENTRY=Id",
        ])
        .object("FUGR ZAPI", "ZSHOP", &[
            "TLIBT:SPRAS=E;AREAT=Calls",
            "TRDIR:NAME=LZAPITOP",
            "TRDIR:NAME=LZAPIU01",
            "TRDIR:NAME=LZAPI$01",
            "TRDIR:NAME=SAPLZAPI",
            "TFDIR:FUNCNAME=Z_GET;FMODE=R",
            "TFTIT:SPRAS=E;FUNCNAME=Z_GET;STEXT=Get",
            "FUPARAREF:FUNCNAME=Z_GET;PARAMTYPE=I;PPOSITION=2;PARAMETER=I_DAY;STRUCTURE=SY-DATUM",
            "FUPARAREF:FUNCNAME=Z_GET;PARAMTYPE=I;PPOSITION=1;PARAMETER=I_ID;STRUCTURE=ZID;TYPE=X;DEFAULTVAL='a';OPTIONAL=X",
            "FUPARAREF:FUNCNAME=Z_GET;PARAMTYPE=E;PPOSITION=1;PARAMETER=E_CART;STRUCTURE=ZCL_CART;REF_CLASS=X;REFERENCE=X",
            "FUPARAREF:FUNCNAME=Z_GET;PARAMTYPE=T;PPOSITION=1;PARAMETER=T_ORDERS;STRUCTURE=ZORDER;OPTIONAL=X",
            "FUPARAREF:FUNCNAME=Z_GET;PARAMTYPE=X;PPOSITION=1;PARAMETER=NOT_FOUND",
        ])
        .source("REPS SAPLZAPI", MAIN)
        .source("REPS LZAPITOP", TOP)
        .source("REPS LZAPIUXX", "INCLUDE lzapiu01.")
        .source("FUNC Z_GET", MODULE)
        .source("FUNC Z_GET.$", "* generated")
        .rows("REPT SAPLZAPI", &["TEXTPOOLT:ID=I;KEY=A01;LANG=E;ENTRY=Done;LENGTH=10"])
        .object("DOMA ZID", "ZSHOP", &[
            "DD01L:DOMNAME=ZID;DATATYPE=CHAR;LENG=000010;OUTPUTLEN=10;LOWERCASE=X",
            "DD01T:DDLANGUAGE=E;DDTEXT=Id",
            "DD07L:VALPOS=0002;DOMVALUE_L=a;DOMVALUE_H=z",
            "DD07L:VALPOS=0001;DOMVALUE_L=",
            "DD07T:VALPOS=0001;DDLANGUAGE=E;DDTEXT=None",
            "DD07T:VALPOS=0002;DDLANGUAGE=E;DDTEXT=Any",
        ])
        .object("DTEL ZID", "ZSHOP", &[
            "DD04L:ROLLNAME=ZID;DOMNAME=ZID;REFKIND=D;DATATYPE=CHAR;LENG=10;SCRLEN1=10;LOGFLAG=X",
            "DD04T:DDLANGUAGE=E;DDTEXT=Id;SCRTEXT_S=Id",
        ])
        .object("TABL ZORDER", "ZSHOP", &[
            "DD02L:TABNAME=ZORDER;TABCLASS=TRANSP;CONTFLAG=A;EXCLASS=1;AUTHCLASS=00",
            "DD02T:DDLANGUAGE=E;DDTEXT=Orders",
            "DD09L:TABART=APPL1;TABKAT=0;BUFALLOW=N;PROTOKOLL=X",
            "DD03L:FIELDNAME=.INCLUDE;POSITION=3;PRECFIELD=SADMIN;COMPTYPE=S;ADMINFIELD=0",
            "DD03L:FIELDNAME=CHANGED;POSITION=4;ROLLNAME=DATS;COMPTYPE=E;ADMINFIELD=1",
            "DD03L:FIELDNAME=CURRENCY;POSITION=10;DATATYPE=CUKY;LENG=5",
            "DD03L:FIELDNAME=ID;POSITION=1;KEYFLAG=X;NOTNULL=X;ROLLNAME=ZID;COMPTYPE=E;DATATYPE=CHAR;LENG=10",
            "DD03L:FIELDNAME=PARENT;POSITION=2;ROLLNAME=ZID;COMPTYPE=E",
            "DD03L:FIELDNAME=TOTAL;POSITION=5;DATATYPE=CURR;LENG=15;DECIMALS=2;REFTABLE=ZORDER;REFFIELD=CURRENCY",
            "DD03T:FIELDNAME=TOTAL;DDLANGUAGE=E;DDTEXT=Sum",
            "DD05S:FIELDNAME=PARENT;PRIMPOS=0001;FORTABLE=ZORDER;FORKEY=PARENT",
            "DD08L:FIELDNAME=PARENT;CHECKTABLE=ZORDER;CARD=CN;CARDLEFT=1;FRKART=REF",
        ])
        .object("MSAG ZSHOP", "ZSHOP", &["T100A:ARBGB=ZSHOP;STEXT=Laden", "T100T:SPRSL=E;STEXT=Shop", "T100:SPRSL=E;MSGNR=001;TEXT=Sold out"])
        .object("DDLS ZI_ORDER", "ZSHOP", &[&view, "DDDDLSRCT:DDLANGUAGE=E;DDTEXT=Order"])
        .object("BDEF ZI_ORDER", "ZSHOP", &["TRDIRT:SPRSL=E;TEXT=Order"])
        .source("REPS ZI_ORDER======================BD", BEHAVIOUR)
        .object("SRVD ZORDERS", "ZSHOP", &[&service, "SRVDSRCT:LANGUAGE=E;DESCRIPTION=Orders"])
        .object("SRVB ZUI", "ZSHOP", &[
            "SRVB_HEAD_T:LANGUAGE=E;DESCRIPTION=Binding",
            "SRVB_BIND_TYPE:BIND_TYPE=ODATA;BIND_TYPE_VERSION=V4;BIND_TYPE_CATEGORY=1",
            "SRVB_SERVICES:SERVICE_NAME=ZUI;SERVICE_VERSION=0001;SRVDNAME=ZORDERS",
        ])
        .files
}

pub(super) fn all() -> [Files; 4] {
    [abapgit(), aff(), gcts(false), gcts(true)]
}

#[test]
fn the_three_formats_give_the_same_objects() {
    use crate::model::Format::{AbapGit, Aff, Gcts};
    let expected = abapgit().read();
    assert_eq!(expected.objects.len(), 14);
    for (files, format) in all().into_iter().zip([AbapGit, Aff, Gcts, Gcts]) {
        let read = files.read();
        assert_eq!((read.format, read.package.as_str(), read.language.as_str()), (format, "ZSHOP", "EN"));
        assert_eq!((places(&read), notes(&read)), (places(&expected), String::new()));
        for (object, expected) in read.objects.iter().zip(&expected.objects) {
            assert_eq!(object.support, crate::model::Support::Full, "{format:?} {}", object.key);
            assert_eq!(meaning(object), meaning(expected), "{format:?}");
        }
    }
}

#[test]
fn the_contents_are_what_the_files_say() {
    let shop = abapgit().read();
    assert_eq!(part(&shop, "CLAS/ZCL_CART", "description"), "Cart für €");
    assert_eq!(part(&shop, "CLAS/ZCL_CART", "testclasses"), TESTS);
    assert_eq!(part(&shop, "PROG/ZLIST", "texts/selections"), "P_ID: (from the dictionary)\nP_MAX: At most");
    assert_eq!(part(&shop, "FUGR/ZAPI", "module:Z_GET/properties"), "remote-enabled: yes");
    assert_has(
        &part(&shop, "FUGR/ZAPI", "module:Z_GET/source"),
        &[
            "VALUE(I_ID) TYPE ZID DEFAULT 'a'",
            "E_CART TYPE REF TO ZCL_CART",
            "T_ORDERS LIKE ZORDER OPTIONAL",
            "NOT_FOUND.\n\n  CLEAR e_cart.",
        ],
    );
    assert_has(&part(&shop, "DOMA/ZID", "properties"), &["abap.char(10)", "\"\" None", "\"a\" to \"z\" Any"]);
    assert_has(
        &part(&shop, "TABL/ZORDER", "source"),
        &["foreign key [0..*,1] zorder", "id = zorder.parent", "abap.curr(15,2)"],
    );
    assert_has(&part(&shop, "SRVB/ZUI", "properties"), &["ODATA V4", "category: 1", "ZUI 0001 from ZORDERS"]);
}
