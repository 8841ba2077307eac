//! The test API: starting a system and steering it.

mod inspect;
mod seed;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};
use std::{fmt, io};

pub use inspect::{Draft, GctsInfo, LockInfo, ObjectInfo, SessionInfo, TransportInfo};
use tokio::sync::oneshot;

use crate::server::faults::Faults;
use crate::server::{self, Shared};
use crate::system::System;
use crate::uri::{self, Address, ROOT};
use crate::wire::Reply;
use crate::{Config, Fault, Gate, Injection, Moment, Switches, When};

/// Systems side by side differ in their ids, as those of one landscape do.
fn id_of_port(port: u16) -> String {
    let digit = |value: u32| char::from_digit(value % 36, 36).unwrap_or('0').to_ascii_uppercase();
    let port = u32::from(port);
    [digit(10 + port / 1296 % 26), digit(port / 36), digit(port)].into_iter().collect()
}

/// Why the system refused what a test asked of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<Reply> for Error {
    fn from(refusal: Reply) -> Self {
        Self(refusal.message())
    }
}

/// The objects, transports, users, sessions and locks of a system at one moment.
#[derive(Clone)]
pub struct Snapshot(System);

/// A running system. Every method takes effect at once and can be called from any thread.
pub struct Sim {
    shared: Arc<Shared>,
    server: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

/// Reads a URI as tests write it.
fn address(uri: &str) -> Result<Address, Error> {
    let found = uri::locate(uri).or_else(|| uri::locate(&format!("{ROOT}{}", uri.trim_start_matches('/'))));
    found.filter(|address| !address.name.is_empty()).ok_or_else(|| Error(format!("{uri} is not the URI of an object")))
}

impl Sim {
    /// Starts serving. The port is open when this returns.
    pub fn start(mut config: Config) -> io::Result<Self> {
        let listener = TcpListener::bind(config.listen)?;
        listener.set_nonblocking(true)?;
        config.listen = listener.local_addr()?;
        if config.system_id.is_empty() {
            config.system_id = id_of_port(config.listen.port());
        }
        let shared = Arc::new(Shared::new(System::new(config)));
        let (stop, stopped) = oneshot::channel();
        let (report, started) = std::sync::mpsc::channel();
        let served = shared.clone();
        // The runtime lives and dies on this thread, because the caller may be inside another.
        let thread = std::thread::Builder::new().name("adt-sim".into()).spawn(move || {
            let ran = tokio::runtime::Builder::new_current_thread().enable_all().build().and_then(|runtime| {
                runtime.block_on(async {
                    tokio::spawn(server::listen(tokio::net::TcpListener::from_std(listener)?, served));
                    report.send(Ok(())).ok();
                    stopped.await.ok();
                    Ok(())
                })
            });
            report.send(ran).ok();
        })?;
        started.recv().map_err(io::Error::other)??;
        Ok(Self { shared, server: Some((stop, thread)) })
    }

    /// A second handle, whose drop stops nothing.
    pub(crate) fn attached(shared: Arc<Shared>) -> Self {
        Self { shared, server: None }
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.shared.lock().system.config.listen
    }

    /// The base URL, such as `http://127.0.0.1:41234`.
    pub fn url(&self) -> String {
        format!("http://{}", self.address())
    }

    /// Changes switches while the system runs.
    pub fn set_switches(&self, change: impl FnOnce(&mut Switches)) {
        change(&mut self.shared.lock().system.config.switches);
    }

    /// Changes the least time that a request takes.
    pub fn set_latency(&self, latency: Duration) {
        self.shared.lock().system.config.latency = latency;
    }

    /// While on, every request gets 503 and changes nothing. Sessions and locks stay.
    pub fn set_outage(&self, outage: bool) {
        self.shared.lock().outage = outage;
    }

    /// Makes the selected requests meet a fault.
    pub fn inject(&self, when: When, fault: Fault) -> Injection {
        self.shared.lock().faults.inject(when, fault)
    }

    /// Holds the selected request until the gate is released or dropped. Other requests go on meanwhile, except
    /// those of the same stateful context.
    #[must_use]
    pub fn hold(&self, when: When, moment: Moment) -> Gate {
        self.shared.lock().faults.hold(when, moment)
    }

    /// Forgets the faults and gates that have not struck yet.
    pub fn clear_faults(&self) {
        self.shared.lock().faults = Faults::default();
    }

    /// The system's state, for [`Sim::restore`]. Texts are shared, not copied.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.shared.lock().system.clone())
    }

    /// Goes back to a snapshot, also one of another `Sim`. Settings, the clock, the log and violations stay.
    pub fn restore(&self, snapshot: &Snapshot) {
        let system = &mut self.shared.lock().system;
        let violations = std::mem::take(&mut system.violations);
        *system = System { config: system.config.clone(), clock: system.clock, violations, ..snapshot.0.clone() };
    }

    /// Sets a password, creating the user if need be, and lifts a lock for failed logons.
    pub fn set_password(&self, user: &str, password: &str) {
        self.shared.lock().system.users.set_password(user, password);
    }

    /// Ends every session with its locks, as a restart would.
    pub fn expire_sessions(&self) {
        let system = &mut self.shared.lock().system;
        for id in std::mem::take(&mut system.sessions.security).keys() {
            system.end_session(id);
        }
    }

    /// Ends every OAuth access token. Refresh tokens stay valid.
    pub fn expire_tokens(&self) {
        self.shared.lock().system.users.access_tokens.clear();
    }

    /// The time of the system's clock, which its stamps and its `Date` header show.
    pub fn now(&self) -> SystemTime {
        self.shared.lock().system.clock.time()
    }

    /// Moves the clock forward. Sessions and tokens that thereby get too old end.
    pub fn advance_clock(&self, by: Duration) {
        self.shared.lock().system.clock.advance(by);
    }

    /// Stops the clock, so that all changes fall into one second, or lets it follow real time again.
    pub fn freeze_clock(&self, frozen: bool) {
        self.shared.lock().system.clock.freeze(frozen);
    }

    /// Clears the request log, the peak and the violations.
    pub fn reset_log(&self) {
        let mut state = self.shared.lock();
        state.log.reset();
        state.system.violations.clear();
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.server.take() {
            drop(stop);
            thread.join().ok();
        }
    }
}
