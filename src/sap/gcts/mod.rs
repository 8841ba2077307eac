//! The REST service of gCTS, with which a system pulls from a git remote by itself.
//!
//! A pull and a branch switch change the system although they are GET requests. They are sent once, and whoever gets
//! no answer reads the repository before deciding anything.

mod failure;

use std::time::Duration;

pub(crate) use failure::Failure;
use http::Method;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Error, Request, Response, Sap, wire};
use crate::model::{Kind, ObjectKey};

const BASE: &str = "/sap/bc/cts_abapvcs/repository";
const JSON: &str = "application/json";
/// SAP fetches and imports while we wait.
const DEADLINE: Duration = Duration::from_secs(3600);

/// With either of these set, a pull moves the clone and imports nothing.
pub(crate) const NO_IMPORT: &str = "VCS_NO_IMPORT";
pub(crate) const BUFFER_ONLY: &str = "VCS_BUFFER_ONLY";

type Result<T> = std::result::Result<T, Failure>;

/// It has no `Debug`, because its settings can hold a token.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Repo {
    pub rid: String,
    status: String,
    pub branch: String,
    url: String,
    config: Vec<Setting>,
    pub current_commit: String,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Setting {
    key: String,
    value: String,
}

impl Repo {
    pub fn is_cloned(&self) -> bool {
        self.status != "CREATED"
    }

    fn setting(&self, key: &str) -> &str {
        self.config.iter().find(|setting| setting.key == key).map_or("", |setting| &setting.value)
    }

    pub fn is_set(&self, key: &str) -> bool {
        !["", "-", "false"].contains(&self.setting(key).trim())
    }

    /// The remote, fit to be shown.
    pub fn remote(&self) -> String {
        failure::redact(&self.url)
    }

    pub fn has_remote(&self, url: &str) -> bool {
        [&self.url, self.setting("CLIENT_VCS_URI")]
            .iter()
            .any(|own| !own.is_empty() && comparable(own) == comparable(url))
    }
}

/// A remote without its user, a final slash and `.git`, and with its host in lower case.
fn comparable(url: &str) -> String {
    let url = failure::redact(url.trim());
    let url = url.trim_end_matches('/').trim_end_matches(".git");
    let path = url.match_indices('/').nth(2).map_or(url.len(), |(slash, _)| slash);
    format!("{}{}", url[..path].to_ascii_lowercase(), &url[path..])
}

/// An entry of a repository's history.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Activity {
    checkout_time: Value,
    from_commit: String,
    to_commit: String,
    request: String,
    rc: Value,
}

impl Activity {
    /// The return code of `tp`, if it says that the import failed.
    pub fn failure(&self) -> Option<String> {
        let code = self.rc.as_str().map_or_else(|| self.rc.to_string(), |code| code.trim().to_owned());
        let passed = self.rc.is_null() || code.is_empty() || code.parse::<u32>().is_ok_and(|code| code <= 4);
        (!passed).then_some(code)
    }
}

/// A member of an answer. gCTS leaves out what is empty.
fn member<T: DeserializeOwned + Default>(response: &Response, name: &str) -> Result<T> {
    // The parser's message is left out, since it can quote the answer.
    let unreadable = |_| Failure::Sap(Error::Unexpected("the answer of gCTS is not the JSON that was expected".into()));
    let mut answer: serde_json::Map<_, _> = serde_json::from_slice(&response.body).map_err(unreadable)?;
    answer.remove(name).map_or(Ok(T::default()), serde_json::from_value).map_err(unreadable)
}

/// The objects in a list. A name is called `object` in one list and `name` in the other.
fn keys(listed: Vec<Value>) -> Vec<ObjectKey> {
    let key = |entry: &Value| {
        let kind: Kind = entry["type"].as_str()?.parse().ok()?;
        Some(ObjectKey::new(kind, entry["object"].as_str().or(entry["name"].as_str())?))
    };
    listed.iter().filter_map(key).collect()
}

fn at(method: Method, rid: &str, rest: &str) -> Request {
    Request::new(method, format!("{BASE}/{}{rest}", wire::encode(rid)))
}

#[derive(Clone, Copy)]
pub(crate) struct Service<'a>(pub &'a Sap);

impl Service<'_> {
    async fn read<T: DeserializeOwned + Default>(self, request: Request, name: &str) -> Result<T> {
        member(&self.0.send(request.accept(JSON)).await?, name)
    }

    /// Sends a request that changes something, once. Its answer proves nothing, so the caller reads the repository.
    async fn change(self, request: Request) -> Result<()> {
        self.0.send(request.accept(JSON).repeatable(false).deadline(DEADLINE)).await?;
        Ok(())
    }

    pub async fn repositories(self) -> Result<Vec<Repo>> {
        self.read(Request::get(BASE), "result").await
    }

    pub async fn repository(self, rid: &str) -> Result<Option<Repo>> {
        match self.read(at(Method::GET, rid, ""), "result").await {
            Err(failure) if failure.is_unknown_repository() => Ok(None),
            other => other,
        }
    }

    /// The objects of the current commit.
    pub async fn objects(self, rid: &str) -> Result<Vec<ObjectKey>> {
        self.read(at(Method::GET, rid, "/objects"), "objects").await.map(keys)
    }

    /// The objects that differ between two commits.
    pub async fn changed_objects(self, rid: &str, from: &str, to: &str) -> Result<Vec<ObjectKey>> {
        let request = at(Method::GET, rid, "/compareCommits").query("fromCommit", from).query("toCommit", to);
        self.read(request, "objects").await.map(keys)
    }

    /// The newest first.
    pub async fn history(self, rid: &str) -> Result<Vec<Activity>> {
        self.read(at(Method::GET, rid, "/getHistory"), "result").await
    }

    /// Registers a repository that only receives changes.
    pub async fn create(self, rid: &str, url: &str, vsid: &str) -> Result<()> {
        let data =
            json!({"rid": rid, "name": rid, "role": "TARGET", "type": "GIT", "vsid": vsid, "url": url, "config": []});
        self.change(Request::post(BASE).body(JSON, json!({"repository": rid, "data": data}).to_string())).await
    }

    pub async fn set(self, rid: &str, key: &str) -> Result<()> {
        self.change(at(Method::POST, rid, "/config").body(JSON, json!({"key": key, "value": "X"}).to_string())).await
    }

    pub async fn unset(self, rid: &str, key: &str) -> Result<()> {
        self.change(at(Method::DELETE, rid, &format!("/config/{key}"))).await
    }

    pub async fn clone_repository(self, rid: &str) -> Result<()> {
        self.change(at(Method::POST, rid, "/clone")).await
    }

    pub async fn switch(self, rid: &str, from: &str, to: &str) -> Result<()> {
        // SAP's own client leaves the slashes of a branch's name as they are.
        let from = from.split('/').map(wire::encode).collect::<Vec<_>>().join("/");
        self.change(at(Method::GET, rid, &format!("/branches/{from}/switch")).query("branch", to)).await
    }

    pub async fn pull(self, rid: &str, commit: &str) -> Result<()> {
        self.change(at(Method::GET, rid, "/pullByCommit").query("request", commit)).await
    }

    /// Imports every object of the current commit.
    pub async fn deploy(self, rid: &str) -> Result<()> {
        self.change(at(Method::POST, rid, "/deploy").body(JSON, json!({"scope": "CRNTCOMMIT"}).to_string())).await
    }
}

#[cfg(test)]
mod tests;
