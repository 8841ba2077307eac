//! The three-way comparison of one object: git, what we last applied, and SAP.

use std::collections::{BTreeMap, BTreeSet};

use super::Entry;
use crate::model::{Content, Kind, Object, Part, PartId, PartName, Unit};

pub(crate) type Parts = BTreeMap<PartId, Content>;

/// What was read of an object that exists.
#[derive(Clone, Debug, Default)]
pub(crate) struct Seen {
    /// The parts that were read, or `None` for all. A change stamp vouches that the others are as git has them.
    pub scope: Option<BTreeSet<PartId>>,
    pub active: Parts,
    /// The draft of each part that has one, else its active version.
    pub newest: Parts,
    /// The units with a life of their own. Known only when everything was read.
    pub units: BTreeSet<Unit>,
    pub inactive: BTreeSet<Unit>,
    pub last_change_is_ours: bool,
    /// Somebody else has a draft that our reads do not show.
    pub hidden_draft: bool,
}

impl Seen {
    pub fn covers(&self, id: &PartId) -> bool {
        self.scope.as_ref().is_none_or(|scope| scope.contains(id))
    }

    /// The parts that either side has. A description or setting that git does not state is left to SAP.
    pub(super) fn compared(&self, git: &Object) -> BTreeSet<PartId> {
        let clearable = |id: &&PartId| {
            let dropped = id.unit.has_own_life() && !git.parts.keys().any(|other| other.unit == id.unit);
            dropped || !matches!(id.name, PartName::Description | PartName::Properties)
        };
        let live = self.active.keys().chain(self.newest.keys()).filter(clearable);
        git.parts.keys().chain(live).filter(|id| self.covers(id)).cloned().collect()
    }

    /// The object as SAP runs it, with git's parts standing in for those that were not read.
    pub fn active_image(&self, git: &Object) -> Object {
        let mut image = git.clone();
        image.parts.retain(|id, _| !self.covers(id));
        for (id, content) in &self.active {
            let file = git.parts.get(id).and_then(|part| part.file.clone());
            image.parts.insert(id.clone(), Part { content: content.clone(), file });
        }
        image
    }

    /// Whether a later read of everything found what this one did.
    pub fn is_same_as(&self, later: &Self) -> bool {
        let same = |then: &Parts, now: &Parts| then.iter().eq(now.iter().filter(|(id, _)| self.covers(id)));
        same(&self.active, &later.active)
            && same(&self.newest, &later.newest)
            && later.inactive.is_subset(&self.inactive)
    }

    /// Whether the active version is at most what SAP generates for a new object.
    pub fn is_shell(&self) -> bool {
        self.scope.is_none() && self.active.values().all(is_frame)
    }
}

/// Whether content holds nobody's work: it is blank, a description, or only the statements that frame an object.
pub(crate) fn is_frame(content: &Content) -> bool {
    const FRAME: [&str; 11] = [
        "CLASS",
        "PUBLIC",
        "PROTECTED",
        "PRIVATE",
        "ENDCLASS",
        "INTERFACE",
        "ENDINTERFACE",
        "REPORT",
        "PROGRAM",
        "TYPE-POOL",
        "FUNCTION-POOL",
    ];
    match content {
        Content::Description(_) => true,
        Content::Source(text) => {
            let lines = text.lines().filter(|line| !line.starts_with('*'));
            let code = lines.filter_map(|line| line.split('"').next()).collect::<Vec<_>>().join(" ");
            let mut keywords = code.split('.').filter_map(|statement| statement.split_whitespace().next());
            // A function group's main program is generated as a list of includes.
            let listed = code.to_ascii_uppercase().contains("UXX.").then_some(&"INCLUDE");
            keywords.all(|keyword| FRAME.iter().chain(listed).any(|frame| frame.eq_ignore_ascii_case(keyword)))
        }
        other => other.is_placeholder(),
    }
}

/// Whether SAP only ever stores in this part what somebody wrote to it in one request.
pub(crate) fn is_abap_source(kind: Kind, id: &PartId) -> bool {
    matches!(kind, Kind::CLAS | Kind::INTF | Kind::PROG) && id.unit == Unit::Main && id.name != PartName::Description
}

/// Whether what was read back proves that a part was written, or cleared.
pub(crate) fn confirms(wanted: Option<&Content>, live: Option<&Content>) -> bool {
    match (wanted, live) {
        (Some(wanted), Some(live)) => wanted.is_confirmed_by(live),
        (one, other) => one.or(other).is_none_or(Content::is_blank),
    }
}

/// Whether a part needs no write: it means the same, or neither side has moved since they were found to agree.
pub(super) fn same(entry: Option<&Entry>, id: &PartId, wanted: Option<&Content>, live: Option<&Content>) -> bool {
    let means_the_same = match (wanted, live) {
        // An empty file is never written into a new object, which keeps the comments that SAP starts it with.
        (Some(Content::Source(text)), _) if text.is_empty() => confirms(None, live),
        (Some(wanted), Some(live)) => wanted.matches(live),
        _ => confirms(wanted, live),
    };
    means_the_same || entry.is_some_and(|entry| entry.had_in_git(id, wanted) && entry.had_in_sap(id, live))
}

/// What it takes to make SAP equal to git.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Work {
    pub creates: BTreeSet<Unit>,
    pub writes: BTreeSet<PartId>,
    pub drops: BTreeSet<Unit>,
    pub activates: BTreeSet<Unit>,
    /// The parts whose active or newest version is not git's. These are what a read-back must confirm.
    pub differing: BTreeSet<PartId>,
}

impl Work {
    pub fn is_creation(&self) -> bool {
        self.creates.contains(&Unit::Main)
    }

    pub fn changes_content(&self) -> bool {
        !(self.creates.is_empty() && self.writes.is_empty() && self.drops.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        !self.changes_content() && self.activates.is_empty()
    }

    /// The deletion of a whole object.
    pub fn deletion(seen: &Seen) -> Self {
        Self { drops: [Unit::Main].into(), differing: seen.active.keys().cloned().collect(), ..Self::default() }
    }

    fn creation(git: &Object) -> Self {
        let filled = git.parts.iter().filter(|(_, part)| !part.content.render().is_empty());
        let writes: BTreeSet<_> = filled.map(|(id, _)| id.clone()).collect();
        let creates: BTreeSet<_> = own_units(git).chain([Unit::Main]).collect();
        let activates = writes.iter().map(|id| id.unit.clone()).chain(creates.clone()).collect();
        Self { creates, differing: writes.clone(), writes, activates, drops: BTreeSet::new() }
    }

    fn update(git: &Object, entry: Option<&Entry>, seen: &Seen) -> Self {
        let mut work = Self::default();
        if seen.scope.is_none() {
            let wanted: BTreeSet<_> = own_units(git).collect();
            work.creates = &wanted - &seen.units;
            work.drops = &seen.units - &wanted;
        }
        for id in seen.compared(git) {
            let differs = |live: &Parts| !same(entry, &id, git.content(&id), live.get(&id));
            let write = differs(&seen.newest) || work.creates.contains(&id.unit);
            if write && !work.drops.contains(&id.unit) {
                work.writes.insert(id.clone());
            }
            if write || differs(&seen.active) {
                work.activates.insert(id.unit.clone());
                work.differing.insert(id);
            }
        }
        // SAP edits a function group's main program itself when an include comes or goes.
        if work.creates.iter().chain(&work.drops).any(|unit| matches!(unit, Unit::Include(_)))
            && git.parts.contains_key(&PartId::SOURCE)
        {
            work.writes.insert(PartId::SOURCE);
            work.differing.insert(PartId::SOURCE);
        }
        work.activates.extend(seen.inactive.iter().cloned());
        if work.activates.iter().chain(&work.drops).any(Unit::has_own_life) {
            work.activates.insert(Unit::Main);
        }
        work.activates = &work.activates - &work.drops;
        work
    }
}

fn own_units(git: &Object) -> impl Iterator<Item = Unit> {
    git.parts.keys().map(|id| id.unit.clone()).filter(Unit::has_own_life)
}

/// Somebody's work in SAP that git does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Drift {
    Deleted,
    Edited(Vec<PartId>),
    /// An inactive version of these parts, or of parts that we cannot see.
    Draft(Vec<PartId>),
}

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub work: Work,
    pub drift: Option<Drift>,
    /// Whether the commit asks for any of the work, as opposed to the work only undoing drift.
    pub committed: bool,
}

/// `seen` is `None` when SAP lacks the object.
pub(crate) fn compare(git: &Object, entry: Option<&Entry>, seen: Option<&Seen>) -> Comparison {
    let Some(seen) = seen else {
        let applied = entry.filter(|entry| !entry.is_creating() && !entry.released);
        let committed = applied.is_none_or(|entry| !entry.moved_in_git(git).is_empty());
        return Comparison { work: Work::creation(git), drift: applied.map(|_| Drift::Deleted), committed };
    };
    let work = Work::update(git, entry, seen);
    let committed = work.differing.iter().any(|id| match entry {
        Some(entry) => !entry.had_in_git(id, git.content(id)) && !same(None, id, git.content(id), seen.active.get(id)),
        None => !same(None, id, git.content(id), seen.active.get(id)),
    });
    Comparison { drift: drift(git, entry, seen, &work.differing), work, committed }
}

/// Somebody's work on an object that has left git.
pub(crate) fn drift_of_leaver(shell: &Object, entry: &Entry, seen: &Seen) -> Option<Drift> {
    let mut parts = seen.compared(shell);
    parts.extend(entry.parts.keys().cloned());
    drift(shell, Some(entry), seen, &parts)
}

fn drift(git: &Object, entry: Option<&Entry>, seen: &Seen, parts: &BTreeSet<PartId>) -> Option<Drift> {
    let is_new = entry.is_none_or(Entry::is_creating);
    let foreign = |id: &PartId, live: Option<&Content>| {
        let wanted = git.content(id);
        // SAP insists on a description, so one that git never stated is nobody's edit.
        if id.name == PartName::Description && wanted.is_none() && entry.is_none_or(|e| !e.parts.contains_key(id)) {
            return false;
        }
        let interrupted = entry.is_some_and(|entry| entry.intent.is_some());
        let from_git = same(entry, id, wanted, live) || (interrupted && confirms(wanted, live));
        let ours = entry.is_some_and(|entry| entry.had_in_sap(id, live) || entry.intended(git, id, live, seen));
        !(from_git || ours || (is_new && live.is_none_or(is_frame) && seen.is_shell()))
    };
    // With no inventory, an active version that differs from git is an ordinary update.
    let edited: Vec<_> =
        parts.iter().filter(|id| entry.is_some() && foreign(id, seen.active.get(id))).cloned().collect();
    let is_draft = |id: &&PartId| seen.newest.get(id) != seen.active.get(id) && foreign(id, seen.newest.get(id));
    let drafts: Vec<_> = parts.iter().filter(is_draft).cloned().collect();
    if !drafts.is_empty() || seen.hidden_draft {
        Some(Drift::Draft(drafts))
    } else {
        (!edited.is_empty()).then_some(Drift::Edited(edited))
    }
}
