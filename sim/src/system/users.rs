//! Passwords, failed logons and OAuth tokens.

use std::collections::BTreeMap;

/// The default of the profile parameter `login/fails_to_user_lock`.
const FAILS_TO_LOCK: usize = 5;

#[derive(Clone, Default)]
pub struct User {
    pub password: String,
    /// Since the last good logon.
    pub failures: usize,
    pub all_failures: usize,
}

#[derive(Clone)]
pub struct AccessToken {
    /// A token from the `client_credentials` grant names no user.
    pub user: Option<String>,
    pub expires: i64,
}

#[derive(Clone, Default)]
pub struct Users {
    pub by_name: BTreeMap<String, User>,
    pub access_tokens: BTreeMap<String, AccessToken>,
    /// The user of each refresh token.
    pub refresh_tokens: BTreeMap<String, String>,
}

impl Users {
    pub fn new(passwords: &[(String, String)]) -> Self {
        let mut users = Self::default();
        for (name, password) in passwords {
            users.set_password(name, password);
        }
        users
    }

    /// Also unlocks the user, as an administrator would.
    pub fn set_password(&mut self, name: &str, password: &str) {
        let user = self.by_name.entry(name.to_uppercase()).or_default();
        password.clone_into(&mut user.password);
        user.failures = 0;
    }

    /// The user's name in upper case, if the password is right and the user is not locked.
    pub fn log_on(&mut self, name: &str, password: &str) -> Option<String> {
        let name = name.to_uppercase();
        let user = self.by_name.get_mut(&name)?;
        if user.password == password && user.failures < FAILS_TO_LOCK {
            user.failures = 0;
            return Some(name);
        }
        user.failures += 1;
        user.all_failures += 1;
        None
    }
}
