//! What the integration tests share.

pub mod browser;
pub mod gcts;
pub mod http;
pub mod program;
pub mod recording;
pub mod repo;
pub mod site;
pub mod synthetic;
pub mod tls;
