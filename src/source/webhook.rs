//! Push notifications of git hosts. A payload only says which repository to look at; nothing else in it is believed.

use hmac::{Hmac, KeyInit, Mac};
use http::HeaderMap;
use serde_json::Value;
use sha2::{Sha256, Sha512};

use super::git::Address;

/// GitHub, Bitbucket, Gitea, Forgejo, Gogs, and anybody else.
const SIGNATURE_HEADERS: [&str; 6] = [
    "x-hub-signature-256",
    "x-hub-signature",
    "x-gitea-signature",
    "x-forgejo-signature",
    "x-gogs-signature",
    "x-signature",
];

const URL_FIELDS: [&str; 9] = [
    "/repository/clone_url",
    "/repository/ssh_url",
    "/repository/html_url",
    "/repository/git_http_url",
    "/repository/git_ssh_url",
    "/repository/remoteUrl",
    "/repository/links/html/href",
    "/repository/url",
    "/project/web_url",
];

/// Whether the sender knows `secret`: by an HMAC of the body, or by GitLab's token. Compares in constant time.
pub(crate) fn verify(secret: &[u8], headers: &HeaderMap, body: &[u8]) -> bool {
    // `kubectl create secret --from-file` keeps the file's last line break, and a host's form does not.
    let secret = secret.trim_ascii();
    if secret.is_empty() {
        return false;
    }
    let mut signatures = SIGNATURE_HEADERS.iter().filter_map(|name| headers.get(*name)?.to_str().ok());
    signatures.any(|signature| is_signed(secret, signature, body))
        || headers.get("x-gitlab-token").is_some_and(|token| is_same(secret, token.as_bytes()))
}

fn is_signed(secret: &[u8], signature: &str, body: &[u8]) -> bool {
    let (algorithm, signature) = signature.split_once('=').unwrap_or(("sha256", signature));
    hex::decode(signature).is_ok_and(|signature| match algorithm {
        "sha256" => has_mac::<Hmac<Sha256>>(secret, body, &signature),
        "sha512" => has_mac::<Hmac<Sha512>>(secret, body, &signature),
        _ => false,
    })
}

fn has_mac<M: Mac + KeyInit>(secret: &[u8], body: &[u8], signature: &[u8]) -> bool {
    M::new_from_slice(secret).is_ok_and(|mac| mac.chain_update(body).verify_slice(signature).is_ok())
}

/// Compares through a MAC, which hides the secret's length as well.
fn is_same(secret: &[u8], token: &[u8]) -> bool {
    Hmac::<Sha256>::new_from_slice(secret)
        .is_ok_and(|mac| has_mac::<Hmac<Sha256>>(secret, token, &mac.chain_update(secret).finalize().into_bytes()))
}

/// The URLs by which a payload names its repository. Empty if it names none.
pub(crate) fn repository_urls(body: &[u8]) -> Vec<String> {
    // GitHub's default content type is a form with the JSON in one field.
    let form = || url::form_urlencoded::parse(body).find(|(name, _)| name == "payload");
    let payload: Value =
        serde_json::from_slice(body).ok().or_else(|| serde_json::from_str(&form()?.1).ok()).unwrap_or_default();
    let clone_links = payload.pointer("/repository/links/clone").and_then(Value::as_array).into_iter().flatten();
    let fields = URL_FIELDS.iter().filter_map(|field| payload.pointer(field));
    fields.chain(clone_links.map(|link| &link["href"])).filter_map(Value::as_str).map(str::to_owned).collect()
}

/// Whether two URLs name one repository, whatever their protocol, user, port, case and `.git`.
/// A wrong yes costs one look at the remote, so this errs on that side.
pub(crate) fn same_repository(one: &str, other: &str) -> bool {
    let identity = |url| {
        let Address { url, .. } = Address::split(url)?;
        let path = url.path().to_lowercase();
        let path = path.trim_matches('/');
        Some((url.host_str()?.to_lowercase(), path.strip_suffix(".git").unwrap_or(path).to_owned()))
    };
    identity(one).is_some_and(|one| Some(one) == identity(other))
}
