//! The report while a run fills it in.

use std::collections::HashMap;

use super::batch::Step;
use super::{Diff, ObjectReport, Problem, Report, WaveReport};
use crate::model::{Action, Content, Object, ObjectKey, Outcome, Repository, Support};
use crate::plan::{Graph, Wave};

pub(super) struct Board {
    pub report: Report,
    positions: HashMap<ObjectKey, usize>,
}

impl Board {
    /// Lists the objects in the order of a first import, then those that cannot be written.
    pub fn new(repository: &Repository, graph: &Graph, dictionary_batch: usize) -> Self {
        let objects = &repository.objects;
        let (writable, others): (Vec<_>, Vec<_>) =
            (0..objects.len()).partition(|&index| objects[index].support.is_writable());
        let waves = graph.waves(objects, &writable, dictionary_batch);
        let report =
            Report { format: Some(repository.format), findings: repository.findings.clone(), ..Report::default() };
        let mut board = Self { report, positions: HashMap::new() };
        for &index in waves.iter().flat_map(|wave| &wave.objects).chain(&others) {
            board.add(&objects[index]);
        }
        board.show_waves(objects, &waves);
        board
    }

    pub fn add(&mut self, object: &Object) {
        let message = match &object.support {
            Support::Unsupported(reason) => Some(reason.clone()),
            Support::Generated => Some("SAP generates it".to_owned()),
            Support::Full | Support::Partial(_) => None,
        };
        self.positions.insert(object.key.clone(), self.report.objects.len());
        self.report.objects.push(ObjectReport {
            key: object.key.clone(),
            package: object.package.clone(),
            file: Some(object.file.clone()).filter(|file| !file.is_empty()),
            support: object.support.clone(),
            action: None,
            outcome: None,
            message,
            drifted: false,
            diffs: Vec::new(),
        });
    }

    pub fn show_waves(&mut self, objects: &[Object], waves: &[Wave]) {
        let shown = waves.iter().map(|wave| WaveReport {
            tier: wave.tier.to_owned(),
            objects: wave.objects.iter().map(|&index| objects[index].key.clone()).collect(),
            reason: wave.reason.clone(),
        });
        self.report.waves = shown.collect();
    }

    /// Changes the line of an object that is on the board.
    pub fn edit(&mut self, key: &ObjectKey, edit: impl FnOnce(&mut ObjectReport)) {
        if let Some(&position) = self.positions.get(key) {
            edit(&mut self.report.objects[position]);
        }
    }

    pub fn settle(&mut self, key: &ObjectKey, outcome: Outcome, message: impl Into<Option<String>>) {
        self.edit(key, |line| (line.outcome, line.message) = (Some(outcome), message.into()));
    }

    pub fn is_drifted(&self, key: &ObjectKey) -> bool {
        self.positions.get(key).is_some_and(|&position| self.report.objects[position].drifted)
    }

    /// Shows what a step would do. `git` is `None` for a deletion.
    pub fn show_step(&mut self, key: &ObjectKey, git: Option<&Object>, step: &Step, with_diffs: bool) {
        let text = |content: Option<&Content>| content.map(|content| content.render().into_owned()).unwrap_or_default();
        let diffs = step.work.differing.iter().filter(|_| with_diffs).map(|id| {
            let wanted = text(git.and_then(|git| git.content(id)));
            let seen = step.sighting.as_ref().map(|sighting| &sighting.seen);
            // Where the active version is git's already, what goes is a draft.
            let live = Some(text(seen.and_then(|seen| seen.active.get(id)))).filter(|active| *active != wanted);
            let sap = live.unwrap_or_else(|| text(seen.and_then(|seen| seen.newest.get(id))));
            let file =
                git.and_then(|git| git.parts.get(id).and_then(|part| part.file.clone()).or(Some(git.file.clone())));
            Diff { part: id.clone(), file, sap, git: wanted }
        });
        let action = match git {
            None => Action::Delete,
            Some(_) if step.work.is_creation() => Action::Create,
            Some(_) => Action::Update,
        };
        self.edit(key, |line| {
            (line.action, line.diffs) = (Some(action), diffs.filter(|diff| diff.sap != diff.git).collect())
        });
    }

    /// Gives every object that has none yet its outcome.
    pub fn finish(mut self, result: Result<(), Problem>, dry_run: bool) -> Report {
        self.report.problem = result.err();
        for line in &mut self.report.objects {
            line.action.get_or_insert(Action::None);
            if line.outcome.is_some() {
                continue;
            }
            if !line.support.is_writable() {
                line.outcome = Some(Outcome::Skipped);
                continue;
            }
            line.outcome = Some(Outcome::Pending);
            line.message = line.message.take().or_else(|| Some(line.untouched(dry_run)));
        }
        self.report
    }
}
