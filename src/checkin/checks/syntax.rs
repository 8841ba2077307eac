//! SAP's opinion of sources that are not saved.
//!
//! It is advice only: SAP checks each object against the active versions of the others, so a change across objects can
//! show errors that its activation would not.

use std::collections::BTreeMap;

use futures::{StreamExt, TryStreamExt, stream};

use super::ends_the_run;
use crate::checkin::locate::Locator;
use crate::model::text::{count, some_of};
use crate::model::{Content, Finding, Object, PartId, Severity};
use crate::sap::checks::{Artifact, CheckRun};
use crate::sap::objects::driver;
use crate::sap::{Error, Sap};

/// The changed sources of one unit.
struct Check<'a> {
    object: &'a Object,
    uri: String,
    artifacts: Vec<Artifact>,
}

/// Checks the given parts of each object. Errors come as warnings, and what SAP did not check as notes.
pub(in crate::checkin) async fn syntax(sap: &Sap, changed: &[(&Object, Vec<PartId>)]) -> Result<Vec<Finding>, Error> {
    let checks: Vec<_> = changed.iter().flat_map(|(object, parts)| checks(object, parts)).collect();
    let requests: Vec<_> = checks.iter().map(|check| ask(sap, check)).collect();
    let runs: Vec<_> = stream::iter(requests).buffered(sap.system.max_sessions()).try_collect().await?;
    let locator = Locator::new(changed.iter().map(|(object, _)| *object));
    let (mut findings, mut unchecked) = (Vec::new(), BTreeMap::new());
    for (Check { object, .. }, run) in checks.iter().zip(runs) {
        match run {
            CheckRun::NotProcessed(reason) => drop(unchecked.insert(&object.key, reason)),
            CheckRun::Processed(errors) => findings.extend(errors.iter().map(|(uri, text)| {
                let (file, line) = locator.locate(uri).map_or((&*object.file, None), |place| (place.file, place.line));
                Finding { line, ..Finding::warning(format!("{}: syntax check: {text}", object.key)).in_file(file) }
            })),
        }
    }
    if let Some(reason) = unchecked.values().next() {
        let (number, names) = (count(unchecked.len(), "object"), some_of(unchecked.keys(), 10, ", "));
        let said = if reason.is_empty() { String::new() } else { format!(" ({reason})") };
        let message = format!("SAP did not check the syntax of {number}{said}, as is usual for new ones: {names}");
        findings.push(Finding::new(Severity::Info, message));
    }
    Ok(findings)
}

async fn ask(sap: &Sap, check: &Check<'_>) -> Result<CheckRun, Error> {
    match sap.check_unsaved(&check.uri, &check.artifacts).await {
        Err(error) if !ends_the_run(&error) => Ok(CheckRun::NotProcessed(error.to_string())),
        other => other,
    }
}

fn checks<'a>(object: &'a Object, parts: &[PartId]) -> Vec<Check<'a>> {
    let Some(driver) = driver(object.key.kind) else { return Vec::new() };
    let mut units = BTreeMap::<_, Vec<_>>::new();
    for id in parts {
        if let Some(content @ (Content::Source(_) | Content::Function(_))) = object.content(id) {
            let artifact = Artifact { uri: driver.part_uri(object, id), text: content.render().into_owned() };
            units.entry(&id.unit).or_default().push(artifact);
        }
    }
    units.into_iter().map(|(unit, artifacts)| Check { object, uri: driver.uri(object, unit), artifacts }).collect()
}
