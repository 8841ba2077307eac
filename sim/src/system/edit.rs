//! Changes to objects that are the same whoever makes them: an ADT request, an import or a test.

use super::System;
use super::object::{HEAD, MAIN, Object, Origin, Stamp};
use crate::kinds::{self, Family, Kind, gui, package};
use crate::wire::Answer;
use crate::xml::Element;

impl System {
    /// Stores a new object with its head, its generated sources and the objects that come with it.
    pub fn install(&mut self, mut object: Object, head: Element) {
        let (stamp, rules) = (object.created.clone(), object.kind.rules);
        object.save_head(head, &stamp);
        for (part, text) in rules.skeleton(self, &object) {
            object.save_text(part, text, &stamp);
        }
        if object.kind.family == Family::Live && object.origin == Origin::Shell {
            object.origin = Origin::Developed;
        }
        if object.kind.born_active || object.origin != Origin::Shell {
            object.activate_all(stamp.at);
        }
        self.repository.put(object.clone());
        rules.created(self, &object);
    }

    /// Makes a package unless it exists: local with `$`, else in its parent's software component or in `HOME`.
    pub fn ensure_package(&mut self, name: &str, parent: &str, user: &str) {
        if self.repository.package(name).is_none() {
            let inherited = self.repository.package(parent).map_or("HOME", |parent| package::component(parent));
            let component = if name.starts_with('$') { "LOCAL" } else { inherited }.to_owned();
            package::install(self, name, name, parent, &component, self.stamp(user));
        }
    }

    /// Makes an active object without content, of a type such as `VIEW` or `PROG/I`.
    pub fn install_stub(&mut self, code: &str, name: &str, package: &str, user: &str) {
        self.ensure_package(package, "", user);
        let mut creatable = kinds::ALL.iter().filter(|kind| kind.created_status.is_some() && !kind.is_nested());
        let object = match creatable.find(|kind| kind.adt_type.starts_with(code)) {
            Some(kind) => Object::new(kind, name, package, None, self.stamp(user)),
            None => gui::object(code, name, package, self.stamp(user)),
        };
        let head = object.kind.rules.blank(name);
        self.install(Object { origin: Origin::Stub, ..object }, head);
    }

    /// A copy of the object with a new inactive source, as SAP would store the text.
    pub fn with_source(&self, object: &Object, part: &'static str, text: &str, stamp: &Stamp) -> Answer<Object> {
        let mut changed = object.clone();
        changed.save_text(part, object.kind.rules.accept_source(self, object, part, text)?, stamp);
        Ok(self.settled(changed, stamp))
    }

    /// A copy of the object with a new inactive head, as SAP would store the document.
    pub fn with_head(&self, object: &Object, document: &Element, stamp: &Stamp) -> Answer<Object> {
        let mut changed = object.clone();
        changed.save_head(object.kind.rules.accept_head(self, object, document)?, stamp);
        // Saving the head saves the main source with it, which moves that source's ETag.
        if let Some(main) = object.newest(MAIN) {
            changed.save(MAIN, main.content.clone(), stamp);
        }
        Ok(self.settled(changed, stamp))
    }

    /// Makes inactive parts of an object active, without any check.
    pub fn activate(&mut self, uri: &str, parts: &[&str]) {
        let Some(mut object) = self.repository.get(uri).map(|object| Object::clone(object)) else { return };
        let rules = object.kind.rules;
        rules.activating(self, &mut object);
        for part in parts.iter().chain(&[HEAD]) {
            object.activate_part(part, self.clock.now());
        }
        object.origin = Origin::Developed;
        self.repository.put(object.clone());
        rules.activated(self, &object);
    }

    pub fn delete(&mut self, object: &Object) {
        self.repository.remove(&object.uri);
        object.kind.rules.deleted(self, object);
    }

    /// Stores a part that comes with an object, such as its text pool, on systems that have such parts.
    pub fn install_part(&mut self, kind: &'static Kind, name: &str, owner: &Object) {
        if kind.media(self.config.profile).is_some() {
            let part = Object::new(kind, name, &owner.package, Some(&owner.uri), owner.created.clone());
            let part = Object { language: owner.language.clone(), origin: owner.origin, ..part };
            self.install(part, kind.rules.blank(owner.description()));
        }
    }

    fn settled(&self, mut object: Object, stamp: &Stamp) -> Object {
        if object.kind.family == Family::Live
            || (object.kind.is_text_pool() && self.config.switches.text_pools_active_at_once)
        {
            object.activate_all(stamp.at);
        }
        object
    }
}
