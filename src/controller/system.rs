//! One pass over an `AbapSystem`: log on, and say what answered.

use std::time::Duration;

use kube::ResourceExt;

use super::Operator;
use super::calendar::Calendar;
use super::cluster::{Key, status_of};
use super::conditions::{Backoff, Conditions, is_news};
use super::halt::{Cause, Halt, SUCCEEDED};
use super::workers::Next;
use crate::api::{READY, REQUESTED_AT, SystemStatus};
use crate::checkin::Problem;
use crate::sap::objects;

/// Until the spec has been read.
const INTERVAL: Duration = Duration::from_secs(600);

pub(super) async fn reconcile(operator: &Operator, key: &Key, backoff: &mut Backoff) -> Result<Next, Halt> {
    let seat = operator.seat(key);
    let _reporting = seat.reporting.lock().await;
    let Some(object) = operator.cluster.get(key).await? else { return Ok(Next::IDLE) };
    let before: SystemStatus = status_of(&object);
    let (mut status, mut interval) = (before.clone(), INTERVAL);
    let token = object.annotations().get(REQUESTED_AT);
    let request = before.health.new_request(token.map(String::as_str));

    let result = operator.unless_stopping(probe(operator, key, request, &mut status, &mut interval)).await;
    if operator.stopping.is_cancelled() && status.rejected_logon == before.rejected_logon {
        return Ok(Next::IDLE);
    }
    let generation = object.metadata.generation.unwrap_or_default();
    let mut conditions = Conditions { health: &mut status.health, generation };
    match &result {
        Ok(message) => conditions.succeed(SUCCEEDED, message),
        Err(halt) => conditions.halt(halt),
    }
    status.health.last_handled_reconcile_at = token.cloned().or(status.health.last_handled_reconcile_at);

    let uid = object.uid().unwrap_or_default();
    if status != before {
        operator.publish(key, &uid, &status).await?;
    }
    if let Some(ready) = status.health.condition(READY).filter(|_| is_news(&before.health, &status.health)) {
        operator.tell(key, &uid, result.is_err(), &ready.reason, &ready.message).await;
        operator.workers.users_of(key).iter().for_each(|checkin| checkin.nudge());
    }
    Ok(Next { after: Some(backoff.after(result.as_ref().err(), interval, None)), content: result.is_ok() })
}

/// Puts a rejected logon into the system's status, unless it is there.
pub(super) async fn record_latch(operator: &Operator, key: &Key) -> Result<(), Halt> {
    let is_recorded = operator.system(key, None).await.map(|it| it.rejected_logon() == it.status.rejected_logon);
    if is_recorded == Ok(false) {
        reconcile(operator, key, &mut Backoff::default()).await?;
    }
    Ok(())
}

/// Fills in the status, and returns the message of a Ready system.
async fn probe(
    operator: &Operator,
    key: &Key,
    request: Option<&str>,
    status: &mut SystemStatus,
    interval: &mut Duration,
) -> Result<String, Halt> {
    let system = operator.system(key, request).await?;
    *interval = system.spec.interval.0;
    let sap = operator.log_on(&system).await;
    status.rejected_logon = system.rejected_logon();
    let sap = sap?;
    let components = match sap.components().await {
        Ok(components) => components.unwrap_or_default(),
        // The release is only for show, and the user need not be allowed to see it.
        Err(error) if error.status().is_some() => Vec::new(),
        Err(error) => return Err(Problem::from(error).into()),
    };
    let known = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
    (status.system_id, status.client) = (known(&sap.identity.system_id), known(&sap.identity.client));
    status.release = components.iter().find(|it| it.name == "SAP_BASIS").and_then(|basis| known(&basis.release));
    status.object_types = objects::writable_kinds(&sap.discovery).iter().map(ToString::to_string).collect();
    Calendar::new(&system.spec).map_err(|error| Cause::InvalidSpec.because(error))?;
    Ok(format!("Logged on to {} as {}", status.system_id.as_deref().unwrap_or("SAP"), sap.identity.user))
}
