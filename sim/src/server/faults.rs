//! Faults and gates, and the choice of the requests that meet them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::watch;

use crate::wire::Request;

/// How long a test waits at a gate before it gives up.
const PATIENCE: Duration = Duration::from_secs(120);

/// Selects requests, counting from the moment of the injection.
#[derive(Clone, Debug)]
pub struct When {
    method: String,
    target: String,
    body: String,
    skip: usize,
    times: usize,
}

impl When {
    /// The `n`th request from now; the next one is 1.
    pub fn nth(n: usize) -> Self {
        Self::request("", "").skip(n.saturating_sub(1))
    }

    /// The first request with this method whose path and query contain `target`, in any case. Empty matches all.
    pub fn request(method: &str, target: &str) -> Self {
        Self { method: method.to_uppercase(), target: target.to_lowercase(), body: String::new(), skip: 0, times: 1 }
    }

    /// Only if the body contains this text, in any case.
    pub fn body(self, text: &str) -> Self {
        Self { body: text.to_lowercase(), ..self }
    }

    /// Lets this many matching requests pass first.
    pub fn skip(self, skip: usize) -> Self {
        Self { skip, ..self }
    }

    /// This many matching requests instead of one.
    pub fn times(self, times: usize) -> Self {
        Self { times, ..self }
    }

    /// Every matching request, until the faults are cleared.
    pub fn always(self) -> Self {
        self.times(usize::MAX)
    }

    fn takes(&mut self, request: &Request) -> bool {
        let matches = (self.method.is_empty() || self.method == request.method)
            && request.target().to_lowercase().contains(&self.target)
            && (self.body.is_empty() || String::from_utf8_lossy(&request.body).to_lowercase().contains(&self.body));
        if !matches {
            return false;
        }
        let taken = self.skip == 0;
        *(if taken { &mut self.times } else { &mut self.skip }) -= 1;
        taken
    }
}

/// What happens to a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The connection closes and the system has done nothing.
    LoseBefore,
    /// The system acts, and the connection closes before the answer.
    LoseAfter,
    /// A 500 HTML page. Nothing is done, and the request's context dies with its locks.
    ShortDump,
    /// The same, but the system has acted first.
    ShortDumpAfter,
    /// The request's security session ends just before it, with its contexts and locks.
    ExpireSession,
    /// The CSRF token of the request's session changes just before it.
    ExpireCsrf,
    /// An ADT error document; nothing is done.
    Refuse {
        /// The HTTP status.
        status: u16,
        /// The exception's type id.
        kind: String,
        /// Its text.
        message: String,
    },
    /// Exactly this answer; nothing is done.
    Answer {
        /// The HTTP status.
        status: u16,
        /// The content type.
        media: String,
        /// The body.
        body: String,
    },
}

impl Fault {
    /// An ADT error document with this status, type id and text.
    pub fn refuse(status: u16, kind: &str, message: &str) -> Self {
        Self::Refuse { status, kind: kind.to_owned(), message: message.to_owned() }
    }

    /// An answer with this status, content type and body, such as a logon page or a success that did nothing.
    pub fn answer(status: u16, media: &str, body: &str) -> Self {
        Self::Answer { status, media: media.to_owned(), body: body.to_owned() }
    }
}

/// Tells whether an injected fault has struck. Dropping it does not cancel the fault.
#[derive(Clone, Debug, Default)]
pub struct Injection(Arc<AtomicUsize>);

impl Injection {
    /// Whether any request has met the fault.
    pub fn fired(&self) -> bool {
        self.0.load(Ordering::SeqCst) > 0
    }
}

/// Where a gate holds its request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// Before the system acts.
    Before,
    /// After it has acted, before it answers.
    After,
}

#[derive(Default)]
struct Arrival {
    reached: Mutex<bool>,
    changed: Condvar,
}

impl Arrival {
    fn wait(&self, patience: Duration) -> bool {
        let reached = self.reached.lock().unwrap_or_else(PoisonError::into_inner);
        *self
            .changed
            .wait_timeout_while(reached, patience, |reached| !*reached)
            .unwrap_or_else(PoisonError::into_inner)
            .0
    }
}

/// Holds a request until it is released or dropped. The request then goes on, even if its client has died.
pub struct Gate {
    arrival: Arc<Arrival>,
    release: watch::Sender<bool>,
}

impl Gate {
    /// Blocks until a request is held. False if none came in two minutes.
    #[must_use]
    pub fn wait(&self) -> bool {
        self.wait_for(PATIENCE)
    }

    /// Blocks until a request is held, at most this long. Zero only asks.
    #[must_use]
    pub fn wait_for(&self, patience: Duration) -> bool {
        self.arrival.wait(patience)
    }

    /// [`Gate::wait`] for a `tokio` test.
    pub async fn arrived(&self) -> bool {
        let arrival = self.arrival.clone();
        tokio::task::spawn_blocking(move || arrival.wait(PATIENCE)).await.unwrap_or(false)
    }

    /// Lets the request go on.
    pub fn release(self) {
        self.release.send_replace(true);
    }
}

/// The server's side of a gate.
#[derive(Clone)]
pub struct Hold {
    pub moment: Moment,
    arrival: Arc<Arrival>,
    release: watch::Receiver<bool>,
}

impl Hold {
    pub async fn pass(&mut self) {
        *self.arrival.reached.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.arrival.changed.notify_all();
        // An error means that the gate was dropped, which opens it too.
        drop(self.release.wait_for(|released| *released).await);
    }
}

#[derive(Default)]
pub struct Faults {
    faults: Vec<(When, Fault, Injection)>,
    gates: Vec<(When, Hold)>,
}

impl Faults {
    pub fn inject(&mut self, when: When, fault: Fault) -> Injection {
        let injection = Injection::default();
        self.faults.push((when, fault, injection.clone()));
        injection
    }

    pub fn hold(&mut self, when: When, moment: Moment) -> Gate {
        let (arrival, (release, released)) = (Arc::<Arrival>::default(), watch::channel(false));
        self.gates.push((when, Hold { moment, arrival: arrival.clone(), release: released }));
        Gate { arrival, release }
    }

    /// What awaits a request. Of several faults that select it, the first injected strikes.
    pub fn meet(&mut self, request: &Request) -> (Option<Fault>, Vec<Hold>) {
        self.faults.retain(|(when, ..)| when.times > 0);
        self.gates.retain(|(when, _)| when.times > 0);
        let mut struck = None;
        for (when, fault, injection) in &mut self.faults {
            if when.takes(request) && struck.is_none() {
                injection.0.fetch_add(1, Ordering::SeqCst);
                struck = Some(fault.clone());
            }
        }
        (struck, self.gates.iter_mut().filter_map(|(when, hold)| when.takes(request).then(|| hold.clone())).collect())
    }
}
