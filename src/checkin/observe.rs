//! Reading SAP with as few requests as is safe: change stamps only ever skip reads.

use std::collections::{BTreeSet, HashMap, HashSet};

use tokio::sync::OnceCell;

use crate::model::{Digest, Kind, Object, ObjectKey, Stamp, Unit};
use crate::plan::{Entry, Seen};
use crate::sap::objects::{Driver, Header, Live, Recheck, Scope, Version};
use crate::sap::{self, Sap, stamped_parts, wire};

/// Below this many objects, asking the object directory saves nothing.
const WORTH_A_QUERY: usize = 3;

/// An object that exists.
#[derive(Clone, Debug, Default)]
pub(super) struct Sighting {
    pub seen: Seen,
    /// Absent when a stamp made reading it needless.
    pub header: Option<Header>,
    pub stamp: Option<Stamp>,
    /// Another user whom the inactive list names for this object.
    pub drafted_by: Option<String>,
}

impl Sighting {
    /// Of an object of which no part was read, because its stamp is the recorded one.
    fn vouched_for(stamp: &Stamp, header: Option<Header>) -> Self {
        let seen = Seen { scope: Some(BTreeSet::new()), ..Seen::default() };
        Self { seen, header, stamp: Some(stamp.clone()), drafted_by: None }
    }

    /// Who changed the object last and when, for a message.
    pub fn author(&self) -> String {
        match (&self.drafted_by, &self.header) {
            (Some(user), Some(header)) if *user != header.changed_by => format!(" by {user}"),
            (_, Some(header)) => author(header),
            _ => String::new(),
        }
    }
}

pub(super) fn author(header: &Header) -> String {
    let said = |word, value: &str| if value.is_empty() { String::new() } else { format!(" {word} {value}") };
    said("by", &header.changed_by) + &said("at", &header.changed_at)
}

pub(super) fn is_by_us(sap: &Sap, header: Option<&Header>) -> bool {
    header.is_some_and(|header| header.changed_by.eq_ignore_ascii_case(&sap.identity.user))
}

/// Stands in where SQL gives no stamp. It shows nothing of a function group's modules.
pub(super) fn header_stamp(object: &Object, header: Option<&Header>) -> Option<Stamp> {
    let header = header.filter(|_| object.key.kind != Kind::FUGR)?;
    let changed =
        header.changed_at.parse::<jiff::Timestamp>().ok().and_then(|time| u64::try_from(time.as_second()).ok());
    let settled = changed.zip(header.read_at).is_some_and(|(changed, read)| read > changed);
    Some(Stamp {
        value: Digest::of_all([header.stamp.as_ref()?]),
        settled,
        etag: header.etag.clone().filter(|_| settled),
    })
}

/// Reads the newest version, and the active one wherever it may differ.
pub(super) async fn look(
    sap: &Sap,
    driver: &dyn Driver,
    object: &Object,
    scope: Scope,
    wary: bool,
) -> sap::Result<Option<Sighting>> {
    let Some(newest) = driver.read(sap, object, Version::Newest, &scope).await? else { return Ok(None) };
    let Live { header, parts: newest, units, mut inactive, .. } = newest;
    let asked = match scope {
        Scope::Everything => None,
        Scope::HeaderAnd(parts) | Scope::Only(parts) => Some(parts),
    };
    let mut active = newest.clone();
    // The header shows the drafts of the main unit only.
    let unsure: BTreeSet<_> = newest
        .iter()
        .filter(|(id, content)| id.unit == Unit::Texts && !content.is_blank())
        .map(|(id, _)| id.clone())
        .collect();
    if !driver.handling(object).activates {
        inactive.clear();
    } else if wary || !inactive.is_empty() {
        let scope = asked.clone().map_or(Scope::Everything, Scope::Only);
        active = driver.read(sap, object, Version::Active, &scope).await?.map(|live| live.parts).unwrap_or_default();
    } else if !unsure.is_empty() {
        active.retain(|id, _| !unsure.contains(id));
        active.extend(
            driver
                .read(sap, object, Version::Active, &Scope::Only(unsure))
                .await?
                .into_iter()
                .flat_map(|live| live.parts),
        );
    }
    let last_change_is_ours = is_by_us(sap, header.as_ref());
    let seen = Seen { scope: asked, active, newest, units, inactive, last_change_is_ours, hidden_draft: false };
    Ok(Some(Sighting { seen, header, ..Sighting::default() }))
}

/// What can be learnt about many objects at once.
pub(super) struct Observer<'a> {
    sap: &'a Sap,
    trusts_stamps: bool,
    stamps: HashMap<ObjectKey, Stamp>,
    unlisted: HashSet<ObjectKey>,
    /// Other users' drafts by URI, fetched on first need.
    drafts: OnceCell<HashMap<String, String>>,
}

impl<'a> Observer<'a> {
    /// Stamps are taken before any content is read, so that an edit in between can only cause another read.
    pub async fn start(
        sap: &'a Sap,
        stamped: &[&ObjectKey],
        unknown: &[&ObjectKey],
        trusts_stamps: bool,
    ) -> sap::Result<Self> {
        // Local packages are not in the object directory.
        let mut unknown: Vec<_> = unknown.iter().copied().filter(|key| key.kind != Kind::DEVC).collect();
        if unknown.len() < WORTH_A_QUERY {
            unknown.clear();
        }
        let (stamps, unlisted) = tokio::try_join!(sap.stamps(stamped), sap.unlisted(&unknown))?;
        Ok(Self { sap, trusts_stamps, stamps, unlisted, drafts: OnceCell::new() })
    }

    pub async fn observe(
        &self,
        driver: &dyn Driver,
        object: &Object,
        entry: Option<&Entry>,
    ) -> sap::Result<Option<Sighting>> {
        if self.unlisted.contains(&object.key) {
            return Ok(None);
        }
        let stamp = self.stamps.get(&object.key);
        if let Some(sighting) = self.shortcut(driver, object, entry, stamp).await? {
            return self.with_foreign_drafts(driver, object, sighting).await.map(Some);
        }
        let wary = entry.is_some_and(|entry| entry.intent.is_some());
        let Some(mut sighting) = look(self.sap, driver, object, Scope::Everything, wary).await? else {
            return Ok(None);
        };
        sighting.stamp = stamp.cloned().or_else(|| header_stamp(object, sighting.header.as_ref()));
        self.with_foreign_drafts(driver, object, sighting).await.map(Some)
    }

    /// Reads only what git has changed, if a stamp shows that SAP is as we left it.
    async fn shortcut(
        &self,
        driver: &dyn Driver,
        object: &Object,
        entry: Option<&Entry>,
        now: Option<&Stamp>,
    ) -> sap::Result<Option<Sighting>> {
        let Some(entry) = entry.filter(|_| self.trusts_stamps) else { return Ok(None) };
        let Some(then) = &entry.stamp else { return Ok(None) };
        let mut parts = entry.moved_in_git(object);
        let (moved, by_part) = (!parts.is_empty(), stamped_parts(object.key.kind));
        match by_part {
            _ if now.is_some_and(|now| now.value != then.value) => return Ok(None),
            None if moved || !then.settled => return Ok(None),
            Some(stamped) if !then.settled => parts.extend(stamped),
            _ => {}
        }
        let scope = match (now, &then.etag) {
            (Some(_), _) if parts.is_empty() => return Ok(Some(Sighting::vouched_for(then, None))),
            (None, Some(etag)) if parts.is_empty() => return self.recheck(driver, object, then, etag).await,
            (Some(_), _) if !moved => Scope::Only(parts),
            _ => Scope::HeaderAnd(parts),
        };
        // An object that git has changed needs the list of drafts next.
        let drafts = async { if moved { self.drafts().await.map(drop) } else { Ok(()) } };
        let (sighting, ()) = tokio::try_join!(look(self.sap, driver, object, scope, false), drafts)?;
        Ok(sighting.and_then(|sighting| {
            let now = now.cloned().or_else(|| header_stamp(object, sighting.header.as_ref()));
            let now = now.filter(|now| now.value == then.value)?;
            // Without the header, anything unexpected could not be put down to anybody.
            let as_left = sighting.seen.inactive.is_empty() && entry.is_as_left(&sighting.seen);
            as_left
                .then_some(Sighting { stamp: Some(Stamp { settled: now.settled || then.settled, ..now }), ..sighting })
        }))
    }

    /// Where SQL gives no stamp, one conditional request shows whether the recorded one still holds.
    async fn recheck(
        &self,
        driver: &dyn Driver,
        object: &Object,
        then: &Stamp,
        etag: &str,
    ) -> sap::Result<Option<Sighting>> {
        Ok(match driver.recheck(self.sap, object, etag).await? {
            Recheck::NotModified => Some(Sighting::vouched_for(then, None)),
            Recheck::Active(header) => header_stamp(object, Some(&header))
                .filter(|now| now.value == then.value)
                .map(|_| Sighting::vouched_for(then, Some(*header))),
            Recheck::Unknown => None,
        })
    }

    async fn drafts(&self) -> sap::Result<&HashMap<String, String>> {
        self.drafts.get_or_try_init(|| foreign_drafts(self.sap)).await
    }

    /// Whether a read shows another user's draft is not known, so the list of everybody's drafts is asked too.
    async fn with_foreign_drafts(
        &self,
        driver: &dyn Driver,
        object: &Object,
        mut sighting: Sighting,
    ) -> sap::Result<Sighting> {
        let skimmed = sighting.header.is_none() || sighting.seen.scope.as_ref().is_some_and(BTreeSet::is_empty);
        if skimmed || !driver.handling(object).activates {
            return Ok(sighting);
        }
        let drafts = self.drafts().await?;
        let units: BTreeSet<_> = object.parts.keys().map(|id| &id.unit).chain([&Unit::Main]).collect();
        let uris = units.into_iter().map(|unit| wire::comparable(&driver.uri(object, unit)));
        sighting.drafted_by = uris.filter_map(|uri| drafts.get(&uri)).next().cloned();
        let seen = &mut sighting.seen;
        seen.hidden_draft = sighting.drafted_by.is_some() && seen.inactive.is_empty() && seen.active == seen.newest;
        Ok(sighting)
    }
}

/// Each draft is filed under its own URI and every one above it.
async fn foreign_drafts(sap: &Sap) -> sap::Result<HashMap<String, String>> {
    let listed = match sap.inactive_objects(true).await {
        Err(error) if error.status().is_some() => Vec::new(),
        other => other?,
    };
    let mut drafts = HashMap::new();
    for draft in
        listed.iter().filter(|draft| !draft.user.is_empty() && !draft.user.eq_ignore_ascii_case(&sap.identity.user))
    {
        let uri = wire::comparable(&draft.reference.uri);
        drafts.extend(wire::ancestors(&uri).map(|uri| (uri.to_owned(), draft.user.clone())));
    }
    Ok(drafts)
}
