//! The test API: changes that do not come through ADT. Texts are stored as a PUT would store them, but nothing is
//! checked on activation and nothing is recorded in a request.

use std::sync::Arc;

use super::{Error, Sim, address};
use crate::gcts;
use crate::system::System;
use crate::system::object::{HEAD, Object, Origin};
use crate::uri::Address;
use crate::xml;

/// Who owns what is seeded.
const SEEDER: &str = "COLLEAGUE";

pub(super) fn part_of(address: &Address) -> Result<&'static str, Error> {
    let sources = address.kind.sources;
    if address.rest.is_empty() {
        return Ok(sources.first().copied().unwrap_or(HEAD));
    }
    let part = sources.iter().copied().find(|part| *part == address.rest);
    part.ok_or_else(|| Error(format!("{} has no part {}", address.uri, address.rest)))
}

fn existing(system: &System, address: &Address) -> Result<Arc<Object>, Error> {
    system.repository.get(&address.uri).cloned().ok_or_else(|| Error(format!("{} does not exist", address.uri)))
}

fn save(system: &mut System, user: &str, address: &Address, text: &str) -> Result<&'static str, Error> {
    let (object, part, stamp) = (existing(system, address)?, part_of(address)?, system.stamp(&user.to_uppercase()));
    let changed = match part {
        HEAD => system.with_head(&object, &xml::parse(text).map_err(Error)?, &stamp)?,
        _ => system.with_source(&object, part, text, &stamp)?,
    };
    system.repository.put(changed);
    Ok(part)
}

fn expect_no_other_editor(system: &System, user: &str, address: &Address) -> Result<(), Error> {
    match system.blocking_lock(&*existing(system, address)?) {
        Some(lock) if lock.context.is_some() || !lock.user.eq_ignore_ascii_case(user) => {
            Err(Error(format!("User {} is currently editing {}", lock.user, address.name)))
        }
        _ => Ok(()),
    }
}

impl Sim {
    /// Makes a package, unless it exists. A name with `$` is local; any other takes the software component of its
    /// parent, or is transportable if it has none. Its description is its name.
    pub fn seed_package(&self, name: &str, parent: Option<&str>) -> Result<(), Error> {
        let (system, parent) = (&mut self.shared.lock().system, parent.unwrap_or_default().to_uppercase());
        if !parent.is_empty() && system.repository.package(&parent).is_none() {
            return Err(Error(format!("package {parent} does not exist")));
        }
        system.ensure_package(&name.to_uppercase(), &parent, SEEDER);
        Ok(())
    }

    /// Makes a text the active version of a part, creating the object and its package if need be. A new object's
    /// description is its name, and `COLLEAGUE` is its author. For a type without a source the text is its XML document.
    pub fn seed(&self, uri: &str, package: &str, text: &str) -> Result<(), Error> {
        let (system, address) = (&mut self.shared.lock().system, address(uri)?);
        if system.repository.get(&address.uri).is_none() {
            if address.kind.created_status.is_none() {
                return Err(Error(format!("{uri} cannot be created by itself; seed its owner, or make a stub")));
            }
            system.ensure_package(&package.to_uppercase(), "", SEEDER);
            let object =
                Object::new(address.kind, &address.name, package, address.container.as_deref(), system.stamp(SEEDER));
            system.install(Object { origin: Origin::Developed, ..object }, address.kind.rules.blank(&address.name));
        }
        let part = save(system, SEEDER, &address, text)?;
        system.activate(&address.uri, &[part]);
        Ok(())
    }

    /// Makes an active object of any type, such as `VIEW`, `CLAS` or `PROG/I`, that satisfies every reference to it.
    pub fn stub(&self, kind: &str, name: &str, package: &str) -> Result<(), Error> {
        if kind.is_empty() || name.is_empty() {
            return Err(Error("a stub needs a type and a name".into()));
        }
        let (code, name) = (kind.to_uppercase(), name.to_uppercase());
        if code.starts_with("DEVC") {
            return self.seed_package(&name, None);
        }
        self.shared.lock().system.install_stub(&code, &name, &package.to_uppercase(), SEEDER);
        Ok(())
    }

    /// Changes the description of an object, in all its versions.
    pub fn set_description(&self, uri: &str, description: &str) -> Result<(), Error> {
        let system = &mut self.shared.lock().system;
        let (object, stamp) = (existing(system, &address(uri)?)?, system.stamp(SEEDER));
        system.repository.update(&object.uri, |changed| {
            changed.save_head(object.head().clone().attr("adtcore:description", description), &stamp);
            changed.activate_part(HEAD, stamp.at);
        });
        Ok(())
    }

    /// Makes a class one of the old sort, which has a single `localtypes` include and no local parts to write.
    pub fn make_old_style(&self, uri: &str) -> Result<(), Error> {
        let system = &mut self.shared.lock().system;
        let object = existing(system, &address(uri)?)?;
        system.repository.update(&object.uri, |class| class.parts.retain(|part, _| !part.starts_with("includes/")));
        Ok(())
    }

    /// Opens an object in a user's editor. It fails if the object is locked.
    pub fn lock_as(&self, user: &str, uri: &str) -> Result<(), Error> {
        let (system, address) = (&mut self.shared.lock().system, address(uri)?);
        system.expect_unlocked(&*existing(system, &address)?)?;
        let lock = system.new_lock(&user.to_uppercase(), None);
        system.locks.by_uri.insert(address.uri, lock);
        Ok(())
    }

    /// Releases a user's lock, also one that a session holds, as an administrator could.
    pub fn unlock_as(&self, user: &str, uri: &str) -> Result<(), Error> {
        let (locks, uri) = (&mut self.shared.lock().system.locks.by_uri, address(uri)?.uri);
        if !locks.get(&uri).is_some_and(|lock| lock.user.eq_ignore_ascii_case(user)) {
            return Err(Error(format!("{user} holds no lock on {uri}")));
        }
        locks.remove(&uri);
        Ok(())
    }

    /// Saves an inactive version. It fails if somebody else holds the lock.
    pub fn draft_as(&self, user: &str, uri: &str, text: &str) -> Result<(), Error> {
        let (system, address) = (&mut self.shared.lock().system, address(uri)?);
        expect_no_other_editor(system, user, &address)?;
        save(system, user, &address, text).map(drop)
    }

    /// Saves and activates. It fails if somebody else holds the lock.
    pub fn edit_as(&self, user: &str, uri: &str, text: &str) -> Result<(), Error> {
        let (system, address) = (&mut self.shared.lock().system, address(uri)?);
        expect_no_other_editor(system, user, &address)?;
        let part = save(system, user, &address, text)?;
        system.activate(&address.uri, &[part]);
        Ok(())
    }

    /// Deletes an object with its parts. It fails if the object is locked.
    pub fn delete(&self, uri: &str) -> Result<(), Error> {
        let system = &mut self.shared.lock().system;
        let object = existing(system, &address(uri)?)?;
        system.expect_unlocked(&object)?;
        system.delete(&object);
        Ok(())
    }

    /// Makes a transport request and gives its number. Its owner's task has the next number.
    pub fn seed_request(&self, owner: &str, text: &str) -> String {
        self.shared.lock().system.create_request(&owner.to_uppercase(), text)
    }

    /// Records an object of a transportable package in a request, which then holds it.
    pub fn record_in_request(&self, number: &str, uri: &str) -> Result<(), Error> {
        let system = &mut self.shared.lock().system;
        let (object, owner) = (existing(system, &address(uri)?)?, system.request_containing(number)?.owner.clone());
        Ok(system.record(&object, &owner, Some(number))?)
    }

    /// Releases a request with its tasks, which frees its objects.
    pub fn release_request(&self, number: &str) -> Result<(), Error> {
        let system = &mut self.shared.lock().system;
        system.request_containing(number)?;
        system.transports.release(number);
        Ok(())
    }

    /// Registers a cloned gCTS repository that holds these packages, without fetching anything.
    pub fn track_in_gcts(&self, id: &str, url: &str, packages: &[&str]) {
        let repository = gcts::Repository::tracking(url, packages);
        self.shared.lock().system.services.gcts.repositories.insert(id.to_owned(), repository);
    }
}
