//! Where a system is and how to be let in, from flags, the environment and files. No secret is ever an argument.

use std::ffi::OsString;
use std::io::Read;
use std::path::PathBuf;
use std::{env, fs};

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use secrecy::SecretString;

use super::{EXIT_STATUS, Usage, values};
use crate::sap::network::{Connection, Credentials, Proxy};

/// Far more than any bundle of certificates.
const MAX_FILE_BYTES: u64 = 4 << 20;

pub(super) const SECRETS: &str = "\
Secrets come from a file or from the environment, never from an argument:
  SAP_PASSWORD, SAP_SERVICE_KEY, SAP_PROXY_PASSWORD, SAP_PROXY_SERVICE_KEY";

pub(super) fn help() -> String {
    format!("{SECRETS}\n\n{EXIT_STATUS}")
}

/// A pipeline sets a variable that has no value to the empty string, so an empty value counts as none throughout.
#[derive(Args)]
#[group(id = "connection")]
pub(super) struct Flags {
    /// The system's base URL, such as https://sap.example.com:44300 [default: the service key's]
    #[arg(long, env = "SAP_URL", hide_env_values = true)]
    url: Option<String>,
    /// The client, such as 100 [default: the system's]
    #[arg(long, env = "SAP_CLIENT", hide_env_values = true)]
    client: Option<String>,
    /// The user to log on as
    #[arg(long, env = "SAP_USER", hide_env_values = true)]
    user: Option<String>,
    /// Read the password from a file, in place of SAP_PASSWORD
    #[arg(long, value_name = "FILE", env = "SAP_PASSWORD_FILE", hide_env_values = true, value_parser = path())]
    password_file: Option<PathBuf>,
    /// The JSON service key of a BTP ABAP environment, in place of SAP_SERVICE_KEY
    #[arg(long, value_name = "FILE", env = "SAP_SERVICE_KEY_FILE", hide_env_values = true, value_parser = path())]
    service_key_file: Option<PathBuf>,
    /// PEM certificates to trust
    #[arg(long, value_name = "FILE", env = "SAP_CA_FILE", hide_env_values = true, value_parser = path())]
    ca_file: Option<PathBuf>,
    /// A PEM client certificate to log on with
    #[arg(long, value_name = "FILE", env = "SAP_CERT_FILE", hide_env_values = true, value_parser = path())]
    cert_file: Option<PathBuf>,
    /// The PEM key of that certificate
    #[arg(long, value_name = "FILE", env = "SAP_KEY_FILE", hide_env_values = true, value_parser = path())]
    key_file: Option<PathBuf>,
    /// Allow plain HTTP to a host that is not loopback. The password then travels unencrypted
    #[arg(long)]
    insecure: bool,
    /// The most requests in flight. Each takes one of SAP's work processes
    #[arg(long, value_name = "N", value_parser = values::one_to::<64>, default_value_t = 4)]
    sessions: usize,
    /// An HTTP proxy, or the Connectivity Proxy in front of a Cloud Connector
    #[arg(long, value_name = "URL", env = "SAP_PROXY", hide_env_values = true)]
    proxy: Option<String>,
    /// The user for the proxy
    #[arg(long, value_name = "USER", env = "SAP_PROXY_USER", hide_env_values = true)]
    proxy_user: Option<String>,
    /// Read the proxy's password from a file, in place of SAP_PROXY_PASSWORD
    #[arg(long, value_name = "FILE", env = "SAP_PROXY_PASSWORD_FILE", hide_env_values = true, value_parser = path())]
    proxy_password_file: Option<PathBuf>,
    /// The JSON binding of the Connectivity service, in place of SAP_PROXY_SERVICE_KEY
    #[arg(long, value_name = "FILE", env = "SAP_PROXY_SERVICE_KEY_FILE", hide_env_values = true)]
    #[arg(value_parser = path())]
    proxy_service_key_file: Option<PathBuf>,
    /// The Cloud Connector's location id
    #[arg(long, value_name = "ID", env = "SAP_PROXY_LOCATION_ID", hide_env_values = true)]
    proxy_location_id: Option<String>,
}

/// Unlike clap's own parser for paths, this lets an empty one through.
fn path() -> impl TypedValueParser<Value = PathBuf> {
    OsStringValueParser::new().map(|typed: OsString| PathBuf::from(typed))
}

impl Flags {
    pub fn resolve(&self) -> Result<Connection, Usage> {
        let credentials = Credentials {
            username: given(&self.user),
            password: secret(&self.password_file, "SAP_PASSWORD")?,
            ca: read(&self.ca_file)?,
            certificate: read(&self.cert_file)?,
            key: read(&self.key_file)?.map(SecretString::from),
            service_key: secret(&self.service_key_file, "SAP_SERVICE_KEY")?,
        };
        let missing = |message: &str| Err(Usage(message.to_owned()));
        let url = given(&self.url).unwrap_or_default();
        match &credentials {
            Credentials { service_key: None, .. } if url.is_empty() => {
                return missing("no SAP system is named; set SAP_URL or pass --url");
            }
            // An empty password would count as a failed logon.
            Credentials { username: Some(_), password: None, .. } => {
                return missing("the user has no password; set SAP_PASSWORD or pass --password-file");
            }
            Credentials { username: None, certificate: None, service_key: None, .. } => {
                return missing(
                    "no user is named; set SAP_USER and SAP_PASSWORD, or pass a certificate or service key",
                );
            }
            Credentials { certificate, key, .. } if certificate.is_some() != key.is_some() => {
                return missing("a client certificate needs both --cert-file and --key-file");
            }
            _ => {}
        }
        let client = given(&self.client).map(|typed| client(&typed)).transpose()?;
        let (insecure, max_sessions) = (self.insecure, self.sessions);
        Ok(Connection { url, client, insecure, max_sessions, credentials, proxy: self.proxy()? })
    }

    fn proxy(&self) -> Result<Option<Proxy>, Usage> {
        let proxy = Proxy {
            url: given(&self.proxy).unwrap_or_default(),
            username: given(&self.proxy_user),
            password: secret(&self.proxy_password_file, "SAP_PROXY_PASSWORD")?,
            location_id: given(&self.proxy_location_id),
            service_key: secret(&self.proxy_service_key_file, "SAP_PROXY_SERVICE_KEY")?,
        };
        if !proxy.url.is_empty() {
            Ok(Some(proxy))
        } else if proxy.username.is_some() || proxy.location_id.is_some() || proxy.service_key.is_some() {
            Err(Usage("there are settings for a proxy but no proxy; set SAP_PROXY or pass --proxy".into()))
        } else {
            Ok(None)
        }
    }
}

fn given(value: &Option<String>) -> Option<String> {
    values::text(value.as_deref()?).ok()
}

/// YAML and spreadsheets drop the zeros of 001.
fn client(typed: &str) -> Result<String, Usage> {
    if typed.len() <= 3 && typed.bytes().all(|byte| byte.is_ascii_digit()) {
        Ok(format!("{typed:0>3}"))
    } else {
        Err(Usage(format!("{typed:?} is not a client; set SAP_CLIENT or --client to three digits, such as 100")))
    }
}

fn secret(file: &Option<PathBuf>, variable: &str) -> Result<Option<SecretString>, Usage> {
    let text = match (read(file)?, env::var(variable)) {
        (Some(text), _) | (None, Ok(text)) => text,
        (None, Err(env::VarError::NotPresent)) => return Ok(None),
        (None, Err(env::VarError::NotUnicode(_))) => return Err(Usage(format!("{variable} is not UTF-8 text"))),
    };
    // A blank can be part of a password. A line end cannot.
    Ok(Some(text.trim_matches(['\r', '\n'])).filter(|text| !text.is_empty()).map(SecretString::from))
}

fn read(file: &Option<PathBuf>) -> Result<Option<String>, Usage> {
    let Some(path) = file.as_ref().filter(|path| !path.as_os_str().is_empty()) else { return Ok(None) };
    let unusable = |why: &dyn std::fmt::Display| Usage(format!("cannot read {}: {why}", path.display()));
    let mut bytes = Vec::new();
    let opened = fs::File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
    if opened.map_err(|error| unusable(&error))? as u64 > MAX_FILE_BYTES {
        return Err(unusable(&"it is larger than 4 MiB, so it is not a password, key or certificate"));
    }
    let text = String::from_utf8(bytes).map_err(|_| unusable(&"it is not UTF-8 text; a certificate must be PEM"))?;
    match text.trim_start_matches('\u{feff}') {
        text if text.trim().is_empty() => Err(unusable(&"it is empty")),
        text => Ok(Some(text.to_owned())),
    }
}
