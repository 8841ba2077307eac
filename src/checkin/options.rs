//! Everything that a user can choose about a run.

use std::time::Duration;

use crate::model::{Approval, LanguageVersion, OnDrift, OnFailure, OnUnsupported, RiskLevel, Selection};

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// Names the revision in a transport request's text.
    pub revision: Option<String>,
    /// The selection that the repository was read with. What it leaves out is never pruned.
    pub selection: Selection,
    pub transport: Transport,
    /// Releases the request once everything else has succeeded.
    pub release_transport: bool,
    /// For a new root package: its parent, and what it would otherwise inherit from that parent.
    pub parent_package: Option<String>,
    pub software_component: Option<String>,
    pub transport_layer: Option<String>,
    /// For new objects, in place of their package's.
    pub language_version: Option<LanguageVersion>,
    /// Plans, takes no lock and stores nothing.
    pub dry_run: bool,
    /// Why nothing may be written now, such as a closed change window. The run plans and reports.
    pub hold: Option<String>,
    pub activate: bool,
    /// Publishes the service bindings that git has as published.
    pub publish: bool,
    pub approval: Approval,
    pub approved_plan: Option<String>,
    pub on_drift: OnDrift,
    pub on_failure: OnFailure,
    pub on_unsupported: OnUnsupported,
    pub adopt: bool,
    pub prune: bool,
    pub unit_tests: Option<RiskLevel>,
    pub atc: Option<Atc>,
    /// Has SAP check the changed sources without saving them, and reports what it finds as warnings.
    pub syntax_check: bool,
    /// Makes the system pull the commit through gCTS, in place of writes over ADT.
    pub gcts: Option<Gcts>,
    /// Fills in [`super::ObjectReport::diffs`].
    pub diffs: bool,
    /// Tries a plan again that has failed for good. Set when a person asks for the run.
    pub retry_failed: bool,
    /// How long change stamps may stand in for reading an object. Zero reads everything.
    pub full_compare_interval: Duration,
    /// The most dictionary objects in one activation, unless a cycle needs more.
    pub dictionary_batch: usize,
    /// The most objects locked at once.
    pub max_locks: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            revision: None,
            selection: Selection::default(),
            transport: Transport::None,
            release_transport: false,
            parent_package: None,
            software_component: None,
            transport_layer: None,
            language_version: None,
            dry_run: false,
            hold: None,
            activate: true,
            publish: false,
            approval: Approval::default(),
            approved_plan: None,
            on_drift: OnDrift::default(),
            on_failure: OnFailure::default(),
            on_unsupported: OnUnsupported::default(),
            adopt: false,
            prune: false,
            unit_tests: None,
            atc: None,
            syntax_check: false,
            gcts: None,
            diffs: false,
            retry_failed: false,
            full_compare_interval: Duration::from_secs(3600),
            dictionary_batch: 5,
            max_locks: 1000,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Transport {
    /// Enough for local packages.
    None,
    /// A number as [`crate::model::request_number`] returns it.
    Request(String),
    /// Make one request when one is needed, and use it until it is released.
    Create,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Atc {
    /// The system's configured variant when absent.
    pub variant: Option<String>,
    /// Findings of this priority or a more urgent one fail the gate. 1 is the most urgent, 3 the least.
    pub fail_on_priority: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Gcts {
    /// The remote as the system knows it.
    pub url: String,
    /// The full id of the commit to pull.
    pub commit: String,
    pub branch: Option<String>,
    /// The repository's id in the system. It is looked up by URL when absent.
    pub repository: Option<String>,
    /// Creates and clones the repository if the system does not have it, on this virtual system.
    pub create_on_vsid: Option<String>,
}
