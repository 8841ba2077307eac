//! What abapGit's XML holds beyond the contents: the blocks that ADT cannot write, and elements that we do not know.

use crate::format::reader::{Reader, lost};
use crate::format::rows::Row;
use crate::model::Kind;
use crate::xml::Element;

/// Naming more than this of one object tells nobody anything.
const MAX_NAMED: usize = 20;

/// Fields that any row may have, and that say who saved it, when, or in which state.
const BOOKKEEPING: &str = "ABAP_LANGUAGE_VERSION ABAP_LANGU_VERSION ACTFLAG APPLCLASS AS4DATE AS4LOCAL AS4TIME AS4USER \
    AS4VERS AUTHCLASS AUTHOR CHANGEDBY CHANGEDON CREATEDON DDLANGUAGE DDTEXT LANGU LANGUAGE MASTERLANG PROXYTYPE";

/// The fields that the headers of the newer types share.
const ADT_HEADER: &str = "CHANGED_AT CHANGED_BY CONTAINER_REF CREATED_AT CREATED_BY DESCRIPTION DESCRIPTION_TEXT_LIMIT \
    LINKS MASTER_LANGUAGE MASTER_SYSTEM NAME PACKAGE_REF RESPONSIBLE SOURCE_FIXED_POINT_ARITHMETIC SOURCE_OBJECT_STATUS \
    SOURCE_ORIGIN SOURCE_ORIGIN_DESCRIPTION SOURCE_TYPE SOURCE_UNICODE_CHECKS_ACTIVE SOURCE_URI SRVD_SOURCE_TYPE \
    SRVD_SOURCE_TYPE_DESC SYNTAX_CONFIGURATION TYPE VERSION";

/// The blocks of each type.
const BLOCKS: [(&str, &str); 21] = [
    ("BDEF", "BDEF"),
    ("CLAS", "VSEOCLASS TPOOL"),
    ("DCLS", "DCLS"),
    ("DDLS", "DDLS"),
    ("DDLX", "DDLX"),
    ("DEVC", "DEVC PERMISSION"),
    ("DOMA", "DD01V DD01L_EXTRA DD07V_TAB"),
    ("DTDC", "DTDC"),
    ("DTEL", "DD04V DD04L_EXTRA TPARA"),
    ("ENQU", "DD25V DD25L_EXTRA DD26E_TABLE DD27P_TABLE"),
    ("FUGR", "AREAT INCLUDES FUNCTIONS"),
    ("INTF", "VSEOINTERF"),
    ("MSAG", "T100A T100"),
    ("NROB", "ATTRIBUTES TEXT"),
    ("PROG", "PROGDIR TPOOL"),
    ("SRVB", "SRVB"),
    ("SRVD", "SRVD"),
    ("TABL", "DD02V DD03P_TABLE DD05M_TABLE DD08V_TABLE DD09L DD12V DD17V DD35V_TALE DD36M TABL_EXTRAS"),
    ("TTYP", "DD40V DD40L_EXTRA DD42V DD43V"),
    ("TYPE", "DDTEXT"),
    ("XSLT", "ATTRIBUTES EXTRA"),
];

/// The fields of a block, or of each of its rows, that are written, follow from what is written, or are named as lost
/// where they are read.
const FIELDS: [(&str, &str); 21] = [
    (
        "ATTRIBUTES",
        "BUFFER CODE DESCRIPT DEVCLASS DOMLEN DTELSOBJ NOIVBUFFER NONRSWAP OBJECT PERCENTAGE XSLTDESC YEARIND",
    ),
    ("BDEF", ADT_HEADER),
    ("DCLS", "DCLLANGUAGE DCLNAME DCL_TYPE DEVCLASS SHORT_TEXT SOURCE_ORIGIN"),
    (
        "DD01V",
        "AMPMFORMAT APPENDNAME APPEXIST CONVEXIT DATATYPE DECIMALS DOMMASTER DOMNAME ENTITYTAB LANGFLAG LENG \
        LOWERCASE MASK MASKLEN OUTPUTLEN OUTPUTSTYLE SIGNFLAG VALEXI",
    ),
    (
        "DD02V",
        "ALWAYSTRP BUFFERED CLIDEP CONTFLAG DATAVG DATMAX DATMIN EXCLASS FIELD_SUFFIX IS_GTT LANGDEP MAINFLAG \
        MULTIPLEX PK_IS_INVHASH QUOTA_MAX_BYTES QUOTA_MAX_FIELDS QUOTA_SHARE_CUSTOMER QUOTA_SHARE_PARTNER SHLPEXI \
        SQLTAB TABCLASS TABNAME VIEWREF WRONGCL",
    ),
    (
        "DD03P_TABLE",
        "ADMINFIELD ANONYMOUS CHECKTABLE COMPTYPE CONROUT CONVEXIT DATATYPE DBPOSITION DECIMALS DEFFDNAME DEPTH \
        DOMNAME DOMNAME3L DTELGLOBAL DTELMASTER ENTITYTAB FIELDNAME GROUPNAME HEADLEN INTLEN INTTYPE KEYFLAG LANGUFLAG \
        LENG LOGFLAG LOWERCASE MANDATORY MASK MASKLEN MEMORYID NOTNULL OUTPUTLEN POSITION PRECFIELD REFFIELD REFTABLE \
        REFTYPE REPTEXT RESERVEDTE ROLLNAME SCRLEN1 SCRLEN2 SCRLEN3 SCRTEXT_L SCRTEXT_M SCRTEXT_S SHLPFIELD SHLPNAME \
        SHLPORIGIN SIGNFLAG TABLETYPE TABNAME VALEXI",
    ),
    (
        "DD04V",
        "BIDICTRLC CONVEXIT DATATYPE DECIMALS DEFFDNAME DOMNAME DTELMASTER ENTITYTAB HEADLEN LENG LOGFLAG LOWERCASE \
        LTRFLDDIS MEMORYID NOHISTORY OUTPUTLEN OUTPUTSTYLE REFKIND REFTYPE REPTEXT RESERVEDTE ROLLNAME ROUTPUTLEN SCRLEN1 \
        SCRLEN2 SCRLEN3 SCRTEXT_L SCRTEXT_M SCRTEXT_S SHLPFIELD SHLPNAME SIGNFLAG VALEXI",
    ),
    ("DD07V_TAB", "APPVAL DOMNAME DOMVALUE_H DOMVALUE_L DOMVAL_HD DOMVAL_LD VALPOS"),
    (
        "DD08V_TABLE",
        "ARBGB CARD CARDLEFT CHECKFLAG CHECKTABLE CLASFIELD CLASVALUE FIELDNAME FRKART MSGNR NOINHERIT TABNAME",
    ),
    (
        "DD09L",
        "BUFALLOW LOAD_UNIT PROTOKOLL PUFFERUNG ROWORCOLST SCHFELDANZ SHARINGTYPE SPEICHPUFF TABART TABKAT TABNAME \
        TRANSPFLAG UEBERSETZ",
    ),
    ("DD12V", "DBINDEX INDEXNAME SQLTAB UNIQUEFLAG"),
    ("DD25V", "AGGTYPE ROOTTAB VIEWNAME"),
    (
        "DD40V",
        "ACCESSMODE ALIAS CTDATATYPE CTDECIMALS CTLENG DATATYPE DECIMALS FURTHER_SECKEY GENERIC KEYDEF KEYFDCOUNT \
        KEYKIND LENG OCCURS RANGE_CTYP REFTYPE ROWKIND ROWTYPE TTYPKIND TYPELEN TYPENAME",
    ),
    ("DDLS", "DDLNAME PARENTNAME SOURCE_ORIGIN SOURCE_TYPE"),
    (
        "DEVC",
        "COMPONENT COMP_POSID COMP_TEXT CTEXT DEVCLASS DLVUNIT KORRFLAG MAINPACK NAMESPACE PACKKIND PACKAGE_KIND \
        PARENTCL PDEVCLASS RESTRICTED SPRAS SRV_CHECK TPCLASS",
    ),
    (
        "FUNCTIONS",
        "CHANGING DOCUMENTATION EXCEPTION EXCEPTION_CLASSES EXPORT FUNCNAME GLOBAL_FLAG IMPORT REMOTE_BASXML \
        REMOTE_CALL RFCSCOPE RFCVERS SHORT_TEXT TABLES UPDATE_TASK",
    ),
    (
        "PROGDIR",
        "APPL CDAT CLAS CNAM DBAPL DBNA EDTX FIXPT IDATE ITIME LDBNAME LEVL NAME OCCURS RLOAD RMAND RSTAT SDATE \
        SECU SQLX STATE STIME SUBC UCCHECK UDAT UNAM VARCL VERN",
    ),
    ("SRVD", ADT_HEADER),
    ("T100A", "ARBGB APPLCLASS LASTUSER LDATE LTIME RESPUSER STEXT"),
    ("VSEOCLASS", CLASS),
    ("VSEOINTERF", CLASS),
];

const CLASS: &str = "CATEGORY CHGDANYBY CHGDANYON CLSABSTRCT CLSADDON CLSBCCAT CLSBCTRANS CLSCCINCL CLSDEFINT CLSEMBED \
    CLSFINAL CLSNAME CLSPROXY CLSSHAREDMEMORY DESCRIPT DURATION_TYPE EXPOSURE FIXPT MSG_ID R3RELEASE REFCLSNAME RELEASE \
    RISK_LEVEL RSTAT STATE UNICODE UUID VARCL VERSION WITH_UNIT_TESTS";

/// Whether the type's XML form can be read.
pub(super) fn is_known(kind: Kind) -> bool {
    lookup(&BLOCKS, kind.as_str()).is_some()
}

/// Names all that a file holds and SAP will not get. The sources must have been read.
pub(super) fn audit(reader: &mut Reader, kind: &str, values: &Element) {
    let known = lookup(&BLOCKS, kind).unwrap_or_default();
    for block in values.children.iter().filter(|block| !is_empty(block)) {
        match block.name.as_str() {
            name if lists(known, name) => fields(reader, block),
            "DESCRIPTIONS" | "DESCRIPTIONS_SUB" => descriptions(reader, block),
            // SAP generates a selection screen from the source.
            "DYNPROS" if block.children.iter().all(|screen| is_selection_screen(&screen.code("HEADER/TYPE"))) => {}
            "DYNPROS" => reader.object.omit(lost::SCREENS),
            "CUA" if block.children.iter().all(|table| table.name == "ADM") => {}
            "CUA" => reader.object.omit(lost::GUI),
            "VARIS" => reader.object.omit(lost::VARIANTS),
            "ATTRIBUTES" => reader.object.omit("persistence flags of attributes"),
            "I18N_LANGS" => {}
            "DESCRIPTIONS_CLASS" | "DESCRIPTIONS_INTERFACE" | "T100T" => reader.object.omit(lost::TRANSLATIONS),
            name if name.starts_with("I18N_") || name.ends_with("_TEXTS") => reader.object.omit(lost::TRANSLATIONS),
            name if name == "LINES" || name.starts_with("LONGTEXTS") => reader.object.omit(lost::LONG_TEXTS),
            name if name.starts_with("SOTR") || name.starts_with("SOTS") => reader.object.omit(lost::OTR_TEXTS),
            name => unfamiliar(reader, name),
        }
    }
}

pub(in crate::format) fn is_selection_screen(screen_type: &str) -> bool {
    matches!(screen_type, "S" | "W" | "J")
}

fn descriptions(reader: &mut Reader, block: &Element) {
    let (own, foreign): (Vec<_>, Vec<_>) =
        block.children.iter().partition(|row| reader.is_own_language(row.value("LANGU")));
    if foreign.iter().any(|row| !row.value("DESCRIPT").is_empty()) {
        reader.object.omit(lost::TRANSLATIONS);
    }
    reader.component_texts(own.iter().map(|row| (row.value("CMPNAME"), row.value("DESCRIPT"))));
}

fn fields(reader: &mut Reader, block: &Element) {
    let Some(known) = lookup(&FIELDS, &block.name) else { return };
    let is_table =
        block.name.ends_with("_TAB") || block.name.ends_with("_TABLE") || lists("DD12V FUNCTIONS", &block.name);
    let rows = if is_table { block.children.as_slice() } else { std::slice::from_ref(block) };
    for field in rows.iter().flat_map(|row| &row.children).filter(|field| !is_empty(field)) {
        if !lists(known, &field.name) && !lists(BOOKKEEPING, &field.name) {
            unfamiliar(reader, &format!("{}/{}", block.name, field.name));
        }
    }
}

fn unfamiliar(reader: &mut Reader, path: &str) {
    if reader.object.support.omitted_parts().len() < MAX_NAMED {
        reader.object.omit(&format!("unfamiliar element {path}"));
    }
}

/// Whether an element holds only initial values.
fn is_empty(element: &Element) -> bool {
    element.text.trim().trim_start_matches('0').is_empty() && element.children.iter().all(is_empty)
}

fn lookup(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(known, _)| *known == name).map(|(_, list)| *list)
}

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}
