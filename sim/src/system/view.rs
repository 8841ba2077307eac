//! Objects as a read shows them: which version, with which ETag, in which document.

use super::System;
use super::object::{HEAD, MAIN, Object, Origin, Stamp, Version};
use crate::Profile;
use crate::clock;
use crate::kinds::{Family, package};
use crate::xml::Element;

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub system: &'a System,
    /// Whether inactive versions are left out.
    pub active_only: bool,
    /// Set if only this user's inactive versions show.
    pub drafts_of: Option<&'a str>,
}

/// A version, and whether it is the active one.
pub type Shown<'a> = (&'a Version, bool);

impl<'a> View<'a> {
    pub fn newest(system: &'a System) -> Self {
        Self { system, active_only: false, drafts_of: None }
    }

    pub fn part<'o>(&self, object: &'o Object, part: &str) -> Option<Shown<'o>> {
        let part = object.parts.get(part)?;
        let shows = |draft: &&Version| !self.active_only && self.drafts_of.is_none_or(|user| user == draft.stamp.by);
        part.inactive.as_ref().filter(shows).map(|draft| (draft, false)).or(part.active.as_ref().map(|v| (v, true)))
    }

    /// The latest change to any part, and whether all that shows is active.
    pub fn last_change<'o>(&self, object: &'o Object) -> (&'o Stamp, bool) {
        let shown: Vec<_> = object.parts.keys().filter_map(|part| self.part(object, part)).collect();
        let latest = shown.iter().max_by_key(|(version, active)| (version.stamp.at, !active));
        let stamp = latest.map_or(&object.created, |(version, _)| &version.stamp);
        (stamp, !shown.is_empty() && shown.iter().all(|(_, active)| *active))
    }

    /// Nothing finer than the second goes into a tag, so two writes within one second get the same.
    pub fn source_etag(&self, object: &Object, (version, active): Shown, media: &str) -> String {
        let by_media = object.kind.family != Family::Code || self.system.config.switches.etags_by_charset;
        let form = media.to_lowercase().replace(' ', "");
        let suffix = if by_media && form.contains("charset") { &form } else { "1" };
        format!("{}00{}{suffix}", clock::compact(version.stamp.at), u8::from(active))
    }

    pub fn head_etag(&self, object: &Object) -> String {
        let by_main = object.adt_type == "CLAS/OC" && self.system.config.switches.class_etag_ignores_includes;
        let main = self.part(object, MAIN).filter(|_| by_main).map(|(version, active)| (&version.stamp, active));
        let (stamp, active) = main.unwrap_or_else(|| self.last_change(object));
        let media = object.kind.media(self.system.config.profile).unwrap_or_default();
        format!("{}00{}{media}c2ltdWxhdGVkIGhlYWQgZXRhZy4=", clock::compact(stamp.at), u8::from(active))
    }

    /// The link to a source, with its ETag.
    pub fn source_link(&self, object: &Object, part: &str) -> Element {
        let link = Element::new("atom:link").attrs(&[
            ("href", part),
            ("rel", "http://www.sap.com/adt/relations/source"),
            ("type", crate::wire::base_type(object.kind.rules.source_media(part))),
        ]);
        match self.part(object, part) {
            Some(shown) => link.attr("etag", self.source_etag(object, shown, "")),
            None => link,
        }
    }

    pub fn document(&self, object: &Object) -> Element {
        let (system, kind) = (self.system, object.kind);
        let head = self.part(object, HEAD).map_or(object.head(), |(version, _)| &version.content.document);
        let (changed, active) = self.last_change(object);
        let is_new = object.active(HEAD).is_none() && !system.config.switches.new_reads_inactive;
        let mut root = Element::new(kind.root).attrs(&[
            ("adtcore:responsible", &object.created.by),
            ("adtcore:masterLanguage", &object.language),
            ("adtcore:masterSystem", &system.config.system_id),
            ("adtcore:name", &object.name),
            ("adtcore:type", &object.adt_type),
            ("adtcore:changedAt", &clock::iso(changed.at)),
            ("adtcore:version", if is_new { "new" } else { version_name(active) }),
            ("adtcore:createdAt", &clock::format(object.created.at, "%Y-%m-%dT00:00:00Z")),
            ("adtcore:changedBy", &changed.by),
            ("adtcore:createdBy", &object.created.by),
            ("adtcore:descriptionTextLimit", &kind.description_limit.to_string()),
            ("adtcore:language", &object.language),
        ]);
        if !system.is(Profile::Nw752) && !object.is_package() {
            root.set("adtcore:abapLanguageVersion", package::language_version(system, &object.package));
        }
        if kind.sources == [MAIN] {
            root.set("abapsource:sourceUri", MAIN);
            root.children.push(self.source_link(object, MAIN));
        }
        for (name, value) in head.attributes.iter().filter(|(name, _)| !name.starts_with('_')) {
            root.set(name, value);
        }
        root.children.extend(self.whereabouts(object));
        root.children.extend(head.children.iter().cloned());
        kind.rules.describe(self, object, &mut root);
        root
    }

    fn whereabouts(&self, object: &Object) -> Option<Element> {
        if object.is_listed() {
            return Some(package::reference("adtcore:packageRef", &object.package));
        }
        let owner = self.system.repository.get(object.parent.as_ref()?)?;
        Some(owner.reference("adtcore:containerRef").attr("adtcore:packageName", &object.package))
    }

    /// Whether BTP would still refuse to read this new class.
    pub fn is_unreadable(&self, object: &Object) -> bool {
        let unwritten = object.origin == Origin::Shell && object.drafts().next().is_none();
        unwritten && self.system.is(Profile::Btp) && object.code() == "CLAS" && object.is_listed()
    }
}

pub fn version_name(active: bool) -> &'static str {
    if active { "active" } else { "inactive" }
}
