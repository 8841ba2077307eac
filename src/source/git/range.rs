//! Version ranges as Flux users write them, which differs from Cargo's way.

use semver::{Comparator, Prerelease, Version};

/// Alternatives, of which one must hold. Each is a list of terms, of which all must.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Range(Vec<Vec<Term>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Term {
    comparator: Comparator,
    negated: bool,
}

impl Range {
    pub fn parse(text: &str) -> Option<Self> {
        text.split("||").map(parse_terms).collect::<Option<_>>().map(Self)
    }

    /// The tag with the highest version within the range. Tags that are no versions are passed over.
    pub fn highest<'a>(&self, tags: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        let versions = tags.filter_map(|tag| Some((version_of(tag)?, tag)));
        versions.filter(|(version, _)| self.0.iter().any(|terms| allows(terms, version))).max().map(|(_, tag)| tag)
    }
}

fn parse_terms(text: &str) -> Option<Vec<Term>> {
    let is_operator = |c: char| "<>=!~^".contains(c);
    let mut words = text.split([' ', ',']).filter(|word| !word.is_empty()).peekable();
    let mut terms = Vec::new();
    while let Some(word) = words.next() {
        let (operator, version) = word.split_at(word.find(|c| !is_operator(c)).unwrap_or(word.len()));
        let version = if version.is_empty() { words.next()? } else { version };
        if operator.is_empty() && words.next_if_eq(&"-").is_some() {
            terms.extend([term(">=", version)?, term("<=", words.next()?)?]);
        } else {
            terms.push(term(operator, version)?);
        }
    }
    (!terms.is_empty()).then_some(terms)
}

fn term(operator: &str, version: &str) -> Option<Term> {
    let text = match (operator, version.trim_start_matches('v')) {
        ("" | "=", "*" | "x" | "X") => ">=0.0.0".to_owned(),
        // A bare version means just that version, where Cargo would read a caret.
        ("" | "!=", version) => format!("={version}"),
        ("~>", version) => format!("~{version}"),
        (operator, version) => format!("{operator}{version}"),
    };
    Some(Term { comparator: text.parse().ok()?, negated: operator == "!=" })
}

/// Pre-releases count only where a term names one, and then those of every version do.
fn allows(terms: &[Term], version: &Version) -> bool {
    let release = Version { pre: Prerelease::EMPTY, ..version.clone() };
    let holds = |Term { comparator, negated }: &Term| {
        let same_release = (comparator.major, comparator.minor, comparator.patch)
            == (version.major, Some(version.minor), Some(version.patch));
        comparator.matches(if same_release { version } else { &release }) != *negated
    };
    (version.pre.is_empty() || terms.iter().any(|term| !term.comparator.pre.is_empty())) && terms.iter().all(holds)
}

fn version_of(tag: &str) -> Option<Version> {
    tag.strip_prefix('v').unwrap_or(tag).parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_choose_the_highest_version_and_pre_releases_only_on_request() {
        let tags = ["latest", "v0.9.0", "1.2.3", "v1.2.4", "v1.10.0", "v2.0.0-rc.1", "v2.0.0", "v2.1.0-rc.1"];
        for (range, expected) in [
            ("*", Some("v2.0.0")),
            ("1.x", Some("v1.10.0")),
            ("1.2.x", Some("v1.2.4")),
            ("v1.2.3", Some("1.2.3")),
            ("~1.2.3", Some("v1.2.4")),
            ("^1.2", Some("v1.10.0")),
            (">=1.0.0 <2.0.0", Some("v1.10.0")),
            (">= 1.0, < 2, != 1.10.0", Some("v1.2.4")),
            ("1.0 - 1.2", Some("v1.2.4")),
            ("0.x || 3.x", Some("v0.9.0")),
            (">=1.0.0-0", Some("v2.1.0-rc.1")),
            ("2.0.0-rc.1", Some("v2.0.0-rc.1")),
            (">2.0.0", None),
        ] {
            assert_eq!(Range::parse(range).unwrap().highest(tags.into_iter()), expected, "{range}");
        }
        for malformed in ["", ">=", "1.0 -", "1 ||", "main", "=>1"] {
            assert_eq!(Range::parse(malformed), None, "{malformed}");
        }
    }
}
