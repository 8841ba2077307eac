use std::process::Command;

use adt_sim::Sim;
use tempfile::TempDir;

use crate::client::{Client, Response, start};

const ROOT: &str = "/sap/bc/cts_abapvcs/repository";
const CART: &str = "oo/classes/zcl_cart";

struct Remote(TempDir);

impl Remote {
    fn git(&self, arguments: &[&str]) -> String {
        let mut command = Command::new("git");
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path))).current_dir(&self.0);
        let output = command
            .args(["-c", "user.name=DEVELOPER", "-c", "user.email=developer@example.com"])
            .args(arguments)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    /// Commits a class with this statement in its only method.
    fn commit(&self, statement: &str) -> String {
        let folder = self.0.path().join("objects/CLAS/ZCL_CART");
        std::fs::create_dir_all(&folder).unwrap();
        for (name, text) in [
            ("CLAS ZCL_CART.asx.json", r#"[{"table": "TADIR", "data": [{"DEVCLASS": "ZSHOP"}]}]"#),
            ("CPUB ZCL_CART.abap", "CLASS zcl_cart DEFINITION PUBLIC. PUBLIC SECTION. METHODS add."),
            ("METH ADD.abap", &format!("METHOD add. {statement} ENDMETHOD.")),
        ] {
            std::fs::write(folder.join(name), text).unwrap();
        }
        self.git(&["add", "."]);
        self.git(&["commit", "-m", "Change the cart"]);
        self.git(&["rev-parse", "HEAD"])
    }
}

fn register(client: &mut Client, id: &str, url: &str) -> Response {
    client.post(ROOT, &serde_json::json!({"repository": id, "data": {"url": url, "role": "TARGET"}}).to_string())
}

fn cloned() -> (Sim, Client, Remote, String) {
    let ((sim, mut client), remote) = (start(), Remote(TempDir::new().unwrap()));
    remote.git(&["init", "--initial-branch=main"]);
    let first = remote.commit("first( ).");
    assert_eq!(client.get(ROOT).body, "{}");
    register(&mut client, "shop", &format!("file://{}", remote.0.path().display()))
        .is(200)
        .has("CREATED")
        .lacks("currentCommit");
    client.post(&format!("{ROOT}/shop/clone"), "").is(200).has(r#""rc":"0000""#);
    (sim, client, remote, first)
}

fn pull(client: &mut Client, commit: &str) -> Response {
    client.get(&format!("{ROOT}/shop/pullByCommit?request={commit}"))
}

#[test]
fn the_system_pulls_an_exact_commit_and_goes_back() {
    let (sim, mut client, remote, first) = cloned();
    assert_eq!(sim.object(CART).unwrap().package, "ZSHOP");
    let second = remote.commit("second( ).");
    remote.commit("third( ).");
    pull(&mut client, &second).is(200).has("trkorr").lacks("result");
    assert!(sim.active(CART).unwrap().contains("second( )"));
    client.get(&format!("{ROOT}/shop/compareCommits?fromCommit={first}&toCommit={second}")).has("ZCL_CART");
    client.get(&format!("{ROOT}/shop/getCommit")).has(&first).has(&second);
    pull(&mut client, &first).is(200);
    assert!(sim.active(CART).unwrap().contains("first( )"));

    client.post(&format!("{ROOT}/shop/config"), r#"{"key": "VCS_NO_IMPORT", "value": "X"}"#).is(200);
    pull(&mut client, &second).is(200).lacks("trkorr");
    assert!(sim.active(CART).unwrap().contains("first( )"));
    client.post(&format!("{ROOT}/shop/deploy"), r#"{"scope": "CRNTCOMMIT"}"#).is(200);
    assert!(sim.active(CART).unwrap().contains("second( )"));
}

#[test]
fn every_refusal_is_a_500() {
    let (_sim, mut client, _remote, _) = cloned();
    client.get(&format!("{ROOT}/none")).is(500).has("No relation between system and repository");
    register(&mut client, "shop", "file:///none").is(500).has("Repository already exists");
    client.post(&format!("{ROOT}/shop/clone"), "").is(500).has("GCTS.CLIENT.1420").lacks("exception");
    client.get(&format!("{ROOT}/shop/branches/main/switch?branch=none")).is(500).has("GCTS.CLIENT.1320");
    pull(&mut client, &"0".repeat(40)).is(500);
    register(&mut client, "odd", "ext::true").is(200);
    client.post(&format!("{ROOT}/odd/clone"), "").is(500).has("only remotes on loopback");
}

#[test]
fn a_failed_import_moves_the_commit_or_does_not() {
    for stays in [false, true] {
        let (sim, mut client, remote, first) = cloned();
        sim.set_switches(|switches| switches.gcts_failed_import_stays = stays);
        let broken = remote.commit("zcl_gone=>run( ).");
        pull(&mut client, &broken).is(500).has("4EETW000");
        assert_eq!(sim.gcts_repositories()[0].commit, if stays { first } else { broken });
        assert_eq!(client.get(&format!("{ROOT}/shop/getHistory")).body.contains(r#""rc":"0008""#), !stays);
        assert_eq!(sim.active(CART).unwrap().contains("zcl_gone"), !stays);
    }
}

#[test]
fn a_pull_goes_on_after_its_answer_is_lost() {
    let (sim, mut client, remote, first) = cloned();
    sim.set_switches(|switches| switches.gcts_answer_lost = true);
    let second = remote.commit("second( ).");
    pull(&mut client, &second).is(504);
    for commit in [&first, &first, &second] {
        client.get(&format!("{ROOT}/shop")).has(commit);
    }
}
