//! What can go wrong with a request. SAP's texts are translated, so errors are told apart by header, key and status.

use std::collections::BTreeMap;

use bytes::Bytes;

use super::Response;
use crate::model::text::shorten;
use crate::xml::Element;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The request never reached SAP.
    #[error("cannot reach SAP: {0}")]
    Unreachable(String),
    /// SAP may or may not have acted.
    #[error("no answer from SAP: {0}")]
    NoAnswer(String),
    #[error(
        "SAP rejected the logon, and it is not tried again so that the user is not locked. Check the user, password \
         and client, and whether the user is locked or expired (on release 7.50 a lock conflict can look the same)"
    )]
    LogonRejected,
    /// The request did not run, and the session's locks are gone.
    #[error("the SAP session expired")]
    SessionExpired,
    /// SAP may or may not have acted, and the session's locks are gone.
    #[error("SAP ended the request with a short dump; see transaction ST22")]
    Dump,
    #[error("{}", .0.message)]
    Refused(Box<Exception>),
    /// An error status without an ADT exception.
    #[error("SAP answered HTTP {status}{}", excerpt(body))]
    Status { status: u16, body: Bytes },
    /// An answer that we cannot use, or content that we cannot send.
    #[error("{0}")]
    Unexpected(String),
}

fn excerpt(body: &[u8]) -> String {
    match std::str::from_utf8(body).map(str::trim) {
        Ok(text) if !text.is_empty() && !text.starts_with('<') => format!(": {}", shorten(text, 200)),
        _ => String::new(),
    }
}

/// ADT's `exc:exception`.
#[derive(Clone, Debug)]
pub(crate) struct Exception {
    pub status: u16,
    pub type_id: String,
    pub message: String,
    properties: BTreeMap<String, String>,
}

impl Exception {
    pub(super) fn parse(status: u16, root: &Element) -> Option<Self> {
        let type_id = root.find("type").filter(|_| root.name == "exception")?.attribute("id")?.to_owned();
        let message = [root.text_at("message"), root.text_at("localizedMessage"), &type_id]
            .into_iter()
            .find(|text| !text.is_empty());
        let entry = |entry: &Element| Some((entry.attribute("key")?.to_owned(), entry.text.clone()));
        let properties = root.all("properties/entry").into_iter().filter_map(entry).collect();
        Some(Self { status, message: message?.trim().to_owned(), type_id, properties })
    }

    pub fn property(&self, key: &str) -> Option<&str> {
        self.properties.get(key).map(String::as_str)
    }

    /// Whether this is the message with that class and number.
    pub fn is_message(&self, class: &str, number: &str) -> bool {
        self.property("T100KEY-ID") == Some(class) && self.property("T100KEY-NO") == Some(number)
    }
}

impl Error {
    /// Passes a successful answer through and classifies any other.
    pub(super) fn check(response: Response) -> Result<Response> {
        let status = response.status;
        if ["x-sap-icm-err-id", "sap-err-id"].iter().any(|name| response.header(name) == Some("ICMENOSESSION")) {
            return Err(Self::SessionExpired);
        }
        match status {
            // Single sign-on answers an expired session with its logon page, or with the way there.
            200..=299 if response.is_html() => Err(Self::SessionExpired),
            200..=299 | 304 => Ok(response),
            300..=399 => Err(Self::Unexpected(format!(
                "SAP answered with a redirect (HTTP {status}), which is never followed. Use the system's own URL, with no single sign-on in front of /sap/bc/adt"
            ))),
            401 => Err(Self::LogonRejected),
            500 if response.is_html() => Err(Self::Dump),
            502..=504 => Err(Self::NoAnswer(format!("a gateway answered HTTP {status}{}", excerpt(&response.body)))),
            _ => match response.xml() {
                Err(refused @ Self::Refused(_)) => Err(refused),
                _ => Err(Self::Status { status, body: response.body }),
            },
        }
    }

    pub fn exception(&self) -> Option<&Exception> {
        match self {
            Self::Refused(exception) => Some(exception),
            _ => None,
        }
    }

    pub fn status(&self) -> Option<u16> {
        match self {
            Self::Refused(exception) => Some(exception.status),
            Self::Status { status, .. } => Some(*status),
            _ => None,
        }
    }

    /// The user whose edit lock caused this error.
    pub fn lock_holder(&self) -> Option<&str> {
        let conflict = self.exception().filter(|exception| exception.is_message("EU", "510"))?;
        Some(conflict.property("T100KEY-V1").unwrap_or("another user"))
    }

    /// Whether the fault lies in the connection or the session, so that the same request can succeed later.
    pub fn is_passing(&self) -> bool {
        matches!(self, Self::Unreachable(_) | Self::NoAnswer(_) | Self::SessionExpired | Self::Dump)
            || self.status() == Some(423)
    }
}
