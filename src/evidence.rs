//! Real answers of SAP systems and the formats' public samples, which are kept outside this repository.

use std::path::PathBuf;

/// A folder below the one that `ABAP_CHECKIN_EVIDENCE` names. Without it, the test says that it is skipped.
pub(crate) fn folder(name: &str) -> Option<PathBuf> {
    let root = std::env::var_os("ABAP_CHECKIN_EVIDENCE");
    if root.is_none() {
        println!("skipped: ABAP_CHECKIN_EVIDENCE is not set");
    }
    Some(PathBuf::from(root?).join(name))
}

/// The text of a recorded answer.
pub(crate) fn recorded(path: &str) -> Option<String> {
    Some(std::fs::read_to_string(folder("recorded")?.join(path)).unwrap())
}
