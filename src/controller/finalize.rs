//! The end of a checkin: its finalizer, its `deletionPolicy`, and the removal of its records.

use std::collections::HashSet;
use std::time::Duration;

use kube::ResourceExt;
use serde_json::json;

use super::cluster::{Error, Kind, spec_of};
use super::halt::{Cause, Halt, OBJECTS_DELETED};
use super::host::ClusterHost;
use super::reconcile::Pass;
use super::records::{self, INVENTORY, Records, UID_LABEL};
use super::settle::{Run, tally};
use super::workers::{Memory, Next};
use super::{Operator, locked, options};
use crate::api::{CheckinSpec, DeletionPolicy, FINALIZER};
use crate::checkin::{self, Reason};
use crate::model::text::{count, shorten};

/// Leaving the objects in place must not depend on a connection.
const FREEING_TIMEOUT: Duration = Duration::from_secs(30);

impl Pass<'_> {
    /// False when the resource has changed since it was read.
    pub async fn set_finalizer(&self, wanted: bool) -> Result<bool, Halt> {
        let mut finalizers = self.object.finalizers().to_vec();
        if finalizers.iter().any(|name| name == FINALIZER) == wanted {
            return Ok(true);
        }
        finalizers.retain(|name| name != FINALIZER);
        finalizers.extend(wanted.then(|| FINALIZER.to_owned()));
        let change = json!({"finalizers": finalizers, "resourceVersion": self.object.resource_version()});
        match self.operator.cluster.patch_metadata(self.key(), change).await {
            Err(error) if matches!(error.code, Some(404 | 409)) => Ok(false),
            result => Ok(result.map(|_| true)?),
        }
    }

    pub async fn finalize(&mut self, memory: &mut Memory) -> Result<Next, Halt> {
        if !self.object.finalizers().iter().any(|name| name == FINALIZER) {
            return Ok(Next::IDLE);
        }
        let spec = spec_of::<CheckinSpec>(&self.object);
        let mut run = Run { revision: self.before.last_applied_revision.clone(), ..Run::default() };
        let result = match &spec {
            Ok(spec) if spec.deletion_policy == DeletionPolicy::Delete && !spec.suspend && !spec.dry_run => {
                self.delete_objects(spec, &mut run).await
            }
            Ok(spec) => self.orphan_objects(spec).await,
            Err(halt) if self.object.data["spec"]["deletionPolicy"] == "Delete" => Err(halt.clone()),
            Err(_) => Ok(()),
        };
        if let Err(halt) = result {
            let message = format!(
                "deletion is waiting: {}. To give up and leave the objects in SAP, set spec.deletionPolicy to Orphan",
                shorten(halt.message.trim_end_matches('.'), 700)
            );
            run.halt = Some(Halt { message, ..halt });
            return self.conclude(run, spec.as_ref().ok(), &mut memory.backoff).await;
        }
        if !self.operator.leadership.is_held() {
            return Ok(Next::IDLE);
        }
        if let Some(left) = run.owned.filter(|left| *left > 0) {
            let note = format!("{} of another package or system stay in SAP", count(left as usize, "object"));
            self.operator.tell(self.key(), &self.records.uid, true, Reason::PruneFailed.as_str(), &note).await;
        }
        if run.report.wrote {
            let note = format!("Deleted its objects in SAP: {}", tally(&run.report.summary()));
            self.operator.tell(self.key(), &self.records.uid, false, OBJECTS_DELETED, &note).await;
        }
        self.let_go(memory).await
    }

    async fn let_go(&mut self, memory: &mut Memory) -> Result<Next, Halt> {
        // If the pass is cut short from here on, the next one must not take the missing inventory for a loss.
        self.disown().await?;
        self.operator.discard(&self.records).await?;
        while !self.set_finalizer(false).await? {
            match self.operator.cluster.get(self.key()).await? {
                Some(object) if object.uid() == self.object.uid() => self.object = object,
                _ => break,
            }
        }
        memory.uid = None;
        Ok(Next::IDLE)
    }

    async fn orphan_objects(&self, spec: &CheckinSpec) -> Result<(), Halt> {
        let why = match tokio::time::timeout(FREEING_TIMEOUT, self.free_locks(spec)).await {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(halt)) if self.operator.stopping.is_cancelled() => return Err(halt),
            Ok(Err(halt)) => halt.message,
            Err(_) => "SAP did not answer".to_owned(),
        };
        let note = format!("Locks of an interrupted run stay until SAP's session timeout; see transaction SM12: {why}");
        self.operator.tell(self.key(), &self.records.uid, true, Reason::UnlockFailed.as_str(), &note).await;
        Ok(())
    }

    async fn delete_objects(&mut self, spec: &CheckinSpec, run: &mut Run) -> Result<(), Halt> {
        let (operator, worker, records) = (self.operator, self.worker, self.records.clone());
        let owned = self.before.owned_objects;
        let lost = || {
            Cause::DeletionBlocked.because(format!(
                "the inventory of its {} is gone, as happens when the namespace is deleted, so nothing can be deleted safely",
                count(owned as usize, "object")
            ))
        };
        match records.load(INVENTORY).await? {
            None if owned > 0 => return Err(lost()),
            Some(stored) if !stored.is_whole() || stored.head.owned() != Some(0) => {}
            _ => return self.orphan_objects(spec).await,
        }
        let (package, mut options) = (options::reading(spec)?.package, options::running(spec)?);
        let system_key = operator.system_key(&worker.key, spec).await?;
        let seat = operator.seat(&system_key);
        let _turn = operator.unless_stopping(async { Ok(seat.runs.acquire().await) }).await?;
        let system = self.prepare(&system_key, spec, &mut options).await?;
        let host = ClusterHost::new(operator, worker, &records, system.landscape(), false, spec.timeout);
        let removing = Box::pin(checkin::remove(&system.link.sap, package.as_deref(), &options, &host));
        self.drive(&host, &system, removing, "Deleting its objects in SAP", run).await?;
        match run.owned {
            None if owned > 0 => Err(lost()),
            _ => Ok(()),
        }
    }
}

impl Operator {
    pub async fn discard(&self, records: &Records) -> Result<(), Error> {
        records.delete_all().await?;
        self.offer_objects();
        Ok(())
    }

    /// A checkin has given up objects, which others may be waiting for.
    pub fn offer_objects(&self) {
        let waiting = self.workers.find(|_, seen| seen.reason == Reason::OwnershipConflict.as_str());
        waiting.iter().for_each(|worker| worker.nudge());
    }

    /// Removes the records of checkins that went while no operator was running.
    pub async fn sweep(&self) -> Result<(), Error> {
        let checkins = self.workers.find(|key, _| key.kind == Kind::Checkin);
        let mut handled: HashSet<_> = checkins.iter().map(|worker| locked(&worker.seen).uid.clone()).collect();
        let heads = records::heads(&self.cluster, self.settings.watch_namespace.as_deref(), UID_LABEL).await?;
        for records in heads.iter().filter_map(|head| Records::around(&self.cluster, head)) {
            if handled.insert(records.uid.clone()) && !self.cluster.has(&records.checkin, &records.uid).await? {
                self.discard(&records).await?;
            }
        }
        Ok(())
    }
}
