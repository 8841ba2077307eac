//! A repository with every writable type, in two editions. The second changes each object and drops optional parts.

use crate::support::repo::Repo;

#[derive(Clone, Copy, PartialEq)]
pub enum Edition {
    First,
    Second,
}

impl Edition {
    fn pick<T>(self, first: T, second: T) -> T {
        if self == Self::First { first } else { second }
    }

    /// A word for texts that differ between the editions.
    pub fn word(self) -> &'static str {
        self.pick("first", "second")
    }

    fn only_first(self, text: impl Into<String>) -> String {
        self.pick(text.into(), String::new())
    }
}

/// An element whose children are given as `NAME=value`, separated by commas.
pub fn row(name: &str, fields: &str) -> String {
    let fields = fields.split(',').filter_map(|field| field.split_once('='));
    format!("<{name}>{}</{name}>", fields.map(|(name, value)| format!("<{name}>{value}</{name}>")).collect::<String>())
}

pub fn rows(block: &str, name: &str, rows: &[&str]) -> String {
    let rows = rows.iter().filter(|fields| !fields.is_empty()).map(|fields| row(name, fields));
    format!("<{block}>{}</{block}>", rows.collect::<String>())
}

pub fn write(repo: &Repo, edition: Edition) {
    std::fs::remove_dir_all(repo.path().join("src")).unwrap();
    repo.package("", &format!("The {} shop", edition.word()));
    elementary(repo, edition);
    tables(repo, edition);
    code(repo, edition);
    function_group(repo, edition);
    services(repo, edition);
    server_driven(repo, edition);
}

fn elementary(repo: &Repo, edition: Edition) {
    let word = edition.word();
    let domain = |name: &str, fields: &str, rest: &str| {
        repo.metadata(
            "doma",
            name,
            &(row("DD01V", &format!("DOMNAME={name},DDLANGUAGE=E,DDTEXT=The {word},{fields}")) + rest),
        );
    };
    let values = [
        "DDLANGUAGE=E,DDTEXT=Blank &amp; &lt;new&gt;",
        &edition.only_first("DDLANGUAGE=E,DOMVALUE_L=A,DOMVALUE_H=C,DDTEXT=Open"),
    ];
    domain("ZSTATUS", "DATATYPE=CHAR,LENG=000001", &rows("DD07V_TAB", "DD07V", &values));
    domain("ZNOTE", edition.pick("DATATYPE=STRG,LOWERCASE=X", "DATATYPE=SSTR,LENG=000200"), "");
    domain("ZMONEY", "DATATYPE=CURR,LENG=000015,DECIMALS=000002,OUTPUTLEN=000021,SIGNFLAG=X", "");
    let element = |name: &str, fields: &str| {
        repo.metadata(
            "dtel",
            name,
            &row("DD04V", &format!("ROLLNAME={name},DDLANGUAGE=E,DDTEXT=Element,SCRTEXT_S={word},{fields}")),
        );
    };
    element(
        "ZSTATUS",
        &format!("DOMNAME=ZSTATUS,REFKIND=D,{}", edition.only_first("REPTEXT=State,HEADLEN=08,MEMORYID=ZST,LOGFLAG=X")),
    );
    element("ZMONEY", "DOMNAME=ZMONEY,REFKIND=D");
    element("ZORDER_ID", "DATATYPE=NUMC,LENG=000010");
    element("ZBLOB", "DATATYPE=RSTR");
    element("ZITEM_REF", "DOMNAME=ZIF_ITEM,DATATYPE=REF,REFKIND=R,REFTYPE=I");
    let table_type = |name: &str, fields: &str, rest: &str| {
        repo.metadata(
            "ttyp",
            name,
            &(row("DD40V", &format!("TYPENAME={name},DDLANGUAGE=E,DDTEXT=The {word},{fields}")) + rest),
        );
    };
    let keys = rows(
        "DD42V",
        "DD42V",
        &["KEYFDPOS=0001,KEYFIELD=ID", &edition.only_first("SECKEYNAME=BY_STATUS,KEYFDPOS=0001,KEYFIELD=STATUS")],
    ) + &edition.only_first(rows(
        "DD43V",
        "DD43V",
        &["SECKEYNAME=BY_STATUS,ACCESSMODE=S,KIND=K,KEYDESCRIPTION=By status"],
    ));
    let access = edition.pick("S", "H");
    table_type(
        "ZORDERS",
        &format!("ROWTYPE=ZORDER,ROWKIND=S,DATATYPE=STRU,ACCESSMODE={access},KEYDEF=K,KEYKIND=U"),
        &keys,
    );
    table_type("ZNOTES", "DATATYPE=STRG,ACCESSMODE=T,KEYDEF=D,KEYKIND=N", "");
    let messages = [
        &*format!("SPRSL=E,ARBGB=ZSHOP,MSGNR=001,TEXT=The {word} &amp;1"),
        edition.pick("SPRSL=E,MSGNR=002,TEXT=Going", "SPRSL=E,MSGNR=003,TEXT=Coming"),
    ];
    repo.metadata(
        "msag",
        "ZSHOP",
        &(row("T100A", "ARBGB=ZSHOP,MASTERLANG=E,STEXT=Messages") + &rows("T100", "T100", &messages)),
    );
}

pub fn table(repo: &Repo, name: &str, header: &str, fields: &[&str], rest: &str) {
    let header = row("DD02V", &format!("TABNAME={name},DDLANGUAGE=E,{header}"));
    repo.metadata("tabl", name, &(header + &rows("DD03P_TABLE", "DD03P", fields) + rest));
}

fn tables(repo: &Repo, edition: Edition) {
    let text = format!("DDTEXT=Today&apos;s {}", edition.word());
    let client = "FIELDNAME=CLIENT,KEYFLAG=X,NOTNULL=X,DATATYPE=CLNT,LENG=000003";
    let id = "FIELDNAME=ID,KEYFLAG=X,NOTNULL=X,ROLLNAME=ZORDER_ID,COMPTYPE=E";
    table(
        repo,
        "ZADMIN",
        &format!("TABCLASS=INTTAB,EXCLASS=1,{text}"),
        &["FIELDNAME=CHANGED_ON,DATATYPE=DATS,LENG=000008,DDTEXT=Changed"],
        "",
    );
    let fields = [
        client,
        id,
        "FIELDNAME=STATUS,ROLLNAME=ZSTATUS,COMPTYPE=E",
        "FIELDNAME=TOTAL,ROLLNAME=ZMONEY,COMPTYPE=E,REFTABLE=ZORDER,REFFIELD=CURRENCY",
        "FIELDNAME=CURRENCY,DATATYPE=CUKY,LENG=000005",
        "FIELDNAME=WEIGHT,DATATYPE=QUAN,LENG=000013,DECIMALS=000003,REFTABLE=ZORDER,REFFIELD=UNIT",
        "FIELDNAME=UNIT,DATATYPE=UNIT,LENG=000003",
        "FIELDNAME=.INCLUDE,PRECFIELD=ZADMIN,COMPTYPE=S,GROUPNAME=ADMIN",
    ];
    let settings = edition.pick(
        "TABKAT=3,TABART=APPL1,BUFALLOW=X,PUFFERUNG=G,SCHFELDANZ=001,PROTOKOLL=X",
        "TABKAT=0,TABART=APPL0,BUFALLOW=N",
    );
    let indexes = rows(
        "DD12V",
        "DD12V",
        &["INDEXNAME=Z01,DDLANGUAGE=E,DDTEXT=Kept", edition.pick("INDEXNAME=Z02,DDLANGUAGE=E,DDTEXT=Going", "")],
    ) + &rows(
        "DD17V",
        "DD17V",
        &[
            edition.pick("INDEXNAME=Z01,POSITION=0001,FIELDNAME=STATUS", "INDEXNAME=Z01,POSITION=0001,FIELDNAME=UNIT"),
            edition.pick("INDEXNAME=Z02,POSITION=0001,FIELDNAME=CURRENCY", ""),
        ],
    );
    let header = format!("TABCLASS=TRANSP,CONTFLAG=A,EXCLASS=4,{text}");
    table(repo, "ZORDER", &header, &fields, &(row("DD09L", settings) + &indexes));
    let key = rows("DD08V_TABLE", "DD08V", &["FIELDNAME=ID,CHECKTABLE=ZORDER,FRKART=KEY,CARD=CN,CARDLEFT=1"])
        + &rows(
            "DD05M_TABLE",
            "DD05M",
            &[
                "FIELDNAME=ID,FORTABLE=ZITEM,FORKEY=CLIENT,CHECKFIELD=CLIENT,PRIMPOS=0001",
                "FIELDNAME=ID,FORTABLE=ZITEM,FORKEY=ID,CHECKFIELD=ID,PRIMPOS=0002",
            ],
        );
    let fields = [client, id, "FIELDNAME=LINE,KEYFLAG=X,NOTNULL=X,DATATYPE=INT4,LENG=000010"];
    table(
        repo,
        "ZITEM",
        &format!("{header},MAINFLAG=X"),
        &fields,
        &(row("DD09L", "TABKAT=0,TABART=APPL0,BUFALLOW=N") + &key),
    );
    table(
        repo,
        "ZORDER_MORE",
        &format!("TABCLASS=APPEND,SQLTAB=ZORDER,EXCLASS=1,{text}"),
        &["FIELDNAME=ZZNOTE,DATATYPE=CHAR,LENG=000020"],
        "",
    );
    let parameters = [
        "VIEWFIELD=CLIENT,TABNAME=ZORDER,FIELDNAME=CLIENT",
        "VIEWFIELD=ID,TABNAME=ZORDER,FIELDNAME=ID",
        edition.pick("VIEWFIELD=LINE,TABNAME=ZITEM,FIELDNAME=LINE", ""),
    ];
    let lock = row("DD25V", "VIEWNAME=EZORDER,DDLANGUAGE=E,AGGTYPE=E,ROOTTAB=ZORDER,DDTEXT=Lock")
        + &rows("DD26E_TABLE", "DD26E", &["TABNAME=ZORDER,ENQMODE=E", edition.pick("TABNAME=ZITEM,ENQMODE=S", "")])
        + &rows("DD27P_TABLE", "DD27P", &parameters);
    repo.metadata("enqu", "EZORDER", &lock);
}

fn code(repo: &Repo, edition: Edition) {
    let word = edition.word();
    let symbol = format!("ID=I,KEY=001,ENTRY=The {word},LENGTH=20");
    repo.interface("ZIF_ITEM", &format!("METHODS {word}."))
        .include("ZSHOP_FORMS", &format!("FORM {word}.\nENDFORM.\n"));
    let class = row(
        "VSEOCLASS",
        &format!("CLSNAME=ZCL_CART,LANGU=E,DESCRIPT=The {word},STATE=1,CLSCCINCL=X,FIXPT=X,UNICODE=X"),
    );
    repo.class("ZCL_CART", &format!("WRITE '{word}'.")).metadata(
        "clas",
        "ZCL_CART",
        &(class + &edition.only_first(rows("TPOOL", "item", &[&symbol]))),
    );
    if edition == Edition::First {
        for (file, source) in [
            ("locals_def.abap", "TYPES first TYPE i."),
            ("locals_imp.abap", "CLASS lcl_first DEFINITION.\nENDCLASS."),
            ("macros.abap", "DEFINE first.\nEND-OF-DEFINITION."),
            ("testclasses.abap", "CLASS ltc_first DEFINITION FOR TESTING.\nENDCLASS."),
        ] {
            repo.part("clas", "ZCL_CART", file, source);
        }
    }
    let pool = [
        &*format!("ID=R,ENTRY=The {word},LENGTH=10"),
        &symbol,
        edition.pick("ID=S,KEY=P_NAME,ENTRY=Name,LENGTH=12", ""),
        edition.pick("ID=S,KEY=P_STATUS,ENTRY=.,LENGTH=9,SPLIT=D", ""),
        edition.pick("ID=T,ENTRY=Orders,LENGTH=70", ""),
    ];
    repo.program("ZSHOP", "PARAMETERS p_name TYPE c.\nPARAMETERS p_status TYPE c.\nINCLUDE zshop_forms.");
    repo.metadata(
        "prog",
        "ZSHOP",
        &(row("PROGDIR", "NAME=ZSHOP,SUBC=1,FIXPT=X,UCCHECK=X") + &rows("TPOOL", "item", &pool)),
    );
    repo.metadata("type", "ZSHOP", &format!("<DDTEXT>The {word}</DDTEXT>"));
    repo.part("type", "ZSHOP", "abap", format!("TYPE-POOL zshop.\nTYPES zshop_{word} TYPE i.\n"));
    let template = format!(
        "<?sap.transform simple?>\n<tt:transform xmlns:tt=\"http://www.sap.com/transformation-templates\">\n<tt:template><{word}/></tt:template>\n</tt:transform>\n"
    );
    repo.metadata("xslt", "ZSHOP", &row("ATTRIBUTES", "XSLTDESC=ZSHOP,LANGU=E,DESCRIPT=Export")).part(
        "xslt",
        "ZSHOP",
        "source.xml",
        template,
    );
}

fn function_group(repo: &Repo, edition: Edition) {
    let word = edition.word();
    let extra = edition.pick("LZSHOPF01", "LZSHOPF02");
    let includes = [
        ("SAPLZSHOP", format!("INCLUDE lzshoptop.\nINCLUDE lzshopuxx.\nINCLUDE {}.\n", extra.to_lowercase())),
        ("LZSHOPTOP", format!("FUNCTION-POOL zshop.\nDATA {word} TYPE i.\n")),
        (extra, format!("FORM {word}.\nENDFORM.\n")),
    ];
    for (name, source) in &includes {
        repo.part("fugr", "ZSHOP", &format!("{}.abap", name.to_lowercase()), source);
    }
    let signature = rows(
        "IMPORT",
        "RSIMP",
        &[
            "PARAMETER=ID,TYP=ZORDER_ID",
            &edition.only_first("PARAMETER=MODE,DEFAULT=&apos;a&apos;,OPTIONAL=X,DBFIELD=SY-LANGU"),
        ],
    ) + &rows("TABLES", "RSTBL", &["PARAMETER=ITEMS,DBSTRUCT=ZADMIN,OPTIONAL=X"])
        + &rows("EXCEPTION", "RSEXC", &["EXCEPTION=FAILED"]);
    let modules = [
        (
            "Z_ORDER_SAVE",
            edition.pick("<REMOTE_CALL>R</REMOTE_CALL>", "<UPDATE_TASK>2</UPDATE_TASK>").to_owned() + &signature,
        ),
        (edition.pick("Z_GOING", "Z_COMING"), String::new()),
    ];
    let mut functions = String::new();
    for (name, rest) in modules {
        functions += &format!("<item><FUNCNAME>{name}</FUNCNAME><SHORT_TEXT>The {word}</SHORT_TEXT>{rest}</item>");
        let source = format!(
            "FUNCTION {name}.\n*\"-----\n*\"*\"Local Interface:\n*\"-----\n\n  WRITE '{word}'.\n\nENDFUNCTION.\n"
        );
        repo.part("fugr", "ZSHOP", &format!("{}.abap", name.to_lowercase()), source);
    }
    let names: String = includes.iter().map(|(name, _)| format!("<SOBJ_NAME>{name}</SOBJ_NAME>")).collect();
    repo.metadata(
        "fugr",
        "ZSHOP",
        &format!("<AREAT>The {word}</AREAT><INCLUDES>{names}</INCLUDES><FUNCTIONS>{functions}</FUNCTIONS>"),
    );
}

pub fn cds(repo: &Repo, kind: &str, name: &str, description: &str, source: &str) {
    let (values, extension) = match kind {
        "ddls" => (row("DDLS", &format!("DDLNAME={name},DDLANGUAGE=E,DDTEXT={description}")), "asddls"),
        "dcls" => (row("DCLS", &format!("DCLNAME={name},DDLANGUAGE=E,DDTEXT={description}")), "asdcls"),
        "ddlx" => {
            (format!("<DDLX>{}</DDLX>", row("METADATA", &format!("NAME={name},DESCRIPTION={description}"))), "asddlxs")
        }
        "bdef" => (row("BDEF", &format!("NAME={name},DESCRIPTION={description}")), "asbdef"),
        _ => (row("SRVD", &format!("NAME={name},DESCRIPTION={description}")), "srvdsrv"),
    };
    repo.metadata(kind, name, &values).part(kind, name, extension, source);
}

pub fn binding(repo: &Repo, name: &str, protocol: &str, versions: &[&str]) {
    let version = |version| {
        format!("<item><SERVICE_VERSION>{version}</SERVICE_VERSION>{}</item>", row("SRVD_REF", "NAME=ZORDERS"))
    };
    let values = format!(
        "<SRVB>{}<CONTENT><BIND_TYPE>ODATA</BIND_TYPE><BIND_TYPE_VERSION>{protocol}</BIND_TYPE_VERSION>\
         <BIND_TYPE_CATEGORY>1</BIND_TYPE_CATEGORY><SERVICES><item><SERVICE_NAME>{name}</SERVICE_NAME>\
         <SERVICE_CONTENT>{}</SERVICE_CONTENT></item></SERVICES></CONTENT><PUBLISHED>true</PUBLISHED></SRVB>",
        row("METADATA", &format!("NAME={name},DESCRIPTION=Binding")),
        versions.iter().map(version).collect::<String>()
    );
    repo.metadata("srvb", name, &values);
}

fn services(repo: &Repo, edition: Edition) {
    let word = edition.word();
    for (kind, name, source) in [
        (
            "ddls",
            "ZR_ORDER",
            "@Metadata.allowExtensions: true\ndefine root view entity ZR_Order as select from zorder\n{\n  key id,\n  status\n}",
        ),
        ("dcls", "ZR_ORDER", "@MappingRole: true\ndefine role ZR_ORDER { grant select on ZR_Order; }"),
        ("ddlx", "ZR_ORDER", "@Metadata.layer: #CORE\nannotate entity ZR_Order with { @UI.hidden: true status; }"),
        (
            "bdef",
            "ZR_ORDER",
            "managed;\nextensible;\ndefine behavior for ZR_Order alias Orders\npersistent table zorder\nlock master\nextensible\n{\n  create;\n}",
        ),
        ("bdef", "ZR_ORDER_MORE", "extension;\nextend behavior for Orders\n{\n}"),
        ("srvd", "ZORDERS", "define service ZORDERS { expose ZR_Order; }"),
    ] {
        cds(repo, kind, name, &format!("The {word}"), &format!("// The {word}.\n{source}"));
    }
    binding(repo, "ZORDERS_V2", "V2", edition.pick(&["0001", "0002"], &["0001"]));
    binding(repo, "ZORDERS_V4", "V4", edition.pick(&["0001"], &["0001", "0002"]));
}

fn server_driven(repo: &Repo, edition: Edition) {
    let word = edition.word();
    let document = |rest: &str| {
        format!(
            r#"{{"formatVersion": "1", "header": {{"description": "The {word}", "originalLanguage": "en"}}{rest}}}"#
        )
    };
    for kind in ["desd", "evtb", "sajc", "sajt"] {
        repo.part(kind, "ZSHOP", "json", document(""));
    }
    repo.part(
        "aplo",
        "ZSHOP",
        "json",
        document(&edition.only_first(r#", "subobjects": [{"name": "ORDER", "description": "Orders"}]"#)),
    );
    let interval = format!(
        r#", "interval": {{"numberLengthDomain": "NUM10", "percentWarning": {}.0, "rolling": false}}"#,
        edition.pick(10, 20)
    );
    repo.part("nrob", "ZSHOP", "json", document(&interval));
    for (kind, source) in [
        ("drty", "define type zshop_drty : abap.char(10);"),
        ("dsfd", "define scalar function zshop_dsfd returns abap.int4"),
        ("dtdc", "define dynamic cache zshop_dtdc on zorder { status }"),
    ] {
        let name = format!("ZSHOP_{kind}");
        repo.part(kind, &name, "json", document("")).part(kind, &name, "acds", format!("// The {word}.\n{source}"));
    }
}
