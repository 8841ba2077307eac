//! Finds out what a system lets us do, and whether it behaves as we assume. It knows nothing of the terminal.

mod diagnosis;
mod examine;
mod probes;
mod record;
mod samples;
mod scratch;
mod write_test;

use std::sync::Arc;

use tokio_util::sync::CancellationToken;

pub(crate) use diagnosis::*;
pub(crate) use record::Recorder;
pub(crate) use scratch::ScratchId;

use crate::checkin::Host;
use crate::sap::{Sap, System};
use scratch::Scratch;

/// What the user means to do with the system.
pub(crate) struct Options {
    pub package: Option<String>,
    pub transport: Option<String>,
    pub scratch_id: ScratchId,
    /// The parent of the write test's package, in place of the system's usual one for local work.
    pub scratch_parent: Option<String>,
}

/// What the write test needs from whoever started it.
pub(crate) struct Hosts<'a> {
    /// Keeps an inventory from one test to the next, so that a killed test's objects are found again.
    pub test: &'a dyn Host,
    /// Keeps the lane in which the test plays a colleague, apart from the engine's own.
    pub colleague: &'a dyn Host,
}

/// A system that has let us in.
pub(crate) struct Patient {
    sap: Sap,
    scratch: Scratch,
}

/// The checks that only read. `None` when the system did not let us in, or `stop` ended them early.
pub(crate) async fn examine(
    system: &Arc<System>,
    options: &Options,
    stop: &CancellationToken,
    diagnosis: &mut Diagnosis,
) -> Option<Patient> {
    let sap = stop.run_until_cancelled(examine::connection(system, diagnosis)).await??;
    let release = stop.run_until_cancelled(examine::release(&sap, diagnosis)).await?;
    // This one runs to its end, where it closes the sessions that it opened.
    examine::sessions(&sap, diagnosis).await;
    let scratch = Scratch::new(&sap, release, options);
    stop.run_until_cancelled(examine::abilities(&sap, &scratch, options, diagnosis)).await?;
    Some(Patient { sap, scratch })
}

/// Writes, probes and deletes objects of its own. Never drop this future: interrupt it through [`Hosts::test`].
pub(crate) async fn write_test(patient: &Patient, hosts: &Hosts<'_>, diagnosis: &mut Diagnosis) {
    write_test::run(&patient.sap, &patient.scratch, hosts, diagnosis).await;
}
