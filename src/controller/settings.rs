//! The operator's flags.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, ValueEnum};

use crate::api::GoDuration;

#[derive(Clone, Debug, Args)]
pub(crate) struct Settings {
    /// Watch this namespace only
    #[arg(long, value_name = "NAMESPACE")]
    pub watch_namespace: Option<String>,
    /// Handle only the AbapSystems and AbapCheckins with these labels, as one shard
    #[arg(long, value_name = "SELECTOR")]
    pub watch_label_selector: Option<String>,
    /// Let systemRef, sourceRef and dependsOn name other namespaces
    #[arg(long)]
    pub allow_cross_namespace_refs: bool,
    /// The most checkins that run at once for each AbapSystem
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u16).range(1..))]
    pub concurrent: u16,
    /// Where /metrics is served, or 0 for nowhere
    #[arg(long, value_name = "ADDRESS", default_value = ":8080")]
    pub metrics_addr: Address,
    /// Where /healthz and /readyz are served, or 0 for nowhere
    #[arg(long, value_name = "ADDRESS", default_value = ":9440")]
    pub health_addr: Address,
    /// Where the push webhook /hook is served, or 0 for nowhere
    #[arg(long, value_name = "ADDRESS", default_value = "0")]
    pub webhook_addr: Address,
    /// Work only while holding a Lease, so that several replicas can run
    #[arg(long)]
    pub enable_leader_election: bool,
    /// The namespace of the Lease [default: the pod's, or the kubeconfig context's]
    #[arg(long, value_name = "NAMESPACE")]
    pub leader_election_namespace: Option<String>,
    /// How long a standby waits for a silent leader
    #[arg(long, value_name = "DURATION", default_value = "35s")]
    pub leader_election_lease_duration: GoDuration,
    /// How long the leader goes on writing without having renewed the Lease
    #[arg(long, value_name = "DURATION", default_value = "30s")]
    pub leader_election_renew_deadline: GoDuration,
    /// How often the Lease is renewed or tried
    #[arg(long, value_name = "DURATION", default_value = "5s")]
    pub leader_election_retry_period: GoDuration,
    /// Where fetched commits are kept [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    pub cache_dir: Option<PathBuf>,
    /// The most MiB of fetched commits to keep
    #[arg(long, value_name = "MIB", default_value_t = 1024)]
    pub cache_size: u32,
    /// The least important messages to log: error, warn, info or debug
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    pub log_level: tracing::Level,
    /// The form of log lines
    #[arg(long, value_enum, default_value = "json")]
    pub log_encoding: LogEncoding,
}

impl Settings {
    /// What is wrong with the flags taken together.
    pub fn check(&self) -> Result<(), String> {
        let (retry, renew) = (self.leader_election_retry_period.0, self.leader_election_renew_deadline.0);
        if retry.is_zero() || retry >= renew || renew >= self.leader_election_lease_duration.0 {
            return Err("leader election needs 0 < retry period < renew deadline < lease duration".into());
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum LogEncoding {
    Json,
    Console,
}

/// An address to listen on, in Go's notation: `:8080` means every interface, and `0` means none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Address(pub Option<SocketAddr>);

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let complete = match text.rsplit_once(':') {
            None if text == "0" => return Ok(Self(None)),
            Some(("", port)) => format!("[::]:{port}"),
            Some(("localhost", port)) => format!("127.0.0.1:{port}"),
            _ => text.to_owned(),
        };
        let address = complete.parse().map_err(|_| "write it as :8080 or 127.0.0.1:8080, or 0 to serve nothing")?;
        Ok(Self(Some(address)))
    }
}
