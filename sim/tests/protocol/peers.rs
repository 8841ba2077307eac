use std::process::Command;

use adt_sim::{Config, Sim};
use serde_json::Value;

fn round_trip(peer: &str) {
    let sim = Sim::start(Config::default()).unwrap();
    sim.seed("programs/programs/zbusy", "$TMP", "REPORT zbusy.").unwrap();
    sim.lock_as("COLLEAGUE", "programs/programs/zbusy").unwrap();

    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../hack/peers"));
    let output = command.args([peer, &sim.url()]).env("no_proxy", "127.0.0.1").output().unwrap();
    assert!(output.status.success(), "{}\n{:#?}", String::from_utf8_lossy(&output.stderr), sim.requests());

    let seen: Value = serde_json::from_slice(&output.stdout).unwrap();
    let said = |key: &str| seen[key].as_str().unwrap_or_default();
    let active = sim.active("oo/classes/zcl_peer").unwrap();
    assert_eq!(seen["activated"], true);
    assert!(active.contains("DATA value TYPE i."), "{active}");
    assert_eq!(said("readBack").replace("\r\n", "\n"), active);
    assert!(said("foreignLock").contains("User COLLEAGUE is currently editing ZBUSY"), "{seen}");
    assert!(said("activationError").contains("\"ZMISSING\" is unknown"), "{seen}");
    assert!(sim.inactive("oo/classes/zcl_peer").unwrap().contains("zmissing"));
    assert_eq!(sim.locks().len(), 1);
    assert_eq!(sim.violations(), []);
}

#[test]
fn abap_adt_api_from_npm_works() {
    round_trip("abap-adt-api");
}

#[test]
fn abap_adt_py_from_pypi_works() {
    round_trip("abap-adt-py");
}
