//! The operator as users run it: the real binary, a real control plane, real git and the simulator.

#![allow(clippy::unwrap_used, missing_docs)]

mod admission;
mod argocd;
mod availability;
mod checkins;
mod commands;
mod deletion;
mod examples;
mod flux;
mod gcts;
pub mod harness;
mod install;
mod sources;
mod systems;

#[path = "../support"]
pub mod support {
    pub mod gcts;
    pub mod git;
    pub mod program;
    pub mod repo;
}
