//! Runs git with nothing of the host's configuration, and with no secret among its arguments.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::LazyLock;

use secrecy::{ExposeSecret, SecretString};
use tempfile::TempDir;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};

use super::remote::{Access, Logon};
use super::{Remote, failure};
use crate::net;
use crate::source::{Error, ErrorKind, Result, collect};

const PROXY_VARIABLES: [&str; 6] = ["http_proxy", "https_proxy", "no_proxy", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY"];
const MAX_ERROR_BYTES: u64 = 16 << 10;

/// Git asks this only about the remote's own origin, so a redirect to another one gets no password.
const CREDENTIAL_HELPER: &str =
    r#"!f() { test "$1" != get || printf 'username=%s\npassword=%s\n' "$LOGON_USERNAME" "$LOGON_PASSWORD"; }; f"#;
const PASSPHRASE_HELPER: &str = "#!/bin/sh\nprintf '%s\\n' \"$LOGON_PASSWORD\"\n";
const SSH: &str = "ssh -F /dev/null -i \"$LOGON_FILES/identity\" -o \"UserKnownHostsFile=\\\"$LOGON_FILES/known_hosts\\\"\" \
    -o GlobalKnownHostsFile=/dev/null -o StrictHostKeyChecking=yes -o UpdateHostKeys=no -o CheckHostIP=no \
    -o IdentitiesOnly=yes -o IdentityAgent=none -o PreferredAuthentications=publickey -o ConnectTimeout=15";

/// Given a bare name and a cleared environment, the standard library forks. That copies the page tables of this whole
/// process, on a thread that other runs are waiting for.
static GIT: LazyLock<PathBuf> = LazyLock::new(|| {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut candidates = std::env::split_paths(&path).map(|folder| folder.join("git"));
    candidates.find(|file| file.is_absolute() && is_executable(file)).unwrap_or_else(|| "git".into())
});

pub(super) struct Command<'a> {
    process: tokio::process::Command,
    settings: Vec<(String, OsString)>,
    input: Vec<u8>,
    remote: Option<&'a Remote>,
    /// Keys and certificates, which are on disk only while git runs.
    files: Option<TempDir>,
}

impl<'a> Command<'a> {
    /// Git in the bare repository `folder`, with no way to the network.
    pub fn local(folder: &Path) -> Self {
        let mut process = tokio::process::Command::new(&*GIT);
        process.env_clear().current_dir(folder).env("HOME", folder).env("GIT_DIR", folder);
        process.envs([
            ("LC_ALL", "C"),
            ("GIT_CONFIG_NOSYSTEM", "1"),
            ("GIT_TERMINAL_PROMPT", "0"),
            ("GIT_ALLOW_PROTOCOL", ""),
            ("GIT_NO_REPLACE_OBJECTS", "1"),
            ("GIT_LITERAL_PATHSPECS", "1"),
        ]);
        let mut command = Self { process, settings: Vec::new(), input: Vec::new(), remote: None, files: None };
        command.inherit(&["PATH", "TMPDIR"]);
        command
    }

    /// As [`Self::local`], and able to talk to `remote`. For a listing, `folder` need not be a repository.
    pub fn remote(remote: &'a Remote, folder: &Path) -> Result<Self> {
        let mut command = Self { remote: Some(remote), ..Self::local(folder) };
        let url = &remote.address.url;
        // A redirect may lead to HTTPS, and never away from it.
        command.process.env("GIT_ALLOW_PROTOCOL", if url.scheme() == "http" { "http:https" } else { url.scheme() });
        command.authorise(remote, folder).map_err(disk)?;
        if let Some(proxy) = &remote.proxy {
            command.set("http.proxy", proxy.expose_secret());
            command.set("http.proxyAuthMethod", "basic");
        } else if !net::is_loopback(url) {
            command.inherit(&PROXY_VARIABLES);
        }
        Ok(command)
    }

    fn authorise(&mut self, remote: &Remote, folder: &Path) -> io::Result<()> {
        match &remote.access {
            Access::Http { logon, ca, certificate } => {
                match logon {
                    Some(Logon::Basic { username, password }) => {
                        let origin = remote.address.url.origin().ascii_serialization();
                        self.set(&format!("credential.{origin}.helper"), CREDENTIAL_HELPER);
                        self.process.env("LOGON_USERNAME", username.expose_secret());
                        self.process.env("LOGON_PASSWORD", password.expose_secret());
                    }
                    Some(Logon::Bearer(token)) => {
                        self.set("http.extraHeader", format!("Authorization: Bearer {}", token.expose_secret()));
                        // Git would send the header on to wherever it is redirected.
                        self.set("http.followRedirects", "false");
                    }
                    None => {}
                }
                let (chain, key) = certificate.as_ref().map(|(chain, key)| (chain, key)).unzip();
                for (setting, pem) in [("http.sslCAInfo", ca.as_ref()), ("http.sslCert", chain), ("http.sslKey", key)] {
                    if let Some(pem) = pem {
                        let file = self.write(folder, setting, pem, 0o600)?;
                        self.set(setting, file);
                    }
                }
                if let (None, Some(bundle)) = (ca, std::env::var_os("SSL_CERT_FILE")) {
                    self.set("http.sslCAInfo", bundle);
                }
            }
            Access::Ssh { identity, known_hosts, passphrase } => {
                self.write(folder, "identity", identity, 0o600)?;
                self.write(folder, "known_hosts", known_hosts, 0o600)?;
                let mut ssh = SSH.to_owned();
                if let Some(passphrase) = passphrase {
                    let helper = self.write(folder, "askpass", &PASSPHRASE_HELPER.into(), 0o700)?;
                    self.process.env("SSH_ASKPASS", helper).env("SSH_ASKPASS_REQUIRE", "force");
                    self.process.env("LOGON_PASSWORD", passphrase.expose_secret());
                } else {
                    ssh.push_str(" -o BatchMode=yes");
                }
                self.process.env("GIT_SSH_COMMAND", ssh).env("GIT_SSH_VARIANT", "ssh");
            }
        }
        Ok(())
    }

    fn write(&mut self, parent: &Path, name: &str, content: &SecretString, mode: u32) -> io::Result<PathBuf> {
        let files = match self.files.take() {
            Some(files) => files,
            None => TempDir::with_prefix_in("logon-", parent)?,
        };
        let path = files.path().join(name);
        self.process.env("LOGON_FILES", files.path());
        self.files = Some(files);
        io::Write::write_all(&mut create(&path, mode)?, content.expose_secret().as_bytes())?;
        Ok(path)
    }

    fn inherit(&mut self, names: &[&str]) {
        self.process.envs(names.iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
    }

    /// Sets a configuration key, through the environment.
    pub fn set(&mut self, key: &str, value: impl Into<OsString>) {
        self.settings.push((key.to_owned(), value.into()));
    }

    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.process.args(args);
        self
    }

    pub fn input(self, input: String) -> Self {
        Self { input: input.into_bytes(), ..self }
    }

    /// Runs git to its end, or until it has printed more than `limit` bytes or this future is dropped.
    pub async fn output(mut self, limit: u64) -> Result<Vec<u8>> {
        self.process.env("GIT_CONFIG_COUNT", self.settings.len().to_string());
        for (index, (key, value)) in self.settings.iter().enumerate() {
            self.process.env(format!("GIT_CONFIG_KEY_{index}"), key).env(format!("GIT_CONFIG_VALUE_{index}"), value);
        }
        #[cfg(unix)]
        self.process.process_group(0);
        self.process.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        let mut running = Running(self.process.spawn().map_err(|error| {
            ErrorKind::Unavailable.because(format!("cannot start git: {error}. Install git 2.31 or later on the PATH"))
        })?);

        let (stdin, stdout, stderr) = (running.0.stdin.take(), running.0.stdout.take(), running.0.stderr.take());
        let feed = async {
            if let Some(mut stdin) = stdin {
                // If git stops reading, its exit status says why.
                let _ = stdin.write_all(&self.input).await;
            }
            Ok(())
        };
        let ((), output, errors) = tokio::try_join!(feed, read_within(stdout, limit), read_errors(stderr))?;
        if running.0.wait().await.map_err(disk)?.success() {
            return Ok(output);
        }
        Err(failure::explain(&String::from_utf8_lossy(&errors), self.remote))
    }
}

async fn read_within(stream: Option<impl AsyncRead + Unpin>, limit: u64) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    if let Some(stream) = stream {
        stream.take(limit + 1).read_to_end(&mut output).await.map_err(disk)?;
    }
    match output.len() as u64 > limit {
        true => Err(collect::too_large(&format!("{} MiB of names", limit >> 20))),
        false => Ok(output),
    }
}

async fn read_errors(stream: Option<impl AsyncRead + Unpin>) -> Result<Vec<u8>> {
    let mut errors = Vec::new();
    if let Some(mut stream) = stream {
        (&mut stream).take(MAX_ERROR_BYTES).read_to_end(&mut errors).await.map_err(disk)?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await.map_err(disk)?;
    }
    Ok(errors)
}

#[cfg(unix)]
fn create(path: &Path, mode: u32) -> io::Result<std::fs::File> {
    std::os::unix::fs::OpenOptionsExt::mode(std::fs::File::options().write(true).create_new(true), mode).open(path)
}

#[cfg(not(unix))]
fn create(path: &Path, _mode: u32) -> io::Result<std::fs::File> {
    std::fs::File::create_new(path)
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && std::os::unix::fs::MetadataExt::mode(&file) & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(path: &Path) -> bool {
    path.is_file()
}

pub(super) fn disk(error: io::Error) -> Error {
    ErrorKind::Unavailable.because(format!(
        "cannot use the git cache: {error}. Check that its folder (--cache-dir, or else /tmp) is writable and has room"
    ))
}

/// Git leaves the network to helper processes, which would outlive it. So its whole process group is stopped.
struct Running(tokio::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        // There is an id only until git is reaped, so the group cannot be anybody else's.
        if let Some(group) = self.0.id().filter(|_| cfg!(unix)) {
            let mut kill = std::process::Command::new("sh");
            let _ = kill.args(["-c", &format!("kill -s KILL -- -{group}")]).stderr(Stdio::null()).status();
        }
    }
}
