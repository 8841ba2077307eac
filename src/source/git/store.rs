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
        let depth = match self.run_fetch(remote, Some("--depth=1"), [format!("+{commit}:refs/cached/{commit}")]).await {
            // Older servers hand out only the tips of refs. The commit may lie anywhere behind one.
            Err(error) if failure::is_about_the_commit(&error) => Some("--depth=2147483647"),
            // A plain file server knows no depth.
            Err(error) if error.message.contains("does not support shallow") => None,
            result => return result,
        };
        let refs = ["refs/heads/*", "refs/tags/*"].into_iter().chain(revision.full_name());
        self.run_fetch(remote, depth, refs.map(|name| format!("+{name}:refs/all/{name}"))).await?;
        let check = Command::local(self.folder()).args(["cat-file", "-e", commit]).output(0).await;
        check.map(drop).map_err(|_| failure::no_such_commit(remote, commit))
    }

    async fn run_fetch(
        &self,
        remote: &Remote,
        depth: Option<&str>,
        refspecs: impl IntoIterator<Item = String>,
    ) -> Result<()> {
        let mut command = Command::remote(remote, self.folder())?;
        for (key, value) in
            [("fetch.unpackLimit", "1"), ("gc.auto", "0"), ("maintenance.auto", "false"), ("core.fsync", "none")]
        {
            command.set(key, value);
        }
        let options = ["fetch", "--quiet", "--prune", "--no-tags", "--no-recurse-submodules", "--no-write-fetch-head"];
        command
            .args(options)
            .args(depth)
            .args(["--", &remote.address.text])
            .args(refspecs)
            .output(1 << 20)
            .await
            .map(drop)
    }

    fn measure(&self) -> u64 {
        let bytes = files(self.folder()).iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
        self.bytes.store(bytes, Ordering::Relaxed);
        bytes
    }
}

fn files(folder: &Path) -> Vec<fs::DirEntry> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let is_folder = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|kind| kind.is_dir());
    entries.flat_map(|entry| if is_folder(&entry) { files(&entry.path()) } else { vec![entry] }).collect()
}

/// Removes the locks and partial packs of a stopped fetch, which would fail every later one.
struct Tidy<'a>(&'a Store);

impl Drop for Tidy<'_> {
    fn drop(&mut self) {
        for file in files(self.0.folder()) {
            let name = file.file_name().to_string_lossy().into_owned();
            if name.starts_with("tmp_") || name.ends_with(".lock") {
                let _ = fs::remove_file(file.path());
            }
        }
        self.0.measure();
    }
}
