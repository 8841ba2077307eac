//! Measures the operator on a real API server: a fleet at rest, a dead system, and the way from a push to active code.

#![allow(clippy::unwrap_used, clippy::cast_precision_loss, missing_docs)]

#[path = "../../tests/operator/harness/mod.rs"]
pub mod harness;
#[path = "../../tests/support"]
pub mod support {
    pub mod git;
    pub mod program;
    pub mod repo;
    pub mod synthetic;
    pub mod tls;
}
mod fleet;
mod push;

use std::thread::sleep;
use std::time::{Duration, Instant};

use adt_sim::{Config, Sim};

const LATENCY: Duration = Duration::from_millis(20);

fn simulator(id: &str) -> Sim {
    Sim::start(Config { system_id: id.to_owned(), latency: LATENCY, ..Config::default() }).unwrap()
}

fn seconds_until(pause: Duration, mut condition: impl FnMut() -> bool) -> f64 {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(600), "the condition never held");
        sleep(pause);
    }
    started.elapsed().as_secs_f64()
}

fn main() {
    println!("| Operator | Measured |\n| --- | --- |");
    push::measure();
    fleet::measure();
}
