//! Deals groups into activations.
//!
//! Code is held back for as long as anything that it needs can be activated, so that it goes in as one change. Only
//! the code that such a thing needs in turn goes earlier.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Tier;
use super::groups::Group;

/// Where a group waits once all that it uses is active. The first queue that is not empty starts the next wave.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Queue {
    Dictionary,
    Cycle,
    CdsForCode,
    ServicesForCode,
    EarlyCode,
    Code,
    Cds,
    Services,
}

const TURNS: [(Tier, &[Queue]); 8] = [
    (Tier::Dictionary, &[Queue::Dictionary]),
    (Tier::Mixed, &[Queue::Cycle]),
    (Tier::Cds, &[Queue::CdsForCode, Queue::Cds]),
    (Tier::Services, &[Queue::ServicesForCode, Queue::Services]),
    (Tier::Code, &[Queue::EarlyCode]),
    (Tier::Code, &[Queue::Code]),
    (Tier::Cds, &[Queue::Cds]),
    (Tier::Services, &[Queue::Services]),
];

struct Schedule<'a> {
    groups: &'a [Group],
    /// `None` for a group with nothing to activate.
    queue_of: Vec<Option<Queue>>,
    /// Groups by their first member, which is the order of names.
    ready: [BinaryHeap<Reverse<(usize, usize)>>; TURNS.len()],
    unmet: Vec<usize>,
    /// The users that the open wave frees once it is over.
    held: Vec<usize>,
}

/// The waves, each with its groups in the order of their references.
pub(super) fn schedule(groups: &[Group], dictionary_batch: usize) -> Vec<(Tier, Vec<usize>)> {
    let unmet = groups.iter().map(|group| group.uses + 1).collect();
    let mut schedule =
        Schedule { groups, queue_of: queues(groups), ready: Default::default(), unmet, held: Vec::new() };
    schedule.meet((0..groups.len()).collect());
    let mut waves = Vec::new();
    while let Some((tier, queues)) = TURNS.iter().find(|(_, queues)| !schedule.ready[queues[0] as usize].is_empty()) {
        let mut room = match tier {
            Tier::Dictionary => dictionary_batch,
            Tier::Mixed => 0,
            _ => usize::MAX,
        };
        let mut wave = Vec::new();
        while let Some(next) = schedule.take(queues, if wave.is_empty() { usize::MAX } else { room }) {
            room = room.saturating_sub(groups[next].members.len());
            wave.push(next);
        }
        let held = std::mem::take(&mut schedule.held);
        schedule.meet(held);
        waves.push((*tier, wave));
    }
    waves
}

fn queues(groups: &[Group]) -> Vec<Option<Queue>> {
    // Whether changed code uses the group, and whether the group therefore has to precede the last wave of code.
    let (mut feeds_code, mut early) = (vec![false; groups.len()], vec![false; groups.len()]);
    for (index, group) in groups.iter().enumerate().rev() {
        for link in &group.users {
            let tier = groups[link.user].tier;
            let for_code = tier == Some(Tier::Code) || feeds_code[link.user];
            feeds_code[index] |= for_code;
            early[index] |=
                early[link.user] || (for_code && (link.apart || tier.is_some_and(|tier| tier != Tier::Code)));
        }
    }
    let queue = |(index, group): (usize, &Group)| {
        Some(match (group.tier?, feeds_code[index]) {
            (Tier::Dictionary, _) => Queue::Dictionary,
            (Tier::Mixed, _) => Queue::Cycle,
            (Tier::Code, _) if early[index] => Queue::EarlyCode,
            (Tier::Code, _) => Queue::Code,
            (Tier::Cds, true) => Queue::CdsForCode,
            (Tier::Cds, false) => Queue::Cds,
            (Tier::Services, true) => Queue::ServicesForCode,
            (Tier::Services, false) => Queue::Services,
        })
    };
    groups.iter().enumerate().map(queue).collect()
}

impl Schedule<'_> {
    /// Counts one more dependency of each of these groups as met.
    fn meet(&mut self, mut open: Vec<usize>) {
        while let Some(index) = open.pop() {
            self.unmet[index] -= 1;
            let group = &self.groups[index];
            match self.queue_of[index] {
                _ if self.unmet[index] > 0 => {}
                Some(queue) => self.ready[queue as usize].push(Reverse((group.members[0], index))),
                None => open.extend(group.users.iter().map(|link| link.user)),
            }
        }
    }

    /// Moves the first ready group into the open wave, if it fits.
    fn take(&mut self, queues: &[Queue], room: usize) -> Option<usize> {
        let heads = queues.iter().filter_map(|queue| Some((self.ready[*queue as usize].peek()?.0, *queue as usize)));
        let ((_, index), queue) = heads.min().filter(|((_, index), _)| self.groups[*index].members.len() <= room)?;
        self.ready[queue].pop();
        let users = &self.groups[index].users;
        self.held.extend(users.iter().filter(|link| link.apart).map(|link| link.user));
        self.meet(users.iter().filter(|link| !link.apart).map(|link| link.user).collect());
        Some(index)
    }
}
