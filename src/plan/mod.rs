//! Comparison, references, waves, gates and the plan id. No I/O.
