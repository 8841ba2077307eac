//! The database tables, whose rows are derived from the objects.

use crate::clock;
use crate::kinds::package;
use crate::system::System;
use crate::system::object::{Object, Stamp};
use crate::system::repository::Facet;
use crate::system::view::View;

pub type Row = Vec<String>;

pub struct Table {
    name: &'static str,
    pub columns: &'static [&'static str],
    content: Content,
}

enum Content {
    Sources,
    Directory,
    Packages,
    /// One row for each version of the objects whose type begins with one of these.
    Headers(&'static [&'static str]),
}

macro_rules! headers {
    ($name:literal, $key:literal, $($types:literal),+) => {
        Table {
            name: $name,
            columns: &[$key, "AS4LOCAL", "AS4USER", "AS4DATE", "AS4TIME"],
            content: Content::Headers(&[$($types),+]),
        }
    };
}

static TABLES: &[Table] = &[
    Table { name: "REPOSRC", columns: &["PROGNAME", "R3STATE", "UNAM", "UDAT", "UTIME"], content: Content::Sources },
    Table {
        name: "TADIR",
        columns: &["PGMID", "OBJECT", "OBJ_NAME", "DEVCLASS", "AUTHOR", "SRCSYSTEM", "DELFLAG", "GENFLAG"],
        content: Content::Directory,
    },
    Table {
        name: "TDEVC",
        columns: &["DEVCLASS", "PARENTCL", "DLVUNIT", "KORRFLAG", "AS4USER"],
        content: Content::Packages,
    },
    headers!("DD01L", "DOMNAME", "DOMA/DD"),
    headers!("DD02L", "TABNAME", "TABL/DT", "TABL/DS"),
    headers!("DD04L", "ROLLNAME", "DTEL/DE"),
    headers!("DD09L", "TABNAME", "TABL/DTT"),
    headers!("DD25L", "VIEWNAME", "ENQU/DL", "VIEW/DV"),
    headers!("DD40L", "TYPENAME", "TTYP/DA"),
    headers!("DDDDLSRC", "DDLNAME", "DDLS/DF"),
];

pub fn named(name: &str) -> Result<&'static Table, String> {
    TABLES.iter().find(|table| table.name == name).ok_or_else(|| format!("Cannot find '{name}'"))
}

fn row(values: &[&str]) -> Row {
    values.iter().map(|value| (*value).to_owned()).collect()
}

fn stamped(system: &System, name: &str, state: &str, stamp: &Stamp) -> Row {
    let local = clock::compact(system.local(stamp.at));
    row(&[name, state, &stamp.by, &local[..8], &local[8..]])
}

impl Table {
    pub fn column(&self, name: &str) -> Result<usize, String> {
        self.columns.iter().position(|column| *column == name).ok_or_else(|| format!("Unknown column name \"{name}\"."))
    }

    /// The index that finds objects by a column.
    pub fn facet(&self, column: usize) -> Option<Facet> {
        match (&self.content, column) {
            (Content::Sources, 0) => Some(Facet::Program),
            (Content::Directory, 3) => Some(Facet::Package),
            (Content::Directory, 2) | (Content::Packages | Content::Headers(_), 0) => Some(Facet::Name),
            _ => None,
        }
    }

    pub fn rows(&self, system: &System, object: &Object) -> Vec<Row> {
        match self.content {
            Content::Sources => sources(system, object),
            Content::Directory if object.is_listed() => {
                let (author, origin) = (&object.created.by, &system.config.system_id);
                vec![row(&["R3TR", object.code(), &object.name, &object.package, author, origin, "", ""])]
            }
            Content::Packages if object.is_package() => {
                let records = if package::records_changes(object) { "X" } else { "" };
                vec![row(&[
                    &object.name,
                    package::parent_name(object),
                    package::component(object),
                    records,
                    &object.created.by,
                ])]
            }
            Content::Headers(types) if types.contains(&object.adt_type.as_str()) => {
                let versions = [(true, "A"), (false, "N")].into_iter().filter_map(|(active_only, state)| {
                    let (stamp, active) = View { active_only, ..View::newest(system) }.last_change(object);
                    (active == active_only).then(|| stamped(system, &object.name, state, stamp))
                });
                versions.collect()
            }
            _ => Vec::new(),
        }
    }
}

fn sources(system: &System, object: &Object) -> Vec<Row> {
    let mut rows = Vec::new();
    for (program, part) in object.kind.rules.programs(object) {
        let Some(part) = object.parts.get(part) else { continue };
        if object.code() == "CLAS" && program.get(30..) == Some("CS") {
            // SAP regenerates this include when it pleases.
            rows.push(stamped(system, &program, "A", &system.stamp("SAP*")));
            continue;
        }
        rows.extend(part.active.iter().map(|version| stamped(system, &program, "A", &version.stamp)));
        rows.extend(part.inactive.iter().map(|version| stamped(system, &program, "I", &version.stamp)));
    }
    rows
}
