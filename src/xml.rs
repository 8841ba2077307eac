//! An XML tree with namespaces, line numbers and a nesting limit, for repository files and ADT documents alike.

use std::fmt::Write;
use std::sync::Arc;

use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

/// Real documents nest about a dozen levels deep.
pub(crate) const MAX_DEPTH: usize = 128;

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub(crate) struct Error {
    pub line: u32,
    pub message: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attribute {
    pub namespace: Arc<str>,
    pub name: String,
    pub value: String,
}

/// Lookups go by local name, because SAP's prefixes vary. Namespaces are kept so that an edited document can be sent back.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Element {
    pub namespace: Arc<str>,
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Element>,
    /// Empty when the element has children.
    pub text: String,
    pub line: u32,
}

impl Element {
    /// An empty namespace means none.
    pub fn new(namespace: &str, name: &str) -> Self {
        Self { namespace: namespace.into(), name: name.into(), ..Self::default() }
    }

    pub fn with_attribute(mut self, namespace: &str, name: &str, value: impl Into<String>) -> Self {
        self.set_attribute(namespace, name, value);
        self
    }

    pub fn with_text(mut self, text: impl Into<String>) -> Self {
        self.text = text.into();
        self
    }

    pub fn with_child(self, child: Self) -> Self {
        self.with_children([child])
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn set_attribute(&mut self, namespace: &str, name: &str, value: impl Into<String>) {
        match self.attributes.iter_mut().find(|a| a.name == name && *a.namespace == *namespace) {
            Some(attribute) => attribute.value = value.into(),
            None => {
                self.attributes.push(Attribute { namespace: namespace.into(), name: name.into(), value: value.into() })
            }
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|a| a.name == name).map(|a| a.value.as_str())
    }

    /// For the elements that carry one local name in two namespaces.
    pub fn attribute_in(&self, namespace: &str, name: &str) -> Option<&str> {
        self.attributes.iter().find(|a| a.name == name && *a.namespace == *namespace).map(|a| a.value.as_str())
    }

    /// The first element along a path of local names, such as `values/DATA`.
    pub fn find(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |element, name| element.children.iter().find(|child| child.name == name))
    }

    pub fn find_mut(&mut self, path: &str) -> Option<&mut Self> {
        path.split('/').try_fold(self, |element, name| element.children.iter_mut().find(|child| child.name == name))
    }

    /// Every element along a path of local names, in document order.
    pub fn all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |parents, name| {
            parents.into_iter().flat_map(|parent| &parent.children).filter(|child| child.name == name).collect()
        })
    }

    /// The text at a path. SAP leaves initial values out, so a missing element reads as empty.
    pub fn text_at(&self, path: &str) -> &str {
        self.find(path).map_or("", |element| &element.text)
    }

    /// The whole document, with every namespace declared on the root.
    pub fn to_document(&self) -> String {
        let mut namespaces = Vec::new();
        self.collect_namespaces(&mut namespaces);
        let mut out = String::from(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
        self.write(&namespaces, true, &mut out);
        out
    }

    fn collect_namespaces<'a>(&'a self, found: &mut Vec<&'a str>) {
        for namespace in std::iter::once(&self.namespace).chain(self.attributes.iter().map(|a| &a.namespace)) {
            if !namespace.is_empty() && **namespace != *XML_NAMESPACE && !found.contains(&&**namespace) {
                found.push(namespace);
            }
        }
        self.children.iter().for_each(|child| child.collect_namespaces(found));
    }

    fn write(&self, namespaces: &[&str], root: bool, out: &mut String) {
        let qualified = |namespace: &str, name: &str| match namespaces.iter().position(|known| *known == namespace) {
            Some(index) => format!("{}:{name}", prefix(namespace, index)),
            None if namespace == XML_NAMESPACE => format!("xml:{name}"),
            None => name.to_owned(),
        };
        let name = qualified(&self.namespace, &self.name);
        let _ = write!(out, "<{name}");
        for (index, namespace) in namespaces.iter().enumerate().filter(|_| root) {
            let _ = write!(out, r#" xmlns:{}="{}""#, prefix(namespace, index), escape(namespace));
        }
        for a in &self.attributes {
            let _ = write!(out, r#" {}="{}""#, qualified(&a.namespace, &a.name), escape(&a.value));
        }
        if self.children.is_empty() && self.text.is_empty() {
            out.push_str("/>");
            return;
        }
        let _ = write!(out, ">{}", escape(&self.text));
        self.children.iter().for_each(|child| child.write(namespaces, false, out));
        let _ = write!(out, "</{name}>");
    }
}

/// Prefixes are free. The two that every ADT trace shows keep their customary names.
fn prefix(namespace: &str, index: usize) -> String {
    match namespace {
        "http://www.sap.com/adt/core" => "adtcore".into(),
        "http://www.sap.com/abapxml" => "asx".into(),
        _ => format!("n{index}"),
    }
}

/// Escapes text for an XML or HTML element or attribute. Characters that XML cannot hold become blanks.
pub(crate) fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' | '\t' | '\n' | '\r' => drop(write!(out, "&#{};", u32::from(c))),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.push(' '),
            _ => out.push(c),
        }
    }
    out
}

/// Parses a document. A document type is refused, so no entity is ever expanded.
pub(crate) fn parse(text: &str) -> Result<Element, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let mut parser = Parser { reader: NsReader::from_str(text), namespaces: Vec::new(), open: Vec::new(), root: None };
    let mut lines = Lines { text: text.as_bytes(), offset: 0, line: 1 };
    loop {
        let line = lines.at(parser.reader.buffer_position());
        match parser.reader.read_event() {
            Ok(Event::Eof) => break,
            Ok(event) => parser.take(event, line).map_err(|message| Error { line, message })?,
            Err(error) => {
                return Err(Error { line: lines.at(parser.reader.error_position()), message: error.to_string() });
            }
        }
    }
    match (parser.open.pop(), parser.root) {
        (Some(open), _) => Err(Error { line: open.line, message: format!("<{}> is never closed", open.name) }),
        (None, Some(root)) => Ok(root),
        (None, None) => Err(Error { line: 1, message: "there is no XML element".into() }),
    }
}

/// Turns rising byte offsets into line numbers in one pass over the text.
struct Lines<'a> {
    text: &'a [u8],
    offset: usize,
    line: u32,
}

impl Lines<'_> {
    fn at(&mut self, offset: u64) -> u32 {
        let end = usize::try_from(offset).unwrap_or(usize::MAX).clamp(self.offset, self.text.len());
        for byte in &self.text[self.offset..end] {
            self.line = self.line.saturating_add(u32::from(*byte == b'\n'));
        }
        self.offset = end;
        self.line
    }
}

struct Parser<'a> {
    reader: NsReader<&'a [u8]>,
    namespaces: Vec<Arc<str>>,
    open: Vec<Element>,
    root: Option<Element>,
}

impl Parser<'_> {
    fn take(&mut self, event: Event, line: u32) -> Result<(), String> {
        match event {
            Event::Start(start) => self.start(&start, line)?,
            Event::Empty(start) => {
                self.start(&start, line)?;
                self.end();
            }
            Event::End(_) => self.end(),
            Event::Text(text) => self.text(&text.xml10_content())?,
            Event::CData(text) => self.text(&text.xml10_content())?,
            Event::GeneralRef(reference) => self.text(resolve(&reference)?.encode_utf8(&mut [0; 4]))?,
            Event::DocType(_) => return Err("a document type declaration is not allowed".into()),
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::Eof => {}
        }
        Ok(())
    }

    fn start(&mut self, start: &BytesStart, line: u32) -> Result<(), String> {
        if self.open.len() == MAX_DEPTH {
            return Err(format!("elements are nested more than {MAX_DEPTH} deep"));
        }
        if self.root.is_some() {
            return Err("there is a second root element".into());
        }
        let resolver = self.reader.resolver();
        let (namespace, name) = resolver.resolve_element(start.name());
        let namespace = intern(&mut self.namespaces, namespace)?;
        let mut element = Element {
            namespace,
            name: checked(name.into_inner())?,
            line,
            attributes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
        };
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            if attribute.key.as_namespace_binding().is_none() {
                let (namespace, name) = resolver.resolve_attribute(attribute.key);
                let value = attribute.normalized_value(XmlVersion::Explicit1_0).map_err(|error| error.to_string())?;
                let namespace = intern(&mut self.namespaces, namespace)?;
                element.attributes.push(Attribute {
                    namespace,
                    name: checked(name.into_inner())?,
                    value: value.into(),
                });
            }
        }
        self.open.push(element);
        Ok(())
    }

    fn end(&mut self) {
        let Some(mut element) = self.open.pop() else { return };
        if !element.children.is_empty() {
            element.text = String::new();
        }
        match self.open.last_mut() {
            Some(parent) => parent.children.push(element),
            None => self.root = Some(element),
        }
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        match self.open.last_mut() {
            Some(element) if element.children.is_empty() => element.text.push_str(text),
            None if !text.trim().is_empty() => return Err("there is text outside the root element".into()),
            _ => {}
        }
        Ok(())
    }
}

/// The reader takes almost anything for a name, and such a document could not be written again.
fn checked(name: &str) -> Result<String, String> {
    let fits = |byte: u8| !byte.is_ascii() || byte.is_ascii_alphanumeric() || b"_-.".contains(&byte);
    if name.is_empty() || !name.bytes().all(fits) {
        return Err(format!("{name:?} is not an XML name"));
    }
    Ok(name.to_owned())
}

fn intern(known: &mut Vec<Arc<str>>, resolved: ResolveResult) -> Result<Arc<str>, String> {
    const REMEMBERED: usize = 32;
    let namespace = match resolved {
        ResolveResult::Bound(namespace) => namespace.0,
        ResolveResult::Unbound => "",
        ResolveResult::Unknown(prefix) => return Err(format!("the prefix {prefix} is not declared")),
    };
    if let Some(found) = known.iter().find(|known| ***known == *namespace) {
        return Ok(found.clone());
    }
    let namespace = Arc::<str>::from(namespace);
    if known.len() < REMEMBERED {
        known.push(namespace.clone());
    }
    Ok(namespace)
}

fn resolve(reference: &BytesRef) -> Result<char, String> {
    match &**reference {
        "amp" => Ok('&'),
        "lt" => Ok('<'),
        "gt" => Ok('>'),
        "quot" => Ok('"'),
        "apos" => Ok('\''),
        other => reference.resolve_char_ref().ok().flatten().ok_or_else(|| format!("&{other}; is not an XML entity")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_survives_a_round_trip() {
        let text = "<a href=\"x\">&amp; 'ü'\r\n\t]]>";
        let written = Element::new("urn:a", "root")
            .with_attribute("urn:b", "name", text)
            .with_child(Element::new("", "plain").with_text(text));
        let read = parse(&written.to_document()).unwrap();
        assert_eq!(read.attribute_in("urn:b", "name"), Some(text));
        assert_eq!(read.text_at("plain"), text);
        assert_eq!((&*read.namespace, &*read.children[0].namespace), ("urn:a", ""));
    }

    #[test]
    fn errors_name_their_line() {
        for (document, line, cause) in [
            ("<a>\n<b>\n</c>\n</a>", 3, "</c>"),
            ("<a>\n<b>\n", 2, "never closed"),
            ("<a>\n\n&nbsp;</a>", 3, "&nbsp;"),
            ("<!DOCTYPE a [<!ENTITY x 'y'>]><a/>", 1, "document type"),
            ("<a/>\n<b/>", 2, "second root"),
            ("<a>\n<b/ ></b/></a>", 2, "not an XML name"),
            ("", 1, "no XML element"),
            (&"<a>".repeat(100_000), 1, "nested more than 128"),
        ] {
            let error = parse(document).unwrap_err();
            assert!(error.line == line && error.message.contains(cause), "{cause}: {error}");
        }
    }
}
