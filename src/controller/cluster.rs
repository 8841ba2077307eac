//! Calls to the Kubernetes API, each with a deadline and an error that says what was attempted.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use k8s_openapi::api::core::v1::{ObjectReference, Secret};
use k8s_openapi::api::events::v1::Event;
use k8s_openapi::apimachinery::pkg::apis::meta::v1::MicroTime;
use kube::api::{ApiResource, DynamicObject, ObjectMeta, Patch, PatchParams, PostParams};
use kube::{Api, Client, ResourceExt};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use super::halt::{Cause, Halt};
use crate::api::{AbapCheckin, AbapSystem, Reference, SourceKind};
use crate::model::text::shorten;

pub(crate) const MANAGER: &str = "abap-checkin";
const DEADLINE: Duration = Duration::from_secs(60);
const MAX_NOTE_BYTES: usize = 1024;
/// Each request in flight takes a connection. Without a limit, a start would open one for every checkin.
static IN_FLIGHT: Semaphore = Semaphore::const_new(16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Checkin,
    System,
    Secret,
    Source(SourceKind),
}

impl Kind {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Checkin => "AbapCheckin",
            Self::System => "AbapSystem",
            Self::Secret => "Secret",
            Self::Source(kind) => kind.as_str(),
        }
    }

    /// For our own two kinds. They are read untyped, so that one which does not parse spoils no list or watch.
    pub fn resource(self) -> ApiResource {
        match self {
            Self::System => ApiResource::erase::<AbapSystem>(&()),
            _ => ApiResource::erase::<AbapCheckin>(&()),
        }
    }
}

/// Names a resource.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub kind: Kind,
    pub namespace: String,
    pub name: String,
}

impl Key {
    pub fn of(kind: Kind, metadata: &ObjectMeta) -> Self {
        let text = |field: &Option<String>| field.clone().unwrap_or_default();
        Self { kind, namespace: text(&metadata.namespace), name: text(&metadata.name) }
    }

    /// A resource in the same namespace.
    pub fn beside(&self, kind: Kind, name: &str) -> Self {
        Self { kind, namespace: self.namespace.clone(), name: name.to_owned() }
    }

    /// What a reference in this resource means.
    pub fn target(&self, kind: Kind, reference: &Reference) -> Self {
        let namespace = reference.namespace.clone().unwrap_or_else(|| self.namespace.clone());
        Self { kind, namespace, name: reference.name.clone() }
    }

    pub fn path(&self) -> String {
        format!("{}/{}", self.namespace, self.name)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.kind.as_str(), self.path())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot {attempt}: {cause}")]
pub(crate) struct Error {
    attempt: String,
    cause: String,
    /// The HTTP status, if the server answered.
    pub code: Option<u16>,
}

impl Error {
    pub fn new(attempt: impl fmt::Display, cause: impl Into<String>) -> Self {
        Self { attempt: attempt.to_string(), cause: cause.into(), code: Some(422) }
    }

    pub fn is_passing(&self) -> bool {
        self.code.is_none_or(|code| code == 429 || code >= 500)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Cause::ClusterError.because(error.to_string())
    }
}

/// `attempt` completes "cannot …".
pub(crate) async fn call<T>(
    attempt: impl fmt::Display,
    request: impl Future<Output = kube::Result<T>>,
) -> Result<T, Error> {
    let _slot = IN_FLIGHT.acquire().await;
    call_at_once(attempt, request).await
}

/// For the Lease, whose renewal must not queue behind a thousand checkins.
pub(super) async fn call_at_once<T>(
    attempt: impl fmt::Display,
    request: impl Future<Output = kube::Result<T>>,
) -> Result<T, Error> {
    let (code, cause) = match tokio::time::timeout(DEADLINE, Box::pin(request)).await {
        Ok(Ok(answer)) => return Ok(answer),
        Ok(Err(kube::Error::Api(status))) => (Some(status.code), status.message.trim().to_owned()),
        // The parser would quote what it read, which may be a Secret.
        Ok(Err(kube::Error::SerdeError(_))) => (None, "the Kubernetes API gave an unreadable answer".to_owned()),
        Ok(Err(error)) => {
            let chain = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
            let deepest = chain.last().map(ToString::to_string).unwrap_or_default();
            (None, format!("no answer from the Kubernetes API: {deepest}"))
        }
        Err(_) => (None, "the Kubernetes API did not answer in time".to_owned()),
    };
    Err(Error { attempt: attempt.to_string(), cause, code })
}

pub(crate) struct SecretData {
    /// Changes whenever the Secret does.
    pub version: String,
    pub values: BTreeMap<String, Vec<u8>>,
}

#[derive(Clone)]
pub(crate) struct Cluster {
    pub client: Client,
}

impl Cluster {
    pub fn api(&self, key: &Key) -> Api<DynamicObject> {
        self.within(Some(&key.namespace), &key.kind.resource())
    }

    /// In one namespace, or in all.
    pub fn within(&self, namespace: Option<&str>, resource: &ApiResource) -> Api<DynamicObject> {
        match namespace {
            Some(namespace) => Api::namespaced_with(self.client.clone(), namespace, resource),
            None => Api::all_with(self.client.clone(), resource),
        }
    }

    pub async fn get(&self, key: &Key) -> Result<Option<DynamicObject>, Error> {
        let mut object = call(format!("read {key}"), self.api(key).get_opt(&key.name)).await?;
        // They take more memory than the rest, and a pass may hold the resource through a long wait.
        object.iter_mut().for_each(|object| object.metadata.managed_fields = None);
        Ok(object)
    }

    /// Whether the resource with this uid still exists.
    pub async fn has(&self, key: &Key, uid: &str) -> Result<bool, Error> {
        Ok(self.get(key).await?.is_some_and(|object| object.metadata.uid.as_deref() == Some(uid)))
    }

    pub async fn secret(&self, key: &Key) -> Result<SecretData, Halt> {
        let api = Api::<Secret>::namespaced(self.client.clone(), &key.namespace);
        let missing = || Cause::SecretNotFound.because(format!("{key} does not exist. Create it, or correct the name"));
        let secret = call(format!("read {key}"), api.get_opt(&key.name)).await?.ok_or_else(missing)?;
        let version = format!("{}/{}", secret.uid().unwrap_or_default(), secret.resource_version().unwrap_or_default());
        let values = secret.data.into_iter().flatten().map(|(name, value)| (name, value.0)).collect();
        Ok(SecretData { version, values })
    }

    /// Merges into the resource's metadata.
    pub async fn patch_metadata(&self, key: &Key, metadata: Value) -> Result<DynamicObject, Error> {
        let params = PatchParams { field_manager: Some(MANAGER.into()), ..PatchParams::default() };
        let patch = Patch::Merge(json!({"metadata": metadata}));
        call(format!("update {key}"), self.api(key).patch(&key.name, &params, &patch)).await
    }

    /// Replaces the whole status. It cannot conflict with a change to the spec, and never reaches a namesake.
    pub async fn put_status(&self, key: &Key, uid: &str, status: &impl Serialize) -> Result<(), Error> {
        let attempt = format!("write the status of {key}");
        // Built only once it is its turn, so that a queue of writes holds no copies.
        let request = async {
            let operations = json!([
                {"op": "test", "path": "/metadata/uid", "value": uid},
                {"op": "add", "path": "/status", "value": status},
            ]);
            let patch = Patch::<()>::Json(serde_json::from_value(operations).map_err(kube::Error::SerdeError)?);
            let params = PatchParams { field_manager: Some(MANAGER.into()), ..PatchParams::default() };
            Box::pin(self.api(key).patch_status(&key.name, &params, &patch)).await.map(drop)
        };
        call(attempt, request).await
    }

    /// A failure is logged and no more: a namespace that is being deleted takes no events.
    pub async fn emit(&self, key: &Key, uid: &str, instance: &str, warning: bool, reason: &str, note: &str) {
        let event = Event {
            metadata: ObjectMeta { generate_name: Some(format!("{}-", stem(&key.name))), ..ObjectMeta::default() },
            regarding: Some(ObjectReference {
                api_version: Some(key.kind.resource().api_version),
                kind: Some(key.kind.as_str().into()),
                namespace: Some(key.namespace.clone()),
                name: Some(key.name.clone()),
                uid: Some(uid.into()),
                ..ObjectReference::default()
            }),
            event_time: Some(MicroTime(jiff::Timestamp::now())),
            action: Some("Reconcile".into()),
            type_: Some(if warning { "Warning" } else { "Normal" }.into()),
            reason: Some(reason.into()),
            note: Some(shorten(note, MAX_NOTE_BYTES)),
            reporting_controller: Some("abapcheckin.dev/operator".into()),
            reporting_instance: Some(shorten(instance, 128)),
            ..Event::default()
        };
        let api = Api::<Event>::namespaced(self.client.clone(), &key.namespace);
        if let Err(error) = call("emit an event", api.create(&PostParams::default(), &event)).await {
            tracing::warn!("{error}");
        }
    }
}

/// The start of a resource's name, short enough to take a suffix.
pub(super) fn stem(name: &str) -> &str {
    name[..name.floor_char_boundary(180)].trim_end_matches(['.', '-'])
}

pub(crate) fn spec_of<T: DeserializeOwned>(object: &DynamicObject) -> Result<T, Halt> {
    T::deserialize(&object.data["spec"]).map_err(|error| {
        Cause::InvalidSpec.because(format!(
            "the spec cannot be used: {error}. Correct it, and check that the installed CRDs match this operator"
        ))
    })
}

/// A status that does not parse is replaced like an absent one.
pub(crate) fn status_of<T: DeserializeOwned + Default>(object: &DynamicObject) -> T {
    T::deserialize(&object.data["status"]).unwrap_or_default()
}
