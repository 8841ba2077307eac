//! What is stored beside a checkin: its inventory and report in ConfigMaps, and its lock lanes in a Secret.
//!
//! A record's head holds its first piece and names the rest by the digest of the whole. Further pieces are written
//! first and never changed, so replacing the head replaces the record. Nothing here has an owner reference: a
//! foreground delete would take it away while the finalizer still needs it.

use std::collections::BTreeMap;

use k8s_openapi::ByteString;
use k8s_openapi::api::core::v1::{ConfigMap, Secret};
use kube::Api;
use kube::api::{DeleteParams, ListParams, ObjectMeta, PostParams};
use sha2::{Digest, Sha256};

use super::cluster::{Cluster, Error, Key, Kind, MANAGER, call, stem};

pub(super) const RECORD_LABEL: &str = "abapcheckin.dev/record";
pub(super) const UID_LABEL: &str = "abapcheckin.dev/checkin-uid";
/// On an inventory's head: a hash of the landscape and id of the system in which it owns objects.
pub(super) const SYSTEM_LABEL: &str = "abapcheckin.dev/system";
/// On an inventory's head: how many objects it owns there.
pub(super) const OBJECTS: &str = "abapcheckin.dev/objects";
const CHECKIN: &str = "abapcheckin.dev/checkin";
const DIGEST: &str = "abapcheckin.dev/digest";
const PIECES: &str = "abapcheckin.dev/pieces";
const DATA: &str = "data";
/// Leaves room for the metadata within a ConfigMap's 1 MiB.
const PIECE_BYTES: usize = 900 << 10;

pub(crate) const INVENTORY: &str = "inventory";
pub(crate) const REPORT: &str = "report";
const LANES: &str = "lanes";

pub(crate) fn digest(bytes: &[u8]) -> String {
    hex::encode(&Sha256::digest(bytes)[..16])
}

pub(crate) struct Stored {
    pub bytes: Vec<u8>,
    pub head: Head,
}

#[derive(Clone, Default)]
pub(crate) struct Head(pub ObjectMeta);

impl Head {
    pub fn note(&self, name: &str) -> Option<&str> {
        self.0.annotations.as_ref()?.get(name).map(String::as_str)
    }

    pub fn digest(&self) -> &str {
        self.note(DIGEST).unwrap_or_default()
    }

    pub fn owned(&self) -> Option<i64> {
        self.note(OBJECTS)?.parse().ok()
    }

    fn pieces(&self) -> usize {
        self.note(PIECES).and_then(|pieces| pieces.parse().ok()).unwrap_or(1)
    }

    pub fn with_note(mut self, name: &str, value: impl Into<String>) -> Self {
        self.0.annotations.get_or_insert_default().insert(name.into(), value.into());
        self
    }

    pub fn with_label(mut self, name: &str, value: impl Into<String>) -> Self {
        self.0.labels.get_or_insert_default().insert(name.into(), value.into());
        self
    }
}

/// The records of one checkin.
#[derive(Clone)]
pub(crate) struct Records {
    pub cluster: Cluster,
    pub checkin: Key,
    pub uid: String,
}

impl Records {
    /// Those of the checkin that a stored object belongs to.
    pub fn around(cluster: &Cluster, stored: &Head) -> Option<Self> {
        let checkin = Key::of(Kind::Secret, &stored.0).beside(Kind::Checkin, stored.note(CHECKIN)?);
        Some(Self { cluster: cluster.clone(), checkin, uid: stored.0.labels.as_ref()?.get(UID_LABEL)?.clone() })
    }

    fn maps(&self) -> Api<ConfigMap> {
        Api::namespaced(self.cluster.client.clone(), &self.checkin.namespace)
    }

    fn secrets(&self) -> Api<Secret> {
        Api::namespaced(self.cluster.client.clone(), &self.checkin.namespace)
    }

    pub fn name(&self, record: &str) -> String {
        format!("{}-{}-{record}", stem(&self.checkin.name), self.uid.get(..8).unwrap_or_default())
    }

    fn piece_name(&self, record: &str, digest: &str, index: usize) -> String {
        format!("{}-{}-{index}", self.name(record), digest.get(..12).unwrap_or_default())
    }

    fn metadata(&self, record: &str, name: String, base: Head) -> Head {
        Head(ObjectMeta { name: Some(name), ..base.0 })
            .with_label("app.kubernetes.io/managed-by", MANAGER)
            .with_label(RECORD_LABEL, record)
            .with_label(UID_LABEL, &self.uid)
            .with_note(CHECKIN, &self.checkin.name)
    }

    async fn piece(&self, name: &str) -> Result<Option<Stored>, Error> {
        let found = call(format!("read the ConfigMap {name}"), self.maps().get_opt(name)).await?;
        Ok(found.map(|map| Stored { bytes: content(map.binary_data), head: Head(map.metadata) }))
    }

    /// The content may be damaged, which [`Stored::is_whole`] tells.
    pub async fn load(&self, record: &str) -> Result<Option<Stored>, Error> {
        let name = self.name(record);
        let mut earlier = None;
        loop {
            let Some(mut stored) = self.piece(&name).await? else { return Ok(None) };
            for index in 1..stored.head.pieces() {
                match self.piece(&self.piece_name(record, stored.head.digest(), index)).await? {
                    Some(piece) => stored.bytes.extend(piece.bytes),
                    None => break,
                }
            }
            // A piece may have gone because the record was replaced meanwhile.
            let version = Some(stored.head.0.resource_version.clone());
            if stored.is_whole() || earlier == version {
                return Ok(Some(stored));
            }
            earlier = version;
        }
    }

    /// Replaces a record, unless somebody else has replaced it since it had the digest `known`, which is empty for
    /// an absent one. It can be repeated after a lost answer.
    pub async fn save(&self, record: &str, bytes: &[u8], head: Head, known: Option<&str>) -> Result<(), Error> {
        let (name, digest, maps) = (self.name(record), digest(bytes), self.maps());
        let attempt = format!("store the ConfigMap {name}");
        let old = call(&attempt, maps.get_metadata_opt(&name)).await?.map(|old| Head(old.metadata));
        let pieces: Vec<_> = bytes.chunks(PIECE_BYTES).collect();
        let mut head = self.metadata(record, name.clone(), head).with_note(DIGEST, &digest);
        head = head.with_note(PIECES, pieces.len().to_string());
        let is_current = old.as_ref().is_some_and(|old| old.digest() == digest && old.0.labels == head.0.labels);
        if let Some(old) = &old {
            if old.digest() != digest && known.is_some_and(|known| known != old.digest()) {
                return Err(Error::new(attempt, "somebody else has changed it. Is a second operator running?"));
            }
            head.0.resource_version.clone_from(&old.0.resource_version);
        }

        let map = |head: Head, bytes: &[u8]| ConfigMap {
            metadata: head.0,
            binary_data: Some(data(bytes)),
            ..ConfigMap::default()
        };
        let mut current = vec![name.clone()];
        for (index, piece) in pieces.iter().enumerate().skip(1) {
            let name = self.piece_name(record, &digest, index);
            if call(&attempt, maps.get_metadata_opt(&name)).await?.is_none() {
                let piece = map(self.metadata(record, name.clone(), Head::default()), piece);
                call(&attempt, maps.create(&PostParams::default(), &piece)).await?;
            }
            current.push(name);
        }
        if is_current {
            return Ok(());
        }
        let first = map(head, pieces.first().unwrap_or(&bytes));
        match &old {
            Some(_) => call(&attempt, maps.replace(&name, &PostParams::default(), &first)).await?,
            None => call(&attempt, maps.create(&PostParams::default(), &first)).await?,
        };
        if pieces.len() > 1 || old.is_some_and(|old| old.pieces() > 1) {
            // The record is stored, and whatever is missed here goes with the next large save or with the checkin.
            if let Err(error) = self.delete_maps(Some(record), &current).await {
                tracing::warn!("{error}");
            }
        }
        Ok(())
    }

    pub async fn delete(&self, record: &str) -> Result<(), Error> {
        self.delete_maps(Some(record), &[]).await
    }

    pub async fn delete_all(&self) -> Result<(), Error> {
        self.save_lanes(&[]).await?;
        self.delete_maps(None, &[]).await
    }

    async fn delete_maps(&self, record: Option<&str>, keep: &[String]) -> Result<(), Error> {
        let only = record.map(|record| format!(",{RECORD_LABEL}={record}")).unwrap_or_default();
        let (maps, params) = (self.maps(), ListParams::default().labels(&format!("{UID_LABEL}={}{only}", self.uid)));
        let found = call("list the stored records", maps.list_metadata(&params)).await?;
        let mut names: Vec<_> = found.into_iter().filter_map(|map| map.metadata.name).collect();
        // Heads go first, so that no head is left without its pieces.
        names.sort_by_key(String::len);
        for name in names.iter().filter(|name| !keep.contains(name)) {
            call(format!("delete the ConfigMap {name}"), maps.delete_opt(name, &DeleteParams::default())).await?;
        }
        Ok(())
    }

    async fn lanes_secret(&self) -> Result<Option<Secret>, Error> {
        let name = self.name(LANES);
        call(format!("read the Secret {name}"), self.secrets().get_opt(&name)).await
    }

    pub async fn load_lanes(&self) -> Result<Option<Vec<u8>>, Error> {
        Ok(self.lanes_secret().await?.map(|secret| content(secret.data)))
    }

    /// Empty bytes remove them.
    pub async fn save_lanes(&self, bytes: &[u8]) -> Result<(), Error> {
        let (name, secrets, params) = (self.name(LANES), self.secrets(), PostParams::default());
        if bytes.is_empty() {
            let attempt = format!("delete the Secret {name}");
            return call(attempt, secrets.delete_opt(&name, &DeleteParams::default())).await.map(drop);
        }
        let secret = Secret {
            metadata: self.metadata(LANES, name.clone(), Head::default()).0,
            type_: Some("abapcheckin.dev/lanes".into()),
            data: Some(data(bytes)),
            ..Secret::default()
        };
        let attempt = format!("store the Secret {name}");
        match call(&attempt, secrets.replace(&name, &params, &secret)).await {
            Err(error) if error.code == Some(404) => call(&attempt, secrets.create(&params, &secret)).await.map(drop),
            other => other.map(drop),
        }
    }
}

impl Stored {
    pub fn is_whole(&self) -> bool {
        digest(&self.bytes) == self.head.digest()
    }
}

fn data(bytes: &[u8]) -> BTreeMap<String, ByteString> {
    BTreeMap::from([(DATA.to_owned(), ByteString(bytes.to_vec()))])
}

fn content(data: Option<BTreeMap<String, ByteString>>) -> Vec<u8> {
    data.and_then(|mut data| data.remove(DATA)).unwrap_or_default().0
}

/// The stored ConfigMaps with some labels, without their content.
pub(super) async fn heads(cluster: &Cluster, namespace: Option<&str>, labels: &str) -> Result<Vec<Head>, Error> {
    let maps: Api<ConfigMap> = match namespace {
        Some(namespace) => Api::namespaced(cluster.client.clone(), namespace),
        None => Api::all(cluster.client.clone()),
    };
    let found = call("list the inventories", maps.list_metadata(&ListParams::default().labels(labels))).await?;
    Ok(found.into_iter().map(|map| Head(map.metadata)).collect())
}
