//! Edit locks.

use std::collections::{BTreeMap, BTreeSet};

use super::object::Object;
use super::{System, random_base64, random_hex};
use crate::wire::{Answer, Reply};

#[derive(Clone)]
pub struct Lock {
    pub user: String,
    pub handle: String,
    /// `None` for a colleague in an editor, who has no HTTP session.
    pub context: Option<String>,
}

#[derive(Clone, Default)]
pub struct Locks {
    pub by_uri: BTreeMap<String, Lock>,
    /// URIs that were locked before they existed, and cannot be created any more.
    pub phantoms: BTreeSet<String>,
}

impl Locks {
    pub fn release_context(&mut self, context: &str) {
        self.by_uri.retain(|_, lock| lock.context.as_deref() != Some(context));
    }

    /// The locks on what lies below a URI.
    pub fn below<'a>(&'a self, uri: &str) -> impl Iterator<Item = (&'a String, &'a Lock)> + use<'a> {
        let prefix = format!("{uri}/");
        self.by_uri.range(prefix.clone()..).take_while(move |(locked, _)| locked.starts_with(&prefix))
    }
}

pub fn being_edited(user: &str, name: &str) -> Reply {
    let message = format!("User {user} is currently editing {name}");
    Reply::keyed(403, "ExceptionResourceNoAccess", message, "EU/510", &[user, name])
}

impl System {
    pub fn new_lock(&self, user: &str, context: Option<&str>) -> Lock {
        let handle =
            if self.config.switches.base64_handles { format!("a+b/{}", random_base64(17)) } else { random_hex(40) };
        Lock { user: user.to_owned(), handle, context: context.map(str::to_owned) }
    }

    /// The lock that stands in the way of locking, activating or deleting the object.
    pub fn blocking_lock(&self, object: &Object) -> Option<&Lock> {
        let own = self.locks.by_uri.get(&object.uri);
        if own.is_some() || self.config.switches.group_locks_independent {
            return own;
        }
        if object.kind.is_nested() {
            return self.locks.by_uri.get(object.parent.as_ref()?);
        }
        self.locks.below(&object.uri).next().map(|(_, lock)| lock).filter(|_| object.code() == "FUGR")
    }

    /// Whose lock it is does not matter: SAP refuses its holder too.
    pub fn expect_unlocked(&self, object: &Object) -> Answer<()> {
        self.blocking_lock(object).map_or(Ok(()), |lock| Err(being_edited(&lock.user, &object.name)))
    }
}
