//! Change stamps for many objects at once, from the tables in which SAP keeps times of change.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use futures::future::try_join_all;

use super::sql::{BATCH, literal, one_of};
use super::{Result, Sap};
use crate::model::{Digest, Kind, ObjectKey, PartId, PartName, Stamp, group_include_prefix, group_program};

/// A class or interface pool's includes are its name, padded to this length, and a suffix.
const POOL: usize = 30;

struct Table {
    kinds: &'static [Kind],
    name: &'static str,
    /// The name first. Where there are four, the state, the date and the time follow.
    columns: &'static [&'static str],
}

const TABLES: [Table; 6] = [
    Table {
        kinds: &[Kind::CLAS, Kind::INTF, Kind::PROG, Kind::FUGR],
        name: "reposrc",
        columns: &["progname", "r3state", "udat", "utime"],
    },
    Table { kinds: &[Kind::DOMA], name: "dd01l", columns: &["domname", "as4local", "as4date", "as4time"] },
    Table { kinds: &[Kind::DTEL], name: "dd04l", columns: &["rollname", "as4local", "as4date", "as4time"] },
    Table { kinds: &[Kind::TABL], name: "dd02l", columns: &["tabname", "as4local", "as4date", "as4time"] },
    Table { kinds: &[Kind::TTYP], name: "dd40l", columns: &["typename", "as4local", "as4date", "as4time"] },
    Table { kinds: &[Kind::DEVC], name: "tdevc", columns: &["devclass", "parentcl"] },
];

/// The names of an object's rows: one exactly, and those that go on from a prefix.
fn row_names(key: &ObjectKey) -> (Option<String>, Option<String>) {
    match key.kind {
        Kind::CLAS | Kind::INTF => (None, Some(format!("{:=<POOL$}", key.name))),
        Kind::FUGR => (Some(group_program(&key.name)), Some(group_include_prefix(&key.name))),
        _ => (Some(key.name.clone()), None),
    }
}

fn condition(column: &str, keys: &[&ObjectKey]) -> String {
    let (names, prefixes): (Vec<_>, Vec<_>) = keys.iter().map(|key| row_names(key)).unzip();
    // Ranges, as some systems take only one LIKE, in which `_` would be a wildcard besides.
    let range = |prefix: String| {
        format!("( {column} >= {} AND {column} <= {} )", literal(&prefix), literal(&format!("{prefix:Z<40}")))
    };
    let mut terms: Vec<_> = prefixes.into_iter().flatten().map(range).collect();
    if names.iter().any(Option::is_some) {
        terms.push(one_of(column, names.iter().flatten().map(String::as_str)));
    }
    terms.join(" OR\n")
}

/// Whether a time in the system's own zone could be the very second of the answer, or be ahead of it.
/// Zones differ by whole quarters of an hour, so the zone need not be known.
fn is_recent(time: &str, read_at: Option<u64>) -> bool {
    const QUARTER: u64 = 900;
    const SKEW: u64 = 3;
    let (Ok(time), Some(now)) = (time.replace(':', "").parse::<u64>(), read_at) else { return true };
    (time / 100 % 100 * 60 + time % 100 + QUARTER - now % QUARTER) % QUARTER < SKEW
}

fn stamp(key: &ObjectKey, rows: &BTreeMap<&str, BTreeSet<&Vec<String>>>, read_at: Option<u64>) -> Option<Stamp> {
    let (name, prefix) = row_names(key);
    let mut own: Vec<&Vec<String>> =
        name.and_then(|name| rows.get(name.as_str())).into_iter().flatten().copied().collect();
    if let Some(prefix) = prefix {
        let following =
            rows.range(prefix.as_str()..).map_while(|(name, rows)| Some((name.strip_prefix(&prefix)?, rows)));
        // A class's CS include moves by itself.
        own.extend(following.filter(|(suffix, _)| *suffix != "CS").flat_map(|(_, rows)| rows));
    }
    let settled = !own.iter().filter_map(|row| row.get(3)).any(|time| is_recent(time, read_at));
    let value = Digest::of_all(own.iter().copied().flatten().map(String::as_str));
    (!own.is_empty()).then_some(Stamp { value, settled, etag: None })
}

/// The parts that an edit could change without moving an unsettled stamp, if they are fewer than the whole object.
pub(crate) fn stamped_parts(kind: Kind) -> Option<BTreeSet<PartId>> {
    use PartName::{Definitions, Implementations, Macros, Source, TestClasses};
    match kind {
        Kind::CLAS => Some([Source, Definitions, Implementations, Macros, TestClasses].map(PartId::main).into()),
        Kind::INTF | Kind::PROG => Some([PartId::SOURCE].into()),
        _ => None,
    }
}

impl Sap {
    /// The stamps that SQL yields. An object without one is unknown, not unchanged.
    pub async fn stamps(&self, keys: &[&ObjectKey]) -> Result<HashMap<ObjectKey, Stamp>> {
        let mut batches = Vec::new();
        for table in &TABLES {
            let keys: Vec<_> = keys.iter().copied().filter(|key| table.kinds.contains(&key.kind)).collect();
            for keys in keys.chunks(BATCH) {
                batches.push(self.stamps_in(table, keys.to_vec()));
            }
        }
        Ok(try_join_all(batches).await?.into_iter().flatten().collect())
    }

    /// Whether the user may read the table of source stamps. It asks for a program that every system has.
    pub async fn can_read_stamps(&self) -> Result<bool> {
        let Table { name, columns, .. } = TABLES[0];
        Ok(self.select(name, columns, &one_of(columns[0], ["SAPMSSY1"].into_iter())).await?.is_some())
    }

    async fn stamps_in(&self, table: &Table, keys: Vec<&ObjectKey>) -> Result<Vec<(ObjectKey, Stamp)>> {
        let found = self.select(table.name, table.columns, &condition(table.columns[0], &keys)).await?;
        let Some(found) = found else { return Ok(Vec::new()) };
        let mut by_name = BTreeMap::<_, BTreeSet<_>>::new();
        for row in &found.rows {
            by_name.entry(row[0].as_str()).or_default().insert(row);
        }
        Ok(keys.into_iter().filter_map(|key| Some((key.clone(), stamp(key, &by_name, found.read_at)?))).collect())
    }

    /// Waits, for a second at most, until the stamps of what was just written can no longer be shared by a later edit.
    pub async fn let_stamps_settle(&self) {
        self.system.clock.next_second().await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_of_the_answer_is_recent_in_any_zone() {
        let ten_past_noon = Some(12 * 3600 + 600);
        for time in ["121000", "13:10:00", "175500", "121002", "garbage"] {
            assert!(is_recent(time, ten_past_noon), "{time}");
        }
        assert!(!is_recent("130959", ten_past_noon));
        assert!(is_recent("130959", None));
    }

    #[test]
    fn no_line_of_a_statement_is_cut_and_names_stay_text() {
        let name = format!("Z'{}", "X".repeat(28));
        let keys = [Kind::CLAS, Kind::FUGR, Kind::PROG].map(|kind| ObjectKey::new(kind, &name));
        let text = condition("progname", &keys.iter().cycle().take(BATCH).collect::<Vec<_>>());
        assert!(text.lines().all(|line| line.len() < 255 && line.matches('\'').count() % 2 == 0), "{text}");
    }
}
