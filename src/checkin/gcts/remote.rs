//! The repository in the system, and the requests that move it to a commit.
//!
//! An answer proves nothing and a lost one disproves nothing, so each change is judged by reading the repository and
//! its history afterwards.

use std::collections::BTreeSet;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use crate::checkin::{Gcts, Host, Problem, Reason, go_on};
use crate::model::ObjectKey;
use crate::sap::Error;
use crate::sap::gcts::{Activity, BUFFER_ONLY, Failure, NO_IMPORT, Repo, Service};

const POLL: Duration = Duration::from_millis(250);
/// The least and the most time that SAP gets to finish a request whose answer was lost.
const PATIENCE: (Duration, Duration) = (Duration::from_secs(3), Duration::from_secs(1800));

/// A change that did not happen as asked.
pub(super) struct Setback {
    pub problem: Problem,
    /// It failed in git, before any import could begin.
    pub before_import: bool,
}

impl From<Problem> for Setback {
    fn from(problem: Problem) -> Self {
        Self { problem, before_import: false }
    }
}

pub(super) struct Remote<'a> {
    pub service: Service<'a>,
    host: &'a dyn Host,
    pub id: String,
}

fn unreadable(failure: Failure) -> Problem {
    match failure {
        Failure::Sap(error) => error.into(),
        refused => Problem::new(Reason::SystemError, format!("gCTS refused a read: {refused}")),
    }
}

pub(super) fn unmet(message: impl Into<String>) -> Problem {
    Problem::new(Reason::RequirementsNotMet, message)
}

/// The last segment of the remote's path, in the characters that every release takes.
fn id_from(url: &str) -> String {
    let name = url.trim_end_matches('/').trim_end_matches(".git").rsplit(['/', ':']).next().unwrap_or_default();
    name.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' }).take(30).collect()
}

impl<'a> Remote<'a> {
    /// Finds the repository, or where it may be created, chooses its id.
    pub async fn find(
        service: Service<'a>,
        host: &'a dyn Host,
        wanted: &Gcts,
    ) -> Result<(Self, Option<Repo>), Problem> {
        let all = service.repositories().await.map_err(|failure| match failure {
            Failure::Sap(Error::Status { status: 403, .. }) => {
                unmet("gCTS refuses this user (HTTP 403). Check S_GCTS_SYS, and that UCON allows /sap/bc/cts_abapvcs")
            }
            Failure::Sap(Error::Status { status: 404, .. } | Error::SessionExpired | Error::Unexpected(_)) => unmet(
                "gCTS does not answer on this system. Activate the ICF node /sap/bc/cts_abapvcs, or set strategy to Adt",
            ),
            other => unreadable(other),
        })?;
        let by_remote: Vec<_> = all.iter().filter(|repo| repo.has_remote(&wanted.url)).map(|repo| &*repo.rid).collect();
        let id = match (&wanted.repository, &by_remote[..]) {
            (Some(id), _) => id.trim().to_owned(),
            (None, []) => id_from(&wanted.url),
            (None, [only]) => (*only).to_owned(),
            (None, several) => {
                return Err(unmet(format!(
                    "several gCTS repositories have this remote ({}); name one",
                    several.join(", ")
                )));
            }
        };
        let Some(listed) = all.iter().find(|repo| repo.rid.eq_ignore_ascii_case(&id)) else {
            return match wanted.create_on_vsid {
                Some(_) => Ok((Self { service, host, id: id.to_ascii_lowercase() }, None)),
                None => Err(unmet(format!(
                    "the system has no gCTS repository {id} for this remote. Clone it there, or name a virtual system to create it on"
                ))),
            };
        };
        if !listed.has_remote(&wanted.url) {
            let message =
                format!("the gCTS repository {id} has another remote, {}. Name another id or URL", listed.remote());
            return Err(Problem::new(Reason::OwnershipConflict, message));
        }
        let remote = Self { service, host, id: listed.rid.clone() };
        let repo = remote.read().await?;
        Ok((remote, repo))
    }

    pub async fn read(&self) -> Result<Option<Repo>, Problem> {
        self.service.repository(&self.id).await.map_err(unreadable)
    }

    /// The objects of the current commit.
    pub async fn objects(&self) -> Result<BTreeSet<ObjectKey>, Problem> {
        self.service.objects(&self.id).await.map(BTreeSet::from_iter).map_err(unreadable)
    }

    pub async fn history(&self) -> Result<Vec<Activity>, Problem> {
        self.service.history(&self.id).await.map_err(unreadable)
    }

    /// Refuses a repository whose pulls would import nothing.
    pub fn check_imports(&self, repo: &Repo, muted_by_us: bool) -> Result<(), Problem> {
        match [BUFFER_ONLY, NO_IMPORT].into_iter().find(|key| repo.is_set(key) && !(muted_by_us && *key == NO_IMPORT)) {
            Some(key) => Err(unmet(format!(
                "the gCTS repository {} has {key} set, so a pull imports nothing. Remove that setting",
                self.id
            ))),
            None => Ok(()),
        }
    }

    /// Imports the difference between the current commit and this one.
    pub async fn pull(&self, commit: &str) -> Result<(), Setback> {
        let arrived = |repo: &Repo| repo.current_commit == commit && self.check_imports(repo, false).is_ok();
        self.change("pull", self.service.pull(&self.id, commit), Proof::Imported(&arrived)).await
    }

    /// Imports every object of the current commit.
    pub async fn deploy(&self, commit: &str) -> Result<(), Setback> {
        let arrived = |repo: &Repo| repo.current_commit == commit && self.check_imports(repo, false).is_ok();
        self.change("import", self.service.deploy(&self.id), Proof::Imported(&arrived)).await
    }

    /// Brings the clone to a commit with imports off, since a clone and a switch would import a branch's head.
    pub async fn stage(&self, wanted: &Gcts, branch: Option<&str>, commit: &str) -> Result<(), Setback> {
        let (service, id) = (self.service, &*self.id);
        if let (None, Some(vsid)) = (self.read().await?, &wanted.create_on_vsid) {
            self.change("creation", service.create(id, &wanted.url, vsid), Proof::Exists).await?;
        }
        let staged = async {
            self.change("setting", service.set(id, NO_IMPORT), Proof::Shows(&|repo| repo.is_set(NO_IMPORT))).await?;
            if !self.read().await?.is_some_and(|repo| repo.is_cloned()) {
                self.change("clone", service.clone_repository(id), Proof::Shows(&Repo::is_cloned)).await?;
            }
            let now = self.read().await?.unwrap_or_default().branch;
            if let Some(branch) = branch.filter(|branch| *branch != now) {
                let switch = service.switch(id, &now, branch);
                self.change("branch switch", switch, Proof::Shows(&|repo| repo.branch == branch)).await?;
            }
            self.change("pull", service.pull(id, commit), Proof::Shows(&|repo| repo.current_commit == commit)).await
        };
        let staged = staged.await;
        // Left set, it would silence everybody's pulls. So it goes even after an interruption.
        let unset = service.unset(id, NO_IMPORT).await;
        staged.map_err(|setback| Setback { before_import: true, ..setback })?;
        if self.read().await?.is_some_and(|repo| repo.is_set(NO_IMPORT)) {
            let cause = unset.err().map(|failure| format!(" ({failure})")).unwrap_or_default();
            let message = format!("{NO_IMPORT} could not be removed from the gCTS repository {id}{cause}");
            return Err(Problem::new(Reason::SystemError, message).into());
        }
        Ok(())
    }

    /// Sends a request once, and reads whether it had its effect.
    async fn change(
        &self,
        what: &str,
        request: impl Future<Output = Result<(), Failure>>,
        proof: Proof<'_>,
    ) -> Result<(), Setback> {
        go_on(self.host)?;
        let imports = matches!(proof, Proof::Imported(_));
        let history = || async { if imports { self.history().await } else { Ok(Vec::new()) } };
        let (earlier, started) = (history().await?, Instant::now());
        // We hold no lock, and SAP finishes without us, so an interruption need not wait for an import.
        let sent = tokio::select! {
            sent = request => sent,
            problem = self.interruption() => return Err(problem.into()),
        };
        let failed = |cause: String| {
            Problem::new(Reason::ImportFailed, format!("the {what} of the gCTS repository {} failed: {cause}", self.id))
        };
        let lost = match sent {
            Ok(()) => None,
            Err(Failure::Sap(error @ (Error::Unreachable(_) | Error::LogonRejected))) => {
                return Err(Problem::from(error).into());
            }
            Err(Failure::Sap(error)) => Some(error),
            Err(refusal) => {
                let hint =
                    if refusal.wants_credentials() { ". Store git credentials in gCTS for this user" } else { "" };
                return Err(Setback {
                    problem: failed(format!("{refusal}{hint}")),
                    before_import: refusal.is_from_git(),
                });
            }
        };
        // A request that a proxy gave up on after minutes may go on for many more.
        let (patience, since) = ((started.elapsed() * 10).clamp(PATIENCE.0, PATIENCE.1), Instant::now());
        loop {
            let (repo, later) = (self.read().await?, history().await?);
            let activity = later.first().filter(|_| later != earlier);
            if let Some(code) = activity.and_then(Activity::failure) {
                return Err(failed(format!("the import ended with return code {code}; see its log in gCTS")).into());
            }
            let shown = repo.as_ref().is_some_and(|repo| match proof {
                Proof::Exists => true,
                Proof::Shows(arrived) | Proof::Imported(arrived) => arrived(repo),
            });
            match &lost {
                _ if shown && (lost.is_none() || !imports || activity.is_some()) => return Ok(()),
                None => {
                    let commit = repo.unwrap_or_default().current_commit;
                    return Err(failed(format!(
                        "SAP reported success, but does not show it and is at commit {commit:?}"
                    ))
                    .into());
                }
                Some(error) if since.elapsed() >= patience => {
                    let message = format!("the {what} of the gCTS repository {} has no known result: {error}", self.id);
                    return Err(Problem::new(Problem::from(error.clone()).reason, message).into());
                }
                Some(_) => sleep((since.elapsed() / 2).clamp(POLL, POLL * 20)).await,
            }
            go_on(self.host)?;
        }
    }

    async fn interruption(&self) -> Problem {
        loop {
            sleep(POLL).await;
            if let Err(problem) = go_on(self.host) {
                return problem;
            }
        }
    }
}

/// What a read has to show after a change.
#[derive(Clone, Copy)]
enum Proof<'a> {
    Exists,
    Shows(&'a (dyn Fn(&Repo) -> bool + Sync)),
    /// The same, and no failed import in the history.
    Imported(&'a (dyn Fn(&Repo) -> bool + Sync)),
}
