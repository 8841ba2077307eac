//! Git remotes, through the real `git` program.
//!
//! [`Git::resolve`] asks the remote which commit a ref means. [`Git::read`] gives that commit's files, and fetches only
//! if the commit is not cached. Both share their work between callers with the same URL and credentials, and with
//! nobody else.

mod cache;
mod command;
mod failure;
mod files;
mod range;
mod reference;
mod remote;
mod store;

use std::path::Path;
use std::time::{Duration, Instant};

use self::cache::Cache;
use self::reference::Query;
pub(crate) use self::reference::{Ref, Revision};
pub(super) use self::remote::Address;
pub(crate) use self::remote::Remote;
use super::{ErrorKind, Result, collect};
use crate::model::Tree;

/// One for the process. Its cache is a temporary folder, which goes when this is dropped.
pub(crate) struct Git {
    cache: Cache,
}

impl Git {
    /// The cache is made in `parent`, or in the temporary folder.
    /// It keeps at most `cache_bytes` on disk between fetches, and no one repository may need more.
    pub fn new(parent: Option<&Path>, cache_bytes: u64) -> Result<Self> {
        Ok(Self { cache: Cache::new(&parent.map_or_else(std::env::temp_dir, Path::to_owned), cache_bytes)? })
    }

    /// Finds the commit that `reference` means. A pinned commit needs no request.
    ///
    /// Another caller's answer is used only if the remote was asked at or after `since`. Pass the moment of the
    /// webhook or request that started the run, or simply now.
    pub async fn resolve(
        &self,
        remote: &Remote,
        reference: &Ref,
        since: Instant,
        timeout: Duration,
    ) -> Result<Revision> {
        let query = match reference.query()? {
            Query::Pinned(revision) => return Ok(revision),
            Query::Listed(wanted) => wanted,
        };
        let slot = self.cache.slot(remote);
        let answer = slot.answer(&query);
        within(timeout, remote, async {
            let mut answer = answer.lock().await;
            if let Some((_, result)) = answer.as_ref().filter(|(asked, _)| *asked >= since) {
                return result.clone();
            }
            let asked = Instant::now();
            let result = query.ask(remote, self.cache.folder()).await;
            *answer = Some((asked, result.clone()));
            result
        })
        .await
    }

    /// The files of the folder `path` at `revision`, exactly as committed: no filter or line-ending rule applies.
    pub async fn read(&self, remote: &Remote, revision: &Revision, path: &str, timeout: Duration) -> Result<Tree> {
        let folder = collect::folder(path)?;
        within(timeout, remote, async {
            let store = self.cache.store_with(remote, revision).await?;
            let tree = files::read(store.folder(), revision, &folder).await;
            if tree.as_ref().is_err_and(super::Error::is_passing) {
                store.mark_damaged();
            }
            tree
        })
        .await
    }
}

async fn within<T>(timeout: Duration, remote: &Remote, work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::time::timeout(timeout, work).await.unwrap_or_else(|_| {
        Err(ErrorKind::Unavailable.because(format!(
            "git did not finish with {remote} within {timeout:.0?} and was stopped. Check the network, or raise the timeout"
        )))
    })
}
