//! The endpoints below `/sap/bc/adt/`.

mod activation;
pub mod checks;
mod create;
mod deletion;
mod discovery;
mod inactive;
mod listing;
mod locking;
pub mod logon;
pub mod oauth;
mod preview;
mod publishing;
mod read;
mod transports;
mod write;

use std::sync::Arc;

use crate::Profile;
use crate::kinds::Family;
use crate::system::System;
use crate::system::object::Object;
use crate::uri::{self, Address, ROOT};
use crate::wire::{Answer, Reply, Request};

/// One request of a user who has logged on.
pub struct Call<'a> {
    pub system: &'a mut System,
    pub request: &'a Request,
    pub user: String,
    pub language: String,
    /// The security session; empty if the system refused to open one.
    pub session: String,
    pub context: Option<String>,
}

impl Call<'_> {
    fn existing(&self, address: &Address) -> Answer<Arc<Object>> {
        self.system.repository.get(&address.uri).cloned().ok_or_else(|| not_found(address))
    }

    /// Records a change in the request that `corrNr` names.
    fn record(&mut self, object: &Object) -> Answer<()> {
        self.system.record(object, &self.user, self.request.param("corrNr").as_deref())
    }
}

fn not_found(Address { kind, name, .. }: &Address) -> Reply {
    let (message, key) = if kind.family == Family::Code {
        (format!("Resource {} {name} does not exist.", kind.label.to_uppercase()), "SADT_RESOURCE/002")
    } else {
        (format!("Error while importing object {name} from the database"), "SWB_TOOL/025")
    };
    Reply::keyed(404, "ExceptionResourceNotFound", message, key, &[name])
}

pub fn route(call: &mut Call) -> Answer {
    let request = call.request;
    let path =
        request.path.strip_prefix(ROOT).ok_or_else(|| Reply::page(404, "Not found", "Service cannot be reached"))?;
    let segments: Vec<&str> = path.trim_end_matches('/').split('/').collect();
    let method = if request.method == "HEAD" { "GET" } else { &request.method };
    let recent = !call.system.is(Profile::Nw752);
    match (method, segments.as_slice()) {
        ("GET", ["discovery"]) => discovery::full(call),
        ("GET", ["core", "discovery"]) => discovery::core(call),
        ("GET", ["compatibility", "graph"]) => Ok(discovery::graph()),
        ("GET", ["core", "http", "systeminformation"]) => discovery::system_information(call),
        ("GET", ["system", "components"]) => discovery::components(call),
        ("GET", ["core", "http", "sessions"]) => Ok(logon::describe_session(call)),
        ("DELETE", ["core", "http", "sessions", id]) => Ok(logon::delete_session(call, id)),
        ("POST", ["activation"]) => activation::at_once(call),
        ("POST", ["activation", "runs"]) if recent => activation::start_run(call),
        ("GET", ["activation", "runs", id]) => activation::run_status(call, id),
        ("GET", ["activation", "results", id]) => activation::run_result(call, id),
        ("GET", ["activation", "inactiveobjects"]) => inactive::list(call),
        ("POST", ["checkruns"]) => checks::syntax::run(call),
        ("POST", ["abapunit", "testruns"]) => checks::unit::run(call),
        (_, ["atc", rest @ ..]) => checks::atc::route(call, method, rest),
        ("POST", ["cts", "transportchecks"]) => transports::check(call),
        ("POST", ["cts", "transports"]) => transports::create(call),
        (_, ["cts", "transportrequests", rest @ ..]) => transports::organizer(call, method, rest),
        ("POST", ["deletion", "check"]) if recent => deletion::check(call),
        ("POST", ["deletion", "delete"]) if recent => deletion::delete(call),
        ("POST", ["repository", "nodestructure"]) => listing::node_structure(call),
        ("GET", ["repository", "informationsystem", "search"]) => listing::search(call),
        ("POST", ["datapreview", "freestyle"]) if !call.system.config.switches.sql_absent => preview::freestyle(call),
        ("POST", ["businessservices", protocol @ ("odatav2" | "odatav4"), job @ ("publishjobs" | "unpublishjobs")])
            if recent =>
        {
            publishing::job(call, protocol, *job == "publishjobs")
        }
        ("GET", ["ddic", "views", _]) => {
            Err(Reply::page(500, "500 Internal Server Error", "The view is not an external view"))
        }
        _ => route_object(call, method),
    }
}

fn route_object(call: &mut Call, method: &str) -> Answer {
    let request = call.request;
    let served = |address: &Address| address.kind.media(call.system.config.profile).is_some();
    let address = uri::locate(&request.path).filter(served).ok_or_else(|| Reply::no_resource(&request.path))?;
    if address.name.is_empty() {
        return if method == "POST" { create::object(call, &address) } else { Err(Reply::wrong_method()) };
    }
    if method != "GET" {
        if address.kind.adt_type.is_empty() {
            return Err(Reply::wrong_method());
        }
        // Only reading a package forgives upper case.
        if address.kind.adt_type == "DEVC/K" && uri::decode(&request.path).contains(char::is_uppercase) {
            return Err(Reply::no_resource(&request.path));
        }
    }
    let source = address.kind.sources.iter().copied().find(|part| *part == address.rest);
    let mut lags = |method| call.system.services.lagging.remove(&(address.uri.clone(), method));
    match (method, address.rest.as_str(), source) {
        ("GET", "", _) if lags("GET") => Ok(Reply::empty(200)),
        ("POST", "", _) if lags("POST") => Err(not_found(&address)),
        ("GET", "", _) => read::head(call, &address),
        ("GET", _, Some(part)) => read::source(call, &address, part),
        ("GET", "mainprograms", _) => read::main_programs(call, &address),
        ("PUT", "", _) => write::head(call, &address),
        ("PUT", _, Some(part)) => write::source(call, &address, part),
        ("POST", "includes", _) if address.kind.adt_type == "CLAS/OC" => write::test_include(call, &address),
        ("POST", "", _) | ("POST", _, Some(_)) => locking::action(call, &address),
        ("DELETE", "", _) => deletion::direct(call, &address),
        ("POST", rest, _) if rest.starts_with("messages/") => locking::message_action(call, &address),
        ("DELETE", rest, _) if rest.starts_with("messages/") => {
            Err(Reply::error(423, "ExceptionResourceInvalidLockHandle", "The message is not locked"))
        }
        (_, "source/selections" | "source/headings", None) if address.kind.is_text_pool() => {
            Err(Reply::not_acceptable(&[]))
        }
        (_, "", _) | (_, _, Some(_)) => Err(Reply::wrong_method()),
        _ => Err(Reply::no_resource(&request.path)),
    }
}
