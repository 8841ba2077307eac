//! Program includes, which only the `INCLUDE` statement ties to a main program.

use std::collections::BTreeSet;

use super::{Kind, Rules, program, text};
use crate::resolve::{Problem, Scope, Want};
use crate::system::System;
use crate::system::object::{Content, MAIN, Object};
use crate::system::repository::Facet;
use crate::system::view::View;
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub static INCLUDE: Kind = Kind {
    adt_type: "PROG/I",
    label: "Include",
    collection: "programs/includes",
    root: "include:abapInclude",
    media: ["application/vnd.sap.adt.programs.includes.v2+xml"; 3],
    created_status: Some(200),
    name_limit: 40,
    description_limit: 70,
    rules: &Include,
    ..Kind::USUAL
};

struct Include;

/// The programs, classes and function groups in which an include ends up, directly or through others.
pub fn main_programs<'a>(system: &'a System, include: &Object) -> Vec<&'a Object> {
    let (mut mains, mut seen, mut names) = (Vec::<&Object>::new(), BTreeSet::new(), vec![include.name.as_str()]);
    while let Some(name) = names.pop() {
        for user in system.repository.find(Facet::Includes, name).filter(|user| seen.insert(&user.uri)) {
            let owner = system.repository.owner(user);
            if user.adt_type == INCLUDE.adt_type {
                names.push(&user.name);
            } else if !mains.iter().any(|main| main.uri == owner.uri) {
                mains.push(owner);
            }
        }
    }
    mains
}

/// These objects and all that their newest versions include.
pub fn with_includes<'a>(system: &'a System, objects: &[&'a Object]) -> Vec<&'a Object> {
    let (mut unit, mut pending) = (Vec::new(), objects.to_vec());
    let mut seen: BTreeSet<_> = objects.iter().map(|object| &object.uri).collect();
    while let Some(object) = pending.pop() {
        let references = newest_contents(object).flat_map(|content| &content.facts.references);
        let included = references.filter(|reference| reference.want == Want::Include);
        let found = included.flat_map(|reference| system.repository.find(Facet::Name, &reference.name));
        pending.extend(
            found.filter(|found| found.adt_type.ends_with("/I") && seen.insert(&found.uri)).map(|found| &**found),
        );
        unit.push(object);
    }
    unit
}

fn newest_contents(object: &Object) -> impl Iterator<Item = &Content> {
    object.parts.values().filter_map(|part| Some(&*part.newest()?.content))
}

/// The newest sources of these objects and of all that they include.
pub fn compiled_with<'a>(system: &'a System, objects: &[&'a Object]) -> Vec<&'a Content> {
    with_includes(system, objects).into_iter().flat_map(newest_contents).collect()
}

impl Rules for Include {
    fn accept_shell(&self, system: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        program::accept_shell(system, object, shell)
    }

    fn skeleton(&self, _: &System, object: &Object) -> Vec<(&'static str, String)> {
        vec![(MAIN, format!("*& Include {}", object.name.to_lowercase()))]
    }

    fn accept_source(&self, _: &System, _: &Object, _: &str, source: &str) -> Answer<String> {
        text::program(source)
    }

    fn describe(&self, view: &View, object: &Object, root: &mut Element) {
        root.set("include:contextRefCount", "0");
        root.set("abapsource:fixPointArithmetic", "false");
        root.set("abapsource:activeUnicodeCheck", "false");
        root.children
            .extend(main_programs(view.system, object).first().map(|main| main.reference("include:contextRef")));
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        let mut objects = main_programs(scope.system, object);
        objects.push(object);
        scope.check(object, &compiled_with(scope.system, &objects))
    }

    fn programs(&self, object: &Object) -> Vec<(String, &'static str)> {
        vec![(object.name.clone(), MAIN)]
    }

    fn may_delete(&self, system: &System, object: &Object) -> Answer<()> {
        match system.repository.find(Facet::Includes, &object.name).next() {
            Some(user) => {
                let message = format!("Include {} is still used in {}", object.name, user.name);
                Err(Reply::error(403, "ExceptionResourceNoAccess", message))
            }
            None => Ok(()),
        }
    }
}
