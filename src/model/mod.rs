//! Names, objects, parts, policies and outcomes. No I/O.
//!
//! ```text
//! Repository ── Object (CLAS/ZCL_CART) ── Unit (own URI and lock) ── Part (one comparison) ── Content
//! ```

mod abap_words;
mod binding;
mod class_layout;
mod content;
pub(crate) mod ddic;
mod digest;
mod finding;
mod function;
mod json;
mod kinds;
mod landmarks;
mod name;
mod object;
mod outcome;
pub(crate) mod parallel;
mod policy;
mod repository;
mod selection;
pub(crate) mod text;
mod texts;
mod tree;

pub(crate) use binding::*;
pub(crate) use class_layout::superclass;
pub(crate) use content::*;
pub(crate) use digest::*;
pub(crate) use finding::*;
pub(crate) use function::*;
pub(crate) use kinds::*;
pub(crate) use landmarks::*;
pub(crate) use name::*;
pub(crate) use object::*;
pub(crate) use outcome::*;
pub(crate) use policy::*;
pub(crate) use repository::*;
pub(crate) use selection::*;
pub(crate) use texts::*;
pub(crate) use tree::*;
