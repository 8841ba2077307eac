//! The ATC gate. A worklist without findings is clean only if the run is known to have checked something.

use super::{BATCH, case, name_some, not_run, uris, with_verdict};
use crate::checkin::locate::Locator;
use crate::checkin::{Atc, CheckCase, CheckReport, Verdict};
use crate::model::text::count;
use crate::model::{Form, Kind, Object};
use crate::sap::checks::{AtcFinding, AtcRun, Variant};
use crate::sap::{Error, Sap};

pub(super) const GATE: &str = "atc";

/// What every variant can check. ATC takes the other types too, but many variants have no check for them.
const CODE: [Kind; 4] = [Kind::CLAS, Kind::INTF, Kind::PROG, Kind::FUGR];
const OTHERS: [Kind; 3] = [Kind::DDLS, Kind::TABL, Kind::BDEF];

/// The newest release that may leave objects without findings out of its worklists.
const LAST_SILENT_RELEASE: u32 = 752;

/// The verified name of the variant, or why there is none.
pub(super) async fn variant(sap: &Sap, settings: &Atc) -> Result<Result<String, String>, Error> {
    Ok(Err(match sap.atc_variant(settings.variant.as_deref()).await? {
        Variant::Verified(name) => return Ok(Ok(name)),
        Variant::Unknown(name) => format!("the system has no ATC variant {name}; name one that transaction SCI lists"),
        Variant::Unverifiable(name) => format!(
            "the system does not list its ATC variants, so {name} cannot be verified; name none, to use the configured one"
        ),
        Variant::NotConfigured => {
            "the system has no configured ATC variant; name one, or set it in transaction ATC".into()
        }
        Variant::NoAtc => "the system does not offer ATC over ADT; turn the ATC gate off".into(),
    }))
}

pub(super) async fn run(
    sap: &Sap,
    settings: &Atc,
    targets: &[&Object],
    locator: &Locator<'_>,
) -> Result<CheckReport, Error> {
    let checkable = |object: &&Object| CODE.contains(&object.key.kind) || OTHERS.contains(&object.key.kind);
    let targets: Vec<_> = targets.iter().copied().filter(checkable).collect();
    let variant = match variant(sap, settings).await? {
        Ok(variant) => variant,
        Err(reason) => return Ok(not_run(GATE, reason)),
    };
    let mut tally = Tally::new(settings.fail_on_priority);
    for batch in targets.chunks(BATCH) {
        let run = sap.run_atc(&variant, &uris(batch)).await?;
        let lists_objects = run.listed > 0 || lists_clean_objects(sap).await?;
        tally.add(run, batch, lists_objects, locator);
    }
    Ok(tally.judge(&variant))
}

async fn lists_clean_objects(sap: &Sap) -> Result<bool, Error> {
    let basis = sap.components().await?.into_iter().flatten().find(|component| component.name == "SAP_BASIS");
    Ok(basis.and_then(|basis| basis.release.parse::<u32>().ok()).is_none_or(|release| release > LAST_SILENT_RELEASE))
}

pub(super) struct Tally {
    threshold: u8,
    cases: Vec<CheckCase>,
    checked: usize,
    /// Why a run cannot be called clean.
    doubt: Option<String>,
}

impl Tally {
    pub fn new(threshold: u8) -> Self {
        Self { threshold, cases: Vec::new(), checked: 0, doubt: None }
    }

    pub fn add(&mut self, run: AtcRun, asked: &[&Object], lists_objects: bool, locator: &Locator) {
        let has_code = asked.iter().any(|object| CODE.contains(&object.key.kind) && object.form == Form::Plain);
        let checked_nothing = run.nothing_checkable || (run.listed == 0 && (lists_objects || run.counted.is_none()));
        if let Some(failure) = &run.failure {
            self.doubt = Some(format!("checks were aborted ({failure}); see transaction ATC"));
        } else if run.hides_findings(self.threshold) {
            self.doubt = Some("the run counted findings that its worklist does not show; see transaction ATC".into());
        } else if !checked_nothing {
            self.checked += if run.listed > 0 { run.listed } else { asked.len() };
        } else if has_code {
            self.doubt = Some("SAP lists no checked object; some systems leave local packages out".into());
        }
        let to_case = |finding: AtcFinding| {
            let verdict = if finding.priority <= self.threshold { Verdict::Failed } else { Verdict::Passed };
            let message = format!("priority {}: {}", finding.priority, finding.message);
            let case = case(finding.check, verdict, message, locator.locate(&finding.location));
            CheckCase { object: case.object.clone().or(finding.object), ..case }
        };
        self.cases.extend(run.findings.into_iter().map(to_case).collect::<Vec<_>>());
    }

    pub fn judge(self, variant: &str) -> CheckReport {
        let failed = with_verdict(&self.cases, Verdict::Failed);
        let urgent = match self.threshold {
            1 => "of priority 1".into(),
            threshold => format!("of priority 1 to {threshold}"),
        };
        let (verdict, message) = match self.doubt {
            _ if !failed.is_empty() => {
                (Verdict::Failed, format!("has {} {urgent}: {}", count(failed.len(), "finding"), name_some(&failed)))
            }
            Some(doubt) => (Verdict::NotRun, format!("did not check everything: {doubt}")),
            None if self.checked == 0 => (Verdict::NoTests, "has no check for the changed objects".into()),
            None => (Verdict::Passed, format!("has no finding {urgent} in {}", count(self.checked, "object"))),
        };
        CheckReport {
            gate: GATE,
            verdict,
            message: format!("ATC with the variant {variant} {message}"),
            cases: self.cases,
        }
    }
}
