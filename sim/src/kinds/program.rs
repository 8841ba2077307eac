//! Reports.

use super::{Kind, Rules, include, text, text_pool};
use crate::Profile;
use crate::resolve::{Problem, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object, bare_head};
use crate::system::view::View;
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub static PROGRAM: Kind = Kind {
    adt_type: "PROG/P",
    label: "Program",
    collection: "programs/programs",
    root: "program:abapProgram",
    media: ["application/vnd.sap.adt.programs.programs.v2+xml"; 3],
    created_status: Some(200),
    name_limit: 40,
    description_limit: 70,
    rules: &Program,
    ..Kind::USUAL
};

struct Program;

/// The shell of a report or an include. A program type in it is ignored.
pub fn accept_shell(system: &System, object: &Object, shell: &Element) -> Answer<Element> {
    if system.is(Profile::Btp) {
        return Err(Reply::error(403, "ExceptionResourceNoAuthorization", "No authorization for S_DEVELOP, type PROG"));
    }
    let name = object.name.rsplit('/').next().unwrap_or_default();
    if name.starts_with('L') || name.starts_with("SAPL") {
        let message = format!("The name {} is reserved for function groups", object.name);
        return Err(Reply::error(500, "ExceptionResourceCreationFailure", message));
    }
    Ok(bare_head(shell.value(DESCRIPTION)))
}

impl Rules for Program {
    fn accept_shell(&self, system: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        accept_shell(system, object, shell)
    }

    fn skeleton(&self, _: &System, object: &Object) -> Vec<(&'static str, String)> {
        vec![(MAIN, format!("*& Report {0}\nREPORT {0}.", object.name.to_lowercase()))]
    }

    fn accept_source(&self, _: &System, _: &Object, _: &str, source: &str) -> Answer<String> {
        text::program(source)
    }

    fn describe(&self, _: &View, _: &Object, root: &mut Element) {
        root.set("program:lockedByEditor", "false");
        root.set("program:programType", "executableProgram");
        root.set("abapsource:fixPointArithmetic", "true");
        root.set("abapsource:activeUnicodeCheck", "true");
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        scope.check(object, &include::compiled_with(scope.system, &[object]))
    }

    fn created(&self, system: &mut System, object: &Object) {
        system.install_part(&text_pool::OF_PROGRAM, &object.name, object);
    }

    fn programs(&self, object: &Object) -> Vec<(String, &'static str)> {
        vec![(object.name.clone(), MAIN)]
    }
}
