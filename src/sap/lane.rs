//! A lock lane: one logon with one stateful context, in which locks live.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::time::Instant;

use super::session::{self, Cookies, Session};
use super::{Error, Request, Response, Result, Sap, System};

/// SAP's answer to a LOCK.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lock {
    pub handle: String,
    /// The transport request that already holds the object, and its owner.
    pub request: Option<(String, String)>,
    pub local: bool,
}

impl Lock {
    pub(super) fn parse(response: &Response) -> Result<Self> {
        let root = response.document("abap")?;
        let field = |name: &str| root.text_at(&format!("values/DATA/{name}")).to_owned();
        let request = Some((field("CORRNR"), field("CORRUSER"))).filter(|(number, _)| !number.is_empty());
        match field("LOCK_HANDLE") {
            handle if handle.is_empty() => {
                Err(Error::Unexpected("SAP granted a lock without a handle, so the object cannot be changed".into()))
            }
            handle => Ok(Self { handle, request, local: field("IS_LOCAL") == "X" }),
        }
    }
}

/// What a later process needs to end a lane. The cookies are a credential, so this has no `Debug`.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoredLane {
    pub url: String,
    cookies: Cookies,
}

impl StoredLane {
    /// Ends the lane and so frees its locks. A lane that is already gone is no error.
    pub async fn end(&self, system: &System) -> Result<()> {
        let session = Session::new("EN", true, self.cookies.clone());
        session.end_context(system).await?;
        session.log_off(system).await;
        Ok(())
    }
}

pub(crate) struct Lane {
    system: Arc<System>,
    session: Session,
    /// A context serves one request at a time. Holds the time of the last one.
    turn: tokio::sync::Mutex<Instant>,
    /// LOCK is not idempotent: asking twice is refused like a colleague's lock.
    held: Mutex<HashMap<String, Lock>>,
}

impl Lane {
    /// Sends nothing yet.
    pub fn new(sap: &Sap) -> Self {
        let session = Session::new(sap.language(), true, Cookies::new());
        Self { system: sap.system.clone(), session, turn: Instant::now().into(), held: Mutex::default() }
    }

    /// Logs on and opens a context, unless one is open. It takes no lock, so that the cookies can be stored first.
    pub async fn open(&self) -> Result<()> {
        let mut turn = self.turn.lock().await;
        if self.session.context().is_none() {
            self.ledger().clear();
            let mut result = self.session.log_on(&self.system).await;
            if result.as_ref().is_err_and(Error::is_passing) {
                self.session.forget();
                result = self.session.log_on(&self.system).await;
            }
            result?;
            *turn = Instant::now();
        }
        Ok(())
    }

    /// Whether SAP let this lane in without a session of its own, as it does once a user has too many.
    pub fn was_denied_a_session(&self, sap: &Sap) -> bool {
        sap.has_security_session() && self.session.security_session().is_none()
    }

    pub fn stored(&self) -> StoredLane {
        StoredLane { url: self.system.url().to_owned(), cookies: self.session.cookies() }
    }

    pub fn has_context(&self) -> bool {
        self.session.context().is_some()
    }

    pub fn is_logged_on(&self) -> bool {
        !self.session.cookies().is_empty()
    }

    /// Whether those cookies would end this lane's present context.
    pub fn is_stored_as(&self, stored: &StoredLane) -> bool {
        let session = Session::new("", true, stored.cookies.clone());
        (session.security_session(), session.context()) == (self.session.security_session(), self.session.context())
    }

    fn ledger(&self) -> MutexGuard<'_, HashMap<String, Lock>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn held(&self, uri: &str) -> Option<Lock> {
        self.ledger().get(uri).cloned()
    }

    pub fn held_count(&self) -> usize {
        self.ledger().len()
    }

    /// Sends a request in the context. After a passing error the locks are in doubt: [`Self::end_context`], then open again.
    pub async fn send(&self, request: Request) -> Result<Response> {
        let mut turn = self.turn.lock().await;
        let before = (self.session.security_session(), self.session.context());
        let mut response = self.session.exchange(&self.system, request.clone()).await?;
        if session::wants_token(&response) {
            self.session.log_on(&self.system).await?;
            if before != (self.session.security_session(), self.session.context()) {
                return Err(Error::SessionExpired);
            }
            response = self.session.exchange(&self.system, request.clone()).await?;
        }
        let mut result = Error::check(response);
        if let Some(other) = result.as_ref().err().and_then(|error| session::renegotiate(&request, error)) {
            result = Error::check(self.session.exchange(&self.system, other).await?);
        }
        *turn = Instant::now();
        if before.0.is_some() && before.0 != self.session.security_session() {
            return Err(Error::SessionExpired);
        }
        result
    }

    /// Locks an object that is known to exist, or returns the lock that this lane has on it.
    pub async fn lock(&self, uri: &str) -> Result<Lock> {
        if let Some(lock) = self.held(uri) {
            return Ok(lock);
        }
        let request = Request::post(uri).query("_action", "LOCK").query("accessMode", "MODIFY");
        let accept = "application/vnd.sap.as+xml;charset=UTF-8;dataname=com.sap.adt.lock.result";
        let lock = Lock::parse(&self.send(request.accept(accept)).await?)?;
        self.ledger().insert(uri.to_owned(), lock.clone());
        Ok(lock)
    }

    /// SAP answers 200 to a wrong handle too, so only [`Self::end_context`] is sure.
    pub async fn unlock(&self, uri: &str) -> Result<()> {
        let Some(lock) = self.ledger().remove(uri) else { return Ok(()) };
        self.send(Request::post(uri).query("_action", "UNLOCK").query("lockHandle", &lock.handle)).await.map(drop)
    }

    /// Resets SAP's idle timer if the lane holds locks and has been quiet for that long.
    pub async fn keep_alive(&self, after: Duration) -> Result<()> {
        let quiet = self.turn.try_lock().is_ok_and(|last| last.elapsed() >= after);
        if quiet && self.held_count() > 0 {
            self.send(session::ping()).await?;
        }
        Ok(())
    }

    /// Releases every lock with one request. The logon stays for the next [`Self::open`].
    pub async fn end_context(&self) -> Result<()> {
        let _turn = self.turn.lock().await;
        self.ledger().clear();
        self.session.end_context(&self.system).await
    }

    /// Ends the context and logs off.
    pub async fn close(&self) -> Result<()> {
        self.end_context().await?;
        self.session.log_off(&self.system).await;
        Ok(())
    }
}

/// The right to change one unit.
pub(crate) struct Locked<'a> {
    pub lane: &'a Lane,
    pub handle: &'a str,
    pub transport: Option<&'a str>,
}

impl Locked<'_> {
    /// Sends a request on the lane, with the lock's handle and the transport request.
    pub async fn send(&self, request: Request) -> Result<Response> {
        self.lane.send(request.query("lockHandle", self.handle).recorded_in(self.transport)).await
    }
}
