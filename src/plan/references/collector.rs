//! Turns the names that the scanners find in one object into references.

use std::collections::HashSet;

use super::Strength;
use super::names::{Names, Space};

/// What an object can declare for itself, hiding a global name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Local {
    Type,
    Data,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Reference<'a> {
    pub target: usize,
    pub strength: Strength,
    pub file: &'a str,
    /// 0 in content that is not text.
    pub line: u32,
}

pub(super) struct Collector<'a> {
    names: &'a Names,
    /// The file being scanned.
    pub file: &'a str,
    references: Vec<(Reference<'a>, Option<(Local, String)>)>,
    declared: HashSet<(Local, String)>,
}

impl<'a> Collector<'a> {
    pub fn new(names: &'a Names, file: &'a str) -> Self {
        Self { names, file, references: Vec::new(), declared: HashSet::new() }
    }

    /// False for most words that name nothing in the repository, and never for one that does.
    pub fn may_know(&self, name: &str) -> bool {
        self.names.may_know(name)
    }

    pub fn add(&mut self, name: &str, space: Space, strength: Strength, line: u32) {
        self.push(name, Some(space), strength, line, None);
    }

    /// For a value that may be the name of anything.
    pub fn add_any(&mut self, name: &str, line: u32) {
        self.push(name, None, Strength::Doubtful, line, None);
    }

    /// As [`Self::add`], but doubtful if any part of the object declares `word` for itself.
    pub fn add_unless(&mut self, local: Local, word: &str, name: &str, space: Space, strength: Strength, line: u32) {
        self.push(name, Some(space), strength, line, Some((local, word)));
    }

    pub fn declare(&mut self, word: &str, local: Local) {
        self.declared.insert((local, word.to_ascii_uppercase()));
    }

    fn push(&mut self, name: &str, space: Option<Space>, strength: Strength, line: u32, unless: Option<(Local, &str)>) {
        for entry in self.names.find(name).iter().filter(|entry| space.is_none_or(|space| space == entry.space)) {
            let strength = if entry.extension { strength.min(Strength::Doubtful) } else { strength };
            let unless = unless.map(|(local, word)| (local, word.to_ascii_uppercase()));
            self.references.push((Reference { target: entry.target, strength, file: self.file, line }, unless));
        }
    }

    /// For each target but the object itself, the first of the strongest references to it.
    pub fn finish(self, own: usize) -> Vec<Reference<'a>> {
        let settle = |(reference, unless): (Reference<'a>, Option<_>)| match unless {
            Some(word) if self.declared.contains(&word) => Reference { strength: Strength::Doubtful, ..reference },
            _ => reference,
        };
        let mut references: Vec<_> =
            self.references.into_iter().map(settle).filter(|reference| reference.target != own).collect();
        references.sort_by_key(|reference| (reference.target, std::cmp::Reverse(reference.strength)));
        references.dedup_by_key(|reference| reference.target);
        references
    }
}
