//! The server's clock, as far as its `Date` headers show it.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

#[derive(Default)]
pub(super) struct ServerClock {
    /// The latest second seen, and a moment by which that second had begun.
    latest: Mutex<Option<(u64, Instant)>>,
}

impl ServerClock {
    pub fn saw(&self, second: u64) {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let implied =
            latest.and_then(|(known, begun)| begun.checked_add(Duration::from_secs(second.checked_sub(known)?)));
        *latest = Some((second, implied.map_or(now, |implied| implied.min(now))));
    }

    /// Waits, for a second at most, until the server is past the second of its latest answer.
    pub async fn next_second(&self) {
        let latest = *self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, begun)) = latest {
            sleep_until(begun + Duration::from_secs(1)).await;
        }
    }
}
