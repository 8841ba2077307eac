//! The command line as a user runs it: the real binary against the simulator, one module for each subject.

#![allow(clippy::unwrap_used, missing_docs)]

#[path = "../support/mod.rs"]
pub mod support;

mod apply;
mod approval;
mod drift;
mod formats;
mod gates;
mod gcts;
mod locks;
mod prune;
mod restore;
mod sweep;
mod transports;
mod types;
mod usage;
