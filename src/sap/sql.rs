//! Reading SAP's own tables through the data preview. It only ever saves requests, so a refusal is not an error.

use std::collections::HashSet;

use futures::future::try_join_all;

use super::{Error, Request, Response, Result, Sap, wire};
use crate::model::ObjectKey;

/// How many objects one statement asks about.
pub(super) const BATCH: usize = 200;
const MAX_ROWS: usize = 100_000;

pub(super) struct Rows {
    pub rows: Vec<Vec<String>>,
    /// The server's time of answering, in seconds since 1970.
    pub read_at: Option<u64>,
}

pub(super) fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''").replace(char::is_control, " "))
}

/// One value to a line, because SAP cuts each line of a statement at 255 characters.
pub(super) fn one_of<'a>(column: &str, values: impl Iterator<Item = &'a str>) -> String {
    format!("{column} IN ( {} )", values.map(literal).collect::<Vec<_>>().join(",\n"))
}

/// The answer is by column. `None` if it lacks a column or may have been cut off.
pub(super) fn rows(response: &Response, columns: &[&str]) -> Result<Option<Vec<Vec<String>>>> {
    let root = response.document("tableData")?;
    let column = |name: &&str| {
        let mut all = root.all("columns").into_iter();
        let named = all.find(|column| {
            column.find("metadata").and_then(|m| m.attribute("name")).is_some_and(|n| n.eq_ignore_ascii_case(name))
        });
        Some(named?.all("dataSet/data"))
    };
    let Some(columns) = columns.iter().map(column).collect::<Option<Vec<_>>>() else { return Ok(None) };
    let count = columns.first().map_or(0, Vec::len);
    let whole = count < MAX_ROWS && columns.iter().all(|column| column.len() == count);
    let row = |index: usize| columns.iter().map(|column| column[index].text.trim_end().to_owned()).collect();
    Ok(whole.then(|| (0..count).map(row).collect()))
}

impl Sap {
    /// `None` when the system does not offer it, the user may not, or the answer is incomplete.
    pub(super) async fn select(&self, table: &str, columns: &[&str], condition: &str) -> Result<Option<Rows>> {
        if self.discovery.is_cloud() {
            return Ok(None);
        }
        let request = Request::post(format!("{}/datapreview/freestyle", wire::ADT))
            .query("rowNumber", &MAX_ROWS.to_string())
            .accept("application/xml, application/vnd.sap.adt.datapreview.table.v1+xml")
            .body("text/plain", format!("SELECT {} FROM {table} WHERE\n{condition}", columns.join(", ")));
        match self.send(request.repeatable(true)).await {
            Ok(response) => {
                Ok(rows(&response, columns).ok().flatten().map(|rows| Rows { rows, read_at: response.date() }))
            }
            Err(error @ (Error::LogonRejected | Error::Unreachable(_))) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Those of the objects that the object directory surely lacks. It can list more than exists, but not less.
    pub async fn unlisted(&self, keys: &[&ObjectKey]) -> Result<HashSet<ObjectKey>> {
        let batches: Vec<_> = keys.chunks(BATCH).map(|keys| self.unlisted_of(keys)).collect();
        Ok(try_join_all(batches).await?.into_iter().flatten().collect())
    }

    async fn unlisted_of(&self, keys: &[&ObjectKey]) -> Result<Vec<ObjectKey>> {
        let condition = format!("pgmid = 'R3TR' AND {}", one_of("obj_name", keys.iter().map(|key| key.name.as_str())));
        let Some(found) = self.select("tadir", &["object", "obj_name"], &condition).await? else {
            return Ok(Vec::new());
        };
        let listed: HashSet<_> = found.rows.iter().map(|row| (row[0].as_str(), row[1].as_str())).collect();
        Ok(keys
            .iter()
            .filter(|key| !listed.contains(&(key.kind.as_str(), key.name.as_str())))
            .map(|&key| key.clone())
            .collect())
    }
}
