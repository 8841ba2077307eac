//! A repository's declared requirements against a system's software components.

use std::cmp::Ordering;

use crate::model::{Component, Finding, Requirement};

pub(crate) fn check_requirements(requirements: &[Requirement], components: &[Component]) -> Vec<Finding> {
    let check = |needed: &Requirement| {
        let wanted =
            format!("the repository needs {} {}", needed.component, level(&needed.min_release, &needed.min_patch));
        let finding = match components.iter().find(|have| have.name.eq_ignore_ascii_case(needed.component.trim())) {
            None => {
                Finding::error(format!("{wanted}, which the system does not have; install it or drop the requirement"))
            }
            Some(have) => {
                let message = format!("{wanted} and the system has {}", level(&have.release, &have.patch));
                let order = match compare(&have.release, &needed.min_release) {
                    Some(Ordering::Equal) => compare(&have.patch, &needed.min_patch),
                    other => other,
                };
                match order {
                    Some(Ordering::Less) => Finding::error(format!("{message}; use a revision for that release")),
                    None => Finding::warning(format!("{message}, which cannot be compared; check it by hand")),
                    Some(_) => return None,
                }
            }
        };
        Some(finding.at(&needed.file, needed.line))
    };
    requirements.iter().filter_map(check).collect()
}

fn level(release: &str, patch: &str) -> String {
    if patch.is_empty() { release.to_owned() } else { format!("{release} at patch level {patch}") }
}

/// Numbers compare by value. Other names of releases, such as `75A`, sort as text when they are equally long.
fn compare(have: &str, needed: &str) -> Option<Ordering> {
    let (have, needed) = (have.trim().to_ascii_uppercase(), needed.trim().to_ascii_uppercase());
    match (have.parse::<u64>(), needed.parse::<u64>()) {
        _ if needed.is_empty() => Some(Ordering::Greater),
        (Ok(have), Ok(needed)) => Some(have.cmp(&needed)),
        _ => (have.len() == needed.len()).then(|| have.cmp(&needed)),
    }
}
