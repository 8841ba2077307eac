//! The way through a forward proxy or the Connectivity Proxy, and telling its faults from SAP's.

use http::{HeaderName, HeaderValue};
use secrecy::ExposeSecret;
use url::Url;

use super::logon::{Password, ServiceKey};
use super::oauth::{Failure, Grant, Tokens};
use super::{Connection, Proxy, settings};
use crate::net;
use crate::sap::{Error, Response, Result};

pub(super) const LOCATION: HeaderName = HeaderName::from_static("sap-connectivity-scc-location_id");

const CHECK_CREDENTIALS: &str = "Check the proxy's user and password, or the Connectivity service key";

pub(super) struct Route {
    url: Url,
    proxy: reqwest::Proxy,
    /// With TLS to SAP the proxy only passes bytes on, and every answer is SAP's.
    tunnels: bool,
    location: Option<HeaderValue>,
    tokens: Option<Tokens>,
}

impl Route {
    pub fn new(settings: &Proxy, target: &Url, connection: &Connection) -> Result<Self, String> {
        let url = settings::parse_url("the proxy's URL", &settings.url, "http://proxy.example.com:3128")?;
        let mut proxy = reqwest::Proxy::all(url.clone()).map_err(|error| net::cause(&error))?;
        let password = settings.password.as_ref().map(ExposeSecret::expose_secret);
        if let Some(Password { user, password }) = Password::new("the proxy's", settings.username.as_deref(), password)?
        {
            proxy = proxy.basic_auth(&user, password.expose_secret());
        }
        let location = settings.location_id.as_deref().map(str::trim).filter(|id| !id.is_empty());
        let location = location.map(HeaderValue::from_str).transpose();
        let location =
            location.map_err(|_| "the location id holds a control character. Copy it from the Cloud Connector")?;
        let tokens =
            settings.service_key.as_ref().map(|key| tokens(&ServiceKey::parse(key)?, connection)).transpose()?;
        let route = Self { url, proxy, tunnels: target.scheme() == "https", location, tokens };
        if route.tunnels && !route.reaches_the_internet() {
            return Err("the Connectivity Proxy takes only http URLs, and encrypts the way itself. Write the SAP URL as http://VIRTUAL-HOST:PORT, with the setting insecure".into());
        }
        Ok(route)
    }

    pub fn proxy(&self) -> reqwest::Proxy {
        self.proxy.clone()
    }

    pub fn is_encrypted(&self) -> bool {
        self.url.scheme() == "https"
    }

    /// The Connectivity Proxy leads to Cloud Connectors and nowhere else.
    pub fn reaches_the_internet(&self) -> bool {
        self.location.is_none() && self.tokens.is_none()
    }

    pub fn location(&self) -> Option<&HeaderValue> {
        self.location.as_ref()
    }

    /// The Connectivity Proxy's token, renewed if it is the one that was `refused`.
    pub async fn token(&self, refused: Option<&HeaderValue>) -> Result<Option<HeaderValue>> {
        let Some(tokens) = &self.tokens else { return Ok(None) };
        tokens.header(refused).await.map(Some).map_err(|failure| {
            Error::Unreachable(self.says(&match failure {
                Failure::Rejected => "needs a token, and its service key was rejected. Create a new binding".into(),
                Failure::Unavailable(cause) => format!("needs a token, and none came from {cause}"),
            }))
        })
    }

    /// The error for an answer that came from the proxy and not from SAP.
    pub fn fault(&self, response: &Response) -> Option<Error> {
        let status = response.status;
        let denies = || {
            response.header("x-squid-error").is_some()
                || (!response.body.starts_with(b"<?xml")
                    && response.text().is_ok_and(|text| text.contains("Access denied to ")))
        };
        Some(match status {
            _ if self.tunnels => return None,
            407 => Error::Unreachable(self.says(&format!("refused the credentials (HTTP 407). {CHECK_CREDENTIALS}"))),
            403 if denies() => Error::Unreachable(self.says(
                "denies access to the system (HTTP 403). Allow the host there; a Cloud Connector must expose /sap/bc/adt with its sub-paths",
            )),
            // These may be passed on from further along, after SAP has acted.
            502..=504 => Error::NoAnswer(self.says(&format!(
                "answered HTTP {status}. Check that it reaches the system, and that a Cloud Connector is connected with this location id"
            ))),
            _ => return None,
        })
    }

    /// The error for a connection that was never made.
    pub fn unreachable(&self, cause: &str) -> Error {
        Error::Unreachable(self.says(&match cause.strip_prefix("tunnel error: ") {
            Some("proxy authorization required") => format!("refused the credentials (HTTP 407). {CHECK_CREDENTIALS}"),
            Some(_) => "opened no tunnel to the system. Check that it allows this host and port; the Connectivity Proxy takes only http URLs".into(),
            None => format!("failed: {cause}. Check the proxy's URL"),
        }))
    }

    fn says(&self, what: &str) -> String {
        format!("the proxy {} {what}", net::address(&self.url))
    }
}

fn tokens(key: &ServiceKey, connection: &Connection) -> Result<Tokens, String> {
    let client = Password::new("", key.text("/clientid"), key.text("/clientsecret")).ok().flatten();
    let (server, client) = key.text("/token_service_url").zip(client).ok_or(
        "the proxy's service key needs token_service_url, clientid and clientsecret. Use a binding of the Connectivity service",
    )?;
    Tokens::new(server, client, Grant::ClientCredentials, connection, None)
}
