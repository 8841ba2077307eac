//! Keeps an SAP ABAP system equal to a git ref, as a Kubernetes operator and as a command line.
//!
//! The crate is the program: its only public item is [`main`]. Each module may import those listed before it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `xml` | An XML tree with limits and line numbers |
//! | `model` | Names, objects, parts, policies and outcomes |
//! | `format` | A file tree in, objects out |
//! | `plan` | Comparison, references, waves, gates and the plan id |
//! | `net` | What every HTTP client has in common |
//! | `source` | Git, Flux artifacts and folders, as a file tree and a revision |
//! | `sap` | The ADT client |
//! | `checkin` | One run, knowing nothing of Kubernetes or the terminal |
//! | `doctor` | What a system allows, and whether it behaves as we assume |
//! | `api` | The resource types |
//! | `controller` | The operator |
//! | `cli` | Commands and rendering |

mod api;
mod checkin;
mod cli;
mod controller;
mod doctor;
#[cfg(test)]
mod evidence;
mod format;
#[cfg(test)]
mod fuzz;
mod model;
mod net;
mod plan;
mod sap;
mod source;
mod xml;

pub use cli::main;

#[cfg(test)]
#[path = "../tests/support"]
mod support {
    pub(crate) mod git;
    pub(crate) mod http;
    pub(crate) mod tls;
}
