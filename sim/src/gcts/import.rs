//! Imports the objects of a gCTS tree. Packages, programs, interfaces and classes arrive with their content, and
//! other types as stubs.

use std::collections::BTreeMap;

use serde_json::Value;

use super::git::Files;
use crate::kinds::{Kind, class, include, interface, package, program, text};
use crate::resolve::{Batch, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object, Origin};
use crate::system::repository::Facet;
use crate::system::transports::Entry;
use crate::uri::decode;
use crate::xml;

/// The files of each object, by their decoded names.
pub type Tree = BTreeMap<Entry, Files>;

type Row = BTreeMap<String, String>;

pub fn layout(files: &Files) -> Value {
    let properties = files.get(".gcts.properties.json").and_then(|text| serde_json::from_str::<Value>(text).ok());
    properties.map(|properties| properties["repositoryLayout"].clone()).unwrap_or_default()
}

pub fn tree(files: Files) -> Tree {
    let folder = format!("{}/objects/", layout(&files)["subdirectory"].as_str().unwrap_or_default().trim_matches('/'));
    let mut tree = Tree::new();
    for (path, content) in files {
        let below: Vec<_> = path.strip_prefix(folder.trim_start_matches('/')).unwrap_or_default().split('/').collect();
        if let [code, name, file] = below[..] {
            tree.entry((code.to_owned(), decode(name))).or_default().insert(decode(file), content);
        }
    }
    tree
}

/// The rows of a table in an object's metadata, which is JSON or XML.
fn rows((code, name): &Entry, files: &Files, table: &str) -> Vec<Row> {
    if let Some(tables) =
        files.get(&format!("{code} {name}.asx.json")).and_then(|text| serde_json::from_str::<Vec<Value>>(text).ok())
    {
        let data = tables
            .iter()
            .filter(|found| found["table"] == table)
            .filter_map(|found| found["data"].as_array())
            .flatten();
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        return data
            .filter_map(Value::as_object)
            .map(|row| row.iter().map(|(key, value)| (key.clone(), text(value))).collect())
            .collect();
    }
    let root = files.get(&format!("{code} {name}.asx.xml")).and_then(|text| xml::parse(text).ok()).unwrap_or_default();
    let data = root.at(&["asx:values", table]).into_iter().flat_map(|table| &table.children);
    data.map(|row| row.children.iter().map(|column| (column.name.clone(), column.text.clone())).collect()).collect()
}

struct Importer<'a> {
    entry: &'a Entry,
    files: &'a Files,
}

impl Importer<'_> {
    fn value(&self, table: &str, column: &str) -> String {
        rows(self.entry, self.files, table).first().and_then(|row| row.get(column).cloned()).unwrap_or_default()
    }

    /// The text in the original language.
    fn description(&self, table: &str, language: &str, column: &str) -> String {
        let (rows, original) = (rows(self.entry, self.files, table), self.value("TADIR", "MASTERLANG"));
        let row = rows.iter().find(|row| row.get(language) == Some(&original)).or(rows.first());
        row.and_then(|row| row.get(column).cloned()).unwrap_or_else(|| self.entry.1.clone())
    }

    fn source(&self, prefix: &str, name: &str) -> Option<String> {
        self.files.get(&format!("{prefix} {name}.abap")).cloned()
    }

    fn class_sources(&self) -> Vec<(&'static str, Option<String>)> {
        let name = &self.entry.1;
        let sections = ["CPUB", "CPRO", "CPRI"].into_iter().filter_map(|section| self.source(section, name));
        let between = ["ENDCLASS.".to_owned(), format!("CLASS {name} IMPLEMENTATION.")];
        let methods = self.files.iter().filter(|(file, _)| file.starts_with("METH ") && file.ends_with(".abap"));
        let main: Vec<_> =
            sections.chain(between).chain(methods.map(|(_, text)| text.clone())).chain(["ENDCLASS.".into()]).collect();
        let locals = class::INCLUDES.iter().filter(|(part, _)| *part != MAIN);
        let locals = locals.map(|(part, suffix)| (*part, self.source("CINC", &class::include_name(name, suffix))));
        locals.chain([(MAIN, Some(main.join("\n")))]).collect()
    }

    fn import(&self, system: &mut System, user: &str) {
        let ((code, name), package) = (self.entry, self.value("TADIR", "DEVCLASS"));
        let package = if package.is_empty() { "$TMP" } else { &package };
        let (kind, description, sources): (&Kind, _, _) = match code.as_str() {
            "DEVC" => {
                let component =
                    Some(self.value("TDEVC", "DLVUNIT")).filter(|name| !name.is_empty()).unwrap_or("HOME".into());
                let (description, parent) =
                    (self.description("TDEVCT", "SPRAS", "CTEXT"), self.value("TDEVC", "PARENTCL"));
                return package::install(system, name, &description, &parent, &component, system.stamp(user));
            }
            "PROG" => {
                let kind = if self.value("TRDIR", "SUBC") == "I" { &include::INCLUDE } else { &program::PROGRAM };
                let source = self.source("REPS", name).map(|text| text.trim_end().to_owned());
                (kind, self.description("TRDIRT", "SPRSL", "TEXT"), vec![(MAIN, source)])
            }
            "INTF" => {
                let source = self.source("REPS", &class::include_name(name, "IU"));
                (&interface::INTERFACE, self.description("SEOCLASSTX", "LANGU", "DESCRIPT"), vec![(MAIN, source)])
            }
            "CLAS" => (&class::CLASS, self.description("SEOCLASSTX", "LANGU", "DESCRIPT"), self.class_sources()),
            _ if existing(system, self.entry).is_some() => return,
            "TABL" if self.value("DD02L", "TABCLASS") != "TRANSP" => {
                return system.install_stub("TABL/DS", name, package, user);
            }
            _ => return system.install_stub(code, name, package, user),
        };
        system.ensure_package(package, "", user);
        let (uri, stamp) = (kind.uri(None, name), system.stamp(user));
        if system.repository.get(&uri).is_none() {
            let language = if self.value("TADIR", "MASTERLANG") == "D" { "DE" } else { "EN" }.to_owned();
            let object =
                Object { language, origin: Origin::Developed, ..Object::new(kind, name, package, None, stamp.clone()) };
            system.install(object, kind.rules.blank(&description));
        }
        // A transport brings its objects in active, whatever is wrong with them.
        system.repository.update(&uri, |object| {
            object.save_head(object.head().clone().attr(DESCRIPTION, description), &stamp);
            for (part, source) in sources {
                match source {
                    None if part == class::TESTS => drop(object.parts.remove(part)),
                    source => object.save_text(part, text::trimmed(&source.unwrap_or_default()), &stamp),
                }
            }
            object.activate_all(stamp.at);
            (object.package, object.origin) = (package.to_owned(), Origin::Developed);
        });
    }
}

pub fn existing(system: &System, (code, name): &Entry) -> Option<Object> {
    let mut named = system.repository.find(Facet::Name, name);
    named
        .find(|object| object.is_listed() && object.code() == code && object.name == *name)
        .map(|object| Object::clone(object))
}

/// Imports what differs between two trees, and gives the errors of generating it.
pub fn run(system: &mut System, user: &str, before: &Tree, after: &Tree) -> Vec<String> {
    let (packages, others): (Vec<_>, Vec<_>) = after
        .iter()
        .filter(|(entry, files)| before.get(entry) != Some(files))
        .partition(|((code, _), _)| code == "DEVC");
    for (entry, files) in packages.iter().chain(&others) {
        Importer { entry, files }.import(system, user);
    }
    for gone in before.keys().filter(|entry| !after.contains_key(entry)) {
        existing(system, gone).inspect(|object| system.delete(object));
    }
    let scope = Scope { system, batch: &Batch::new() };
    let imported =
        others.iter().filter_map(|(entry, _)| existing(system, entry)).filter(|object| object.origin != Origin::Stub);
    let errors = imported.flat_map(|object| {
        let problems = object.kind.rules.check(&scope, &object);
        problems.into_iter().map(move |(_, problem)| {
            format!("{} {}, line {}: {}", object.code(), object.name, problem.position.0, problem.text)
        })
    });
    errors.collect()
}
