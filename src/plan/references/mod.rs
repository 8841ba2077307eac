//! Which object uses which.
//!
//! Only names that the repository itself holds are resolved. Everything else is the system's business.

mod abap;
mod abap_tokens;
mod cds;
mod collector;
mod contents;
mod documents;
mod names;
pub(super) mod token;
mod unit_tests;

use std::collections::{BTreeSet, HashMap};

pub(super) use abap_tokens::AbapTokens;
use collector::Collector;
pub(super) use contents::is_abap;
use names::{Names, Space};
pub(crate) use unit_tests::has_harmless_tests;

use crate::model::{Content, Form, Kind, Object, ObjectKey, PartId, Support, parallel};

/// How much an object needs what it refers to, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    /// It names the class that implements it, which can only be activated after it.
    Later,
    /// A word that is spelled like an object's name, in a place where it may mean something else.
    Doubtful,
    /// The other object has to exist, whatever it holds: the target of a dictionary reference type.
    Exists,
    /// The other object has to be active, in the version that git holds.
    Hard,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub other: usize,
    pub strength: Strength,
}

/// A hard reference to an object that git holds and that we do not write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Need {
    pub key: ObjectKey,
    pub file: String,
    pub line: Option<u32>,
}

/// Objects are named by their position in the slice that the graph was built from.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    /// For each object what it uses, by position.
    pub(super) uses: Vec<Vec<Edge>>,
    used_by: Vec<Vec<Edge>>,
    needs: Vec<Vec<Need>>,
    /// Whether SAP refuses to create the object until what it uses is active.
    pub(super) waits: Vec<bool>,
}

impl Graph {
    pub fn build(objects: &[Object], excluded: &BTreeSet<ObjectKey>) -> Self {
        let excluded: Vec<_> = excluded.iter().collect();
        let outlines =
            parallel::map(objects.iter(), |object| match (object.key.kind, object.content(&PartId::SOURCE)) {
                (Kind::DDLS | Kind::BDEF | Kind::SRVD, Some(Content::Source(text))) => cds::outline(text),
                _ => cds::Outline::default(),
            });
        let names = Names::new(objects, &outlines, &excluded);
        let projections: HashMap<_, _> = outlines
            .iter()
            .filter_map(|outline| Some((outline.defines.last()?.to_ascii_uppercase(), outline.projection_on?)))
            .collect();
        let skipped = |target: usize| match objects.get(target) {
            Some(object) => matches!(object.support, Support::Unsupported(_)).then_some(&object.key),
            None => Some(excluded[target - objects.len()]),
        };
        let scanned = parallel::map(objects.iter().enumerate(), |(index, object)| {
            let mut found = Collector::new(&names, &object.file);
            if contents::scan(object, &mut found)
                && let Some(base) = projections.get(&object.key.name)
            {
                found.add(base, Space::Behaviour, Strength::Hard, 0);
            }
            let (mut uses, mut needs) = (Vec::new(), Vec::new());
            for reference in found.finish(index) {
                if let Some(key) = skipped(reference.target).filter(|_| reference.strength >= Strength::Exists) {
                    let line = Some(reference.line).filter(|line| *line > 0);
                    needs.push(Need { key: key.clone(), file: reference.file.to_owned(), line });
                }
                if reference.target < objects.len() {
                    uses.push(Edge { other: reference.target, strength: reference.strength });
                }
            }
            (uses, needs)
        });
        let (uses, needs): (Vec<_>, _) = scanned.into_iter().unzip();
        let mut used_by = vec![Vec::new(); objects.len()];
        for (user, edges) in uses.iter().enumerate() {
            for edge in edges {
                used_by[edge.other].push(Edge { other: user, ..*edge });
            }
        }
        let waits = objects.iter().zip(&outlines).map(|(object, outline)| {
            outline.is_extension
                || matches!(object.form, Form::Append { .. })
                || matches!(object.key.kind.as_str(), "ENQU" | "SRVB" | "SAJT")
        });
        Self { uses, used_by, needs, waits: waits.collect() }
    }

    /// The changed objects and everything that may use them, directly or not.
    pub fn dependents(&self, changed: &[usize]) -> BTreeSet<usize> {
        let (mut reached, mut open): (BTreeSet<_>, _) = (changed.iter().copied().collect(), changed.to_vec());
        while let Some(index) = open.pop() {
            open.extend(self.used_by[index].iter().map(|edge| edge.other).filter(|user| reached.insert(*user)));
        }
        reached
    }

    /// The objects that cannot be active without this one.
    pub fn users(&self, index: usize) -> Vec<usize> {
        self.used_by[index].iter().filter(|edge| edge.strength >= Strength::Exists).map(|edge| edge.other).collect()
    }

    /// The nearest report that includes an include, directly or through others.
    pub fn main_program(&self, objects: &[Object], include: usize) -> Option<usize> {
        let (mut seen, mut queue) = (BTreeSet::from([include]), std::collections::VecDeque::from([include]));
        while let Some(index) = queue.pop_front() {
            let mut users = self.used_by[index].clone();
            users.sort_by_key(|edge| std::cmp::Reverse(edge.strength));
            for user in users.iter().map(|edge| edge.other).filter(|user| objects[*user].key.kind == Kind::PROG) {
                if objects[user].form != Form::Include {
                    return Some(user);
                }
                if seen.insert(user) {
                    queue.push_back(user);
                }
            }
        }
        None
    }

    pub fn needs(&self, index: usize) -> &[Need] {
        &self.needs[index]
    }
}

#[cfg(test)]
mod tests;
