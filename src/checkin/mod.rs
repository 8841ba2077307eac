//! One run, knowing nothing of Kubernetes or the terminal.
//!
//! ```text
//! survey ─ gates ─ batch: pre-flight ─ recording ─ stage ─ activate ─ verify ─ checks ─ prune
//!                                                   └──────── on failure: restore ────────┘
//! ```
//!
//! `run` has the order, `ledger` the inventory, `lanes` the locks and `board` the report.

mod batch;
mod board;
mod checks;
mod concurrent;
mod gates;
pub(crate) mod gcts;
mod host;
mod inventory;
mod lanes;
mod ledger;
mod locate;
mod observe;
mod options;
mod recording;
mod report;
mod restore;
mod run;
mod survey;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use host::*;
pub(crate) use lanes::Lanes;
pub(crate) use options::*;
pub(crate) use report::*;

use self::board::Board;
use self::concurrent::compute;
use self::inventory::Inventory;
use self::ledger::Ledger;
use self::run::Run;
use crate::model::{Form, Format, Kind, ObjectKey, Repository, Selection, Support, position};
use crate::plan::{self, Graph};
use crate::sap::objects::driver;
use crate::sap::{Sap, System};

/// Checks and orders a repository without a system. Objects come in apply order, with no action or outcome.
pub(crate) fn inspect(mut repository: Repository, options: &Options) -> Report {
    let checked = check(&mut repository);
    let (_, mut board) = arrange(&repository, options);
    let complete = gates::refuse_incomplete(&mut board, options.on_unsupported);
    board.report.objects.iter_mut().for_each(|line| line.outcome = None);
    Report { problem: checked.and(complete).err(), ..board.report }
}

/// Makes the system equal to the repository, or with `dry_run` says what that would take.
///
/// Never drop this future before it ends, or locks stay behind: make [`Host::interruption`] return a reason instead.
pub(crate) async fn apply(
    system: &Arc<System>,
    mut repository: Repository,
    options: &Options,
    host: &dyn Host,
) -> Report {
    let start = async {
        compute(|| check(&mut repository))?;
        let inventory = ledger::load(host).await?;
        Ok((inventory, system.connect(&repository.language).await?))
    };
    match start.await {
        Ok((inventory, sap)) => converge(&sap, repository, inventory, options, host).await,
        Err(problem) => arrange(&repository, options).1.finish(Err(problem), options.dry_run),
    }
}

/// Deletes what the inventory holds for this system and root package, under the same gates as a prune.
pub(crate) async fn remove(system: &Arc<System>, package: Option<&str>, options: &Options, host: &dyn Host) -> Report {
    let removal = async {
        let inventory = ledger::load(host).await?;
        let package = package.map(|typed| typed.trim().to_ascii_uppercase());
        let mut targets =
            inventory.targets.iter().filter(|target| package.as_ref().is_none_or(|name| target.package == *name));
        let Some(target) = targets.next().filter(|target| target.objects.values().any(|entry| !entry.released)) else {
            return recover(system, host).await.map(|_| Report::default());
        };
        let nothing = Repository {
            format: Format::AbapGit,
            package: target.package.clone(),
            language: target.language.clone(),
            objects: Vec::new(),
            excluded: BTreeSet::new(),
            requirements: Vec::new(),
            findings: Vec::new(),
        };
        let sap = system.connect(&nothing.language).await?;
        let options = Options {
            prune: true,
            activate: true,
            gcts: None,
            selection: Selection::default(),
            unit_tests: None,
            atc: None,
            ..options.clone()
        };
        Ok(Report { format: None, ..converge(&sap, nothing, inventory, &options, host).await })
    };
    removal.await.unwrap_or_else(|problem| Report { problem: Some(problem), ..Report::default() })
}

/// Ends the lock lanes that an earlier run of this host stored and never closed. Returns how many.
/// [`apply`] and [`remove`] begin with this.
pub(crate) async fn recover(system: &Arc<System>, host: &dyn Host) -> Result<usize, Problem> {
    Ok(lanes::recover(system, host).await?.0)
}

/// What a stored inventory owns: the id of the system that it was last used with, and its objects there.
pub(crate) fn holdings(inventory: &[u8]) -> Result<Option<(String, Vec<ObjectKey>)>, Problem> {
    Ok(Inventory::decode(inventory)?.targets.into_iter().next().map(|target| {
        (target.system, target.objects.into_iter().filter(|(_, entry)| !entry.released).map(|(key, _)| key).collect())
    }))
}

/// Adds the offline findings, and refuses a repository with errors.
fn check(repository: &mut Repository) -> Result<(), Problem> {
    let findings = plan::check(repository);
    repository.findings.extend(findings);
    gates::refuse_errors(&repository.findings, Reason::InvalidRepository)
}

fn arrange(repository: &Repository, options: &Options) -> (Graph, Board) {
    compute(|| {
        let graph = Graph::build(&repository.objects, &repository.excluded);
        let board = Board::new(repository, &graph, options.dictionary_batch);
        (graph, board)
    })
}

/// Fits the objects to what this system takes, and says where a new root package goes.
fn adapt(repository: &mut Repository, sap: &Sap, options: &Options) {
    for object in repository.objects.iter_mut().filter(|object| object.support.is_writable()) {
        match driver(object.key.kind) {
            Some(driver) => driver.adapt(&sap.discovery, object),
            None => {
                object.support = Support::Unsupported(format!("ADT cannot write objects of type {}", object.key.kind))
            }
        }
    }
    let Some(index) = position(&repository.objects, &ObjectKey::new(Kind::DEVC, &repository.package)) else { return };
    let root = &mut repository.objects[index];
    // In the cloud every package stands below its software component's structure package.
    let component = || options.software_component.clone().unwrap_or_else(|| "ZLOCAL".into());
    let in_cloud = (sap.discovery.is_cloud() && !root.key.name.starts_with('$')).then(component);
    if let Form::Package { parent } = &mut root.form {
        *parent =
            options.parent_package.clone().or(parent.take()).or(in_cloud).filter(|parent| *parent != root.key.name);
    }
    if root.key.name == "$TMP" {
        // It is SAP's and everybody's, so git's description is not for it.
        root.parts.clear();
    }
}

async fn converge(
    sap: &Sap,
    mut repository: Repository,
    inventory: Inventory,
    options: &Options,
    host: &dyn Host,
) -> Report {
    adapt(&mut repository, sap, options);
    let (graph, mut board) = arrange(&repository, options);
    board.report.system_id = Some(sap.identity.system_id.clone());
    let (repository, graph) = (&repository, &graph);
    let result = async {
        let elsewhere = if options.dry_run { Vec::new() } else { lanes::recover(&sap.system, host).await?.1 };
        let ledger = Ledger::open(inventory, sap, &repository.package).await?;
        let lanes = &Lanes::new(sap, host, options.max_locks, elsewhere);
        let mut run = Run { sap, options, host, lanes, repository, graph, ledger, board: &mut board };
        lanes.during(Box::pin(run.go())).await
    };
    let result = result.await;
    board.finish(result, options.dry_run)
}
