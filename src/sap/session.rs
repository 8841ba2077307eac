//! A logon: its cookies and the CSRF token that belongs to them.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use http::Method;

use super::{Error, Request, Response, Result, System, wire};

const SECURITY_SESSION: &str = "SAP_SESSIONID_";
const CONTEXT: &str = "sap-contextid";
const SESSION_TYPE: &str = "x-sap-adt-sessiontype";
const TOKEN: &str = "x-csrf-token";
/// Cleanup has to finish within a pod's grace period.
const CLEANUP_DEADLINE: Duration = Duration::from_secs(15);

pub(super) type Cookies = BTreeMap<String, String>;

/// Cookies go back to the configured system whatever their attributes say: behind a proxy, SAP marks them `Secure`
/// although our hop is plain HTTP.
#[derive(Default)]
struct Jar {
    cookies: Cookies,
    token: Option<String>,
}

pub(super) struct Session {
    pub language: String,
    stateful: bool,
    jar: Mutex<Jar>,
}

impl Session {
    pub fn new(language: &str, stateful: bool, cookies: Cookies) -> Self {
        Self { language: language.to_owned(), stateful, jar: Mutex::new(Jar { cookies, token: None }) }
    }

    fn jar(&self) -> MutexGuard<'_, Jar> {
        self.jar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cookies(&self) -> Cookies {
        self.jar().cookies.clone()
    }

    pub fn token(&self) -> Option<String> {
        self.jar().token.clone()
    }

    /// The name and value of the security session's cookie.
    pub fn security_session(&self) -> Option<(String, String)> {
        self.cookies().into_iter().find(|(name, _)| name.starts_with(SECURITY_SESSION))
    }

    /// The system id that the security session's cookie is named after.
    pub fn system_id(&self) -> Option<String> {
        Some(self.security_session()?.0.strip_prefix(SECURITY_SESSION)?.split('_').next()?.to_owned())
    }

    pub fn context(&self) -> Option<String> {
        self.jar().cookies.get(CONTEXT).cloned()
    }

    pub fn forget(&self) {
        *self.jar() = Jar::default();
    }

    /// One exchange, with no retry and no verdict on the status.
    pub async fn exchange(&self, system: &System, request: Request) -> Result<Response> {
        let request = if self.stateful { request.header(SESSION_TYPE, "stateful") } else { request };
        let response = system.transmit(&self.dress(system, request), false).await?;
        self.keep_cookies(&response);
        Ok(response)
    }

    fn dress(&self, system: &System, mut request: Request) -> Request {
        if let Some(client) = system.client() {
            request = request.query("sap-client", client);
        }
        let jar = self.jar();
        if !jar.cookies.is_empty() {
            let pairs: Vec<_> = jar.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
            request = request.header("cookie", pairs.join("; "));
        }
        if let Some(token) = jar.token.as_ref().filter(|_| request.method != Method::GET) {
            request = request.header(TOKEN, token);
        }
        request.query("sap-language", &self.language)
    }

    fn keep_cookies(&self, response: &Response) {
        let mut jar = self.jar();
        for (name, value) in response.cookies() {
            // A context cookie on the plain lane would route its requests into a context, one at a time.
            if value.is_empty() || (name == CONTEXT && !self.stateful) {
                jar.cookies.remove(name);
            } else {
                jar.cookies.insert(name.to_owned(), value.to_owned());
            }
        }
    }

    /// Sends a GET that also fetches a token, and logs on if need be.
    pub async fn fetch_token(&self, system: &System, request: Request) -> Result<Response> {
        let response = Error::check(self.exchange(system, request.header(TOKEN, "fetch")).await?)?;
        if let Some(token) = response.header(TOKEN) {
            self.jar().token = Some(token.to_owned());
        }
        Ok(response)
    }

    /// Logs on, or renews the token of a live logon, with the cheapest request that the system has.
    pub async fn log_on(&self, system: &System) -> Result<()> {
        match self.fetch_token(system, ping()).await {
            Err(error) if error.status() == Some(404) => self.fetch_token(system, super::discovery::request()).await,
            other => other,
        }
        .map(drop)
    }

    /// Ends the stateful context, which is the only sure way to release its locks.
    pub async fn end_context(&self, system: &System) -> Result<()> {
        if self.context().is_none() {
            return Ok(());
        }
        let request = self.dress(system, ping().header(SESSION_TYPE, "stateless").deadline(CLEANUP_DEADLINE));
        let mut tries = 1..=3;
        loop {
            match system.transmit(&request, true).await.and_then(Error::check) {
                Err(Error::NoAnswer(_) | Error::Unreachable(_) | Error::Dump) if tries.next() < Some(3) => {}
                Err(error @ (Error::NoAnswer(_) | Error::Unreachable(_) | Error::LogonRejected)) => return Err(error),
                // Any answer from SAP itself means that the context is over, or was already.
                _ => break,
            }
        }
        self.jar().cookies.remove(CONTEXT);
        Ok(())
    }

    /// Ends the logon. Its answer varies by system and proves nothing.
    pub async fn log_off(&self, system: &System) {
        if !self.cookies().is_empty() {
            let request = Request::get("/sap/public/bc/icf/logoff").deadline(CLEANUP_DEADLINE);
            let _ = system.transmit(&self.dress(system, request), true).await;
            self.forget();
        }
    }
}

impl Response {
    /// The cookies that it sets. One that it deletes has an empty value.
    pub fn cookies(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.get_all("set-cookie").iter().filter_map(|header| {
            let mut fields = header.to_str().ok()?.split(';').filter_map(|field| field.trim().split_once('='));
            let (name, value) = fields.next()?;
            Some((name, if fields.any(is_expiry) { "" } else { value }))
        })
    }
}

fn is_expiry((attribute, value): (&str, &str)) -> bool {
    match attribute.to_ascii_lowercase().as_str() {
        "max-age" => value.parse::<i64>().is_ok_and(|seconds| seconds <= 0),
        // SAP writes dates in the old cookie style, with hyphens, and deletes with a date decades ago.
        "expires" => httpdate::parse_http_date(&value.replace('-', " "))
            .is_ok_and(|date| date + Duration::from_secs(365 * 86_400) < SystemTime::now()),
        _ => false,
    }
}

pub(super) fn ping() -> Request {
    Request::get(format!("{}/core/discovery", wire::ADT)).accept("application/atomsvc+xml")
}

/// Whether SAP refused the request for its token, having run nothing.
pub(super) fn wants_token(response: &Response) -> bool {
    response.status == 403 && response.header(TOKEN).is_some_and(|value| value.eq_ignore_ascii_case("required"))
}

/// The same request with a media type that SAP's 406 or 415 lists: another version of the one that we sent.
pub(super) fn renegotiate(request: &Request, error: &Error) -> Option<Request> {
    let header = match error.status()? {
        406 => "accept",
        415 => "content-type",
        _ => return None,
    };
    let sent = &request.headers.iter().find(|(name, _)| *name == header)?.1;
    let family = |media_type: &str| Some(media_type.rsplit_once(".v")?.0.to_owned());
    let message = error.to_string();
    let listed = message.split([' ', ',', ';']).map(|word| word.trim_end_matches('.'));
    let offered = listed
        .filter(|word| word.contains("+xml") && word != sent && family(word).is_some() && family(word) == family(sent))
        .max()?;
    Some(request.clone().header(header, offered))
}
