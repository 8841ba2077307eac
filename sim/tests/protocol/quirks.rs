use crate::client::{PROGRAM, STATEFUL, TEXT, Type, class, start};

const REPORT: &str = "programs/programs/zreport";

#[test]
fn a_new_object_can_lag() {
    let (sim, mut client) = start();
    sim.set_switches(|switches| switches.new_objects_lag = true);
    client.create(PROGRAM, "ZREPORT").is(200);
    assert_eq!(client.get(REPORT).is(200).body, "");
    client.get(REPORT).has("ZREPORT");
    client.try_lock(REPORT).is(404);
    client.try_lock(REPORT).is(200);
}

#[test]
fn a_function_group_can_report_failures_that_mislead() {
    let (sim, mut client) = start();
    sim.set_switches(|switches| (switches.group_create_reports_failure, switches.group_unlock_fails) = (true, true));
    client.create(Type("functions/groups", "abapFunctionGroup", "adt/functions/groups"), "ZFG").is(400);
    let handle = client.lock("functions/groups/zfg");
    client.send("POST", &format!("functions/groups/zfg?_action=UNLOCK&lockHandle={handle}"), &[STATEFUL], "").is(500);
    assert_eq!(sim.locks().len(), 1);
}

#[test]
fn a_dictionary_batch_can_fail_with_noise_alone() {
    let (sim, mut client) = start();
    sim.set_switches(|switches| (switches.dictionary_batch_noise, switches.activation_warns) = (true, true));
    let uris = ["ddic/tabletypes/zone", "ddic/tabletypes/ztwo"];
    for name in ["ZONE", "ZTWO"] {
        client.create(Type("ddic/tabletypes", "tableType", "dictionary/tabletype"), name).is(201);
    }
    client.activate(&uris).has(r#"type="E""#).has("ED(064)").lacks("zone");
    assert_eq!(sim.drafts().len(), 2);
    for uri in uris {
        client.activate(&[uri]).has(r#"type="W""#);
    }
    assert_eq!(sim.drafts(), []);
}

#[test]
fn an_old_class_has_no_local_parts() {
    let (sim, mut client) = start();
    let uri = "oo/classes/zcl_old";
    sim.seed(uri, "$TMP", &class("zcl_old", "METHODS run FINAL.", "")).unwrap();
    sim.make_old_style(uri).unwrap();
    client.get(uri).has("localtypes").lacks("includes/definitions").has(r#"final="false""#);
    client.put(uri, "/includes/definitions", &[TEXT], "* local").is(500).has("CCDEF");
}
