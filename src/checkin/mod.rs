//! One run: observe, plan, gate, lock, stage, activate, verify, prune. It knows nothing of Kubernetes or the terminal.

mod checks;
mod gcts;
mod host;
mod locate;
mod options;
mod report;

use std::sync::Arc;

pub(crate) use host::*;
pub(crate) use options::*;
pub(crate) use report::*;

use crate::model::{ObjectKey, Repository};
use crate::sap::System;

/// Checks and orders a repository without a system. Objects come in apply order, with no action or outcome.
pub(crate) fn inspect(_repository: Repository, _options: &Options) -> Report {
    Report::default()
}

/// Makes the system equal to the repository, or with `dry_run` says what that would take.
///
/// Never drop this future before it ends, or locks stay behind: make [`Host::interruption`] return a reason instead.
pub(crate) async fn apply(
    _system: &Arc<System>,
    _repository: Repository,
    _options: &Options,
    _host: &dyn Host,
) -> Report {
    Report::default()
}

/// Deletes what the inventory holds for this system and root package, under the same gates as a prune.
pub(crate) async fn remove(
    _system: &Arc<System>,
    _package: Option<&str>,
    _options: &Options,
    _host: &dyn Host,
) -> Report {
    Report::default()
}

/// Ends the lock lanes that an earlier run of this host stored and never closed. Returns how many.
/// [`apply`] and [`remove`] begin with this.
pub(crate) async fn recover(_system: &Arc<System>, _host: &dyn Host) -> Result<usize, Problem> {
    Ok(0)
}

/// What a stored inventory owns: the id of the system that it was last used with, and its objects there.
pub(crate) fn holdings(_inventory: &[u8]) -> Result<Option<(String, Vec<ObjectKey>)>, Problem> {
    Ok(None)
}
