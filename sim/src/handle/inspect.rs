//! The test API: looking at the system.

use serde::Serialize;

use super::seed::part_of;
use super::{Sim, address};
use crate::system::object::{HEAD, Object};
use crate::system::view::View;
use crate::{Logged, Violation};

/// An entry of the object directory, or a part with a URI of its own such as a function module.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct ObjectInfo {
    /// Such as `/sap/bc/adt/oo/classes/zcl_cart`.
    pub uri: String,
    /// Such as `CLAS`.
    pub kind: String,
    /// Such as `CLAS/OC`.
    pub adt_type: String,
    /// In upper case.
    pub name: String,
    /// For a package, its superpackage or nothing.
    pub package: String,
    /// The active description.
    pub description: String,
    /// The original language.
    pub language: String,
    /// Whether it has been activated since its creation and has no inactive part.
    pub active: bool,
}

/// An inactive version.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Draft {
    /// The URI of the source, or of the object for its XML document.
    pub uri: String,
    /// Who saved it.
    pub user: String,
}

/// An edit lock.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct LockInfo {
    /// The locked object.
    pub uri: String,
    /// Its holder.
    pub user: String,
}

/// A security session that has neither logged off nor expired.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SessionInfo {
    /// Whose it is.
    pub user: String,
    /// How many stateful contexts are open in it.
    pub contexts: usize,
}

/// A transport request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransportInfo {
    /// Such as `DEVK900001`.
    pub number: String,
    /// Whose it is.
    pub owner: String,
    /// Its description.
    pub text: String,
    /// Whether it has been released.
    pub released: bool,
    /// The numbers of its tasks.
    pub tasks: Vec<String>,
    /// What it records, such as `CLAS ZCL_CART`.
    pub objects: Vec<String>,
}

/// A repository that gCTS knows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GctsInfo {
    /// Its `rid`.
    pub id: String,
    /// Its remote.
    pub url: String,
    /// Empty before the clone.
    pub branch: String,
    /// Empty before the clone.
    pub commit: String,
}

fn info(object: &Object) -> ObjectInfo {
    let package = if object.is_package() { crate::kinds::package::parent_name(object) } else { &object.package };
    ObjectInfo {
        uri: object.uri.clone(),
        kind: object.code().to_owned(),
        adt_type: object.adt_type.clone(),
        name: object.name.clone(),
        package: package.to_owned(),
        description: object.description().to_owned(),
        language: object.language.clone(),
        active: object.origin != crate::system::object::Origin::Shell && object.drafts().next().is_none(),
    }
}

impl Sim {
    fn text(&self, uri: &str, active: bool) -> Option<String> {
        let address = address(uri).ok()?;
        let system = &self.shared.lock().system;
        let (object, part) = (system.repository.get(&address.uri)?, part_of(&address).ok()?);
        let view = View { active_only: active, ..View::newest(system) };
        let (version, _) = view.part(object, part).filter(|(_, shown)| *shown == active)?;
        Some(if part == HEAD { view.document(object).to_document() } else { version.content.text.clone() })
    }

    /// The active text, if there is one.
    pub fn active(&self, uri: &str) -> Option<String> {
        self.text(uri, true)
    }

    /// The inactive text, if there is one.
    pub fn inactive(&self, uri: &str) -> Option<String> {
        self.text(uri, false)
    }

    /// One object, if it exists.
    pub fn object(&self, uri: &str) -> Option<ObjectInfo> {
        self.shared.lock().system.repository.get(&address(uri).ok()?.uri).map(|object| info(object))
    }

    /// The object directory in the order of the URIs, without the packages that the system came with.
    pub fn objects(&self) -> Vec<ObjectInfo> {
        let system = &self.shared.lock().system;
        system
            .repository
            .all()
            .filter(|object| object.is_listed() && object.created.by != "SAP")
            .map(|o| info(o))
            .collect()
    }

    /// Every inactive version.
    pub fn drafts(&self) -> Vec<Draft> {
        let system = &self.shared.lock().system;
        let drafts = system.repository.all().flat_map(|object| {
            object.drafts().map(|(part, draft)| Draft { uri: object.part_uri(part), user: draft.stamp.by.clone() })
        });
        drafts.collect()
    }

    /// Every edit lock, those of [`Sim::lock_as`] included.
    pub fn locks(&self) -> Vec<LockInfo> {
        let system = &self.shared.lock().system;
        system.locks.by_uri.iter().map(|(uri, lock)| LockInfo { uri: uri.clone(), user: lock.user.clone() }).collect()
    }

    /// Every live security session.
    pub fn sessions(&self) -> Vec<SessionInfo> {
        let sessions = &self.shared.lock().system.sessions;
        let contexts = |id: &String| sessions.contexts.values().filter(|context| context.session == *id).count();
        sessions
            .security
            .iter()
            .map(|(id, session)| SessionInfo { user: session.user.clone(), contexts: contexts(id) })
            .collect()
    }

    /// Every transport request.
    pub fn transports(&self) -> Vec<TransportInfo> {
        let system = &self.shared.lock().system;
        let infos = system.transports.requests.values().map(|request| TransportInfo {
            number: request.number.clone(),
            owner: request.owner.clone(),
            text: request.text.clone(),
            released: request.released,
            tasks: request.tasks.iter().map(|task| task.number.clone()).collect(),
            objects: request.entries().map(|(code, name)| format!("{code} {name}")).collect(),
        });
        infos.collect()
    }

    /// Every gCTS repository.
    pub fn gcts_repositories(&self) -> Vec<GctsInfo> {
        let system = &self.shared.lock().system;
        let infos = system.services.gcts.repositories.iter().map(|(id, repository)| GctsInfo {
            id: id.clone(),
            url: repository.url.clone(),
            branch: repository.branch.clone(),
            commit: repository.commit.clone(),
        });
        infos.collect()
    }

    /// How many logons of a user have ever failed. Five in a row lock the user.
    pub fn failed_logons(&self, user: &str) -> usize {
        self.shared.lock().system.users.by_name.get(&user.to_uppercase()).map_or(0, |user| user.all_failures)
    }

    /// The requests since the last [`Sim::reset_log`], in the order of their arrival.
    pub fn requests(&self) -> Vec<Logged> {
        self.shared.lock().log.entries.clone()
    }

    /// How many requests are being served or held now.
    pub fn in_flight(&self) -> usize {
        self.shared.lock().log.in_flight
    }

    /// The most requests that were in flight at once. It says little without latency.
    pub fn peak_in_flight(&self) -> usize {
        self.shared.lock().log.peak
    }

    /// What clients have done that they never should.
    pub fn violations(&self) -> Vec<Violation> {
        self.shared.lock().system.violations.clone()
    }
}
