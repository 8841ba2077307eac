//! The kstatus rules: how a result becomes conditions, and when the next run is due. No I/O.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use k8s_openapi::apimachinery::pkg::apis::meta::v1::{Condition, Time};

use super::halt::{Cause, Halt, PROGRESSING, RETRYING};
use crate::api::{Health, READY, RECONCILING, STALLED};
use crate::checkin::Remedy;
use crate::model::text::shorten;

/// Far below the API's limit, because the message is also a table's column.
const MAX_MESSAGE_BYTES: usize = 4096;
const MIN_WAIT: Duration = Duration::from_secs(1);
const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_secs(300);
const DEPENDENCY_RETRY: Duration = Duration::from_secs(30);

/// Now, in the whole seconds that the API keeps.
pub(super) fn now() -> Time {
    Time(jiff::Timestamp::from_second(jiff::Timestamp::now().as_second()).unwrap_or_default())
}

/// Cuts text for a status. Control characters go, because kubectl prints it and JSON spells each in six bytes.
pub(super) fn fit(text: &str, limit: usize) -> String {
    shorten(&text.replace(|c: char| c.is_control() && c != '\n', " "), limit)
}

/// Edits the conditions of one generation.
pub(super) struct Conditions<'a> {
    pub health: &'a mut Health,
    pub generation: i64,
}

impl Conditions<'_> {
    /// `None` is Unknown. The time moves only when the status does.
    pub fn set(&mut self, name: &str, status: Option<bool>, reason: &str, message: &str) {
        let status = status.map_or("Unknown", |status| if status { "True" } else { "False" });
        let unchanged = self.health.condition(name).filter(|old| old.status == status);
        let condition = Condition {
            type_: name.into(),
            status: status.into(),
            reason: reason.into(),
            message: fit(message, MAX_MESSAGE_BYTES),
            observed_generation: Some(self.generation),
            last_transition_time: unchanged.map_or_else(now, |old| old.last_transition_time.clone()),
        };
        match self.health.conditions.iter_mut().find(|old| old.type_ == name) {
            Some(old) => *old = condition,
            None => self.health.conditions.push(condition),
        }
    }

    fn remove(&mut self, names: &[&str]) {
        self.health.conditions.retain(|condition| !names.contains(&condition.type_.as_str()));
    }

    pub fn progress(&mut self, message: &str) {
        self.set(READY, None, PROGRESSING, message);
        self.set(RECONCILING, Some(true), PROGRESSING, message);
        self.remove(&[STALLED]);
    }

    pub fn succeed(&mut self, reason: &str, message: &str) {
        self.set(READY, Some(true), reason, message);
        self.remove(&[RECONCILING, STALLED]);
        self.health.observed_generation = self.generation;
    }

    pub fn halt(&mut self, halt: &Halt) {
        self.set(READY, Some(false), halt.reason, &halt.message);
        match halt.remedy {
            Remedy::Retry => {
                self.set(RECONCILING, Some(true), RETRYING, &halt.message);
                return self.remove(&[STALLED]);
            }
            Remedy::Wait => self.remove(&[RECONCILING, STALLED]),
            Remedy::Stall => {
                self.set(STALLED, Some(true), halt.reason, &halt.message);
                self.remove(&[RECONCILING]);
            }
        }
        self.health.observed_generation = self.generation;
    }

    pub fn suspend(&mut self) {
        self.remove(&[RECONCILING]);
        if self.health.is(READY) {
            self.health.observed_generation = self.generation;
        }
    }
}

/// Whether Ready says something else than before.
pub(super) fn is_news(before: &Health, after: &Health) -> bool {
    let gist = |health: &Health| health.condition(READY).map(|ready| (ready.reason.clone(), ready.message.clone()));
    gist(before) != gist(after)
}

/// Counts the failures in a row of one resource.
#[derive(Default)]
pub(super) struct Backoff(u32);

impl Backoff {
    /// The wait before the next run.
    pub fn after(&mut self, halt: Option<&Halt>, interval: Duration, retry_interval: Option<Duration>) -> Duration {
        let wait = match halt.filter(|halt| halt.remedy == Remedy::Retry) {
            None => {
                self.0 = 0;
                interval
            }
            Some(halt) if halt.reason == Cause::DependencyNotReady.as_str() => {
                retry_interval.unwrap_or(interval).min(DEPENDENCY_RETRY)
            }
            Some(_) => {
                let doubled = FIRST_RETRY * (1 << self.0.min(10));
                self.0 = self.0.saturating_add(1);
                retry_interval.unwrap_or(doubled.min(interval).min(LONGEST_RETRY))
            }
        };
        wait.max(MIN_WAIT)
    }
}

/// Adds up to a twentieth, so that resources which were created together drift apart.
pub(super) fn jitter(wait: Duration) -> Duration {
    wait + wait / 20_000 * (RandomState::new().hash_one(()) % 1000) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_double_up_to_the_cap_and_start_over_after_a_success() {
        let (outage, hour) = (Cause::ClusterError.because(""), Duration::from_secs(3600));
        let mut backoff = Backoff::default();
        let waits: Vec<_> = (0..40).map(|_| backoff.after(Some(&outage), hour, None).as_secs()).collect();
        assert_eq!(waits[..8], [5, 10, 20, 40, 80, 160, 300, 300]);
        assert_eq!(waits[39], 300);
        assert_eq!(backoff.after(Some(&outage), hour, Some(hour * 2)), hour * 2);
        assert_eq!(backoff.after(None, hour, None), hour);
        assert_eq!(backoff.after(Some(&outage), hour, None), FIRST_RETRY);
        assert_eq!(backoff.after(Some(&outage), Duration::ZERO, None), MIN_WAIT);
    }

    #[test]
    fn the_same_result_again_changes_nothing() {
        let stall = Cause::InvalidSpec.because("é".repeat(40_000));
        let mut health = Health::default();
        Conditions { health: &mut health, generation: 1 }.halt(&stall);
        health.conditions.iter_mut().for_each(|it| it.last_transition_time = Time(jiff::Timestamp::UNIX_EPOCH));
        let before = health.clone();
        Conditions { health: &mut health, generation: 1 }.halt(&stall);
        assert_eq!(health, before);
        assert!(health.conditions.iter().all(|condition| condition.message.len() <= MAX_MESSAGE_BYTES));
    }
}
