//! Gets one request to SAP and back: URL, TLS, proxy and credentials. It knows nothing of sessions.

mod logon;
mod oauth;
mod proxy;
mod settings;

use std::time::Duration;

use http::header::{AUTHORIZATION, HeaderValue, PROXY_AUTHORIZATION};
use secrecy::SecretString;
use url::Url;

use self::logon::{Logon, ServiceKey};
use self::proxy::Route;
use super::{Error, Request, Response, Result};
use crate::net;

const MAX_ANSWER_BYTES: usize = 128 << 20;
/// SAP closes an idle connection after a minute. A write that raced with that would have no answer.
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);

/// Where a system is and how to be let in.
#[derive(Clone, Debug)]
pub(crate) struct Connection {
    /// The base URL. A path is the prefix of a reverse proxy. When empty, the service key's.
    pub url: String,
    /// Three digits. The system's default client when absent.
    pub client: Option<String>,
    /// Allows plain HTTP to a host that is not loopback.
    pub insecure: bool,
    /// The most requests in flight.
    pub max_sessions: usize,
    pub credentials: Credentials,
    pub proxy: Option<Proxy>,
}

/// The keys of a system's Secret.
#[derive(Clone, Debug, Default)]
pub(crate) struct Credentials {
    pub username: Option<String>,
    pub password: Option<SecretString>,
    /// PEM certificates to trust.
    pub ca: Option<String>,
    /// A PEM client certificate chain, and its key.
    pub certificate: Option<String>,
    pub key: Option<SecretString>,
    /// The JSON service key of a BTP ABAP environment.
    pub service_key: Option<SecretString>,
}

/// A forward proxy, or the Connectivity Proxy in front of a Cloud Connector.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proxy {
    pub url: String,
    pub username: Option<String>,
    pub password: Option<SecretString>,
    /// The Cloud Connector's location id.
    pub location_id: Option<String>,
    /// The JSON binding of the Connectivity service, for a proxy that wants a token.
    pub service_key: Option<SecretString>,
}

/// Whether the server was reached and the TLS handshake with it failed.
pub(crate) fn is_tls_failure(error: &Error) -> bool {
    matches!(error, Error::Unreachable(cause) if settings::tls_advice(cause).is_some())
}

pub(super) struct Network {
    http: reqwest::Client,
    url: Url,
    logon: Logon,
    route: Option<Route>,
}

impl Network {
    /// The error says what is wrong with the connection's settings.
    pub fn new(connection: &Connection) -> Result<Self, String> {
        let key = connection.credentials.service_key.as_ref().map(ServiceKey::parse).transpose()?;
        let url = settings::base_url(connection, key.as_ref())?;
        settings::check_client(connection.client.as_deref())?;
        let route = connection.proxy.as_ref().map(|proxy| Route::new(proxy, &url, connection)).transpose()?;
        let logon = Logon::new(connection, key, route.as_ref())?;
        let mut client = settings::client(connection, &url, route.as_ref())?.pool_idle_timeout(IDLE_TIMEOUT);
        if let Some(identity) = settings::identity(&connection.credentials, &url)? {
            client = client.identity(identity);
        }
        Ok(Self { http: settings::build(client)?, url, logon, route })
    }

    /// The base URL in one spelling.
    pub fn base(&self) -> &str {
        self.url.as_str().trim_end_matches('/')
    }

    /// Sends a request so that SAP runs it at most once: it goes out again only after its token was refused.
    /// Without `authorise` only its cookies identify us.
    /// Any status from SAP is an answer; the error is `Unreachable`, `NoAnswer` or a token endpoint's `LogonRejected`.
    pub async fn send(&self, request: &Request, authorise: bool) -> Result<Response> {
        let (mut refused_by_sap, mut refused_by_proxy) = (None, None);
        loop {
            let for_sap = if authorise { self.logon.header(refused_by_sap.as_ref()).await? } else { None };
            let for_proxy = match &self.route {
                Some(route) => route.token(refused_by_proxy.as_ref()).await?,
                None => None,
            };
            let response = self.exchange(request, for_sap.as_ref(), for_proxy.as_ref()).await?;
            match response.status {
                401 if authorise && self.logon.can_renew() && refused_by_sap.is_none() => refused_by_sap = for_sap,
                407 if for_proxy.is_some() && refused_by_proxy.is_none() => refused_by_proxy = for_proxy,
                _ => return self.route.as_ref().and_then(|route| route.fault(&response)).map_or(Ok(response), Err),
            }
        }
    }

    async fn exchange(
        &self,
        request: &Request,
        for_sap: Option<&HeaderValue>,
        for_proxy: Option<&HeaderValue>,
    ) -> Result<Response> {
        let mut call = self.http.request(request.method.clone(), format!("{}{}", self.base(), request.target));
        for (name, value) in &request.headers {
            call = call.header(*name, value);
        }
        let location = self.route.as_ref().and_then(Route::location);
        for (name, value) in [(AUTHORIZATION, for_sap), (PROXY_AUTHORIZATION, for_proxy), (proxy::LOCATION, location)] {
            if let Some(value) = value {
                call = call.header(name, value);
            }
        }
        if request.body.is_empty() && !request.method.is_safe() {
            // The library would leave the length out, and proxies answer 411 to that.
            call = call.header("content-length", "0");
        }
        let failed = |error| self.explain(&error);
        let answer = call.body(request.body.clone()).timeout(request.deadline).send().await.map_err(failed)?;
        let (status, headers) = (answer.status().as_u16(), answer.headers().clone());
        let body = net::body(answer, MAX_ANSWER_BYTES).await.map_err(failed)?.ok_or_else(|| {
            Error::NoAnswer(format!("the answer is larger than the limit of {} MiB", MAX_ANSWER_BYTES >> 20))
        })?;
        Ok(Response { status, headers, body: body.into() })
    }

    fn explain(&self, error: &reqwest::Error) -> Error {
        let (address, cause) = (net::address(&self.url), net::cause(error));
        // In TLS 1.3 the server's verdict on a client certificate comes after the connection counts as made.
        let in_handshake = error.is_connect() || cause.starts_with("received fatal alert");
        if let Some(advice) = settings::tls_advice(&cause).filter(|_| in_handshake) {
            return Error::Unreachable(format!("{address}: {cause}. {advice}"));
        }
        match &self.route {
            _ if error.is_builder() => Error::Unreachable(format!("the request cannot be sent: {cause}")),
            _ if !error.is_connect() => Error::NoAnswer(format!("{address}: {cause}")),
            Some(route) => route.unreachable(&cause),
            None => {
                Error::Unreachable(format!("{address}: {cause}. Check the URL, and whether a proxy or VPN is needed"))
            }
        }
    }
}

#[cfg(test)]
mod tests;
