//! Where the values of a metadata file stand, so that a finding can name its line after the file's text is gone.

use std::hash::{DefaultHasher, Hash, Hasher};

/// The first line of each value in an XML or JSON text, by a hash of the value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Landmarks(Box<[(u64, u32)]>);

impl Landmarks {
    pub fn of(text: &str) -> Self {
        let mut found = Vec::new();
        for (line, number) in text.lines().zip(1..) {
            if line.trim_start().starts_with('<') {
                let values =
                    line.split('>').skip(1).filter_map(|rest| rest.split('<').next()).filter(|text| !text.is_empty());
                found.extend(values.map(|text| (key(&quick_xml::escape::unescape(text).unwrap_or_default()), number)));
            } else {
                found.extend(line.split('"').skip(1).step_by(2).map(|text| (key(text), number)));
            }
        }
        found.sort_unstable();
        found.dedup_by_key(|(key, _)| *key);
        Self(found.into())
    }

    pub fn line(&self, value: &str) -> Option<u32> {
        self.0.binary_search_by_key(&key(value), |(key, _)| *key).ok().map(|index| self.0[index].1)
    }
}

fn key(value: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.trim().to_ascii_uppercase().hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_found_on_its_first_line_in_xml_and_json() {
        let xml = Landmarks::of("<a>\n <b>Tom &amp; Jerry</b>\n <c>zid</c><d>ZID</d>\n <e>ZID</e>\n</a>");
        assert_eq!(["Tom & Jerry", "ZID", "b"].map(|value| xml.line(value)), [Some(2), Some(3), None]);
        assert_eq!(Landmarks::of("{\n  \"description\": \"a < b\"\n}").line("a < b"), Some(2));
    }
}
