//! A repository served on loopback by the real `git http-backend`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::request::Parts;
use axum::response::Response;
use base64::Engine;
use tempfile::TempDir;
use tokio::sync::oneshot;

/// It starts empty, on the branch `main`, and open to all. Each commit is served at once, as if pushed.
/// The server has a thread of its own, so blocking and async tests can both use it.
pub struct GitServer {
    folder: TempDir,
    port: u16,
    shared: Arc<Mutex<Shared>>,
    _stop: oneshot::Sender<()>,
}

#[derive(Default)]
struct Shared {
    root: PathBuf,
    authorization: Option<String>,
    down: bool,
    old_protocol: bool,
    requests: usize,
    fetches: usize,
}

impl GitServer {
    pub fn start() -> Self {
        let folder = TempDir::new().unwrap();
        let shared = Arc::new(Mutex::new(Shared { root: folder.path().to_owned(), ..Shared::default() }));
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let port = listener.local_addr().unwrap().port();
        let app = axum::Router::new().fallback(answer).with_state(shared.clone());
        let (stop, stopped) = oneshot::channel();
        std::thread::spawn(move || {
            tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
                tokio::select! {
                    _ = axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), app).into_future() => {}
                    _ = stopped => {}
                }
            });
        });
        let server = Self { folder, port, shared, _stop: stop };
        std::fs::create_dir(server.path()).unwrap();
        server.git(&["init", "--initial-branch=main"]);
        server
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/repo", self.port)
    }

    /// The work tree.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join("repo")
    }

    /// Runs git in the work tree, for tags, branches and rewritten history, and returns what it printed.
    pub fn git(&self, args: &[&str]) -> String {
        let identity = ["-c", "user.name=DEVELOPER", "-c", "user.email=developer@example.com"];
        let output = git().current_dir(self.path()).args(identity).args(args).output().unwrap();
        assert!(output.status.success(), "git {args:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    /// Writes a file into the work tree, for the next commit.
    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    /// Copies what is in a folder to the root of the work tree, for the next commit.
    pub fn copy(&self, folder: &Path) {
        let folder = folder.canonicalize().unwrap();
        self.git(&["--work-tree", folder.to_str().unwrap(), "add", "--no-all", "--force", "."]);
        self.git(&["checkout-index", "--all", "--force"]);
    }

    /// Commits the work tree as it is, and returns the commit's id.
    pub fn commit(&self, message: &str) -> String {
        self.git(&["add", "--all"]);
        self.git(&["commit", "--allow-empty", "--message", message]);
        self.git(&["rev-parse", "HEAD"])
    }

    pub fn require_password(&self, username: &str, password: &str) {
        let encoded = base64::engine::general_purpose::STANDARD.encode(format!("{username}:{password}"));
        self.shared.lock().unwrap().authorization = Some(format!("Basic {encoded}"));
    }

    pub fn require_token(&self, token: &str) {
        self.shared.lock().unwrap().authorization = Some(format!("Bearer {token}"));
    }

    /// While it is down, it answers 503.
    pub fn set_down(&self, down: bool) {
        self.shared.lock().unwrap().down = down;
    }

    /// Speaks protocol version 0, which hands out only the tips of refs.
    pub fn use_old_protocol(&self) {
        self.shared.lock().unwrap().old_protocol = true;
    }

    /// How many times git came and was let in, to list refs or to fetch.
    pub fn requests(&self) -> usize {
        self.shared.lock().unwrap().requests
    }

    /// How many packs were sent.
    pub fn fetches(&self) -> usize {
        self.shared.lock().unwrap().fetches
    }
}

fn git() -> Command {
    let mut git = Command::new("git");
    git.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).env("GIT_CONFIG_NOSYSTEM", "1");
    git
}

async fn answer(State(state): State<Arc<Mutex<Shared>>>, request: Parts, body: Bytes) -> Response {
    let header = |name| request.headers.get(name).map_or("", |value| value.to_str().unwrap());
    let mut backend = git();
    {
        let mut shared = state.lock().unwrap();
        if shared.down {
            return Response::builder().status(503).body(Body::empty()).unwrap();
        }
        if shared.authorization.as_ref().is_some_and(|expected| expected != header("authorization")) {
            let challenge = Response::builder().status(401).header("www-authenticate", "Basic realm=\"git\"");
            return challenge.body(Body::empty()).unwrap();
        }
        shared.requests += usize::from(request.uri.path().ends_with("/info/refs"));
        backend.arg("http-backend").env("GIT_PROJECT_ROOT", &shared.root).envs([
            ("GIT_HTTP_EXPORT_ALL", "1"),
            ("GIT_PROTOCOL", if shared.old_protocol { "" } else { header("git-protocol") }),
            ("REQUEST_METHOD", request.method.as_str()),
            ("PATH_INFO", request.uri.path()),
            ("QUERY_STRING", request.uri.query().unwrap_or_default()),
            ("CONTENT_TYPE", header("content-type")),
            ("HTTP_CONTENT_ENCODING", header("content-encoding")),
        ]);
    }
    let run = move || {
        let mut child = backend.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(&body);
        child.wait_with_output().unwrap().stdout
    };
    let output = tokio::task::spawn_blocking(run).await.unwrap();
    let (head, content) = output.split_at(output.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4);
    state.lock().unwrap().fetches += usize::from(content.windows(5).any(|window| window == b"\x01PACK"));
    let mut response = Response::builder();
    for (name, value) in std::str::from_utf8(head).unwrap().lines().filter_map(|line| line.split_once(": ")) {
        response = if name == "Status" { response.status(&value[..3]) } else { response.header(name, value) };
    }
    response.body(Body::from(content.to_vec())).unwrap()
}
