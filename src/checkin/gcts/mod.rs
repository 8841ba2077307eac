//! Systems that get their code through gCTS.

mod tracker;

pub(super) use tracker::tracker;
