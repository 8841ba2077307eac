//! A strict, stateful simulator of SAP's ADT REST API. It shares no code with any client.
//!
//! [`Sim::start`] serves one system on loopback from a thread of its own, so it suits plain and `tokio` tests alike.
//! Dropping the [`Sim`] stops it.
//!
//! ```no_run
//! use adt_sim::{Config, Fault, Moment, Sim, When};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let sim = Sim::start(Config::default())?; // DEVELOPER and COLLEAGUE, password "secret", client 001
//! sim.seed_package("$SHOP", None)?;
//! sim.seed("programs/programs/zhello", "$SHOP", "REPORT zhello.")?;
//! sim.lock_as("COLLEAGUE", "programs/programs/zhello")?;
//! sim.inject(When::request("PUT", "/zcl_cart/"), Fault::LoseAfter);
//! let gate = sim.hold(When::request("POST", "/activation"), Moment::Before);
//! // Start a client against sim.url() here.
//! assert!(gate.wait());
//! gate.release();
//! assert_eq!(sim.active("programs/programs/zhello").as_deref(), Some("REPORT zhello."));
//! assert!(sim.violations().is_empty());
//! # Ok(()) }
//! ```
//!
//! A URI may leave out `/sap/bc/adt/` and may be in any case; a namespace is written `%2fdmo%2f`. An object's URI
//! stands for its main source, or for its XML document if it has no source. Texts come back with LF line ends.
//!
//! | To | Use |
//! | --- | --- |
//! | Set up | [`Config`], [`Switches`], [`Sim::set_switches`], [`Sim::set_latency`] |
//! | Seed | [`Sim::seed_package`], [`Sim::seed`], [`Sim::stub`], [`Sim::set_description`], [`Sim::make_old_style`], [`Sim::seed_request`], [`Sim::record_in_request`] |
//! | Read | [`Sim::active`], [`Sim::inactive`], [`Sim::object`], [`Sim::objects`], [`Sim::drafts`], [`Sim::transports`] |
//! | Be a colleague | [`Sim::lock_as`], [`Sim::unlock_as`], [`Sim::draft_as`], [`Sim::edit_as`], [`Sim::delete`], [`Sim::release_request`] |
//! | See what is left | [`Sim::locks`], [`Sim::sessions`] |
//! | Go back | [`Sim::snapshot`], [`Sim::restore`] |
//! | Logon | [`Sim::set_password`], [`Sim::failed_logons`], [`Sim::expire_sessions`], [`Sim::expire_tokens`] |
//! | gCTS | [`Sim::track_in_gcts`], [`Sim::gcts_repositories`] |
//! | Count | [`Sim::requests`], [`Sim::peak_in_flight`], [`Sim::violations`], [`Sim::reset_log`] |
//! | Time | [`Sim::now`], [`Sim::advance_clock`], [`Sim::freeze_clock`] |
//! | Break things | [`Sim::inject`], [`Sim::hold`], [`Sim::clear_faults`], [`Sim::set_outage`] |
//!
//! The essentials are also served without logon under `/_sim/`, for scripts. Parameters go in the query, answers are
//! JSON, and these requests are not counted.
//!
//! | Request | Parameters |
//! | --- | --- |
//! | `POST /_sim/lock`, `POST /_sim/unlock` | `uri`, `user` (default `COLLEAGUE`) |
//! | `POST /_sim/edit`, `POST /_sim/draft` | `uri`, `user`; the body is the text |
//! | `POST /_sim/package` | `name`, optionally `parent` |
//! | `POST /_sim/stub` | `type`, `name`, `package` (default `$TMP`) |
//! | `POST /_sim/request` | `user` (default `DEVELOPER`), `text`; answers the number |
//! | `POST /_sim/clock` | `advance`, in seconds |
//! | `GET /_sim/source` | `uri`; answers the active text, as text |
//! | `GET /_sim/objects`, `GET /_sim/requests`, `GET /_sim/stats` | |
//! | `POST /_sim/reset` | clears the statistics |
//!
//! Inside, `server` speaks HTTP and injects faults, `adt` and `gcts` hold the endpoints, `system` the state, and `kinds` what
//! differs between object types. `abap`, `ddl`, `resolve` and `sql` are what activation and the data preview understand.

mod abap;
mod adt;
mod clock;
mod config;
mod ddl;
mod gcts;
mod handle;
mod kinds;
mod resolve;
mod server;
mod sql;
mod switches;
mod system;
mod uri;
mod wire;
mod xml;

pub use config::{Config, Profile};
pub use handle::{Draft, Error, GctsInfo, LockInfo, ObjectInfo, SessionInfo, Sim, Snapshot, TransportInfo};
pub use server::faults::{Fault, Gate, Injection, Moment, When};
pub use server::log::Logged;
pub use switches::Switches;
pub use system::Violation;
