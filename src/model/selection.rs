//! `include` and `exclude`: patterns over `TYPE/NAME`.

use super::{Kind, ObjectKey};

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    include: Vec<String>,
    exclude: Vec<String>,
    types: Vec<Kind>,
}

impl Selection {
    /// In a pattern `*` spans any characters and `?` is one. Case is ignored, and a bare type means all of that type.
    pub fn new(include: &[String], exclude: &[String]) -> Result<Self, String> {
        let patterns = |typed: &[String]| typed.iter().map(|typed| pattern(typed)).collect::<Result<_, _>>();
        Ok(Self { include: patterns(include)?, exclude: patterns(exclude)?, types: Vec::new() })
    }

    /// Narrows the selection to some types. An empty list is every type.
    pub fn of_types(self, types: Vec<Kind>) -> Self {
        Self { types, ..self }
    }

    pub fn selects(&self, key: &ObjectKey) -> bool {
        if !self.types.is_empty() && !self.types.contains(&key.kind) {
            return false;
        }
        if self.include.is_empty() && self.exclude.is_empty() {
            return true;
        }
        let text = key.to_string();
        let any = |patterns: &[String]| patterns.iter().any(|pattern| wildcard_match(pattern, &text, '?'));
        (self.include.is_empty() || any(&self.include)) && !any(&self.exclude)
    }

    /// Whether an `exclude` pattern names the key, as opposed to `include` merely not naming it.
    pub fn excludes(&self, key: &ObjectKey) -> bool {
        self.exclude.iter().any(|pattern| wildcard_match(pattern, &key.to_string(), '?'))
    }
}

fn pattern(typed: &str) -> Result<String, String> {
    let pattern = typed.trim().to_ascii_uppercase();
    let (kind, name) = pattern.split_once('/').unwrap_or((&pattern, "*"));
    let literal = kind.chars().filter(|c| *c != '*').count();
    let possible =
        kind.replace('?', "X").parse::<Kind>().is_ok() || (kind.contains('*') && literal <= 4 && !kind.contains('_'));
    if !possible || name.is_empty() {
        return Err(format!(
            "the pattern {typed:?} can match no object; write TYPE/NAME, as in CLAS/ZCL_TEST_* or */ZTEST*"
        ));
    }
    Ok(format!("{kind}/{name}"))
}

/// Whether the whole text matches, ignoring ASCII case. `*` spans any characters, and `one` is exactly one.
pub(crate) fn wildcard_match(pattern: &str, text: &str, one: char) -> bool {
    let (mut pattern, mut text) = (pattern.chars(), text.chars());
    let mut last_star = None;
    loop {
        let wanted = pattern.next();
        if wanted == Some('*') {
            last_star = Some((pattern.clone(), text.clone()));
            continue;
        }
        match (wanted, text.next(), &mut last_star) {
            (None, None, _) => return true,
            (Some(wanted), Some(found), _) if wanted == one || wanted.eq_ignore_ascii_case(&found) => {}
            (_, _, None) => return false,
            (_, _, Some((after_star, spanned))) => {
                if spanned.next().is_none() {
                    return false;
                }
                (pattern, text) = (after_star.clone(), spanned.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selects(include: &[&str], exclude: &[&str], key: &str) -> bool {
        let owned = |patterns: &[&str]| patterns.iter().map(ToString::to_string).collect::<Vec<_>>();
        Selection::new(&owned(include), &owned(exclude)).unwrap().selects(&key.parse().unwrap())
    }

    #[test]
    fn exclude_wins_and_case_is_ignored() {
        assert!(selects(&["clas"], &[], "CLAS/ZCL_A"));
        assert!(selects(&[" */z?l_* "], &[], "CLAS/ZCL_A"));
        assert!(selects(&["CLAS//DMO/*"], &[], "CLAS//DMO/CL_A"));
        assert!(!selects(&["CLAS/ZCL"], &[], "CLAS/ZCL_A"));
        assert!(!selects(&["*"], &["clas/*_a"], "CLAS/ZCL_A_A"));
    }

    #[test]
    fn a_pattern_without_a_type_is_refused() {
        for typed in ["ZCL_TEST_*", "", "CLASS/X", "CLAS/"] {
            assert!(Selection::new(&[], &[typed.into()]).unwrap_err().contains("TYPE/NAME"), "{typed}");
        }
    }
}
