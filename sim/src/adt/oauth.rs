//! The token endpoint of BTP. On a real system it has a host of its own.

use serde_json::json;

use super::logon::basic_credentials;
use crate::system::users::AccessToken;
use crate::system::{System, random_hex};
use crate::wire::{Answer, Reply, Request, form_field};

pub const PATH: &str = "/oauth/token";

fn refusal(status: u16, error: &str, description: &str) -> Reply {
    Reply::json(status, &json!({"error": error, "error_description": description}))
}

pub fn token(system: &mut System, request: &Request) -> Answer {
    if request.method != "POST" {
        return Err(refusal(405, "method_not_allowed", "Use POST"));
    }
    if basic_credentials(request).as_ref() != Some(&system.config.oauth_client) {
        return Err(refusal(401, "invalid_client", "Bad credentials"));
    }
    let form = request.text()?;
    let field = |name| form_field(form, name).unwrap_or_default();
    let user = match field("grant_type").as_str() {
        "password" => {
            let user = system.users.log_on(&field("username"), &field("password"));
            Some(user.ok_or_else(|| refusal(401, "unauthorized", "Bad credentials"))?)
        }
        // A refresh token works once: whether real ones rotate is not known, and this is the stricter side.
        "refresh_token" => {
            let user = system.users.refresh_tokens.remove(&field("refresh_token"));
            Some(user.ok_or_else(|| refusal(401, "invalid_token", "Invalid refresh token"))?)
        }
        "client_credentials" => None,
        _ => return Err(refusal(400, "unsupported_grant_type", "Unsupported grant type")),
    };
    let (access, lifetime) = (random_hex(48), system.config.token_lifetime.as_secs());
    let mut answer = json!({"access_token": access, "token_type": "bearer", "expires_in": lifetime});
    if let Some(user) = &user {
        let refresh = random_hex(32);
        answer["refresh_token"] = json!(refresh);
        system.users.refresh_tokens.insert(refresh, user.clone());
    }
    system
        .users
        .access_tokens
        .insert(access, AccessToken { user, expires: system.clock.now() + lifetime.cast_signed() });
    Ok(Reply::json(200, &answer))
}
