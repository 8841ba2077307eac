//! What differs between object types. A type is one file here and one line in [`ALL`].

pub mod class;
pub mod gui;
pub mod include;
pub mod interface;
pub mod package;
pub mod program;
pub mod text;

use crate::Profile;
use crate::resolve::{Facts, Problem, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object, bare_head};
use crate::system::view::View;
use crate::uri::{ROOT, segment};
use crate::wire::{Answer, TEXT};
use crate::xml::Element;

pub static ALL: &[&Kind] =
    &[&package::PACKAGE, &class::CLASS, &interface::INTERFACE, &program::PROGRAM, &include::INCLUDE, &gui::GUI_ONLY];

/// How a type is activated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Active as soon as it is saved.
    Live,
    /// All of a batch, or none.
    Code,
    /// One by one, and heavy on the system.
    Dictionary,
}

pub struct Kind {
    pub adt_type: &'static str,
    /// What SAP's messages call it.
    pub label: &'static str,
    /// Below `/sap/bc/adt/`. A `*` stands for the name of the object that it is nested in.
    pub collection: &'static str,
    pub root: &'static str,
    /// The media type of its head on `s4`, `nw752` and `btp`; empty where the type does not exist.
    pub media: [&'static str; 3],
    /// The sources below its URI.
    pub sources: &'static [&'static str],
    pub family: Family,
    /// Whether creating it leaves an active version.
    pub born_active: bool,
    /// 200 comes without a body and 201 with the head. `None` if it cannot be created.
    pub created_status: Option<u16>,
    pub name_limit: usize,
    pub description_limit: usize,
    pub rules: &'static dyn Rules,
}

impl Kind {
    /// What most kinds share.
    pub const USUAL: Self = Self {
        adt_type: "",
        label: "",
        collection: "",
        root: "",
        media: [""; 3],
        sources: &[MAIN],
        family: Family::Code,
        born_active: false,
        created_status: Some(201),
        name_limit: 30,
        description_limit: 60,
        rules: &Usual,
    };

    pub fn media(&self, profile: Profile) -> Option<&'static str> {
        Some(self.media[profile as usize]).filter(|media| !media.is_empty())
    }

    pub fn is_nested(&self) -> bool {
        self.collection.contains("/*/") && self.created_status.is_some()
    }

    pub fn uri(&self, container: Option<&str>, name: &str) -> String {
        match (self.collection.split_once('*'), container) {
            (Some((_, nested)), Some(container)) => format!("{container}{nested}/{}", segment(name)),
            _ => format!("{ROOT}{}/{}", self.collection, segment(name)),
        }
    }
}

/// The behaviour of a type. The defaults suit an object that is a description and one ABAP source.
pub trait Rules: Sync {
    /// Judges the document of a create, and gives the first head.
    fn accept_shell(&self, _system: &System, _object: &mut Object, shell: &Element) -> Answer<Element> {
        Ok(bare_head(shell.value(DESCRIPTION)))
    }

    /// The sources that a new object starts with.
    fn skeleton(&self, _system: &System, object: &Object) -> Vec<(&'static str, String)> {
        object.kind.sources.iter().map(|part| (*part, String::new())).collect()
    }

    /// Judges the document of a PUT, and gives the head to store.
    fn accept_head(&self, _system: &System, object: &Object, document: &Element) -> Answer<Element> {
        Ok(object.head().clone().attr(DESCRIPTION, document.value(DESCRIPTION)))
    }

    /// Judges the text of a PUT, and gives the text to store.
    fn accept_source(&self, _system: &System, _object: &Object, _part: &str, source: &str) -> Answer<String> {
        text::abap(source)
    }

    fn source_media(&self, _part: &str) -> &'static str {
        TEXT
    }

    /// Adds to a head that is being served what the server derives.
    fn describe(&self, _view: &View, _object: &Object, _root: &mut Element) {}

    fn analyse(&self, source: &str) -> Facts {
        crate::abap::analyse(source)
    }

    fn analyse_head(&self, _head: &Element) -> Facts {
        Facts::default()
    }

    /// What keeps the object from being activated, by part.
    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        scope.check(object, &[])
    }

    /// Its rows in `REPOSRC`, each with the part whose stamp it carries.
    fn programs(&self, _object: &Object) -> Vec<(String, &'static str)> {
        Vec::new()
    }

    /// Refuses a deletion.
    fn may_delete(&self, _system: &System, _object: &Object) -> Answer<()> {
        Ok(())
    }

    /// Completes the inactive version just before it becomes active.
    fn activating(&self, _system: &System, _object: &mut Object) {}

    fn created(&self, _system: &mut System, _object: &Object) {}

    fn activated(&self, _system: &mut System, _object: &Object) {}

    fn deleted(&self, _system: &mut System, _object: &Object) {}
}

struct Usual;

impl Rules for Usual {}

/// Whether two types draw their names from one pool.
pub fn share_names(one: &str, other: &str) -> bool {
    let is_type = |code: &str| matches!(code, "CLAS" | "INTF" | "DTEL" | "TABL" | "TTYP" | "VIEW");
    one == other || (is_type(one) && is_type(other))
}
