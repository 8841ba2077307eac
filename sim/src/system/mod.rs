//! The whole state of one SAP system. Cloning it is a snapshot.

pub mod edit;
pub mod locks;
pub mod object;
pub mod repository;
pub mod sessions;
pub mod transports;
pub mod users;
pub mod view;

use std::collections::{BTreeMap, BTreeSet};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::clock::Clock;
use crate::kinds::delivered;
use crate::xml::Element;
use crate::{Config, Profile};

/// Something that SAP tolerates and a careful client never does.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub enum Violation {
    /// This request arrived while its stateful context was serving another.
    ContextOverlap(String),
    /// An object was created without `corrNr`, so the system made this transport request.
    InventedTransport(String),
    /// One activation named this many classic dictionary objects.
    OversizedDictionaryBatch(usize),
}

/// What endpoints remember from one request to the next.
#[derive(Clone, Default)]
pub struct Services {
    /// The messages of background activations, by run.
    pub activation_runs: BTreeMap<String, Element>,
    /// New objects that have not yet been asked for with an HTTP method, under the switch `new_objects_lag`.
    pub lagging: BTreeSet<(String, &'static str)>,
    pub atc: crate::adt::checks::atc::Atc,
    pub gcts: crate::gcts::Gcts,
}

#[derive(Clone)]
pub struct System {
    pub config: Config,
    pub clock: Clock,
    pub users: users::Users,
    pub sessions: sessions::Sessions,
    pub locks: locks::Locks,
    pub repository: repository::Repository,
    pub transports: transports::Transports,
    pub services: Services,
    pub violations: Vec<Violation>,
}

impl System {
    pub fn new(config: Config) -> Self {
        let mut system = Self {
            users: users::Users::new(&config.users),
            config,
            clock: Clock::default(),
            sessions: sessions::Sessions::default(),
            locks: locks::Locks::default(),
            repository: repository::Repository::default(),
            transports: transports::Transports::default(),
            services: Services::default(),
            violations: Vec::new(),
        };
        delivered::install(&mut system);
        system
    }

    pub fn is(&self, profile: Profile) -> bool {
        self.config.profile == profile
    }

    pub fn stamp(&self, user: &str) -> object::Stamp {
        object::Stamp { at: self.clock.now(), by: user.to_owned() }
    }

    /// A time as the database holds it.
    pub fn local(&self, at: i64) -> i64 {
        at + i64::from(self.config.zone_hours) * 3600
    }
}

pub fn random_hex(digits: usize) -> String {
    (0..digits).map(|_| fastrand::digit(16).to_ascii_uppercase()).collect()
}

pub fn random_base64(bytes: usize) -> String {
    BASE64_STANDARD.encode((0..bytes).map(|_| fastrand::u8(..)).collect::<Vec<_>>())
}
