//! Checks a connection's URLs and certificates. No message repeats a URL, which may hold a password.

use reqwest::{Certificate, ClientBuilder, Identity};
use secrecy::ExposeSecret;
use url::Url;

use super::logon::ServiceKey;
use super::proxy::Route;
use super::{Connection, Credentials};
use crate::model::text::shorten;
use crate::net;
use crate::sap::wire::ADT;

/// An HTTP URL with nothing but host, port and path. `what` names it in messages.
pub(super) fn parse_url(what: &str, text: &str, example: &str) -> Result<Url, String> {
    let url = Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or_else(|| format!("{what} is not an HTTP URL. Write it like {example}"))?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(format!(
            "{what} holds credentials. Remove everything up to the @, and give user and password apart"
        ));
    }
    if url.query().is_some() || url.fragment().is_some() {
        return Err(format!(
            "{what} has a query or fragment. Write it like {example}; the client is a setting of its own"
        ));
    }
    Ok(url)
}

/// Refuses a URL that would carry credentials over the network unencrypted.
pub(super) fn require_encryption(what: &str, url: &Url, connection: &Connection) -> Result<(), String> {
    let is_local = |text: &str| Url::parse(text.trim()).is_ok_and(|url| net::is_loopback(&url));
    let stays_here = net::is_loopback(url) && connection.proxy.as_ref().is_none_or(|proxy| is_local(&proxy.url));
    if url.scheme() == "https" || connection.insecure || stays_here {
        return Ok(());
    }
    Err(format!(
        "{what} is plain HTTP, which would send the password unencrypted. Use https, or allow it with the setting insecure, as the Connectivity Proxy needs"
    ))
}

pub(super) fn base_url(connection: &Connection, key: Option<&ServiceKey>) -> Result<Url, String> {
    const WHAT: &str = "the SAP URL";
    let from_key = key.and_then(|key| key.text("/url")).filter(|_| connection.url.trim().is_empty());
    let mut url = parse_url(WHAT, from_key.unwrap_or(&connection.url), "https://sap.example.com:44300")?;
    require_encryption(WHAT, &url, connection)?;
    if key.is_some() && url.host_str().is_some_and(|host| host.contains(".abap-web.")) {
        return Err(format!(
            "{WHAT} is the one for browsers. Use the service key's url, which has .abap. for .abap-web."
        ));
    }
    // People paste the URL that they tested ADT with.
    let prefix = url.path().trim_end_matches('/').trim_end_matches(ADT).to_owned();
    url.set_path(&prefix);
    Ok(url)
}

pub(super) fn check_client(client: Option<&str>) -> Result<(), String> {
    match client {
        Some(client) if client.len() != 3 || !client.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(format!("the client {:?} is not three digits. Write it like \"001\"", shorten(client, 20)))
        }
        _ => Ok(()),
    }
}

/// A client for `url` that trusts the system's roots and the connection's own.
pub(super) fn client(connection: &Connection, url: &Url, route: Option<&Route>) -> Result<ClientBuilder, String> {
    let roots = match present(connection.credentials.ca.as_deref()) {
        None => Vec::new(),
        Some(pem) => Certificate::from_pem_bundle(pem.as_bytes()).ok().filter(|roots| !roots.is_empty()).ok_or(
            "the CA (ca.crt) holds no PEM certificate. Export it as Base64, so that it starts with -----BEGIN CERTIFICATE-----",
        )?,
    };
    let client = net::client(url.scheme() == "https" || route.is_some_and(Route::is_encrypted), roots);
    Ok(match route {
        Some(route) => client.proxy(route.proxy()),
        None => client,
    })
}

pub(super) fn identity(credentials: &Credentials, url: &Url) -> Result<Option<Identity>, String> {
    let key = present(credentials.key.as_ref().map(ExposeSecret::expose_secret));
    match (present(credentials.certificate.as_deref()), key) {
        (None, None) => Ok(None),
        (Some(_), Some(_)) if url.scheme() != "https" => {
            Err("a client certificate needs an https URL, and cannot pass through the Connectivity Proxy".into())
        }
        (Some(chain), Some(key)) => Identity::from_pem(format!("{chain}\n{key}\n").as_bytes()).map(Some).map_err(|_| {
            "the client certificate cannot be read. It (tls.crt) and its key (tls.key) must be PEM, and the key unencrypted".into()
        }),
        _ => Err("a client certificate (tls.crt) and its key (tls.key) are needed together. Give both or neither".into()),
    }
}

fn present(pem: Option<&str>) -> Option<&str> {
    pem.map(|pem| pem.trim_start_matches('\u{feff}').trim()).filter(|pem| !pem.is_empty())
}

pub(super) fn build(client: ClientBuilder) -> Result<reqwest::Client, String> {
    client.build().map_err(|error| {
        format!(
            "cannot set up TLS: {}. Check the CA (ca.crt), and that the key (tls.key) belongs to the client certificate (tls.crt)",
            net::cause(&error)
        )
    })
}

/// The next step, if `cause` is a failed TLS handshake.
pub(super) fn tls_advice(cause: &str) -> Option<&'static str> {
    const ADVICE: &[(&[&str], &str)] = &[
        (&["UnknownIssuer", "BadSignature"], "Give the issuer of the server's certificate as the CA (ca.crt)"),
        (&["not valid for name"], "Use a host name that the server's certificate lists as a subject alternative name"),
        (
            &["invalid peer certificate"],
            "The server needs a current X.509 version 3 certificate that is not itself a CA (transaction STRUST)",
        ),
        (
            &["alert: Certificate", "alert: BadCertificate", "alert: UnknownCA", "alert: DecryptError"],
            "The server wants a client certificate (tls.crt) from an issuer that it trusts",
        ),
        (
            &["alert: HandshakeFailure", "alert: ProtocolVersion", "peer is incompatible"],
            "The server must offer TLS 1.2 or later with ECDHE (profile parameter ssl/ciphersuites), or wants a client certificate",
        ),
        (&["InvalidContentType"], "This port does not speak TLS. Use the system's HTTPS port"),
    ];
    ADVICE.iter().find(|(signs, _)| signs.iter().any(|sign| cause.contains(sign))).map(|(_, advice)| *advice)
}
