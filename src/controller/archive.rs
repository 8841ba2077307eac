//! The whole of a run's report, stored beside the checkin when its status cannot hold it.

use std::io::Write;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use super::cluster::Error;
use super::off_thread;
use super::records::{REPORT, Records};
use crate::api::{CheckStatus, FindingStatus, ObjectStatus, Outcomes};
use crate::checkin::{CheckReport, Diff, ObjectReport, Report, Verdict};
use crate::model::{Action, Finding, Outcome, PartId, Severity};

/// Of source text before compression. Nobody reads more, and it all goes into etcd.
const MAX_DIFF_BYTES: usize = 32 << 20;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub(crate) struct Archive {
    pub plan_id: Option<String>,
    pub approval_reasons: Vec<String>,
    /// Failures first, and otherwise in apply order.
    pub objects: Vec<ArchivedObject>,
    pub findings: Vec<FindingStatus>,
    pub checks: Vec<CheckStatus>,
    /// How many objects have a diff that was too much to keep.
    pub omitted_diffs: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ArchivedObject {
    #[serde(flatten)]
    pub status: ObjectStatus,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<Action>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub diffs: Vec<ArchivedDiff>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ArchivedDiff {
    pub part: PartId,
    pub file: Option<String>,
    pub sap: String,
    pub git: String,
}

impl Archive {
    /// Diffs are kept only of a plan that is pending.
    pub fn new(mut report: Report, is_pending: bool) -> Self {
        report.objects.sort_by_key(|object| object.outcome.unwrap_or(Outcome::Pending));
        report.findings.sort_by_key(|finding| finding.severity);
        let (mut room, mut omitted_diffs) = (MAX_DIFF_BYTES, 0);
        let objects = report.objects.into_iter().map(|mut object| {
            let size = object.diffs.iter().map(|diff| diff.sap.len() + diff.git.len()).sum();
            match room.checked_sub(size) {
                _ if !is_pending => object.diffs.clear(),
                Some(left) => room = left,
                None => (object.diffs, omitted_diffs) = (Vec::new(), omitted_diffs + 1),
            }
            object.into()
        });
        Self {
            objects: objects.collect(),
            plan_id: report.plan_id.filter(|_| is_pending),
            approval_reasons: report.approval_reasons,
            findings: report.findings.iter().map(finding).collect(),
            checks: report.checks.iter().map(check).collect(),
            omitted_diffs,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        let written = encoder.write_all(&serde_json::to_vec(self).unwrap_or_default());
        written.and_then(|()| encoder.finish()).unwrap_or_default()
    }

    /// The whole report that a status belongs to. `None` when a newer run has replaced it, or somebody has deleted it.
    pub async fn load(records: &Records, outcomes: &Outcomes) -> Result<Option<Self>, Error> {
        let Some(digest) = &outcomes.report_digest else { return Ok(Some(Self::of_status(outcomes))) };
        let stored = records.load(REPORT).await?.filter(|stored| stored.is_whole() && stored.head.digest() == digest);
        let Some(stored) = stored else { return Ok(None) };
        let reader = std::io::BufReader::new(GzDecoder::new(std::io::Cursor::new(stored.bytes)));
        let parsed = off_thread(move || serde_json::from_reader(reader)).await;
        parsed
            .map(Some)
            .map_err(|error| Error::new("read the stored report", format!("{error}. Is it of a newer release?")))
    }

    /// As much as the status itself holds.
    pub fn of_status(outcomes: &Outcomes) -> Self {
        let object = |status: &ObjectStatus| ArchivedObject { status: status.clone(), action: None, diffs: Vec::new() };
        Self {
            objects: outcomes.objects.iter().map(object).collect(),
            findings: outcomes.findings.clone(),
            checks: outcomes.checks.clone(),
            ..Self::default()
        }
    }
}

impl From<ObjectReport> for ArchivedObject {
    fn from(object: ObjectReport) -> Self {
        let message = object.support.remark(object.message);
        let outcome = object.outcome.unwrap_or(Outcome::Pending);
        let status = ObjectStatus { kind: object.key.kind.to_string(), name: object.key.name, outcome, message };
        let diff = |Diff { part, file, sap, git }| ArchivedDiff { part, file: file.or(object.file.clone()), sap, git };
        Self { status, action: object.action, diffs: object.diffs.into_iter().map(diff).collect() }
    }
}

fn finding(finding: &Finding) -> FindingStatus {
    let severity = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info => "info",
    };
    FindingStatus { severity: severity.into(), message: finding.to_string() }
}

fn check(check: &CheckReport) -> CheckStatus {
    let failures = check.cases.iter().filter(|case| case.verdict == Verdict::Failed).map(|case| {
        let object = case.object.as_ref().map(|object| format!(" in {object}")).unwrap_or_default();
        let place = match (&case.file, case.line) {
            (Some(file), Some(line)) => format!(" ({file}:{line})"),
            (None, Some(line)) => format!(" (line {line})"),
            _ => String::new(),
        };
        format!("{}{object}{place}: {}", case.name, case.message)
    });
    let (gate, verdict) = (check.gate.to_owned(), check.verdict.as_str().to_owned());
    CheckStatus { gate, verdict, message: check.message.clone(), failures: failures.collect() }
}
