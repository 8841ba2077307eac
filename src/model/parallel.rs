//! Work on every object, spread over the processor's cores.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// How many neighbours a thread takes at a time. Fewer are not worth a thread.
const SHARE: usize = 64;
const MAX_THREADS: usize = 8;

/// Maps items, keeping their order.
pub(crate) fn map<T, R: Send>(items: impl ExactSizeIterator<Item = T> + Send, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let count = items.len();
    if count < 2 * SHARE {
        return items.map(work).collect();
    }
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS).min(count / SHARE);
    let queue = Mutex::new(items);
    let take = || {
        let mut items = queue.lock().unwrap_or_else(PoisonError::into_inner);
        let first = count - items.len();
        (first < count).then(|| (first, items.by_ref().take(SHARE).collect::<Vec<_>>()))
    };
    let drain = || -> Vec<(usize, Vec<R>)> {
        std::iter::from_fn(take).map(|(first, share)| (first, share.into_iter().map(&work).collect())).collect()
    };
    let mut shares = thread::scope(|scope| {
        // If the system has no thread to spare, the others do the work.
        let others: Vec<_> = (1..threads).flat_map(|_| thread::Builder::new().spawn_scoped(scope, drain)).collect();
        let mut shares = drain();
        shares.extend(others.into_iter().flat_map(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic))));
        shares
    });
    shares.sort_unstable_by_key(|(first, _)| *first);
    let mut results = Vec::with_capacity(count);
    results.extend(shares.into_iter().flat_map(|(_, share)| share));
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_is_mapped_once_and_in_order() {
        for count in [0, 1, 2 * SHARE - 1, 2 * SHARE, 100 * SHARE + 1] {
            assert!(map(0..count, |item| item * 2).into_iter().eq((0..count).map(|item| item * 2)), "{count}");
        }
    }
}
