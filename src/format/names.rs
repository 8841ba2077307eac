//! Paths and file names, and the object names escaped in them.

use percent_encoding::percent_decode_str;

use crate::model::{Kind, ObjectKey};

/// A file name of abapGit or AFF: `name.type.part`.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct FileName {
    pub key: ObjectKey,
    /// All that follows the type, unescaped and in lower case: `xml`, `testclasses.abap`, `/acme/lshoptop.abap`.
    pub part: String,
}

impl FileName {
    pub fn parse(file: &str) -> Option<Self> {
        let (name, rest) = file.split_once('.')?;
        let (kind, part) = rest.split_once('.')?;
        let kind = Some(kind).filter(|kind| kind.len() == 4)?.parse::<Kind>().ok()?;
        (!name.is_empty() && !part.is_empty())
            .then(|| Self { key: ObjectKey::new(kind, &unescape(name)), part: unescape(part).to_ascii_lowercase() })
    }
}

/// Both spellings of a namespace, `#ns#` and `(ns)`, come first, so that an escaped `#` stays one.
pub(super) fn unescape(name: &str) -> String {
    percent_decoded(&name.replace(['#', '(', ')'], "/"))
}

pub(super) fn percent_decoded(name: &str) -> String {
    percent_decode_str(name).decode_utf8().map_or_else(|_| name.to_owned(), Into::into)
}

/// A path's folder, which is empty at the top, and its last segment.
pub(super) fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// What is left of a path below a folder, ignoring case. The empty folder holds everything.
pub(super) fn below<'a>(folder: &str, path: &'a str) -> Option<&'a str> {
    if folder.is_empty() {
        return Some(path);
    }
    let (head, rest) = path.split_at_checked(folder.len())?;
    rest.strip_prefix('/').filter(|_| head.eq_ignore_ascii_case(folder))
}

/// A folder as a person typed it in a settings file, with a slash only between segments.
pub(super) fn folder(typed: &str) -> String {
    typed.trim().split(['/', '\\']).filter(|segment| !matches!(*segment, "" | ".")).collect::<Vec<_>>().join("/")
}

pub(super) fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() || name.is_empty() { format!("{folder}{name}") } else { format!("{folder}/{name}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_survives_escaping() {
        crate::fuzz::run(2000, |rng| {
            let body: String = (0..rng.usize(1..20))
                .map(|_| rng.choice("AZ09_ %#.<=>?$~-".as_bytes()).unwrap())
                .map(|c| char::from(*c))
                .collect();
            let escape = |c: char| if "%#.<=>?".contains(c) { format!("%{:02x}", c as u8) } else { c.to_string() };
            let escaped: String = body.chars().map(escape).collect();
            for (written, meant) in [("", ""), ("#ns#", "/NS/"), ("(ns)", "/NS/")] {
                let file = format!("{written}{escaped}.clas.locals_def.abap");
                let file = if rng.bool() { file.to_lowercase() } else { file.to_uppercase() };
                let key = ObjectKey::new(Kind::CLAS, &format!("{meant}{body}"));
                assert_eq!(FileName::parse(&file), Some(FileName { key, part: "locals_def.abap".into() }));
            }
        });
    }

    #[test]
    fn other_files_are_not_object_files() {
        for file in ["README.md", ".abapgit.xml", "jquery.min.js", "a.clas.", "._a.clas.abap", "a.cl-s.xml", "a.äö.xml"]
        {
            assert_eq!(FileName::parse(file), None, "{file}");
        }
    }
}
