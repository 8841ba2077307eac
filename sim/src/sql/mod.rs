//! A small ABAP SQL over the tables that describe the repository.

pub mod like;
mod parser;
mod tables;

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use parser::Condition;
use tables::{Row, Table};

use crate::system::System;
use crate::system::object::Object;
use crate::system::repository::{Facet, Repository};

pub struct ResultSet {
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

pub fn run(system: &System, statement: &str) -> Result<ResultSet, String> {
    let select = parser::parse(statement)?;
    if select.likes > 1 && system.config.switches.sql_single_like {
        return Err("A Boolean expression is required in positions starting with LIKE.".into());
    }
    let (table, repository) = (select.table, &system.repository);
    let objects: Vec<&Object> = match candidates(repository, table, &select.filter) {
        Some(keys) => {
            let found = keys.into_iter().flat_map(|(facet, key)| repository.find(facet, key));
            found.map(|object| (&object.uri, &**object)).collect::<BTreeMap<_, _>>().into_values().collect()
        }
        None => repository.all().map(|object| &**object).collect(),
    };
    let rows = objects.into_iter().flat_map(|object| table.rows(system, object));
    let mut rows: Vec<Row> = rows.filter(|row| holds(&select.filter, row)).collect();
    let Some(columns) = select.columns else {
        return Ok(ResultSet { columns: vec!["COUNT".into()], rows: vec![vec![rows.len().to_string()]] });
    };
    for (column, descending) in select.order.into_iter().rev() {
        rows.sort_by(|a, b| if descending { b[column].cmp(&a[column]) } else { a[column].cmp(&b[column]) });
    }
    let mut seen = BTreeSet::new();
    let projected = rows.iter().map(|row| columns.iter().map(|column| row[*column].clone()).collect::<Row>());
    let rows = projected.filter(|row| !select.distinct || seen.insert(row.clone())).take(select.limit).collect();
    Ok(ResultSet { columns: columns.iter().map(|column| table.columns[*column].to_owned()).collect(), rows })
}

fn holds(condition: &Condition, row: &Row) -> bool {
    match condition {
        Condition::All(conditions) => conditions.iter().all(|condition| holds(condition, row)),
        Condition::Any(conditions) => conditions.iter().any(|condition| holds(condition, row)),
        Condition::Not(condition) => !holds(condition, row),
        Condition::Among(column, values) => values.contains(&row[*column]),
        Condition::Like(column, pattern) => pattern.matches(&row[*column]),
        Condition::Compares(column, ways, value) => ways.contains(&row[*column].cmp(value)),
    }
}

/// Index keys that cover every row for which the condition holds, or `None` if all objects must be looked at.
fn candidates<'a>(
    repository: &'a Repository,
    table: &Table,
    condition: &'a Condition,
) -> Option<Vec<(Facet, &'a str)>> {
    let keyed = |facet: Facet, keys: Vec<&'a str>| keys.into_iter().map(|key| (facet, key)).collect();
    match condition {
        Condition::All(conditions) => {
            let range = || {
                let bound = |way| conditions.iter().find_map(|condition| bound(table, condition, way));
                let ((facet, low), (_, high)) =
                    bound(Ordering::Greater).zip(bound(Ordering::Less)).filter(|(a, b)| a.0 == b.0)?;
                Some(keyed(facet, repository.keys_from(facet, low).take_while(|key| *key <= high).collect()))
            };
            range().or_else(|| conditions.iter().find_map(|condition| candidates(repository, table, condition)))
        }
        Condition::Any(conditions) => {
            let each = conditions.iter().map(|condition| candidates(repository, table, condition));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        }
        Condition::Among(column, values) => {
            Some(keyed(table.facet(*column)?, values.iter().map(String::as_str).collect()))
        }
        Condition::Like(column, pattern) => {
            table.facet(*column).map(|facet| keyed(facet, pattern.keys(repository, facet)))
        }
        Condition::Not(_) | Condition::Compares(..) => None,
    }
}

/// The value, if the condition says that an indexed column lies on that side of it.
fn bound<'a>(table: &Table, condition: &'a Condition, side: Ordering) -> Option<(Facet, &'a str)> {
    match condition {
        Condition::Compares(column, ways, value) if !ways.contains(&side.reverse()) => {
            Some((table.facet(*column)?, value))
        }
        _ => None,
    }
}
