//! `AbapCheckin`: which code goes into which system, and under what rules.

use kube::CustomResource;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CheckinStatus, GoDuration, Reference, SecretRef, SourceRef};
use crate::model::{Approval, LanguageVersion, OnDrift, OnFailure, OnUnsupported, RiskLevel, Strategy};

const PACKAGE: &str = r"^\$?[A-Za-z0-9_/-]+$";
const WORD: &str = "^[A-Za-z0-9_/-]+$";
const PATTERN: &str = r"^([A-Za-z0-9?]{4}|[A-Za-z0-9?]{0,4}\*[A-Za-z0-9?*]{0,4})(/.+)?$";

/// The code, the system and the rules.
#[derive(CustomResource, Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[kube(group = "abapcheckin.dev", version = "v1alpha1", kind = "AbapCheckin", namespaced, status = "CheckinStatus")]
#[kube(shortname = "checkin", shortname = "checkins", category = "abap")]
#[kube(doc = "Keeps ABAP objects in an SAP system equal to a git ref.")]
#[serde(rename_all = "camelCase")]
#[schemars(extend("x-kubernetes-validations" = [
    {"rule": "has(self.git) != has(self.sourceRef)", "message": "give either git or sourceRef"},
    {"rule": "!has(self.gcts) || self.strategy == 'Gcts'", "message": "gcts needs strategy: Gcts"},
    {
        "rule": "self.strategy != 'Gcts' || has(self.git) || self.sourceRef.kind == 'GitRepository'",
        "message": "strategy Gcts needs a git commit: use git or a GitRepository"
    },
    {"rule": "self.activate || !has(self.verify) || !(has(self.verify.unitTests) || has(self.verify.atc))",
     "message": "verify.unitTests and verify.atc test active code and need activate: true"}
]))]
pub(crate) struct CheckinSpec {
    /// The git repository to fetch. Give this or sourceRef.
    pub git: Option<GitSpec>,
    /// The Flux source to read. Give this or git.
    pub source_ref: Option<SourceRef>,
    /// The folder of the repository that holds the ABAP code.
    #[serde(default = "default_path")]
    #[schemars(length(max = 1024), extend("x-kubernetes-validations" = [
        {"rule": "!self.matches('(^|/)[.][.](/|$)')", "message": "must stay within the repository"}
    ]))]
    pub path: String,
    /// The repository's layout: AbapGit, Aff (ABAP file formats) or Gcts. Auto detects it.
    #[serde(default)]
    pub format: FormatChoice,
    /// The AbapSystem to write to.
    pub system_ref: Reference,
    /// The root package, such as ZSHOP or $SHOP, in any letter case. A gCTS repository names its own.
    #[schemars(length(max = 30), regex(pattern = PACKAGE))]
    pub package: Option<String>,
    /// The parent of the root package, if that has to be created.
    #[schemars(length(max = 30), regex(pattern = PACKAGE))]
    pub parent_package: Option<String>,
    /// The software component of a new root package, in place of its parent's.
    #[schemars(length(max = 30), regex(pattern = WORD))]
    pub software_component: Option<String>,
    /// The transport layer of a new root package, in place of its parent's.
    #[schemars(length(max = 4), regex(pattern = WORD))]
    pub transport_layer: Option<String>,
    /// The language version of new objects, in place of their package's: Standard, KeyUser or CloudDevelopment.
    pub abap_language_version: Option<LanguageVersion>,
    /// The transport request that records the changes. Local packages need none.
    pub transport: Option<TransportSpec>,
    /// How often git and SAP are compared. Less than 1s counts as 1s.
    #[serde(default = "default_interval")]
    pub interval: GoDuration,
    /// The wait after a failure that may pass. When absent, it starts at 5s and doubles up to the interval, or 5m.
    pub retry_interval: Option<GoDuration>,
    /// How long a run may take before it stops at a safe point and unlocks. The next run carries on from there.
    #[serde(default = "default_timeout")]
    pub timeout: GoDuration,
    /// Starts no further run. Deleting a suspended checkin deletes nothing in SAP.
    #[serde(default)]
    pub suspend: bool,
    /// Checkins that must be Ready first. One with the same source must also have applied the same revision.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 64))]
    pub depends_on: Vec<Reference>,
    /// Only these objects, as patterns over TYPE/NAME such as CLAS/ZCL_SHOP_*. All of them when empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 1000), inner(length(max = 200), regex(pattern = PATTERN)))]
    pub include: Vec<String>,
    /// Not these objects, such as CLAS/ZCL_TEST_*. An excluded object is neither written nor pruned.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 1000), inner(length(max = 200), regex(pattern = PATTERN)))]
    pub exclude: Vec<String>,
    /// Plans and reports, with no lock and no write.
    #[serde(default)]
    pub dry_run: bool,
    /// Activates what was written. False leaves inactive versions.
    #[serde(default = "yes")]
    pub activate: bool,
    /// Publishes the service bindings that git has as published.
    #[serde(default)]
    pub publish: bool,
    /// Adt writes each object. Gcts has the system pull the commit itself.
    #[serde(default)]
    pub strategy: Strategy,
    /// Settings of the Gcts strategy.
    pub gcts: Option<GctsSpec>,
    /// Which plans wait for approval: DataLoss (those that could lose table data), Always or Never.
    #[serde(default)]
    pub approval: Approval,
    /// Approves the plan with exactly this id, which status.pendingPlan shows.
    #[schemars(length(max = 128))]
    pub approved_plan: Option<String>,
    /// What happens to a change made in SAP. Report leaves it, sets Drifted and blocks a commit that changes the same
    /// object. Overwrite replaces it with what git holds.
    #[serde(default)]
    pub on_drift: OnDrift,
    /// What happens after a failed write, activation or test. Restore puts the updated objects back. Leave only unlocks.
    #[serde(default)]
    pub on_failure: OnFailure,
    /// What happens when something cannot be written over ADT. Skip names it and sets Complete=False. Block writes nothing.
    #[serde(default)]
    pub on_unsupported: OnUnsupported,
    /// Takes over objects that exist outside the package tree.
    #[serde(default)]
    pub adopt: bool,
    /// Deletes the objects that this checkin applied and that have left git.
    #[serde(default)]
    pub prune: bool,
    /// What deleting this resource does to its objects in SAP. Orphan leaves them. Delete deletes them.
    #[serde(default)]
    pub deletion_policy: DeletionPolicy,
    /// Checks that the system runs on the changed code.
    pub verify: Option<VerifySpec>,
    /// How long SAP's change stamps may stand in for reading an object. 0s reads everything in every run.
    #[serde(default = "default_full_compare")]
    pub full_compare_interval: GoDuration,
    /// The most dictionary objects in one activation, unless a cycle needs more. 5 when absent.
    #[schemars(range(min = 1, max = 1000))]
    pub dictionary_batch: Option<i32>,
    /// The most objects locked at once. 1000 when absent.
    #[schemars(range(min = 1, max = 100_000))]
    pub max_locks: Option<i32>,
}

fn default_path() -> String {
    ".".into()
}

fn default_interval() -> GoDuration {
    GoDuration::minutes(5)
}

fn default_timeout() -> GoDuration {
    GoDuration::minutes(30)
}

fn default_full_compare() -> GoDuration {
    GoDuration::minutes(60)
}

fn yes() -> bool {
    true
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct GitSpec {
    /// The remote, such as `https://git.example.com/shop.git` or `ssh://git@git.example.com/shop.git`.
    #[schemars(length(max = 2048), extend("x-kubernetes-validations" = [
        {
            "rule": "self.matches('^(?i)((https?|ssh)://[^-/]|[a-z0-9_][a-z0-9_.-]*@[a-z0-9][a-z0-9.-]*:)')",
            "message": "must be an https://, http:// or ssh:// URL, or user@host:path"
        },
        {
            "rule": "!self.matches('^(?i)(https?://[^/]*|ssh://[^/@]*:[^/]*)@')",
            "message": "must hold no credentials; put them in a Secret and name it in secretRef"
        }
    ]))]
    pub url: String,
    /// What to check in: the remote's HEAD when absent. Of several, the first of commit, name, semver, tag, branch counts.
    #[serde(rename = "ref")]
    pub reference: Option<GitRef>,
    /// A Secret with Flux's keys: `username` and `password`, `bearerToken`, `ca.crt`, `tls.crt` and `tls.key`, or
    /// `identity` and `known_hosts`.
    pub secret_ref: Option<SecretRef>,
    /// A Secret with an HTTP proxy's `address`, and optionally its `username` and `password`.
    pub proxy_secret_ref: Option<SecretRef>,
    /// A Secret whose `token` verifies this repository's push webhook. Without it, pushes start no run.
    pub webhook_secret_ref: Option<SecretRef>,
}

const REF: &str = r"^[^-\s~^:?*\[\\][^\s~^:?*\[\\]*$";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct GitRef {
    /// A branch, such as main.
    #[schemars(length(max = 255), regex(pattern = REF))]
    pub branch: Option<String>,
    /// A tag, such as v1.4.0.
    #[schemars(length(max = 255), regex(pattern = REF))]
    pub tag: Option<String>,
    /// The highest tag within a range of versions, such as ">=1.0.0 <2.0.0".
    #[schemars(length(min = 1, max = 255))]
    pub semver: Option<String>,
    /// A full ref, such as refs/pull/42/head.
    #[schemars(length(max = 255), regex(pattern = REF))]
    pub name: Option<String>,
    /// A commit's full id.
    #[schemars(regex(pattern = "^([0-9a-fA-F]{40}|[0-9a-fA-F]{64})$"))]
    pub commit: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) enum FormatChoice {
    #[default]
    Auto,
    AbapGit,
    Aff,
    Gcts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) enum DeletionPolicy {
    #[default]
    Orphan,
    Delete,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(extend("x-kubernetes-validations" = [
    {"rule": "!(has(self.request) && self.create)", "message": "give either request or create: true"},
    {"rule": "!self.release || has(self.request) || self.create", "message": "release needs request or create: true"}
]))]
pub(crate) struct TransportSpec {
    /// An open workbench request, such as DEVK900042, in any letter case.
    #[schemars(regex(pattern = "^[A-Za-z0-9_-]{10,20}$"))]
    pub request: Option<String>,
    /// Creates a request when one is needed, and uses it until it is released.
    #[serde(default)]
    pub create: bool,
    /// Releases the request once everything else has succeeded.
    #[serde(default)]
    pub release: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct GctsSpec {
    /// The repository's id in the system. It is looked up by URL when absent.
    #[schemars(length(min = 1, max = 100))]
    pub repository: Option<String>,
    /// The remote as the system knows it, if that differs from the source's URL.
    #[schemars(length(max = 2048), regex(pattern = "^https?://[^/@]+(/.*)?$"))]
    pub url: Option<String>,
    /// Creates and clones the repository if the system does not have it, on this virtual system, such as 1GT.
    #[schemars(regex(pattern = "^[A-Za-z0-9]{3}$"))]
    pub create_on_vsid: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct VerifySpec {
    /// Runs ABAP Unit on what changed and what depends on it. A failure counts as onFailure says. {} turns it on.
    pub unit_tests: Option<UnitTestsSpec>,
    /// Runs the ABAP Test Cockpit on what changed. A failure counts as onFailure says. {} turns it on.
    pub atc: Option<AtcSpec>,
    /// Has SAP check the changed sources before they are saved, and reports what it finds as warnings.
    #[serde(default)]
    pub syntax_check: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct UnitTestsSpec {
    /// The riskiest tests that may run: Harmless, Dangerous (they change data) or Critical (they change settings).
    #[serde(default)]
    pub risk_level: RiskLevel,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct AtcSpec {
    /// The check variant. The system's configured one when absent.
    #[schemars(length(max = 30), regex(pattern = WORD))]
    pub variant: Option<String>,
    /// Findings of this priority or a more urgent one fail the gate. 1 is the most urgent, 3 the least.
    #[serde(default = "default_priority")]
    #[schemars(with = "i32", range(min = 1, max = 3))]
    pub fail_on_priority: u8,
}

fn default_priority() -> u8 {
    2
}
