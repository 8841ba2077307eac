//! The activations that a set of changes needs. References decide; tiers and names only break ties.

mod cycles;
mod groups;
mod schedule;

use std::collections::BTreeMap;

use groups::Group;

use super::references::{Graph, Strength};
use crate::model::text::some_of;
use crate::model::{Form, Kind, Object, ObjectKey, position};

/// One activation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Wave {
    /// `packages`, `dictionary`, `code`, `CDS`, `services`, or `mixed` for a cycle across tiers.
    pub tier: &'static str,
    /// Outside a cycle, each comes after those that it uses.
    pub objects: Vec<usize>,
    pub reason: String,
}

/// Objects that SAP activates in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Dictionary,
    Cds,
    Code,
    Services,
    Mixed,
}

impl Tier {
    fn of(kind: Kind) -> Self {
        match kind.as_str() {
            "DOMA" | "DTEL" | "TABL" | "TTYP" | "ENQU" | "MSAG" | "VIEW" | "SHLP" => Self::Dictionary,
            "DDLS" | "DCLS" | "DDLX" | "SRVD" | "DRTY" | "DRAS" | "DSFD" | "DTDC" | "DRUL" | "DESD" => Self::Cds,
            // A behaviour definition is compiled like a program, and changes together with its pool.
            "CLAS" | "INTF" | "PROG" | "FUGR" | "TYPE" | "XSLT" | "BDEF" => Self::Code,
            _ => Self::Services,
        }
    }

    fn as_str(self) -> &'static str {
        match self {
            Self::Dictionary => "dictionary",
            Self::Cds => "CDS",
            Self::Code => "code",
            Self::Services => "services",
            Self::Mixed => "mixed",
        }
    }
}

impl Graph {
    /// Orders the changed objects. A dictionary wave holds at most `dictionary_batch`, unless one cycle is larger.
    pub fn waves(&self, objects: &[Object], changed: &[usize], dictionary_batch: usize) -> Vec<Wave> {
        let (packages, others): (Vec<_>, Vec<_>) =
            changed.iter().partition(|index| objects[**index].key.kind == Kind::DEVC);
        let mut waves = package_waves(objects, packages);
        let groups = groups::groups(self, objects, &others);
        let mut placed = vec![None; objects.len()];
        for (tier, members) in schedule::schedule(&groups, dictionary_batch) {
            let members: Vec<_> = members.into_iter().map(|group| &groups[group]).collect();
            let wave: Vec<_> = members.iter().flat_map(|group| &group.members).copied().collect();
            let after = self.latest_use(&wave, &placed).map(|(number, user, used)| {
                format!("; {} uses {} of wave {}", objects[user].key, objects[used].key, number + 1)
            });
            let reason =
                format!("{}{}.", together(objects, tier, &members, dictionary_batch), after.unwrap_or_default());
            for &index in &wave {
                placed[index] = Some(waves.len());
            }
            waves.push(Wave { tier: tier.as_str(), objects: wave, reason });
        }
        waves
    }

    /// The reference into the latest earlier wave: that wave, the user and what it uses.
    fn latest_use(&self, wave: &[usize], placed: &[Option<usize>]) -> Option<(usize, usize, usize)> {
        let edges = wave.iter().flat_map(|&user| self.uses[user].iter().map(move |edge| (user, edge)));
        let sure = edges.filter(|(_, edge)| edge.strength >= Strength::Exists);
        sure.filter_map(|(user, edge)| Some((placed[edge.other]?, user, edge.other))).rev().max_by_key(|found| found.0)
    }
}

fn together(objects: &[Object], tier: Tier, groups: &[&Group], dictionary_batch: usize) -> String {
    let cycle = groups.iter().map(|group| &group.members).filter(|members| members.len() > 1).max_by_key(|m| m.len());
    match (tier, cycle) {
        (Tier::Dictionary | Tier::Mixed, Some(cycle)) => {
            let names = some_of(cycle.iter().map(|index| &objects[*index].key), 3, ", ");
            format!("A cycle is activated together ({names})")
        }
        (Tier::Dictionary, _) => {
            format!("Dictionary objects are activated at most {} at a time", dictionary_batch.max(1))
        }
        (Tier::Code, _) => "Code is activated together, all or nothing".into(),
        (Tier::Cds, _) => "CDS objects are activated together, apart from code".into(),
        _ => "Service bindings and definitions in JSON need what they name to be active".into(),
    }
}

/// One wave for each level, counting only the packages that change.
fn package_waves(objects: &[Object], mut changed: Vec<usize>) -> Vec<Wave> {
    changed.sort_unstable();
    changed.dedup();
    let parent = |index: &usize| match &objects[*index].form {
        Form::Package { parent: Some(parent) } => position(objects, &ObjectKey::new(Kind::DEVC, parent)),
        _ => None,
    };
    let mut levels = BTreeMap::<_, Vec<_>>::new();
    for &index in &changed {
        // The limit ends the walk where packages name each other as parent.
        let above = std::iter::successors(parent(&index), parent).take(objects.len());
        levels.entry(above.filter(|package| changed.binary_search(package).is_ok()).count()).or_default().push(index);
    }
    let wave = |(level, objects)| {
        let reason = match level {
            0 => "A package has to exist before anything is put into it.",
            _ => "A subpackage comes after its parent.",
        };
        Wave { tier: "packages", objects, reason: reason.into() }
    };
    levels.into_iter().map(wave).collect()
}

#[cfg(test)]
mod tests;
