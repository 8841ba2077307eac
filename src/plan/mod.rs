//! Comparison, references, waves, gates and the plan id. No I/O.

mod checks;
mod data_loss;
#[cfg(test)]
pub(crate) mod fixtures;
mod parallel;
mod references;
mod waves;

pub(crate) use checks::{check, check_requirements};
pub(crate) use data_loss::{Loss, data_losses};
pub(crate) use references::{Graph, Need, has_harmless_tests};
pub(crate) use waves::Wave;
