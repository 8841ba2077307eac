//! Turns signals and `--timeout` into a request to stop at a safe point.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use indicatif::ProgressBar;
use jiff::SignedDuration;
use tokio_util::sync::CancellationToken;

use super::terminal;

/// What a shell reports for a process that SIGINT has killed.
const INTERRUPTED: i32 = 130;

#[derive(Clone)]
pub(super) struct Stop {
    reason: Arc<OnceLock<String>>,
    pub requested: CancellationToken,
    bar: ProgressBar,
}

impl Stop {
    /// Once this returns, a signal no longer ends the process.
    pub fn watch(timeout: Option<Duration>, bar: &ProgressBar) -> Self {
        let stop = Self { reason: Arc::default(), requested: CancellationToken::new(), bar: bar.clone() };
        if let Some(timeout) = timeout {
            let stop = stop.clone();
            tokio::spawn(async move {
                tokio::time::sleep(timeout).await;
                let limit = SignedDuration::try_from(timeout).unwrap_or(SignedDuration::MAX);
                stop.request(format!("the timeout of {limit:#} ran out"));
            });
        }
        #[cfg(unix)]
        let interrupts = {
            use tokio::signal::unix::{SignalKind, signal};
            if let Ok(mut terminations) = signal(SignalKind::terminate()) {
                let stop = stop.clone();
                tokio::spawn(async move {
                    terminations.recv().await;
                    stop.request("received SIGTERM".into());
                });
            }
            signal(SignalKind::interrupt())
        };
        #[cfg(windows)]
        let interrupts = tokio::signal::windows::ctrl_c();
        if let Ok(mut interrupts) = interrupts {
            let stop = stop.clone();
            tokio::spawn(async move {
                interrupts.recv().await;
                if stop.request("received Ctrl-C".into()) {
                    interrupts.recv().await;
                }
                stop.bar.finish_and_clear();
                terminal::error("quit in mid-run. Locks may be left in SAP; the next apply from here frees them");
                std::process::exit(INTERRUPTED);
            });
        }
        stop
    }

    /// Whether this is the first request.
    fn request(&self, reason: String) -> bool {
        let message = format!("Stopping at the next safe point and unlocking: {reason}. Ctrl-C quits at once.");
        let first = self.reason.set(reason).is_ok();
        if first {
            self.bar.suspend(|| terminal::note(message));
            self.requested.cancel();
        }
        first
    }

    pub fn reason(&self) -> Option<String> {
        self.reason.get().cloned()
    }

    /// Runs work that takes no lock and so can be dropped anywhere. The error is why it was.
    pub async fn or_abandon<T>(&self, work: impl Future<Output = T>) -> Result<T, String> {
        self.requested.run_until_cancelled(work).await.ok_or_else(|| self.reason().unwrap_or_default())
    }
}
