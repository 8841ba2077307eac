//! What the operator reports on both kinds.

use std::collections::BTreeMap;

use k8s_openapi::apimachinery::pkg::apis::meta::v1::{Condition, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::Outcome;

pub(crate) const READY: &str = "Ready";
pub(crate) const RECONCILING: &str = "Reconciling";
pub(crate) const STALLED: &str = "Stalled";
pub(crate) const DRIFTED: &str = "Drifted";
pub(crate) const COMPLETE: &str = "Complete";

/// The part of a status that kstatus and Flux's conventions define.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Health {
    /// The last generation that succeeded, stalled or came to wait for a person.
    #[serde(default = "never_observed")]
    pub observed_generation: i64,
    /// Ready, and Reconciling or Stalled while true. A checkin also has Drifted and Complete.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(extend("x-kubernetes-list-type" = "map", "x-kubernetes-list-map-keys" = ["type"]))]
    pub conditions: Vec<Condition>,
    /// The value of the annotation reconcile.fluxcd.io/requestedAt when the last run began.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_handled_reconcile_at: Option<String>,
}

fn never_observed() -> i64 {
    -1
}

impl Default for Health {
    fn default() -> Self {
        Self { observed_generation: never_observed(), conditions: Vec::new(), last_handled_reconcile_at: None }
    }
}

impl Health {
    pub fn condition(&self, name: &str) -> Option<&Condition> {
        self.conditions.iter().find(|condition| condition.type_ == name)
    }

    pub fn is(&self, name: &str) -> bool {
        self.condition(name).is_some_and(|condition| condition.status == "True")
    }

    /// The annotation's value, if it asks for another run. One that the resource was created with does not.
    pub fn new_request<'a>(&self, annotation: Option<&'a str>) -> Option<&'a str> {
        annotation.filter(|_| !self.conditions.is_empty() && annotation != self.last_handled_reconcile_at.as_deref())
    }

    pub fn is_ready_at(&self, generation: i64) -> bool {
        self.observed_generation == generation && self.is(READY)
    }
}

/// What the operator last found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct SystemStatus {
    #[serde(flatten)]
    pub health: Health,
    /// The system id, such as DEV.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub system_id: Option<String>,
    /// The client that the logon leads to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub client: Option<String>,
    /// The release of SAP_BASIS, such as 758.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release: Option<String>,
    /// The object types that can be written to this system.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub object_types: Vec<String>,
    /// The logon that SAP rejected. It is not tried again until one of these changes or a reconcile is requested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rejected_logon: Option<RejectedLogon>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct RejectedLogon {
    /// The Secret's uid and resource version.
    pub secret_version: String,
    /// The URL that it was sent to.
    pub url: String,
    /// The client that it was sent to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub client: Option<String>,
}

/// What the operator last found and did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct CheckinStatus {
    #[serde(flatten)]
    pub health: Health,
    /// The last revision that was applied in full, such as main@sha1:4f2a….
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_applied_revision: Option<String>,
    /// lastAppliedRevision with its digest cut to seven characters, for tables.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub short_revision: Option<String>,
    /// The revision of the last run, whatever came of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_attempted_revision: Option<String>,
    /// The id of the plan that waits for approval, for a change window, or for dryRun to be turned off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pending_plan: Option<String>,
    /// The transport request that the last changes went into.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transport: Option<String>,
    /// How many objects the inventory holds.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub owned_objects: i64,
    #[serde(flatten)]
    pub outcomes: Outcomes,
    /// The last five runs that wrote to SAP or brought a new result, newest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub history: Vec<HistoryEntry>,
}

/// The results of one run. They stay through later runs that change nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Outcomes {
    /// The revision that summary, objects, findings and checks describe. They stay through runs that change nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summary_revision: Option<String>,
    /// The number of objects with each outcome. It is exact even when objects is cut short.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(with = "BTreeMap<String, i64>")]
    pub summary: Summary,
    /// The outcome of each object, failures first, up to 500.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub objects: Vec<ObjectStatus>,
    /// How many objects are left out. `abap-checkin status NAME` shows them all.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub omitted_objects: i64,
    /// Errors and warnings about the repository, errors first, up to 50.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<FindingStatus>,
    /// The results of the gates in spec.verify.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<CheckStatus>,
    /// The digest of the full report, which is stored beside the resource when there is more than status can hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub report_digest: Option<String>,
}

pub(crate) type Summary = BTreeMap<Outcome, usize>;

fn is_zero(number: &i64) -> bool {
    *number == 0
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct ObjectStatus {
    /// The object type, such as CLAS.
    #[serde(rename = "type")]
    pub kind: String,
    /// The object's name.
    pub name: String,
    /// One of created, updated, unchanged, deleted, failed, blocked, pending, restored, drifted and skipped.
    #[schemars(with = "String")]
    pub outcome: Outcome,
    /// Why, in SAP's words where SAP gave any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct FindingStatus {
    /// One of error, warning and info.
    pub severity: String,
    /// The file, line and text.
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct CheckStatus {
    /// Either unitTests or atc.
    pub gate: String,
    /// One of passed, failed, noTests and notRun.
    pub verdict: String,
    /// The result in a sentence.
    pub message: String,
    /// The failed tests or findings with their object and line, up to 20.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct HistoryEntry {
    /// When the run ended.
    pub time: Time,
    /// The revision that it worked on.
    pub revision: String,
    /// The reason of the Ready condition that it led to.
    pub reason: String,
    /// The number of objects with each outcome.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(with = "BTreeMap<String, i64>")]
    pub summary: Summary,
    /// The transport request that its changes went into.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transport: Option<String>,
}
