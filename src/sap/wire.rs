//! The names, URIs and envelopes that many ADT calls share.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::xml::Element;

pub(crate) const ADT: &str = "/sap/bc/adt";
pub(crate) const CORE: &str = "http://www.sap.com/adt/core";
pub(crate) const XML: &str = "application/xml";
pub(crate) const TEXT: &str = "text/plain; charset=utf-8";

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'-').remove(b'.').remove(b'~');

/// Percent-encodes a query value, or a path segment whose case matters.
pub(crate) fn encode(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// An object's name as one path segment: `/DMO/X` is `%2fdmo%2fx`.
pub(crate) fn segment(name: &str) -> String {
    encode(name).to_ascii_lowercase()
}

/// A URI without its query and fragment, in a form that compares equal however SAP spelled it.
pub(crate) fn comparable(uri: &str) -> String {
    let path = uri.split(['#', '?']).next().unwrap_or_default();
    path.split('/').map(|part| segment(&percent_decode_str(part).decode_utf8_lossy())).collect::<Vec<_>>().join("/")
}

/// A comparable URI and each one above it, the longest first. Unlike a prefix test it tells `zfoo` from `zfoo2`.
pub(crate) fn ancestors(comparable: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(comparable), |uri| uri.rsplit_once('/').map(|(parent, _)| parent))
}

/// The source line in a fragment such as `#start=15,24;end=15,50`.
pub(crate) fn line_of(uri: &str) -> Option<u32> {
    let start = uri.split_once('#')?.1.split(';').find_map(|field| field.strip_prefix("start="))?;
    start.split(',').next()?.parse().ok()
}

pub(crate) fn reference(uri: &str) -> Element {
    Element::new(CORE, "objectReference").with_attribute(CORE, "uri", uri)
}

/// The `asx:abap` envelope around flat fields.
pub(crate) fn abap_data(fields: &[(&str, &str)]) -> String {
    const ASX: &str = "http://www.sap.com/abapxml";
    let data = Element::new("", "DATA")
        .with_children(fields.iter().map(|(name, value)| Element::new("", name).with_text(*value)));
    let values = Element::new(ASX, "values").with_child(data);
    Element::new(ASX, "abap").with_attribute("", "version", "1.0").with_child(values).to_document()
}
