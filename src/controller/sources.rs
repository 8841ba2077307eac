//! Finds the revision that a checkin asks for, in git or at a Flux source, and reads it into objects.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use kube::api::{ApiResource, DynamicObject, GroupVersionKind};
use tokio::sync::Semaphore;

use super::cluster::{Key, Kind, call};
use super::halt::{Cause, Halt};
use super::workers::Worker;
use super::{Operator, locked, watch};
use crate::api::{CheckinSpec, GitRef, GitSpec, SourceKind};
use crate::model::Tree;
use crate::source::artifact;
use crate::source::git::{Git, Ref, Remote, Revision};

const FLUX_GROUP: &str = "source.toolkit.fluxcd.io";
/// Older Flux releases serve `OCIRepository` and `Bucket` only as the second.
const FLUX_VERSIONS: [&str; 2] = ["v1", "v1beta2"];
const LOOKUPS_PER_HOST: usize = 8;
const LOOKUP_TIMEOUT: Duration = Duration::from_secs(60);

pub(super) struct Sources {
    git: Git,
    /// Limits the git processes for each host, so that a dead one delays no other.
    lookups: Mutex<HashMap<String, Arc<Semaphore>>>,
    /// The Flux kinds that were found, each of which is watched.
    served: Mutex<HashMap<SourceKind, ApiResource>>,
}

/// A revision that has been found and not yet read.
pub(super) struct Located {
    /// In Flux's notation.
    pub revision: String,
    /// The git remote, where there is one.
    pub url: Option<String>,
    pub branch: Option<String>,
    place: Place,
}

enum Place {
    Git(Box<Remote>, Revision),
    Artifact { url: String, digest: String },
}

/// Differs whenever a source offers something else.
pub(super) fn artifact_id(source: &DynamicObject) -> Option<String> {
    let artifact = &source.data["status"]["artifact"];
    Some(format!("{} {} {}", artifact["revision"].as_str()?, artifact["digest"], artifact["url"]))
}

/// The branch that a revision such as `main@sha1:…` was found by, unless the ref asked for something else.
fn branch(reference: &GitRef, revision: &str) -> Option<String> {
    let follows_branch = GitRef { branch: None, ..reference.clone() } == GitRef::default();
    let found = revision.rsplit_once('@').map(|(name, _)| name).filter(|name| follows_branch && *name != "HEAD");
    found.map(str::to_owned).or_else(|| reference.branch.clone())
}

impl Sources {
    pub fn new(git: Git) -> Self {
        Self { git, lookups: Mutex::default(), served: Mutex::default() }
    }

    pub async fn read(&self, located: &Located, spec: &CheckinSpec) -> Result<Tree, Halt> {
        let (path, timeout) = (&spec.path, spec.timeout.0);
        let (tree, passing) = match &located.place {
            Place::Git(remote, revision) => {
                (self.git.read(remote, revision, path, timeout).await, Cause::GitOperationFailed)
            }
            Place::Artifact { url, digest } => {
                (artifact::read(url, digest, path, timeout).await, Cause::ArtifactFailed)
            }
        };
        tree.map_err(|error| Halt::from_source(error, passing))
    }
}

impl Operator {
    /// `since` is when the run was asked for: another checkin's later look at the same remote will do.
    pub async fn locate(
        self: &Arc<Self>,
        worker: &Worker,
        spec: &CheckinSpec,
        since: Instant,
    ) -> Result<Located, Halt> {
        match (&spec.git, &spec.source_ref) {
            (Some(git), None) => self.locate_in_git(&worker.key, git, spec.timeout.0.min(LOOKUP_TIMEOUT), since).await,
            (None, Some(source)) => {
                let key = self.permitted(&worker.key, Kind::Source(source.kind), &source.reference)?;
                self.locate_artifact(worker, source.kind, &key).await
            }
            _ => Err(Cause::InvalidSpec.because("give either git or sourceRef")),
        }
    }

    async fn locate_in_git(
        &self,
        key: &Key,
        git: &GitSpec,
        timeout: Duration,
        since: Instant,
    ) -> Result<Located, Halt> {
        let failed = |error| Halt::from_source(error, Cause::GitOperationFailed);
        let secret = match &git.secret_ref {
            Some(reference) => self.cluster.secret(&key.beside(Kind::Secret, &reference.name)).await?.values,
            None => Default::default(),
        };
        let mut remote = Remote::new(&git.url, &secret).map_err(failed)?;
        if let Some(reference) = &git.proxy_secret_ref {
            let proxy = self.cluster.secret(&key.beside(Kind::Secret, &reference.name)).await?;
            remote = remote.through_proxy(&proxy.values).map_err(failed)?;
        }
        let wanted = git.reference.clone().unwrap_or_default();
        let GitRef { branch: name_of_branch, tag, semver, name, commit } = wanted.clone();
        let reference = Ref { branch: name_of_branch, tag, semver, name, commit };

        let host = git.url.split_once("://").map_or(git.url.split(':').next(), |(_, rest)| rest.split('/').next());
        let host = host.unwrap_or_default().to_owned();
        let new = || Arc::new(Semaphore::new(LOOKUPS_PER_HOST));
        let lookups = locked(&self.sources.lookups).entry(host).or_insert_with(new).clone();
        let _lookup = lookups.acquire().await;
        let found = Box::pin(self.sources.git.resolve(&remote, &reference, since, timeout)).await.map_err(failed)?;
        let revision = found.to_string();
        let (url, branch) = (Some(git.url.clone()), branch(&wanted, &revision));
        Ok(Located { revision, url, branch, place: Place::Git(Box::new(remote), found) })
    }

    async fn locate_artifact(self: &Arc<Self>, worker: &Worker, kind: SourceKind, key: &Key) -> Result<Located, Halt> {
        let api = self.cluster.within(Some(&key.namespace), &self.flux_kind(kind).await?);
        let source = call(format!("read {key}"), api.get_opt(&key.name)).await?;
        *locked(&worker.artifact) = source.as_ref().and_then(artifact_id);
        let missing =
            || Cause::ArtifactFailed.because(format!("{key} does not exist. Create it, or correct sourceRef"));
        let source = source.ok_or_else(missing)?.data;
        let text = |pointer| source.pointer(pointer).and_then(|value| value.as_str()).map(str::to_owned);
        let (Some(revision), Some(url)) = (text("/status/artifact/revision"), text("/status/artifact/url")) else {
            return Err(Cause::ArtifactFailed.because(format!("{key} has no artifact yet. Its own status says why")));
        };
        let wanted = serde_json::from_value(source["spec"]["ref"].clone()).unwrap_or_default();
        Ok(Located {
            url: text("/spec/url").filter(|_| kind == SourceKind::GitRepository),
            branch: branch(&wanted, &revision),
            place: Place::Artifact { url, digest: text("/status/artifact/digest").unwrap_or_default() },
            revision,
        })
    }

    /// Looks a kind up on first need and watches it from then on, so Flux may be installed at any time, or never.
    async fn flux_kind(self: &Arc<Self>, kind: SourceKind) -> Result<ApiResource, Halt> {
        if let Some(resource) = locked(&self.sources.served).get(&kind) {
            return Ok(resource.clone());
        }
        for version in FLUX_VERSIONS {
            let group = format!("{FLUX_GROUP}/{version}");
            let listed = match call("look for Flux", self.cluster.client.list_api_group_resources(&group)).await {
                Err(error) if error.code == Some(404) => continue,
                listed => listed?.resources,
            };
            let Some(found) = listed.iter().find(|it| it.kind == kind.as_str() && !it.name.contains('/')) else {
                continue;
            };
            let gvk = GroupVersionKind::gvk(FLUX_GROUP, version, kind.as_str());
            let resource = ApiResource::from_gvk_with_plural(&gvk, &found.name);
            if locked(&self.sources.served).insert(kind, resource.clone()).is_none() {
                let (operator, resource) = (self.clone(), resource.clone());
                tokio::spawn(async move {
                    watch::sources(&operator, Kind::Source(kind), &resource).await;
                    locked(&operator.sources.served).remove(&kind);
                });
            }
            return Ok(resource);
        }
        Err(Cause::ArtifactFailed.because(format!(
            "this cluster has no {} kind. Install Flux's source-controller, or use spec.git",
            kind.as_str()
        )))
    }
}
