//! The order of deletions.

use std::collections::BTreeSet;

use super::Graph;
use crate::model::{Kind, Object};

/// Rounds of positions. An object goes once nothing that is left uses it, and packages go last, children first.
pub(crate) fn deletion_rounds(objects: &[Object]) -> Vec<Vec<usize>> {
    let graph = Graph::build(objects, &BTreeSet::new());
    let all: Vec<_> = (0..objects.len()).collect();
    let users: Vec<_> = all.iter().map(|&index| graph.users(index)).collect();
    let (packages, waves): (Vec<_>, Vec<_>) = graph
        .waves(objects, &all, usize::MAX)
        .into_iter()
        .rev()
        .partition(|wave| wave.objects.iter().all(|&index| objects[index].key.kind == Kind::DEVC));
    let mut rounds = Vec::new();
    for wave in waves {
        let mut left: BTreeSet<_> = wave.objects.into_iter().collect();
        while let Some(&last) = left.last() {
            let unused = |&&index: &&usize| users[index].iter().all(|user| *user == index || !left.contains(user));
            let mut round: Vec<_> = left.iter().filter(unused).copied().collect();
            // A cycle has to be broken somewhere.
            if round.is_empty() {
                round.push(last);
            }
            left.retain(|index| round.binary_search(index).is_err());
            rounds.push(round);
        }
    }
    rounds.extend(packages.into_iter().map(|wave| wave.objects));
    rounds
}
