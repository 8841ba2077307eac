//! Comparison, references, waves, gates and the plan id. No I/O.

mod checks;
mod compare;
mod data_loss;
mod deletion;
mod entry;
#[cfg(test)]
pub(crate) mod fixtures;
mod references;
mod waves;

pub(crate) use checks::{check, check_requirements};
pub(crate) use compare::{
    Comparison, Drift, Parts, Seen, Work, compare, confirms, drift_of_leaver, is_abap_source, is_frame,
};
pub(crate) use data_loss::{Loss, data_losses};
pub(crate) use deletion::deletion_rounds;
pub(crate) use entry::Entry;
pub(crate) use references::{Graph, has_harmless_tests};
pub(crate) use waves::Wave;
