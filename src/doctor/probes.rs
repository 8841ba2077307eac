//! Tries out, on the write test's own objects, behaviours that were measured on few systems or on none.

use super::samples::{CLASS, FUNCTION_GROUP, INTERFACE, Sample};
use super::scratch::Scratch;
use super::write_test::Subject;
use super::{Assumption, Hosts};
use crate::checkin::{Interruption, Lanes, Problem, Reason};
use crate::model::{Content, PartId, PartName, Unit};
use crate::sap::objects::{Live, Recheck, Scope, Version};
use crate::sap::{self, Activation, Lane, Locked, Reference, Request, Sap, wire};

struct Claim {
    name: &'static str,
    text: &'static str,
    required: bool,
    otherwise: &'static str,
}

#[derive(Clone, Copy)]
enum Probe {
    SourceKept,
    ConditionalRead,
    LockKeepsEtag,
    CrashRecovery,
    StaleWriteRefused,
    SavesInactive,
    DraftListed,
    LockedActivationRefused,
    StampMoves,
    EtagCoversIncludes,
    CodeAllOrNothing,
    GroupLockCoversModules,
}

impl Probe {
    /// In this order, because the later ones leave drafts. Each begins with no lock held.
    const ALL: [Self; 12] = [
        Self::SourceKept,
        Self::ConditionalRead,
        Self::LockKeepsEtag,
        Self::CrashRecovery,
        Self::StaleWriteRefused,
        Self::SavesInactive,
        Self::DraftListed,
        Self::LockedActivationRefused,
        Self::StampMoves,
        Self::EtagCoversIncludes,
        Self::CodeAllOrNothing,
        Self::GroupLockCoversModules,
    ];

    fn claim(self) -> Claim {
        let required = |name, text, otherwise| Claim { name, text, required: true, otherwise };
        let tolerated = |name, text, otherwise| Claim { name, text, required: false, otherwise };
        match self {
            Self::SourceKept => tolerated(
                "sourceKept",
                "a class reads back in the layout that it was written in",
                "Use --state, so that SAP's layout is not taken for a change",
            ),
            Self::ConditionalRead => tolerated(
                "conditionalRead",
                "an unchanged source answers If-None-Match with 304",
                "Where SQL is refused, an idle run has every object's header sent again",
            ),
            Self::LockKeepsEtag => {
                tolerated("lockKeepsEtag", "taking a lock leaves the ETag as it is", "A write costs a further read")
            }
            Self::CrashRecovery => required(
                "crashRecovery",
                "stored cookies end a session and free its locks",
                "After a crash, locks stay until SAP's idle timeout; delete them in transaction SM12",
            ),
            Self::StaleWriteRefused => required(
                "staleWriteRefused",
                "a write with an outdated ETag is refused",
                "An edit made between plan and lock can be lost; have every proxy pass on If-Match",
            ),
            Self::SavesInactive => required(
                "savesInactive",
                "a saved source does not run until it is activated",
                "A failed checkin can leave half a commit running; do not check in to this system",
            ),
            Self::DraftListed => tolerated(
                "draftListed",
                "the list of inactive objects names a saved source",
                "Drafts are found only by reading each object",
            ),
            Self::LockedActivationRefused => tolerated(
                "lockedActivationRefused",
                "a locked object cannot be activated",
                "Nothing changes: a checkin unlocks first",
            ),
            Self::StampMoves => required(
                "stampMoves",
                "an edit moves the object's change stamp",
                "Drift is found late; use --full-compare-interval 0",
            ),
            Self::EtagCoversIncludes => tolerated(
                "etagCoversIncludes",
                "an edit to an include moves the ETag of its class",
                "Where SQL is refused, such drift is found late; use --full-compare-interval 0",
            ),
            Self::CodeAllOrNothing => tolerated(
                "codeAllOrNothing",
                "one broken object stops the activation of all code in a request",
                "Part of a failed commit runs until it is restored",
            ),
            Self::GroupLockCoversModules => tolerated(
                "groupLockCoversModules",
                "a function group's lock excludes locks on its modules",
                "Nothing changes: a checkin takes them one at a time",
            ),
        }
    }
}

/// Why a probe has no verdict.
struct Untested(String);

impl From<sap::Error> for Untested {
    fn from(error: sap::Error) -> Self {
        Self(error.to_string())
    }
}

impl From<Problem> for Untested {
    fn from(problem: Problem) -> Self {
        Self(problem.message)
    }
}

type Result<T> = std::result::Result<T, Untested>;

struct Bench<'a> {
    sap: &'a Sap,
    scratch: &'a Scratch,
    subjects: &'a [Subject],
    lanes: &'a Lanes<'a>,
}

pub(super) async fn run(
    sap: &Sap,
    scratch: &Scratch,
    hosts: &Hosts<'_>,
    subjects: &[Subject],
    found: &mut Vec<Assumption>,
) -> std::result::Result<(), Problem> {
    let lanes = Lanes::new(sap, hosts.colleague, usize::MAX, Vec::new());
    let bench = Bench { sap, scratch, subjects, lanes: &lanes };
    let work = async {
        for (probe, revision) in Probe::ALL.into_iter().zip(3..) {
            if let Some(Interruption::Stop(why) | Interruption::Deposed(why)) = hosts.test.interruption() {
                return Err(Problem::new(Reason::Interrupted, format!("the probes were stopped: {why}")));
            }
            let Claim { name, text, required, otherwise } = probe.claim();
            let (holds, message) = match bench.probe(probe, revision).await {
                Ok(holds) => (Some(holds), (!holds).then(|| otherwise.to_owned())),
                Err(Untested(why)) => (None, Some(why)),
            };
            found.push(Assumption { name, claim: text, holds, required, message });
            lanes.release_all().await?;
        }
        Ok(())
    };
    lanes.during(work).await
}

impl Bench<'_> {
    /// `revision` makes a text that no earlier probe has saved.
    async fn probe(&self, probe: Probe, revision: u8) -> Result<bool> {
        let interface = self.subject(&INTERFACE)?;
        let text = self.source(&INTERFACE, revision);
        match probe {
            Probe::SourceKept => {
                let class = self.subject(&CLASS)?;
                Ok(self.active_source(class).await?.as_ref() == class.object.content(&PartId::SOURCE))
            }
            Probe::ConditionalRead => {
                let uri = interface.driver.part_uri(&interface.object, &PartId::SOURCE);
                let read = Request::get(uri).query("version", "active").accept("text/plain");
                let Some(etag) = self.sap.send(read.clone()).await?.etag() else { return Ok(false) };
                Ok(self.sap.send(read.header("if-none-match", etag)).await?.status == 304)
            }
            Probe::LockKeepsEtag => {
                let before = self.read(interface, Version::Newest).await?.etags;
                self.sap.let_stamps_settle().await;
                self.lock(0, &interface.lock_uri()).await?;
                Ok(self.read(interface, Version::Newest).await?.etags == before)
            }
            Probe::CrashRecovery => {
                let (crashed, _) = self.lock(0, &interface.lock_uri()).await?;
                crashed.stored().end(&self.sap.system).await?;
                Ok(!self.is_locked(&interface.lock_uri()).await?)
            }
            Probe::StaleWriteRefused => match self.save(interface, &text, Some("200001010000000011")).await? {
                Ok(()) => Ok(false),
                Err(error) => is_refusal(error, |it| it.status() == Some(412)),
            },
            Probe::SavesInactive => {
                let before = self.active_source(interface).await?;
                self.save(interface, &text, None).await??;
                Ok(self.active_source(interface).await? == before)
            }
            Probe::DraftListed => {
                self.save(interface, &text, None).await??;
                let own = wire::comparable(&interface.lock_uri());
                let mut listed = self.sap.inactive_objects(false).await?.into_iter();
                Ok(listed.any(|entry| wire::ancestors(&wire::comparable(&entry.reference.uri)).any(|uri| uri == own)))
            }
            Probe::LockedActivationRefused => {
                self.save(interface, &text, None).await??;
                match self.activate(&[interface]).await {
                    Ok(_) => Ok(self.active_source(interface).await? != Some(text)),
                    Err(error) => is_refusal(error, |it| it.lock_holder().is_some()),
                }
            }
            Probe::StampMoves => self.stamp_moves(interface, text).await,
            Probe::EtagCoversIncludes => self.etag_covers_includes().await,
            Probe::CodeAllOrNothing => {
                let class = self.subject(&CLASS)?;
                let broken = self.source(&CLASS, revision).render().replace("TYPE i", "TYPE zdoc_no_such_type");
                self.save(class, &Content::source(&broken), None).await??;
                self.save(interface, &text, None).await??;
                self.lanes.release_all().await?;
                match self.activate(&[interface, class]).await? {
                    Activation::Ran { errors, .. } if !errors.is_empty() => {
                        Ok(self.active_source(interface).await? != Some(text))
                    }
                    _ => Err(Untested("SAP did not object to the broken class".into())),
                }
            }
            Probe::GroupLockCoversModules => {
                let group = self.subject(&FUNCTION_GROUP)?;
                self.lock(0, &group.driver.uri(&group.object, &Unit::Main)).await?;
                self.is_locked(&group.lock_uri()).await
            }
        }
    }

    /// Compares two active versions, so that a draft's coming and going is not taken for the move.
    async fn stamp_moves(&self, interface: &Subject, text: Content) -> Result<bool> {
        let key = &interface.object.key;
        let stamp = async || -> Result<_> {
            self.lanes.release_all().await?;
            self.activate(&[interface]).await?;
            let stamp = self.sap.stamps(&[key]).await?.remove(key);
            Ok(stamp.ok_or_else(|| Untested("change stamps cannot be read here".into()))?.value)
        };
        let before = stamp().await?;
        self.sap.let_stamps_settle().await;
        self.save(interface, &text, None).await??;
        Ok(stamp().await? != before)
    }

    async fn etag_covers_includes(&self) -> Result<bool> {
        let (class, tests) = (self.subject(&CLASS)?, PartId::main(PartName::TestClasses));
        let scope = Scope::HeaderAnd([tests.clone()].into());
        let live = class.driver.read(self.sap, &class.object, Version::Newest, &scope).await?.unwrap_or_default();
        let etag = live.header.and_then(|header| header.etag);
        let etag = etag.ok_or_else(|| Untested("the class has no ETag that begins with its time of change".into()))?;
        let text = format!("\" Edited.\n{}", live.parts.get(&tests).map(Content::render).unwrap_or_default());
        self.sap.let_stamps_settle().await;
        self.save_part(class, &tests, &Content::source(&text), None).await??;
        self.lanes.release_all().await?;
        self.activate(&[class]).await?;
        Ok(!matches!(class.driver.recheck(self.sap, &class.object, &etag).await?, Recheck::NotModified))
    }

    fn subject(&self, sample: &Sample) -> Result<&Subject> {
        let found = self.subjects.iter().find(|subject| subject.sample.label == sample.label && subject.is_sound());
        found.ok_or_else(|| Untested(format!("it needs the {} object", sample.label)))
    }

    /// A sample's main source, which is its first file.
    fn source(&self, sample: &Sample, revision: u8) -> Content {
        Content::source(&self.scratch.fill(sample.files.first().map_or("", |(_, text)| text), revision))
    }

    async fn read(&self, subject: &Subject, version: Version) -> Result<Live> {
        let live =
            subject.driver.read(self.sap, &subject.object, version, &Scope::Only([PartId::SOURCE].into())).await?;
        live.ok_or_else(|| Untested(format!("{} has gone", subject.object.key)))
    }

    async fn active_source(&self, subject: &Subject) -> Result<Option<Content>> {
        Ok(self.read(subject, Version::Active).await?.parts.remove(&PartId::SOURCE))
    }

    async fn lock(&self, lane: usize, uri: &str) -> Result<(&Lane, String)> {
        let lane = self.lanes.ready_to_lock(lane).await?;
        Ok((lane, lane.lock(uri).await?.handle))
    }

    /// Whether a second session is refused the lock.
    async fn is_locked(&self, uri: &str) -> Result<bool> {
        match self.lanes.ready_to_lock(1).await?.lock(uri).await {
            Ok(_) => Ok(false),
            Err(error) => is_refusal(error, |it| it.lock_holder().is_some()),
        }
    }

    async fn save(&self, subject: &Subject, text: &Content, etag: Option<&str>) -> Result<sap::Result<()>> {
        self.save_part(subject, &PartId::SOURCE, text, etag).await
    }

    /// Locks and saves a source, and leaves it locked. The inner result is that of the write alone.
    async fn save_part(
        &self,
        subject: &Subject,
        part: &PartId,
        text: &Content,
        etag: Option<&str>,
    ) -> Result<sap::Result<()>> {
        let (lane, handle) = self.lock(0, &subject.lock_uri()).await?;
        // Not through the driver, which answers a refused ETag by comparing texts and trying again.
        let uri = subject.driver.part_uri(&subject.object, part);
        let write = Request::put(uri).body(wire::TEXT, text.render().into_owned());
        let write = etag.into_iter().fold(write, |write, etag| write.header("if-match", etag));
        Ok(Locked { lane, handle: &handle, transport: None }.send(write).await.map(drop))
    }

    async fn activate(&self, subjects: &[&Subject]) -> sap::Result<Activation> {
        let reference = |subject: &&Subject| Reference::new(subject.lock_uri(), &subject.object.key.name);
        self.sap.activate(&subjects.iter().map(reference).collect::<Vec<_>>(), false).await
    }
}

/// True for the refusal that a probe expects. Any other error proves nothing.
fn is_refusal(error: sap::Error, expected: impl Fn(&sap::Error) -> bool) -> Result<bool> {
    if expected(&error) { Ok(true) } else { Err(error.into()) }
}
