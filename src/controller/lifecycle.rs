//! The operator's process from start to end: checks, watches, leadership and shutdown.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use kube::Client;
use kube::api::ListParams;
use tokio_util::sync::CancellationToken;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::cluster::{Cluster, Kind, call};
use super::leader::Leadership;
use super::metrics::Metrics;
use super::settings::LogEncoding;
use super::sources::Sources;
use super::{Operator, Settings, serve, watch};
use crate::source::git::Git;

const LOG_OFF_TIMEOUT: Duration = Duration::from_secs(5);

/// Runs until `stop` resolves. False when it could not start or go on, in which case it has logged why.
pub(crate) async fn run(client: Client, settings: Settings, stop: impl Future<Output = ()>) -> bool {
    start_logging(&settings);
    operate(client, settings, stop).await.inspect_err(|message| tracing::error!("{message}")).is_ok()
}

async fn operate(client: Client, settings: Settings, stop: impl Future<Output = ()>) -> Result<(), String> {
    let git =
        Git::new(settings.cache_dir.as_deref(), u64::from(settings.cache_size) << 20).map_err(|error| error.message)?;
    let host = std::env::var("HOSTNAME").unwrap_or_else(|_| "operator".into());
    let identity = format!("{host}_{:08x}", RandomState::new().hash_one(()) as u32);
    let operator = Arc::new(Operator {
        leadership: Leadership::new(&client, &settings, &identity),
        cluster: Cluster { client },
        settings,
        identity,
        workers: Default::default(),
        links: Default::default(),
        owners: Default::default(),
        sources: Sources::new(git),
        metrics: Metrics::new(),
        listed: CancellationToken::new(),
        started: CancellationToken::new(),
        stopping: CancellationToken::new(),
        busy: Default::default(),
    });
    serve::start(&operator).await?;

    let mut leading = std::pin::pin!(lead(&operator));
    let result = tokio::select! {
        lost = &mut leading => lost,
        () = stop => {
            tracing::info!("stopping at the next safe point");
            // The Lease is renewed for as long as a run is still unlocking.
            tokio::select! {
                _ = leading => {}
                _ = drain(&operator) => {}
            }
            Ok(())
        }
    };
    drain(&operator).await;
    drop(tokio::time::timeout(LOG_OFF_TIMEOUT, operator.links.log_off()).await);
    operator.leadership.release().await;
    tracing::info!("stopped");
    result
}

/// Waits for every pass in progress. No other one starts.
async fn drain(operator: &Operator) {
    operator.stopping.cancel();
    drop(operator.busy.write().await);
}

/// Watches, stands by, and then lets the workers work. It returns only with a reason to stop.
async fn lead(operator: &Arc<Operator>) -> Result<(), String> {
    check_definitions(operator).await?;
    let [systems, checkins, secrets] = std::array::from_fn(|_| CancellationToken::new());
    let watching = futures::future::join3(
        watch::own(operator, Kind::System, &systems),
        watch::own(operator, Kind::Checkin, &checkins),
        watch::secrets(operator, &secrets),
    );
    let leading = async {
        tokio::join!(systems.cancelled(), checkins.cancelled(), secrets.cancelled());
        operator.listed.cancel();
        operator.leadership.acquire().await;
        tokio::spawn(begin(operator.clone()));
        operator.leadership.keep().await;
    };
    tokio::select! {
        _ = watching => Err("the watch of the Kubernetes API has ended".into()),
        () = leading => Err("the Lease was lost or could not be renewed in time, so another replica takes over".into()),
    }
}

async fn begin(operator: Arc<Operator>) {
    // Every latch is restored before any logon, because another system may share the credential.
    for system in operator.workers.find(|_, seen| seen.rejected) {
        if let Err(halt) = operator.system(&system.key, None).await {
            tracing::warn!("{}", halt.message);
        }
    }
    operator.started.cancel();
    tracing::info!(version = env!("CARGO_PKG_VERSION"), "started");
    if let Err(error) = operator.sweep().await {
        tracing::warn!("{error}");
    }
}

async fn check_definitions(operator: &Operator) -> Result<(), String> {
    let settings = &operator.settings;
    let params = ListParams { label_selector: settings.watch_label_selector.clone(), ..ListParams::default() }.limit(1);
    for kind in [Kind::System, Kind::Checkin] {
        let api = operator.cluster.within(settings.watch_namespace.as_deref(), &kind.resource());
        let Err(error) = call(format!("list {}s", kind.as_str()), api.list(&params)).await else { continue };
        return Err(match error.code {
            Some(404) => {
                format!("this cluster has no {} kind. Run: abap-checkin crds | kubectl apply -f -", kind.as_str())
            }
            Some(403) => format!("{error}. Grant that, or pass --watch-namespace"),
            _ => error.to_string(),
        });
    }
    Ok(())
}

fn start_logging(settings: &Settings) {
    // Libraries log whole requests and answers at the lower levels, and kube any answer that it cannot parse.
    let filter = Targets::new().with_target(env!("CARGO_CRATE_NAME"), settings.log_level);
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false).with_ansi(false);
    let registry = tracing_subscriber::registry().with(filter);
    match settings.log_encoding {
        LogEncoding::Json => registry.with(lines.json().flatten_event(true).with_span_list(false)).init(),
        LogEncoding::Console => registry.with(lines).init(),
    }
}
