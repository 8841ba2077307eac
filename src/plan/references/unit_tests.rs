//! Whether an object holds tests that every ABAP Unit run includes.

use super::AbapTokens;
use super::token::places;
use crate::model::{Content, Object, PartId, PartName};

/// Whether a class has a test method in a harmless test class that is not abstract.
pub(crate) fn has_harmless_tests(object: &Object) -> bool {
    let Some(Content::Source(text)) = object.content(&PartId::main(PartName::TestClasses)) else { return false };
    let (tokens, mut harmless) = (AbapTokens::new(text).collect::<Vec<_>>(), false);
    tokens.split(|token| token.is(".")).any(|statement| {
        let has = |words: &[&str]| places(statement).any(|place| place.starts(words));
        if has(&["DEFINITION"]) {
            harmless = has(&["LEVEL", "HARMLESS"]) && !has(&["ABSTRACT"]);
        }
        harmless && has(&["METHODS"]) && has(&["FOR", "TESTING"])
    })
}
