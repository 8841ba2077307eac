//! Finds the cluster as kubectl does, and one checkin in it.

use std::path::PathBuf;

use futures::StreamExt;
use futures::stream::BoxStream;
use kube::api::DynamicObject;
use kube::config::KubeConfigOptions;
use kube::runtime::WatchStreamExt;
use kube::runtime::watcher::{self, watch_object};
use kube::{Client, Config, ResourceExt};

use super::Failure;
use crate::api::CheckinStatus;
use crate::cli::terminal;
use crate::controller::{Archive, Cluster, Key, Kind, Records, status_of};

#[derive(Debug, clap::Args)]
pub(crate) struct Kubeconfig {
    /// The kubeconfig file [default: KUBECONFIG, ~/.kube/config, or the pod's service account]
    #[arg(long, value_name = "FILE")]
    kubeconfig: Option<PathBuf>,
    /// The kubeconfig context, in place of the current one
    #[arg(long, value_name = "NAME")]
    context: Option<String>,
}

impl Kubeconfig {
    pub(super) async fn connect(&self) -> Result<Client, Failure> {
        let options = KubeConfigOptions { context: self.context.clone(), ..KubeConfigOptions::default() };
        let config = match &self.kubeconfig {
            Some(file) => match kube::config::Kubeconfig::read_from(file) {
                Ok(read) => Config::from_custom_kubeconfig(read, &options).await,
                Err(error) => Err(error),
            },
            // A kubeconfig that was named and is broken must not lead to another cluster.
            None if self.context.is_some() || std::env::var_os("KUBECONFIG").is_some_and(|it| !it.is_empty()) => {
                Config::from_kubeconfig(&options).await
            }
            None => Config::from_kubeconfig(&options).await.or_else(|error| Config::incluster().map_err(|_| error)),
        };
        let unusable = |error: String| {
            Failure::usage(format!("cannot find the cluster: {error}. Set KUBECONFIG, or pass --kubeconfig"))
        };
        Client::try_from(config.map_err(|error| unusable(error.to_string()))?)
            .map_err(|error| unusable(error.to_string()))
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct Target {
    /// The AbapCheckin
    #[arg(value_parser = resource_name)]
    name: String,
    /// Its namespace [default: the context's]
    #[arg(short, long, value_parser = resource_name)]
    namespace: Option<String>,
    #[command(flatten)]
    kubeconfig: Kubeconfig,
}

/// Also as `kubectl get -o name` prints it.
fn resource_name(typed: &str) -> Result<String, String> {
    let name = match typed.split_once('/') {
        Some((kind, name)) if kind.to_ascii_lowercase().trim_start_matches("abap").starts_with("checkin") => name,
        _ => typed,
    };
    let is_inner = |c: char| matches!(c, '-' | '.');
    let is_valid = name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || is_inner(c));
    match is_valid && !name.is_empty() && !name.starts_with(is_inner) {
        true => Ok(name.to_owned()),
        false => Err("a Kubernetes name has lower-case letters, digits, - and . only".into()),
    }
}

impl Target {
    pub(super) async fn open(&self) -> Result<Checkin, Failure> {
        let client = self.kubeconfig.connect().await?;
        let namespace = self.namespace.clone().unwrap_or_else(|| client.default_namespace().to_owned());
        let (cluster, key) = (Cluster { client }, Key { kind: Kind::Checkin, namespace, name: self.name.clone() });
        let missing = || Failure::usage(format!("{key} does not exist. `kubectl get abapcheckins -A` lists them all"));
        let object = cluster.get(&key).await.map_err(Failure::stopped)?.ok_or_else(missing)?;
        Ok(Checkin { status: status_of(&object), cluster, key, object })
    }
}

/// A checkin as it was last read.
pub(super) struct Checkin {
    pub cluster: Cluster,
    pub key: Key,
    pub object: DynamicObject,
    pub status: CheckinStatus,
}

pub(super) type Changes = BoxStream<'static, Result<Option<DynamicObject>, watcher::Error>>;

impl Checkin {
    pub fn is_suspended(&self) -> bool {
        self.object.data["spec"]["suspend"] == true
    }

    pub fn is_being_deleted(&self) -> bool {
        self.object.metadata.deletion_timestamp.is_some()
    }

    /// The whole report behind the status, if it is still stored.
    pub async fn archive(&self) -> Result<Option<Archive>, Failure> {
        let uid = self.object.uid().unwrap_or_default();
        let records = Records { cluster: self.cluster.clone(), checkin: self.key.clone(), uid };
        Archive::load(&records, &self.status.outcomes).await.map_err(Failure::stopped)
    }

    /// Begins with the checkin as it is now.
    pub fn changes(&self) -> Changes {
        watch_object(self.cluster.api(&self.key), &self.key.name).default_backoff().boxed()
    }

    /// Takes in the next change. False when the checkin has gone.
    pub async fn follow(&mut self, changes: &mut Changes) -> Result<bool, Failure> {
        loop {
            match changes.next().await {
                Some(Ok(Some(object))) if object.uid() == self.object.uid() => {
                    (self.status, self.object) = (status_of(&object), object);
                    return Ok(true);
                }
                Some(Ok(_)) | None => return Ok(false),
                Some(Err(watcher::Error::WatchError(status))) if status.code == 410 => {}
                Some(Err(
                    watcher::Error::InitialListFailed(kube::Error::Api(status))
                    | watcher::Error::WatchStartFailed(kube::Error::Api(status))
                    | watcher::Error::WatchFailed(kube::Error::Api(status))
                    | watcher::Error::WatchError(status),
                )) if matches!(status.code, 401 | 403) => {
                    return Err(Failure::stopped(format!("cannot watch {}: {}", self.key, status.message)));
                }
                Some(Err(error)) => terminal::note(format_args!("Reconnecting: {error}")),
            }
        }
    }
}
