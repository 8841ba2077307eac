//! XSLT programs and simple transformations.

use super::{Kind, Rules, text};
use crate::resolve::{Facts, Problem, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

const TYPE: &str = "trans:transformationType";

pub static TRANSFORMATION: Kind = Kind {
    adt_type: "XSLT/VT",
    label: "Transformation",
    collection: "xslt/transformations",
    root: "trans:transformation",
    media: ["application/vnd.sap.adt.transformations+xml"; 3],
    created_status: Some(200),
    name_limit: 40,
    rules: &Transformation,
    ..Kind::USUAL
};

struct Transformation;

impl Rules for Transformation {
    fn accept_shell(&self, _: &System, _: &mut Object, shell: &Element) -> Answer<Element> {
        match shell.value(TYPE) {
            kind @ ("XSLTProgram" | "SimpleTransformation") => {
                Ok(self.blank(shell.value(DESCRIPTION)).attr(TYPE, kind))
            }
            _ => Err(Reply::invalid("The transformation type is missing")),
        }
    }

    fn accept_source(&self, _: &System, _: &Object, _: &str, source: &str) -> Answer<String> {
        Ok(text::trimmed(source))
    }

    fn analyse(&self, _: &str) -> Facts {
        Facts::default()
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        let source = scope.content(object, MAIN).map_or("", |main| &main.text);
        let simple = source.contains("<?sap.transform simple?>") || source.contains("<tt:transform");
        let fits = source.contains('<')
            && object.head().get(TYPE).is_none_or(|kind| simple == (kind == "SimpleTransformation"));
        if fits {
            Vec::new()
        } else {
            vec![(MAIN, Problem::general("The source is not a transformation of this type"))]
        }
    }
}
