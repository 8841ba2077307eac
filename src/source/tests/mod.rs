mod artifact;
mod folder;
mod git;
mod git_access;
mod webhook;

use std::fmt::Debug;
use std::time::Duration;

use super::{ErrorKind, Result};
use crate::model::{File, Tree};

const TIMEOUT: Duration = Duration::from_secs(120);
const SETTINGS: &str = r#"<asx:abap xmlns:asx="http://www.sap.com/abapxml"><asx:values><DATA>
    <STARTING_FOLDER>/src/</STARTING_FOLDER></DATA></asx:values></asx:abap>"#;

fn data(text: &str) -> File {
    File::Data(text.to_owned().into())
}

fn names(tree: &Tree) -> Vec<&str> {
    tree.files.keys().map(String::as_str).collect()
}

#[track_caller]
fn assert_fails<T: Debug>(result: Result<T>, kind: ErrorKind, text: &str) {
    let error = result.unwrap_err();
    assert!(error.kind == kind && error.message.contains(text), "{error:?}");
    assert!(!error.message.contains("s3cret") && !error.message.contains(char::is_control), "{error:?}");
}
