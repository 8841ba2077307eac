//! One shared connection for each `AbapSystem`, and the latch that keeps a rejected credential from being sent again.
//!
//! The latch lives on the links, which know the credential, and spreads to every link with the same one. Across
//! restarts it is kept in each system's status as the version of the Secret, so no hash of a password is stored.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use kube::api::DynamicObject;
use secrecy::SecretString;
use sha2::{Digest, Sha256};
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

use super::cluster::{Key, Kind, SecretData, spec_of, status_of};
use super::halt::{Cause, Halt};
use super::{Operator, locked, off_thread};
use crate::api::{RejectedLogon, SystemSpec, SystemStatus};
use crate::checkin::{Problem, Reason};
use crate::sap::network::{Connection, Credentials, Proxy};
use crate::sap::{self, Sap, System};

/// Every system has it installed.
const LANGUAGE: &str = "EN";

#[derive(Default)]
pub(super) struct Links {
    seats: Mutex<HashMap<Key, Arc<Seat>>>,
}

/// What outlasts the links of one `AbapSystem`.
pub(super) struct Seat {
    /// Limits the runs of this system alone, so that a slow one delays no other.
    pub runs: Semaphore,
    /// Held while the system's own status is worked out.
    pub reporting: tokio::sync::Mutex<()>,
    /// Held from reading the settings to installing their link, so that older ones never replace newer ones.
    updating: tokio::sync::Mutex<()>,
    link: Mutex<Option<Arc<Link>>>,
}

pub(super) struct Link {
    pub key: Key,
    pub sap: Arc<System>,
    /// Covers everything that the connection was built from.
    fingerprint: [u8; 32],
    credential: Credential,
    /// The landscape and the system id, once known.
    place: Mutex<Option<(Option<String>, String)>>,
    /// Lets one first logon through at a time, among the links with this credential.
    gate: Arc<tokio::sync::Mutex<()>>,
    proven: AtomicBool,
    /// Rejected before a restart, or on another link.
    latched: AtomicBool,
    /// The request that lifted the latch. The link is replaced at its next use.
    pardon: Mutex<Option<String>>,
    /// The request that this link was built for. Annotating many checkins at once must cost one attempt, not many.
    built_for: Option<String>,
    /// Fires once the link that this one replaces has logged off. Until then both together could exceed `maxSessions`.
    predecessor: Option<CancellationToken>,
    closed: CancellationToken,
}

#[derive(PartialEq)]
struct Credential {
    digest: [u8; 32],
    url: String,
    client: Option<String>,
}

/// An `AbapSystem` as it is now.
pub(super) struct Current {
    pub spec: SystemSpec,
    pub status: SystemStatus,
    pub link: Arc<Link>,
    secret_version: String,
}

impl Current {
    pub fn landscape(&self) -> &str {
        self.spec.landscape.as_deref().unwrap_or_default()
    }

    /// What the system's status has to remember.
    pub fn rejected_logon(&self) -> Option<RejectedLogon> {
        self.link.is_rejected().then(|| self.link.credential.as_rejected(&self.secret_version))
    }
}

impl Credential {
    fn as_rejected(&self, secret_version: &str) -> RejectedLogon {
        RejectedLogon { secret_version: secret_version.to_owned(), url: self.url.clone(), client: self.client.clone() }
    }
}

impl Link {
    pub fn is_rejected(&self) -> bool {
        (self.latched.load(Ordering::SeqCst) || self.sap.is_rejected()) && locked(&self.pardon).is_none()
    }

    /// The same secret for the same user in the same client of the same system, by whatever URL.
    fn shares_credential(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.credential, &other.credential);
        let place = locked(&self.place).clone();
        let same_place = ours.url == theirs.url || (place.is_some() && place == *locked(&other.place));
        ours.digest == theirs.digest && ours.client == theirs.client && same_place
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let (sap, predecessor, closed) = (self.sap.clone(), self.predecessor.take(), self.closed.clone());
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            runtime.spawn(async move {
                let _closed = closed.drop_guard();
                sap.retire().await;
                if let Some(predecessor) = predecessor {
                    predecessor.cancelled().await;
                }
            });
        }
    }
}

impl Links {
    fn all(&self) -> Vec<Arc<Link>> {
        locked(&self.seats).values().filter_map(|seat| locked(&seat.link).clone()).collect()
    }

    fn sharing(&self, link: &Link) -> Vec<Arc<Link>> {
        self.all().into_iter().filter(|other| other.shares_credential(link)).collect()
    }

    pub fn forget(&self, key: &Key) {
        locked(&self.seats).remove(key);
    }

    pub async fn log_off(&self) {
        futures::future::join_all(self.all().iter().map(|link| link.sap.retire())).await;
    }
}

impl Operator {
    pub fn seat(&self, key: &Key) -> Arc<Seat> {
        let new = || Seat {
            runs: Semaphore::new(self.settings.concurrent.into()),
            reporting: Default::default(),
            updating: Default::default(),
            link: Mutex::default(),
        };
        locked(&self.links.seats).entry(key.clone()).or_insert_with(|| Arc::new(new())).clone()
    }

    /// Reads a system and its Secrets, and returns its link, which is a new one if they have changed. Sends nothing
    /// to SAP. `request` is a person's request for a run, which allows a rejected credential one more try.
    pub async fn system(&self, key: &Key, request: Option<&str>) -> Result<Current, Halt> {
        let current = self.current(key).await?;
        let Some(request) = request.filter(|request| current.link.built_for.as_deref() != Some(request)) else {
            return Ok(current);
        };
        let rejected: Vec<_> = self.links.sharing(&current.link).into_iter().filter(|it| it.is_rejected()).collect();
        if rejected.is_empty() {
            return Ok(current);
        }
        rejected.iter().for_each(|link| *locked(&link.pardon) = Some(request.to_owned()));
        rejected.iter().for_each(|link| self.workers.wake(&link.key));
        self.current(key).await
    }

    async fn current(&self, key: &Key) -> Result<Current, Halt> {
        let seat = self.seat(key);
        let _updating = seat.updating.lock().await;
        let missing =
            || Cause::SystemNotFound.because(format!("{key} does not exist. Create it, or correct systemRef"));
        let object = self.cluster.get(key).await?.ok_or_else(missing)?;
        let (spec, status): (SystemSpec, SystemStatus) = (system_spec(key, &object)?, status_of(&object));
        let secret = self.cluster.secret(&key.beside(Kind::Secret, &spec.secret_ref.name)).await?;
        let proxy_secret = match spec.proxy.as_ref().and_then(|proxy| proxy.secret_ref.as_ref()) {
            Some(reference) => Some(self.cluster.secret(&key.beside(Kind::Secret, &reference.name)).await?),
            None => None,
        };
        let settings = (&spec.url, &spec.client, spec.insecure, spec.max_sessions, &spec.proxy, &secret.values);
        let fingerprint = fingerprint(&(settings, proxy_secret.as_ref().map(|secret| &secret.values)));

        let old = locked(&seat.link).clone();
        let link = match old {
            Some(link) if link.fingerprint == fingerprint && locked(&link.pardon).is_none() => link,
            old => {
                let invalid = |error| Cause::InvalidConnection.because(format!("{key} cannot be used: {error}"));
                let connection = connection(&spec, &secret, proxy_secret.as_ref()).map_err(invalid)?;
                let digest = credential_digest(&connection.credentials);
                let sap = off_thread(move || System::new(&connection)).await.map_err(invalid)?;
                sap.observe(self.metrics.sap_observer());
                let credential = Credential { digest, url: sap.url().to_owned(), client: spec.client.clone() };
                let latched = match &old {
                    Some(old) => old.credential == credential && old.is_rejected(),
                    None => status.rejected_logon == Some(credential.as_rejected(&secret.version)),
                };
                // The status may describe the system that another URL led to.
                let same_url = old.as_ref().is_none_or(|old| old.credential.url == credential.url);
                let place = status.system_id.clone().filter(|_| same_url).map(|id| (spec.landscape.clone(), id));

                let seats = locked(&self.links.seats);
                let mut links = seats.values().filter_map(|seat| locked(&seat.link).clone());
                let link = Arc::new(Link {
                    key: key.clone(),
                    gate: links.find(|it| it.credential == credential).map(|it| it.gate.clone()).unwrap_or_default(),
                    sap,
                    fingerprint,
                    credential,
                    place: Mutex::new(place),
                    proven: AtomicBool::new(false),
                    latched: AtomicBool::new(latched),
                    pardon: Mutex::default(),
                    built_for: old.as_ref().and_then(|old| locked(&old.pardon).clone()),
                    predecessor: old.filter(|_| same_url).map(|old| old.closed.clone()),
                    closed: CancellationToken::new(),
                });
                *locked(&seat.link) = Some(link.clone());
                link
            }
        };
        Ok(Current { spec, status, link, secret_version: secret.version })
    }

    /// Refuses a link whose credential was rejected anywhere, and spreads that to all that share it.
    pub fn check_latch(&self, link: &Link) -> Result<(), Halt> {
        let sharing = self.links.sharing(link);
        if !link.is_rejected() && !sharing.iter().any(|other| other.is_rejected()) {
            return Ok(());
        }
        for other in sharing.iter().filter(|other| !other.latched.swap(true, Ordering::SeqCst)) {
            self.workers.wake(&other.key);
        }
        let message = format!(
            "{}. Then correct the Secret of {}, or request a reconcile to try once more",
            sap::Error::LogonRejected,
            link.key
        );
        Err(Problem::new(Reason::LogonRejected, message).into())
    }

    /// Makes sure that the credential has worked once, before several runs use it at the same time.
    pub async fn prove(&self, system: &Current) -> Result<(), Halt> {
        let link = &system.link;
        if !link.proven.load(Ordering::SeqCst) {
            let _gate = self.pass_gate(link).await;
            if !link.proven.load(Ordering::SeqCst) {
                return self.connect(system).await.map(drop);
            }
        }
        self.check_latch(link)
    }

    pub async fn log_on(&self, system: &Current) -> Result<Sap, Halt> {
        let _gate = self.pass_gate(&system.link).await;
        self.connect(system).await
    }

    async fn pass_gate<'a>(&self, link: &'a Link) -> tokio::sync::MutexGuard<'a, ()> {
        if let Some(predecessor) = &link.predecessor {
            predecessor.cancelled().await;
        }
        link.gate.lock().await
    }

    async fn connect(&self, system: &Current) -> Result<Sap, Halt> {
        let link = &system.link;
        self.check_latch(link)?;
        let result = link.sap.connect(LANGUAGE).await;
        self.check_latch(link)?;
        let sap = result.map_err(|error| Halt::from(Problem::from(error)))?;
        let id = Some(sap.identity.system_id.clone()).filter(|id| !id.is_empty());
        *locked(&link.place) = id.map(|id| (system.spec.landscape.clone(), id));
        link.proven.store(true, Ordering::SeqCst);
        Ok(sap)
    }
}

fn system_spec(key: &Key, object: &DynamicObject) -> Result<SystemSpec, Halt> {
    spec_of(object).map_err(|halt| Halt { message: format!("{key}: {}", halt.message), ..halt })
}

/// Kept in memory only.
fn fingerprint(value: &impl serde::Serialize) -> [u8; 32] {
    Sha256::digest(serde_json::to_vec(value).unwrap_or_default()).into()
}

fn credential_digest(credentials: &Credentials) -> [u8; 32] {
    use secrecy::ExposeSecret;
    let Credentials { username, password, certificate, service_key, .. } = credentials;
    let secrets = [password, service_key].map(|secret| secret.as_ref().map(ExposeSecret::expose_secret));
    fingerprint(&(username.as_ref().map(|user| user.to_uppercase()), secrets, certificate))
}

fn connection(spec: &SystemSpec, secret: &SecretData, proxy_secret: Option<&SecretData>) -> Result<Connection, String> {
    let text = |secret: Option<&SecretData>, name: &str| match secret.and_then(|secret| secret.values.get(name)) {
        // `echo` and editors end a value with a line break, and sending it would count as a wrong password.
        Some(value) => match std::str::from_utf8(value) {
            Ok(value) => Ok(Some(value.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned())),
            Err(_) => Err(format!("the key {name} of its Secret is not UTF-8 text")),
        },
        None => Ok(None),
    };
    let hidden = |secret, name| Ok::<_, String>(text(secret, name)?.map(SecretString::from));
    let secret = Some(secret);
    let credentials = Credentials {
        username: text(secret, "username")?,
        password: hidden(secret, "password")?,
        ca: text(secret, "ca.crt")?,
        certificate: text(secret, "tls.crt")?,
        key: hidden(secret, "tls.key")?,
        service_key: hidden(secret, "serviceKey")?,
    };
    let proxy = match &spec.proxy {
        Some(proxy) => Some(Proxy {
            url: proxy.url.clone(),
            username: text(proxy_secret, "username")?,
            password: hidden(proxy_secret, "password")?,
            location_id: proxy.location_id.clone(),
            service_key: hidden(proxy_secret, "serviceKey")?,
        }),
        None => None,
    };
    let max_sessions = spec.max_sessions.try_into().unwrap_or(1);
    Ok(Connection {
        url: spec.url.clone(),
        client: spec.client.clone(),
        insecure: spec.insecure,
        max_sessions,
        credentials,
        proxy,
    })
}
