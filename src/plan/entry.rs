//! What the inventory remembers of one object: the third side of the comparison.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::compare::{Seen, Work, is_abap_source, same};
use crate::model::{Content, Digest, Form, Object, PartId, Stamp};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// This is a stored format: fields may be added with a default, and never changed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Entry {
    #[serde(skip_serializing_if = "is_default")]
    pub form: Form,
    /// The package that SAP has it in.
    pub package: String,
    /// Each part's digest in git and in SAP when the two last agreed. They differ where SAP lays content out itself.
    pub parts: BTreeMap<PartId, (Digest, Digest)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intent: Option<Intent>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamp: Option<Stamp>,
    /// We made the object.
    #[serde(skip_serializing_if = "is_default")]
    pub created: bool,
    /// It has changed since the test gates last passed.
    #[serde(skip_serializing_if = "is_default")]
    pub untested: bool,
    /// It is remembered but not owned, so it is never deleted and another checkin may take it.
    #[serde(skip_serializing_if = "is_default")]
    pub released: bool,
}

/// Stored before the first write, so that a later run can tell our half-done work from somebody else's.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Intent {
    #[serde(skip_serializing_if = "is_default")]
    pub creating: bool,
    /// Everything that we may have put into each part.
    pub parts: BTreeMap<PartId, BTreeSet<Digest>>,
    /// The run read SAP after its last write, so `parts` is in SAP's own layout and is complete.
    #[serde(skip_serializing_if = "is_default")]
    pub observed: bool,
}

impl Entry {
    pub fn is_creating(&self) -> bool {
        self.intent.as_ref().is_some_and(|intent| intent.creating)
    }

    /// The parts that git has changed, added or removed since the two sides last agreed.
    pub fn moved_in_git(&self, git: &Object) -> BTreeSet<PartId> {
        let removed = self.parts.keys().filter(|id| !git.parts.contains_key(id));
        let changed = git.parts.iter().filter(|(id, part)| !self.had_in_git(id, Some(&part.content)));
        removed.chain(changed.map(|(id, _)| id)).cloned().collect()
    }

    pub(super) fn had_in_git(&self, id: &PartId, git: Option<&Content>) -> bool {
        self.parts.get(id).map_or(git.is_none(), |(then, _)| *then == Digest::of(git))
    }

    pub(super) fn had_in_sap(&self, id: &PartId, live: Option<&Content>) -> bool {
        let absent = Digest::of(None);
        let then = self.parts.get(id).map_or(absent, |(_, then)| *then);
        then == Digest::of(live) || (then == absent && live.is_none_or(Content::is_blank))
    }

    /// Whether every part that was read is what SAP had when the two sides last agreed.
    pub fn is_as_left(&self, seen: &Seen) -> bool {
        let mut read = self.parts.keys().filter(|id| seen.covers(id)).chain(seen.newest.keys());
        read.all(|id| self.had_in_sap(id, seen.newest.get(id)))
    }

    /// Whether our own unfinished work accounts for what SAP has in a part.
    pub(super) fn intended(&self, git: &Object, id: &PartId, live: Option<&Content>, seen: &Seen) -> bool {
        let Some(intent) = &self.intent else { return false };
        let written = intent.parts.get(id);
        let exact = written.is_some_and(|digests| {
            digests.contains(&Digest::of(live))
                || (digests.contains(&Digest::of(None)) && live.is_none_or(Content::is_blank))
        });
        // A run that died cannot have noted SAP's layout of what it wrote, nor what SAP generated on the way.
        let unnoted = !intent.observed && seen.last_change_is_ours && !is_abap_source(git.key.kind, id);
        exact || (unnoted && (written.is_some() || intent.creating))
    }

    /// Records that SAP's active version is what git has.
    pub fn agree(&mut self, git: &Object, seen: &Seen) {
        self.parts.retain(|id, _| !seen.covers(id));
        for (id, part) in git.parts.iter().filter(|(id, _)| seen.covers(id)) {
            self.parts.insert(id.clone(), (Digest::of(Some(&part.content)), Digest::of(seen.active.get(id))));
        }
        self.form = git.form.clone();
        self.intent = None;
    }

    /// For an object that the inventory does not know: SAP as it is now, so that any later edit shows as drift.
    pub fn starting_from(git: &Object, seen: &Seen) -> Self {
        let parts = seen.compared(git).into_iter().map(|id| {
            let (wanted, live) = (git.content(&id), seen.active.get(&id));
            let digests = (Digest::of(if same(None, &id, wanted, live) { wanted } else { live }), Digest::of(live));
            (id, digests)
        });
        Self { form: git.form.clone(), parts: parts.collect(), ..Self::default() }
    }

    /// Records what is about to be done.
    pub fn intend(&mut self, git: &Object, work: &Work) {
        if work.is_creation() {
            (self.parts, self.form, self.created) = (BTreeMap::new(), git.form.clone(), true);
        }
        self.stamp = None;
        let intent = self.intent.get_or_insert_default();
        intent.creating |= work.is_creation();
        intent.observed = false;
        for id in work.differing.iter().chain(&work.writes) {
            intent.parts.entry(id.clone()).or_default().insert(Digest::of(git.content(id)));
        }
    }

    /// Records what our writes have left in SAP, as read in the run that made them.
    pub fn note(&mut self, git: &Object, seen: &Seen) {
        let Some(intent) = &mut self.intent else { return };
        for (id, live) in seen.active.iter().chain(&seen.newest) {
            let ours = seen.last_change_is_ours && (intent.creating || intent.parts.contains_key(id));
            if ours || git.content(id).is_some_and(|wanted| wanted.is_confirmed_by(live)) {
                intent.parts.entry(id.clone()).or_default().insert(Digest::of(Some(live)));
            }
        }
        intent.observed = true;
    }
}
