//! Planning: each object of git and of the inventory is observed, compared, and judged by the ownership and drift rules.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::batch::Step;
use super::concurrent::read_each;
use super::observe::{Observer, Sighting, look};
use super::run::Run;
use super::{Meter, Phase, Problem, Reason, go_on};
use crate::model::text::some_of;
use crate::model::{Finding, Form, Kind, Object, ObjectKey, OnDrift, Outcome, Support, position};
use crate::plan::{Comparison, Drift, Entry, Work, compare, drift_of_leaver};
use crate::sap::objects::{Driver, Scope, driver};

#[derive(Default)]
pub(super) struct Plan {
    pub steps: Vec<Step>,
    /// The objects to delete as SAP has them, sorted by key, and a step for each.
    pub leaving: Vec<Object>,
    pub removals: Vec<Step>,
    /// The drifted objects that are left alone, by position.
    pub drifted: BTreeMap<usize, Option<Sighting>>,
    pub blockers: Vec<Problem>,
    /// Whether it replaces somebody's work.
    pub overwrites: bool,
}

impl Plan {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.removals.is_empty()
    }
}

fn describe(drift: &Drift, sighting: Option<&Sighting>) -> String {
    let who = sighting.map(Sighting::author).unwrap_or_default();
    match drift {
        Drift::Deleted => "deleted in SAP".to_owned(),
        Drift::Edited(parts) => format!("changed in SAP{who} ({})", some_of(parts, 5, ", ")),
        Drift::Draft(parts) if parts.is_empty() => format!("has an inactive version saved{who}"),
        Drift::Draft(parts) => format!("has an inactive version saved{who} ({})", some_of(parts, 5, ", ")),
    }
}

impl Run<'_> {
    pub(super) async fn survey(&mut self) -> Result<Plan, Problem> {
        let mut plan = Plan::default();
        let (managed, leavers) = self.claim(&mut plan).await?;
        let in_full = self.ledger.is_due_for_full_comparison(self.sap, self.options.full_compare_interval);
        let observed = self.observe(&managed, in_full).await?;
        let mut tree = self.package_tree();
        for (&(index, driver), (sighting, comparison)) in managed.iter().zip(observed) {
            let step = Step { index, driver, work: comparison.work.clone(), sighting };
            self.judge(step, &comparison, &mut tree, &mut plan).await?;
        }
        self.survey_leavers(leavers, &mut plan).await?;
        if in_full {
            self.ledger.compared_in_full(self.sap);
        }
        self.board.report.compared = true;
        Ok(plan)
    }

    /// Settles ownership. Returns the objects of git that are ours to manage, and ours that have left git.
    async fn claim(&mut self, plan: &mut Plan) -> Result<(Vec<(usize, &'static dyn Driver)>, Vec<ObjectKey>), Problem> {
        let (repository, objects) = (self.repository, &self.repository.objects);
        let mut leavers = Vec::new();
        for (key, entry) in self.ledger.target.objects.iter_mut().filter(|(key, _)| position(objects, key).is_none()) {
            entry.released |= repository.excluded.contains(key) || !self.options.selection.selects(key);
            leavers.extend((!entry.released).then(|| key.clone()));
        }
        let writable = objects.iter().enumerate().filter(|(_, object)| object.support.is_writable());
        let mut managed: Vec<_> =
            writable.filter_map(|(index, object)| Some((index, driver(object.key.kind)?))).collect();
        loop {
            let keys: Vec<_> = managed.iter().map(|&(index, _)| &objects[index].key).chain(&leavers).cloned().collect();
            let taken = self.host.claim(&self.sap.identity.system_id, &keys).await;
            let taken: HashMap<_, _> =
                taken.map_err(|message| Problem::new(Reason::StorageFailed, message))?.into_iter().collect();
            managed.retain(|&(index, _)| !taken.contains_key(&objects[index].key));
            leavers.retain(|key| !taken.contains_key(key));
            for (key, owner) in taken.iter().collect::<BTreeMap<_, _>>() {
                self.ledger.set(key, None);
                if key.kind == Kind::DEVC {
                    // Checkins may share a package. The first one looks after it.
                    self.board.settle(key, Outcome::Skipped, format!("{owner} looks after this package"));
                } else if position(objects, key).is_some() {
                    let message = format!("it belongs to {owner}. Exclude it in one of the two");
                    self.block(key, Problem::new(Reason::OwnershipConflict, message), plan);
                }
            }
            if managed.len() + leavers.len() == keys.len() || !plan.blockers.is_empty() {
                return Ok((managed, leavers));
            }
        }
    }

    async fn observe(
        &self,
        managed: &[(usize, &'static dyn Driver)],
        in_full: bool,
    ) -> Result<Vec<(Option<Sighting>, Comparison)>, Problem> {
        let objects = &self.repository.objects;
        let keys = managed.iter().map(|&(index, _)| &objects[index].key);
        let stamping = self.host.keeps_inventory() && !self.options.full_compare_interval.is_zero();
        let stamped: Vec<_> = keys.clone().filter(|key| stamping && !self.is_root(key)).collect();
        let unknown: Vec<_> = keys.filter(|key| self.ledger.entry(key).is_none()).collect();
        let observer = async { Ok(Observer::start(self.sap, &stamped, &unknown, !in_full).await?) };
        let (observer, root) = &tokio::try_join!(observer, self.read_root(managed))?;
        let (meter, ledger, host) = (&Meter::start(self.host, Phase::Reading, managed.len()), &self.ledger, self.host);
        read_each(self.sap, managed.len(), |number| async move {
            go_on(host)?;
            let (index, driver) = managed[number];
            let (object, entry) = (&objects[index], ledger.entry(&objects[index].key));
            let sighting = if self.is_root(&object.key) {
                Ok(root.clone())
            } else {
                observer.observe(driver, object, entry).await
            };
            let sighting = sighting.map_err(|error| Problem::from(error).about(&object.key))?;
            let comparison = compare(object, entry, sighting.as_ref().map(|sighting| &sighting.seen));
            meter.advance(1);
            Ok((sighting, comparison))
        })
        .await
    }

    /// The root package has no stamp and is always read, which costs what asking for its stamp would.
    async fn read_root(&self, managed: &[(usize, &'static dyn Driver)]) -> Result<Option<Sighting>, Problem> {
        let mut managed = managed.iter().map(|&(index, driver)| (&self.repository.objects[index], driver));
        let Some((root, driver)) = managed.find(|(object, _)| self.is_root(&object.key)) else { return Ok(None) };
        look(self.sap, driver, root, Scope::Everything, false)
            .await
            .map_err(|error| Problem::from(error).about(&root.key))
    }

    fn is_root(&self, key: &ObjectKey) -> bool {
        key.kind == Kind::DEVC && key.name == self.repository.package
    }

    fn block(&mut self, key: &ObjectKey, problem: Problem, plan: &mut Plan) {
        self.board.settle(key, Outcome::Blocked, problem.message.clone());
        plan.blockers.push(problem.about(key));
    }

    /// Whether each known package is in the checkin's tree.
    fn package_tree(&self) -> HashMap<String, bool> {
        let packages =
            self.repository.objects.iter().filter(|object| object.key.kind != Kind::DEVC).map(|object| &object.package);
        packages
            .chain([&self.repository.package])
            .collect::<BTreeSet<_>>()
            .into_iter()
            .map(|package| (package.clone(), true))
            .collect()
    }

    async fn is_in_tree(&self, package: &str, tree: &mut HashMap<String, bool>) -> Result<bool, Problem> {
        let (mut path, mut next) = (Vec::new(), Some(package.to_owned()));
        let inside = loop {
            let Some(package) = next.filter(|package| !path.contains(package)) else { break false };
            if let Some(&inside) = tree.get(&package) {
                break inside;
            }
            next = self.sap.placement(&package).await?.and_then(|placement| placement.parent);
            path.push(package);
        };
        tree.extend(path.into_iter().map(|package| (package, inside)));
        Ok(inside)
    }

    /// Applies the rules on where an object lives. Returns false if it is not ours to touch.
    async fn judge_home(
        &mut self,
        object: &Object,
        sighting: &Sighting,
        tree: &mut HashMap<String, bool>,
        plan: &mut Plan,
    ) -> Result<bool, Problem> {
        let (key, entry) = (&object.key, self.ledger.entry(&object.key));
        let (actual, wanted) = match (&object.form, &sighting.header) {
            (Form::Package { parent: Some(wanted) }, Some(header)) if key.name != self.repository.package => {
                (header.parent.clone().unwrap_or_default(), wanted)
            }
            (Form::Package { .. }, _) => return Ok(true),
            (_, Some(header)) => (header.package.clone(), &object.package),
            (_, None) => (entry.map_or(&object.package, |entry| &entry.package).clone(), &object.package),
        };
        if actual == *wanted {
            return Ok(true);
        }
        let ours = self.options.adopt || entry.is_some_and(|entry| !entry.is_creating());
        let home = if actual.is_empty() { "no package".to_owned() } else { format!("package {actual}") };
        if !ours && (actual.is_empty() || !self.is_in_tree(&actual, tree).await?) {
            let root = &self.repository.package;
            let message = format!(
                "it exists in {home}, outside the tree of {root}, and git has it in {wanted}. Set adopt to take it over"
            );
            self.block(key, Problem::new(Reason::OwnershipConflict, message), plan);
            return Ok(false);
        }
        if self.options.gcts.is_some() {
            return Ok(true);
        }
        // Deleting and creating it would move it, and lose its versions and a table's data.
        let message = format!("{key} stays in {home}, because ADT cannot move it to {wanted}. Reassign it in SAP");
        self.board.report.findings.push(Finding::warning(message).in_file(&object.file));
        self.board.edit(key, |line| {
            line.support = Support::Partial([line.support.omitted_parts(), &["package".to_owned()]].concat())
        });
        Ok(true)
    }

    async fn judge(
        &mut self,
        mut step: Step,
        comparison: &Comparison,
        tree: &mut HashMap<String, bool>,
        plan: &mut Plan,
    ) -> Result<(), Problem> {
        let object = &self.repository.objects[step.index];
        let key = &object.key;
        if let Some(sighting) = &step.sighting
            && !self.judge_home(object, sighting, tree, plan).await?
        {
            return Ok(());
        }
        if let Some(entry) = self.ledger.target.objects.get_mut(key) {
            entry.released = false;
        }
        if !self.options.activate {
            step.work.activates.retain(|_| comparison.work.changes_content());
        }
        if let Some(drift) = &comparison.drift {
            let what = describe(drift, step.sighting.as_ref());
            if self.options.on_drift == OnDrift::Overwrite {
                plan.overwrites |= !step.work.is_empty();
                self.board
                    .report
                    .findings
                    .push(Finding::warning(format!("{key} {what}; git's version replaces that")).in_file(&object.file));
            } else if comparison.committed {
                self.block_for_drift(key, &what, plan);
            } else {
                self.board.settle(key, Outcome::Drifted, what);
                self.board.edit(key, |line| line.drifted = true);
                self.ledger.target.objects.entry(key.clone()).and_modify(|entry| entry.stamp = None);
                plan.drifted.insert(step.index, step.sighting);
                return Ok(());
            }
        }
        if !step.work.is_empty() {
            self.board.show_step(key, Some(object), &step, self.options.diffs);
            plan.steps.push(step);
            return Ok(());
        }
        let saved_only = !comparison.work.is_empty();
        self.board.settle(key, Outcome::Unchanged, saved_only.then(|| "saved, and not activated".to_owned()));
        if let Some(sighting) = step.sighting.filter(|_| !saved_only) {
            self.record_agreement(object, &sighting);
        }
        Ok(())
    }

    fn block_for_drift(&mut self, key: &ObjectKey, what: &str, plan: &mut Plan) {
        let message =
            format!("{what}, and the commit changes it too. Bring that work into git, or set onDrift to Overwrite");
        self.block(key, Problem::new(Reason::DriftConflict, message), plan);
        self.board.edit(key, |line| line.drifted = true);
    }

    /// Records that SAP has been read and has what git has.
    pub(super) fn record_agreement(&mut self, object: &Object, sighting: &Sighting) {
        let mut entry = self
            .ledger
            .entry(&object.key)
            .cloned()
            .unwrap_or_else(|| Entry { package: object.package.clone(), ..Entry::default() });
        entry.agree(object, &sighting.seen);
        entry.stamp = sighting.stamp.clone().filter(|_| !self.is_root(&object.key));
        if let Some(header) = &sighting.header {
            entry.package.clone_from(&header.package);
            if self.is_root(&object.key) {
                self.ledger.target.package_created_at.clone_from(&header.created_at);
            }
            if let Some((wanted, actual)) =
                object.language_version.zip(header.language_version).filter(|(wanted, actual)| wanted != actual)
            {
                let message = format!(
                    "{} has the ABAP language version {actual:?} in SAP and {wanted:?} in git. Change it in SAP",
                    object.key
                );
                self.board.report.findings.push(Finding::warning(message).in_file(&object.file));
            }
        }
        self.ledger.set(&object.key, Some(entry));
    }

    /// Plans the deletion of what has left git, or says why it stays.
    async fn survey_leavers(&mut self, leavers: Vec<ObjectKey>, plan: &mut Plan) -> Result<(), Problem> {
        let mut shells = Vec::new();
        for key in leavers {
            let Some((entry, driver)) = self.ledger.entry(&key).cloned().zip(driver(key.kind)) else { continue };
            let shell = Object::new(key, &entry.package, entry.form.clone());
            // gCTS deletes what has left git without being asked.
            if self.options.prune || self.options.gcts.is_some() {
                shells.push((shell, entry, driver));
            } else {
                self.board.add(&shell);
                self.board.settle(
                    &shell.key,
                    Outcome::Skipped,
                    "it has left git, and stays in SAP because prune is off".to_owned(),
                );
            }
        }
        let sightings = read_each(self.sap, shells.len(), |number| {
            look(self.sap, shells[number].2, &shells[number].0, Scope::Everything, false)
        })
        .await?;
        let doomed: BTreeSet<_> = shells.iter().map(|(shell, ..)| shell.key.clone()).collect();
        for ((shell, entry, driver), sighting) in shells.into_iter().zip(sightings) {
            let key = &shell.key;
            let Some(sighting) = sighting else {
                self.ledger.set(key, None);
                continue;
            };
            self.board.add(&shell);
            if let Some(reason) = self.reason_to_keep(&shell, &entry, &doomed) {
                self.board.settle(key, Outcome::Skipped, reason.to_owned());
                continue;
            }
            let moved = sighting.header.as_ref().filter(|header| header.package != entry.package);
            let drift = drift_of_leaver(&shell, &entry, &sighting.seen).map(|drift| describe(&drift, Some(&sighting)));
            match drift.or_else(|| moved.map(|header| format!("moved to package {} in SAP", header.package))) {
                Some(what) if self.options.on_drift == OnDrift::Report => self.block_for_drift(key, &what, plan),
                drift => plan.overwrites |= drift.is_some(),
            }
            let (image, work) = (sighting.seen.active_image(&shell), Work::deletion(&sighting.seen));
            let step = Step { index: plan.leaving.len(), driver, work, sighting: Some(sighting) };
            self.board.show_step(key, None, &step, self.options.diffs);
            plan.leaving.push(image);
            plan.removals.push(step);
        }
        Ok(())
    }

    fn reason_to_keep(&self, shell: &Object, entry: &Entry, doomed: &BTreeSet<ObjectKey>) -> Option<&'static str> {
        let package = Some(&shell.key.name).filter(|_| shell.key.kind == Kind::DEVC)?;
        if *package == self.repository.package && !entry.created {
            return Some("the root package was there before the first checkin, and stays");
        }
        let parent = |name: &&String| match &self.ledger.entry(&ObjectKey::new(Kind::DEVC, name))?.form {
            Form::Package { parent } => parent.as_ref(),
            _ => None,
        };
        let staying: BTreeSet<_> = self
            .ledger
            .target
            .objects
            .iter()
            .filter(|(key, _)| !doomed.contains(key))
            .map(|(_, entry)| &entry.package)
            .collect();
        // Bounded, so that a damaged inventory cannot loop.
        let mut homes = staying.into_iter().flat_map(|name| std::iter::successors(Some(name), parent).take(64));
        homes.any(|name| name == package).then_some("the package has left git, but holds objects that stay")
    }
}
