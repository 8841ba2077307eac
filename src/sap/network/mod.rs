//! Gets one request to SAP and back: URL, TLS, proxy and credentials. It knows nothing of sessions.

use secrecy::{ExposeSecret, SecretString};

use super::{Error, Request, Response, Result};

/// Where a system is and how to be let in.
#[derive(Clone, Debug)]
pub(crate) struct Connection {
    /// The base URL. A path is the prefix of a reverse proxy.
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

pub(super) struct Network {
    http: reqwest::Client,
    base: String,
    credentials: Credentials,
}

impl Network {
    /// The error says what is wrong with the connection's settings.
    pub fn new(connection: &Connection) -> Result<Self, String> {
        let http = reqwest::Client::builder()
            .tls_certs_only([])
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .build();
        let base = connection.url.trim().trim_end_matches('/').to_owned();
        Ok(Self { http: http.map_err(|error| error.to_string())?, base, credentials: connection.credentials.clone() })
    }

    /// The base URL in one spelling.
    pub fn base(&self) -> &str {
        &self.base
    }

    /// Sends a request exactly once. Without `authorise` only its cookies identify us.
    /// Any status from SAP is an answer; the error is `Unreachable`, `NoAnswer` or a token endpoint's `LogonRejected`.
    pub async fn send(&self, request: &Request, authorise: bool) -> Result<Response> {
        let mut call = self.http.request(request.method.clone(), format!("{}{}", self.base, request.target));
        for (name, value) in &request.headers {
            call = call.header(*name, value);
        }
        if let Some(user) = self.credentials.username.as_ref().filter(|_| authorise) {
            call = call.basic_auth(user, self.credentials.password.as_ref().map(ExposeSecret::expose_secret));
        }
        let failed = |error: reqwest::Error| match error.is_connect() {
            true => Error::Unreachable(error.without_url().to_string()),
            false => Error::NoAnswer(error.without_url().to_string()),
        };
        let answer = call.body(request.body.clone()).timeout(request.deadline).send().await.map_err(failed)?;
        Ok(Response {
            status: answer.status().as_u16(),
            headers: answer.headers().clone(),
            body: answer.bytes().await.map_err(failed)?,
        })
    }
}
