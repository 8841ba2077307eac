//! Moving a repository to another commit, which imports the difference: clone, switch, pull and deploy.

use serde_json::{Value, json};

use super::git::{Fetched, Mirror};
use super::import::{self, Tree};
use super::{Repository, failure, timestamp};
use crate::adt::Call;
use crate::system::System;
use crate::wire::{Answer, Reply};

#[derive(Clone)]
pub struct Checkout {
    id: String,
    user: String,
    /// The activity's type.
    kind: &'static str,
    mirror: Mirror,
    branch: String,
    commit: String,
    /// What is taken to be in the system already.
    imported: Tree,
}

fn mirror(fetched: Option<Fetched>, code: &str) -> Answer<Mirror> {
    fetched.unwrap_or_else(|| Err("nothing was fetched".into())).map_err(|reason| {
        let needs_credentials = reason.contains("could not read Username") || reason.contains("Authentication failed");
        let reason = if needs_credentials { "Authentication is required" } else { &reason };
        failure(Some("Cannot reach the remote repository"), code, reason)
    })
}

impl Checkout {
    fn new(call: &Call, id: &str, repository: &Repository, kind: &'static str, mirror: Mirror) -> Self {
        let Repository { branch, commit, tree, .. } = repository.clone();
        Self { id: id.to_owned(), user: call.user.clone(), kind, mirror, branch, commit, imported: tree }
    }

    fn at_branch(self, branch: String) -> Answer<Self> {
        let commit = self.mirror.commit(&format!("refs/heads/{branch}")).ok_or_else(|| {
            let message = format!("The branch to switch to - '{branch}' - does not exist");
            failure(Some("Cannot switch branch of local repository to selected branch."), "GCTS.CLIENT.1320", &message)
        })?;
        Ok(Self { branch, commit, ..self })
    }

    /// Imports, and gives the activity.
    pub fn carry_out(self, system: &mut System) -> Answer<Value> {
        let Some(mut repository) = system.services.gcts.repositories.get(&self.id).cloned() else {
            return Ok(Value::Null);
        };
        let (switches, tree) = (system.config.switches, import::tree(self.mirror.files(&self.commit)));
        let held_back = ["VCS_NO_IMPORT", "VCS_BUFFER_ONLY"]
            .iter()
            .any(|key| repository.config.get(*key).is_some_and(|v| v == "X" || v == "true"));
        let imports = (!held_back || self.kind == "DEPLOY") && tree != self.imported;
        let untouched = (imports && switches.gcts_failed_import_stays).then(|| system.repository.clone());
        let errors = if imports { import::run(system, &self.user, &self.imported, &tree) } else { Vec::new() };
        let mut activity = json!({
            "rid": self.id,
            "checkoutTime": timestamp(system),
            "toCommit": self.commit,
            "caller": self.user,
            "type": self.kind,
            "state": "DONE",
            "rc": if errors.is_empty() { "0000" } else { "0008" },
        });
        if !repository.commit.is_empty() {
            activity["fromCommit"] = json!(repository.commit);
        }
        if imports {
            activity["request"] = json!(system.next_transport_number());
        }
        match untouched.filter(|_| !errors.is_empty()) {
            Some(objects) => system.repository = objects,
            None => {
                repository.history.insert(0, activity.clone());
                let (mirror, branch, commit) = (Some(self.mirror), self.branch, self.commit);
                system
                    .services
                    .gcts
                    .repositories
                    .insert(self.id, Repository { mirror, branch, commit, tree, ..repository });
            }
        }
        if errors.is_empty() || switches.gcts_failed_import_answers_ok {
            return Ok(activity);
        }
        let lines: Vec<_> = errors.iter().map(|error| format!("4EETW000 {error}")).collect();
        let protocol = json!([{"type": "Transport Tools", "protocol": lines}]);
        let entry = json!({"severity": "ERROR", "message": "Import failed with return code 8", "protocol": protocol});
        Err(Reply::json(500, &json!({"exception": "Import failed", "errorLog": [entry]})))
    }

    fn start(self, call: &mut Call) -> Answer<Value> {
        if call.system.config.switches.gcts_answer_lost {
            call.system.services.gcts.pending = Some((self, 2));
            return Err(Reply::page(504, "Gateway Timeout", "The connection timed out"));
        }
        self.carry_out(call.system)
    }
}

pub fn clone(call: &mut Call, id: &str, repository: &Repository, fetched: Option<Fetched>) -> Answer<Value> {
    if repository.is_cloned() {
        return Err(failure(
            None,
            "GCTS.CLIENT.1420",
            "Destination path 'data' already exists and is not an empty directory",
        ));
    }
    let mirror = mirror(fetched, "GCTS.CLIENT.1400")?;
    let branch = mirror.default_branch();
    Ok(json!({"result": Checkout::new(call, id, repository, "CLONE", mirror).at_branch(branch)?.start(call)?}))
}

fn expect_cloned(repository: &Repository) -> Answer<()> {
    if repository.is_cloned() {
        Ok(())
    } else {
        Err(failure(Some("Repository is not cloned"), "", "Clone the repository first"))
    }
}

pub fn switch(call: &mut Call, id: &str, repository: &Repository, fetched: Option<Fetched>) -> Answer<Value> {
    expect_cloned(repository)?;
    let checkout = Checkout::new(call, id, repository, "BRANCH_SW", mirror(fetched, "GCTS.CLIENT.3302")?);
    Ok(json!({"result": checkout.at_branch(call.request.param("branch").unwrap_or_default())?.start(call)?}))
}

/// The answer has no `result` around it, and no `trkorr` if nothing was imported.
pub fn pull(call: &mut Call, id: &str, repository: &Repository, fetched: Option<Fetched>) -> Answer<Value> {
    expect_cloned(repository)?;
    let checkout = Checkout::new(call, id, repository, "PULL", mirror(fetched, "GCTS.CLIENT.3302")?);
    let checkout = match call.request.param("request") {
        Some(wanted) => {
            let commit = checkout.mirror.commit(&wanted).filter(|commit| commit.starts_with(&wanted));
            let unknown = || failure(Some("Cannot pull"), "", &format!("Commit {wanted} does not exist"));
            Checkout { commit: commit.ok_or_else(unknown)?, ..checkout }
        }
        None => checkout.at_branch(repository.branch.clone())?,
    };
    let activity = checkout.start(call)?;
    let mut answer = json!({"fromCommit": activity["fromCommit"], "toCommit": activity["toCommit"], "log": []});
    if let Some(request) = activity.get("request") {
        answer["trkorr"] = request.clone();
    }
    Ok(answer)
}

pub fn deploy(call: &mut Call, id: &str, repository: &Repository, scope: &str) -> Answer<Value> {
    let mirror =
        repository.mirror.clone().ok_or_else(|| failure(Some("Repository is not cloned"), "", "Nothing to deploy"))?;
    let imported = match scope {
        "CRNTCOMMIT" => Tree::new(),
        "LASTACTION" => repository
            .tree_at(repository.history.first().and_then(|last| last["fromCommit"].as_str()).unwrap_or_default()),
        _ => return Err(failure(Some("Unknown scope"), "", scope)),
    };
    Ok(json!({"result": Checkout { imported, ..Checkout::new(call, id, repository, "DEPLOY", mirror) }.start(call)?}))
}
