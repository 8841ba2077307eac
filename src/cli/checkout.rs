//! What git knows about the folder that a run reads.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{Usage, flags};
use crate::checkin::Gcts;
use crate::model::text::some_of;

pub(super) struct Checkout<'a> {
    dir: &'a Path,
    commit: String,
    branch: Option<String>,
}

impl<'a> Checkout<'a> {
    /// The error is git's own.
    pub fn open(dir: &'a Path) -> Result<Self, String> {
        let commit = git(dir, &["rev-parse", "--verify", "HEAD"])?;
        Ok(Self { dir, commit, branch: git(dir, &["symbolic-ref", "--short", "--quiet", "HEAD"]).ok() })
    }

    /// In the form that the operator reports.
    pub fn revision(&self) -> String {
        let algorithm = if self.commit.len() == 64 { "sha256" } else { "sha1" };
        let branch = self.branch.as_ref().map(|branch| format!("{branch}@")).unwrap_or_default();
        format!("{branch}{algorithm}:{}", self.commit)
    }

    /// What the system is to pull. `own_files` are this run's outputs, which do not make a checkout dirty.
    pub fn gcts(&self, flags: &flags::Gcts, own_files: &[PathBuf]) -> Result<Gcts, Usage> {
        let changed = self.changed_files(own_files).map_err(Usage)?;
        if !changed.is_empty() {
            return Err(Usage(format!(
                "with --strategy gcts the system pulls the commit, but the checkout differs from it in {}. \
                 Commit and push the changes, or stash them",
                some_of(changed, 5, ", ")
            )));
        }
        let setting = |name: &str| git(self.dir, &["config", &format!("branch.{}.{name}", self.branch.as_ref()?)]).ok();
        let remote = setting("remote").filter(|remote| remote != ".");
        let upstream = remote.as_ref().and_then(|_| Some(setting("merge")?.strip_prefix("refs/heads/")?.to_owned()));
        let remote = remote.as_deref().unwrap_or("origin");
        let url = flags.gcts_url.clone().or_else(|| git(self.dir, &["config", &format!("remote.{remote}.url")]).ok());
        let url = url.ok_or_else(|| Usage(format!("the checkout has no remote {remote}; pass --gcts-url")))?;
        Ok(Gcts {
            url: without_credentials(url),
            commit: self.commit.clone(),
            branch: upstream.or_else(|| self.branch.clone()),
            repository: flags.gcts_repository.clone(),
            create_on_vsid: flags.gcts_create.clone(),
        })
    }

    fn changed_files(&self, own_files: &[PathBuf]) -> Result<Vec<String>, String> {
        let top = PathBuf::from(git(self.dir, &["rev-parse", "--show-toplevel"])?);
        let status = git(self.dir, &["status", "--porcelain", "-z", "--no-renames", "--untracked-files=all"])?;
        let paths = status.split('\0').filter_map(|entry| entry.get(3..));
        Ok(paths.filter(|path| !own_files.contains(&top.join(path))).map(str::to_owned).collect())
    }
}

/// Pipelines clone with a token in the URL.
fn without_credentials(url: String) -> String {
    let parsed = url::Url::parse(&url).ok().filter(|parsed| parsed.scheme().starts_with("http"));
    match parsed.filter(|parsed| !parsed.username().is_empty() || parsed.password().is_some()) {
        Some(mut parsed) => {
            let _ = (parsed.set_username(""), parsed.set_password(None));
            parsed.into()
        }
        None => url,
    }
}

fn git(dir: &Path, arguments: &[&str]) -> Result<String, String> {
    let mut command = Command::new("git");
    command.arg("--no-optional-locks").args(arguments).current_dir(dir).stdin(Stdio::null());
    let output = command.output().map_err(|error| format!("cannot run git in {}: {error}", dir.display()))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}
