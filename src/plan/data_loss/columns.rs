//! A table's columns as the database has them: includes and appends expanded, types followed to the end.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use crate::model::ddic::{BuiltIn, DataType, Member, Table};
use crate::model::{Content, Form, Kind, Object, ObjectKey, PartId};

/// SAP allows a table 1,000 columns and nine levels of includes. These bounds only end a definition that is absurd.
const MOST_STEPS: usize = 20_000;
const MOST_LEVELS: usize = 32;

pub(super) type Lookup<'l, 'a> = &'l dyn Fn(&ObjectKey) -> Option<Cow<'a, Object>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    Known(BuiltIn),
    /// The last name on the way, which is not ours to read.
    Unknown(String),
    /// Whatever columns a structure has that is not ours.
    Included,
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Known(built_in) => built_in.fmt(f),
            Self::Unknown(name) => f.write_str(name),
            Self::Included => f.write_str("an include"),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub name: String,
    pub key: bool,
    pub storage: Storage,
    /// The table, includes and appends that put the column here.
    pub holders: Vec<ObjectKey>,
    /// The data element and the domain.
    pub types: Vec<ObjectKey>,
}

/// The dictionary before or after a change.
pub(super) struct Side<'l, 'a> {
    lookup: Lookup<'l, 'a>,
    appends: BTreeMap<String, Vec<ObjectKey>>,
}

/// What the way to a member adds to it.
#[derive(Clone, Default)]
struct Path {
    prefix: String,
    suffix: String,
    /// `None` in the table itself, whose fields say so themselves.
    key: Option<bool>,
    holders: Vec<ObjectKey>,
}

pub(super) fn definition(object: &Object) -> Option<&Content> {
    object.content(&if object.key.kind == Kind::TABL { PartId::SOURCE } else { PartId::PROPERTIES })
}

impl<'l, 'a> Side<'l, 'a> {
    pub fn new(tables: &[ObjectKey], lookup: Lookup<'l, 'a>) -> Self {
        let mut side = Self { lookup, appends: BTreeMap::new() };
        for key in tables {
            if let Some(Form::Append { base }) = side.with_table(key, |table| table.form.clone()) {
                side.appends.entry(base).or_default().push(key.clone());
            }
        }
        side
    }

    pub fn with_table<R>(&self, key: &ObjectKey, read: impl FnOnce(&Table) -> R) -> Option<R> {
        let object = (self.lookup)(key)?;
        match definition(&object)? {
            Content::Table(table) => Some(read(table)),
            _ => None,
        }
    }

    /// For a table that is not ours, only the columns of our appends.
    pub fn columns(&self, table: &ObjectKey) -> Vec<Column> {
        let (mut columns, mut steps) = (Vec::new(), 0);
        self.expand(table, &Path::default(), &mut columns, &mut steps);
        columns
    }

    /// Returns whether the structure is ours.
    fn expand(&self, key: &ObjectKey, path: &Path, columns: &mut Vec<Column>, steps: &mut usize) -> bool {
        *steps += 1;
        if *steps > MOST_STEPS || path.holders.len() > MOST_LEVELS || path.holders.contains(key) {
            return false;
        }
        let mut path = path.clone();
        path.holders.push(key.clone());
        let ours = self.with_table(key, |table| {
            for member in &table.members {
                self.member(member, &path, columns, steps);
            }
        });
        for append in self.appends.get(&key.name).into_iter().flatten() {
            self.expand(append, &path, columns, steps);
        }
        ours.is_some()
    }

    fn member(&self, member: &Member, path: &Path, columns: &mut Vec<Column>, steps: &mut usize) {
        *steps += 1;
        let holders = path.holders.clone();
        match member {
            Member::Include(include) => {
                let (structure, key) = (ObjectKey::new(Kind::TABL, &include.name), path.key.unwrap_or(include.key));
                let inner =
                    Path { suffix: format!("{}{}", include.suffix, path.suffix), key: Some(key), ..path.clone() };
                if !self.expand(&structure, &inner, columns, steps) {
                    let name = format!("{}{} {}", path.prefix, include.name, inner.suffix).trim_end().to_owned();
                    columns.push(Column { name, key, storage: Storage::Included, holders, types: vec![structure] });
                }
            }
            Member::Field(field) => {
                let (name, key) =
                    (format!("{}{}{}", path.prefix, field.name, path.suffix), path.key.unwrap_or(field.key));
                if let DataType::Named(structure) = &field.data_type {
                    let inner =
                        Path { prefix: format!("{name}-"), suffix: String::new(), key: Some(key), ..path.clone() };
                    if self.expand(&ObjectKey::new(Kind::TABL, structure), &inner, columns, steps) {
                        return;
                    }
                }
                let mut types = Vec::new();
                let storage = self.storage(&field.data_type, Kind::DTEL, &mut types);
                columns.push(Column { name, key, storage, holders, types });
            }
        }
    }

    fn storage(&self, data_type: &DataType, named: Kind, types: &mut Vec<ObjectKey>) -> Storage {
        let key = match data_type {
            DataType::BuiltIn(built_in) => return Storage::Known(built_in.clone()),
            DataType::Named(name) => ObjectKey::new(named, name),
            reference => return Storage::Unknown(reference.to_string()),
        };
        types.push(key.clone());
        match (self.lookup)(&key).as_deref().and_then(definition) {
            Some(Content::DataElement(element)) if named == Kind::DTEL => {
                self.storage(&element.data_type, Kind::DOMA, types)
            }
            Some(Content::Domain(domain)) => Storage::Known(domain.data_type.clone()),
            _ => Storage::Unknown(key.to_string()),
        }
    }
}
