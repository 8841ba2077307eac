//! What a table's file leaves open and the repository's other objects can answer.

use crate::model::ddic::{DataType, Field, ForeignKey, Measure, Member, Table};
use crate::model::{Content, Kind, Object, ObjectKey, PartId, position};

/// Deeper than any real chain of includes, and an end to one that goes round.
const MAX_INCLUDES: usize = 64;

/// Completes the tables among objects that are sorted by key.
pub(super) fn tables(objects: &mut [Object]) {
    for index in 0..objects.len() {
        let Some(mut table) = table(&objects[index]).filter(|table| is_open(table)).cloned() else { continue };
        let mut lost = Vec::new();
        for member in &mut table.members {
            match member {
                Member::Field(field) => {
                    let measure = measure(objects, field);
                    field.unit.iter_mut().for_each(|unit| unit.measure = unit.measure.or(measure));
                    lost.extend(name_conditions(objects, &mut field.foreign_key));
                }
                Member::Include(include) => {
                    lost.extend(
                        include
                            .extensions
                            .iter_mut()
                            .filter_map(|field| name_conditions(objects, &mut field.foreign_key)),
                    );
                    include.extensions.retain(|field| field.foreign_key.is_some() || field.value_help.is_some());
                }
            }
        }
        let object = &mut objects[index];
        lost.iter().for_each(|check_table| object.omit(&format!("foreign key to {check_table}")));
        object.parts.entry(PartId::SOURCE).and_modify(|part| part.content = Content::Table(Box::new(table)));
    }
}

fn is_open(table: &Table) -> bool {
    table.members.iter().any(|member| match member {
        Member::Field(field) => field.unit.is_some() || field.foreign_key.is_some(),
        Member::Include(include) => !include.extensions.is_empty(),
    })
}

fn find<'a>(objects: &'a [Object], kind: Kind, name: &str) -> Option<&'a Object> {
    objects.get(position(objects, &ObjectKey::new(kind, name))?)
}

fn table(object: &Object) -> Option<&Table> {
    match object.content(&PartId::SOURCE)? {
        Content::Table(table) => Some(table),
        _ => None,
    }
}

/// Whether a field with a reference is an amount or a quantity. abapGit clears the type that would say.
fn measure(objects: &[Object], field: &Field) -> Option<Measure> {
    let unit = field.unit.as_ref()?;
    let by_type = |data_type| match built_in_code(objects, data_type)? {
        "CURR" | "CUKY" => Some(Measure::Amount),
        "QUAN" | "UNIT" => Some(Measure::Quantity),
        _ => None,
    };
    by_type(&field.data_type).or_else(|| {
        by_type(
            &table(find(objects, Kind::TABL, &unit.table)?)?.fields().find(|other| other.name == unit.field)?.data_type,
        )
    })
}

fn built_in_code<'a>(objects: &'a [Object], data_type: &'a DataType) -> Option<&'a str> {
    let properties = |kind, data_type: &DataType| find(objects, kind, data_type.name()?)?.content(&PartId::PROPERTIES);
    let data_type = match properties(Kind::DTEL, data_type) {
        Some(Content::DataElement(element)) => &element.data_type,
        _ => return data_type.built_in().map(|built_in| built_in.code.as_str()),
    };
    match properties(Kind::DOMA, data_type) {
        Some(Content::Domain(domain)) => Some(&domain.data_type.code),
        _ => data_type.built_in().map(|built_in| built_in.code.as_str()),
    }
}

/// Names the check table's fields that gCTS gives only by position. If that table is elsewhere, DDL cannot state the
/// key, so it is dropped and the table's name returned.
fn name_conditions(objects: &[Object], foreign_key: &mut Option<ForeignKey>) -> Option<String> {
    let key = foreign_key.as_mut()?;
    let mut fields = None;
    for condition in &mut key.conditions {
        let Ok(place) = condition.name.parse::<usize>() else { continue };
        let fields = fields.get_or_insert_with(|| key_fields(objects, &key.check_table));
        match place.checked_sub(1).and_then(|index| fields.get(index)) {
            Some(name) => condition.name.clone_from(name),
            None => return foreign_key.take().map(|key| key.check_table),
        }
    }
    None
}

/// A table's leading fields, as far as they are in its key and the repository holds their includes.
fn key_fields(objects: &[Object], name: &str) -> Vec<String> {
    let members = |name: &str| Some(table(find(objects, Kind::TABL, name)?)?.members.iter());
    let (mut names, mut includes) = (Vec::new(), 0);
    let mut open: Vec<_> = members(name).map(|members| (members, String::new())).into_iter().collect();
    while let Some(depth) = open.len().checked_sub(1) {
        let (rest, suffix) = &mut open[depth];
        match rest.next() {
            None => drop(open.pop()),
            Some(Member::Field(field)) if field.key || depth > 0 => names.push(format!("{}{suffix}", field.name)),
            Some(Member::Include(include)) if (include.key || depth > 0) && includes < MAX_INCLUDES => {
                let Some(inner) = members(&include.name) else { break };
                let suffix = format!("{}{suffix}", include.suffix);
                includes += 1;
                open.push((inner, suffix));
            }
            Some(_) => break,
        }
    }
    names
}
