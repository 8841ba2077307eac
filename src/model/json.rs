//! AFF documents, compared as values.

use serde_json::{Map, Value};

pub(super) fn matches(git: &Value, live: &Value) -> bool {
    let (git, mut live) = (meaning(git), meaning(live));
    if git.pointer("/header/description").is_none() {
        drop_from_header(&mut live, "description");
    }
    git == live
}

pub(super) fn render(document: &Value) -> String {
    format!("{:#}", meaning(document))
}

pub(super) fn is_only_a_header(document: &Value) -> bool {
    meaning(document)
        .as_object()
        .is_some_and(|fields| fields.keys().all(|name| name == "formatVersion" || name == "header"))
}

/// Without what the server fills in, and without the initial values that it drops.
fn meaning(document: &Value) -> Value {
    let mut document = pruned(document);
    drop_from_header(&mut document, "abapLanguageVersion");
    drop_from_header(&mut document, "originalLanguage");
    document
}

fn drop_from_header(document: &mut Value, key: &str) {
    let Some(fields) = document.as_object_mut() else { return };
    if let Some(Value::Object(header)) = fields.get_mut("header") {
        header.retain(|name, _| name != key);
    }
    fields.retain(|_, value| !is_initial(value));
}

fn pruned(value: &Value) -> Value {
    match value {
        Value::Object(fields) => {
            let kept = fields.iter().map(|(name, value)| (name.clone(), pruned(value)));
            let mut kept: Map<_, _> = kept.filter(|(_, value)| !is_initial(value)).collect();
            kept.sort_keys();
            Value::Object(kept)
        }
        Value::Array(items) => items.iter().map(pruned).collect(),
        // `10.0` comes back as `10`.
        Value::Number(number) if number.is_f64() => match number.as_f64() {
            Some(whole) if whole.fract() == 0.0 && whole.abs() < 1e15 => Value::from(whole as i64),
            _ => value.clone(),
        },
        _ => value.clone(),
    }
}

fn is_initial(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Bool(flag) => !flag,
        Value::Number(number) => number.as_i64() == Some(0),
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.is_empty(),
    }
}
