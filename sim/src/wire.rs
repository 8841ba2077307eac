//! Requests and replies as the endpoints see them, and SAP's error documents.

use bytes::Bytes;
use http::HeaderMap;

use crate::uri::decode;
use crate::xml::{self, Element};

pub const XML: &str = "application/xml";
pub const ASX: &str = "application/vnd.sap.as+xml";
pub const TEXT: &str = "text/plain; charset=utf-8";

/// A refusal is a reply too, so that `?` ends a request.
pub type Answer<T = Reply> = Result<T, Reply>;

pub struct Request {
    pub method: String,
    pub path: String,
    pub query: String,
    pub headers: HeaderMap,
    pub body: Bytes,
}

/// A field of a query or a form. A raw `+` is a blank, which is what breaks lock handles that are not encoded.
pub fn form_field(form: &str, name: &str) -> Option<String> {
    form_fields(form, name).next()
}

pub fn form_fields<'a>(form: &'a str, name: &'a str) -> impl Iterator<Item = String> + 'a {
    let pairs = form.split('&').filter_map(|pair| pair.split_once('='));
    pairs.filter(move |(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| decode(&value.replace('+', " ")))
}

/// A media type without its parameters.
pub fn base_type(media: &str) -> &str {
    media.split(';').next().unwrap_or_default().trim()
}

impl Request {
    pub fn target(&self) -> String {
        if self.query.is_empty() { self.path.clone() } else { format!("{}?{}", self.path, self.query) }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn param(&self, name: &str) -> Option<String> {
        form_field(&self.query, name).filter(|value| !value.is_empty())
    }

    pub fn required(&self, name: &str) -> Answer<String> {
        self.param(name).ok_or_else(|| Reply::missing_parameter(name))
    }

    pub fn cookie(&self, name: &str) -> Option<&str> {
        let lines = self.headers.get_all("cookie").iter().filter_map(|line| line.to_str().ok());
        let mut pairs = lines.flat_map(|line| line.split(';')).filter_map(|pair| pair.trim().split_once('='));
        pairs.find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// SAP deletes the context cookie by setting it to 0, which some clients then send.
    pub fn context_cookie(&self) -> Option<&str> {
        self.cookie("sap-contextid").filter(|id| !matches!(*id, "" | "0"))
    }

    pub fn session_type(&self) -> Option<&str> {
        self.header("x-sap-adt-sessiontype").filter(|value| matches!(*value, "stateful" | "stateless"))
    }

    pub fn text(&self) -> Answer<&str> {
        std::str::from_utf8(&self.body).map_err(|_| Reply::invalid("The request body is not UTF-8"))
    }

    /// The body as XML with the given root.
    pub fn xml(&self, root: &str) -> Answer<Element> {
        let document = xml::parse(self.text()?).map_err(Reply::invalid)?;
        if document.name == root { Ok(document) } else { Err(Reply::expected_element(root)) }
    }

    /// The `DATA` element of an ABAP serialisation.
    pub fn asx_data(&self) -> Answer<Element> {
        self.xml("asx:abap")?.at(&["asx:values", "DATA"]).cloned().ok_or_else(|| Reply::expected_element("DATA"))
    }

    /// The first of `offered` that the `Accept` header allows, in the header's order.
    pub fn negotiate<'a>(&self, offered: &[&'a str]) -> Answer<&'a str> {
        let mut wanted = self.header("accept").unwrap_or("*/*").split(',').map(base_type);
        let found = wanted.find_map(|wanted| offered.iter().find(|media| allows(wanted, media)));
        found.copied().ok_or_else(|| Reply::not_acceptable(offered))
    }

    pub fn expect_content(&self, supported: &[&str]) -> Answer<()> {
        let sent = base_type(self.header("content-type").unwrap_or_default());
        if supported.iter().any(|media| allows(sent, media)) { Ok(()) } else { Err(Reply::unsupported(supported)) }
    }
}

fn allows(pattern: &str, media: &str) -> bool {
    pattern == "*/*"
        || pattern.eq_ignore_ascii_case(base_type(media))
        || pattern.strip_suffix("/*").is_some_and(|family| media.split('/').next() == Some(family))
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
}

impl Reply {
    pub fn empty(status: u16) -> Self {
        Self { status, headers: Vec::new(), body: String::new() }
    }

    pub fn new(status: u16, media: &str, body: impl Into<String>) -> Self {
        Self { status, headers: vec![("content-type", media.to_owned())], body: body.into() }
    }

    pub fn xml(media: &str, root: &Element) -> Self {
        Self::new(200, &format!("{media}; charset=utf-8"), root.to_document())
    }

    pub fn json(status: u16, value: &serde_json::Value) -> Self {
        Self::new(status, "application/json", value.to_string())
    }

    pub fn asx(dataname: &str, data: Element) -> Self {
        let root = Element::new("asx:abap").attr("version", "1.0").child(Element::new("asx:values").child(data));
        Self::new(200, &format!("{ASX}; charset=utf-8; dataname={dataname}"), root.to_document())
    }

    pub fn header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    pub fn status(mut self, status: u16) -> Self {
        self.status = status;
        self
    }

    pub fn error(status: u16, kind: &str, message: impl AsRef<str>) -> Self {
        Self::error_with(status, kind, message, &[])
    }

    /// An error with the key of its message, such as `EU/510`, and the message's variables.
    pub fn keyed(status: u16, kind: &str, message: impl AsRef<str>, key: &str, variables: &[&str]) -> Self {
        let (class, number) = key.split_once('/').unwrap_or((key, ""));
        let mut properties = vec![("T100KEY-ID", class), ("T100KEY-NO", number)];
        properties.extend(["T100KEY-V1", "T100KEY-V2", "T100KEY-V3"].into_iter().zip(variables.iter().copied()));
        Self::error_with(status, kind, message, &properties)
    }

    pub fn error_with(status: u16, kind: &str, message: impl AsRef<str>, properties: &[(&str, &str)]) -> Self {
        let namespace = if kind.starts_with("ADT_TM") { "com.sap.adt.tm" } else { "com.sap.adt" };
        let entries = properties.iter().map(|(key, value)| Element::leaf("entry", *value).attr("key", *key));
        let root = Element::new("exc:exception")
            .child(Element::new("namespace").attr("id", namespace))
            .child(Element::new("type").attr("id", kind))
            .child(Element::leaf("message", message.as_ref()).attr("lang", "EN"))
            .child(Element::leaf("localizedMessage", message.as_ref()).attr("lang", "EN"))
            .child(Element::new("properties").children(entries));
        Self::xml(XML, &root).status(status)
    }

    /// The message of an error document, for where a refusal is passed on in another form.
    pub fn message(&self) -> String {
        xml::parse(&self.body).map_or_else(|_| self.body.clone(), |root| root.text_of("message").to_owned())
    }

    pub fn invalid(message: impl AsRef<str>) -> Self {
        Self::error(400, "ExceptionInvalidData", message)
    }

    pub fn expected_element(name: &str) -> Self {
        Self::invalid(format!("System expected the element '{}'", xml::expanded(name)))
    }

    pub fn missing_parameter(name: &str) -> Self {
        Self::error(400, "ExceptionParameterNotFound", format!("Parameter {name} could not be found."))
    }

    pub fn no_resource(path: &str) -> Self {
        Self::error(404, "ExceptionResourceNotFound", format!("Resource {path} does not exist."))
    }

    pub fn wrong_method() -> Self {
        Self::error(405, "ExceptionMethodNotSupported", "Resource controller does not support this method")
    }

    pub fn not_acceptable(offered: &[&str]) -> Self {
        let message = format!("The message content is not acceptable. Accepted content types: {}", offered.join(", "));
        Self::keyed(406, "ExceptionResourceNotAcceptable", message, "SADT_RESOURCE/044", &[])
    }

    pub fn unsupported(supported: &[&str]) -> Self {
        let message = format!("Unsupported Media Type. Supported Media Types: {}", supported.join(", "));
        Self::error(415, "ExceptionUnsupportedMediaType", message)
    }

    pub fn page(status: u16, title: &str, text: &str) -> Self {
        let body = format!(
            "<!DOCTYPE html><html><head><title>{title}</title></head><body>\
             <p class=\"errorTextHeader\">{title}</p><p><span id=\"msgText\">{text}</span></p></body></html>"
        );
        Self::new(status, "text/html; charset=utf-8", body)
    }

    pub fn logon_page(status: u16) -> Self {
        let body = "<!DOCTYPE html><html><head><title>Anmeldung fehlgeschlagen</title></head>\
                    <body><h1>Anmeldung fehlgeschlagen</h1></body></html>";
        Self::new(status, "text/html; charset=utf-8", body).header("www-authenticate", "Basic realm=\"SAP NetWeaver\"")
    }
}
