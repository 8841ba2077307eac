//! Function groups, whose own source is the main program.

use super::{Kind, Rules, function_include, include, text, text_pool};
use crate::resolve::{Problem, Scope};
use crate::system::System;
use crate::system::object::{MAIN, Object, Origin};
use crate::system::repository::Facet;
use crate::wire::Answer;

const V3: &str = "application/vnd.sap.adt.functions.groups.v3+xml";

pub static GROUP: Kind = Kind {
    adt_type: "FUGR/F",
    label: "Function Group",
    collection: "functions/groups",
    root: "group:abapFunctionGroup",
    media: [V3, "application/vnd.sap.adt.functions.groups.v2+xml", V3],
    created_status: Some(200),
    name_limit: 26,
    description_limit: 40,
    rules: &Group,
    ..Kind::USUAL
};

struct Group;

/// The name of a program of a group. The namespace stays in front: `/DMO/SAPLFG`, `/DMO/LFGTOP`.
pub fn program_name(group: &str, prefix: &str, suffix: &str) -> String {
    let (namespace, name) = group.split_at(group.rfind('/').map_or(0, |slash| slash + 1));
    format!("{namespace}{prefix}{name}{suffix}")
}

/// Checks a group or one of its parts, all of which are compiled together.
pub fn check(scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
    let group = scope.system.repository.owner(object);
    let parts = scope.system.repository.find(Facet::Parent, &group.uri).map(|part| &**part);
    scope.check(object, &include::compiled_with(scope.system, &parts.chain([group]).collect::<Vec<_>>()))
}

impl Rules for Group {
    fn skeleton(&self, _: &System, object: &Object) -> Vec<(&'static str, String)> {
        let [top, modules] = ["TOP", "UXX"].map(|suffix| program_name(&object.name, "L", suffix));
        vec![(
            MAIN,
            format!(
                "* System-defined include files\n  INCLUDE {top}.\n  INCLUDE {modules}.\n\n* User-defined include files"
            ),
        )]
    }

    fn accept_source(&self, _: &System, _: &Object, _: &str, source: &str) -> Answer<String> {
        text::program(source)
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        check(scope, object)
    }

    fn programs(&self, object: &Object) -> Vec<(String, &'static str)> {
        vec![(program_name(&object.name, "SAPL", ""), MAIN)]
    }

    fn created(&self, system: &mut System, object: &Object) {
        let generated = Object { origin: Origin::Developed, ..object.clone() };
        for suffix in ["TOP", "UXX"] {
            system.install_part(&function_include::INCLUDE, &program_name(&object.name, "L", suffix), &generated);
        }
        system.install_part(&text_pool::OF_GROUP, &object.name, object);
    }
}
