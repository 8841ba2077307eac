//! Turns what git printed into a cause and a next step. Git runs in the C locale, so its texts are known.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use secrecy::ExposeSecret;

use super::Remote;
use super::remote::{Access, Logon};
use crate::model::text::shorten;
use crate::source::ErrorKind::{AccessDenied, InvalidSecret, NotFound, Unavailable};
use crate::source::{Error, ErrorKind};

const NO_SUCH_COMMIT: &str = "Check ref.commit, and that a branch or tag still leads to it";

/// Signs in lower case, and what they mean. The first row with a match decides.
const CAUSES: &[(&[&str], ErrorKind, &str)] = &[
    (
        &["host key verification failed"],
        AccessDenied,
        "The server's host key is not the one in known_hosts. Confirm it with the server's owner, then update the Secret",
    ),
    (&["load key"], InvalidSecret, "Put a private key into identity, and its passphrase into password"),
    (
        &["permission denied (", "permission denied, please"],
        AccessDenied,
        "Give the key in identity read access, and put its passphrase, if it has one, into password",
    ),
    (&["407 from proxy", "error: 407", "response 407"], AccessDenied, "Check the proxy's username and password"),
    (&["no user exists for uid"], Unavailable, "OpenSSH needs a passwd entry for the operator's user id"),
    (
        &["could not read username", "authentication failed", "error: 401", "error: 403"],
        AccessDenied,
        "Check the URL, and that the Secret in secretRef has a valid username and password, or bearerToken, with read access",
    ),
    (
        &["certificate required", "certificate is required", "client cert", "key file", "bad certificate"],
        AccessDenied,
        "Check the client certificate in tls.crt and tls.key",
    ),
    (&["certificate"], AccessDenied, "Check the host name, and put the issuer of the server's certificate into ca.crt"),
    (
        &["error: 30", "unable to update url base"],
        NotFound,
        "The server redirects. Use the clone URL that it shows, which usually ends in .git",
    ),
    (
        &["not our ref", "unadvertised object", "no such remote ref", "couldn't find remote ref"],
        NotFound,
        NO_SUCH_COMMIT,
    ),
    (
        &["' not found", "repository not found", "does not appear to be a git repository", "is this a git repository"],
        NotFound,
        "Check the URL. Hosts also say this of a private repository that the credentials cannot see",
    ),
    (&["no space left"], Unavailable, "Give the git cache's folder more room"),
];

pub(super) fn explain(printed: &str, remote: Option<&Remote>) -> Error {
    let Some(remote) = remote else {
        return Unavailable.because(format!("git failed in its cache, which is filled anew: {}", gist(printed)));
    };
    // Words in the URL are no signs.
    let lower = printed.replace(remote.address.text.trim_end_matches('/'), "").to_lowercase();
    let (kind, advice) = CAUSES
        .iter()
        .find(|(signs, ..)| signs.iter().any(|sign| lower.contains(sign)))
        .map_or((Unavailable, "Check the URL and the network"), |(_, kind, advice)| (*kind, *advice));
    kind.because(format!("cannot read {remote}: {}. {advice}", gist(&redact(printed, remote))))
}

/// Whether a fetch failed over the commit that it asked for, and not over the connection.
pub(super) fn is_about_the_commit(error: &Error) -> bool {
    error.message.ends_with(NO_SUCH_COMMIT)
}

pub(super) fn no_such_commit(remote: &Remote, commit: &str) -> Error {
    NotFound.because(format!("{remote} has no commit {commit}. {NO_SUCH_COMMIT}"))
}

/// The lines that say something, as one line. Temporary paths are left out, so that one fault always reads the same.
fn gist(printed: &str) -> String {
    const FILLER: [&str; 9] = [
        "@",
        "hint:",
        "warning:",
        "Please ",
        "and the repository",
        "fatal: Could not read from remote",
        "IT IS POSS",
        "Someone could",
        "It is also possible",
    ];
    let lines = printed
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !FILLER.iter().any(|start| line.starts_with(start)));
    let lines = lines.map(|line| {
        let line = line.trim_start_matches("fatal: ").trim_start_matches("error: ");
        let line = line
            .strip_prefix("unable to access '")
            .and_then(|rest| rest.split_once("': "))
            .map_or(line, |(_, cause)| cause);
        let line = line
            .split_once(" after ")
            .filter(|(start, _)| start.starts_with("Failed to connect"))
            .map_or(line, |(start, _)| start);
        let words = line.split(' ').map(|word| if word.contains("/logon-") { "(from the Secret)" } else { word });
        words.collect::<Vec<_>>().join(" ").trim_end_matches('.').replace(char::is_control, " ")
    });
    shorten(&lines.collect::<Vec<_>>().join("; "), 500)
}

/// Git shows what a server says, and a server may repeat what it was sent.
fn redact(printed: &str, remote: &Remote) -> String {
    let secrets = match &remote.access {
        Access::Http { logon: Some(Logon::Basic { username, password }), .. } => vec![
            STANDARD.encode(format!("{}:{}", username.expose_secret(), password.expose_secret())),
            password.expose_secret().to_owned(),
        ],
        Access::Http { logon: Some(Logon::Bearer(token)), .. } => vec![token.expose_secret().to_owned()],
        _ => Vec::new(),
    };
    secrets.iter().fold(printed.to_owned(), |text, secret| text.replace(secret, "***"))
}
