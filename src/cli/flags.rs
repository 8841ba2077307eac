//! The flags of `inspect`, `plan` and `apply`, and the options that they stand for.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::values::{self, choice};
use super::{Usage, connection};
use crate::checkin::{Atc, Options, Transport};
use crate::format;
use crate::model::{
    Approval, Format, Kind, LanguageVersion, OnDrift, OnFailure, OnUnsupported, RiskLevel, Selection, Strategy,
    package_name, request_number,
};

#[derive(Args)]
pub(super) struct Inspect {
    #[command(flatten)]
    pub source: Source,
    /// Print one JSON document, whatever the outcome
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub source: Source,
    /// Keep the inventory here. It is what tells drift from a commit, and what --prune deletes from
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// Plan only: take no lock and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// First end the sessions that a killed run of this program left, and say how many
    #[arg(long)]
    pub unlock: bool,
    /// Stop at the next safe point after this long, such as 10m
    #[arg(long, value_name = "DURATION", value_parser = values::timeout)]
    pub timeout: Option<Duration>,
    #[command(flatten, next_help_heading = "Connection")]
    pub connection: connection::Flags,
    #[command(flatten, next_help_heading = "Transport and new objects")]
    pub target: Target,
    #[command(flatten, next_help_heading = "Policies")]
    policies: Policies,
    #[command(flatten, next_help_heading = "Checks")]
    checks: Checks,
    #[command(flatten, next_help_heading = "gCTS")]
    pub gcts: Gcts,
    #[command(flatten, next_help_heading = "Output")]
    pub output: Output,
    #[command(flatten, next_help_heading = "Tuning")]
    tuning: Tuning,
}

#[derive(Args)]
pub(super) struct Source {
    /// The folder that holds the repository
    pub dir: PathBuf,
    /// The root package. A gCTS tree names its own
    #[arg(short, long, value_parser = package_name)]
    package: Option<String>,
    /// The repository's layout
    #[arg(long, value_parser = choice::<Layout>(), default_value = "auto")]
    format: Layout,
    /// Take only objects of these types, such as CLAS,INTF
    #[arg(long, value_name = "TYPES", value_delimiter = ',')]
    types: Vec<String>,
    /// Take only objects that match TYPE/NAME, such as 'CLAS/ZCL_CART*'
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    include: Vec<String>,
    /// Leave out objects that match TYPE/NAME. They are neither written nor pruned
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    exclude: Vec<String>,
    /// What happens when the repository holds something that ADT cannot write
    #[arg(long, value_name = "POLICY", value_parser = choice::<OnUnsupported>(), default_value = "skip")]
    on_unsupported: OnUnsupported,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    Auto,
    Abapgit,
    Aff,
    Gcts,
}

#[derive(Args)]
pub(super) struct Target {
    /// The transport request to record changes in. Local packages need none
    #[arg(short, long, value_name = "REQUEST", value_parser = request_number)]
    transport: Option<String>,
    /// Make a request when one is needed. With --state it is used again until it is released
    #[arg(long, conflicts_with = "transport")]
    pub create_transport: bool,
    /// Release the request once everything else has succeeded. This cannot be undone
    #[arg(long, conflicts_with = "no_activate")]
    release_transport: bool,
    /// Names the revision in a new request's text [default: the checkout's branch and commit]
    #[arg(long, value_name = "TEXT", value_parser = values::text)]
    revision: Option<String>,
    /// The parent of a new root package
    #[arg(long, value_name = "PACKAGE", value_parser = package_name)]
    parent_package: Option<String>,
    /// The software component of a new root package [default: its parent's]
    #[arg(long, value_name = "NAME", value_parser = values::name)]
    software_component: Option<String>,
    /// The transport layer of a new root package [default: its parent's]
    #[arg(long, value_name = "NAME", value_parser = values::name)]
    transport_layer: Option<String>,
    /// The language version of new objects [default: their package's]
    #[arg(long, value_name = "VERSION", value_parser = choice::<LanguageVersion>())]
    abap_language_version: Option<LanguageVersion>,
}

#[derive(Args)]
struct Policies {
    /// Which plans wait for approval
    #[arg(long, value_name = "POLICY", value_parser = choice::<Approval>(), default_value = "data-loss")]
    approval: Approval,
    /// Approve the plan with this id, and no other
    #[arg(long, value_name = "PLAN_ID", value_parser = values::plan_id)]
    approve: Option<String>,
    /// What happens to a change that somebody made in SAP
    #[arg(long, value_name = "POLICY", value_parser = choice::<OnDrift>(), default_value = "report")]
    on_drift: OnDrift,
    /// What happens after a failed write, activation, read-back or test
    #[arg(long, value_name = "POLICY", value_parser = choice::<OnFailure>(), default_value = "restore")]
    on_failure: OnFailure,
    /// Take over objects that live outside the package tree
    #[arg(long)]
    adopt: bool,
    /// Delete the objects of the inventory that have left the repository. Needs --state
    #[arg(long)]
    prune: bool,
    /// Save the changes as inactive versions
    #[arg(long, conflicts_with_all = ["unit_tests", "atc", "publish"])]
    no_activate: bool,
    /// Publish the service bindings that the repository has as published
    #[arg(long)]
    publish: bool,
}

#[derive(Args)]
struct Checks {
    /// Have SAP check the changed sources without saving them. What it finds is advice
    #[arg(long)]
    syntax_check: bool,
    /// After activation, run the ABAP Unit tests of what changed and of what depends on it
    #[arg(long)]
    unit_tests: bool,
    /// The riskiest tests that may run
    #[arg(long, value_name = "LEVEL", value_parser = choice::<RiskLevel>(), default_value = "harmless")]
    #[arg(requires = "unit_tests")]
    risk_level: RiskLevel,
    /// After activation, run the ABAP Test Cockpit on what changed
    #[arg(long)]
    atc: bool,
    /// The ATC check variant [default: the system's]
    #[arg(long, value_name = "NAME", value_parser = values::name, requires = "atc")]
    atc_variant: Option<String>,
    /// ATC findings of this priority or a more urgent one fail the run. 1 is the most urgent, 3 the least
    #[arg(long, value_name = "N", value_parser = values::one_to::<3>, default_value_t = 2, requires = "atc")]
    atc_fail_on_priority: usize,
}

#[derive(Args)]
pub(super) struct Gcts {
    /// How the commit gets into the system. gcts takes URL, branch and commit from the checkout, which must be clean
    #[arg(long, value_parser = choice::<Strategy>(), default_value = "adt")]
    pub strategy: Strategy,
    /// The remote's URL as the system knows it [default: the checkout's]
    #[arg(long, value_name = "URL", value_parser = values::text)]
    pub gcts_url: Option<String>,
    /// The repository's id in the system [default: found by URL]
    #[arg(long, value_name = "ID", value_parser = values::text)]
    pub gcts_repository: Option<String>,
    /// Create and clone the repository on this virtual system if the system does not have it
    #[arg(long, value_name = "VSID", value_parser = values::name)]
    pub gcts_create: Option<String>,
}

#[derive(Args)]
pub(super) struct Output {
    /// Print one JSON document, whatever the outcome
    #[arg(long)]
    pub json: bool,
    /// Write a report for a pull request's comment
    #[arg(long, value_name = "FILE")]
    pub markdown: Option<PathBuf>,
    /// Write a JUnit report for a pipeline
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write a page with side-by-side diffs and the activation waves
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
struct Tuning {
    /// How long change stamps may stand in for reading an object. 0 reads everything [default: 1h]
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    full_compare_interval: Option<Duration>,
    /// The most dictionary objects in one activation, unless a cycle needs more
    #[arg(long, value_name = "N", value_parser = values::one_to::<1000>)]
    #[arg(default_value_t = Options::default().dictionary_batch)]
    dictionary_batch: usize,
    /// The most objects locked at once
    #[arg(long, value_name = "N", value_parser = values::one_to::<100_000>)]
    #[arg(default_value_t = Options::default().max_locks)]
    max_locks: usize,
}

impl Source {
    pub fn format_options(&self) -> Result<format::Options, Usage> {
        let format = match self.format {
            Layout::Auto => None,
            Layout::Abapgit => Some(Format::AbapGit),
            Layout::Aff => Some(Format::Aff),
            Layout::Gcts => Some(Format::Gcts),
        };
        Ok(format::Options { format, package: self.package.clone(), selection: self.selection()? })
    }

    pub fn options(&self) -> Result<Options, Usage> {
        Ok(Options { selection: self.selection()?, on_unsupported: self.on_unsupported, ..Options::default() })
    }

    fn selection(&self) -> Result<Selection, Usage> {
        let types = self.types.iter().filter(|typed| !typed.trim().is_empty()).map(|typed| typed.parse::<Kind>());
        let types = types.collect::<Result<Vec<_>, _>>().map_err(|error| Usage(format!("--types: {error}")))?;
        if types.is_empty() && !self.types.is_empty() {
            return Err(Usage("--types names no type; list some, such as CLAS,INTF, or leave it out".into()));
        }
        Ok(Selection::new(&self.include, &self.exclude).map_err(Usage)?.of_types(types))
    }
}

impl Run {
    /// Everything but what depends on the command, the output and the checkout.
    pub fn options(&self) -> Result<Options, Usage> {
        let Self { target, policies, checks, gcts, tuning, .. } = self;
        if policies.prune && self.state.is_none() {
            return Err(Usage("--prune deletes only what an inventory holds; add --state FILE to every run".into()));
        }
        if target.release_transport && target.transport.is_none() && !target.create_transport {
            return Err(Usage("--release-transport has no request; add --transport or --create-transport".into()));
        }
        let names_gcts = gcts.gcts_url.is_some() || gcts.gcts_repository.is_some() || gcts.gcts_create.is_some();
        if names_gcts && gcts.strategy != Strategy::Gcts {
            return Err(Usage("the --gcts-* flags do nothing without --strategy gcts; add it".into()));
        }
        let defaults = self.source.options()?;
        Ok(Options {
            revision: target.revision.clone(),
            transport: match &target.transport {
                Some(number) => Transport::Request(number.clone()),
                None if target.create_transport => Transport::Create,
                None => Transport::None,
            },
            release_transport: target.release_transport,
            parent_package: target.parent_package.clone(),
            software_component: target.software_component.clone(),
            transport_layer: target.transport_layer.clone(),
            language_version: target.abap_language_version,
            activate: !policies.no_activate,
            publish: policies.publish,
            approval: policies.approval,
            approved_plan: policies.approve.clone(),
            on_drift: policies.on_drift,
            on_failure: policies.on_failure,
            adopt: policies.adopt,
            prune: policies.prune,
            unit_tests: checks.unit_tests.then_some(checks.risk_level),
            atc: checks.atc.then(|| Atc {
                variant: checks.atc_variant.clone(),
                fail_on_priority: checks.atc_fail_on_priority as u8,
            }),
            syntax_check: checks.syntax_check,
            retry_failed: true,
            full_compare_interval: tuning.full_compare_interval.unwrap_or(defaults.full_compare_interval),
            dictionary_batch: tuning.dictionary_batch,
            max_locks: tuning.max_locks,
            ..defaults
        })
    }
}
