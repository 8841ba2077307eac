//! What happens around every endpoint: logon, the security session, the CSRF token and the stateful context.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::Call;
use crate::system::System;
use crate::wire::{Answer, Reply, Request, TEXT, XML};
use crate::xml::Element;

pub const LOGOFF: &str = "/sap/public/bc/icf/logoff";

pub fn basic_credentials(request: &Request) -> Option<(String, String)> {
    let encoded = request.header("authorization")?.strip_prefix("Basic ")?;
    let decoded = String::from_utf8(BASE64_STANDARD.decode(encoded.trim()).ok()?).ok()?;
    decoded.split_once(':').map(|(name, password)| (name.to_owned(), password.to_owned()))
}

fn bearer_token(request: &Request) -> Option<&str> {
    let (scheme, token) = request.header("authorization")?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token)
}

/// The live security session that the request's cookie names.
pub fn session_of(system: &System, request: &Request) -> Option<String> {
    request.cookie(&system.session_cookie()).filter(|id| system.sessions.security.contains_key(*id)).map(str::to_owned)
}

/// Who the request says it is from, without checking a password.
pub fn claimed_user(system: &System, request: &Request) -> Option<String> {
    if let Some(token) = bearer_token(request) {
        let token = system.users.access_tokens.get(token).filter(|token| token.expires > system.clock.now());
        return token?.user.clone();
    }
    match basic_credentials(request) {
        Some((name, _)) => Some(name.to_uppercase()),
        None => Some(system.sessions.security.get(&session_of(system, request)?)?.user.clone()),
    }
}

/// A password is checked whenever it is sent, even beside a live session cookie.
pub fn authenticate(system: &mut System, request: &Request) -> Answer<String> {
    let client = request.param("sap-client").or_else(|| request.header("sap-client").map(str::to_owned));
    let user = match basic_credentials(request) {
        _ if client.is_some_and(|client| client != system.config.client) => None,
        Some((name, password)) => system.users.log_on(&name, &password),
        None => claimed_user(system, request),
    };
    user.ok_or_else(|| Reply::logon_page(401))
}

pub fn log_off(system: &mut System, request: &Request) -> Reply {
    if let Some(session) = session_of(system, request) {
        system.end_session(&session);
    }
    // The service is public, but a wrong password sent to it still counts.
    if let Some((name, password)) = basic_credentials(request) {
        system.users.log_on(&name, &password);
    }
    Reply::new(200, "text/html", "<html><body>Logged off</body></html>")
}

fn no_session() -> Reply {
    Reply::new(400, "text/html", "<html><body><h1>400 Session timed out</h1></body></html>")
        .header("x-sap-icm-err-id", "ICMENOSESSION")
        .header("sap-err-id", "ICMENOSESSION")
}

/// Runs an endpoint for a request, if the request gets that far.
pub fn serve(system: &mut System, request: &Request, endpoint: &mut dyn FnMut(&mut Call) -> Answer) -> Answer {
    let known = session_of(system, request);
    let context = request.context_cookie().map(str::to_owned);
    let owner = context.as_ref().map(|id| system.sessions.contexts.get(id).map(|context| &context.session));
    if owner.is_some_and(|owner| owner.is_none() || owner != known.as_ref()) {
        return Err(no_session());
    }
    let user = authenticate(system, request)?;
    let asked = request.param("sap-language").or_else(|| request.header("sap-language").map(str::to_owned));
    let asked = asked.map(|language| language.to_uppercase());
    let mut cookies = Vec::new();
    let session = known.filter(|id| system.sessions.security[id].user == user).or_else(|| {
        let language = asked.as_deref().unwrap_or("EN");
        let id = system.open_session(&user, language)?;
        cookies.push(format!("sap-usercontext=sap-language={language}&sap-client={}; path=/", system.config.client));
        cookies.push(format!("{}={id}; path=/; HttpOnly", system.session_cookie()));
        Some(id)
    });
    let now = system.clock.now();
    let (token, language) = match session.as_ref().and_then(|id| system.sessions.security.get_mut(id)) {
        Some(session) => {
            session.used = now;
            (Some(session.token.clone()), asked.unwrap_or_else(|| session.language.clone()))
        }
        None => (None, asked.unwrap_or_else(|| "EN".into())),
    };
    let mut call = Call { system, request, user, language, session: session.unwrap_or_default(), context };
    let mut reply = match check_token(&call, token.as_deref()) {
        Ok(()) => in_context(&mut call, endpoint, &mut cookies),
        Err(refusal) => refusal,
    };
    let fetches = request.header("x-csrf-token").is_some_and(|value| value.eq_ignore_ascii_case("fetch"));
    let may_fetch = request.method == "GET" || (request.method == "HEAD" && !call.system.config.switches.head_refused);
    reply.headers.extend(token.filter(|_| fetches && may_fetch).map(|token| ("x-csrf-token", token)));
    let secure = if call.system.config.switches.secure_cookies { "; Secure" } else { "" };
    reply.headers.extend(cookies.into_iter().map(|cookie| ("set-cookie", cookie + secure)));
    Ok(reply)
}

fn check_token(call: &Call, token: Option<&str>) -> Answer<()> {
    match call.request.method.as_str() {
        "HEAD" if call.system.config.switches.head_refused => Err(Reply::empty(400)),
        "GET" | "HEAD" => Ok(()),
        _ if token.is_some() && call.request.header("x-csrf-token") == token => Ok(()),
        _ if !call.request.path.starts_with(crate::uri::ROOT) => Ok(()),
        _ => Err(Reply::new(403, TEXT, "CSRF token validation failed").header("x-csrf-token", "Required")),
    }
}

fn in_context(call: &mut Call, endpoint: &mut dyn FnMut(&mut Call) -> Answer, cookies: &mut Vec<String>) -> Reply {
    let switches = call.system.config.switches;
    let session_type = call.request.session_type().filter(|_| !switches.stateful_ignored);
    let mut ends = None;
    match (session_type, call.context.clone()) {
        (Some("stateful"), None) if !call.session.is_empty() => {
            let id = call.system.open_context(&call.session);
            cookies.push(format!("sap-contextid={id}; path=/sap/bc/adt"));
            call.context = Some(id);
        }
        (Some("stateless"), Some(id)) => ends = Some(id),
        (None, Some(id)) if !switches.absent_session_type_tolerated => {
            // The locks are gone before this request runs, so a write in it already fails.
            call.system.end_context(&id);
            call.context = None;
            ends = Some(id);
        }
        _ => {}
    }
    let now = call.system.clock.now();
    if let Some(context) = call.context.as_ref().and_then(|id| call.system.sessions.contexts.get_mut(id)) {
        context.used = now;
    }
    let reply = endpoint(call).unwrap_or_else(|refusal| refusal);
    if let Some(id) = ends {
        call.system.end_context(&id);
        if !switches.dead_context_cookie_kept {
            cookies.push("sap-contextid=0; expires=Tue, 01-Jan-1980 00:00:01 GMT; path=/sap/bc/adt".into());
        }
    }
    reply
}

fn public_id(session: &str) -> &str {
    session.trim_end_matches("%3d")
}

pub fn describe_session(call: &Call) -> Reply {
    let link = |href: &str, relation: &str| {
        let relation = format!("http://www.sap.com/adt/categories/core/http/{relation}");
        Element::new("atom:link").attr("href", href).attr("rel", relation)
    };
    let timeout = Element::leaf("http:property", call.system.config.idle_timeout.as_secs().to_string());
    let root = Element::new("http:session")
        .child(link(
            &format!("/sap/bc/adt/core/http/sessions/{}", public_id(&call.session)),
            "sessions/securitysession",
        ))
        .child(link(LOGOFF, "sessions/logoff"))
        .child(link("/sap/bc/adt/core/http/systeminformation", "system/systeminformation"))
        .child(Element::new("http:properties").child(timeout.attr("name", "inactivityTimeout")));
    Reply::xml(XML, &root)
}

pub fn delete_session(call: &mut Call, id: &str) -> Reply {
    if public_id(&call.session) == id {
        call.system.end_session(&call.session);
    }
    Reply::empty(200)
}
