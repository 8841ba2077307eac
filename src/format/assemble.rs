//! From entries to a repository: parsing in parallel, the selection, and what only all objects together can say.

use std::collections::BTreeMap;

use super::entry::{self, Entry, Scan, Versions};
use super::packages::Packages;
use super::reader::Reader;
use super::rows::function;
use super::{Read, link};
use crate::model::text::{count, some_of};
use crate::model::{Finding, Format, Kind, Object, Repository, Selection, parallel};

struct Parsed {
    object: Object,
    language: Option<String>,
    findings: Vec<Finding>,
}

pub(super) fn repository(mut scan: Scan, selection: &Selection) -> Result<Repository, Vec<Finding>> {
    let mut findings = std::mem::take(&mut scan.findings);
    if scan.entries.iter().all(|entry| entry.files.is_empty()) && !findings.iter().any(Finding::is_error) {
        findings.push(scan.if_empty);
        return Err(sorted(findings));
    }
    // Whether a package is needed shows only when the objects are read.
    let is_wanted = |entry: &Entry| entry.key.kind == Kind::DEVC || selection.selects(&entry.key);
    let (entries, left_out): (Vec<_>, Vec<_>) = std::mem::take(&mut scan.entries).into_iter().partition(is_wanted);
    let mut excluded = std::mem::take(&mut scan.excluded);
    excluded.extend(left_out.into_iter().map(|entry| entry.key));

    let mut parsed = parallel::map(entries.into_iter(), |entry| parse(entry, &scan));
    parsed.sort_unstable_by(|a, b| a.object.key.cmp(&b.object.key));
    let packages = Packages::of(parsed.iter().map(|one| &one.object));
    let needed = packages.needed(parsed.iter().map(|one| &one.object), selection);
    parsed.retain(|Parsed { object: Object { key, .. }, .. }| {
        let keep = key.kind != Kind::DEVC || (needed.contains(&key.name) && !selection.excludes(key));
        if keep {
            excluded.remove(key)
        } else {
            excluded.insert(key.clone())
        };
        keep
    });

    let language = scan.language.unwrap_or_else(|| commonest_language(&parsed));
    findings.extend(other_languages(&parsed, &language));
    let mut objects = Vec::with_capacity(parsed.len());
    for mut one in parsed {
        findings.append(&mut one.findings);
        objects.push(one.object);
    }
    if objects.is_empty() {
        let held = count(excluded.len(), "object");
        findings.push(Finding::error(format!(
            "the patterns select none of the repository's {held}; check include and exclude"
        )));
    }
    let mut package = scan.package.clone().unwrap_or_default();
    if scan.format == Format::Gcts && !findings.iter().any(Finding::is_error) {
        findings.extend(packages.absent(&objects));
        match packages.root(&mut objects, scan.package) {
            Ok(root) => package = root,
            Err(finding) => findings.push(finding),
        }
    }
    link::tables(&mut objects);
    let findings = sorted(findings);
    if findings.iter().any(Finding::is_error) {
        return Err(findings);
    }
    Ok(Repository {
        format: scan.format,
        package,
        language,
        objects,
        excluded,
        requirements: scan.requirements,
        findings,
    })
}

fn parse(mut entry: Entry, scan: &Scan) -> Parsed {
    let checked = entry::check(&mut entry);
    let mut reader = Reader::new(entry, scan.language.clone());
    let read: Read = checked.and_then(|()| (scan.parse)(&mut reader));
    match read {
        Ok(()) => reader.finish(),
        Err(finding) => reader.findings.push(finding),
    }
    if reader.object.key.kind == Kind::FUGR && !reader.findings.iter().any(Finding::is_error) {
        reader.findings.extend(function::require_top(&reader).err());
    }
    let Reader { mut object, language, findings, .. } = reader;
    object.language_version = match scan.versions {
        Versions::AsStated => object.language_version,
        Versions::Ignored => None,
        Versions::Default(version) => object.language_version.or(Some(version)),
    };
    Parsed { object, language, findings }
}

fn commonest_language(parsed: &[Parsed]) -> String {
    let mut counts = BTreeMap::<&str, usize>::new();
    for language in parsed.iter().filter_map(|one| one.language.as_deref()) {
        *counts.entry(language).or_default() += 1;
    }
    counts.into_iter().max_by_key(|(language, count)| (*count, *language == "EN")).map_or("EN", |(code, _)| code).into()
}

fn other_languages(parsed: &[Parsed], main: &str) -> Option<Finding> {
    let differs =
        |one: &&Parsed| one.object.support.is_writable() && one.language.as_ref().is_some_and(|own| own != main);
    let others: Vec<_> = parsed.iter().filter(differs).collect();
    let named = others.iter().map(|one| format!("{} ({})", one.object.key, one.language.as_deref().unwrap_or(main)));
    let message =
        format!("texts in another language are filed under the main language {main}: {}", some_of(named, 5, ", "));
    others.first().map(|first| Finding::warning(message).in_file(&first.object.file))
}

fn sorted(mut findings: Vec<Finding>) -> Vec<Finding> {
    findings.sort_by(|a, b| (a.severity, &a.file, a.line).cmp(&(b.severity, &b.file, b.line)));
    findings
}
