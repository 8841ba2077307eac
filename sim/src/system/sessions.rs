//! Security sessions, which own a CSRF token, and the stateful contexts inside them, which own locks.

use std::collections::{BTreeMap, BTreeSet};

use super::{System, random_base64, random_hex};

#[derive(Clone)]
pub struct Session {
    pub user: String,
    pub language: String,
    pub token: String,
    pub used: i64,
}

#[derive(Clone)]
pub struct Context {
    pub session: String,
    pub used: i64,
    /// A package can be saved only once in a context.
    pub saved_packages: BTreeSet<String>,
}

#[derive(Clone, Default)]
pub struct Sessions {
    pub security: BTreeMap<String, Session>,
    pub contexts: BTreeMap<String, Context>,
    swept: i64,
}

pub fn new_token() -> String {
    random_base64(16)
}

impl System {
    pub fn session_cookie(&self) -> String {
        if self.config.switches.ticket_cookies {
            return "MYSAPSSO2".into();
        }
        format!("SAP_SESSIONID_{}_{}", self.config.system_id, self.config.client)
    }

    /// `None` if the user has too many.
    pub fn open_session(&mut self, user: &str, language: &str) -> Option<String> {
        let of_user = || self.sessions.security.values().filter(|session| session.user == user).count();
        if self.config.session_limit.is_some_and(|limit| of_user() >= limit) {
            return None;
        }
        // Real values are percent-encoded, and a client that decodes them loses its session.
        let id = format!("{}%3d", random_hex(32));
        let session =
            Session { user: user.into(), language: language.into(), token: new_token(), used: self.clock.now() };
        self.sessions.security.insert(id.clone(), session);
        Some(id)
    }

    pub fn open_context(&mut self, session: &str) -> String {
        let id = format!("SID%3aANON%3asim_{}_00%3a{}-NEW", self.config.system_id, random_hex(32));
        let context = Context { session: session.into(), used: self.clock.now(), saved_packages: BTreeSet::new() };
        self.sessions.contexts.insert(id.clone(), context);
        id
    }

    pub fn end_context(&mut self, id: &str) {
        self.sessions.contexts.remove(id);
        self.locks.release_context(id);
    }

    pub fn end_session(&mut self, id: &str) {
        self.sessions.security.remove(id);
        self.end_contexts(|context| context.session == id);
    }

    fn end_contexts(&mut self, ended: impl Fn(&Context) -> bool) {
        let doomed = self.sessions.contexts.iter().filter(|(_, context)| ended(context));
        for id in doomed.map(|(id, _)| id.clone()).collect::<Vec<_>>() {
            self.end_context(&id);
        }
    }

    /// Ends what has been idle for too long. It looks at most once in each second of the system's clock.
    pub fn expire_idle(&mut self) {
        let now = self.clock.now();
        if std::mem::replace(&mut self.sessions.swept, now) != now {
            let oldest = now - self.config.idle_timeout.as_secs().cast_signed();
            self.sessions.security.retain(|_, session| session.used >= oldest);
            self.end_contexts(|context| context.used < oldest);
        }
    }
}
