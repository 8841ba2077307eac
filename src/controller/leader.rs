//! Leadership through a Lease.
//!
//! A Lease does not stop a process that was paused, so the leader trusts it only until a deadline on its own clock,
//! and a standby waits longer than that on its own. Neither compares its clock with the other's.

use std::sync::Mutex;
use std::time::Duration;

use k8s_openapi::api::coordination::v1::{Lease, LeaseSpec};
use k8s_openapi::apimachinery::pkg::apis::meta::v1::MicroTime;
use kube::api::{ObjectMeta, PostParams};
use kube::{Api, Client};
use tokio::time::{Instant, sleep, timeout_at};

use super::cluster::{Error, MANAGER, call_at_once};
use super::records::digest;
use super::{Settings, locked};

pub(super) enum Leadership {
    /// Election is off.
    Sole,
    Elected(Box<Election>),
}

pub(super) struct Election {
    leases: Api<Lease>,
    name: String,
    identity: String,
    lease_duration: Duration,
    renew_deadline: Duration,
    retry_period: Duration,
    /// Once this has passed it is never moved again.
    held_until: Mutex<Option<Instant>>,
}

impl Leadership {
    pub fn new(client: &Client, settings: &Settings, identity: &str) -> Self {
        if !settings.enable_leader_election {
            return Self::Sole;
        }
        let name = match (&settings.watch_namespace, &settings.watch_label_selector) {
            (None, None) => MANAGER.to_owned(),
            (namespace, selector) => {
                let shard = [namespace, selector].map(|part| part.as_deref().unwrap_or_default()).join("\n");
                format!("{MANAGER}-{}", &digest(shard.as_bytes())[..8])
            }
        };
        let namespace = settings.leader_election_namespace.as_deref().unwrap_or(client.default_namespace());
        Self::Elected(Box::new(Election {
            leases: Api::namespaced(client.clone(), namespace),
            name,
            identity: identity.to_owned(),
            lease_duration: settings.leader_election_lease_duration.0,
            renew_deadline: settings.leader_election_renew_deadline.0,
            retry_period: settings.leader_election_retry_period.0,
            held_until: Mutex::default(),
        }))
    }

    pub fn is_held(&self) -> bool {
        match self {
            Self::Sole => true,
            Self::Elected(election) => election.deadline().is_some(),
        }
    }

    pub async fn acquire(&self) {
        let Self::Elected(election) = self else { return };
        tracing::info!("waiting for the Lease {}", election.name);
        let mut last_change = None;
        loop {
            let started = Instant::now();
            match election.try_acquire(&mut last_change).await {
                Ok(true) if started.elapsed() < election.renew_deadline => {
                    *locked(&election.held_until) = Some(started + election.renew_deadline);
                    return tracing::info!("became the leader as {}", election.identity);
                }
                Err(error) if error.code != Some(409) => tracing::warn!("{error}"),
                _ => {}
            }
            sleep(election.retry_period).await;
        }
    }

    /// Renews the Lease, and returns when it is lost.
    pub async fn keep(&self) {
        let Self::Elected(election) = self else { return std::future::pending().await };
        while let Some(deadline) = election.deadline() {
            sleep(election.retry_period).await;
            let started = Instant::now();
            // One request that hangs must leave time for another.
            match timeout_at(deadline.min(started + election.renew_deadline / 2), election.renew(true)).await {
                Ok(Ok(true)) if election.deadline().is_some() => {
                    *locked(&election.held_until) = Some(started + election.renew_deadline);
                }
                Ok(Ok(_)) => *locked(&election.held_until) = None,
                Ok(Err(error)) => tracing::warn!("{error}"),
                Err(_) => tracing::warn!("cannot renew the Lease: the Kubernetes API did not answer in time"),
            }
        }
    }

    /// Hands over at once. Call it only when all work has ended.
    pub async fn release(&self) {
        if let Self::Elected(election) = self
            && locked(&election.held_until).take().is_some()
            && let Ok(Err(error)) = tokio::time::timeout(election.renew_deadline, election.renew(false)).await
        {
            tracing::warn!("{error}");
        }
    }
}

impl Election {
    fn deadline(&self) -> Option<Instant> {
        locked(&self.held_until).filter(|until| Instant::now() < *until)
    }

    async fn read(&self) -> Result<Option<Lease>, Error> {
        call_at_once(format!("read the Lease {}", self.name), self.leases.get_opt(&self.name)).await
    }

    /// Fails with a conflict if the Lease has changed since it was read.
    async fn write(&self, lease: &Lease) -> Result<bool, Error> {
        let (attempt, params) = (format!("write the Lease {}", self.name), PostParams::default());
        match lease.metadata.resource_version {
            Some(_) => call_at_once(attempt, self.leases.replace(&self.name, &params, lease)).await.map(|_| true),
            None => call_at_once(attempt, self.leases.create(&params, lease)).await.map(|_| true),
        }
    }

    /// `last_change` is the Lease's version, and when this process first saw it.
    async fn try_acquire(&self, last_change: &mut Option<(Option<String>, Instant)>) -> Result<bool, Error> {
        let metadata = ObjectMeta { name: Some(self.name.clone()), ..ObjectMeta::default() };
        let mut lease = self.read().await?.unwrap_or(Lease { metadata, spec: None });
        let (old, version) = (lease.spec.take(), &lease.metadata.resource_version);
        let was_seen = last_change.is_some();
        last_change.take_if(|(seen, _)| seen != version);
        let silence = last_change.get_or_insert_with(|| (version.clone(), Instant::now())).1.elapsed();
        let promised = old.as_ref().and_then(|old| old.lease_duration_seconds?.try_into().ok());
        let is_free = match &old {
            Some(old) => old.holder_identity.as_ref().is_none_or(|it| it.is_empty() || *it == self.identity),
            // Somebody has deleted it, and its holder may not have noticed yet.
            None => !was_seen,
        };
        if !is_free && silence < promised.map_or(self.lease_duration, Duration::from_secs) {
            return Ok(false);
        }
        let now = Some(MicroTime(jiff::Timestamp::now()));
        lease.spec = Some(LeaseSpec {
            holder_identity: Some(self.identity.clone()),
            lease_duration_seconds: Some(self.lease_duration.as_secs_f64().ceil() as i32),
            acquire_time: now.clone(),
            renew_time: now,
            lease_transitions: Some(old.and_then(|old| old.lease_transitions).map_or(0, |it| it.saturating_add(1))),
            ..LeaseSpec::default()
        });
        self.write(&lease).await
    }

    /// False when the Lease is no longer ours.
    async fn renew(&self, keep: bool) -> Result<bool, Error> {
        let Some(mut lease) = self.read().await? else { return Ok(false) };
        let Some(spec) = lease.spec.as_mut().filter(|spec| spec.holder_identity.as_ref() == Some(&self.identity))
        else {
            return Ok(false);
        };
        spec.renew_time = Some(MicroTime(jiff::Timestamp::now()));
        spec.holder_identity.take_if(|_| !keep);
        self.write(&lease).await
    }
}
