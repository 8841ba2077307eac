//! An AFF document from which fields are taken one by one, so that what is left over can be named.

use serde_json::Value;

use crate::format::Read;
use crate::format::input::Input;
use crate::format::reader::Reader;
use crate::format::rows::{block, field};
use crate::model::Finding;
use crate::model::text::shorten;
use crate::xml::Element;

const FORMAT_VERSION: &str = "1";
/// Naming more than this of one file tells nobody anything.
const MAX_NAMED: usize = 20;

/// What a JSON field holds.
#[derive(Clone, Copy)]
pub(super) enum As {
    Text,
    Number,
    Flag,
    /// One of these words, each written `word=CODE`. The first is the default.
    Word(&'static str),
}

/// A field of SAP's structure, the path of its value in the document, and what that holds.
pub(super) type Mapping = (&'static str, &'static str, As);

pub(super) struct Document<'a> {
    input: &'a Input,
    pub value: Value,
}

impl<'a> Document<'a> {
    pub fn read(input: &'a Input) -> Read<Self> {
        let document = Self { input, value: input.json()? };
        match document.value.get("formatVersion") {
            Some(version) if version == FORMAT_VERSION || version == 1 => Ok(document),
            Some(other) => Err(document.refuse("formatVersion", other, "\"1\", the only version that can be read")),
            None => Err(input.error(1, "this is not an AFF document: it has no formatVersion; restore the file")),
        }
    }

    pub fn take(&mut self, path: &str) -> Value {
        self.value.pointer_mut(&format!("/{path}")).map(Value::take).unwrap_or_default()
    }

    /// Drops fields that follow from the rest, or from the system that the object is in.
    pub fn skip(&mut self, paths: &str) {
        paths.split(' ').for_each(|path| drop(self.take(path)));
    }

    pub fn text(&mut self, path: &str) -> Read<String> {
        self.get(path, As::Text)
    }

    /// A value as SAP's structures hold it.
    pub fn get(&mut self, path: &str, holds: As) -> Read<String> {
        let value = self.take(path);
        let code = |pair: &'static str| pair.split_once('=').unwrap_or((pair, pair));
        let (found, expected) = match (holds, &value) {
            (As::Word(words), _) => {
                let mut pairs = words.split(' ').map(code);
                let wanted =
                    |word: &str| value.is_null() || value.as_str().is_some_and(|v| v.trim().eq_ignore_ascii_case(word));
                (pairs.find(|(word, _)| wanted(word)).map(|(_, code)| code.to_owned()), one_of(words))
            }
            (_, Value::Null) => (Some(String::new()), String::new()),
            (As::Text, _) => (
                value.as_str().map(Into::into).or_else(|| value.as_number().map(ToString::to_string)),
                "a string".into(),
            ),
            (As::Number, _) => {
                let digits = value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned());
                (digits.trim_end_matches(".0").parse::<u32>().ok().map(|n| n.to_string()), "a whole number".into())
            }
            (As::Flag, _) => (value.as_bool().map(|flag| if flag { "X" } else { "" }.into()), "true or false".into()),
        };
        found.ok_or_else(|| self.refuse(path, &value, &expected))
    }

    /// A row from the fields below a path, which is empty or ends in a slash.
    pub fn row(&mut self, name: &str, below: &str, mappings: &[Mapping]) -> Read<Element> {
        let cell = |(name, path, holds): &Mapping| Ok(field(name, &self.get(&format!("{below}{path}"), *holds)?));
        Ok(block(name, mappings.iter().map(cell).collect::<Read<Vec<_>>>()?))
    }

    /// The paths of a list's items, each ending in a slash.
    pub fn items(&self, path: &str) -> Read<Vec<String>> {
        match self.value.pointer(&format!("/{path}")) {
            None | Some(Value::Null) => Ok(Vec::new()),
            Some(Value::Array(items)) => Ok((0..items.len()).map(|index| format!("{path}/{index}/")).collect()),
            Some(other) => Err(self.refuse(path, other, "a list")),
        }
    }

    /// A row for each item of a list.
    pub fn rows(&mut self, path: &str, mappings: &[Mapping]) -> Read<Vec<Element>> {
        self.items(path)?.iter().map(|item| self.row("item", item, mappings)).collect()
    }

    /// Names the fields that nothing took.
    pub fn finish(mut self, reader: &mut Reader) {
        self.skip("formatVersion $schema");
        let mut left = vec![(String::new(), &self.value)];
        while let Some((path, value)) = left.pop().filter(|_| reader.object.support.omitted_parts().len() < MAX_NAMED) {
            match value {
                Value::Object(fields) => {
                    left.extend(fields.iter().map(|(key, value)| (format!("{path}.{key}"), value)))
                }
                Value::Array(items) => left.extend(items.iter().map(|item| (path.clone(), item))),
                Value::Null | Value::Bool(false) => {}
                Value::String(text) if text.is_empty() => {}
                _ => reader.object.omit(&format!("field {}", shorten(path.trim_start_matches('.'), 100))),
            }
        }
    }

    fn refuse(&self, path: &str, value: &Value, expected: &str) -> Finding {
        let message =
            format!("{} is {}; it must be {expected}", path.replace('/', "."), shorten(&value.to_string(), 60));
        self.input.error(self.input.line_of_key(path), message)
    }
}

fn one_of(words: &str) -> String {
    let words: Vec<_> = words.split(' ').filter_map(|pair| pair.split('=').next()).collect();
    format!("one of {}", words.join(", "))
}
