//! Names, objects, parts, policies and outcomes. No I/O.
//!
//! ```text
//! Repository ── Object (CLAS/ZCL_CART) ── Unit (own URI and lock) ── Part (one comparison) ── Content
//! ```

mod content;
mod finding;
mod name;
mod object;
mod outcome;
mod policy;
mod repository;
mod selection;
pub(crate) mod text;
mod tree;

pub(crate) use content::*;
pub(crate) use finding::*;
pub(crate) use name::*;
pub(crate) use object::*;
pub(crate) use outcome::*;
pub(crate) use policy::*;
pub(crate) use repository::*;
pub(crate) use selection::*;
pub(crate) use tree::*;
