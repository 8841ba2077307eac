//! The system's own copy of a git remote, fetched and read with the real `git`.

use std::collections::BTreeMap;
use std::io::{BufRead, Read, Seek, Write};
use std::net::IpAddr;
use std::process::{Command, Stdio};
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use tempfile::TempDir;

pub type Fetched = Result<Mirror, String>;

/// Contents by path.
pub type Files = BTreeMap<String, String>;

pub struct Remote {
    pub url: String,
    pub token: Option<String>,
}

#[derive(Clone)]
pub struct Mirror(Arc<TempDir>);

/// `git` without the user's settings, proxies, prompts or redirects.
fn git() -> Command {
    let mut command = Command::new("git");
    command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
    command.envs([
        ("GIT_CONFIG_NOSYSTEM", "1"),
        ("GIT_TERMINAL_PROMPT", "0"),
        ("GIT_ALLOW_PROTOCOL", "http:https:git:file"),
    ]);
    command.args(["-c", "http.followRedirects=false", "-c", "http.lowSpeedLimit=1", "-c", "http.lowSpeedTime=60"]);
    command.stdin(Stdio::null());
    command
}

fn output(command: &mut Command) -> Result<Vec<u8>, String> {
    let output = command.output().map_err(|error| format!("cannot run git: {error}"))?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).trim().to_owned())
    }
}

fn is_on_this_machine(url: &str) -> bool {
    let on_loopback = |uri: http::Uri| {
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let loopback = host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
        loopback && matches!(uri.scheme_str(), Some("http" | "https" | "git"))
    };
    url.starts_with("file:///") || url.parse().is_ok_and(on_loopback)
}

impl Remote {
    pub fn fetch(&self) -> Fetched {
        if !is_on_this_machine(&self.url) {
            return Err("the simulator reaches only remotes on loopback".into());
        }
        let (folder, mut command) = (TempDir::new().map_err(|error| error.to_string())?, git());
        if let Some(token) = &self.token {
            let header = format!("Authorization: Basic {}", BASE64_STANDARD.encode(format!("token:{token}")));
            command.envs([
                ("GIT_CONFIG_COUNT", "1"),
                ("GIT_CONFIG_KEY_0", "http.extraHeader"),
                ("GIT_CONFIG_VALUE_0", &header),
            ]);
        }
        output(command.args(["clone", "--quiet", "--bare", "--", &self.url]).arg(folder.path()))?;
        Ok(Mirror(Arc::new(folder)))
    }
}

impl Mirror {
    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = git();
        command.arg("--git-dir").arg(self.0.path()).args(arguments);
        command
    }

    fn text(&self, arguments: &[&str]) -> Option<String> {
        Some(String::from_utf8_lossy(&output(&mut self.command(arguments)).ok()?).trim_end().to_owned())
    }

    pub fn default_branch(&self) -> String {
        self.text(&["symbolic-ref", "--short", "HEAD"]).unwrap_or_default()
    }

    pub fn branches(&self) -> Vec<String> {
        let listed = self.text(&["for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads"]);
        listed.unwrap_or_default().lines().map(str::to_owned).collect()
    }

    /// The full id of a commit or of a ref's commit.
    pub fn commit(&self, name: &str) -> Option<String> {
        self.text(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{name}^{{commit}}")])
    }

    /// Id, author, address, date and subject of each commit, newest first.
    pub fn log(&self, commit: &str) -> Vec<Vec<String>> {
        let log =
            self.text(&["log", "--format=%H%x00%an%x00%ae%x00%ad%x00%s", "--date=format:%Y-%m-%d %H:%M:%S", commit]);
        log.unwrap_or_default().lines().map(|line| line.split('\0').map(str::to_owned).collect()).collect()
    }

    /// Empty for a commit that the mirror lacks.
    pub fn files(&self, commit: &str) -> Files {
        self.commit(commit).and_then(|commit| self.read_files(&commit)).unwrap_or_default()
    }

    fn read_files(&self, commit: &str) -> Option<Files> {
        let listing = self.text(&["ls-tree", "-r", "-z", commit])?;
        let entries = listing.split('\0').filter_map(|entry| entry.split_once('\t'));
        let blobs: Vec<_> = entries.filter_map(|(about, path)| Some((about.split_once(" blob ")?.1, path))).collect();
        let mut wanted = tempfile::tempfile().ok()?;
        blobs.iter().try_for_each(|(id, _)| writeln!(wanted, "{id}")).and_then(|()| wanted.rewind()).ok()?;
        let batch = output(self.command(&["cat-file", "--batch=%(objectsize)"]).stdin(wanted)).ok()?;
        let (mut rest, mut files) = (batch.as_slice(), Files::new());
        for (_, path) in blobs {
            let mut size = String::new();
            rest.read_line(&mut size).ok()?;
            let mut content = vec![0; size.trim().parse::<usize>().ok()? + 1];
            rest.read_exact(&mut content).ok()?;
            content.pop();
            files.insert(path.to_owned(), String::from_utf8_lossy(&content).into_owned());
        }
        Some(files)
    }
}
