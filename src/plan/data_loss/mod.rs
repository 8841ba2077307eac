//! The changes to the dictionary that could cost a table its data.

mod columns;

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use columns::{Column, Side, Storage, definition};

use crate::model::ddic::BuiltIn;
use crate::model::{Form, Kind, Object, ObjectKey};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Loss {
    /// For columns that we append to a table of somebody else's, the append.
    pub table: ObjectKey,
    /// The changed objects that are responsible.
    pub causes: Vec<ObjectKey>,
    pub message: String,
}

/// Compares two states of the dictionary. `tables` has every managed table, structure and append of either state, and
/// a lookup gives `None` for an object that does not exist or is not ours.
pub(crate) fn data_losses<'a>(
    tables: &[ObjectKey],
    before: &dyn Fn(&ObjectKey) -> Option<Cow<'a, Object>>,
    after: &dyn Fn(&ObjectKey) -> Option<Cow<'a, Object>>,
) -> Vec<Loss> {
    let (old, new) = (Side::new(tables, before), Side::new(tables, after));
    let changes = |key: &ObjectKey| match (
        before(key).as_deref().and_then(definition),
        after(key).as_deref().and_then(definition),
    ) {
        (Some(old), Some(new)) => !new.matches(old),
        (old, new) => old.is_some() != new.is_some(),
    };
    let mut losses = Vec::new();
    for table in tables.iter().collect::<BTreeSet<_>>() {
        let found = match old.with_table(table, |table| (table.form.clone(), table.temporary)) {
            Some((Form::Plain, false)) => match new.with_table(table, |table| (table.form.clone(), table.temporary)) {
                Some((Form::Plain, false)) => compare(&table.name, &old.columns(table), &new.columns(table)),
                Some(_) => {
                    vec![(format!("{} stops being a table that keeps its rows", table.name), vec![table.clone()])]
                }
                None => vec![(format!("the table {} is deleted with all its rows", table.name), vec![table.clone()])],
            },
            // A base of ours is compared as a whole. Any other may be a table, or be included in one.
            Some((Form::Append { base }, _)) if before(&ObjectKey::new(Kind::TABL, &base)).is_none() => {
                compare(&base, &old.columns(table), &new.columns(&ObjectKey::new(Kind::TABL, &base)))
            }
            // SAP's own tables include the structures of this name range.
            Some((Form::Structure, _)) if table.name.starts_with("CI_") => {
                compare(&table.name, &old.columns(table), &new.columns(table))
            }
            _ => continue,
        };
        for (message, suspects) in found {
            let causes: BTreeSet<_> = suspects.into_iter().filter(changes).collect();
            losses.push(Loss { table: table.clone(), causes: causes.into_iter().collect(), message });
        }
    }
    losses
}

/// Each loss, with the objects that may have caused it.
fn compare(table: &str, before: &[Column], after: &[Column]) -> Vec<(String, Vec<ObjectKey>)> {
    let by_name: HashMap<_, _> = after.iter().map(|column| (&column.name, column)).collect();
    let mut found = Vec::new();
    for old in before {
        let name = &old.name;
        match (by_name.get(name), &old.storage) {
            (None, Storage::Included) => {
                let suspects = [&old.holders[..], &old.types].concat();
                found.push((format!("{table} may lose the columns of its include {name}"), suspects));
            }
            (None, _) => found.push((format!("the column {table}-{name} is dropped"), old.holders.clone())),
            (Some(new), from) if *from != new.storage => {
                let to = &new.storage;
                let what = match (from, to) {
                    (Storage::Known(old), Storage::Known(new)) if old.code != new.code => "changes its type",
                    (Storage::Known(old), Storage::Known(new)) if holds(new, old) => continue,
                    (Storage::Known(_), Storage::Known(_)) => "is narrowed",
                    _ => "may be narrowed, by a change of type",
                };
                // While the column keeps its data element, whatever else changes in the table is not the cause.
                let same_element = !old.types.is_empty() && old.types.first() == new.types.first();
                let holders = if same_element { Vec::new() } else { [&old.holders[..], &new.holders].concat() };
                let suspects = [&holders[..], &old.types, &new.types].concat();
                found.push((format!("the column {table}-{name} {what} from {from} to {to}"), suspects));
            }
            _ => {}
        }
    }
    let key = |columns: &[Column]| {
        columns.iter().filter(|column| column.key).map(|column| &*column.name).collect::<Vec<_>>().join(", ")
    };
    if key(before) != key(after) {
        let suspects = before.iter().chain(after).filter(|column| column.key).flat_map(|column| column.holders.clone());
        found.push((
            format!("the key of {table} changes from ({}) to ({})", key(before), key(after)),
            suspects.collect(),
        ));
    }
    found
}

/// Whether every value of one type fits another of the same kind.
fn holds(new: &BuiltIn, old: &BuiltIn) -> bool {
    let digits = |built_in: &BuiltIn| match (built_in.code.as_str(), built_in.length) {
        ("STRG" | "RSTR", 0) => u32::MAX,
        (_, length) => length.saturating_sub(built_in.decimals),
    };
    digits(new) >= digits(old) && new.decimals >= old.decimals
}

#[cfg(test)]
mod tests;
