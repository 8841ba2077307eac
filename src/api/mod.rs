//! The resource types. Doc comments on their fields are user documentation: `kubectl explain` prints them.
//!
//! ```text
//! AbapCheckin ── git, or sourceRef ── a Flux source
//!      ├──────── dependsOn ────────── other AbapCheckins
//!      └──────── systemRef ────────── AbapSystem ── secretRef
//! ```

mod checkin;
mod crd;
mod duration;
mod reference;
mod status;
mod system;

pub(crate) use checkin::*;
pub(crate) use crd::crds;
pub(crate) use duration::GoDuration;
pub(crate) use reference::*;
pub(crate) use status::*;
pub(crate) use system::*;

/// Any change to this annotation asks for a run. Its value is opaque.
pub(crate) const REQUESTED_AT: &str = "reconcile.fluxcd.io/requestedAt";
/// Approves a plan as `spec.approvedPlan` does, for resources whose spec a GitOps tool would set back.
pub(crate) const APPROVED_PLAN: &str = "abapcheckin.dev/approvedPlan";
/// How a standby replica passes a push on to the leader.
pub(crate) const PUSHED_AT: &str = "abapcheckin.dev/pushedAt";
pub(crate) const FINALIZER: &str = "abapcheckin.dev/finalizer";
