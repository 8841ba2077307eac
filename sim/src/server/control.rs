//! The part of the test API that scripts can reach over HTTP.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};

use super::Shared;
use crate::wire::{Reply, Request, TEXT};
use crate::{Error, Sim};

pub const ROOT: &str = "/_sim/";

pub fn serve(shared: &Arc<Shared>, request: &Request) -> Reply {
    route(&Sim::attached(shared.clone()), request).unwrap_or_else(|error| Reply::json(400, &json!({"error": error.0})))
}

fn route(sim: &Sim, request: &Request) -> Result<Reply, Error> {
    let or = |name: &str, default: &str| request.param(name).unwrap_or_else(|| default.to_owned());
    let colleague = or("user", "COLLEAGUE");
    let uri = || request.required("uri");
    match (request.method.as_str(), &request.path[ROOT.len()..]) {
        ("POST", "lock") => sim.lock_as(&colleague, &uri()?)?,
        ("POST", "unlock") => sim.unlock_as(&colleague, &uri()?)?,
        ("POST", "edit") => sim.edit_as(&colleague, &uri()?, request.text()?)?,
        ("POST", "draft") => sim.draft_as(&colleague, &uri()?, request.text()?)?,
        ("POST", "package") => sim.seed_package(&request.required("name")?, request.param("parent").as_deref())?,
        ("POST", "stub") => sim.stub(&request.required("type")?, &request.required("name")?, &or("package", "$TMP"))?,
        ("POST", "reset") => sim.reset_log(),
        ("POST", "clock") => {
            let seconds: u32 =
                request.required("advance")?.parse().map_err(|_| Error("advance must be seconds".into()))?;
            sim.advance_clock(Duration::from_secs(seconds.into()));
        }
        ("POST", "request") => {
            let number = sim.seed_request(&or("user", "DEVELOPER"), &or("text", "Seeded request"));
            return Ok(Reply::json(200, &json!({"number": number})));
        }
        ("GET", "source") => {
            return Ok(sim.active(&uri()?).map_or(Reply::empty(404), |text| Reply::new(200, TEXT, text)));
        }
        ("GET", "objects") => return Ok(Reply::json(200, &json!(sim.objects()))),
        ("GET", "requests") => return Ok(Reply::json(200, &json!(sim.requests()))),
        ("GET", "stats") => return Ok(Reply::json(200, &statistics(sim))),
        _ => return Ok(Reply::json(404, &json!({"error": "no such control request"}))),
    }
    Ok(Reply::json(200, &json!({})))
}

fn statistics(sim: &Sim) -> Value {
    let requests = sim.requests();
    json!({
        "requests": requests.len(),
        "lockRequests": requests.iter().filter(|request| request.is_lock()).count(),
        "writeRequests": requests.iter().filter(|request| request.is_write()).count(),
        "peakInFlight": sim.peak_in_flight(),
        "locks": sim.locks(),
        "sessions": sim.sessions().len(),
        "drafts": sim.drafts().len(),
        "violations": sim.violations(),
    })
}
