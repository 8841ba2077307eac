//! What a pull would do, found out by reading only.

use std::collections::BTreeSet;

use super::WayBack;
use super::remote::{Remote, unmet};
use crate::checkin::concurrent::compute;
use crate::checkin::run::Run;
use crate::checkin::survey::Plan;
use crate::checkin::{Gcts, Problem, Reason};
use crate::model::text::some_of;
use crate::model::{
    Action, Approval, Digest, Finding, Form, Format, Kind, Object, ObjectKey, Outcome, Support, position,
};
use crate::plan::Loss;
use crate::sap::gcts::{Repo, Service};

/// How a repository gets to a commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// It is there, and imported.
    Stay,
    /// Import the difference.
    Pull,
    /// The clone is there: import everything.
    Deploy,
    /// Create, clone or switch the branch with imports off, then import everything.
    Stage,
}

impl Route {
    /// `None` when the clone is at the commit.
    pub fn between(repo: &Repo, branch: Option<&str>, commit: &str) -> Option<Self> {
        if repo.is_cloned() && repo.current_commit == commit {
            None
        } else if repo.is_cloned() && branch.is_none_or(|branch| branch == repo.branch) {
            Some(Self::Pull)
        } else {
            Some(Self::Stage)
        }
    }
}

pub(super) struct Pull<'a> {
    pub remote: Remote<'a>,
    pub route: Route,
    /// The commit that the clone is at.
    pub from: String,
    /// The plan's id.
    pub id: String,
    pub losses: Vec<Loss>,
    pub way_back: Option<WayBack>,
    /// What the import may change and the plan has not compared, because ADT cannot read it or it is not in the inventory.
    pub unread: Vec<(ObjectKey, Action)>,
}

impl<'a> Run<'a> {
    pub(super) async fn plan_pull(&mut self, wanted: &Gcts) -> Result<(Plan, Pull<'a>), Problem> {
        self.refuse_what_gcts_cannot_do()?;
        let (remote, repo) = Remote::find(Service(self.sap), self.host, wanted).await?;
        let known = self.ledger.target.pulls.clone().unwrap_or_default();
        if let Some(repo) = &repo {
            remote.check_imports(repo, known.staging)?;
        }
        let clone = repo.filter(Repo::is_cloned);
        if clone.is_none() && wanted.create_on_vsid.is_none() {
            return Err(unmet(format!(
                "the gCTS repository {} is not cloned. Clone it, or name its virtual system",
                remote.id
            )));
        }
        let mut plan = self.survey().await?;
        let route = match clone.as_ref().map(|repo| Route::between(repo, wanted.branch.as_deref(), &wanted.commit)) {
            _ if known.staging => Route::Stage,
            None => Route::Stage,
            Some(Some(route)) => route,
            Some(None) if !plan.steps.is_empty() => Route::Deploy,
            Some(None) if known.proven == wanted.commit => Route::Stay,
            Some(None) => match remote.history().await?.first().and_then(|latest| latest.failure()) {
                Some(_) => Route::Deploy,
                None => Route::Stay,
            },
        };
        if matches!(route, Route::Deploy | Route::Stage) {
            self.protect_drift(&mut plan);
        }
        let unread = self.unread(&remote, clone.is_some(), route, &plan).await?;
        self.show_unread(&unread, &plan, route);

        let from = clone.as_ref().map_or("", |repo| &repo.current_commit);
        let id = Digest::of_all([&self.plan_id(&plan), from, &wanted.commit]).to_string()[..20].to_owned();
        (self.board.report.plan_id, self.board.report.waves) = (Some(id.clone()), Vec::new());
        let [losses, losses_back] = [false, true].map(|backwards| {
            let compared = if plan.is_empty() { Vec::new() } else { compute(|| self.losses(&plan, backwards)) };
            compared
                .into_iter()
                .chain(unread.iter().filter_map(|entry| unread_loss(entry, backwards)))
                .collect::<Vec<_>>()
        });
        self.approval_reasons(&plan, &losses);
        if self.options.approval == Approval::Always && plan.is_empty() && route != Route::Stay {
            self.board.report.approval_reasons.push("every import needs approval".to_owned());
        }
        // Until a commit has passed the gates, the way back leads past it.
        let earlier = known.way_back.filter(|back| known.staging || back.from == from);
        let here = clone.as_ref().filter(|_| !from.is_empty() && !known.staging).map(|repo| WayBack {
            commit: from.to_owned(),
            branch: repo.branch.clone(),
            ..WayBack::default()
        });
        let way_back = earlier.or(here).filter(|back| back.commit != wanted.commit).map(|back| WayBack {
            from: wanted.commit.clone(),
            loss: back.loss.clone().or(losses_back.into_iter().next().map(|loss| loss.message)),
            ..back
        });
        Ok((plan, Pull { remote, route, from: from.to_owned(), id, losses, way_back, unread }))
    }

    fn refuse_what_gcts_cannot_do(&mut self) -> Result<(), Problem> {
        let refuse = |message: String| Err(Problem::new(Reason::InvalidRepository, message));
        if !self.repository.excluded.is_empty() {
            let names = some_of(&self.repository.excluded, 3, ", ");
            return refuse(format!(
                "gCTS imports a whole commit and cannot leave out {names}. Remove include and exclude"
            ));
        }
        if !self.options.activate {
            return refuse("gCTS activates what it imports. Turn activation on, or set strategy to Adt".into());
        }
        if self.repository.format != Format::Gcts {
            let message = "the tree is not in the layout that gCTS writes, so gCTS may find nothing in it to import";
            self.board.report.findings.push(Finding::warning(message));
        }
        Ok(())
    }

    /// An import of everything also replaces the objects that the commit does not change.
    fn protect_drift(&mut self, plan: &mut Plan) {
        let objects = &self.repository.objects;
        for key in plan.drifted.keys().map(|index| &objects[*index].key) {
            let message = "changed in SAP, and gCTS has to import every object. Bring that work into git, or set onDrift to Overwrite";
            self.board.settle(key, Outcome::Blocked, message.to_owned());
            plan.blockers.push(Problem::new(Reason::DriftConflict, message).about(key));
        }
    }

    /// gCTS cannot compare with a commit that it has not fetched, so until the pull anything may change.
    async fn unread(
        &self,
        remote: &Remote<'_>,
        cloned: bool,
        route: Route,
        plan: &Plan,
    ) -> Result<Vec<(ObjectKey, Action)>, Problem> {
        if route == Route::Stay {
            return Ok(Vec::new());
        }
        let objects = &self.repository.objects;
        let held = if cloned { remote.objects().await? } else { BTreeSet::new() };
        let unsupported = objects.iter().filter(|object| matches!(object.support, Support::Unsupported(_)));
        let coming = unsupported.map(|object| {
            (object.key.clone(), if held.contains(&object.key) { Action::Update } else { Action::Create })
        });
        let is_unplanned =
            |key: &&ObjectKey| position(objects, key).is_none() && position(&plan.leaving, key).is_none();
        let leaving = held.iter().filter(|_| route == Route::Pull).filter(is_unplanned);
        Ok(coming.chain(leaving.map(|key| (key.clone(), Action::Delete))).collect())
    }

    /// After a pull, keeps of the unread objects those that the two commits differ in, if gCTS can tell.
    pub(super) async fn narrow(&mut self, pull: &mut Pull<'_>, commit: &str) {
        let Remote { service, id, .. } = &pull.remote;
        if pull.route != Route::Pull || pull.unread.iter().all(|(_, action)| *action == Action::Create) {
            return;
        }
        let Ok(changed) = service.changed_objects(id, &pull.from, commit).await else { return };
        let changed = BTreeSet::from_iter(changed);
        for (key, _) in pull.unread.extract_if(.., |(key, action)| *action != Action::Create && !changed.contains(key))
        {
            self.board.edit(&key, |line| line.action = Some(Action::None));
            self.board.settle(&key, Outcome::Unchanged, None);
        }
    }

    /// gCTS imports every type and every part, so nothing is skipped.
    fn show_unread(&mut self, unread: &[(ObjectKey, Action)], plan: &Plan, route: Route) {
        for line in self.board.report.objects.iter_mut().filter(|line| line.support != Support::Generated) {
            if !line.support.is_writable() {
                (line.outcome, line.message) = (Some(Outcome::Unchanged), None);
            }
            line.support = Support::Full;
        }
        for (key, action) in unread {
            if *action == Action::Delete {
                self.board.add(&Object::new(key.clone(), "", Form::Plain));
            }
            let doubt = (*action == Action::Update).then(|| "ADT cannot compare it, so it may change".to_owned());
            self.board.edit(key, |line| (line.action, line.outcome, line.message) = (Some(*action), None, doubt));
        }
        if route == Route::Stay {
            plan.leaving.iter().for_each(|object| self.note_survivor(&object.key));
        }
    }
}

fn unread_loss((key, action): &(ObjectKey, Action), backwards: bool) -> Option<Loss> {
    let (comes, goes) = if backwards { (Action::Delete, Action::Create) } else { (Action::Create, Action::Delete) };
    let message = match key.kind {
        Kind::TABL if *action == goes => format!("{key} is deleted, and may be a table with rows"),
        Kind::TABL | Kind::DTEL | Kind::DOMA if *action != goes && *action != comes => {
            format!("{key} may change, and ADT cannot show how on this system")
        }
        _ => return None,
    };
    Some(Loss { table: key.clone(), causes: vec![key.clone()], message })
}
