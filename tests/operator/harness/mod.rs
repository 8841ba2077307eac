//! One real control plane for the whole crate, and for each test a namespace, a simulator, a git server and operators.

mod cluster;
mod operator;
mod resource;
mod stage;

pub use cluster::*;
pub use operator::*;
pub use resource::*;
pub use stage::*;
