//! From a URI in one of SAP's messages to a file and a line in git.

use std::collections::HashMap;

use crate::model::{Content, Object, Unit};
use crate::sap::objects::driver;
use crate::sap::wire;

pub(super) struct Location<'a> {
    pub object: &'a Object,
    pub file: &'a str,
    pub line: Option<u32>,
}

pub(super) struct Locator<'a>(HashMap<String, &'a Object>);

/// The URI of an object that ADT can write.
pub(super) fn uri_of(object: &Object) -> Option<String> {
    Some(driver(object.key.kind)?.uri(object, &Unit::Main))
}

impl<'a> Locator<'a> {
    pub fn new(objects: impl IntoIterator<Item = &'a Object>) -> Self {
        Self(objects.into_iter().filter_map(|object| Some((wire::comparable(&uri_of(object)?), object))).collect())
    }

    pub fn locate(&self, uri: &str) -> Option<Location<'a>> {
        let path = wire::comparable(uri);
        let object = *wire::ancestors(&path).find_map(|ancestor| self.0.get(ancestor))?;
        let driver = driver(object.key.kind)?;
        let mut sources =
            object.parts.iter().filter(|(_, part)| matches!(part.content, Content::Source(_) | Content::Function(_)));
        let Some((_, part)) = sources.find(|(id, _)| wire::comparable(&driver.part_uri(object, id)) == path) else {
            return Some(Location { object, file: &object.file, line: None });
        };
        let line = wire::line_of(uri).filter(|line| *line > 0).map(|line| match &part.content {
            // SAP counts from a signature inside the statement, where the file may have a comment block.
            Content::Function(module) => {
                let head = (module.to_source().lines().count() - module.body.lines().count()) as u32;
                line.checked_sub(head + 1).map_or(1, |offset| offset.saturating_add(module.body_line.0))
            }
            _ => line,
        });
        Some(Location { object, file: part.file.as_deref().unwrap_or(&object.file), line })
    }
}
