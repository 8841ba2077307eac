//! The gCTS REST service. Its errors are 500 with JSON, "not found" included, and it changes the system on GET.

mod checkout;
mod git;
mod import;

use std::collections::{BTreeMap, BTreeSet};

use git::{Fetched, Mirror, Remote};
use import::Tree;
use serde_json::{Value, json};

use crate::adt::{Call, logon};
use crate::system::System;
use crate::uri::decode;
use crate::wire::{Answer, Reply, Request};
use crate::{Profile, clock};

pub const ROOT: &str = "/sap/bc/cts_abapvcs/";

#[derive(Clone, Default)]
pub struct Repository {
    pub url: String,
    pub branch: String,
    pub commit: String,
    /// Name, role, type and the like, as they were sent.
    details: BTreeMap<String, Value>,
    config: BTreeMap<String, String>,
    mirror: Option<Mirror>,
    /// The objects of the current commit.
    tree: Tree,
    /// Activities, newest first.
    history: Vec<Value>,
}

#[derive(Clone, Default)]
pub struct Gcts {
    pub repositories: BTreeMap<String, Repository>,
    /// Git tokens by SAP user.
    tokens: BTreeMap<String, String>,
    /// A checkout whose answer was lost, and how many more requests will find it unfinished.
    pending: Option<(checkout::Checkout, usize)>,
}

impl Repository {
    /// A cloned repository that holds nothing but these packages.
    pub fn tracking(url: &str, packages: &[&str]) -> Self {
        let tree = packages.iter().map(|name| (("DEVC".to_owned(), name.to_uppercase()), BTreeMap::new())).collect();
        Self { url: url.to_owned(), branch: "main".into(), commit: "1".repeat(40), tree, ..Self::default() }
    }

    fn is_cloned(&self) -> bool {
        !self.commit.is_empty()
    }

    fn tree_at(&self, commit: &str) -> Tree {
        self.mirror.as_ref().map(|mirror| import::tree(mirror.files(commit))).unwrap_or_default()
    }

    fn describe(&self, id: &str) -> Value {
        let settings =
            [("CLIENT_VCS_URI", &self.url)].into_iter().chain(self.config.iter().map(|(key, value)| (&**key, value)));
        let config: Vec<_> =
            settings.map(|(key, value)| json!({"key": key, "value": value, "category": "CONNECTION"})).collect();
        let mut members = self.details.clone();
        let status = if self.is_cloned() { "READY" } else { "CREATED" };
        let own = [("rid", json!(id)), ("url", json!(self.url)), ("status", json!(status)), ("config", json!(config))];
        members.extend(own.map(|(key, value)| (key.to_owned(), value)));
        if self.is_cloned() {
            let cloned = [
                ("branch", json!(self.branch)),
                ("currentCommit", json!(self.commit)),
                ("objects", json!(self.tree.len())),
            ];
            members.extend(cloned.map(|(key, value)| (key.to_owned(), value)));
        }
        json!(members)
    }
}

fn timestamp(system: &System) -> u64 {
    clock::compact(system.clock.now()).parse().unwrap_or_default()
}

fn failure(exception: Option<&str>, code: &str, message: &str) -> Reply {
    let mut entry = json!({"severity": "ERROR", "message": message});
    if !code.is_empty() {
        entry["code"] = json!(code);
    }
    let mut body = json!({"errorLog": [entry]});
    if let Some(exception) = exception {
        body["exception"] = json!(exception);
    }
    Reply::json(500, &body)
}

/// An empty list is left out with its name.
fn listed(name: &str, items: impl Iterator<Item = Value>) -> Value {
    let items: Vec<_> = items.collect();
    if items.is_empty() { json!({}) } else { json!({name: items}) }
}

fn segments(request: &Request) -> Vec<&str> {
    request.path.strip_prefix(ROOT).unwrap_or_default().trim_end_matches('/').split('/').collect()
}

/// The remote that a request needs, so that it can be fetched before the system is locked.
pub fn remote_for(system: &System, request: &Request) -> Option<Remote> {
    let gcts = &system.services.gcts;
    let (["repository", id, "clone" | "pullByCommit"] | ["repository", id, "branches", .., "switch"]) =
        segments(request)[..]
    else {
        return None;
    };
    let repository = gcts.repositories.get(&decode(id))?;
    let token =
        repository.config.get("CLIENT_VCS_AUTH_TOKEN").or(gcts.tokens.get(&logon::claimed_user(system, request)?));
    Some(Remote { url: repository.url.clone(), token: token.cloned() })
}

fn body(request: &Request) -> Answer<Value> {
    serde_json::from_slice(&request.body).map_err(|error| failure(Some("Invalid request body"), "", &error.to_string()))
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

pub fn route(call: &mut Call, fetched: Option<Fetched>) -> Answer {
    let (request, switches) = (call.request, call.system.config.switches);
    if switches.gcts_absent || call.system.is(Profile::Nw752) {
        return Err(Reply::page(404, "Not found", "Service cannot be reached"));
    }
    if switches.gcts_forbidden || call.system.is(Profile::Btp) {
        return Err(Reply::page(403, "Forbidden", "The request has been blocked by UCON"));
    }
    match call.system.services.gcts.pending.take() {
        Some((checkout, 0)) => drop(checkout.carry_out(call.system)),
        Some(running) if fetched.is_some() => {
            call.system.services.gcts.pending = Some(running);
            return Err(failure(Some("Repository already cloned or in use"), "", "Another action is running"));
        }
        pending => call.system.services.gcts.pending = pending.map(|(checkout, left)| (checkout, left - 1)),
    }
    let gcts = &mut call.system.services.gcts;
    let answer = match (request.method.as_str(), &segments(request)[..]) {
        ("GET", ["system"]) => {
            let checks =
                ["tp", "dataset", "cts", "java", "gcts_path"].map(|name| json!({"name": name, "status": "GREEN"}));
            json!({"result": {"sid": call.system.config.system_id, "status": checks}})
        }
        ("GET", ["config"]) => {
            json!({"config": [{"ckey": "VCS_NO_IMPORT", "ctype": "REPOSITORY", "datatype": "BOOLEAN"}]})
        }
        ("GET", ["user"]) => json!({"user": {"user": call.user}}),
        ("POST", ["user", "credentials"]) => {
            gcts.tokens.insert(call.user.clone(), text(&body(request)?["token"]));
            json!({})
        }
        ("GET", ["repository"]) => {
            listed("result", gcts.repositories.iter().map(|(id, repository)| repository.describe(id)))
        }
        ("POST", ["repository"]) => create(call)?,
        (method, ["repository", id, rest @ ..]) => of_repository(call, method, &decode(id), rest, fetched)?,
        ("GET", ["objects", code, name]) => {
            let object = import::existing(call.system, &((*code).to_owned(), decode(name)));
            let object = object.ok_or_else(|| failure(Some("Object does not exist"), "", name))?;
            json!({"pgmid": "R3TR", "object": code, "objName": object.name, "author": object.created.by, "devclass": object.package})
        }
        _ => return Err(Reply::page(404, "Not found", "No suitable resource found")),
    };
    Ok(Reply::json(200, &answer))
}

fn create(call: &mut Call) -> Answer<Value> {
    let sent = body(call.request)?;
    let (id, data) = (text(&sent["repository"]), &sent["data"]);
    if id.is_empty() || text(&data["url"]).is_empty() {
        return Err(failure(Some("The repository needs an id and a URL"), "", "Error action CREATE_REPOSITORY"));
    }
    let repositories = &mut call.system.services.gcts.repositories;
    if repositories.contains_key(&id) {
        return Err(failure(
            Some("Repository already exists"),
            "",
            "Error action CREATE_REPOSITORY Repository already exists",
        ));
    }
    let details =
        ["name", "role", "type", "vsid"].into_iter().filter_map(|key| Some((key.to_owned(), data.get(key)?.clone())));
    let repository = Repository {
        url: text(&data["url"]),
        details: details.chain([("createdBy".to_owned(), json!(call.user))]).collect(),
        config: data["config"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|entry| (text(&entry["key"]), text(&entry["value"])))
            .collect(),
        ..Repository::default()
    };
    let answer = json!({"repository": repository.describe(&id)});
    repositories.insert(id, repository);
    Ok(answer)
}

fn of_repository(call: &mut Call, method: &str, id: &str, path: &[&str], fetched: Option<Fetched>) -> Answer<Value> {
    let (request, repositories) = (call.request, &mut call.system.services.gcts.repositories);
    let unknown = || Reply::json(500, &json!({"exception": "No relation between system and repository"}));
    let stored = repositories.get_mut(id).ok_or_else(unknown)?;
    let repository = &stored.clone();
    Ok(match (method, path) {
        ("DELETE", []) => repositories.remove(id).map_or(Value::Null, |_| json!({})),
        ("POST", ["config"]) => {
            let sent = body(request)?;
            stored.config.insert(text(&sent["key"]), text(&sent["value"]));
            json!({"result": sent})
        }
        ("DELETE", ["config", key]) => {
            stored.config.remove(*key);
            json!({})
        }
        ("POST", ["clone"]) => checkout::clone(call, id, repository, fetched)?,
        ("GET", ["branches", .., "switch"]) => checkout::switch(call, id, repository, fetched)?,
        ("GET", ["pullByCommit"]) => checkout::pull(call, id, repository, fetched)?,
        ("POST", ["deploy"]) => checkout::deploy(call, id, repository, &text(&body(request)?["scope"]))?,
        _ => read(request, id, repository, path).filter(|_| method == "GET").ok_or_else(|| Reply::empty(404))?,
    })
}

fn read(request: &Request, id: &str, repository: &Repository, path: &[&str]) -> Option<Value> {
    let mirror = repository.mirror.iter();
    Some(match path {
        [] => json!({"result": repository.describe(id)}),
        ["config", key] => {
            repository.config.get(*key).map_or(json!({}), |value| json!({"result": {"key": key, "value": value}}))
        }
        ["getHistory"] => {
            let number = |name| request.param(name).and_then(|number| number.parse().ok());
            let fits = |activity: &&Value| {
                ["type", "fromCommit", "toCommit"]
                    .iter()
                    .all(|key| request.param(key).is_none_or(|value| activity[key] == value))
            };
            let activities = repository.history.iter().filter(fits).skip(number("offset").unwrap_or(0));
            listed("result", activities.take(number("limit").unwrap_or(usize::MAX)).cloned())
        }
        ["getCommit"] => {
            let commit = |fields: Vec<String>| {
                json!(BTreeMap::from_iter(["id", "author", "authorMail", "date", "message"].into_iter().zip(fields)))
            };
            listed("commits", mirror.flat_map(|mirror| mirror.log(&repository.commit)).map(commit))
        }
        ["objects" | "getObjects"] => listed(
            "objects",
            repository.tree.keys().map(|(code, name)| json!({"pgmid": "R3TR", "type": code, "object": name})),
        ),
        ["compareCommits"] => {
            let [from, to] =
                ["fromCommit", "toCommit"].map(|name| repository.tree_at(&request.param(name).unwrap_or_default()));
            let changed =
                from.keys().chain(to.keys()).filter(|entry| from.get(entry) != to.get(entry)).collect::<BTreeSet<_>>();
            let action = |entry| {
                if !to.contains_key(entry) {
                    "D"
                } else if from.contains_key(entry) {
                    "M"
                } else {
                    "A"
                }
            };
            listed(
                "objects",
                changed.into_iter().map(|entry| json!({"type": entry.0, "name": entry.1, "action": action(entry)})),
            )
        }
        ["layout"] => json!({"layout": mirror.map(|mirror| import::layout(&mirror.files(&repository.commit))).next()}),
        ["branches"] => {
            let branch = |name: String| json!({"type": if name == repository.branch { "active" } else { "remote" }, "name": name});
            listed("branches", mirror.flat_map(Mirror::branches).map(branch))
        }
        _ => return None,
    })
}
