//! The simulator over raw HTTP, and under independent ADT clients.

#![allow(clippy::unwrap_used, missing_docs)]

mod activation;
mod checks;
mod client;
mod dictionary;
mod faults;
mod functions;
mod gcts;
mod listing;
mod objects;
mod peers;
mod quirks;
mod robustness;
mod sessions;
mod transports;
