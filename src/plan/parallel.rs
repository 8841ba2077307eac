//! Work on every object, spread over the processor's cores.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::thread;

/// Fewer items than this are not worth a thread.
const SHARE: usize = 128;

/// Maps items with their positions, keeping their order.
pub(super) fn map<'a, T: Sync, R: Send>(items: &'a [T], work: impl Fn(usize, &'a T) -> R + Sync) -> Vec<R> {
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(items.len() / SHARE).max(1);
    // Items are dealt out in turn, because objects of one type lie together and classes are most of the work.
    let deal = |first| items.iter().enumerate().skip(first).step_by(threads).map(|(at, item)| work(at, item)).collect();
    let hands: Vec<Vec<R>> = thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map(|first| scope.spawn(move || deal(first))).collect();
        let own = deal(0);
        let joined = others.into_iter().map(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        std::iter::once(own).chain(joined).collect()
    });
    let mut hands: Vec<_> = hands.into_iter().map(Vec::into_iter).collect();
    (0..items.len()).filter_map(|at| hands[at % threads].next()).collect()
}
