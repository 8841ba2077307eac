//! One part of a text pool: its symbols, its selection texts or its headings.

use std::collections::BTreeMap;

use super::content::Lines;
use super::{PartName, SyntaxError};

const HEADINGS: [&str; 5] = ["listHeader", "columnHeader_1", "columnHeader_2", "columnHeader_3", "columnHeader_4"];

/// The key is a symbol's id, a parameter's name, `listHeader`, or `columnHeader_1` to `columnHeader_4`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Texts(BTreeMap<String, TextEntry>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TextEntry {
    pub text: String,
    /// Only for symbols. 0 leaves it to the text.
    pub max_length: u32,
    /// Only for selection texts: the text is the dictionary's label.
    pub from_dictionary: bool,
}

impl TextEntry {
    fn length(&self) -> u32 {
        self.max_length.max(u32::try_from(self.text.encode_utf16().count()).unwrap_or(u32::MAX))
    }
}

impl Texts {
    /// Reads ADT's text element resources and AFF's `.properties` files.
    pub fn parse(source: &str) -> Result<Self, SyntaxError> {
        let (mut texts, mut entry) = (Self::default(), TextEntry::default());
        for (line, text) in (1..).zip(source.replace('\u{feff}', "").lines()) {
            let error = |message: &str| SyntaxError { line, message: message.into() };
            if let Some(length) = text.strip_prefix("@MaxLength:") {
                entry.max_length = length.trim().parse().map_err(|_| error("@MaxLength takes a number"))?;
            } else if text.starts_with("@DDICReference") {
                entry.from_dictionary = true;
            } else if let Some((key, text)) = text.split_once('=').filter(|(key, _)| !key.trim().is_empty()) {
                texts.insert(key, TextEntry { text: text.into(), ..std::mem::take(&mut entry) });
            } else if !text.trim().is_empty() {
                return Err(error("expected KEY=text, @MaxLength:n or @DDICReference"));
            }
        }
        Ok(texts)
    }

    /// Adds an entry, unless it has no text. SAP shows a parameter without one as `?...`.
    pub fn insert(&mut self, key: &str, mut entry: TextEntry) {
        let heading = HEADINGS.iter().find(|heading| heading.eq_ignore_ascii_case(key.trim()));
        let key = heading.map_or_else(|| key.trim().to_ascii_uppercase(), |heading| (*heading).to_owned());
        entry.text =
            if entry.from_dictionary { String::new() } else { entry.text.trim_end().replace(['\r', '\n'], " ") };
        if entry.max_length > 0 {
            entry.max_length = entry.length();
        }
        if entry.from_dictionary || !matches!(entry.text.as_str(), "" | "?...") {
            self.0.insert(key, entry);
        }
    }

    pub fn entries(&self) -> &BTreeMap<String, TextEntry> {
        &self.0
    }

    /// The text that ADT takes for a part. It has no final line end, which SAP has been seen to count as text.
    pub fn to_source(&self, part: PartName) -> String {
        if part == PartName::Headings {
            let [list, columns @ ..] =
                HEADINGS.map(|key| format!("{key}={}", self.0.get(key).map_or("", |entry| &entry.text)));
            return format!("{list}\r\n\r\n{}", columns.join("\r\n"));
        }
        let entries = self.0.iter().map(|(key, entry)| match part {
            PartName::Symbols => format!("@MaxLength:{}\r\n{key}={}", entry.length(), entry.text),
            _ if entry.from_dictionary => format!("@DDICReference\r\n{key:8}=."),
            _ => format!("{key:8}={}", entry.text),
        });
        entries.collect::<Vec<_>>().join("\r\n\r\n")
    }

    pub(super) fn matches(&self, live: &Self) -> bool {
        self.0.keys().eq(live.0.keys())
            && self.0.values().zip(live.0.values()).all(|(git, live)| {
                (&git.text, git.from_dictionary) == (&live.text, live.from_dictionary)
                    && (git.max_length == live.max_length || git.max_length == 0 || live.max_length == 0)
            })
    }

    pub(super) fn render(&self) -> String {
        let line = |lines: Lines, (key, entry): (&String, &TextEntry)| match entry.max_length {
            _ if entry.from_dictionary => lines.value(key, "(from the dictionary)"),
            0 => lines.value(key, &entry.text),
            length => lines.value(&format!("{key} (at most {length})"), &entry.text),
        };
        self.0.iter().fold(Lines::default(), line).end()
    }
}
