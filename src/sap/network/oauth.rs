//! OAuth tokens, fetched when needed and by one request at a time.

use std::time::Duration;

use http::HeaderValue;
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use tokio::sync::Mutex;
use tokio::time::Instant;
use url::{Url, form_urlencoded};

use super::logon::{Password, secret_header};
use super::proxy::Route;
use super::{Connection, settings};
use crate::net;

const DEADLINE: Duration = Duration::from_secs(30);
const MAX_ANSWER_BYTES: usize = 1 << 20;
/// A token is renewed this long before its end, or halfway through a shorter life.
const MARGIN: Duration = Duration::from_secs(60);
const LONGEST_LIFE: Duration = Duration::from_secs(24 * 3600);

pub(super) enum Grant {
    Password(Password),
    ClientCredentials,
}

pub(super) enum Failure {
    Rejected,
    /// The server and what is wrong with it.
    Unavailable(String),
}

pub(super) struct Tokens {
    http: reqwest::Client,
    endpoint: Url,
    client: Password,
    grant: Grant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    access: Option<(HeaderValue, Instant)>,
    refresh: Option<SecretString>,
    /// Requests that waited behind a rejected password must not each try it again.
    password_rejected: bool,
}

#[derive(Deserialize)]
struct Answer {
    access_token: String,
    expires_in: Option<u64>,
    refresh_token: Option<String>,
}

impl Tokens {
    pub fn new(
        server: &str,
        client: Password,
        grant: Grant,
        connection: &Connection,
        route: Option<&Route>,
    ) -> Result<Self, String> {
        const WHAT: &str = "the service key's token URL";
        let mut endpoint = settings::parse_url(WHAT, server, "https://tenant.authentication.example.com")?;
        settings::require_encryption(WHAT, &endpoint, connection)?;
        let path = format!("{}/oauth/token", endpoint.path().trim_end_matches('/').trim_end_matches("/oauth/token"));
        endpoint.set_path(&path);
        let http = settings::build(settings::client(connection, &endpoint, route)?)?;
        Ok(Self { http, endpoint, client, grant, state: Mutex::default() })
    }

    /// `Bearer` and a token that has not run out and is not the `refused` one.
    pub async fn header(&self, refused: Option<&HeaderValue>) -> Result<HeaderValue, Failure> {
        let mut state = self.state.lock().await;
        match &state.access {
            _ if state.password_rejected => return Err(Failure::Rejected),
            Some((header, renew_at)) if Some(header) != refused && Instant::now() < *renew_at => {
                return Ok(header.clone());
            }
            _ => state.access = None,
        }
        let asked = Instant::now();
        let answer = self.renew(&mut state).await?;
        let header = secret_header(&format!("Bearer {}", answer.access_token))
            .ok_or_else(|| self.unavailable("its token is no valid header"))?;
        let life = answer.expires_in.map_or(LONGEST_LIFE, Duration::from_secs).min(LONGEST_LIFE);
        state.access = Some((header.clone(), asked + life - MARGIN.min(life / 2)));
        if let Some(refresh) = answer.refresh_token {
            state.refresh = Some(refresh.into());
        }
        Ok(header)
    }

    async fn renew(&self, state: &mut State) -> Result<Answer, Failure> {
        if let Some(refresh) = &state.refresh {
            match self.ask(&[("grant_type", "refresh_token"), ("refresh_token", refresh.expose_secret())]).await {
                // Refresh tokens run out too.
                Err(Failure::Rejected) => state.refresh = None,
                result => return result,
            }
        }
        let Grant::Password(Password { user, password }) = &self.grant else {
            return self.ask(&[("grant_type", "client_credentials")]).await;
        };
        let result =
            self.ask(&[("grant_type", "password"), ("username", user), ("password", password.expose_secret())]).await;
        state.password_rejected = matches!(result, Err(Failure::Rejected));
        result
    }

    async fn ask(&self, form: &[(&str, &str)]) -> Result<Answer, Failure> {
        let failed = |error| self.unavailable(&net::cause(&error));
        let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(form).finish();
        let request = self
            .http
            .post(self.endpoint.clone())
            .basic_auth(&self.client.user, Some(self.client.password.expose_secret()))
            .header("accept", "application/json")
            .header("content-type", "application/x-www-form-urlencoded");
        let answer = request.body(form).timeout(DEADLINE).send().await.map_err(failed)?;
        match answer.status().as_u16() {
            200 => {
                let body = net::body(answer, MAX_ANSWER_BYTES).await.map_err(failed)?.unwrap_or_default();
                serde_json::from_slice(&body).map_err(|_| self.unavailable("its answer holds no token"))
            }
            400 | 401 | 403 => Err(Failure::Rejected),
            status => Err(self.unavailable(&format!("it answered HTTP {status}"))),
        }
    }

    fn unavailable(&self, cause: &str) -> Failure {
        Failure::Unavailable(format!(
            "{}: {cause}. Check the service key and the network",
            net::address(&self.endpoint)
        ))
    }
}
