//! Systems that get their code through gCTS.
//!
//! The plan is the one that writes over ADT would have, with its drift, ownership and data loss rules. A pull takes the
//! place of the writes, and ADT then shows what became of each object.

mod outcomes;
mod planning;
mod remote;
mod tracker;

use std::collections::BTreeMap;

use outcomes::Stock;
use planning::{Pull, Route};
use remote::{Remote, Setback};
use serde::{Deserialize, Serialize};
pub(super) use tracker::tracker;

use super::batch::Batch;
use super::gates::summarise;
use super::run::Run;
use super::survey::Plan;
use super::{Gcts, Meter, Phase, Problem, Reason, Remedy};
use crate::model::{ObjectKey, OnFailure};
use crate::plan::Entry;

/// What the inventory remembers of pulls. This is a stored format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Pulls {
    /// The last commit whose import was read back.
    proven: String,
    /// Where to return to, from the start of a pull until it has passed the gates.
    way_back: Option<WayBack>,
    /// We have moved the clone with imports off, and may have left them off.
    staging: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct WayBack {
    commit: String,
    branch: String,
    /// The commit that it leads back from.
    from: String,
    /// The data that returning could lose.
    loss: Option<String>,
}

impl Run<'_> {
    fn pulls(&mut self) -> &mut Pulls {
        self.ledger.target.pulls.get_or_insert_default()
    }

    /// Has the system pull the commit.
    pub(super) async fn pull(&mut self, wanted: &Gcts) -> Result<(), Problem> {
        let (plan, mut pull) = self.plan_pull(wanted).await?;
        let (options, works) = (self.options, pull.route != Route::Stay);
        summarise(&plan.blockers)?;
        if works {
            self.check_system(&plan).await?;
        }
        if options.syntax_check {
            self.check_syntax(&plan.steps).await?;
        }
        if options.dry_run {
            return Ok(());
        }
        self.refuse_to_repeat_a_failure(works)?;
        self.check_approval(&plan, &pull.id, &pull.losses)?;
        if let Some(why) = &options.hold {
            let waiting =
                Problem::new(Reason::OutsideChangeWindow, format!("{why}; commit {} is waiting", wanted.commit));
            return if works { Err(waiting) } else { Ok(()) };
        }

        let before = self.record_intent(&Batch::new(self.tools(), &self.repository.objects, &plan.steps));
        if let Err(setback) = self.import(wanted, &plan, &mut pull).await {
            let problem = self.after_setback(wanted, &plan, &pull, &before, &setback).await;
            // Trying git again costs nothing, and may succeed once the commit is pushed or the remote is back.
            return Err(if setback.before_import { problem } else { self.remember(problem) });
        }
        self.pulls().way_back = None;
        (self.ledger.target.approved, self.ledger.target.failure) = (None, None);
        self.publish().await
    }

    /// Imports, reads back and tests.
    async fn import(&mut self, wanted: &Gcts, plan: &Plan, pull: &mut Pull<'_>) -> Result<(), Setback> {
        let commit = &*wanted.commit;
        self.pulls().way_back.clone_from(&pull.way_back);
        if pull.route != Route::Stay {
            self.pulls().staging = pull.route == Route::Stage;
            self.ledger.save(self.host).await?;
            let meter = Meter::start(self.host, Phase::Writing, 1);
            self.board.report.wrote = true;
            self.travel(&pull.remote, wanted, pull.route, wanted.branch.as_deref(), commit).await?;
            self.narrow(pull, commit).await;
            meter.advance(1);
            let mut stock = self.take_stock_of(plan).await?;
            // A pull imports only what the commits change, and SAP may have differed from the old commit already.
            if pull.route == Route::Pull && plan.drifted.is_empty() && !stock.iter().all(Stock::is_as_in_git) {
                pull.remote.deploy(commit).await?;
                stock = self.take_stock_of(plan).await?;
            }
            self.confirm(plan, pull, stock).await?;
        }
        commit.clone_into(&mut self.pulls().proven);
        let changed: Vec<_> = plan.steps.iter().map(|step| step.index).collect();
        Ok(self.pass_test_gates(&changed).await?)
    }

    async fn travel(
        &mut self,
        remote: &Remote<'_>,
        wanted: &Gcts,
        route: Route,
        branch: Option<&str>,
        commit: &str,
    ) -> Result<(), Setback> {
        self.pulls().proven.clear();
        match route {
            Route::Stay => {}
            Route::Pull => remote.pull(commit).await?,
            Route::Deploy => remote.deploy(commit).await?,
            Route::Stage => {
                remote.stage(wanted, branch, commit).await?;
                remote.deploy(commit).await?;
            }
        }
        self.pulls().staging = false;
        Ok(())
    }

    /// Returns to the previous commit if that is wanted and safe, and adds to the problem what is left.
    async fn after_setback(
        &mut self,
        wanted: &Gcts,
        plan: &Plan,
        pull: &Pull<'_>,
        before: &BTreeMap<ObjectKey, Entry>,
        setback: &Setback,
    ) -> Problem {
        let Problem { reason, message } = &setback.problem;
        if reason.remedy() != Remedy::Stall || *reason == Reason::LogonRejected {
            return Problem::new(
                *reason,
                format!("{}. The next run reads the repository and goes on from there", message.trim_end_matches('.')),
            );
        }
        let (returned, note) = match self.pulls().way_back.clone() {
            _ if setback.before_import => (false, "Nothing was imported".to_owned()),
            None => (false, "There is no earlier commit to return to".to_owned()),
            Some(_) if self.options.on_failure == OnFailure::Leave => {
                (false, "Not restored, as onFailure is Leave".to_owned())
            }
            Some(WayBack { loss: Some(loss), .. }) => {
                (false, format!("Not restored, as that could lose data ({loss})"))
            }
            Some(back) => match self.go_back(wanted, plan, &pull.remote, &back).await {
                Ok(()) => (true, format!("Returned to commit {}", back.commit)),
                Err(setback) => {
                    (false, format!("The return to commit {} failed ({})", back.commit, setback.problem.message))
                }
            },
        };
        let left = self.account(plan, pull, before, returned, setback.before_import).await;
        Problem::new(*reason, format!("{}. {note}{left}", message.trim_end_matches('.')))
    }

    async fn go_back(
        &mut self,
        wanted: &Gcts,
        plan: &Plan,
        remote: &Remote<'_>,
        back: &WayBack,
    ) -> Result<(), Setback> {
        let meter = Meter::start(self.host, Phase::Restoring, 1);
        let repo = remote.read().await?.unwrap_or_default();
        // A failed import may leave the clone where it was, with half of the new objects in the system.
        let route = Route::between(&repo, Some(&back.branch), &back.commit).unwrap_or(Route::Deploy);
        if route != Route::Pull && !plan.drifted.is_empty() {
            return Err(Problem::new(Reason::DriftConflict, "it would overwrite changes that were made in SAP").into());
        }
        self.pulls().staging = route == Route::Stage;
        self.ledger.save(self.host).await?;
        self.travel(remote, wanted, route, Some(&back.branch), &back.commit).await?;
        *self.pulls() = Pulls { proven: back.commit.clone(), ..Pulls::default() };
        meter.advance(1);
        Ok(())
    }
}
