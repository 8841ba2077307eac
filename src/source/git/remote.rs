//! A remote's URL and credentials, checked before git sees either.

use std::collections::BTreeMap;
use std::fmt;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use secrecy::{ExposeSecret, SecretString};
use sha2::{Digest, Sha256};
use url::{Position, Url};

use crate::net;
use crate::source::{ErrorKind, Result};

/// A URL that git may be given, with what it takes to be let in.
#[derive(Clone, Debug)]
pub(crate) struct Remote {
    pub(super) address: Address,
    pub(super) access: Access,
    /// A proxy's URL, with its credentials.
    pub(super) proxy: Option<SecretString>,
    /// Equal for two remotes only if their URLs and credentials are.
    pub(super) key: [u8; 32],
}

#[derive(Clone, Debug)]
pub(in crate::source) struct Address {
    pub url: Url,
    /// What git is given. It differs from `url` for `user@host:path`, whose path starts at the user's home.
    pub text: String,
}

#[derive(Clone, Debug)]
pub(super) enum Access {
    Http { logon: Option<Logon>, ca: Option<SecretString>, certificate: Option<(SecretString, SecretString)> },
    Ssh { identity: SecretString, known_hosts: SecretString, passphrase: Option<SecretString> },
}

#[derive(Clone, Debug)]
pub(super) enum Logon {
    Basic { username: SecretString, password: SecretString },
    Bearer(SecretString),
}

impl Remote {
    /// `secret` is the data of a Secret with Flux's keys, and empty for a public repository. Sends nothing.
    pub fn new(url: &str, secret: &BTreeMap<String, Vec<u8>>) -> Result<Self> {
        let address = Address::parse(url)?;
        let mut keys = Keys { secret, digest: Sha256::new_with_prefix(&address.text) };
        let access = if address.url.scheme() == "ssh" { keys.ssh()? } else { keys.http()? };
        Ok(Self { address, access, proxy: None, key: keys.digest.finalize().into() })
    }

    /// `secret` is the data of a proxy's Secret: `address`, and optionally `username` and `password`.
    pub fn through_proxy(self, secret: &BTreeMap<String, Vec<u8>>) -> Result<Self> {
        if self.address.url.scheme() == "ssh" {
            return invalid("for a proxy cannot be used with an SSH URL. Use the repository's HTTPS URL");
        }
        // A proxy decides what a URL leads to, so it is part of the remote's identity.
        let mut keys = Keys { secret, digest: Sha256::new_with_prefix(self.key) };
        let url = keys.line("address")?.and_then(|address| Url::parse(address.expose_secret()).ok());
        let Some(mut url) = url.filter(|url| matches!(url.scheme(), "http" | "https" | "socks5" | "socks5h")) else {
            return invalid("for the proxy needs an address such as http://proxy.example.com:3128");
        };
        // Git decodes them, and then curl does so again.
        let encode = |text: SecretString| {
            utf8_percent_encode(&text.expose_secret().replace('%', "%25"), NON_ALPHANUMERIC).to_string()
        };
        let usable = match (keys.line("username")?.map(encode), keys.line("password")?.map(encode)) {
            (None, None) => true,
            (Some(username), Some(password)) => {
                url.set_username(&username).and(url.set_password(Some(&password))).is_ok()
            }
            _ => false,
        };
        if !usable {
            return invalid("for the proxy needs both username and password, or neither");
        }
        // Git and curl have default ports of their own.
        let proxy = format!("{}{}", &url[..Position::BeforeHost], net::address(&url));
        Ok(Self { proxy: Some(proxy.into()), key: keys.digest.finalize().into(), ..self })
    }
}

impl fmt::Display for Remote {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.address.text)
    }
}

impl Address {
    /// Reads either spelling, and judges nothing.
    pub fn split(text: &str) -> Option<Self> {
        let text = text.trim();
        if text.contains("://") {
            return Url::parse(text).ok().map(|url| Self { text: url.to_string(), url });
        }
        let (authority, path) = text.split_once(':').filter(|(authority, _)| authority.contains('@'))?;
        let url = Url::parse(&format!("ssh://{authority}/{}", path.trim_start_matches('/'))).ok()?;
        (!authority.contains('/') && !path.starts_with(['-', ':'])).then(|| Self { url, text: text.to_owned() })
    }

    /// No message repeats the URL, which may hold a password.
    fn parse(text: &str) -> Result<Self> {
        let refuse = |problem: &str| Err(ErrorKind::InvalidUrl.because(format!("the git URL {problem}")));
        let address = Self::split(text).filter(|address| matches!(address.url.scheme(), "https" | "http" | "ssh"));
        let Some(address) = address else {
            return refuse(
                "must look like https://host/path, ssh://git@host/path or git@host:path. Local paths and other protocols are refused",
            );
        };
        let url = &address.url;
        if url.password().is_some() || (url.scheme() != "ssh" && !url.username().is_empty()) {
            return refuse(
                "holds credentials. Remove everything up to the @, and put username and password into the Secret that secretRef names",
            );
        }
        if url.query().is_some() || url.fragment().is_some() {
            return refuse("has a query or fragment. Use the repository's clone URL, and choose the branch with ref");
        }
        // Git hands user and host to ssh, after undoing any percent-encoding.
        let is_word = |word: &str, more: &str| {
            !word.starts_with('-')
                && word.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c) || more.contains(c))
        };
        let host = url.host_str().unwrap_or_default();
        if host.is_empty() || !is_word(host, "[:]") || !is_word(url.username(), "+") {
            return refuse(
                "has a host or user that git could misread. Use letters, digits, dots and hyphens, with no hyphen in front",
            );
        }
        if text.trim().contains(|c: char| c.is_control() || c.is_whitespace()) {
            return refuse("holds a blank or a control character. Write a blank as %20");
        }
        Ok(address)
    }
}

/// Reads keys of a Secret, and digests each one that it hands out.
struct Keys<'a> {
    secret: &'a BTreeMap<String, Vec<u8>>,
    digest: Sha256,
}

fn invalid<T>(problem: &str) -> Result<T> {
    Err(ErrorKind::InvalidSecret.because(format!("the git Secret {problem}")))
}

impl Keys<'_> {
    fn text(&mut self, key: &str) -> Result<Option<String>> {
        let Some(value) = self.secret.get(key) else { return Ok(None) };
        let Some(text) = std::str::from_utf8(value).ok().filter(|text| !text.contains('\0')) else {
            return invalid(&format!(
                "has a {key} that is not text. Save it as UTF-8, and keys and certificates as PEM"
            ));
        };
        self.digest.update(format!("\0{key}\0{text}"));
        let text = text.trim_start_matches('\u{feff}');
        Ok((!text.trim().is_empty()).then(|| text.to_owned()))
    }

    /// A value of one line. Files and `echo` leave a line break at its end.
    fn line(&mut self, key: &str) -> Result<Option<SecretString>> {
        match self.text(key)?.as_deref().map(|text| text.trim_end_matches(['\r', '\n'])) {
            Some(line) if line.contains(char::is_control) => {
                invalid(&format!("has a line break or control character inside {key}. Set it again, on one line"))
            }
            line => Ok(line.map(SecretString::from)),
        }
    }

    /// A file's content. OpenSSH rejects a key with carriage returns or without its last line break.
    fn file(&mut self, key: &str) -> Result<Option<SecretString>> {
        Ok(self.text(key)?.map(|text| format!("{}\n", text.replace('\r', "").trim()).into()))
    }

    fn ssh(&mut self) -> Result<Access> {
        match (self.file("identity")?, self.file("known_hosts")?) {
            (Some(identity), Some(known_hosts)) => {
                Ok(Access::Ssh { identity, known_hosts, passphrase: self.line("password")? })
            }
            _ => invalid(
                "needs both identity (the private key) and known_hosts (the output of ssh-keyscan) for an SSH URL. Add them, and name the Secret in secretRef",
            ),
        }
    }

    fn http(&mut self) -> Result<Access> {
        let logon = match (self.line("username")?, self.line("password")?, self.line("bearerToken")?) {
            (None, None, None) => None,
            (Some(username), Some(password), None) => Some(Logon::Basic { username, password }),
            (None, None, Some(token)) => Some(Logon::Bearer(token)),
            (_, _, Some(_)) => {
                return invalid("has bearerToken as well as username or password. Keep one of the two ways");
            }
            _ => {
                return invalid(
                    "needs both username and password. An access token goes into password, with any username",
                );
            }
        };
        let certificate = match (self.file("tls.crt")?, self.file("tls.key")?) {
            (None, None) => None,
            (Some(certificate), Some(key)) => Some((certificate, key)),
            _ => return invalid("needs both tls.crt and tls.key, or neither"),
        };
        let ca = match self.file("ca.crt")? {
            None => self.file("caFile")?,
            ca => ca,
        };
        if logon.is_none() && certificate.is_none() && ca.is_none() && !self.secret.is_empty() {
            return invalid(
                "has no key for an HTTP URL. Give it username and password, bearerToken, ca.crt, or tls.crt and tls.key; identity needs an ssh:// URL",
            );
        }
        Ok(Access::Http { logon, ca, certificate })
    }
}
