//! gCTS reports every failure as status 500 with JSON, and its logs can hold credentials.

use serde_json::Value;

use crate::model::text::{shorten, some_of};
use crate::sap::Error;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// gCTS itself said no.
    #[error("{message}")]
    Refused { exception: String, codes: Vec<String>, message: String },
    #[error(transparent)]
    Sap(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match &error {
            Error::Status { status, body } => match serde_json::from_slice(body) {
                Ok(answer @ Value::Object(_)) => Self::read(&answer),
                _ => Self::Sap(Error::Status { status: *status, body: Default::default() }),
            },
            _ => Self::Sap(error),
        }
    }
}

impl Failure {
    /// Takes only messages and the error lines of `tp`: the rest of a log repeats the repository's settings.
    fn read(answer: &Value) -> Self {
        let items = |value: &'_ Value| value.as_array().cloned().unwrap_or_default();
        let text = |value: &Value| value.as_str().map(str::to_owned);
        let exception = text(&answer["exception"]).or(text(&answer["exception"]["message"])).unwrap_or_default();
        let entries = [items(&answer["errorLog"]), items(&answer["log"])].concat();
        let coded = entries.iter().filter(|entry| entry["code"].is_string());
        let protocols = entries.iter().flat_map(|entry| items(&entry["protocol"]));
        let lines = protocols.flat_map(|protocol| items(&protocol["protocol"]));
        let errors = lines.filter_map(|line| Some(line.as_str()?.split_once("4EETW000")?.1.trim().to_owned()));
        let mut said: Vec<_> = coded.clone().filter_map(|entry| text(&entry["message"])).chain(errors).collect();
        said.extend(Some(exception.clone()).filter(|exception| !exception.is_empty()));
        if said.is_empty() {
            said.extend(entries.iter().find_map(|entry| text(&entry["message"])));
        }
        said.dedup();
        let message = match some_of(said.iter().map(|line| shorten(&redact(line), 300)), 5, "; ") {
            nothing if nothing.is_empty() => "gCTS gave no reason".into(),
            message => message,
        };
        Self::Refused { exception, codes: coded.filter_map(|entry| text(&entry["code"])).collect(), message }
    }

    pub fn is_unknown_repository(&self) -> bool {
        matches!(self, Self::Refused { exception, .. } if exception == "No relation between system and repository")
    }

    /// Whether gCTS's git client failed, which runs before any import.
    pub fn is_from_git(&self) -> bool {
        matches!(self, Self::Refused { codes, .. } if codes.iter().any(|code| code.starts_with("GCTS.CLIENT.")))
    }

    /// Whether the system's own access to the git remote is what failed.
    pub fn wants_credentials(&self) -> bool {
        matches!(self, Self::Refused { codes, message, .. } if codes.iter().any(|code| {
            code == "GCTS.CLIENT.3302" || (code == "GCTS.CLIENT.1400" && message.to_lowercase().contains("authenticat"))
        }))
    }
}

/// Removes user and password from every URL in a text.
pub(super) fn redact(text: &str) -> String {
    let words = text.split(' ').map(|word| match word.split_once("://") {
        Some((scheme, rest)) => format!("{scheme}://{}", rest.rsplit_once('@').map_or(rest, |(_, host)| host)),
        None => word.to_owned(),
    });
    words.collect::<Vec<_>>().join(" ")
}
