//! A small XML tree. Parsing maps each known namespace to one fixed prefix, so that names compare as strings whatever
//! prefixes the sender chose.

use std::collections::BTreeSet;

use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

const MAX_DEPTH: usize = 64;

const NAMESPACES: &[(&str, &str)] = &[
    ("abapoo", "http://www.sap.com/adt/oo"),
    ("abapsource", "http://www.sap.com/adt/abapsource"),
    ("adtcore", "http://www.sap.com/adt/core"),
    ("app", "http://www.w3.org/2007/app"),
    ("asx", "http://www.sap.com/abapxml"),
    ("atc", "http://www.sap.com/adt/atc"),
    ("atcfinding", "http://www.sap.com/adt/atc/finding"),
    ("atcinfo", "http://www.sap.com/adt/atc/info"),
    ("atcobject", "http://www.sap.com/adt/atc/object"),
    ("atcworklist", "http://www.sap.com/adt/atc/worklist"),
    ("atom", "http://www.w3.org/2005/Atom"),
    ("aunit", "http://www.sap.com/adt/aunit"),
    ("auth", "http://www.sap.com/iam/auth"),
    ("blue", "http://www.sap.com/wbobj/blue"),
    ("chkl", "http://www.sap.com/abapxml/checklist"),
    ("chkrun", "http://www.sap.com/adt/checkrun"),
    ("class", "http://www.sap.com/adt/oo/classes"),
    ("compatibility", "http://www.sap.com/adt/compatibility"),
    ("dataPreview", "http://www.sap.com/adt/dataPreview"),
    ("dcl", "http://www.sap.com/adt/acm/dclsources"),
    ("ddl", "http://www.sap.com/adt/ddic/ddlsources"),
    ("ddlx", "http://www.sap.com/adt/ddic/ddlxsources"),
    ("del", "http://www.sap.com/adt/deletion"),
    ("doma", "http://www.sap.com/dictionary/domain"),
    ("dtdc", "http://www.sap.com/adt/ddic/dtdcsources"),
    ("dtel", "http://www.sap.com/adt/dictionary/dataelements"),
    ("enqu", "http://www.sap.com/adt/ddic/enqu"),
    ("exc", "http://www.sap.com/abapxml/types/communicationframework"),
    ("finclude", "http://www.sap.com/adt/functions/fincludes"),
    ("fmodule", "http://www.sap.com/adt/functions/fmodules"),
    ("group", "http://www.sap.com/adt/functions/groups"),
    ("http", "http://www.sap.com/adt/http"),
    ("include", "http://www.sap.com/adt/programs/includes"),
    ("intf", "http://www.sap.com/adt/oo/interfaces"),
    ("ioc", "http://www.sap.com/abapxml/inactiveCtsObjects"),
    ("mc", "http://www.sap.com/adt/MessageClass"),
    ("nameditem", "http://www.sap.com/adt/nameditem"),
    ("pak", "http://www.sap.com/adt/packages"),
    ("program", "http://www.sap.com/adt/programs/programs"),
    ("rept", "http://www.sap.com/adt/textelements"),
    ("runs", "http://www.sap.com/adt/backgroundruns"),
    ("srvb", "http://www.sap.com/adt/ddic/ServiceBindings"),
    ("srvd", "http://www.sap.com/adt/ddic/srvdsources"),
    ("suso", "http://www.sap.com/iam/suso"),
    ("tm", "http://www.sap.com/cts/adt/tm"),
    ("trans", "http://www.sap.com/adt/transformation"),
    ("ts", "http://www.sap.com/dictionary/table/settings"),
    ("ttyp", "http://www.sap.com/dictionary/tabletype"),
    ("typegroup", "http://www.sap.com/adt/ddic/typegroups"),
    ("wbobj", "http://www.sap.com/wbobj/dictionary/dtel"),
];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
}

impl Element {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn leaf(name: &str, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::new(name) }
    }

    /// An element whose children are plain values.
    pub fn record(name: &str, fields: &[(&str, &str)]) -> Self {
        Self::new(name).children(fields.iter().map(|(field, value)| Self::leaf(field, *value)))
    }

    pub fn attr(mut self, name: &str, value: impl Into<String>) -> Self {
        self.set(name, value);
        self
    }

    pub fn attrs(mut self, attributes: &[(&str, &str)]) -> Self {
        for (name, value) in attributes {
            self.set(name, *value);
        }
        self
    }

    pub fn child(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        match self.attributes.iter_mut().find(|(key, _)| key == name) {
            Some((_, old)) => *old = value.into(),
            None => self.attributes.push((name.to_owned(), value.into())),
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// An attribute, or the empty string.
    pub fn value(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default()
    }

    pub fn find(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn find_mut(&mut self, name: &str) -> Option<&mut Self> {
        self.children.iter_mut().find(|child| child.name == name)
    }

    pub fn at(&self, path: &[&str]) -> Option<&Self> {
        path.iter().try_fold(self, |element, name| element.find(name))
    }

    /// Sets the text of the element at `path`, if there is one.
    pub fn set_text(&mut self, path: &[&str], text: impl Into<String>) {
        if let Some(element) = path.iter().try_fold(self, |element, name| element.find_mut(name)) {
            element.text = text.into();
        }
    }

    /// The text of the element at `path`, or the empty string.
    pub fn text_at(&self, path: &[&str]) -> &str {
        self.at(path).map_or("", |element| &element.text)
    }

    /// An attribute of the element at `path`, or the empty string.
    pub fn value_at(&self, path: &[&str], name: &str) -> &str {
        self.at(path).map_or("", |element| element.value(name))
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The text of a child, or the empty string.
    pub fn text_of(&self, name: &str) -> &str {
        self.find(name).map_or("", |child| &child.text)
    }

    /// The first of `required` that does not follow its predecessor. SAP reads documents in a fixed sequence.
    pub fn first_out_of_sequence<'a>(&self, required: &[&'a str]) -> Option<&'a str> {
        let mut children = self.children.iter();
        required.iter().copied().find(|name| !children.any(|child| child.name == *name))
    }

    pub fn to_document(&self) -> String {
        let mut prefixes = BTreeSet::new();
        self.collect_prefixes(&mut prefixes);
        let used = NAMESPACES.iter().filter(|(prefix, _)| prefixes.contains(prefix));
        let declarations = used.fold(String::new(), |all, (prefix, uri)| format!("{all} xmlns:{prefix}=\"{uri}\""));
        let mut out = String::from("<?xml version=\"1.0\" encoding=\"utf-8\"?>");
        self.write(&declarations, &mut out);
        out
    }

    fn collect_prefixes<'a>(&'a self, prefixes: &mut BTreeSet<&'a str>) {
        for name in std::iter::once(&self.name).chain(self.attributes.iter().map(|(name, _)| name)) {
            if let Some(colon) = name.bytes().position(|byte| byte == b':') {
                prefixes.insert(&name[..colon]);
            }
        }
        for child in &self.children {
            child.collect_prefixes(prefixes);
        }
    }

    fn write(&self, declarations: &str, out: &mut String) {
        out.push('<');
        out.push_str(&self.name);
        for (name, value) in &self.attributes {
            out.push(' ');
            out.push_str(name);
            out.push_str("=\"");
            out.push_str(&quick_xml::escape::escape(value.as_str()));
            out.push('"');
        }
        out.push_str(declarations);
        if self.children.is_empty() && self.text.is_empty() {
            out.push_str("/>");
            return;
        }
        out.push('>');
        out.push_str(&quick_xml::escape::escape(self.text.as_str()));
        for child in &self.children {
            child.write("", out);
        }
        out.push_str("</");
        out.push_str(&self.name);
        out.push('>');
    }
}

/// A name in the form `{namespace}local`, as SAP's messages give it.
pub fn expanded(name: &str) -> String {
    let qualified = name.split_once(':').and_then(|(prefix, local)| {
        NAMESPACES.iter().find(|(known, _)| *known == prefix).map(|(_, uri)| format!("{{{uri}}}{local}"))
    });
    qualified.unwrap_or_else(|| name.to_owned())
}

pub fn parse(text: &str) -> Result<Element, String> {
    let mut reader = NsReader::from_str(text.trim_start_matches('\u{feff}'));
    let mut open: Vec<Element> = Vec::new();
    loop {
        let mut piece = String::new();
        let closed = match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(_) if open.len() == MAX_DEPTH => return Err("The XML document is nested too deeply".into()),
            Event::Start(start) => {
                open.push(opened(&reader, &start)?);
                None
            }
            Event::Empty(start) => Some(opened(&reader, &start)?),
            Event::End(_) => open.pop(),
            Event::Eof => return Err("The XML document is incomplete".into()),
            other => {
                piece = characters(&other)?;
                None
            }
        };
        if let Some(element) = open.last_mut() {
            element.text.push_str(&piece);
        }
        if let Some(mut element) = closed {
            if !element.children.is_empty() {
                element.text.clear();
            }
            match open.last_mut() {
                Some(parent) => parent.children.push(element),
                None => return Ok(element),
            }
        }
    }
}

fn characters(event: &Event) -> Result<String, String> {
    Ok(match event {
        Event::Text(text) => text.xml10_content().into_owned(),
        Event::CData(text) => text.xml10_content().into_owned(),
        Event::GeneralRef(name) => {
            let reference = format!("&{};", name.xml10_content());
            quick_xml::escape::unescape(&reference).map_err(|error| error.to_string())?.into_owned()
        }
        _ => String::new(),
    })
}

fn opened(reader: &NsReader<&[u8]>, start: &BytesStart) -> Result<Element, String> {
    let (namespace, local) = reader.resolver().resolve_element(start.name());
    let mut element = Element::new(&qualified(&namespace, local.into_inner())?);
    for attribute in start.attributes() {
        let attribute = attribute.map_err(|error| error.to_string())?;
        if attribute.key.as_namespace_binding().is_none() {
            let (namespace, local) = reader.resolver().resolve_attribute(attribute.key);
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| error.to_string())?;
            element.attributes.push((qualified(&namespace, local.into_inner())?, value.into_owned()));
        }
    }
    Ok(element)
}

fn qualified(namespace: &ResolveResult, local: &str) -> Result<String, String> {
    match namespace {
        ResolveResult::Unbound => Ok(local.to_owned()),
        ResolveResult::Bound(uri) => {
            let prefix = NAMESPACES.iter().find(|(_, known)| *known == uri.0).map_or("foreign", |(prefix, _)| prefix);
            Ok(format!("{prefix}:{local}"))
        }
        ResolveResult::Unknown(_) => Err(format!("The prefix of '{local}' is not declared")),
    }
}
