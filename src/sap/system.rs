//! A system as all its runs share it, and the plain lane into it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tokio::sync::{Mutex, Semaphore};
use tokio::time::{Instant, sleep};

use super::clock::ServerClock;
use super::network::{Connection, Network};
use super::session::{self, Session};
use super::{Discovery, Error, Identity, Request, Response, Result, discovery};

const DISCOVERY_LIFETIME: Duration = Duration::from_secs(3600);
const ATTEMPTS: u32 = 3;

/// Sees every exchange: the request as sent, cookies included, its result and how long it took.
pub(crate) type Observer = Box<dyn Fn(&Request, &Result<Response>, Duration) + Send + Sync>;

pub(crate) struct System {
    network: Network,
    client: Option<String>,
    user: Option<String>,
    max_sessions: usize,
    in_flight: Semaphore,
    rejected: AtomicBool,
    observer: OnceLock<Observer>,
    pub(super) clock: ServerClock,
    full_comparisons: std::sync::Mutex<HashMap<String, u64>>,
    /// Held while a run says hello, so that a bad password is tried by one request and not by a pool.
    shared: Mutex<Shared>,
}

#[derive(Default)]
struct Shared {
    plain: HashMap<String, Arc<Plain>>,
    discovery: Option<(Instant, Arc<Discovery>)>,
}

struct Plain {
    session: Session,
    renewing: Mutex<()>,
}

impl System {
    /// Sends nothing. The error says what is wrong with the settings.
    pub fn new(connection: &Connection) -> Result<Arc<Self>, String> {
        let max_sessions = connection.max_sessions.max(1);
        Ok(Arc::new(Self {
            network: Network::new(connection)?,
            client: connection.client.clone(),
            user: connection.credentials.username.clone(),
            max_sessions,
            in_flight: Semaphore::new(max_sessions),
            rejected: AtomicBool::new(false),
            observer: OnceLock::new(),
            clock: ServerClock::default(),
            full_comparisons: std::sync::Mutex::default(),
            shared: Mutex::default(),
        }))
    }

    /// Sets the one observer.
    pub fn observe(&self, observer: Observer) {
        let _ = self.observer.set(observer);
    }

    pub fn url(&self) -> &str {
        self.network.base()
    }

    pub fn max_sessions(&self) -> usize {
        self.max_sessions
    }

    pub(super) fn client(&self) -> Option<&str> {
        self.client.as_deref()
    }

    /// When this process last read the named set of objects without trusting change stamps, in seconds since 1970.
    pub fn full_comparison(&self, name: &str) -> Option<u64> {
        self.full_comparisons.lock().ok()?.get(name).copied()
    }

    pub fn note_full_comparison(&self, name: String, time: u64) {
        if let Ok(mut times) = self.full_comparisons.lock() {
            times.insert(name, time);
        }
    }

    /// Once this is true it stays true, and the credential is never sent again. To try again, make a new `System`.
    pub fn is_rejected(&self) -> bool {
        self.rejected.load(Ordering::SeqCst)
    }

    /// Logs on in a language, or proves that the earlier logon still works, and says who we are talking to.
    pub async fn connect(self: &Arc<Self>, language: &str) -> Result<Sap> {
        let mut shared = self.shared.lock().await;
        let new = || {
            Arc::new(Plain { session: Session::new(language, false, Default::default()), renewing: Mutex::default() })
        };
        let plain = shared.plain.entry(language.to_owned()).or_insert_with(new).clone();
        let discovery = match shared.discovery.clone().filter(|(read, _)| read.elapsed() < DISCOVERY_LIFETIME) {
            Some((_, discovery)) => discovery,
            None => {
                let discovery = Arc::new(Discovery::parse(&self.discover(&plain).await?)?);
                shared.discovery = Some((Instant::now(), discovery.clone()));
                discovery
            }
        };
        let identity = match self.send(&plain, discovery::identity_request()).await {
            Ok(response) => Identity::parse(&response)?,
            Err(error) if error.status().is_some() => {
                Identity::assume(plain.session.system_id(), self.user.as_deref(), self.client())
            }
            Err(error) => return Err(error),
        };
        Ok(Sap { system: self.clone(), plain, discovery, identity: Arc::new(identity) })
    }

    async fn discover(&self, plain: &Plain) -> Result<Response> {
        let mut result = plain.session.fetch_token(self, discovery::request()).await;
        if result.as_ref().is_err_and(Error::is_passing) {
            plain.session.forget();
            result = plain.session.fetch_token(self, discovery::request()).await;
        }
        result.map_err(|error| match (error.status(), error) {
            (_, Error::SessionExpired) => Error::Unexpected(
                "the URL answers with a web page and not with ADT. Use the system's own URL, with no single sign-on in front of /sap/bc/adt".into(),
            ),
            (Some(status @ (403 | 404)), error) => Error::Unexpected(format!(
                "ADT does not answer at this URL (HTTP {status}: {error}). Check the URL, that the ICF node /sap/bc/adt is active, and that the user has S_ADT_RES"
            )),
            (_, error) => error,
        })
    }

    /// Logs off every plain lane. A later run logs on again.
    pub async fn log_off(&self) {
        for (_, plain) in self.shared.lock().await.plain.drain() {
            plain.session.log_off(self).await;
        }
    }

    /// Logs off for good, with the cookies alone: the password may have been changed, and would count as a wrong one.
    pub async fn retire(&self) {
        self.rejected.store(true, Ordering::SeqCst);
        self.log_off().await;
    }

    /// Waits for a free slot and sends. After a rejected logon only `cleanup` goes out, and with its cookies alone.
    pub(super) async fn transmit(&self, request: &Request, cleanup: bool) -> Result<Response> {
        let _slot = self.in_flight.acquire().await;
        let authorise = !self.is_rejected();
        if !authorise && !cleanup {
            return Err(Error::LogonRejected);
        }
        let started = Instant::now();
        let result = self.network.send(request, authorise).await;
        if matches!(result, Err(Error::LogonRejected) | Ok(Response { status: 401, .. })) {
            self.rejected.store(true, Ordering::SeqCst);
        }
        if let Some(date) = result.as_ref().ok().and_then(Response::date) {
            self.clock.saw(date);
        }
        if let Some(observer) = self.observer.get() {
            observer(request, &result, started.elapsed());
        }
        result
    }

    async fn send(&self, plain: &Plain, mut request: Request) -> Result<Response> {
        let mut attempt = 0;
        loop {
            attempt += 1;
            let (token, started) = (plain.session.token(), Instant::now());
            let result = plain.session.exchange(self, request.clone()).await;
            let wants_token = result.as_ref().is_ok_and(session::wants_token);
            let error = match result.and_then(Error::check) {
                Err(error) if attempt < ATTEMPTS => error,
                last => return last,
            };
            if wants_token || matches!(error, Error::SessionExpired) {
                // Nothing ran. Of all the requests that met the dead session, the first logs on for the rest.
                let _renewing = plain.renewing.lock().await;
                if plain.session.token() == token {
                    if !wants_token {
                        plain.session.forget();
                    }
                    plain.session.log_on(self).await?;
                }
            } else if let Some(other) = session::renegotiate(&request, &error) {
                request = other;
            } else if request.repeatable && error.is_passing() && started.elapsed() < request.deadline {
                sleep(Duration::from_millis(200) * (attempt - 1)).await;
            } else {
                return Err(error);
            }
        }
    }
}

/// The plain lane. It is cheap to clone, and takes any number of requests at once.
#[derive(Clone)]
pub(crate) struct Sap {
    pub system: Arc<System>,
    pub discovery: Arc<Discovery>,
    pub identity: Arc<Identity>,
    plain: Arc<Plain>,
}

impl Sap {
    /// The logon language, in two letters.
    pub fn language(&self) -> &str {
        &self.plain.session.language
    }

    pub(super) fn has_security_session(&self) -> bool {
        self.plain.session.security_session().is_some()
    }

    /// Sends a request, renewing token and logon as needed. Any status but 2xx and 304 is an error.
    pub async fn send(&self, request: Request) -> Result<Response> {
        self.system.send(&self.plain, request).await
    }

    /// As [`Self::send`], with 404 as `None`.
    pub async fn find(&self, request: Request) -> Result<Option<Response>> {
        match self.send(request).await {
            Err(error) if error.status() == Some(404) => Ok(None),
            other => other.map(Some),
        }
    }
}
