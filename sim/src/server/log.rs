//! The requests that the system has seen.

use crate::wire::Request;

/// One request, logged when it arrived.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Logged {
    /// Such as `PUT`.
    pub method: String,
    /// Path and query, as sent.
    pub target: String,
    /// Who it claimed to come from; empty if nobody.
    pub user: String,
    /// Whether it asked for a stateful context.
    pub stateful: bool,
    /// `None` while it is in flight, and if its connection was lost.
    pub status: Option<u16>,
}

impl Logged {
    /// Whether it asked for an edit lock.
    pub fn is_lock(&self) -> bool {
        self.target.contains("_action=LOCK")
    }

    /// Whether it tried to change the system: a create, PUT, deletion, activation, release or import.
    pub fn is_write(&self) -> bool {
        const READING: [&str; 9] = [
            "_action=",
            "/nodestructure",
            "/transportchecks",
            "/deletion/check",
            "/datapreview/",
            "/checkruns",
            "/abapunit/",
            "/atc/",
            "/oauth/",
        ];
        match self.method.as_str() {
            "GET" | "HEAD" => self.target.contains("/pullByCommit") || self.target.contains("/switch?"),
            "POST" => !READING.iter().any(|part| self.target.contains(part)),
            _ => !self.target.contains("/core/http/sessions"),
        }
    }
}

#[derive(Default)]
pub struct Log {
    pub entries: Vec<Logged>,
    /// How many entries resets have dropped, so that a request in flight still finds its own.
    dropped: usize,
    pub in_flight: usize,
    pub peak: usize,
}

impl Log {
    pub fn begin(&mut self, request: &Request, user: String) -> usize {
        self.in_flight += 1;
        self.peak = self.peak.max(self.in_flight);
        let stateful = request.session_type() == Some("stateful");
        self.entries.push(Logged {
            method: request.method.clone(),
            target: request.target(),
            user,
            stateful,
            status: None,
        });
        self.dropped + self.entries.len() - 1
    }

    pub fn end(&mut self, number: usize, status: Option<u16>) {
        self.in_flight -= 1;
        if let Some(entry) = number.checked_sub(self.dropped).and_then(|index| self.entries.get_mut(index)) {
            entry.status = status;
        }
    }

    pub fn reset(&mut self) {
        self.dropped += std::mem::take(&mut self.entries).len();
        self.peak = self.in_flight;
    }
}
