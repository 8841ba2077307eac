//! Transport requests, and the recording of changes in them.

use std::collections::{BTreeMap, BTreeSet};

use super::object::Object;
use super::{System, Violation};
use crate::kinds::package;
use crate::wire::{Answer, Reply};

/// Type and name, as in the object directory.
pub type Entry = (String, String);

#[derive(Clone)]
pub struct Task {
    pub number: String,
    pub owner: String,
    pub released: bool,
    pub entries: BTreeSet<Entry>,
}

#[derive(Clone)]
pub struct Transport {
    pub number: String,
    pub owner: String,
    pub text: String,
    pub created: i64,
    pub released: bool,
    pub tasks: Vec<Task>,
}

#[derive(Clone, Default)]
pub struct Transports {
    pub requests: BTreeMap<String, Transport>,
    /// The open request that holds each object.
    holders: BTreeMap<Entry, String>,
    issued: u32,
}

impl Transport {
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.tasks.iter().flat_map(|task| &task.entries)
    }

    pub fn open_task_of(&self, user: &str) -> Option<usize> {
        self.tasks.iter().position(|task| task.owner == user && !task.released)
    }
}

impl Transports {
    /// The request with that number, or the one that has a task with it.
    pub fn containing(&self, number: &str) -> Option<&Transport> {
        let has_task = |request: &&Transport| request.tasks.iter().any(|task| task.number == number);
        self.requests.get(number).or_else(|| self.requests.values().find(has_task))
    }

    pub fn holder(&self, entry: &Entry) -> Option<&Transport> {
        self.requests.get(self.holders.get(entry)?)
    }

    pub fn release(&mut self, number: &str) {
        for request in self.requests.values_mut() {
            request.released |= request.number == number;
            for task in &mut request.tasks {
                task.released |= request.released || task.number == number;
            }
        }
        self.holders.retain(|_, holder| holder != number);
    }

    pub fn delete(&mut self, number: &str) {
        self.requests.retain(|_, request| request.released || request.number != number);
        for request in self.requests.values_mut() {
            request.tasks.retain(|task| task.number != number || !task.entries.is_empty());
        }
        self.holders.retain(|_, holder| holder != number);
    }
}

fn not_allowed(message: String) -> Reply {
    Reply::error(403, "ExceptionResourceNoAuthorization", message)
}

impl System {
    pub fn next_transport_number(&mut self) -> String {
        self.transports.issued += 1;
        format!("{}K{}", self.config.system_id, 900_000 + self.transports.issued)
    }

    /// Makes a request with a task for its owner.
    pub fn create_request(&mut self, owner: &str, text: &str) -> String {
        let number = self.next_transport_number();
        let request = Transport {
            number: number.clone(),
            owner: owner.to_owned(),
            text: text.chars().take(60).collect(),
            created: self.clock.now(),
            released: false,
            tasks: Vec::new(),
        };
        self.transports.requests.insert(number.clone(), request);
        self.add_task(&number, owner);
        number
    }

    pub fn add_task(&mut self, request: &str, owner: &str) -> String {
        let number = self.next_transport_number();
        if let Some(request) = self.transports.requests.get_mut(request) {
            let entries = BTreeSet::new();
            request.tasks.push(Task { number: number.clone(), owner: owner.to_owned(), released: false, entries });
        }
        number
    }

    pub fn request_containing(&self, number: &str) -> Answer<&Transport> {
        self.transports.containing(number).ok_or_else(|| {
            let message = format!("Task/request {number} does not exist in system {}", self.config.system_id);
            Reply::error(400, "ADT_TM_COMMON_EXCEPTION", message)
        })
    }

    pub fn entry_of(&self, object: &Object) -> Entry {
        let owner = self.repository.owner(object);
        (owner.code().to_owned(), owner.name.clone())
    }

    pub fn is_transportable(&self, object: &Object) -> bool {
        let package =
            if object.is_package() { Some(object) } else { self.repository.package(&object.package).map(|p| &**p) };
        package.is_some_and(package::records_changes)
    }

    /// Records a change in a request, or refuses it. Call this last: after it, the change must be made.
    pub fn record(&mut self, object: &Object, user: &str, number: Option<&str>) -> Answer<()> {
        if !self.is_transportable(object) {
            return Ok(());
        }
        let entry = self.entry_of(object);
        let number = match number {
            Some(number) => number.to_uppercase(),
            None => self.request_by_default(object, &entry, user)?,
        };
        let request = self.request_containing(&number)?;
        if request.number != number {
            return Err(not_allowed(format!("Request {number} is not a change request")));
        }
        if request.released {
            return Err(not_allowed(format!("Request {number} has already been released")));
        }
        if let Some(holder) = self.transports.holder(&entry).filter(|holder| holder.number != number) {
            return Err(held_elsewhere(&entry, &number, holder));
        }
        let task = match request.open_task_of(user) {
            Some(task) => task,
            None if request.owner == user || self.config.switches.task_added => {
                let next = request.tasks.len();
                self.add_task(&number, user);
                next
            }
            None => return Err(not_allowed(format!("User {user} does not have a task in request {number}"))),
        };
        if let Some(request) = self.transports.requests.get_mut(&number) {
            request.tasks[task].entries.insert(entry.clone());
        }
        self.transports.holders.insert(entry, number);
        Ok(())
    }

    fn request_by_default(&mut self, object: &Object, entry: &Entry, user: &str) -> Answer<String> {
        if let Some(holder) = self.transports.holder(entry) {
            return Err(Reply::error(409, "ExceptionResourceLockConflict", already_locked(entry, holder)));
        }
        if self.repository.get(&object.uri).is_some() {
            return Err(Reply::missing_parameter("corrNr"));
        }
        let number = self.create_request(user, "Generated Request for Change Recording");
        self.violations.push(Violation::InventedTransport(number.clone()));
        Ok(number)
    }
}

fn already_locked((code, name): &Entry, holder: &Transport) -> String {
    format!("Object R3TR {code} {name} is already locked in request {} of user {}", holder.number, holder.owner)
}

fn held_elsewhere(entry: &Entry, sent: &str, holder: &Transport) -> Reply {
    let properties = [
        ("corrNr", holder.number.as_str()),
        ("T100KEY-ID", "CTS_WBO_API"),
        ("T100KEY-NO", "020"),
        ("T100KEY-V1", &format!("R3TR {} {}", entry.0, entry.1)),
        ("T100KEY-V2", sent),
        ("T100KEY-V3", &holder.number),
        ("T100KEY-V4", &holder.owner),
    ];
    Reply::error_with(500, "ExceptionResourceSaveFailure", already_locked(entry, holder), &properties)
}
