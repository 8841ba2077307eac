//! What differs between object types. A type is one file here and one line in [`ALL`].

pub mod access_control;
pub mod annotations;
pub mod behavior;
pub mod binding;
pub mod cds;
pub mod class;
pub mod data_definition;
pub mod data_element;
pub mod delivered;
pub mod dictionary;
pub mod domain;
pub mod function_group;
pub mod function_include;
pub mod function_module;
pub mod gui;
pub mod include;
pub mod index;
pub mod interface;
pub mod lock_object;
pub mod messages;
pub mod package;
pub mod program;
pub mod server_driven;
pub mod service;
pub mod settings;
pub mod table;
pub mod table_type;
pub mod text;
pub mod text_pool;
pub mod transformation;
pub mod type_group;

use crate::Profile;
use crate::resolve::{Facts, Problem, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object, bare_head};
use crate::system::view::View;
use crate::uri::{ROOT, segment};
use crate::wire::{Answer, TEXT};
use crate::xml::Element;

pub static ALL: &[&Kind] = &[
    &package::PACKAGE,
    &class::CLASS,
    &interface::INTERFACE,
    &program::PROGRAM,
    &include::INCLUDE,
    &function_group::GROUP,
    &function_include::INCLUDE,
    &function_module::MODULE,
    &text_pool::OF_CLASS,
    &text_pool::OF_PROGRAM,
    &text_pool::OF_GROUP,
    &domain::DOMAIN,
    &data_element::DATA_ELEMENT,
    &table::TABLE,
    &table::STRUCTURE,
    &settings::SETTINGS,
    &index::INDEX,
    &table_type::TABLE_TYPE,
    &lock_object::LOCK_OBJECT,
    &type_group::TYPE_GROUP,
    &messages::MESSAGE_CLASS,
    &transformation::TRANSFORMATION,
    &data_definition::DATA_DEFINITION,
    &access_control::ACCESS_CONTROL,
    &annotations::METADATA_EXTENSION,
    &behavior::BEHAVIOR,
    &service::SERVICE,
    &binding::BINDING,
    &server_driven::APLO,
    &server_driven::SAJC,
    &server_driven::SAJT,
    &server_driven::NROB,
    &server_driven::EVTB,
    &server_driven::DESD,
    &server_driven::DRTY,
    &server_driven::DSFD,
    &server_driven::DTDC,
    &server_driven::DRUL,
    &server_driven::AUTH,
    &server_driven::SUSO,
    &gui::GUI_ONLY,
];

/// How a type is activated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Active as soon as it is saved.
    Live,
    /// All of a batch, or none.
    Code,
    /// One by one, and heavy on the system.
    Dictionary,
    /// One by one.
    Cds,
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

    pub fn is_text_pool(&self) -> bool {
        self.collection.starts_with("textelements/")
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
    /// The head of an object that has no content yet.
    fn blank(&self, description: &str) -> Element {
        bare_head(description)
    }

    /// Judges the document of a create, and gives the first head.
    fn accept_shell(&self, _system: &System, _object: &mut Object, shell: &Element) -> Answer<Element> {
        Ok(self.blank(shell.value(DESCRIPTION)))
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

    /// Some types are stricter about `Accept` than HTTP is.
    fn tolerates_accept(&self, _accept: &str) -> bool {
        true
    }

    /// A stored source as a read shows it.
    fn present(&self, _system: &System, _object: &Object, _part: &str, source: &str) -> String {
        source.to_owned()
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

    /// The URI of another object that is activated whenever this one is named.
    fn activated_along(&self, _object: &Object) -> Option<String> {
        None
    }

    /// Completes the inactive version just before it becomes active.
    fn activating(&self, _system: &System, _object: &mut Object) {}

    fn created(&self, _system: &mut System, _object: &Object) {}

    fn activated(&self, _system: &mut System, _object: &Object) {}

    fn deleted(&self, _system: &mut System, _object: &Object) {}
}

struct Usual;

impl Rules for Usual {}

/// A media type that 7.52 does not have.
pub const fn recent(media: &'static str) -> [&'static str; 3] {
    [media, "", media]
}

/// A property of the template in a shell. It counts only before the package.
pub fn template_property<'a>(shell: &'a Element, key: &str) -> Option<&'a str> {
    let mut early = shell.children.iter().take_while(|child| child.name != "adtcore:packageRef");
    let template = early.find(|child| child.name == "adtcore:adtTemplate")?;
    template
        .all("adtcore:adtProperty")
        .find(|property| property.value("adtcore:key") == key)
        .map(|found| found.text.trim())
}

/// Whether two types draw their names from one pool.
pub fn share_names(one: &str, other: &str) -> bool {
    let is_type = |code: &str| matches!(code, "CLAS" | "INTF" | "DTEL" | "TABL" | "TTYP" | "VIEW");
    one == other || (is_type(one) && is_type(other))
}
