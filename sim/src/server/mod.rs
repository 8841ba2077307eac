//! HTTP: connections, latency, one request at a time in a context, and the faults that tests ask for.

mod control;
pub mod faults;
pub mod log;

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use faults::{Fault, Faults, Hold, Moment};
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Incoming;
use hyper::ext::ReasonPhrase;
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;

use crate::adt::{self, logon, oauth};
use crate::system::{System, sessions};
use crate::wire::{Reply, Request};
use crate::{Profile, Violation, gcts};

const MAX_BODY: usize = 64 << 20;

pub struct State {
    pub system: System,
    pub log: log::Log,
    pub faults: Faults,
    pub outage: bool,
    /// The queue of each context that is serving a request.
    turns: HashMap<String, Arc<tokio::sync::Mutex<()>>>,
}

pub struct Shared(Mutex<State>);

impl Shared {
    pub fn new(system: System) -> Self {
        let (log, faults) = (log::Log::default(), Faults::default());
        Self(Mutex::new(State { system, log, faults, outage: false, turns: HashMap::new() }))
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.system.expire_idle();
        state
    }
}

pub async fn listen(listener: TcpListener, shared: Arc<Shared>) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file descriptors, most likely.
            tokio::time::sleep(std::time::Duration::from_millis(10)).await;
            continue;
        };
        stream.set_nodelay(true).ok();
        let shared = shared.clone();
        let service = hyper::service::service_fn(move |request| respond(shared.clone(), request));
        let mut http = hyper::server::conn::http1::Builder::new();
        tokio::spawn(http.auto_date_header(false).serve_connection(TokioIo::new(stream), service));
    }
}

/// An error closes the connection without an answer.
async fn respond(shared: Arc<Shared>, request: http::Request<Incoming>) -> io::Result<http::Response<Full<Bytes>>> {
    let (head, body) = request.into_parts();
    let request = Request {
        method: head.method.to_string(),
        path: head.uri.path().to_owned(),
        query: head.uri.query().unwrap_or_default().to_owned(),
        headers: head.headers,
        body: Limited::new(body, MAX_BODY).collect().await.map_err(io::Error::other)?.to_bytes(),
    };
    let reply = if request.path.starts_with(control::ROOT) {
        control::serve(&shared, &request)
    } else {
        // A task of its own, because SAP finishes a request whose client has gone.
        tokio::spawn(process(shared.clone(), request)).await?.ok_or(io::ErrorKind::ConnectionAborted)?
    };
    let date = httpdate::fmt_http_date(shared.lock().system.clock.time());
    let mut response = http::Response::builder().status(reply.status).header("date", date);
    for (name, value) in reply.headers {
        if value == "ICMENOSESSION" {
            response = response.extension(ReasonPhrase::from_static(b"Session timed out"));
        }
        response = response.header(name, value);
    }
    response.body(Full::new(reply.body.into())).map_err(io::Error::other)
}

async fn process(shared: Arc<Shared>, request: Request) -> Option<Reply> {
    let context = request.context_cookie();
    let (number, due, (fault, mut holds), turn) = {
        let state = &mut *shared.lock();
        let number = state.log.begin(&request, logon::claimed_user(&state.system, &request).unwrap_or_default());
        let turn = context.map(|id| state.turns.entry(id.to_owned()).or_default().clone());
        if turn.as_ref().is_some_and(|turn| Arc::strong_count(turn) > 2) {
            state.system.violations.push(Violation::ContextOverlap(format!("{} {}", request.method, request.target())));
        }
        (number, state.system.config.latency, state.faults.meet(&request), turn)
    };
    let guard = match turn {
        Some(turn) => Some(turn.lock_owned().await),
        None => None,
    };
    let started = tokio::time::Instant::now();
    pass(&mut holds, Moment::Before).await;
    let reply = act_with(&shared, &request, fault).await;
    pass(&mut holds, Moment::After).await;
    if !due.is_zero() {
        tokio::time::sleep_until(started + due).await;
    }
    drop(guard);
    let state = &mut *shared.lock();
    state.turns.retain(|_, turn| Arc::strong_count(turn) > 1);
    state.log.end(number, reply.as_ref().map(|reply| reply.status));
    reply
}

async fn pass(holds: &mut [Hold], moment: Moment) {
    for hold in holds.iter_mut().filter(|hold| hold.moment == moment) {
        hold.pass().await;
    }
}

async fn act_with(shared: &Arc<Shared>, request: &Request, fault: Option<Fault>) -> Option<Reply> {
    if shared.lock().outage {
        return Some(Reply::page(503, "Service Unavailable", "No application server is available"));
    }
    match fault {
        None => {}
        Some(Fault::LoseBefore) => return None,
        Some(Fault::LoseAfter) => {
            act(shared, request).await;
            return None;
        }
        Some(Fault::ShortDump) => return Some(short_dump(shared, request, None)),
        Some(Fault::ShortDumpAfter) => {
            let unsent = act(shared, request).await;
            return Some(short_dump(shared, request, Some(unsent)));
        }
        Some(Fault::Refuse { status, kind, message }) => return Some(Reply::error(status, &kind, message)),
        Some(Fault::Answer { status, media, body }) => return Some(Reply::new(status, &media, body)),
        Some(expiry @ (Fault::ExpireSession | Fault::ExpireCsrf)) => {
            let system = &mut shared.lock().system;
            let id = logon::session_of(system, request).unwrap_or_default();
            match system.sessions.security.get_mut(&id) {
                Some(session) if expiry == Fault::ExpireCsrf => session.token = sessions::new_token(),
                _ => system.end_session(&id),
            }
        }
    }
    Some(act(shared, request).await)
}

/// Ends the request's context, also one that the request itself has just opened.
fn short_dump(shared: &Shared, request: &Request, unsent: Option<Reply>) -> Reply {
    let headers = unsent.map(|reply| reply.headers).unwrap_or_default();
    let opened = headers.iter().filter_map(|(_, value)| value.strip_prefix("sap-contextid=")?.split(';').next());
    for context in opened.chain(request.context_cookie()) {
        shared.lock().system.end_context(context);
    }
    Reply::page(500, "500 Internal Server Error", "The current ABAP program had to be terminated")
}

async fn act(shared: &Arc<Shared>, request: &Request) -> Reply {
    let remote = gcts::remote_for(&shared.lock().system, request);
    let fetched = match remote {
        Some(remote) => tokio::task::spawn_blocking(move || remote.fetch()).await.ok(),
        None => None,
    };
    let system = &mut shared.lock().system;
    let answer = match request.path.as_str() {
        logon::LOGOFF => Ok(logon::log_off(system, request)),
        oauth::PATH if system.is(Profile::Btp) => oauth::token(system, request),
        path if path.starts_with(gcts::ROOT) => {
            logon::serve(system, request, &mut |call| gcts::route(call, fetched.clone()))
        }
        _ => logon::serve(system, request, &mut adt::route),
    };
    answer.unwrap_or_else(|refusal| refusal)
}
