//! Activating one wave, which is the commit.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use futures::future::join_all;

use super::{ATTEMPTS, Batch, Job};
use crate::checkin::locate::Locator;
use crate::checkin::{Problem, Reason, go_on};
use crate::model::text::some_of;
use crate::model::{Form, Unit};
use crate::plan::Graph;
use crate::sap::{self, Activation, ActivationError, Inactive, Lane, Reference, wire};

/// Finds the job that a URI in one of SAP's answers belongs to.
pub(super) struct Owners(HashMap<String, usize>);

impl Owners {
    pub fn of(&self, uri: &str) -> Option<usize> {
        wire::ancestors(&wire::comparable(uri)).find_map(|uri| self.0.get(uri).copied())
    }

    /// SAP's lists can hold unrelated objects, which are not ours to activate.
    pub fn among(&self, listed: Vec<Inactive>) -> Vec<(usize, Reference)> {
        listed.into_iter().filter_map(|entry| Some((self.of(&entry.reference.uri)?, entry.reference))).collect()
    }
}

/// What an activation left inactive, and what SAP said.
#[derive(Default)]
struct Stuck {
    left: Vec<usize>,
    errors: Vec<ActivationError>,
}

impl Job<'_> {
    fn units(&self) -> BTreeSet<Unit> {
        self.existing_units().into_iter().chain(self.step.work.creates.clone()).collect()
    }

    /// SAP's message, led by the file and line that it is about.
    fn explain(&self, error: &ActivationError) -> String {
        let place = Locator::new([self.object]).locate(&error.href).filter(|place| !place.file.is_empty());
        match (place.and_then(|place| Some((place.file, place.line?))), wire::line_of(&error.href)) {
            (Some((file, line)), _) => format!("{file}:{line}: {}", error.text),
            (None, Some(line)) => format!("line {line}: {}", error.text),
            _ => error.text.clone(),
        }
    }
}

impl Batch<'_> {
    pub(super) fn owners(&self, jobs: &[usize]) -> Owners {
        let uris = |&job: &usize| {
            self.jobs[job]
                .step
                .work
                .activates
                .iter()
                .map(move |unit| (wire::comparable(&self.jobs[job].uri(unit)), job))
        };
        Owners(jobs.iter().flat_map(uris).collect())
    }

    pub(super) async fn activate(&self, graph: &Graph, wave: &[usize], is_last: bool) {
        let activates = |job: &Job| job.is_sound() && job.step.driver.handling(job.object).activates;
        let jobs: Vec<_> = wave.iter().copied().filter(|&job| activates(&self.jobs[job])).collect();
        let activation = async {
            self.release(wave, is_last).await?;
            let mut stuck = self.activate_until_stuck(graph, &jobs).await?;
            // SAP can fail a sound batch with noise alone, and then takes its objects one by one.
            if stuck.left.len() > 1 && !stuck.errors.is_empty() && stuck.errors.iter().all(|error| error.is_noise) {
                stuck = self.activate_singly(graph, stuck.left).await?;
            }
            self.blame(&self.owners(&jobs), &stuck)
        };
        if let Err(problem) = activation.await {
            self.fail(None, problem);
        }
    }

    async fn activate_singly(&self, graph: &Graph, mut jobs: Vec<usize>) -> Result<Stuck, Problem> {
        loop {
            let mut all = Stuck::default();
            for &job in &jobs {
                let stuck = self.activate_until_stuck(graph, &[job]).await?;
                all.left.extend(stuck.left);
                all.errors.extend(stuck.errors);
            }
            if all.left.is_empty() || all.left == jobs {
                return Ok(all);
            }
            jobs = all.left;
        }
    }

    /// SAP will not activate a locked object. A lane that holds nothing else lets go of all with one request,
    /// which for a single lock pays only if no later wave has to open the lane again.
    async fn release(&self, wave: &[usize], is_last: bool) -> sap::Result<()> {
        async fn release_on(lane: &Lane, uris: &[String], is_last: bool) -> sap::Result<()> {
            let held: Vec<_> = uris.iter().filter(|uri| lane.held(uri).is_some()).collect();
            if (is_last || held.len() > 1) && held.len() == lane.held_count() {
                return lane.end_context().await;
            }
            for uri in held {
                if lane.unlock(uri).await.is_err() {
                    return lane.end_context().await;
                }
            }
            Ok(())
        }
        let uris: Vec<_> = wave
            .iter()
            .flat_map(|&job| self.jobs[job].units().into_iter().map(move |unit| self.jobs[job].uri(&unit)))
            .collect();
        let releases: Vec<_> = self.tools.lanes.all().iter().map(|lane| release_on(lane, &uris, is_last)).collect();
        join_all(releases).await.into_iter().collect()
    }

    async fn references(&self, graph: &Graph, job: &Job<'_>) -> sap::Result<Vec<Reference>> {
        let mut references = Vec::new();
        for unit in &job.step.work.activates {
            let name = match unit {
                Unit::Include(name) | Unit::Module(name) => name,
                _ => &job.object.key.name,
            };
            let mut reference = Reference::new(job.uri(unit), name);
            if job.object.form == Form::Include && *unit == Unit::Main {
                let main_program = match graph.main_program(self.objects, job.step.index) {
                    Some(index) => Some(job.step.driver.uri(&self.objects[index], unit)),
                    None => self.tools.sap.main_program(&reference.uri).await?,
                };
                if let Some(uri) = main_program {
                    reference = reference.within(&uri);
                }
            }
            references.push(reference);
        }
        Ok(references)
    }

    /// Sends what is left inactive again for as long as that keeps shrinking.
    async fn activate_until_stuck(&self, graph: &Graph, jobs: &[usize]) -> Result<Stuck, Problem> {
        let (sap, owners) = (self.tools.sap, self.owners(jobs));
        let mut pending = BTreeMap::new();
        for &job in jobs {
            pending.insert(job, self.references(graph, &self.jobs[job]).await?);
        }
        let (mut preaudit, mut setbacks, mut idle) = (true, 0, false);
        while !pending.is_empty() {
            go_on(self.tools.host)?;
            pending.keys().for_each(|&job| self.jobs[job].state().touched = true);
            let references: Vec<_> = pending.values().flatten().cloned().collect();
            let (errors, unclear) = match sap.activate(&references, preaudit).await {
                Ok(Activation::Preaudit(listed)) if preaudit => {
                    name_as_well(&mut pending, owners.among(listed));
                    preaudit = false;
                    continue;
                }
                Ok(Activation::Ran { executed: true, errors }) if errors.is_empty() => break,
                Ok(Activation::Ran { errors, .. }) => (errors, false),
                Ok(Activation::Preaudit(_)) => (Vec::new(), false),
                Err(error) => {
                    setbacks += 1;
                    self.weather(&error, setbacks, jobs).await?;
                    (Vec::new(), true)
                }
            };
            let listed = owners.among(sap.inactive_objects(false).await?);
            let blamed = errors.iter().filter_map(|error| owners.of(&error.href));
            let left: BTreeSet<_> = listed.iter().map(|(job, _)| *job).chain(blamed).collect();
            let before = pending.len();
            pending.retain(|job, _| left.contains(job));
            let stuck = pending.len() == before && !unclear && (idle || !errors.is_empty());
            if stuck || (pending.is_empty() && !errors.is_empty()) {
                return Ok(Stuck { left: pending.into_keys().collect(), errors });
            }
            idle = pending.len() == before && !unclear;
            name_as_well(&mut pending, listed);
        }
        Ok(Stuck::default())
    }

    /// Returns if an activation that ended in this error is worth another try.
    async fn weather(&self, error: &sap::Error, setbacks: usize, jobs: &[usize]) -> Result<(), Problem> {
        let our_own_lock =
            error.lock_holder().is_some_and(|holder| holder.eq_ignore_ascii_case(&self.tools.sap.identity.user));
        if our_own_lock && setbacks == 1 {
            // UNLOCK answers 200 even when it has released nothing.
            return Ok(self.tools.lanes.release_all().await?);
        }
        let server_error = error.status() == Some(500) && setbacks == 1;
        if server_error || (error.is_passing() && setbacks < ATTEMPTS) {
            return Ok(());
        }
        let problem = Problem::from_sap(error, Reason::ActivationFailed);
        let named = error.exception().and_then(|exception| exception.property("T100KEY-V2"));
        if let Some(job) =
            jobs.iter().map(|&job| &self.jobs[job]).find(|job| Some(job.object.key.name.as_str()) == named)
        {
            self.fail(Some(job), problem.clone());
        }
        Err(problem)
    }

    fn blame(&self, owners: &Owners, Stuck { left, errors }: &Stuck) -> Result<(), Problem> {
        if left.is_empty() && errors.is_empty() {
            return Ok(());
        }
        let mut texts = BTreeMap::<_, Vec<_>>::new();
        for error in errors {
            let job = owners.of(&error.href);
            texts
                .entry(job)
                .or_default()
                .push(job.map_or_else(|| error.text.clone(), |job| self.jobs[job].explain(error)));
        }
        let general = texts
            .remove(&None)
            .map_or("SAP left it inactive and gave no reason".into(), |texts| some_of(texts, 3, "; "));
        let mut blamed: Vec<_> =
            texts.into_iter().filter_map(|(job, texts)| Some((job?, some_of(texts, 3, "; ")))).collect();
        if blamed.is_empty() {
            blamed = left.iter().map(|&job| (job, general.clone())).collect();
        }
        let failed = |text: &str| Problem::new(Reason::ActivationFailed, format!("activation failed: {text}"));
        blamed.iter().for_each(|(job, text)| self.fail(Some(&self.jobs[*job]), failed(text)));
        if blamed.is_empty() { Err(failed(&general)) } else { Ok(()) }
    }
}

/// Adds the parts that SAP lists to the references of their objects.
fn name_as_well(pending: &mut BTreeMap<usize, Vec<Reference>>, listed: Vec<(usize, Reference)>) {
    for (job, part) in listed {
        let identity = |reference: &Reference| {
            (wire::comparable(&reference.uri), reference.uri.split_once('#').map(|(_, fragment)| fragment.to_owned()))
        };
        if let Some(references) =
            pending.get_mut(&job).filter(|known| known.iter().all(|known| identity(known) != identity(&part)))
        {
            references.push(part);
        }
    }
}
