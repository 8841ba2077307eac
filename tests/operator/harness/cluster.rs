//! The control plane, with the chart installed. It starts with the first test and stops when the process ends.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use kube::config::{KubeConfigOptions, Kubeconfig};
use serde_json::{Value, json};

use crate::support::program::{Ended, wait_until};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The name of the chart's release, of its namespace and of its ServiceAccount.
pub const RELEASE: &str = "abap-checkin";

pub struct Cluster {
    /// The administrator's.
    pub kubeconfig: PathBuf,
    /// That of the chart's ServiceAccount.
    pub operator_kubeconfig: PathBuf,
    folder: PathBuf,
    runtime: tokio::runtime::Runtime,
    client: kube::Client,
    /// Stops the cluster when its standard input closes, however this process ends.
    _keeper: Child,
}

pub fn cluster() -> &'static Cluster {
    static CLUSTER: LazyLock<Cluster> = LazyLock::new(Cluster::start);
    &CLUSTER
}

/// The path of a pinned tool.
pub fn tool(name: &str) -> PathBuf {
    let output = Command::new(format!("{ROOT}/hack/tool")).arg(name).stderr(Stdio::inherit()).output().unwrap();
    assert!(output.status.success(), "hack/tool {name} failed");
    String::from_utf8(output.stdout).unwrap().trim().into()
}

/// Runs a program to its end, with some standard input.
pub fn feed(command: &mut Command, input: &str) -> Ended {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // It may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ended { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

impl Cluster {
    /// A control plane with nothing installed, started with these flags of `hack/cluster`. It stops when dropped.
    pub fn bare(flags: &[&str]) -> Self {
        let folder = tempfile::Builder::new().prefix("abap-checkin-cluster").tempdir().unwrap().keep();
        let script = r#"trap 'rm -rf "$1"' EXIT; trap : INT TERM HUP; "$0" run "$@""#;
        let mut keeper = Command::new("sh");
        keeper.args(["-c", script, &format!("{ROOT}/hack/cluster")]).arg(&folder).args(flags);
        let mut keeper = keeper.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let first_line = BufReader::new(keeper.stdout.take().unwrap()).lines().next().map(Result::unwrap);
        assert_eq!(first_line.as_deref(), Some("ready"), "the control plane did not start");

        let (kubeconfig, runtime) = (folder.join("kubeconfig"), tokio::runtime::Runtime::new().unwrap());
        let client = runtime.block_on(async {
            let read = Kubeconfig::read_from(&kubeconfig).unwrap();
            kube::Config::from_custom_kubeconfig(read, &KubeConfigOptions::default()).await.unwrap().try_into().unwrap()
        });
        let operator_kubeconfig = folder.join("operator.kubeconfig");
        Self { kubeconfig, operator_kubeconfig, folder, runtime, client, _keeper: keeper }
    }

    fn start() -> Self {
        let cluster = Self::bare(&["--controllers"]);
        let chart = format!("{ROOT}/charts/abap-checkin");
        cluster.helm(&["install", RELEASE, &chart, "--namespace", RELEASE, "--create-namespace"]).exits(0);
        cluster.write_kubeconfig(RELEASE, RELEASE, &cluster.operator_kubeconfig);
        for plural in ["abapcheckins", "abapsystems"] {
            wait_until("the kinds are served", || {
                cluster.find(&format!("/apis/abapcheckin.dev/v1alpha1/{plural}")).is_some()
            });
        }
        cluster
    }

    /// Writes a kubeconfig with the token of a ServiceAccount, whose namespace is its default.
    pub fn write_kubeconfig(&self, namespace: &str, account: &str, file: &Path) {
        let request = json!({"spec": {"expirationSeconds": 86400}});
        let answer = self.create(&format!("/api/v1/namespaces/{namespace}/serviceaccounts/{account}/token"), &request);
        let mut config: Value = serde_yaml::from_str(&std::fs::read_to_string(&self.kubeconfig).unwrap()).unwrap();
        config["users"][0]["user"] = json!({"token": answer["status"]["token"]});
        config["contexts"][0]["context"]["namespace"] = json!(namespace);
        std::fs::write(file, config.to_string()).unwrap();
    }

    /// A pinned tool as the administrator, with a home that is not the user's.
    pub fn command(&self, name: &str) -> Command {
        let mut command = Command::new(tool(name));
        // Each has its own, because helm leaves a list of kinds behind that lacks those it then installs.
        command.env_clear().env("HOME", self.folder.join(name)).env("KUBECONFIG", &self.kubeconfig).current_dir(ROOT);
        command
    }

    pub fn kubectl(&self, arguments: &[&str]) -> Ended {
        feed(self.command("kubectl").args(arguments), "")
    }

    pub fn helm(&self, arguments: &[&str]) -> Ended {
        feed(self.command("helm").args(arguments), "")
    }

    /// One request as the administrator. A PATCH is a merge patch. The error is the status code and message.
    pub fn request(&self, method: &str, path: &str, body: &Value) -> Result<Value, (u16, String)> {
        let media_type = if method == "PATCH" { "application/merge-patch+json" } else { "application/json" };
        let body = if body.is_null() { Vec::new() } else { body.to_string().into_bytes() };
        let request = http::Request::builder().method(method).uri(path).header("content-type", media_type);
        match self.runtime.block_on(self.client.request(request.body(body).unwrap())) {
            Ok(answer) => Ok(answer),
            Err(kube::Error::Api(status)) => Err((status.code, status.message)),
            Err(error) => panic!("{method} {path}: {error}"),
        }
    }

    #[track_caller]
    pub fn find(&self, path: &str) -> Option<Value> {
        match self.request("GET", path, &Value::Null) {
            Err((404, _)) => None,
            answer => Some(answer.unwrap()),
        }
    }

    #[track_caller]
    pub fn list(&self, path: &str) -> Vec<Value> {
        self.find(path).unwrap()["items"].as_array().unwrap().clone()
    }

    #[track_caller]
    pub fn create(&self, collection: &str, object: &Value) -> Value {
        self.request("POST", &format!("{collection}?fieldValidation=Strict"), object).unwrap()
    }

    #[track_caller]
    pub fn patch(&self, path: &str, change: &Value) -> Value {
        self.request("PATCH", &format!("{path}?fieldValidation=Strict"), change).unwrap()
    }

    #[track_caller]
    pub fn delete(&self, path: &str) {
        self.request("DELETE", path, &Value::Null).unwrap();
    }
}
