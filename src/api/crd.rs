//! The custom resource definitions, as `crds/` holds them.

use kube::CustomResourceExt;
use serde_json::{Value, json};

use super::{AbapCheckin, AbapSystem};

/// A column of `kubectl get`: its name, type and path, and whether it needs `-o wide`.
type Column = (&'static str, &'static str, &'static str, bool);

const AGE: Column = ("Age", "date", ".metadata.creationTimestamp", false);
const READY: Column = ("Ready", "string", r#".status.conditions[?(@.type=="Ready")].status"#, false);
const STATUS: Column = ("Status", "string", r#".status.conditions[?(@.type=="Ready")].message"#, false);

const CHECKIN_COLUMNS: &[Column] = &[
    ("System", "string", ".spec.systemRef.name", false),
    ("Package", "string", ".spec.package", true),
    READY,
    ("Commit", "string", ".status.shortRevision", false),
    ("Revision", "string", ".status.lastAppliedRevision", true),
    ("Drifted", "string", r#".status.conditions[?(@.type=="Drifted")].status"#, false),
    ("Plan", "string", ".status.pendingPlan", false),
    ("Transport", "string", ".status.transport", true),
    ("Suspended", "boolean", ".spec.suspend", true),
    AGE,
    STATUS,
];

const SYSTEM_COLUMNS: &[Column] = &[
    ("System", "string", ".status.systemId", false),
    ("Client", "string", ".status.client", false),
    ("Release", "string", ".status.release", false),
    ("URL", "string", ".spec.url", true),
    AGE,
    READY,
    STATUS,
];

fn column(&(name, kind, path, is_wide): &Column) -> Value {
    let mut column = json!({"name": name, "type": kind, "jsonPath": path});
    if is_wide {
        column["priority"] = json!(1);
    }
    column
}

/// The YAML of both definitions, by the name of their file.
pub(crate) fn crds() -> Result<Vec<(String, String)>, serde_yaml::Error> {
    let manifest = |(crd, columns): (_, &[Column])| {
        let mut crd = json!(crd);
        crd["spec"]["versions"][0]["additionalPrinterColumns"] = columns.iter().map(column).collect();
        if let Some(schema) = crd.pointer_mut("/spec/versions/0/schema/openAPIV3Schema") {
            tidy(schema);
            // Without it, kstatus takes a resource that no operator has seen for a healthy one.
            schema["properties"]["status"]["default"] = json!({"observedGeneration": -1});
        }
        let file = format!("{}.yaml", crd["spec"]["names"]["plural"].as_str().unwrap_or_default());
        Ok((file, format!("---\n{}", serde_yaml::to_string(&crd)?)))
    };
    [(AbapCheckin::crd(), CHECKIN_COLUMNS), (AbapSystem::crd(), SYSTEM_COLUMNS)].into_iter().map(manifest).collect()
}

/// Unwraps the doc comments, and makes `null` mean an absent field, so that validation rules need not test for it.
fn tidy(schema: &mut Value) {
    let Some(schema) = schema.as_object_mut() else { return };
    schema.remove("nullable");
    if let Some(Value::Array(choices)) = schema.get_mut("enum") {
        choices.retain(|choice| !choice.is_null());
    }
    if let Some(Value::String(description)) = schema.get_mut("description") {
        *description = description.replace('\n', " ").replace('`', "");
    }
    if let Some(Value::Object(properties)) = schema.get_mut("properties") {
        properties.values_mut().for_each(tidy);
    }
    schema.get_mut("items").into_iter().for_each(tidy);
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_committed_definitions_are_current() {
        for (file, yaml) in super::crds().unwrap() {
            let committed = std::fs::read_to_string(format!("{}/crds/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
            assert!(committed == yaml, "crds/{file} is stale; run: cargo run -- crds --output-dir crds");
        }
    }
}
