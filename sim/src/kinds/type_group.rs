//! Type groups.

use super::{Kind, Rules, text};
use crate::abap::{self, lexer};
use crate::resolve::Facts;
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

const MEDIA: &str = "application/vnd.sap.adt.ddic.typegroups.v2+xml";

pub static TYPE_GROUP: Kind = Kind {
    adt_type: "TYPE/DG",
    label: "Type Group",
    collection: "ddic/typegroups",
    root: "typegroup:abapTypeGroup",
    media: [MEDIA, MEDIA, ""],
    created_status: Some(200),
    name_limit: 5,
    rules: &TypeGroup,
    ..Kind::USUAL
};

struct TypeGroup;

impl Rules for TypeGroup {
    fn accept_shell(&self, _: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        if object.name.contains('_') {
            return Err(Reply::error(
                403,
                "ExceptionResourceNoAccess",
                "The name of a type group must not contain an underscore",
            ));
        }
        Ok(self.blank(shell.value(DESCRIPTION)))
    }

    fn skeleton(&self, _: &System, object: &Object) -> Vec<(&'static str, String)> {
        vec![(MAIN, format!("TYPE-POOL {}.", object.name.to_lowercase()))]
    }

    fn accept_source(&self, _: &System, _: &Object, _: &str, source: &str) -> Answer<String> {
        text::program(source)
    }

    fn tolerates_accept(&self, accept: &str) -> bool {
        accept.contains(MEDIA)
    }

    fn analyse(&self, source: &str) -> Facts {
        let (mut facts, upper) = (abap::analyse(source), source.to_ascii_uppercase());
        if lexer::split(&upper).statements.first().is_none_or(|first| first.keyword() != "TYPE-POOL") {
            facts.complain((1, 0), "A type group must begin with TYPE-POOL.");
        }
        facts
    }

    fn programs(&self, object: &Object) -> Vec<(String, &'static str)> {
        vec![(format!("%_C{}", object.name), MAIN)]
    }
}
