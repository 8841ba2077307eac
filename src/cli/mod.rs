//! Commands and rendering.

use std::process::ExitCode;

/// Runs the command line on the arguments of this process.
#[must_use]
pub fn main() -> ExitCode {
    ExitCode::from(2)
}
