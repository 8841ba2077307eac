//! Secondary indexes, named `TABLE~ID`, whose source is JSON.

use super::server_driven::{BLUES_V1, JSON, accept_json};
use super::table::TABLE;
use super::{Family, Kind, Rules, recent};
use crate::resolve::{Facts, Problem, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

pub static INDEX: Kind = Kind {
    adt_type: "TABL/DTI",
    label: "Table Index",
    collection: "ddic/db/indexes",
    root: "blue:blueSource",
    media: recent(BLUES_V1),
    family: Family::Dictionary,
    name_limit: 20,
    rules: &Index,
    ..Kind::USUAL
};

struct Index;

pub fn is_empty_shell(object: &Object) -> bool {
    object.adt_type == INDEX.adt_type && object.newest(MAIN).is_some_and(|main| !main.content.facts.problems.is_empty())
}

impl Rules for Index {
    fn accept_shell(&self, system: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        let table = object.name.split_once('~').and_then(|(table, _)| system.repository.get(&TABLE.uri(None, table)));
        let refusal =
            || Reply::error(400, "ExceptionResourceCreationFailure", format!("{} names no table", object.name));
        object.parent = Some(table.ok_or_else(refusal)?.uri.clone());
        Ok(self.blank(shell.value(DESCRIPTION)))
    }

    fn accept_source(&self, system: &System, object: &Object, _: &str, source: &str) -> Answer<String> {
        Ok(format!("{:#}", accept_json(system, object, source)?))
    }

    fn source_media(&self, _: &str) -> &'static str {
        JSON
    }

    fn analyse(&self, source: &str) -> Facts {
        let mut facts = Facts::default();
        if !serde_json::from_str::<serde_json::Value>(source)
            .is_ok_and(|index| index["indexFields"][0]["fieldName"].is_string())
        {
            facts.complain((0, 0), "The index has no fields");
        }
        facts
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        let table = object.name.split('~').next().unwrap_or_default();
        let inactive =
            scope.lookup(table, &["TABL"]).is_none().then(|| Problem::general(format!("Table {table} is not active")));
        scope.check(object, &[]).into_iter().chain(inactive.map(|problem| (MAIN, problem))).collect()
    }
}
