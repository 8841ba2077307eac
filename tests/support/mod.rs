//! What the integration tests share.

pub mod gcts;
pub mod program;
pub mod repo;
pub mod site;
