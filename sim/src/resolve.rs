//! What a version says about other objects, and whether that holds in the system.
//!
//! Only customer names are resolved. Whatever SAP delivers is taken to exist.

use std::collections::{BTreeMap, BTreeSet};

use crate::system::System;
use crate::system::object::{Content, HEAD, MAIN, Object, Origin};
use crate::system::repository::Facet;

/// Line from 1 and column from 0. Line 0 means no position.
pub type Position = (usize, usize);

/// What a name must be in the place where it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Want {
    Type,
    /// A dictionary structure, or a data object.
    Structure,
    Class,
    Interface,
    /// Something that can be selected from.
    Table,
    Include,
    Behavior,
    Transformation,
    Domain,
    SearchHelp,
    Service,
    Function,
}

impl Want {
    pub fn codes(self) -> &'static [&'static str] {
        match self {
            Self::Type => &["CLAS", "INTF", "DTEL", "TABL", "TTYP", "VIEW", "DDLS", "DRTY", "DTDC"],
            Self::Structure | Self::Table => &["TABL", "VIEW", "DDLS", "DTDC"],
            Self::Class => &["CLAS", "INTF"],
            Self::Interface => &["INTF"],
            Self::Include => &["PROG", "FUGR"],
            Self::Behavior => &["BDEF"],
            Self::Transformation => &["XSLT"],
            Self::Domain => &["DOMA"],
            Self::SearchHelp => &["SHLP"],
            Self::Service => &["SRVD"],
            Self::Function => &["FUGR"],
        }
    }

    fn complaint(self, name: &str) -> String {
        match self {
            Self::Type | Self::Structure | Self::Class | Self::Interface => format!("Type \"{name}\" is unknown."),
            Self::Table => format!("\"{name}\" is not declared as an active table or view in ABAP Dictionary."),
            Self::Include => format!("INCLUDE report \"{name}\" not found."),
            Self::Domain => format!("No active domain {name} available"),
            Self::SearchHelp => format!("Search help {name} is not active"),
            Self::Service => format!("Service definition {name} is not active"),
            Self::Function => format!("Function module {name} is not active"),
            Self::Behavior => format!("There is no active behavior definition for \"{name}\"."),
            Self::Transformation => format!("The transformation \"{name}\" does not have an active version."),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    pub name: String,
    pub want: Want,
    /// The method, type or attribute that is asked of a class or interface.
    pub component: Option<String>,
    pub position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub position: Position,
    pub text: String,
}

impl Problem {
    /// A problem that has no place in a source.
    pub fn general(text: impl Into<String>) -> Self {
        Self { position: (0, 0), text: text.into() }
    }
}

/// What was learnt from one version when it was saved. All names are in upper case.
#[derive(Default)]
pub struct Facts {
    pub references: Vec<Reference>,
    /// What is wrong whatever else the system holds.
    pub problems: Vec<Problem>,
    /// Global names that it defines beside the object's own.
    pub defines: Vec<String>,
    /// Types and classes that it declares under names which look like customer objects.
    pub local_types: BTreeSet<String>,
    /// Data objects of that sort.
    pub local_data: BTreeSet<String>,
    /// Every word of a class or interface definition: more than its components, never fewer. For CDS, the words
    /// that say what sort of source it is.
    pub words: BTreeSet<String>,
    /// The superclass and the interfaces.
    pub ancestors: Vec<String>,
}

impl Facts {
    /// Notes a reference, unless the name is SAP's or the same is noted already.
    pub fn refer(&mut self, name: &str, want: Want, component: Option<&str>, position: Position) {
        let same = |old: &Reference| old.want == want && old.name == name && old.component.as_deref() == component;
        if (looks_custom(name) || want == Want::Include) && !self.references.iter().any(same) {
            let component = component.map(str::to_owned);
            self.references.push(Reference { name: name.to_owned(), want, component, position });
        }
    }

    pub fn complain(&mut self, position: Position, text: impl Into<String>) {
        self.problems.push(Problem { position, text: text.into() });
    }
}

pub fn looks_custom(name: &str) -> bool {
    match name.as_bytes() {
        [b'Z' | b'Y', ..] => true,
        _ if name.starts_with("CONVERSION_EXIT_") => looks_custom(&name["CONVERSION_EXIT_".len()..]),
        [b'/', rest @ ..] => rest.contains(&b'/'),
        _ => false,
    }
}

/// The parts that are being activated, by object URI.
pub type Batch = BTreeMap<String, BTreeSet<&'static str>>;

/// The system as it would be once a batch is active.
pub struct Scope<'a> {
    pub system: &'a System,
    pub batch: &'a Batch,
}

impl<'a> Scope<'a> {
    pub fn content<'o>(&self, object: &'o Object, part: &str) -> Option<&'o Content> {
        let pending = self.batch.get(&object.uri).is_some_and(|parts| part == HEAD || parts.contains(part));
        let version = if pending { object.newest(part) } else { object.active(part) };
        version.map(|version| &*version.content)
    }

    /// The object of that name and sort, if it is active or in the batch.
    pub fn lookup(&self, name: &str, codes: &[&str]) -> Option<&'a Object> {
        let mut named = self.system.repository.find(Facet::Name, name).map(|object| &**object);
        named.find(|object| {
            let developed = object.origin != Origin::Shell
                || self.batch.contains_key(&object.uri)
                || self.system.config.switches.skeletons_resolve;
            let defines =
                || self.content(object, MAIN).is_some_and(|main| main.facts.defines.iter().any(|n| n == name));
            codes.contains(&object.code())
                && (object.is_listed() || object.kind.is_nested())
                && developed
                && self.content(object, HEAD).is_some()
                && (object.name == name || defines())
        })
    }

    /// A namespace is a customer's once something has been developed in it.
    pub fn is_customer(&self, name: &str) -> bool {
        let Some(end) = name.strip_prefix('/').and_then(|rest| rest.find('/')) else { return looks_custom(name) };
        let (repository, namespace) = (&self.system.repository, &name[..end + 2]);
        let names = repository.keys_from(Facet::Name, namespace).take_while(|key| key.starts_with(namespace));
        names.flat_map(|key| repository.find(Facet::Name, key)).any(|object| object.origin != Origin::Stub)
    }

    /// The problems of an object's own parts. `unit` holds the other sources that are compiled with them.
    pub fn check(&self, object: &Object, unit: &[&Content]) -> Vec<(&'static str, Problem)> {
        let own: Vec<_> = object.parts.keys().filter_map(|part| Some((*part, self.content(object, part)?))).collect();
        let unit: Vec<&Facts> =
            own.iter().map(|(_, content)| content).chain(unit).map(|content| &content.facts).collect();
        let mut problems = Vec::new();
        for (part, content) in &own {
            let unresolved = content.facts.references.iter().filter_map(|reference| {
                Some(Problem { position: reference.position, text: self.complaint(object, reference, &unit)? })
            });
            problems.extend(content.facts.problems.iter().cloned().chain(unresolved).map(|problem| (*part, problem)));
        }
        problems
    }

    fn complaint(&self, object: &Object, reference: &Reference, unit: &[&Facts]) -> Option<String> {
        let Reference { name, want, .. } = reference;
        let declares = |facts: &&Facts| match want {
            Want::Type | Want::Class | Want::Interface => facts.local_types.contains(name),
            Want::Structure => facts.local_types.contains(name) || facts.local_data.contains(name),
            _ => false,
        };
        let itself = object.name == *name && want.codes().contains(&object.code());
        let exists_here = || {
            self.system
                .repository
                .find(Facet::Name, name)
                .any(|o| o.created.by != "SAP" && want.codes().contains(&o.code()))
        };
        let of_group = *want == Want::Include && name.strip_prefix('L').is_some_and(looks_custom);
        if itself || unit.iter().any(declares) || !(self.is_customer(name) || of_group || exists_here()) {
            return None;
        }
        if let Some(target) = self.lookup(name, want.codes()) {
            let component = reference.component.as_ref()?;
            let known = self.has_component(target, component, 0);
            return (!known).then(|| format!("Component \"{component}\" does not exist in \"{name}\"."));
        }
        let elsewhere = matches!(want, Want::Type | Want::Structure) && self.is_declared_elsewhere(name, unit);
        (!elsewhere).then(|| want.complaint(name))
    }

    /// A type can also be inherited, or come from a type pool, whose name it then begins with.
    fn is_declared_elsewhere(&self, name: &str, unit: &[&Facts]) -> bool {
        let inherited = |ancestor: &String| self.inherits_type(ancestor, name, 0);
        name.split_once('_').is_some_and(|(pool, _)| self.lookup(pool, &["TYPE"]).is_some())
            || unit.iter().flat_map(|facts| &facts.ancestors).any(inherited)
    }

    fn inherits_type(&self, class: &str, name: &str, depth: usize) -> bool {
        let main = self.lookup(class, &["CLAS"]).and_then(|class| self.content(class, MAIN));
        main.filter(|_| depth < MAX_ANCESTRY).is_some_and(|Content { facts, .. }| {
            facts.local_types.contains(name) || facts.ancestors.iter().any(|a| self.inherits_type(a, name, depth + 1))
        })
    }

    fn has_component(&self, class: &Object, component: &str, depth: usize) -> bool {
        let Some(main) = self.content(class, MAIN).filter(|_| class.origin != Origin::Stub && depth < MAX_ANCESTRY)
        else {
            return true;
        };
        main.facts.words.contains(component)
            || main.facts.ancestors.iter().any(|name| {
                let ancestor = self.lookup(name, Want::Class.codes());
                ancestor.is_none_or(|ancestor| self.has_component(ancestor, component, depth + 1))
            })
    }
}

/// Ends the walk through classes that inherit from one another.
const MAX_ANCESTRY: usize = 16;
