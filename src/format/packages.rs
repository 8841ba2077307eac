//! The tree of a repository's packages.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Read;
use crate::model::text::some_of;
use crate::model::{Finding, Form, Object, Selection, Severity};

/// Each of the repository's packages, with its parent.
pub(super) struct Packages(HashMap<String, Option<String>>);

impl Packages {
    pub fn of<'a>(objects: impl Iterator<Item = &'a Object>) -> Self {
        let package = |object: &Object| match &object.form {
            Form::Package { parent } => Some((object.key.name.clone(), parent.clone())),
            _ => None,
        };
        Self(objects.filter_map(package).collect())
    }

    fn parent(&self, package: &str) -> Option<&str> {
        self.0.get(package)?.as_deref()
    }

    /// The packages that are selected or hold a selected object, and those above them.
    pub fn needed<'a>(&self, objects: impl Iterator<Item = &'a Object>, selection: &Selection) -> BTreeSet<String> {
        let mut needed = BTreeSet::new();
        for object in objects.filter(|object| selection.selects(&object.key)) {
            let mut next = Some(object.package.as_str());
            while let Some(package) = next.filter(|package| !needed.contains(*package)) {
                needed.insert(package.to_owned());
                next = self.parent(package);
            }
        }
        needed
    }

    /// The root of a tree whose objects name their packages: the one that the user expects, or the topmost package
    /// with the most objects below it. Objects that name none, such as table contents, are put there.
    pub fn root(&self, objects: &mut [Object], expected: Option<String>) -> Read<String> {
        let mut tops = HashMap::new();
        let mut sizes = BTreeMap::<&str, usize>::new();
        for object in objects.iter().filter(|object| !object.package.is_empty()) {
            let circle =
                || Finding::error(format!("the package {} is among its own parents; correct PARENTCL", object.package));
            let top = self.top(&object.package, &mut tops).ok_or_else(|| circle().at(&object.file, 1))?;
            *sizes.entry(top).or_default() += 1;
        }
        let is_named = |name: &str| tops.contains_key(name) || self.0.values().flatten().any(|parent| parent == name);
        let root = match expected {
            Some(name) if sizes.is_empty() || is_named(&name) => name,
            Some(name) => {
                let own = some_of(sizes.keys(), 5, ", ");
                let message = format!(
                    "a gCTS tree names its own packages ({own}), and {name} is none of them; leave the package out"
                );
                return Err(Finding::error(message));
            }
            None => {
                let largest = sizes.iter().rev().max_by_key(|(_, size)| **size).map(|(name, _)| (*name).to_owned());
                largest.ok_or_else(|| {
                    Finding::error("no object names a package; give one, as in -p ZSHOP or spec.package")
                })?
            }
        };
        objects
            .iter_mut()
            .filter(|object| object.package.is_empty())
            .for_each(|object| object.package.clone_from(&root));
        Ok(root)
    }

    /// The highest package above this one that the repository holds. None if the parents go round.
    fn top<'a>(&'a self, package: &'a str, known: &mut HashMap<&'a str, &'a str>) -> Option<&'a str> {
        let (mut path, mut top) = (Vec::new(), package);
        while !known.contains_key(top) && path.len() <= self.0.len() {
            path.push(top);
            match self.parent(top).filter(|parent| self.0.contains_key(*parent)) {
                Some(parent) => top = parent,
                None => drop(known.insert(top, top)),
            }
        }
        let top = *known.get(top)?;
        known.extend(path.into_iter().map(|package| (package, top)));
        Some(top)
    }

    /// A note on the packages that objects name and the repository does not hold.
    pub fn absent(&self, objects: &[Object]) -> Option<Finding> {
        let named = objects.iter().filter(|object| object.support.is_writable()).map(|object| object.package.as_str());
        let named = named.chain(self.0.values().flatten().map(String::as_str));
        let absent: BTreeSet<_> =
            named.filter(|name| !self.0.contains_key(*name) && !matches!(*name, "" | "$TMP")).collect();
        let message = format!(
            "these packages are not in the repository, and must exist in the system: {}",
            some_of(&absent, 10, ", ")
        );
        (!absent.is_empty()).then(|| Finding::new(Severity::Info, message))
    }
}
