//! What every HTTP client here has in common.

use std::error::Error;
use std::time::Duration;

use reqwest::{Certificate, ClientBuilder, Response};
use url::{Host, Url};

use crate::model::text::shorten;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// A client that follows no redirect, repeats no request and takes no proxy from the environment.
/// The system's roots take long to load, so they are left out unless the client will speak `tls`.
pub(crate) fn client(tls: bool, private_roots: Vec<Certificate>) -> ClientBuilder {
    let builder = reqwest::Client::builder()
        .user_agent(concat!("abap-checkin/", env!("CARGO_PKG_VERSION")))
        .no_proxy()
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .connect_timeout(CONNECT_TIMEOUT);
    if tls { builder.tls_certs_merge(private_roots) } else { builder.tls_certs_only([]) }
}

/// An answer's body, or `None` as soon as it is known to be larger than `limit`.
pub(crate) async fn body(mut answer: Response, limit: usize) -> reqwest::Result<Option<Vec<u8>>> {
    if answer.content_length().is_some_and(|length| length > limit as u64) {
        return Ok(None);
    }
    let mut body = Vec::new();
    while let Some(chunk) = answer.chunk().await? {
        if body.len() + chunk.len() > limit {
            return Ok(None);
        }
        body.extend_from_slice(&chunk);
    }
    Ok(Some(body))
}

/// What really went wrong. The library's own text says only that a request failed, and repeats its URL.
pub(crate) fn cause(error: &reqwest::Error) -> String {
    if error.is_timeout() {
        return if error.is_connect() { "connecting timed out" } else { "the request timed out" }.to_owned();
    }
    let causes: Vec<_> =
        std::iter::successors(error.source(), |&cause| cause.source()).map(ToString::to_string).collect();
    let deepest = causes.last().map_or("the request failed", String::as_str);
    let step = if causes.iter().any(|cause| cause == "dns error") { "the DNS lookup failed: " } else { "" };
    format!("{step}{}", shorten(deepest, 400))
}

/// Host and port, which is all of a URL that messages show.
pub(crate) fn address(url: &Url) -> String {
    let host = url.host_str().unwrap_or_default();
    url.port_or_known_default().map_or_else(|| host.to_owned(), |port| format!("{host}:{port}"))
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use reqwest::dns::{Name, Resolve, Resolving};

    use super::*;

    struct NoDns;

    impl Resolve for NoDns {
        fn resolve(&self, _: Name) -> Resolving {
            Box::pin(async { Err("no such name".into()) })
        }
    }

    #[tokio::test]
    async fn a_failed_lookup_is_named_and_the_url_is_not() {
        let client = client(false, Vec::new()).dns_resolver(NoDns).build().unwrap();
        let error = client.get("http://localhost/?lockHandle=HANDLE").send().await.unwrap_err();
        assert_eq!(cause(&error), "the DNS lookup failed: no such name");
    }
}
