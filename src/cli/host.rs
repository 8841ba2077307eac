//! What the command line gives a run: files, signals and a progress bar.

use std::time::Duration;

use async_trait::async_trait;
use indicatif::{ProgressBar, ProgressStyle};

use super::files;
use super::stop::Stop;
use super::store::Store;
use crate::checkin::{self, Interruption, Phase, Progress, Record};
use crate::model::ObjectKey;

pub(super) struct Host<'a> {
    pub store: Store,
    pub stop: &'a Stop,
    pub bar: &'a ProgressBar,
}

/// A bar on standard error. It draws nothing unless that is a terminal.
pub(super) fn progress_bar() -> ProgressBar {
    let bar = ProgressBar::no_length().with_message("Connecting");
    if !bar.is_hidden() {
        bar.set_style(style("{spinner:.cyan} {msg:10} {elapsed:.dim}"));
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("━╸─")
}

#[async_trait]
impl checkin::Host for Host<'_> {
    fn keeps_inventory(&self) -> bool {
        self.store.path(Record::Inventory).is_some()
    }

    async fn load(&self, record: Record) -> Result<Option<Vec<u8>>, String> {
        let Some(path) = self.store.path(record) else { return Ok(None) };
        files::read(path).map_err(|error| format!("cannot read {}: {error}. Check its permissions", path.display()))
    }

    async fn save(&self, record: Record, bytes: Vec<u8>) -> Result<(), String> {
        let Some(path) = self.store.path(record) else { return Ok(()) };
        let target = path.to_owned();
        let saving = tokio::task::spawn_blocking(move || files::replace(&target, &bytes, record == Record::Lanes));
        let saved = saving.await.unwrap_or_else(|error| Err(error.into()));
        saved.map_err(|error| format!("cannot write {}: {error}. Check the disk and the folder", path.display()))
    }

    /// The command line knows of no other checkin.
    async fn claim(&self, _system_id: &str, _objects: &[ObjectKey]) -> Result<Vec<(ObjectKey, String)>, String> {
        Ok(Vec::new())
    }

    fn interruption(&self) -> Option<Interruption> {
        self.stop.reason().map(Interruption::Stop)
    }

    fn progress(&self, Progress { phase, done, total }: Progress) {
        if self.bar.is_hidden() {
            return;
        }
        if self.bar.length().is_none() {
            self.bar.set_style(style("{spinner:.cyan} {msg:10} {bar:32.cyan/dim} {pos}/{len} {elapsed:.dim}"));
        }
        self.bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        self.bar.set_message(match phase {
            Phase::Reading => "Reading",
            Phase::Locking => "Locking",
            Phase::Writing => "Writing",
            Phase::Activating => "Activating",
            Phase::Verifying => "Verifying",
            Phase::Testing => "Testing",
            Phase::Restoring => "Restoring",
            Phase::Deleting => "Deleting",
        });
    }
}
