//! The types whose content is their AFF document, in the blocks that abapGit writes.

use super::json::As::{Flag, Number, Text, Word};
use super::json::{Document, Mapping};
use crate::format::Read;
use crate::format::rows::{Row, block, field};
use crate::xml::Element;

const DOMAIN: &[Mapping] = &[
    ("DATATYPE", "format/dataType", Text),
    ("LENG", "format/length", Number),
    ("DECIMALS", "format/decimals", Number),
    ("OUTPUTLEN", "outputCharacteristics/length", Number),
    ("CONVEXIT", "outputCharacteristics/conversionRoutine", Text),
    ("LOWERCASE", "outputCharacteristics/caseSensitive", Flag),
    ("SIGNFLAG", "outputCharacteristics/negativeValues", Flag),
    ("AMPMFORMAT", "outputCharacteristics/amPmTimeFormat", Flag),
    ("ENTITYTAB", "valueTable/name", Text),
    (
        "OUTPUTSTYLE",
        "outputCharacteristics/style",
        Word(
            "normal=0 signRight=1 scalePreserving=2 scientific=3 scientificWithLeadingZero=4 scalePreservingScientific=5 engineering=6",
        ),
    ),
];

const DATA_ELEMENT: &[Mapping] = &[
    ("DOMNAME", "dataTypeInformation/typeName", Text),
    ("DATATYPE", "dataTypeInformation/predefinedType/dataType", Text),
    ("LENG", "dataTypeInformation/predefinedType/length", Number),
    ("DECIMALS", "dataTypeInformation/predefinedType/decimals", Number),
    (
        "REFTYPE",
        "dataTypeInformation/category",
        Word("domain= predefinedType= referenceToPredefinedType=B referenceDictionaryType=E referenceClasIntType=C"),
    ),
    ("SCRTEXT_S", "fieldLabels/short", Text),
    ("SCRLEN1", "fieldLabels/shortLength", Number),
    ("SCRTEXT_M", "fieldLabels/medium", Text),
    ("SCRLEN2", "fieldLabels/mediumLength", Number),
    ("SCRTEXT_L", "fieldLabels/long", Text),
    ("SCRLEN3", "fieldLabels/longLength", Number),
    ("REPTEXT", "fieldLabels/heading", Text),
    ("HEADLEN", "fieldLabels/headingLength", Number),
    ("SHLPNAME", "additionalProperties/searchHelp/name", Text),
    ("SHLPFIELD", "additionalProperties/searchHelp/parameter", Text),
    ("MEMORYID", "additionalProperties/parameterId", Text),
    ("DEFFDNAME", "additionalProperties/defaultComponentName", Text),
    ("LOGFLAG", "additionalProperties/changeDocumentRelevant", Flag),
    ("NOHISTORY", "additionalProperties/noInputHistory", Flag),
    ("BIDICTRLC", "additionalProperties/bidirectionalOptions/noFiltering", Flag),
    ("LTRFLDDIS", "additionalProperties/bidirectionalOptions/basicDirection", Word("leftToRight= rightToLeft=X")),
];

const LOCKED_TABLE: &[Mapping] = &[
    ("TABNAME", "name", Text),
    ("ENQMODE", "lockMode", Word("exclusive=E shared=S exclusiveNotCumulative=X setOptimistic=O initial=")),
];

pub(super) const SETTINGS: &[Mapping] = &[
    ("TABART", "generalInformation/dataClassCategory", Text),
    ("TABKAT", "generalInformation/sizeCategory", Word("0 1 2 3 4 5 6 7 8 9 undefined=")),
    ("PROTOKOLL", "generalInformation/logChanges", Flag),
    ("BUFALLOW", "buffering/state", Word("notAllowed=N switchedOn=X allowedButSwitchedOff=A")),
    ("PUFFERUNG", "buffering/type", Word("noBuffer= single=P generic=G full=X")),
    ("SCHFELDANZ", "buffering/nrOfKeyFlds4GenericBuff", Number),
    ("ROWORCOLST", "dbSpecificSettings/storageType", Word("undefined= columnStore=C rowStore=R")),
    (
        "LOAD_UNIT",
        "dbSpecificSettings/loadUnit",
        Word("columnPreferred= pagePreferred=P columnEnforced=A pageEnforced=Q"),
    ),
];

pub(super) fn domain(document: &mut Document) -> Read<Vec<Element>> {
    let text = ("DDTEXT", "description", Text);
    let single = document.rows("fixedValues", &[("DOMVALUE_L", "fixedValue", Text), text])?;
    let ranges = document
        .rows("fixedValueIntervals", &[("DOMVALUE_L", "lowLimit", Text), ("DOMVALUE_H", "highLimit", Text), text])?;
    // An append attaches itself.
    document.skip("fixedValueAppends");
    Ok(vec![document.row("DD01V", "", DOMAIN)?, block("DD07V_TAB", single.into_iter().chain(ranges))])
}

pub(super) fn data_element(document: &mut Document) -> Read<Vec<Element>> {
    let head = document.row("DD04V", "", DATA_ELEMENT)?;
    let kind = if head.value("REFTYPE").is_empty() { "" } else { "R" };
    Ok(vec![head.with_child(field("REFKIND", kind))])
}

pub(super) fn lock_object(document: &mut Document) -> Read<Vec<Element>> {
    let primary = document.row("item", "primaryTable/", LOCKED_TABLE)?;
    let head = document.row("DD25V", "", &[("ALLOW_RFC", "lockModules/allowRfc", Flag)])?;
    let head = head.with_child(field("ROOTTAB", primary.value("TABNAME")));
    let tables = block("DD26E_TABLE", [primary]).with_children(document.rows("secondaryTables", LOCKED_TABLE)?);
    let parameters = document.rows(
        "lockParameters",
        &[
            ("VIEWFIELD", "name", Text),
            ("TABNAME", "table", Text),
            ("FIELDNAME", "field", Text),
            ("WANTED", "active", Flag),
        ],
    )?;
    Ok(vec![head, tables, block("DD27P_TABLE", parameters.into_iter().filter(|row| row.flag("WANTED")))])
}

pub(super) fn messages(document: &mut Document, name: &str) -> Read<Vec<Element>> {
    let rows = document.rows("messages", &[("MSGNR", "number", Text), ("TEXT", "text", Text)])?;
    Ok(vec![block("T100A", [field("ARBGB", name)]), block("T100", rows)])
}

pub(super) fn binding(document: &mut Document) -> Read<Vec<Element>> {
    let mut services = Vec::new();
    for service in document.items("services")? {
        let mut versions = Vec::new();
        for item in document.items(&format!("{service}versions"))? {
            // The version that ADT knows is the first number of `1.0.0`.
            let version = document.text(&format!("{item}serviceVersion"))?;
            let definition = document.row("SRVD_REF", &item, &[("NAME", "serviceDefinition", Text)])?;
            versions.push(block(
                "item",
                [field("SERVICE_VERSION", version.split('.').next().unwrap_or_default()), definition],
            ));
        }
        let row = document.row("item", &service, &[("SERVICE_NAME", "name", Text)])?;
        services.push(row.with_child(block("SERVICE_CONTENT", versions)));
    }
    let stated = document.text("bindingType")?;
    let (protocol, version) = stated.trim().split_once(' ').unwrap_or((&stated, ""));
    let content =
        document.row("CONTENT", "", &[("BIND_TYPE_CATEGORY", "bindingTypeCategory", Word("ui=0 webApi=1"))])?;
    let fields = [field("BIND_TYPE", protocol), field("BIND_TYPE_VERSION", version), block("SERVICES", services)];
    Ok(vec![block("SRVB", [content.with_children(fields)])])
}
