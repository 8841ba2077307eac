//! Object URIs. The canonical form is lower case with each name percent-encoded, and is the key of an object.

use percent_encoding::percent_decode_str;

use crate::kinds::{self, Kind};

pub const ROOT: &str = "/sap/bc/adt/";

/// What a URI names, whether or not it exists.
pub struct Address {
    pub kind: &'static Kind,
    /// The object's canonical URI. Empty for a collection.
    pub uri: String,
    /// Upper case. Empty for a collection.
    pub name: String,
    /// The canonical URI of the object that the collection is nested in.
    pub container: Option<String>,
    /// What follows the object's URI, such as `source/main`.
    pub rest: String,
}

pub fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// A name as one path segment.
pub fn segment(name: &str) -> String {
    let mut encoded = String::with_capacity(name.len());
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.' | b'~') {
            encoded.push(byte.to_ascii_lowercase().into());
        } else {
            encoded.push_str(&format!("%{byte:02x}"));
        }
    }
    encoded
}

/// The canonical form of a path below [`ROOT`], without query and fragment.
pub fn canonical(uri: &str) -> Option<String> {
    let path = uri.split(['?', '#']).next()?;
    let below = path.get(..ROOT.len()).filter(|start| start.eq_ignore_ascii_case(ROOT)).map(|_| &path[ROOT.len()..])?;
    let segments: Vec<String> = below.trim_end_matches('/').split('/').map(|raw| segment(&decode(raw))).collect();
    Some(format!("{ROOT}{}", segments.join("/")))
}

pub fn locate(uri: &str) -> Option<Address> {
    let path = canonical(uri)?;
    let below = &path[ROOT.len()..];
    let matches = kinds::ALL.iter().filter_map(|kind| Some((*kind, after_collection(kind.collection, below)?)));
    let (kind, tail) = matches.min_by_key(|(_, tail)| tail.len())?;
    let collection = &path[..path.len() - tail.len()];
    let tail = tail.trim_start_matches('/');
    let (name, rest) = tail.split_once('/').unwrap_or((tail, ""));
    let container = collection.rsplit_once('/').filter(|_| kind.is_nested()).map(|(owner, _)| owner.to_owned());
    let uri = if name.is_empty() { String::new() } else { format!("{collection}/{name}") };
    Some(Address { kind, uri, name: decode(name).to_uppercase(), container, rest: rest.to_owned() })
}

/// What is left of `path` after a collection, in which `*` stands for one segment.
fn after_collection<'a>(collection: &str, path: &'a str) -> Option<&'a str> {
    if collection.as_bytes().first() != path.as_bytes().first() {
        return None;
    }
    let tail = match collection.split_once('*') {
        Some((before, after)) => {
            let inner = path.strip_prefix(before)?;
            inner[inner.find('/')?..].strip_prefix(after)?
        }
        None => path.strip_prefix(collection)?,
    };
    (tail.is_empty() || tail.starts_with('/')).then_some(tail)
}
