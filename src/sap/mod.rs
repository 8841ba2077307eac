//! The ADT client.
//!
//! ```text
//! System   one for each SAP system and credential: the request limit, discovery, the rejected-logon latch
//!  └ Sap   the plain lane in one language: reads, creates, activation. Never stateful, many requests at once
//!     └ Lane   a lock lane: LOCK, PUT and UNLOCK in one stateful context, one request at a time
//! ```

mod activation;
pub(crate) mod checks;
mod clock;
mod deletion;
mod discovery;
mod error;
pub(crate) mod gcts;
mod lane;
mod listing;
mod message;
pub(crate) mod network;
pub(crate) mod objects;
mod session;
mod sql;
mod stamps;
mod system;
#[cfg(test)]
mod tests;
mod transports;
pub(crate) mod wire;

pub(crate) use activation::{Activation, ActivationError, Inactive, Reference};
pub(crate) use discovery::{Discovery, Identity};
pub(crate) use error::{Error, Exception, Result};
pub(crate) use lane::{Lane, Lock, Locked, StoredLane};
pub(crate) use listing::Placement;
pub(crate) use message::{Request, Response};
pub(crate) use stamps::stamped_parts;
pub(crate) use system::{Observer, Sap, System};
pub(crate) use transports::TransportCheck;
