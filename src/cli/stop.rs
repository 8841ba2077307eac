//! Turns signals and `--timeout` into a request to stop at a safe point.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use indicatif::ProgressBar;
use jiff::SignedDuration;
use tokio_util::sync::CancellationToken;

use super::{render, terminal};
use crate::checkin::{Problem, Reason};

/// What a shell reports for a process that SIGINT has killed.
const INTERRUPTED: i32 = 130;
const QUIT: &str = "quit in mid-run, which can leave locks and drafts in SAP. The same command again clears them";

#[derive(Clone)]
pub(super) struct Stop {
    reason: Arc<OnceLock<String>>,
    pub requested: CancellationToken,
    bar: ProgressBar,
}

impl Stop {
    /// Once this returns, a signal no longer ends the process.
    pub fn watch(timeout: Option<Duration>, bar: &ProgressBar, json: bool) -> Self {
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
                terminal::quit(INTERRUPTED, || {
                    if json {
                        render::json::print_problem(Reason::Interrupted.as_str(), QUIT);
                    }
                    terminal::error(QUIT);
                });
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

    /// Runs work to its end, unless a stop is requested at a moment when it can be dropped.
    pub async fn or_abandon<T>(
        &self,
        work: impl Future<Output = T>,
        can_drop: impl Fn() -> bool,
    ) -> Result<T, Problem> {
        let mut work = Box::pin(work);
        match self.requested.run_until_cancelled(&mut work).await {
            Some(result) => Ok(result),
            None if can_drop() => {
                let why = self.reason().unwrap_or_default();
                Err(Problem::new(Reason::Interrupted, format!("stopped before anything was locked or written: {why}")))
            }
            None => Ok(work.await),
        }
    }
}
