//! Runs the real binary, with a clean environment and a home of its own.

use std::ffi::OsStr;
use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

use super::repo::Repo;

pub const BINARY: &str = env!("CARGO_BIN_EXE_abap-checkin");
pub const USER: &str = "DEVELOPER";
pub const PASSWORD: &str = "secret";
/// The local root package of [`Program::inspect`], [`Program::plan`] and [`Program::apply`].
pub const PACKAGE: &str = "$SHOP";
const DEADLINE: Duration = Duration::from_secs(180);

/// One person's installation. Its runs share a home, which is their working folder: `--state state` is a file there.
pub struct Program {
    home: TempDir,
    environment: Vec<(String, String)>,
}

impl Program {
    /// With no system named.
    pub fn offline() -> Self {
        Self { home: TempDir::new().unwrap(), environment: Vec::new() }
    }

    /// Logs on to client 001 at that URL as [`USER`].
    pub fn at(url: impl fmt::Display) -> Self {
        let program = Self::offline().with("SAP_URL", url).with("SAP_CLIENT", "001");
        program.with("SAP_USER", USER).with("SAP_PASSWORD", PASSWORD)
    }

    /// Sets an environment variable for every run.
    pub fn with(mut self, name: &str, value: impl fmt::Display) -> Self {
        self.environment.push((name.to_owned(), value.to_string()));
        self
    }

    /// A path in the working folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// `inspect --json`, with further flags.
    pub fn inspect(&self, repo: &Repo, flags: &[&str]) -> Ended {
        self.start(self.on("inspect", repo, flags).arg("--json")).wait()
    }

    /// `plan --json`, with further flags.
    pub fn plan(&self, repo: &Repo, flags: &[&str]) -> Ended {
        self.start(self.on("plan", repo, flags).arg("--json")).wait()
    }

    /// `apply --json`, with further flags.
    pub fn apply(&self, repo: &Repo, flags: &[&str]) -> Ended {
        self.spawn_apply(repo, flags).wait()
    }

    pub fn spawn_apply(&self, repo: &Repo, flags: &[&str]) -> Running {
        self.start(self.on("apply", repo, flags).arg("--json"))
    }

    /// A command on a repository, with the output for people.
    pub fn human(&self, command: &str, repo: &Repo, flags: &[&str]) -> Ended {
        self.start(&mut self.on(command, repo, flags)).wait()
    }

    /// Exactly these arguments.
    pub fn run(&self, arguments: &[&str]) -> Ended {
        self.start(self.command(BINARY).args(arguments)).wait()
    }

    /// A command on a repository. The package is [`PACKAGE`] unless the flags have `-p`.
    pub fn on(&self, name: &str, repo: &Repo, flags: &[&str]) -> Command {
        let mut command = self.command(BINARY);
        command.arg(name).arg(repo.path()).args(flags);
        if !flags.contains(&"-p") {
            command.args(["-p", PACKAGE]);
        }
        command
    }

    /// Any executable, in this installation's environment.
    pub fn command(&self, executable: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(executable);
        command.env_clear().env("PATH", std::env::var_os("PATH").unwrap_or_default()).env("HOME", self.home.path());
        command.env("XDG_STATE_HOME", self.path("user-state")).envs(self.environment.iter().cloned());
        command.current_dir(self.home.path()).stdin(Stdio::null());
        command
    }

    pub fn start(&self, command: &mut Command) -> Running {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let stream = |file: &NamedTempFile| File::create(file).unwrap();
        Running { child: command.stdout(stream(&stdout)).stderr(stream(&stderr)).spawn().unwrap(), stdout, stderr }
    }
}

/// A process, which is killed when this is dropped.
pub struct Running {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Running {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends a signal by its name, such as `TERM`, `INT` or `KILL`.
    pub fn signal(&self, name: &str) {
        let script = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// What it has printed on standard output so far.
    pub fn stdout(&self) -> String {
        text(self.stdout.path())
    }

    /// What it has printed on standard error so far.
    pub fn stderr(&self) -> String {
        text(self.stderr.path())
    }

    pub fn wait(mut self) -> Ended {
        wait_until("the process ends", || self.has_ended());
        Ended { status: self.child.wait().unwrap().code(), stdout: text(self.stdout.path()), stderr: self.stderr() }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn text(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < DEADLINE, "waited in vain until {what}");
        sleep((started.elapsed() / 10).clamp(Duration::from_millis(2), Duration::from_millis(50)));
    }
}

pub struct Ended {
    /// `None` after a signal that it did not handle.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl fmt::Display for Ended {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "status {:?}\n--- stdout\n{}\n--- stderr\n{}", self.status, self.stdout, self.stderr)
    }
}

impl Ended {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self}");
        self
    }

    /// Asserts the exit status and the problem's reason.
    #[track_caller]
    pub fn fails(self, status: i32, reason: &str) -> Self {
        assert_eq!(self.json()["problem"]["reason"], reason, "{self}");
        self.exits(status)
    }

    /// Asserts that one of the two streams holds the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stdout.contains(text) || self.stderr.contains(text), "expected {text:?} in {self}");
        self
    }

    /// Standard output, which must be exactly one document.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self}"))
    }

    /// The `TYPE/NAME` of each object, in order.
    #[track_caller]
    pub fn keys(&self) -> Vec<String> {
        self.json()["objects"].as_array().unwrap().iter().map(key).collect()
    }

    /// The entry of `objects` for `TYPE/NAME`.
    #[track_caller]
    pub fn object(&self, wanted: &str) -> Value {
        let found = self.json()["objects"].as_array().unwrap().iter().find(|object| key(object) == wanted).cloned();
        found.unwrap_or_else(|| panic!("no object {wanted}: {self}"))
    }

    #[track_caller]
    pub fn outcome(&self, key: &str) -> String {
        self.object(key)["outcome"].as_str().unwrap_or_default().to_owned()
    }

    #[track_caller]
    pub fn plan_id(&self) -> String {
        self.json()["planId"].as_str().unwrap_or_else(|| panic!("no plan id: {self}")).to_owned()
    }
}

fn key(object: &Value) -> String {
    format!("{}/{}", object["type"].as_str().unwrap(), object["name"].as_str().unwrap())
}
