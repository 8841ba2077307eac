//! The operator as users run it: the real binary, a real control plane, real git and the simulator.

#![allow(clippy::unwrap_used, missing_docs)]

mod checkins;
mod gcts;
pub mod harness;

#[path = "../support"]
pub mod support {
    pub mod gcts;
    pub mod git;
    pub mod program;
    pub mod repo;
}
