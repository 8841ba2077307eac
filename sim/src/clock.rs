//! The system's own time, in whole seconds since 1970, which is all the resolution that SAP's stamps have.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

#[derive(Clone, Copy, Default)]
pub struct Clock {
    ahead: Duration,
    frozen: Option<SystemTime>,
}

impl Clock {
    pub fn time(&self) -> SystemTime {
        self.frozen.unwrap_or_else(SystemTime::now) + self.ahead
    }

    pub fn now(&self) -> i64 {
        self.time().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs().cast_signed())
    }

    pub fn advance(&mut self, by: Duration) {
        self.ahead += by;
    }

    pub fn freeze(&mut self, frozen: bool) {
        self.frozen = frozen.then(|| self.frozen.unwrap_or_else(SystemTime::now));
    }
}

pub fn format(at: i64, pattern: &str) -> String {
    jiff::Timestamp::from_second(at).unwrap_or_default().strftime(pattern).to_string()
}

pub fn compact(at: i64) -> String {
    format(at, "%Y%m%d%H%M%S")
}

pub fn iso(at: i64) -> String {
    format(at, "%Y-%m-%dT%H:%M:%SZ")
}

pub fn http(at: i64) -> String {
    httpdate::fmt_http_date(UNIX_EPOCH + Duration::from_secs(at.unsigned_abs()))
}
