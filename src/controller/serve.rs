//! The operator's HTTP endpoints: probes, metrics and the push webhook.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{Request, State};
use axum::routing::{get, post};
use http::{HeaderMap, StatusCode, header};
use serde_json::json;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::{Operator, locked, metrics};
use crate::api::PUSHED_AT;
use crate::source::webhook;

const MAX_PAYLOAD_BYTES: usize = 4 << 20;
const PAYLOAD_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_URLS: usize = 16;
/// Anybody can post, and each delivery costs memory and reads of Secrets.
static DELIVERIES: Semaphore = Semaphore::const_new(16);

/// Binds every address that is asked for. The error names the flag to change.
pub(super) async fn start(operator: &Arc<Operator>) -> Result<(), String> {
    let settings = &operator.settings;
    let probes = Router::new().route("/healthz", get(async || "ok\n")).route("/readyz", get(ready));
    for (name, address, router) in [
        ("health", settings.health_addr, probes),
        ("metrics", settings.metrics_addr, Router::new().route("/metrics", get(scrape))),
        ("webhook", settings.webhook_addr, Router::new().route("/hook", post(push))),
    ] {
        let Some(address) = address.0 else { continue };
        let failed =
            |error| format!("cannot listen on {address}: {error}. Choose another --{name}-addr, or 0 for none");
        let listener = bind(address).await.map_err(failed)?;
        tracing::info!(address = %listener.local_addr().map_err(failed)?, "serving {name}");
        tokio::spawn(axum::serve(listener, router.with_state(operator.clone())).into_future());
    }
    Ok(())
}

async fn bind(address: SocketAddr) -> std::io::Result<TcpListener> {
    match TcpListener::bind(address).await {
        // "Every interface" on a node without IPv6.
        Err(_) if address.ip().is_unspecified() => TcpListener::bind((Ipv4Addr::UNSPECIFIED, address.port())).await,
        result => result,
    }
}

async fn ready(State(operator): State<Arc<Operator>>) -> (StatusCode, &'static str) {
    match operator.listed.is_cancelled() {
        true => (StatusCode::OK, "ok\n"),
        false => (StatusCode::SERVICE_UNAVAILABLE, "the resources have not been listed yet\n"),
    }
}

async fn scrape(State(operator): State<Arc<Operator>>) -> ([(header::HeaderName, &'static str); 1], String) {
    let media_type = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, media_type)], metrics::render(&operator))
}

async fn push(State(operator): State<Arc<Operator>>, request: Request) -> (StatusCode, &'static str) {
    let (head, body) = request.into_parts();
    let Ok(_delivery) = tokio::time::timeout(PAYLOAD_TIMEOUT, DELIVERIES.acquire()).await else {
        return (StatusCode::SERVICE_UNAVAILABLE, "too many deliveries at once\n");
    };
    match tokio::time::timeout(PAYLOAD_TIMEOUT, axum::body::to_bytes(body, MAX_PAYLOAD_BYTES)).await {
        Ok(Ok(body)) => deliver(&operator, &head.headers, &body).await,
        Ok(Err(_)) => (StatusCode::PAYLOAD_TOO_LARGE, "the payload is incomplete or larger than 4 MiB\n"),
        Err(_) => (StatusCode::REQUEST_TIMEOUT, "the payload did not arrive in time\n"),
    }
}

async fn deliver(operator: &Operator, headers: &HeaderMap, body: &[u8]) -> (StatusCode, &'static str) {
    let mut urls = webhook::repository_urls(body);
    urls.truncate(MAX_URLS);
    // The same answer for an unknown repository and a wrong signature tells a stranger nothing.
    let mut answer = (StatusCode::UNAUTHORIZED, "no checkin of this repository has a token that verifies the push\n");
    let (mut matches, mut verdicts) = (HashMap::new(), HashMap::new());
    for worker in operator.workers.find(|_, seen| seen.webhook.is_some()) {
        let Some((url, secret)) = locked(&worker.seen).webhook.clone() else { continue };
        let is_named = |url: &String| urls.iter().any(|pushed| webhook::same_repository(pushed, url));
        if !*matches.entry(url).or_insert_with_key(is_named) {
            continue;
        }
        if !verdicts.contains_key(&secret) {
            let data = operator.cluster.secret(&secret).await.inspect_err(|halt| tracing::warn!("{}", halt.message));
            let token = data.ok().and_then(|mut data| data.values.remove("token"));
            verdicts.insert(secret.clone(), token.is_some_and(|token| webhook::verify(&token, headers, body)));
        }
        if verdicts.get(&secret) != Some(&true) {
            continue;
        }
        if operator.is_working() && !operator.stopping.is_cancelled() {
            worker.wake();
        } else {
            let change = json!({"annotations": {PUSHED_AT: jiff::Timestamp::now().to_string()}});
            if let Err(error) = operator.cluster.patch_metadata(&worker.key, change).await {
                tracing::warn!("{error}");
                return (StatusCode::SERVICE_UNAVAILABLE, "the push could not be passed on to the leader\n");
            }
        }
        answer = (StatusCode::ACCEPTED, "accepted\n");
    }
    answer
}
