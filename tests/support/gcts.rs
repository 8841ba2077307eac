//! Builds a git repository in the layout that gCTS writes. The system pulls from the folder itself.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

pub const PACKAGE: &str = "ZSHOP";

pub struct GctsRepo {
    parent: TempDir,
}

impl Default for GctsRepo {
    fn default() -> Self {
        let repo = Self { parent: TempDir::new().unwrap() };
        let layout = json!({"repositoryLayout": {"formatVersion": 4, "format": "json", "objectStorage": "plain"}});
        repo.file(".gcts.properties.json", &layout.to_string());
        let package = json!({"DEVCLASS": PACKAGE, "KORRFLAG": "X", "DLVUNIT": "HOME"});
        repo.object("DEVC", PACKAGE, &[("TDEVC", package), ("TDEVCT", json!({"SPRAS": "E", "CTEXT": "Shop"}))]);
        repo.git(&["init", "--initial-branch", "main"]);
        repo.git(&["remote", "add", "origin", &repo.url()]);
        repo
    }
}

impl GctsRepo {
    pub fn path(&self) -> std::path::PathBuf {
        self.parent.path().join("shop")
    }

    pub fn url(&self) -> String {
        format!("file://{}", self.path().display())
    }

    pub fn git(&self, arguments: &[&str]) -> String {
        let mut git = Command::new("git");
        git.current_dir(self.path()).env("GIT_CONFIG_GLOBAL", "/dev/null");
        git.args(["-c", "user.name=DEVELOPER", "-c", "user.email=developer@example.com"]);
        let output = git.args(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    /// Commits the work tree, and returns the commit's id.
    pub fn commit(&self) -> String {
        self.git(&["add", "--all"]);
        self.git(&["commit", "--allow-empty", "--message", "Change the shop"]);
        self.git(&["rev-parse", "HEAD"])
    }

    fn file(&self, path: &str, content: &str) {
        let path = self.path().join(path);
        fs::create_dir_all(path.parent().unwrap_or(Path::new("."))).unwrap();
        fs::write(path, content).unwrap();
    }

    /// An object's metadata, from one row of each of its tables.
    pub fn object(&self, kind: &str, name: &str, rows: &[(&str, Value)]) -> &Self {
        let entry = json!({"PGMID": "R3TR", "OBJECT": kind, "OBJ_NAME": name, "DEVCLASS": PACKAGE, "MASTERLANG": "E"});
        let tables =
            [&[("TADIR", entry)], rows].concat().into_iter().map(|(table, row)| json!({"table": table, "data": [row]}));
        self.file(&format!("objects/{kind}/{name}/{kind} {name}.asx.json"), &Value::from_iter(tables).to_string());
        self
    }

    /// A report that holds the given statements.
    pub fn program(&self, name: &str, statements: &str) -> &Self {
        self.file(&format!("objects/PROG/{name}/REPS {name}.abap"), &format!("REPORT {name}.\n{statements}\n"));
        let title = json!({"NAME": name, "SPRSL": "E", "TEXT": "Test program"});
        self.object("PROG", name, &[("TRDIR", json!({"NAME": name, "SUBC": "1", "FIXPT": "X"})), ("TRDIRT", title)])
    }

    pub fn remove(&self, kind: &str, name: &str) -> &Self {
        fs::remove_dir_all(self.path().join(format!("objects/{kind}/{name}"))).unwrap();
        self
    }
}
