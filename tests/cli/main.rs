//! The command line as a user runs it: the real binary against the simulator, one module for each subject.

#![allow(clippy::unwrap_used, missing_docs)]

#[path = "../support/mod.rs"]
pub mod support;

mod apply;
mod approval;
mod commands;
mod doctor;
mod drift;
mod formats;
mod gates;
mod gcts;
mod host;
mod locks;
mod prune;
mod reports;
mod requests;
mod restore;
mod sweep;
mod transports;
mod types;
mod usage;
