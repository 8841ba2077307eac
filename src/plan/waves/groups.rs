//! The graph with each cycle drawn together into one group.

use super::Tier;
use super::cycles::components;
use crate::model::Object;
use crate::plan::references::{Edge, Graph, Strength};

/// Objects that can only be activated together. Groups are numbered so that a user comes after what it uses.
#[derive(Default)]
pub(super) struct Group {
    /// The changed objects. A group without any only passes a dependency on.
    pub members: Vec<usize>,
    pub tier: Option<Tier>,
    pub users: Vec<Link>,
    /// How many links lead here.
    pub uses: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub user: usize,
    /// The user needs an activation after this group's.
    pub apart: bool,
}

/// The references that bear on the order of a set of changes.
struct Order<'a> {
    graph: &'a Graph,
    /// `None` for an object that does not change.
    tiers: Vec<Option<Tier>>,
    edges: Vec<Vec<Edge>>,
}

pub(super) fn groups(graph: &Graph, objects: &[Object], changed: &[usize]) -> Vec<Group> {
    let mut tiers = vec![None; objects.len()];
    for &index in changed {
        tiers[index] = Some(Tier::of(objects[index].key.kind));
    }
    let binds = |user: usize, edge: &Edge| match edge.strength {
        Strength::Later => false,
        // An unchanged object exists, and so does whatever it refers to.
        Strength::Exists => tiers[user].is_some() && tiers[edge.other].is_some(),
        Strength::Doubtful | Strength::Hard => true,
    };
    let edges = graph.uses.iter().enumerate();
    let edges = edges.map(|(user, uses)| uses.iter().filter(|edge| binds(user, edge)).copied().collect()).collect();
    let mut order = Order { graph, tiers, edges };
    // A doubtful reference that runs against the usual order of types is the likeliest to be none.
    order.loosen(|user, used| Tier::of(objects[user].key.kind) < Tier::of(objects[used].key.kind));
    order.loosen(|_, _| true);
    order.condense(&order.components())
}

impl Order<'_> {
    fn components(&self) -> Vec<usize> {
        components(&self.edges.iter().map(|uses| uses.iter().map(|edge| edge.other).collect()).collect::<Vec<_>>())
    }

    /// Drops doubtful references from the cycles that cost something. Code and CDS go together anyway.
    fn loosen(&mut self, droppable: impl Fn(usize, usize) -> bool) {
        let component = self.components();
        let groups = self.condense(&component);
        let free = |group: &Group| {
            matches!(group.tier, None | Some(Tier::Code | Tier::Cds))
                && !group.members.iter().any(|member| self.graph.waits[*member])
        };
        let free: Vec<_> = groups.iter().map(free).collect();
        for (user, uses) in self.edges.iter_mut().enumerate().filter(|(user, _)| !free[component[*user]]) {
            uses.retain(|edge| {
                edge.strength != Strength::Doubtful
                    || component[edge.other] != component[user]
                    || !droppable(user, edge.other)
            });
        }
    }

    fn condense(&self, component: &[usize]) -> Vec<Group> {
        let mut groups = Vec::new();
        groups.resize_with(component.iter().max().map_or(0, |last| last + 1), Group::default);
        for (index, uses) in self.edges.iter().enumerate() {
            let user = component[index];
            if let Some(tier) = self.tiers[index] {
                let group = &mut groups[user];
                group.members.push(index);
                group.tier = Some(if group.tier.is_none_or(|known| known == tier) { tier } else { Tier::Mixed });
            }
            for edge in uses.iter().filter(|edge| component[edge.other] != user) {
                let both_change = self.tiers[index].is_some() && self.tiers[edge.other].is_some();
                let apart = self.graph.waits[index] && both_change && edge.strength == Strength::Hard;
                groups[component[edge.other]].users.push(Link { user, apart });
                groups[user].uses += 1;
            }
        }
        groups
    }
}
