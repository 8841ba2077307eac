//! Reading back. Nothing counts as written until SAP has shown it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Batch, Job};
use crate::checkin::concurrent::{each, read_each};
use crate::checkin::observe::{Sighting, header_stamp, is_by_us};
use crate::checkin::{Phase, Problem, Reason};
use crate::model::text::some_of;
use crate::model::{Content, LanguageVersion, ObjectKey, PartId, Stamp};
use crate::plan::confirms;
use crate::sap::objects::{Scope, Version};
use crate::sap::{self, stamped_parts};

/// Up to this many objects, single reads cost less than the shortcuts for many.
const FEW: usize = 3;

impl Batch<'_> {
    pub(super) async fn verify(&self) {
        if let Err(error) = self.read_back().await {
            self.fail(None, error.into());
        }
    }

    async fn read_back(&self) -> sap::Result<()> {
        let (sap, options) = (self.tools.sap, self.tools.options);
        let jobs: Vec<_> = (0..self.jobs.len()).filter(|&job| self.jobs[job].is_sound()).collect();
        let stamping = self.tools.host.keeps_inventory()
            && options.activate
            && !self.restoring
            && !options.full_compare_interval.is_zero();
        let stamps = async {
            if !stamping {
                return Ok(HashMap::new());
            }
            if jobs.len() > FEW {
                sap.let_stamps_settle().await;
            }
            sap.stamps(&jobs.iter().map(|&job| &self.jobs[job].object.key).collect::<Vec<_>>()).await
        };
        let inactive = async { if self.activates() { sap.inactive_objects(false).await } else { Ok(Vec::new()) } };
        let (stamps, described, inactive) = tokio::try_join!(stamps, self.descriptions(), inactive)?;
        let inactive: BTreeSet<_> = self.owners(&jobs).among(inactive).into_iter().map(|(job, _)| job).collect();

        let (meter, jobs, stamps, described, inactive) =
            (&self.meter(Phase::Verifying, jobs.len()), &jobs, &stamps, &described, &inactive);
        each(sap, jobs.len(), |number| async move {
            let job = &self.jobs[jobs[number]];
            if let Err(interrupted) = crate::checkin::go_on(self.tools.host) {
                return self.fail(None, interrupted);
            }
            let stamp = stamps.get(&job.object.key);
            match self.confirm(job, described.get(&job.object.key), stamp, stamping && stamp.is_none()).await {
                Ok(_) if inactive.contains(&jobs[number]) => {
                    self.fail(
                        Some(job),
                        Problem::new(
                            Reason::VerificationFailed,
                            "SAP reported its activation, but lists it as inactive",
                        ),
                    );
                }
                Ok(sighting) => job.state().verified = Some(sighting),
                Err(problem) => self.fail(Some(job), problem),
            }
            meter.advance(1);
        })
        .await;
        Ok(())
    }

    /// One listing confirms the descriptions of all the objects created in a package.
    async fn descriptions(&self) -> sap::Result<HashMap<ObjectKey, String>> {
        let mut created = BTreeMap::<_, usize>::new();
        for job in
            self.jobs.iter().filter(|job| job.step.work.is_creation() && stamped_parts(job.object.key.kind).is_some())
        {
            *created.entry(job.package()).or_default() += 1;
        }
        let packages: &Vec<_> = &created.into_iter().filter(|(_, count)| *count > FEW).collect();
        let listed = read_each(self.tools.sap, packages.len(), |number| async move {
            let (package, count) = packages[number];
            match self.tools.sap.descriptions(package, count * 2 + 100).await {
                Err(error) if !error.is_passing() => Ok(HashMap::new()),
                other => other,
            }
        });
        Ok(listed.await?.into_iter().flatten().collect())
    }

    async fn confirm(
        &self,
        job: &Job<'_>,
        listed: Option<&String>,
        stamp: Option<&Stamp>,
        needs_header: bool,
    ) -> Result<Sighting, Problem> {
        let (sap, object, work) = (self.tools.sap, job.object, &job.step.work);
        let listed = listed.map(|text| Content::Description(text.clone()));
        let listed = listed.filter(|listed| work.is_creation() && object.content(&PartId::DESCRIPTION) == Some(listed));
        let mut parts = work.differing.clone();
        parts.retain(|id| listed.is_none() || *id != PartId::DESCRIPTION);
        let has_own_version = object.language_version.is_some_and(|version| version != LanguageVersion::Standard);
        let scope = match stamped_parts(object.key.kind) {
            // SAP generates parts of the other types, and those have to be known to be ours.
            None => Scope::Everything,
            Some(_) if needs_header || has_own_version || parts.is_empty() || !self.activates() => {
                Scope::HeaderAnd(parts)
            }
            Some(_) => Scope::Only(parts),
        };
        let version = if self.activates() { Version::Active } else { Version::Newest };
        let failed =
            |what: String| Problem::new(Reason::VerificationFailed, format!("SAP reported success, but {what}"));
        let live = job
            .step
            .driver
            .read(sap, object, version, &scope)
            .await
            .map_err(|error| Problem::from_sap(&error, Reason::VerificationFailed))?;
        let mut live = live.ok_or_else(|| failed("the object does not exist".into()))?;
        live.parts.extend(listed.map(|description| (PartId::DESCRIPTION, description)));
        let wrong: Vec<_> =
            work.differing.iter().filter(|id| !confirms(object.content(id), live.parts.get(id))).collect();
        if !wrong.is_empty() {
            return Err(failed(format!(
                "what it reads back differs from what was written in: {}",
                some_of(wrong, 5, ", ")
            )));
        }

        let mut sighting = job.step.sighting.clone().unwrap_or_default();
        let seen = &mut sighting.seen;
        let versions =
            if version == Version::Active { vec![&mut seen.newest, &mut seen.active] } else { vec![&mut seen.newest] };
        for parts in versions {
            parts.retain(|id, _| !work.differing.contains(id));
            // A part that we did not write keeps the digest that the plan saw, so that an edit to it shows as drift.
            let ours = live.parts.iter().filter(|(id, _)| work.is_creation() || work.differing.contains(id));
            parts.extend(ours.map(|(id, content)| (id.clone(), content.clone())));
        }
        seen.last_change_is_ours = is_by_us(sap, live.header.as_ref());
        sighting.stamp = stamp.cloned().or_else(|| header_stamp(object, live.header.as_ref()).filter(|_| needs_header));
        sighting.header = live.header.or(sighting.header);
        Ok(sighting)
    }
}
