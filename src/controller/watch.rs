//! The watches. They only wake workers, and keep nothing of a Secret.

use std::collections::HashSet;
use std::sync::Arc;

use futures::StreamExt;
use k8s_openapi::api::core::v1::Secret;
use kube::api::{ApiResource, DynamicObject};
use kube::core::PartialObjectMeta;
use kube::runtime::WatchStreamExt;
use kube::runtime::watcher::{self, Event, watcher};
use kube::{Api, Resource};
use tokio_util::sync::CancellationToken;

use super::cluster::{Key, Kind};
use super::records::RECORD_LABEL;
use super::sources::artifact_id;
use super::workers::Seen;
use super::{Operator, locked};

/// A status can take 256 KiB, and a page is parsed whole.
const PAGE: u32 = 100;

/// Passes on every event, for ever or until `on_error` returns false.
async fn follow<K>(
    api: Api<K>,
    labels: Option<&str>,
    kind: Kind,
    mut on_event: impl FnMut(Event<K>),
    on_error: impl Fn(&watcher::Error) -> bool,
) where
    K: Resource + Clone + serde::de::DeserializeOwned + std::fmt::Debug + Send + 'static,
{
    let config = watcher::Config { label_selector: labels.map(str::to_owned), ..watcher::Config::default() };
    let mut events = watcher(api, config.page_size(PAGE)).default_backoff().boxed();
    while let Some(event) = events.next().await {
        match event {
            Ok(event) => on_event(event),
            Err(watcher::Error::WatchError(status)) if status.code == 410 => {}
            Err(error) if on_error(&error) => tracing::warn!("cannot watch {}: {error}", kind.as_str()),
            Err(_) => return,
        }
    }
}

/// Keeps a worker for each resource of one of our kinds. `listed` fires after the first full list.
pub(super) async fn own(operator: &Arc<Operator>, kind: Kind, listed: &CancellationToken) {
    let (settings, workers) = (&operator.settings, &operator.workers);
    let api = operator.cluster.within(settings.watch_namespace.as_deref(), &kind.resource());
    let update = |object: DynamicObject| {
        let key = Key::of(kind, &object.metadata);
        workers.update(operator, key.clone(), Seen::new(&key, &object));
        key
    };
    let mut present = HashSet::new();
    let on_event = |event| match event {
        Event::Apply(object) => drop(update(object)),
        Event::Delete(object) => workers.remove(&Key::of(kind, &object.metadata)),
        Event::Init => present.clear(),
        Event::InitApply(object) => drop(present.insert(update(object))),
        Event::InitDone => {
            let present = std::mem::take(&mut present);
            let missed = workers.find(|key, _| key.kind == kind && !present.contains(key));
            missed.iter().for_each(|worker| workers.remove(&worker.key));
            listed.cancel();
        }
    };
    follow(api, settings.watch_label_selector.as_deref(), kind, on_event, |_| true).await;
}

/// A change that falls into a gap of this watch is found by the next regular run.
pub(super) async fn secrets(operator: &Operator, listed: &CancellationToken) {
    let client = operator.cluster.client.clone();
    let api: Api<PartialObjectMeta<Secret>> = match &operator.settings.watch_namespace {
        Some(namespace) => Api::namespaced(client, namespace),
        None => Api::all(client),
    };
    let on_event = |event: Event<PartialObjectMeta<Secret>>| match event {
        Event::Apply(secret) | Event::Delete(secret) => {
            operator.workers.users_of(&Key::of(Kind::Secret, &secret.metadata)).iter().for_each(|user| user.wake());
        }
        Event::InitDone => listed.cancel(),
        Event::Init | Event::InitApply(_) => {}
    };
    follow(api, Some(&format!("!{RECORD_LABEL}")), Kind::Secret, on_event, |_| true).await;
}

/// Wakes a checkin when its Flux source offers another artifact. Ends when the kind is no longer served.
pub(super) async fn sources(operator: &Operator, kind: Kind, resource: &ApiResource) {
    let api = operator.cluster.within(operator.settings.watch_namespace.as_deref(), resource);
    let offer = |source: &DynamicObject, artifact: Option<String>| {
        let users = operator.workers.users_of(&Key::of(kind, &source.metadata));
        users.iter().filter(|user| *locked(&user.artifact) != artifact).for_each(|user| user.wake());
    };
    let on_event = |event| match event {
        Event::Apply(source) | Event::InitApply(source) => offer(&source, artifact_id(&source)),
        Event::Delete(source) => offer(&source, None),
        Event::Init | Event::InitDone => {}
    };
    let is_served = |error: &watcher::Error| match error {
        watcher::Error::InitialListFailed(kube::Error::Api(status))
        | watcher::Error::WatchStartFailed(kube::Error::Api(status))
        | watcher::Error::WatchFailed(kube::Error::Api(status))
        | watcher::Error::WatchError(status) => status.code != 404,
        _ => true,
    };
    follow(api, None, kind, on_event, is_served).await;
}
