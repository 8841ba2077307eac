//! The checks that only read, each with its remedy.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use futures::future::join_all;

use super::scratch::Scratch;
use super::{Diagnosis, Options};
use crate::checkin::{Problem, Reason};
use crate::model::text::{count, some_of};
use crate::sap::checks::Variant;
use crate::sap::{self, Error, Lane, Sap, System, gcts, network, wire};

/// The samples' language.
const LANGUAGE: &str = "EN";
const AUTHORISATIONS: &str = "Look up the user's failed authorisation checks in transaction SU53";

/// Network, TLS, logon and ADT. They are all one request, so that a wrong password is tried once.
pub(super) async fn connection(system: &Arc<System>, diagnosis: &mut Diagnosis) -> Option<Sap> {
    const STEPS: [&str; 4] = ["network", "tls", "logon", "adt"];
    let (url, started) = (system.url(), Instant::now());
    let result = system.connect(LANGUAGE).await;
    let failed_step = match &result {
        Ok(_) => STEPS.len(),
        Err(error) if network::is_tls_failure(error) => 1,
        Err(Error::Unreachable(_) | Error::NoAnswer(_)) => 0,
        Err(Error::LogonRejected) => 2,
        Err(_) => 3,
    };
    for (index, step) in STEPS.into_iter().enumerate() {
        match (step, &result) {
            _ if index > failed_step => diagnosis.skip(step, format!("not tried, as {} failed", STEPS[failed_step])),
            (_, Err(error)) if index == failed_step => fail_to_connect(diagnosis, step, error),
            ("network", _) => diagnosis.pass(step, format!("{url} answered in {} ms", started.elapsed().as_millis())),
            ("tls", _) if url.starts_with("https:") => diagnosis.pass(step, "the server's certificate is trusted"),
            ("tls", _) => diagnosis.warn(
                step,
                "plain HTTP: credentials and sources travel unencrypted",
                "Use the system's https URL, unless a tunnel encrypts the way there",
            ),
            ("logon", Ok(Sap { identity, .. })) => diagnosis.pass(
                step,
                format!("user {} in client {} of system {}", identity.user, identity.client, identity.system_id),
            ),
            (_, Ok(_)) => diagnosis.pass(step, "the ADT services answer"),
            (_, Err(_)) => diagnosis.skip(step, "not known, as ADT does not answer"),
        }
    }
    result.ok()
}

/// The client's errors give the cause in their first sentence and, where they know it, the next step after that.
fn fail_to_connect(diagnosis: &mut Diagnosis, step: &'static str, error: &Error) {
    let (text, reason) = (error.to_string(), Problem::from(error.clone()).reason);
    let general = "Check the URL and port, any proxy on the way, and that the ICF node /sap/bc/adt is active";
    let (cause, remedy) = text.split_once(". ").unwrap_or((&text, general));
    diagnosis.fail(step, Problem::new(reason, cause), remedy);
}

/// Returns the release of `SAP_BASIS`, such as 758.
pub(super) async fn release(sap: &Sap, diagnosis: &mut Diagnosis) -> Option<u32> {
    const NAME: &str = "release";
    let kind = if sap.discovery.is_cloud() { "cloud ABAP environment" } else { "on premise" };
    let components = sap.components().await;
    let basis = components.iter().flatten().flatten().find(|component| component.name == "SAP_BASIS");
    match (basis, &components) {
        (Some(basis), _) => diagnosis.pass(NAME, format!("SAP_BASIS {} level {}, {kind}", basis.release, basis.patch)),
        (None, Err(error)) => diagnosis.warn(NAME, format!("cannot list the components: {error}"), AUTHORISATIONS),
        (None, Ok(_)) => diagnosis.warn(
            NAME,
            format!("{kind}; the system does not list its components"),
            "Compare a repository's REQUIREMENTS with System > Status yourself: a checkin cannot",
        ),
    }
    basis?.release.parse().ok()
}

pub(super) async fn abilities(sap: &Sap, scratch: &Scratch, options: &Options, diagnosis: &mut Diagnosis) {
    types(sap, scratch, diagnosis);
    stamps(sap, diagnosis).await;
    if let Err(error) = transports(sap, scratch, options, diagnosis).await {
        diagnosis.fail("transports", error.into(), &format!("The user needs S_TRANSPRT. {AUTHORISATIONS}"));
    }
    gcts(sap, diagnosis).await;
    gates(sap, diagnosis).await;
}

/// Opens as many lock lanes as a checkin can, locks nothing, and closes them.
pub(super) async fn sessions(sap: &Sap, diagnosis: &mut Diagnosis) {
    const NAME: &str = "sessions";
    let lanes: Vec<_> = (0..sap.system.max_sessions()).map(|_| Lane::new(sap)).collect();
    let failure = join_all(lanes.iter().map(Lane::open)).await.into_iter().find_map(Result::err);
    let admitted: Vec<_> = lanes.iter().filter(|lane| !lane.was_denied_a_session(sap)).collect();
    let stateful = admitted.iter().filter(|lane| lane.has_context()).count();
    let (wanted, admitted) = (lanes.len(), admitted.len());
    let failure = failure.or(join_all(lanes.iter().map(Lane::close)).await.into_iter().find_map(Result::err));
    const END_SOME: &str = "End some of the user's sessions in transaction SM05";
    match failure {
        Some(error) => diagnosis.fail(NAME, error.into(), END_SOME),
        None if admitted == 0 => diagnosis.refuse(NAME, "SAP refuses this user a further session", END_SOME),
        None if stateful == 0 => diagnosis.refuse(
            NAME,
            "SAP opens no stateful session, so no lock would last until its write",
            "Below release 7.51, install the add-on abapfs_extensions. Otherwise have every proxy pass on the header \
             X-sap-adt-sessiontype and the cookie sap-contextid",
        ),
        None if stateful < wanted => diagnosis.warn(
            NAME,
            format!("only {stateful} of {} opened", count(wanted, "stateful session")),
            &format!("{END_SOME}, or use --sessions {stateful}"),
        ),
        None => diagnosis.pass(NAME, format!("{} opened and ended", count(wanted, "stateful session"))),
    }
}

fn types(sap: &Sap, scratch: &Scratch, diagnosis: &mut Diagnosis) {
    const NAME: &str = "types";
    let objects = match scratch.objects(sap, 1) {
        Ok(objects) => objects,
        Err(message) => return diagnosis.refuse(NAME, message, "Report this as a fault of this program"),
    };
    let labels = |writable: bool| {
        let matching = objects.iter().filter(|(_, object)| object.support.is_writable() == writable);
        matching.map(|(sample, _)| sample.label).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(", ")
    };
    let parts = objects.iter().flat_map(|(sample, object)| {
        object.support.omitted_parts().iter().map(|part| format!("{part} of {}", sample.label))
    });
    let lacking: Vec<_> = std::iter::once(labels(false)).chain(parts).filter(|text| !text.is_empty()).collect();
    match labels(true) {
        none if none.is_empty() => diagnosis.refuse(NAME, "the system offers no type that we write", AUTHORISATIONS),
        all if lacking.is_empty() => diagnosis.pass(NAME, format!("writable: {all}")),
        some => diagnosis.warn(
            NAME,
            format!("writable: {some}. Not on this system: {}", lacking.join(", ")),
            "A checkin skips and names these. Use --on-unsupported block to have it stop instead",
        ),
    }
}

async fn stamps(sap: &Sap, diagnosis: &mut Diagnosis) {
    const NAME: &str = "stamps";
    const SLOWER: &str = "SAP's tables cannot be read, so finding changes takes a request for each object";
    match sap.can_read_stamps().await {
        Ok(true) => diagnosis.pass(NAME, "change stamps can be read, so a run reads only what changed"),
        Ok(false) if sap.discovery.is_cloud() => diagnosis.skip(NAME, format!("{SLOWER}, as always in the cloud")),
        Ok(false) => diagnosis.warn(
            NAME,
            SLOWER,
            "Let the user display REPOSRC, TADIR, TDEVC, DD01L, DD02L, DD04L and DD40L (S_TABU_NAM)",
        ),
        Err(error) => diagnosis.fail(NAME, error.into(), "Run the doctor again once the system answers"),
    }
}

async fn transports(sap: &Sap, scratch: &Scratch, options: &Options, diagnosis: &mut Diagnosis) -> sap::Result<()> {
    const NAME: &str = "transports";
    let invalid = |message: String| Problem::new(Reason::TransportInvalid, message);
    if let Some(number) = &options.transport {
        let fault = match sap.transport_request(number).await? {
            None => Some("does not exist".to_owned()),
            Some(found) if found.number != *number => Some(format!("is a task of the request {}", found.number)),
            Some(found) if !found.workbench => Some("is not a workbench request".to_owned()),
            Some(found) if !found.modifiable => Some("has been released".to_owned()),
            Some(_) => None,
        };
        if let Some(fault) = fault {
            let remedy = "Name a modifiable workbench request (transaction SE09), or apply with --create-transport";
            diagnosis.fail(NAME, invalid(format!("{number} {fault}")), remedy);
            return Ok(());
        }
    }
    let package = options.package.as_deref().or(scratch.parent.as_deref()).unwrap_or("$TMP");
    if options.package.is_some() && sap.placement(package).await?.is_none() {
        diagnosis.skip(NAME, format!("the package {package} does not exist yet; an apply creates it"));
        return Ok(());
    }
    let class = format!("{}/oo/classes/{}", wire::ADT, wire::segment(&scratch.key(&super::samples::CLASS).name));
    let check = sap.check_transport(&class, package, true).await?;
    match (check.refusal, &options.transport) {
        (Some(refusal), _) => diagnosis.fail(
            NAME,
            invalid(format!("SAP would refuse a new object in {package}: {refusal}")),
            "Check that the system and the package's software component are modifiable (transactions SE06 and SCC4)",
        ),
        (None, _) if !check.recorded => diagnosis.pass(NAME, format!("changes in {package} need no request")),
        (None, Some(number)) => diagnosis.pass(NAME, format!("changes in {package} are recorded; {number} is open")),
        (None, None) => {
            let open = some_of(check.candidates.iter().map(|request| &request.number), 3, ", ");
            let open = if open.is_empty() { open } else { format!(" The user's open requests: {open}") };
            let remedy = format!("Apply with --transport REQUEST or --create-transport.{open}");
            diagnosis.warn(NAME, format!("changes in {package} need a request"), &remedy);
        }
    }
    Ok(())
}

async fn gcts(sap: &Sap, diagnosis: &mut Diagnosis) {
    const NAME: &str = "gcts";
    match gcts::Service(sap).repositories().await {
        Ok(found) if found.is_empty() => diagnosis.pass(NAME, "available, with no repository"),
        Ok(found) => {
            let ids = some_of(found.iter().map(|repository| &repository.rid), 5, ", ");
            diagnosis.pass(NAME, format!("available; the packages of {ids} need --strategy gcts"));
        }
        Err(gcts::Failure::Sap(error)) if error.status() == Some(404) => diagnosis.skip(NAME, "not on this system"),
        Err(failure) => diagnosis.warn(
            NAME,
            format!("cannot tell whether gCTS tracks a package: {failure}"),
            "If the system uses gCTS, let the user read /sap/bc/cts_abapvcs (S_GCTS_SYS)",
        ),
    }
}

async fn gates(sap: &Sap, diagnosis: &mut Diagnosis) {
    if sap.has_unit_tests() {
        diagnosis.pass("unitTests", "the system offers ABAP Unit");
    } else {
        diagnosis.skip("unitTests", "the system does not offer ABAP Unit over ADT");
    }
    match sap.atc_variant(None).await {
        Ok(Variant::Verified(name)) => diagnosis.pass("atc", format!("the system's check variant is {name}")),
        Ok(Variant::NoAtc) => diagnosis.skip("atc", "the system does not offer ATC over ADT"),
        Ok(_) => diagnosis.warn("atc", "the system has no usable check variant set", "Name one with --atc-variant"),
        Err(error) => diagnosis.warn("atc", format!("cannot read ATC's settings: {error}"), AUTHORISATIONS),
    }
}
