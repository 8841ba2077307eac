//! Saves a run's exchanges with SAP in a form that can be shared and replayed.
//!
//! A name can first be recognised as one long after it first appeared, so nothing is written until the run is over.

mod mask;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use secrecy::ExposeSecret;
use serde::Serialize;

use crate::sap::network::Connection;
use crate::sap::{self, Request, Response, System};
use mask::{Class, Mask};

/// Every other header is left out, as proxies add their own.
const KEPT_HEADERS: [&str; 13] = [
    "accept",
    "content-type",
    "date",
    "etag",
    "if-match",
    "if-none-match",
    "last-modified",
    "location",
    "sap-err-id",
    "x-csrf-token",
    "x-sap-adt-sessiontype",
    "x-sap-icm-err-id",
    "x-sap-security-session",
];

type Seen = (Request, sap::Result<Response>, Duration);

pub(crate) struct Recorder {
    seen: Arc<Mutex<Vec<Seen>>>,
    mask: Mask,
}

/// The first line of a recording.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Head<'a> {
    recording: u32,
    program: &'static str,
    /// What to pass to `doctor` for it to send the same requests.
    arguments: &'a [String],
}

#[derive(Serialize)]
struct Exchange {
    method: String,
    target: String,
    request: Message,
    #[serde(skip_serializing_if = "Option::is_none")]
    response: Option<Message>,
    /// Why there was no response.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'static str>,
    millis: u128,
}

#[derive(Serialize)]
struct Message {
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<u16>,
    headers: BTreeMap<&'static str, String>,
    /// Each cookie that was sent or set, with a stand-in for its value. An empty one deletes the cookie.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    cookies: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    body: String,
}

impl Recorder {
    pub fn attach(system: &System, connection: &Connection) -> Self {
        let seen = Arc::<Mutex<Vec<Seen>>>::default();
        let log = seen.clone();
        system.observe(Box::new(move |request, result, took| {
            log.lock().unwrap_or_else(PoisonError::into_inner).push((request.clone(), result.clone(), took));
        }));
        Self { seen, mask: mask_for(system.url(), connection) }
    }

    /// The recording: a line of JSON for its head, and one for each exchange in the order of their ends.
    pub fn finish(self, arguments: &[String]) -> String {
        let (seen, mut mask) = (self.seen.lock().unwrap_or_else(PoisonError::into_inner), self.mask);
        for response in seen.iter().filter_map(|(_, result, _)| result.as_ref().ok()) {
            mask.study(response);
        }
        let head = Head { recording: 1, program: env!("CARGO_PKG_VERSION"), arguments };
        let exchanges = seen.iter().map(|seen| serde_json::to_string(&exchange(seen, &mut mask)));
        std::iter::once(serde_json::to_string(&head)).chain(exchanges).flatten().map(|line| line + "\n").collect()
    }
}

fn mask_for(url: &str, connection: &Connection) -> Mask {
    let (mut mask, credentials, proxy) = (Mask::default(), &connection.credentials, connection.proxy.as_ref());
    let users = credentials.username.iter().chain(proxy.and_then(|proxy| proxy.username.as_ref()));
    users.for_each(|user| mask.add(Class::User, user));
    let passwords = credentials.password.iter().chain(proxy.and_then(|proxy| proxy.password.as_ref()));
    passwords.for_each(|password| mask.add(Class::Secret, password.expose_secret()));
    mask.add_hosts_in(url);
    proxy.iter().for_each(|proxy| mask.add_hosts_in(&proxy.url));
    for key in credentials.service_key.iter().chain(proxy.and_then(|proxy| proxy.service_key.as_ref())) {
        mask.study_text(key.expose_secret());
    }
    mask
}

fn exchange((request, result, took): &Seen, mask: &mut Mask) -> Exchange {
    let sent = |name: &str| request.headers.iter().find(|(known, _)| *known == name).map(|(_, value)| value.as_str());
    let cookies = sent("cookie").into_iter().flat_map(|header| header.split("; ")).filter_map(|it| it.split_once('='));
    let mut sent_message = message(mask, sent, cookies);
    sent_message.body = mask.apply(&String::from_utf8_lossy(&request.body));
    Exchange {
        method: request.method.to_string(),
        target: mask.apply_to_target(&request.target),
        request: sent_message,
        response: result.as_ref().ok().map(|response| Message {
            status: Some(response.status),
            body: body(response, mask),
            ..message(mask, |name| response.header(name), response.cookies())
        }),
        // The text of a network error names addresses.
        error: result.as_ref().err().map(|error| match error {
            sap::Error::Unreachable(_) => "unreachable",
            sap::Error::LogonRejected => "logonRejected",
            _ => "noAnswer",
        }),
        millis: took.as_millis(),
    }
}

fn message<'a>(
    mask: &mut Mask,
    header: impl Fn(&str) -> Option<&'a str>,
    cookies: impl Iterator<Item = (&'a str, &'a str)>,
) -> Message {
    let headers = KEPT_HEADERS.into_iter().filter_map(|name| Some((name, mask.apply(header(name)?)))).collect();
    let cookies = cookies.map(|(name, value)| (mask.apply(name), mask.cookie(value))).collect();
    Message { status: None, headers, cookies, body: String::new() }
}

/// Logon pages and dumps name servers and users in free text, and only their status counts. gCTS answers hold its
/// configuration, which can hold credentials.
fn body(response: &Response, mask: &Mask) -> String {
    match response.text() {
        Ok("") => String::new(),
        Ok(text) if !response.is_html() => mask.apply(&mask::without_configuration(text)),
        _ => "<html>removed</html>".into(),
    }
}
