//! The types that are one source text and nothing else.

use super::Context;
use super::resource::{Description, Resource, USUAL};
use crate::model::{Content, Object, PartId};
use crate::xml::Element;

pub(super) const INTERFACE: Resource = Resource {
    collection: "oo/interfaces",
    adt_type: "INTF/OI",
    media_type: "oo.interfaces.v5+xml",
    namespace: "http://www.sap.com/adt/oo/interfaces",
    root: "abapInterface",
    ..USUAL
};

pub(super) const TYPE_GROUP: Resource = Resource {
    collection: "ddic/typegroups",
    adt_type: "TYPE/DG",
    media_type: "ddic.typegroups.v3+xml",
    namespace: "http://www.sap.com/adt/ddic/typegroups",
    root: "abapTypeGroup",
    on_cloud: false,
    ..USUAL
};

pub(super) const TRANSFORMATION: Resource = Resource {
    collection: "xslt/transformations",
    adt_type: "XSLT/VT",
    media_type: "transformations+xml",
    namespace: "http://www.sap.com/adt/transformation",
    root: "transformation",
    shell: transformation_shell,
    ..USUAL
};

/// Whether SAP takes the description of a CDS object from its label, or lets it be changed at all, is unknown.
pub(super) const CDS: Resource = Resource { description: Description::AtCreation, ..USUAL };

pub(super) const DATA_DEFINITION: Resource = Resource {
    collection: "ddic/ddl/sources",
    adt_type: "DDLS/DF",
    media_type: "ddlSource+xml",
    namespace: "http://www.sap.com/adt/ddic/ddlsources",
    root: "ddlSource",
    ..CDS
};

pub(super) const ACCESS_CONTROL: Resource = Resource {
    collection: "acm/dcl/sources",
    adt_type: "DCLS/DL",
    media_type: "dclSource+xml",
    namespace: "http://www.sap.com/adt/acm/dclsources",
    root: "dclSource",
    ..CDS
};

pub(super) const METADATA_EXTENSION: Resource = Resource {
    collection: "ddic/ddlx/sources",
    adt_type: "DDLX/EX",
    media_type: "ddic.ddlx.v1+xml",
    namespace: "http://www.sap.com/adt/ddic/ddlxsources",
    root: "ddlxSource",
    ..CDS
};

pub(super) const SERVICE_DEFINITION: Resource = Resource {
    collection: "ddic/srvd/sources",
    adt_type: "SRVD/SRV",
    media_type: "ddic.srvd.v1+xml",
    namespace: "http://www.sap.com/adt/ddic/srvdsources",
    root: "srvdSource",
    shell: service_shell,
    ..CDS
};

pub(super) fn source_of(object: &Object) -> &str {
    match object.content(&PartId::SOURCE) {
        Some(Content::Source(text)) => text,
        _ => "",
    }
}

fn transformation_shell(_: &Context, object: &Object, shell: &mut Element) {
    let source = source_of(object);
    let is_simple = source.contains("<?sap.transform simple") || source.contains("<tt:transform");
    let kind = if is_simple { "SimpleTransformation" } else { "XSLTProgram" };
    shell.set_attribute(TRANSFORMATION.namespace, "transformationType", kind);
}

fn service_shell(_: &Context, object: &Object, shell: &mut Element) {
    let is_extension = word_after(&cds_words(source_of(object)), &["EXTEND", "SERVICE"]).is_some();
    shell.set_attribute(SERVICE_DEFINITION.namespace, "srvdSourceType", if is_extension { "X" } else { "S" });
}

/// The names and keywords of a CDS or behaviour source, in upper case.
pub(super) fn cds_words(mut source: &str) -> Vec<String> {
    const SKIPPED: [(&str, &str); 4] = [("//", "\n"), ("--", "\n"), ("/*", "*/"), ("'", "'")];
    let mut words = Vec::new();
    while let Some(first) = source.chars().next() {
        let length = source.find(|c: char| !c.is_ascii_alphanumeric() && !"_/".contains(c)).unwrap_or(source.len());
        if let Some((rest, end)) = SKIPPED.iter().find_map(|(start, end)| Some((source.strip_prefix(start)?, end))) {
            source = rest.split_once(end).map_or("", |(_, rest)| rest);
        } else if length == 0 {
            source = &source[first.len_utf8()..];
        } else {
            words.push(source[..length].to_ascii_uppercase());
            source = &source[length..];
        }
    }
    words
}

pub(super) fn word_after<'a>(words: &'a [String], phrase: &[&str]) -> Option<&'a str> {
    let found = words.windows(phrase.len() + 1).find(|window| window.iter().zip(phrase).all(|(word, key)| word == key));
    found?.last().map(String::as_str)
}
