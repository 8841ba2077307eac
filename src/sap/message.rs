//! One HTTP request and its answer.

use std::time::{Duration, UNIX_EPOCH};

use bytes::Bytes;
use http::{HeaderMap, Method};

use super::{Error, Exception, Result, wire};
use crate::xml::{self, Element};

/// Enough for a busy system to find a free work process.
const DEADLINE: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub(crate) struct Request {
    pub method: Method,
    /// The encoded path and query from `/sap/`, without any prefix of a reverse proxy.
    pub target: String,
    pub headers: Vec<(&'static str, String)>,
    pub body: Bytes,
    pub deadline: Duration,
    /// Whether it may be sent again after a lost answer.
    pub repeatable: bool,
}

impl Request {
    pub fn new(method: Method, path: impl Into<String>) -> Self {
        let repeatable = method == Method::GET;
        Self { method, target: path.into(), headers: Vec::new(), body: Bytes::new(), deadline: DEADLINE, repeatable }
    }

    pub fn get(path: impl Into<String>) -> Self {
        Self::new(Method::GET, path)
    }

    pub fn post(path: impl Into<String>) -> Self {
        Self::new(Method::POST, path)
    }

    pub fn put(path: impl Into<String>) -> Self {
        Self::new(Method::PUT, path)
    }

    pub fn query(mut self, name: &str, value: &str) -> Self {
        let separator = if self.target.contains('?') { '&' } else { '?' };
        self.target = format!("{}{separator}{name}={}", self.target, wire::encode(value));
        self
    }

    /// Names the transport request, if there is one.
    pub fn recorded_in(self, request: Option<&str>) -> Self {
        match request {
            Some(number) => self.query("corrNr", number),
            None => self,
        }
    }

    /// Sets a header, replacing one of that name.
    pub fn header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.retain(|(known, _)| *known != name);
        self.headers.push((name, value.into()));
        self
    }

    pub fn accept(self, media_type: &str) -> Self {
        self.header("accept", media_type)
    }

    pub fn body(self, media_type: &str, body: impl Into<Bytes>) -> Self {
        Self { body: body.into(), ..self.header("content-type", media_type) }
    }

    pub fn deadline(self, deadline: Duration) -> Self {
        Self { deadline, ..self }
    }

    /// Overrides the rule that a GET may be repeated and nothing else may.
    pub fn repeatable(self, repeatable: bool) -> Self {
        Self { repeatable, ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn etag(&self) -> Option<String> {
        self.header("etag").map(str::to_owned)
    }

    /// The server's time of answering, in seconds since 1970.
    pub fn date(&self) -> Option<u64> {
        Some(httpdate::parse_http_date(self.header("date")?).ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs())
    }

    pub fn is_html(&self) -> bool {
        self.header("content-type").is_some_and(|media_type| media_type.to_ascii_lowercase().starts_with("text/html"))
    }

    pub fn text(&self) -> Result<&str> {
        std::str::from_utf8(&self.body).map_err(|_| Error::Unexpected("SAP's answer is not UTF-8".into()))
    }

    /// The document. An exception is an error even when it came with status 200.
    pub fn xml(&self) -> Result<Element> {
        let root =
            xml::parse(self.text()?).map_err(|error| Error::Unexpected(format!("SAP's answer is not XML: {error}")))?;
        match Exception::parse(self.status, &root) {
            Some(exception) => Err(Error::Refused(Box::new(exception))),
            None => Ok(root),
        }
    }

    /// The document, provided that its root has the given local name.
    pub fn document(&self, root: &str) -> Result<Element> {
        match self.xml()? {
            element if element.name == root => Ok(element),
            other => Err(Error::Unexpected(format!("SAP answered with <{}> where <{root}> was expected", other.name))),
        }
    }
}
