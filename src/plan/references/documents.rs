//! The references in JSON objects and transformations.

use serde_json::Value;

use super::Strength::{Doubtful, Hard};
use super::collector::Collector;
use super::names::Space;
use crate::model::Kind;

/// The members that are known to name an object.
const MEMBERS: [(&str, Space); 5] = [
    ("className", Space::Type),
    ("entityName", Space::Type),
    ("numberLengthDomain", Space::Domain),
    ("catalogName", Space::Of(Kind::of("SAJC"))),
    ("sapObjectType", Space::Of(Kind::of("RONT"))),
];

pub(super) fn scan_json(value: &Value, found: &mut Collector) {
    let mut open = vec![("", value)];
    while let Some((member, value)) = open.pop() {
        match value {
            Value::Object(members) => {
                let naming = members.iter().filter(|(name, _)| !["header", "description"].contains(&name.as_str()));
                open.extend(naming.map(|(name, value)| (name.as_str(), value)));
            }
            Value::Array(items) => open.extend(items.iter().map(|item| (member, item))),
            Value::String(name) => match MEMBERS.iter().find(|(known, _)| *known == member) {
                Some((_, space)) => found.add(name, *space, Hard, 0),
                None => found.add_any(name, 0),
            },
            _ => {}
        }
    }
}

/// A transformation names types, classes and other transformations in attribute values, as in `type="ddic:ZORDER"`.
pub(super) fn scan_transformation(text: &str, found: &mut Collector) {
    for (line, number) in text.lines().zip(1..) {
        for value in line.split('"').skip(1).step_by(2) {
            let name = value.rsplit(':').next().unwrap_or(value);
            found.add(name, Space::Type, Doubtful, number);
            found.add(name, Space::Transformation, Doubtful, number);
        }
    }
}
