//! One bare repository in the cache, and how commits get into it.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use tempfile::TempDir;

use super::command::{Command, disk};
use super::{Remote, Revision, failure};
use crate::source::{ErrorKind, Result};

/// Each fetch adds a pack, and git slows down with their number. Starting afresh is simpler than repacking.
const MAX_COMMITS: usize = 200;
const SIZE_CHECK_INTERVAL: Duration = Duration::from_millis(250);

/// Its folder is removed when the last user drops it, so that eviction never disturbs a reader.
pub(super) struct Store {
    folder: TempDir,
    algorithm: &'static str,
    commits: Mutex<HashSet<String>>,
    bytes: AtomicU64,
    damaged: AtomicBool,
}

impl Store {
    pub async fn create(parent: &Path, revision: &Revision) -> Result<Self> {
        let (folder, algorithm) = (TempDir::with_prefix_in("store-", parent).map_err(disk)?, revision.algorithm());
        let init = ["init", "--quiet", "--bare", "--template=", "--object-format", algorithm];
        Command::local(folder.path()).args(init).output(1 << 20).await?;
        Ok(Self { folder, algorithm, commits: Mutex::default(), bytes: 0.into(), damaged: false.into() })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    pub fn mark_damaged(&self) {
        self.damaged.store(true, Ordering::Relaxed);
    }

    fn is_sound(&self) -> bool {
        !self.damaged.load(Ordering::Relaxed) && self.folder().is_dir()
    }

    pub fn has(&self, revision: &Revision) -> bool {
        self.is_sound() && self.commits.lock().unwrap_or_else(PoisonError::into_inner).contains(revision.commit())
    }

    pub fn can_take(&self, revision: &Revision) -> bool {
        let commits = self.commits.lock().unwrap_or_else(PoisonError::into_inner).len();
        self.is_sound() && self.algorithm == revision.algorithm() && commits < MAX_COMMITS
    }

    /// Fetches a commit, and stops once the store is larger than `limit`. Only one fetch may run at a time.
    pub async fn fetch(&self, remote: &Remote, revision: &Revision, limit: u64) -> Result<()> {
        let _tidy = Tidy(self);
        let outgrown = async {
            while self.measure() <= limit {
                tokio::time::sleep(SIZE_CHECK_INTERVAL).await;
            }
        };
        tokio::select! {
            result = self.download(remote, revision) => result?,
            () = outgrown => {}
        }
        if self.measure() > limit {
            self.mark_damaged();
            return Err(ErrorKind::InvalidContent.because(format!(
                "{remote} needs more than the git cache's {} MiB. Give the operator a larger cache, or split the repository",
                limit >> 20
            )));
        }
        self.commits.lock().unwrap_or_else(PoisonError::into_inner).insert(revision.commit().to_owned());
        Ok(())
    }

    async fn download(&self, remote: &Remote, revision: &Revision) -> Result<()> {
        let commit = revision.commit();
        // The ref tells the server what we have, so that the next fetch carries only the change.
        match self.run_fetch(remote, "--depth=1", [format!("+{commit}:refs/cached/{commit}")]).await {
            Err(error) if failure::is_about_the_commit(&error) => {}
            result => return result,
        }
        // Older servers hand out only the tips of refs. The commit may lie anywhere behind one.
        let refs = ["refs/heads/*", "refs/tags/*"].into_iter().chain(revision.full_name());
        self.run_fetch(remote, "--depth=2147483647", refs.map(|name| format!("+{name}:refs/all/{name}"))).await?;
        let check = Command::local(self.folder()).args(["cat-file", "-e", commit]).output(0).await;
        check.map(drop).map_err(|_| failure::no_such_commit(remote, commit))
    }

    async fn run_fetch(&self, remote: &Remote, depth: &str, refspecs: impl IntoIterator<Item = String>) -> Result<()> {
        let mut command = Command::remote(remote, self.folder())?;
        for (key, value) in
            [("fetch.unpackLimit", "1"), ("gc.auto", "0"), ("maintenance.auto", "false"), ("core.fsync", "none")]
        {
            command.set(key, value);
        }
        let options =
            ["fetch", "--quiet", "--prune", "--no-tags", "--no-recurse-submodules", "--no-write-fetch-head", depth];
        command.args(options).args(["--", &remote.address.text]).args(refspecs).output(1 << 20).await.map(drop)
    }

    fn packs(&self) -> impl Iterator<Item = fs::DirEntry> {
        fs::read_dir(self.folder().join("objects/pack")).into_iter().flatten().flatten()
    }

    fn measure(&self) -> u64 {
        let bytes = self.packs().filter_map(|pack| pack.metadata().ok()).map(|pack| pack.len()).sum();
        self.bytes.store(bytes, Ordering::Relaxed);
        bytes
    }
}

/// Removes what a stopped fetch leaves behind, which would fail every later one.
struct Tidy<'a>(&'a Store);

impl Drop for Tidy<'_> {
    fn drop(&mut self) {
        let partial = self.0.packs().filter(|pack| pack.file_name().to_string_lossy().starts_with("tmp_"));
        let refs = fs::read_dir(self.0.folder().join("refs/cached")).into_iter().flatten().flatten();
        let locks = refs.filter(|entry| entry.file_name().to_string_lossy().ends_with(".lock"));
        for path in partial.chain(locks).map(|entry| entry.path()).chain([self.0.folder().join("shallow.lock")]) {
            let _ = fs::remove_file(path);
        }
        self.0.measure();
    }
}
