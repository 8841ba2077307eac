//! One small object of each type, in abapGit's format, for the write test.
//!
//! In names and texts `{ID}` and `{id}` stand for the scratch id, and `{n}` for the revision: 1 creates, 2 updates.
//! The other words in braces depend on the release, and [`super::scratch`] fills them in.
//! A sample comes after those that it needs.

pub(super) struct Sample {
    /// Its type, or for one of several forms of a type, a word for that form.
    pub label: &'static str,
    pub kind: &'static str,
    pub name: &'static str,
    /// The label of the sample that it refers to.
    pub needs: Option<&'static str>,
    /// What goes inside `asx:values`, or the JSON of a type that abapGit stores so.
    pub metadata: &'static str,
    /// Its other files, by what follows `name.type.`.
    pub files: &'static [(&'static str, &'static str)],
}

const fn sample(kind: &'static str, name: &'static str, metadata: &'static str) -> Sample {
    Sample { label: kind, kind, name, needs: None, metadata, files: &[] }
}

pub(super) const PACKAGE: Sample = sample("DEVC", "package", "<DEVC><CTEXT>abap-checkin write test {n}</CTEXT></DEVC>");

pub(super) const INTERFACE: Sample = Sample {
    files: &[("abap", "INTERFACE zdoc_{id}_intf PUBLIC.\n  CONSTANTS revision TYPE i VALUE {n}.\nENDINTERFACE.")],
    ..sample(
        "INTF",
        "ZDOC_{ID}_INTF",
        "<VSEOINTERF><CLSNAME>ZDOC_{ID}_INTF</CLSNAME><LANGU>E</LANGU><DESCRIPT>Write test</DESCRIPT>\
         <EXPOSURE>2</EXPOSURE><STATE>1</STATE><UNICODE>X</UNICODE></VSEOINTERF>",
    )
};

pub(super) const CLASS: Sample = Sample {
    files: &[
        (
            "abap",
            "CLASS zdoc_{id}_clas DEFINITION PUBLIC FINAL CREATE PUBLIC.\n  PUBLIC SECTION.{job}\n    \
             CLASS-METHODS revision RETURNING VALUE(result) TYPE i.\n  PROTECTED SECTION.\n  PRIVATE SECTION.\n\
             ENDCLASS.\n\nCLASS zdoc_{id}_clas IMPLEMENTATION.\n  METHOD revision.\n    result = {n}.\n  ENDMETHOD.\
             {job methods}\nENDCLASS.",
        ),
        (
            "testclasses.abap",
            "CLASS test DEFINITION FINAL FOR TESTING DURATION SHORT RISK LEVEL HARMLESS.\n  PRIVATE SECTION.\n    \
             METHODS revision FOR TESTING.\nENDCLASS.\n\nCLASS test IMPLEMENTATION.\n  METHOD revision.\n    \
             cl_abap_unit_assert=>assert_equals( act = zdoc_{id}_clas=>revision( ) exp = {n} ).\n  ENDMETHOD.\nENDCLASS.",
        ),
    ],
    ..sample(
        "CLAS",
        "ZDOC_{ID}_CLAS",
        "<VSEOCLASS><CLSNAME>ZDOC_{ID}_CLAS</CLSNAME><LANGU>E</LANGU><DESCRIPT>Write test {n}</DESCRIPT>\
         <STATE>1</STATE><CLSCCINCL>X</CLSCCINCL><FIXPT>X</FIXPT><UNICODE>X</UNICODE>\
         <WITH_UNIT_TESTS>X</WITH_UNIT_TESTS></VSEOCLASS>",
    )
};

pub(super) const FUNCTION_GROUP: Sample = Sample {
    files: &[
        ("saplzdoc_{id}_fugr.abap", "  INCLUDE lzdoc_{id}_fugrtop.\n  INCLUDE lzdoc_{id}_fugruxx."),
        ("lzdoc_{id}_fugrtop.abap", "FUNCTION-POOL zdoc_{id}_fugr.\nCONSTANTS base TYPE i VALUE 0."),
        ("zdoc_{id}_func.abap", "FUNCTION zdoc_{id}_func.\n  result = base + {n}.\nENDFUNCTION."),
    ],
    ..sample(
        "FUGR",
        "ZDOC_{ID}_FUGR",
        "<AREAT>Write test</AREAT><INCLUDES><SOBJ_NAME>LZDOC_{ID}_FUGRTOP</SOBJ_NAME>\
         <SOBJ_NAME>SAPLZDOC_{ID}_FUGR</SOBJ_NAME></INCLUDES><FUNCTIONS><item><FUNCNAME>ZDOC_{ID}_FUNC</FUNCNAME>\
         <SHORT_TEXT>Write test</SHORT_TEXT><EXPORT><RSEXP><PARAMETER>RESULT</PARAMETER><TYP>I</TYP></RSEXP></EXPORT>\
         </item></FUNCTIONS>",
    )
};

pub(super) const SAMPLES: &[Sample] = &[
    PACKAGE,
    sample(
        "DOMA",
        "ZDOC_{ID}_DOMA",
        "<DD01V><DOMNAME>ZDOC_{ID}_DOMA</DOMNAME><DDLANGUAGE>E</DDLANGUAGE><DATATYPE>CHAR</DATATYPE>\
         <LENG>000008</LENG><OUTPUTLEN>000008</OUTPUTLEN><VALEXI>X</VALEXI><DDTEXT>Write test</DDTEXT></DD01V>\
         <DD07V_TAB><DD07V><VALPOS>0001</VALPOS><DDLANGUAGE>E</DDLANGUAGE><DOMVALUE_L>A</DOMVALUE_L>\
         <DDTEXT>Revision {n}</DDTEXT></DD07V></DD07V_TAB>",
    ),
    sample(
        "DTEL",
        "ZDOC_{ID}_DTEL",
        "<DD04V><ROLLNAME>ZDOC_{ID}_DTEL</ROLLNAME><DDLANGUAGE>E</DDLANGUAGE><SCRLEN1>10</SCRLEN1>\
         <DDTEXT>Write test</DDTEXT><SCRTEXT_S>Revision {n}</SCRTEXT_S><DATATYPE>STRG</DATATYPE></DD04V>",
    ),
    Sample {
        label: "TABL structure",
        ..sample(
            "TABL",
            "ZDOC_{ID}_STRU",
            "<DD02V><TABNAME>ZDOC_{ID}_STRU</TABNAME><DDLANGUAGE>E</DDLANGUAGE><TABCLASS>INTTAB</TABCLASS>\
             <DDTEXT>Write test</DDTEXT><EXCLASS>1</EXCLASS></DD02V><DD03P_TABLE><DD03P><FIELDNAME>NOTE</FIELDNAME>\
             <DATATYPE>CHAR</DATATYPE><LENG>0000{n}0</LENG></DD03P></DD03P_TABLE>",
        )
    },
    sample(
        "TABL",
        "ZDOC_{ID}_TABL",
        "<DD02V><TABNAME>ZDOC_{ID}_TABL</TABNAME><DDLANGUAGE>E</DDLANGUAGE><TABCLASS>TRANSP</TABCLASS>\
         <CLIDEP>X</CLIDEP><DDTEXT>Write test</DDTEXT><CONTFLAG>A</CONTFLAG><EXCLASS>1</EXCLASS></DD02V>\
         <DD09L><TABNAME>ZDOC_{ID}_TABL</TABNAME><AS4LOCAL>A</AS4LOCAL><TABKAT>0</TABKAT><TABART>APPL0</TABART>\
         <BUFALLOW>N</BUFALLOW></DD09L><DD03P_TABLE>\
         <DD03P><FIELDNAME>CLIENT</FIELDNAME><KEYFLAG>X</KEYFLAG><NOTNULL>X</NOTNULL><DATATYPE>CLNT</DATATYPE>\
         <LENG>000003</LENG></DD03P>\
         <DD03P><FIELDNAME>ITEM</FIELDNAME><KEYFLAG>X</KEYFLAG><NOTNULL>X</NOTNULL><DATATYPE>NUMC</DATATYPE>\
         <LENG>000008</LENG></DD03P>\
         <DD03P><FIELDNAME>NOTE</FIELDNAME><DATATYPE>CHAR</DATATYPE><LENG>0000{n}0</LENG></DD03P></DD03P_TABLE>",
    ),
    sample(
        "TTYP",
        "ZDOC_{ID}_TTYP",
        "<DD40V><TYPENAME>ZDOC_{ID}_TTYP</TYPENAME><DDLANGUAGE>E</DDLANGUAGE><DATATYPE>CHAR</DATATYPE>\
         <LENG>0000{n}0</LENG><ACCESSMODE>T</ACCESSMODE><KEYDEF>D</KEYDEF><KEYKIND>N</KEYKIND>\
         <DDTEXT>Write test</DDTEXT></DD40V>",
    ),
    Sample {
        needs: Some("TABL"),
        ..sample(
            "ENQU",
            "EZDOC_{ID}",
            "<DD25V><VIEWNAME>EZDOC_{ID}</VIEWNAME><DDLANGUAGE>E</DDLANGUAGE><AGGTYPE>E</AGGTYPE>\
             <ROOTTAB>ZDOC_{ID}_TABL</ROOTTAB><DDTEXT>Write test {n}</DDTEXT></DD25V><DD26E_TABLE><DD26E>\
             <TABNAME>ZDOC_{ID}_TABL</TABNAME><TABPOS>0001</TABPOS><ENQMODE>E</ENQMODE></DD26E></DD26E_TABLE>\
             <DD27P_TABLE><DD27P><VIEWFIELD>CLIENT</VIEWFIELD><TABNAME>ZDOC_{ID}_TABL</TABNAME>\
             <FIELDNAME>CLIENT</FIELDNAME></DD27P><DD27P><VIEWFIELD>ITEM</VIEWFIELD><TABNAME>ZDOC_{ID}_TABL</TABNAME>\
             <FIELDNAME>ITEM</FIELDNAME></DD27P></DD27P_TABLE>",
        )
    },
    Sample {
        files: &[("abap", "TYPE-POOL z{id}.\nCONSTANTS z{id}_revision TYPE i VALUE {n}.")],
        ..sample("TYPE", "Z{ID}", "<DDTEXT>Write test</DDTEXT>")
    },
    sample(
        "MSAG",
        "ZDOC_{ID}_MSAG",
        "<T100A><ARBGB>ZDOC_{ID}_MSAG</ARBGB><MASTERLANG>E</MASTERLANG><STEXT>Write test</STEXT></T100A><T100><T100>\
         <SPRSL>E</SPRSL><ARBGB>ZDOC_{ID}_MSAG</ARBGB><MSGNR>001</MSGNR><TEXT>Revision {n}</TEXT></T100></T100>",
    ),
    INTERFACE,
    CLASS,
    Sample {
        label: "PROG include",
        files: &[("abap", "CONSTANTS revision TYPE i VALUE {n}.")],
        ..sample("PROG", "ZDOC_{ID}_INCL", "<PROGDIR><NAME>ZDOC_{ID}_INCL</NAME><SUBC>I</SUBC></PROGDIR>")
    },
    Sample {
        needs: Some("PROG include"),
        files: &[("abap", "REPORT zdoc_{id}_prog.\nINCLUDE zdoc_{id}_incl.\nWRITE: / TEXT-001, revision, {n}.")],
        ..sample(
            "PROG",
            "ZDOC_{ID}_PROG",
            "<PROGDIR><NAME>ZDOC_{ID}_PROG</NAME><SUBC>1</SUBC><FIXPT>X</FIXPT><UCCHECK>X</UCCHECK></PROGDIR><TPOOL>\
             <item><ID>R</ID><ENTRY>Write test</ENTRY><LENGTH>10</LENGTH></item>\
             <item><ID>I</ID><KEY>001</KEY><ENTRY>Revision {n}</ENTRY><LENGTH>20</LENGTH></item></TPOOL>",
        )
    },
    FUNCTION_GROUP,
    Sample {
        files: &[(
            "source.xml",
            "<?sap.transform simple?>\n<tt:transform xmlns:tt=\"http://www.sap.com/transformation-templates\">\n  \
             <tt:root name=\"ROOT\"/>\n  <tt:template>\n    <revision>{n}</revision>\n  </tt:template>\n</tt:transform>",
        )],
        ..sample(
            "XSLT",
            "ZDOC_{ID}_XSLT",
            "<ATTRIBUTES><XSLTDESC>ZDOC_{ID}_XSLT</XSLTDESC><DESCRIPT>Write test</DESCRIPT></ATTRIBUTES>",
        )
    },
    Sample {
        needs: Some("TABL"),
        files: &[(
            "asddls",
            "@AccessControl.authorizationCheck: #CHECK\n@Metadata.allowExtensions: true\n\
             @EndUserText.label: 'Write test'\n{define view} ZDOC_{ID}_DDLS as select from zdoc_{id}_tabl\n\
             {\n  // Revision {n}\n  key item,\n  note\n}",
        )],
        ..sample(
            "DDLS",
            "ZDOC_{ID}_DDLS",
            "<DDLS><DDLNAME>ZDOC_{ID}_DDLS</DDLNAME><DDLANGUAGE>E</DDLANGUAGE><DDTEXT>Write test</DDTEXT></DDLS>",
        )
    },
    Sample {
        needs: Some("DDLS"),
        files: &[(
            "asdcls",
            "@EndUserText.label: 'Write test'\n@MappingRole: true\ndefine role ZDOC_{ID}_DCLS {\n  \
             grant select on ZDOC_{ID}_DDLS where note = '{n}';\n}",
        )],
        ..sample(
            "DCLS",
            "ZDOC_{ID}_DCLS",
            "<DCLS><DCLNAME>ZDOC_{ID}_DCLS</DCLNAME><DDLANGUAGE>E</DDLANGUAGE><DDTEXT>Write test</DDTEXT></DCLS>",
        )
    },
    Sample {
        needs: Some("DDLS"),
        files: &[(
            "asddlxs",
            "@Metadata.layer: #CUSTOMER\nannotate view ZDOC_{ID}_DDLS with\n{\n  \
             @EndUserText.label: 'Revision {n}'\n  note;\n}",
        )],
        ..sample(
            "DDLX",
            "ZDOC_{ID}_DDLX",
            "<DDLX><METADATA><NAME>ZDOC_{ID}_DDLX</NAME><DESCRIPTION>Write test</DESCRIPTION>\
             <MASTER_LANGUAGE>EN</MASTER_LANGUAGE></METADATA></DDLX>",
        )
    },
    Sample {
        needs: Some("DDLS"),
        files: &[("asbdef", "{unmanaged};\n\n// Revision {n}\ndefine behavior for ZDOC_{ID}_DDLS\n{{event}\n}")],
        ..sample(
            "BDEF",
            "ZDOC_{ID}_DDLS",
            "<BDEF><NAME>ZDOC_{ID}_DDLS</NAME><DESCRIPTION>Write test</DESCRIPTION>\
             <MASTER_LANGUAGE>EN</MASTER_LANGUAGE></BDEF>",
        )
    },
    Sample {
        needs: Some("DDLS"),
        files: &[(
            "srvdsrv",
            "@EndUserText.label: 'Write test'\ndefine service ZDOC_{ID}_SRVD {\n  expose ZDOC_{ID}_DDLS as Items{n};\n}",
        )],
        ..sample(
            "SRVD",
            "ZDOC_{ID}_SRVD",
            "<SRVD><NAME>ZDOC_{ID}_SRVD</NAME><DESCRIPTION>Write test</DESCRIPTION>\
             <MASTER_LANGUAGE>EN</MASTER_LANGUAGE><SRVD_SOURCE_TYPE>S</SRVD_SOURCE_TYPE></SRVD>",
        )
    },
    Sample {
        needs: Some("SRVD"),
        ..sample(
            "SRVB",
            "ZDOC_{ID}_SRVB",
            "<SRVB><METADATA><NAME>ZDOC_{ID}_SRVB</NAME><DESCRIPTION>Write test {n}</DESCRIPTION></METADATA><CONTENT>\
             <BIND_TYPE>ODATA</BIND_TYPE><BIND_TYPE_VERSION>V2</BIND_TYPE_VERSION><SERVICES><item>\
             <SERVICE_NAME>ZDOC_{ID}_SRVB</SERVICE_NAME><SERVICE_CONTENT><item><SERVICE_VERSION>0001</SERVICE_VERSION>\
             <SRVD_REF><NAME>ZDOC_{ID}_SRVD</NAME></SRVD_REF></item></SERVICE_CONTENT></item></SERVICES></CONTENT>\
             </SRVB>",
        )
    },
    sample("APLO", "ZDOC_{ID}_APLO", r#"{{header}, "subobjects": [{"name": "TEST", "description": "Revision {n}"}]}"#),
    sample("DESD", "ZDOC_{ID}_DESD", r#"{{header}, "generalInformation": {"defaultRemoteSchemaName": "TEST{n}"}}"#),
    Sample {
        needs: Some("DOMA"),
        ..sample(
            "NROB",
            "ZDOC_{ID}",
            r#"{{header}, "configuration": {"buffering": "none", "bufferedNumbers": 0}, "interval": {
                "numberLengthDomain": "ZDOC_{ID}_DOMA", "percentWarning": {n}.5, "subType": "", "untilYear": false,
                "rolling": false, "prefix": false}}"#,
        )
    },
    Sample {
        files: &[("acds", "define type ZDOC_{ID}_DRTY : abap.char({n}0)")],
        ..sample("DRTY", "ZDOC_{ID}_DRTY", "{{header}}")
    },
    Sample {
        files: &[(
            "acds",
            "define scalar function ZDOC_{ID}_DSFD\n  with parameters p{n} : abap.int4\n  returns abap.int4",
        )],
        ..sample("DSFD", "ZDOC_{ID}_DSFD", "{{header}}")
    },
    Sample {
        needs: Some("TABL"),
        files: &[(
            "acds",
            "define dynamic cache ZDOC_{ID}_DTDC on zdoc_{id}_tabl\n{\n  // {n}\n  note,\n  count(*)\n}",
        )],
        ..sample("DTDC", "ZDOC_{ID}_DTDC", "{{header}}")
    },
    Sample {
        needs: Some("BDEF"),
        ..sample(
            "EVTB",
            "ZDOC_{ID}_EVTB",
            r#"{{header}, "producerNamespace": "zdoc", "boName": "Test{ID}", "boOperation": "Changed{n}",
                "events": [{"eventVersion": "0001", "entityName": "ZDOC_{ID}_DDLS", "entityEventName": "CHANGED"}]}"#,
        )
    },
    Sample {
        needs: Some("CLAS"),
        ..sample("SAJC", "ZDOC_{ID}_SAJC", r#"{{header n}, "generalInformation": {"className": "ZDOC_{ID}_CLAS"}}"#)
    },
    Sample {
        needs: Some("SAJC"),
        ..sample("SAJT", "ZDOC_{ID}_SAJT", r#"{{header n}, "generalInformation": {"catalogName": "ZDOC_{ID}_SAJC"}}"#)
    },
];
