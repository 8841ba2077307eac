//! Every name by which an object of the repository can be referred to.

use std::collections::HashMap;

use super::cds::Outline;
use crate::model::{Form, Kind, Object, ObjectKey, Unit};

/// A set of names within which a name means one thing. A table, a report and a message class can share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Space {
    /// Data types, tables, CDS entities, classes and interfaces.
    Type,
    Domain,
    Program,
    Function,
    Messages,
    Transformation,
    TypeGroup,
    SearchHelp,
    /// Behaviour definitions, by each of their entities.
    Behaviour,
    Service,
    Role,
    /// Any other object, by its type.
    Of(Kind),
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub space: Space,
    /// The position of an object, or beyond the objects that of an excluded key.
    pub target: usize,
    /// The target only adds to what has this name, and its users may or may not use what it adds.
    pub extension: bool,
}

pub(super) struct Names {
    entries: HashMap<String, Vec<Entry>>,
    /// Most words of a source are keywords and local names, which their first letter rules out.
    initials: [bool; 256],
}

/// No name in SAP is longer.
const LONGEST: usize = 64;

impl Names {
    pub fn new(objects: &[Object], outlines: &[Outline], excluded: &[&ObjectKey]) -> Self {
        let mut names = Self { entries: HashMap::new(), initials: [false; 256] };
        for (target, key) in objects.iter().map(|object| &object.key).chain(excluded.iter().copied()).enumerate() {
            if key.kind == Kind::ENQU {
                for verb in ["ENQUEUE", "DEQUEUE"] {
                    names.insert(&format!("{verb}_{}", key.name), Space::Function, target, false);
                }
            } else if let Some(space) = space_of(key.kind) {
                names.insert(&key.name, space, target, false);
            }
        }
        for (target, (object, outline)) in objects.iter().zip(outlines).enumerate() {
            let space = space_of(object.key.kind).unwrap_or(Space::Type);
            for name in &outline.defines {
                names.insert(name, space, target, false);
            }
            for name in &outline.extends {
                names.insert(name, space, target, true);
            }
            if let Form::Append { base } = &object.form {
                names.insert(base, space, target, true);
            }
            for id in object.parts.keys() {
                match &id.unit {
                    Unit::Module(name) => names.insert(name, Space::Function, target, false),
                    Unit::Include(name) => names.insert(name, Space::Program, target, false),
                    _ => {}
                }
            }
        }
        names
    }

    fn insert(&mut self, name: &str, space: Space, target: usize, extension: bool) {
        let Some(initial) = name.bytes().next() else { return };
        self.initials[usize::from(initial.to_ascii_uppercase())] = true;
        let entries = self.entries.entry(name.to_ascii_uppercase()).or_default();
        if entries.last().is_none_or(|last| (last.space, last.target) != (space, target)) {
            entries.push(Entry { space, target, extension });
        }
    }

    pub fn may_know(&self, name: &str) -> bool {
        name.bytes().next().is_some_and(|initial| self.initials[usize::from(initial.to_ascii_uppercase())])
    }

    pub fn find(&self, name: &str) -> &[Entry] {
        let mut buffer = [0; LONGEST];
        let Some(upper) = buffer.get_mut(..name.len()).filter(|_| self.may_know(name)) else { return &[] };
        upper.copy_from_slice(name.as_bytes());
        upper.make_ascii_uppercase();
        std::str::from_utf8(upper).ok().and_then(|upper| self.entries.get(upper)).map_or(&[], Vec::as_slice)
    }
}

fn space_of(kind: Kind) -> Option<Space> {
    Some(match kind.as_str() {
        "CLAS" | "INTF" | "DTEL" | "TABL" | "TTYP" | "VIEW" | "DDLS" | "DRTY" | "DRAS" | "DSFD" | "DTDC" => Space::Type,
        "DOMA" => Space::Domain,
        "PROG" => Space::Program,
        "MSAG" => Space::Messages,
        "XSLT" => Space::Transformation,
        "TYPE" => Space::TypeGroup,
        "SHLP" => Space::SearchHelp,
        "BDEF" => Space::Behaviour,
        "SRVD" => Space::Service,
        "DCLS" => Space::Role,
        "DEVC" => return None,
        _ => Space::Of(kind),
    })
}
