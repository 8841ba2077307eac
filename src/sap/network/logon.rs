//! The `Authorization` header: a password, or a token from the BTP ABAP environment's OAuth server.

use base64::Engine;
use http::HeaderValue;
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;

use super::Connection;
use super::oauth::{Failure, Grant, Tokens};
use super::proxy::Route;
use crate::sap::{Error, Result};

/// A service key or binding, as the BTP cockpit and `cf service-key` give it.
pub(super) struct ServiceKey(Value);

impl ServiceKey {
    pub fn parse(text: &SecretString) -> Result<Self, String> {
        // `cf service-key` prints a line of prose first.
        let text = text.expose_secret();
        let mut key: Value = serde_json::from_str(&text[text.find('{').unwrap_or(0)..]).map_err(|error| {
            format!("the service key is not JSON (line {}). Save the whole key as BTP shows it", error.line())
        })?;
        Ok(Self(key.get_mut("credentials").map(Value::take).unwrap_or(key)))
    }

    pub fn text(&self, pointer: &str) -> Option<&str> {
        self.0.pointer(pointer)?.as_str().filter(|text| !text.is_empty())
    }
}

/// A user and password without the line break that files and `echo` leave, which would count as a failed logon.
#[derive(Clone)]
pub(super) struct Password {
    pub user: String,
    pub password: SecretString,
}

impl Password {
    /// `whose` starts the message about half a pair.
    pub fn new(whose: &str, user: Option<&str>, password: Option<&str>) -> Result<Option<Self>, String> {
        let user = user.map(|user| user.trim_start_matches('\u{feff}').trim());
        let password = password.map(|password| password.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']));
        match (user.unwrap_or_default(), password.unwrap_or_default()) {
            ("", "") => Ok(None),
            ("", _) => Err(format!("{whose} password comes without a user. Give both")),
            (_, "") => Err(format!("{whose} user comes without a password. Give both")),
            (user, _) if user.contains(':') => Err(format!("{whose} user holds a colon. Give user and password apart")),
            (user, password) => Ok(Some(Self { user: user.to_owned(), password: password.into() })),
        }
    }

    fn basic(&self) -> Option<HeaderValue> {
        let pair = format!("{}:{}", self.user, self.password.expose_secret());
        secret_header(&format!("Basic {}", base64::engine::general_purpose::STANDARD.encode(pair)))
    }
}

pub(super) fn secret_header(text: &str) -> Option<HeaderValue> {
    let mut header = HeaderValue::from_str(text).ok()?;
    header.set_sensitive(true);
    Some(header)
}

pub(super) enum Logon {
    /// With no header, a client certificate or a proxy in front of SAP says who we are.
    Fixed(Option<HeaderValue>),
    OAuth(Box<Tokens>),
}

impl Logon {
    pub fn new(connection: &Connection, key: Option<ServiceKey>, route: Option<&Route>) -> Result<Self, String> {
        let credentials = &connection.credentials;
        let password = credentials.password.as_ref().map(ExposeSecret::expose_secret);
        let user = Password::new("the SAP", credentials.username.as_deref(), password)?;
        let Some(key) = key else { return Ok(Self::Fixed(user.and_then(|user| user.basic()))) };

        if let Some(server) = key.text("/uaa/url") {
            let client = Password::new("the service key's", key.text("/uaa/clientid"), key.text("/uaa/clientsecret"));
            let client = client.ok().flatten().ok_or(
                "the service key has no uaa.clientid and uaa.clientsecret. Create a key with a secret; keys of certificate type are not supported",
            )?;
            let user = user.ok_or(
                "an OAuth service key names no user, and ADT needs one. Add the user and password of a business user with the role SAP_BR_DEVELOPER",
            )?;
            let route = route.filter(|route| route.reaches_the_internet());
            return Ok(Self::OAuth(Box::new(Tokens::new(server, client, Grant::Password(user), connection, route)?)));
        }
        let own = Password::new("the service key's", key.text("/abap/username"), key.text("/abap/password"))?;
        let own = own.ok_or(
            "the service key has neither uaa nor abap credentials. Use a key of the ABAP environment's instance",
        )?;
        Ok(Self::Fixed(user.unwrap_or(own).basic()))
    }

    pub fn can_renew(&self) -> bool {
        matches!(self, Self::OAuth(_))
    }

    /// The header to send. A token is renewed if it is the one that SAP `refused`.
    pub async fn header(&self, refused: Option<&HeaderValue>) -> Result<Option<HeaderValue>> {
        match self {
            Self::Fixed(header) => Ok(header.clone()),
            Self::OAuth(tokens) => tokens.header(refused).await.map(Some).map_err(|failure| match failure {
                Failure::Rejected => Error::LogonRejected,
                Failure::Unavailable(cause) => Error::Unreachable(format!("no token from {cause}")),
            }),
        }
    }
}
