//! Doing many things at once without ever dropping one half done.

use futures::{StreamExt, TryStreamExt, stream};
use tokio::runtime::{Handle, RuntimeFlavor};

use crate::sap::Sap;

/// Twice the system's limit keeps its slots full, and leaves other runs a fair share of the queue.
fn width(sap: &Sap) -> usize {
    sap.system.max_sessions() * 2
}

/// The results of `task(0)` to `task(count - 1)`, in that order.
pub(super) async fn each<T, F: Future<Output = T>>(sap: &Sap, count: usize, task: impl Fn(usize) -> F) -> Vec<T> {
    let numbered = stream::iter(0..count).map(|index| number(index, task(index)));
    in_order(numbered.buffer_unordered(width(sap)).collect().await)
}

/// As [`each`], ending at the first error. For reads only, because the tasks under way are dropped.
pub(super) async fn read_each<T, E, F: Future<Output = Result<T, E>>>(
    sap: &Sap,
    count: usize,
    task: impl Fn(usize) -> F,
) -> Result<Vec<T>, E> {
    let numbered = stream::iter(0..count).map(|index| number(index, task(index))).buffer_unordered(width(sap));
    Ok(in_order(numbered.map(|(index, result)| result.map(|value| (index, value))).try_collect().await?))
}

async fn number<T>(index: usize, task: impl Future<Output = T>) -> (usize, T) {
    (index, task.await)
}

fn in_order<T>(mut numbered: Vec<(usize, T)>) -> Vec<T> {
    numbered.sort_unstable_by_key(|(index, _)| *index);
    numbered.into_iter().map(|(_, value)| value).collect()
}

/// Runs a long computation without holding up the other runs on this thread.
pub(super) fn compute<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}
