//! All objects, with the indexes that keep a request's cost independent of their number.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::sync::Arc;

use super::object::Object;
use crate::kinds::package::PACKAGE;
use crate::resolve::Want;

/// What objects can be looked up by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Facet {
    /// Its own name, and further names that it defines.
    Name,
    Package,
    /// The URI of its parent.
    Parent,
    /// A user who saved an inactive version of it.
    DraftOf,
    /// A name that one of its versions refers to.
    Uses,
    /// The name of a program that one of its versions includes.
    Includes,
    /// The name of one of its rows in `REPOSRC`.
    Program,
}

type Index = BTreeMap<String, BTreeSet<Arc<str>>>;

#[derive(Clone, Default)]
pub struct Repository {
    objects: BTreeMap<Arc<str>, Arc<Object>>,
    indexes: [Index; 7],
}

impl Repository {
    pub fn get(&self, uri: &str) -> Option<&Arc<Object>> {
        self.objects.get(uri)
    }

    pub fn package(&self, name: &str) -> Option<&Arc<Object>> {
        self.get(&PACKAGE.uri(None, name))
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<Object>> {
        self.objects.values()
    }

    pub fn find<'a>(&'a self, facet: Facet, key: &str) -> impl Iterator<Item = &'a Arc<Object>> + use<'a> {
        self.indexes[facet as usize].get(key).into_iter().flatten().filter_map(|uri| self.objects.get(uri))
    }

    /// The keys of a facet in order, beginning at `start`.
    pub fn keys_from<'a>(&'a self, facet: Facet, start: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let range = self.indexes[facet as usize].range::<str, _>((Bound::Included(start), Bound::Unbounded));
        range.map(|(key, _)| key.as_str())
    }

    /// The object that holds this one's entry in the object directory.
    pub fn owner<'a>(&'a self, object: &'a Object) -> &'a Object {
        let parent = object.parent.as_deref().filter(|_| !object.is_package()).and_then(|uri| self.get(uri));
        parent.map_or(object, Arc::as_ref)
    }

    pub fn put(&mut self, object: Object) {
        let uri: Arc<str> = object.uri.as_str().into();
        let after = keys(&object);
        let before = self.objects.insert(uri.clone(), Arc::new(object)).map(|old| keys(&old)).unwrap_or_default();
        self.unindex(&uri, before.difference(&after));
        for (facet, key) in after.difference(&before) {
            self.indexes[*facet as usize].entry(key.clone()).or_default().insert(uri.clone());
        }
    }

    /// Changes an object, if it exists.
    pub fn update(&mut self, uri: &str, change: impl FnOnce(&mut Object)) {
        if let Some(mut object) = self.get(uri).map(|object| Object::clone(object)) {
            change(&mut object);
            self.put(object);
        }
    }

    /// Removes an object with its parts.
    pub fn remove(&mut self, uri: &str) {
        let Some(object) = self.objects.remove(uri) else { return };
        self.unindex(uri, keys(&object).iter());
        let parts = self.find(Facet::Parent, uri).filter(|child| !child.is_package());
        for part in parts.map(|child| child.uri.clone()).collect::<Vec<_>>() {
            self.remove(&part);
        }
    }

    fn unindex<'a>(&mut self, uri: &str, keys: impl Iterator<Item = &'a (Facet, String)>) {
        for (facet, key) in keys {
            let index = &mut self.indexes[*facet as usize];
            if index.get_mut(key).is_some_and(|uris| uris.remove(uri) && uris.is_empty()) {
                index.remove(key);
            }
        }
    }
}

fn keys(object: &Object) -> BTreeSet<(Facet, String)> {
    let mut keys = BTreeSet::from([(Facet::Name, object.name.clone())]);
    if object.is_listed() {
        keys.insert((Facet::Package, object.package.clone()));
    }
    keys.extend(object.parent.clone().map(|parent| (Facet::Parent, parent)));
    keys.extend(object.drafts().map(|(_, draft)| (Facet::DraftOf, draft.stamp.by.clone())));
    keys.extend(object.kind.rules.programs(object).into_iter().map(|(name, _)| (Facet::Program, name)));
    for version in object.parts.values().flat_map(|part| part.versions()) {
        let facts = &version.content.facts;
        keys.extend(facts.defines.iter().map(|name| (Facet::Name, name.clone())));
        for reference in &facts.references {
            let facet = if reference.want == Want::Include { Facet::Includes } else { Facet::Uses };
            keys.insert((facet, reference.name.clone()));
        }
    }
    keys
}
