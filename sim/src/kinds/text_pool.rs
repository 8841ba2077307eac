//! The text elements of classes, programs and function groups: objects of their own, with their own lock and activation.

use std::collections::BTreeMap;

use super::{Kind, Rules, include, text};
use crate::abap::lexer;
use crate::resolve::Facts;
use crate::system::System;
use crate::system::object::Object;
use crate::wire::{Answer, Reply};

const SYMBOLS: &str = "source/symbols";
const SELECTIONS: &str = "source/selections";
const HEADINGS: &str = "source/headings";
const HEADING_KEYS: [&str; 5] = ["listHeader", "columnHeader_1", "columnHeader_2", "columnHeader_3", "columnHeader_4"];
const FROM_DICTIONARY: &str = "@DDICReference";

const POOL: Kind = Kind {
    label: "Text Elements",
    root: "rept:textElement",
    media: super::recent("application/vnd.sap.adt.textelements.v1+xml"),
    sources: &[SYMBOLS, SELECTIONS, HEADINGS],
    born_active: true,
    created_status: None,
    description_limit: 70,
    rules: &TextPool,
    ..Kind::USUAL
};

pub static OF_CLASS: Kind =
    Kind { adt_type: "CLAS/OCX", collection: "textelements/classes", sources: &[SYMBOLS], ..POOL };
pub static OF_PROGRAM: Kind = Kind { adt_type: "PROG/PX", collection: "textelements/programs", ..POOL };
pub static OF_GROUP: Kind = Kind { adt_type: "FUGR/PX", collection: "textelements/functiongroups", ..POOL };

struct TextPool;

/// By key: the `@` line before an entry, if any, and its text.
type Entries<'a> = BTreeMap<String, (Option<&'a str>, &'a str)>;

fn entries(source: &str) -> Option<Entries<'_>> {
    let (mut entries, mut directive) = (Entries::new(), None);
    for line in source.lines().filter(|line| !line.is_empty()) {
        if line.starts_with('@') {
            directive = Some(line);
        } else {
            let (key, text) = line.split_once('=')?;
            entries.insert(key.trim().to_owned(), (directive.take(), text));
        }
    }
    Some(entries)
}

fn is_valid(part: &str, key: &str, directive: Option<&str>, text: &str) -> bool {
    let length = text.chars().count();
    match part {
        SYMBOLS => {
            let maximum = directive.and_then(|line| line.strip_prefix("@MaxLength:")?.trim().parse::<usize>().ok());
            (1..=3).contains(&key.chars().count()) && maximum.is_some_and(|maximum| length <= maximum)
        }
        SELECTIONS => key.len() <= 8 && length <= 30 && directive.is_none_or(|line| line == FROM_DICTIONARY),
        _ => HEADING_KEYS.contains(&key) && directive.is_none(),
    }
}

fn generate(part: &str, entries: &Entries) -> String {
    if part == HEADINGS {
        let line = |key: &&str| format!("{key}={}", entries.get(*key).map_or("", |(_, text)| text));
        return format!(
            "{}\n\n{}",
            line(&HEADING_KEYS[0]),
            HEADING_KEYS[1..].iter().map(line).collect::<Vec<_>>().join("\n")
        );
    }
    let width = if part == SELECTIONS { 8 } else { 0 };
    let blocks = entries.iter().map(|(key, (directive, text))| {
        format!("{}{:width$}={text}", directive.map(|line| format!("{line}\n")).unwrap_or_default(), key.to_uppercase())
    });
    blocks.collect::<Vec<_>>().join("\n\n")
}

/// The names of the parameters and select-options of the pool's owner.
fn selection_fields(system: &System, pool: &Object) -> Vec<String> {
    let mut names = Vec::new();
    for content in include::compiled_with(system, &[system.repository.owner(pool)]) {
        let upper = content.text.to_ascii_uppercase();
        let statements = lexer::split(&upper).statements;
        let fields = statements
            .iter()
            .filter(|s| matches!(s.keyword(), "PARAMETERS" | "SELECT-OPTIONS") && !s.has("NO-DISPLAY"));
        names.extend(fields.map(|statement| statement.word(1).to_owned()).filter(|name| !name.contains('&')));
    }
    names
}

impl Rules for TextPool {
    fn accept_source(&self, system: &System, _: &Object, part: &str, source: &str) -> Answer<String> {
        let source = text::trimmed(source);
        let ending =
            part == SYMBOLS && source.ends_with('\n') && system.config.switches.text_pool_final_newline_refused;
        let valid =
            |entries: &Entries| !ending && entries.iter().all(|(key, (line, text))| is_valid(part, key, *line, text));
        let refusal =
            || Reply::keyed(406, "ExceptionResourceNotAcceptable", "Text elements contain errors", "DS/512", &[]);
        entries(&source).filter(valid).map(|entries| generate(part, &entries)).ok_or_else(refusal)
    }

    fn source_media(&self, part: &str) -> &'static str {
        match part {
            SYMBOLS => "application/vnd.sap.adt.textelements.symbols.v1",
            SELECTIONS => "application/vnd.sap.adt.textelements.selections.v1",
            _ => "application/vnd.sap.adt.textelements.headings.v1",
        }
    }

    fn present(&self, system: &System, object: &Object, part: &str, source: &str) -> String {
        let mut entries = entries(source).unwrap_or_default();
        if part == SELECTIONS {
            entries.values_mut().filter(|(line, _)| line.is_some()).for_each(|(_, text)| *text = "Dictionary label");
            for name in selection_fields(system, object) {
                entries.entry(name).or_insert((None, "?..."));
            }
        }
        generate(part, &entries)
    }

    fn analyse(&self, _: &str) -> Facts {
        Facts::default()
    }
}
