//! Why a resource is not Ready. The engine has its own reasons; these are the ones that Kubernetes and sources add.

use crate::checkin::{Problem, Remedy};
use crate::source;

pub(crate) const SUCCEEDED: &str = "ReconciliationSucceeded";
pub(crate) const DRY_RUN_SUCCEEDED: &str = "DryRunSucceeded";
pub(crate) const PROGRESSING: &str = "Progressing";
pub(crate) const RETRYING: &str = "ProgressingWithRetry";
pub(crate) const DRIFT_DETECTED: &str = "DriftDetected";
pub(crate) const NO_DRIFT: &str = "NoDrift";
pub(crate) const ALL_SUPPORTED: &str = "AllSupported";
pub(crate) const PARTS_SKIPPED: &str = "Skipped";
pub(crate) const OBJECTS_DELETED: &str = "ObjectsDeleted";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Halt {
    pub reason: &'static str,
    pub remedy: Remedy,
    /// Names the cause and the next step. Its start stands alone.
    pub message: String,
}

macro_rules! causes {
    ($($name:ident $remedy:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Cause {
            $($name,)*
        }

        impl Cause {
            #[cfg(test)]
            const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }

            pub fn because(self, message: impl Into<String>) -> Halt {
                let remedy = match self {
                    $(Self::$name => Remedy::$remedy,)*
                };
                Halt { reason: self.as_str(), remedy, message: message.into() }
            }
        }
    };
}

causes! {
    InvalidSpec Stall,
    AccessDenied Stall,
    WrongShard Stall,
    SystemNotFound Retry,
    SecretNotFound Retry,
    InvalidSecret Stall,
    InvalidConnection Stall,
    InvalidURL Stall,
    InvalidPath Stall,
    GitOperationFailed Retry,
    ArtifactFailed Retry,
    DependencyNotReady Retry,
    DependencyCycle Stall,
    ClusterError Retry,
    DeletionBlocked Stall,
}

impl From<Problem> for Halt {
    fn from(problem: Problem) -> Self {
        Self { reason: problem.reason.as_str(), remedy: problem.reason.remedy(), message: problem.message }
    }
}

impl Halt {
    /// False for the waits that are part of normal life.
    pub fn is_fault(&self) -> bool {
        self.remedy != Remedy::Wait && self.reason != Cause::DependencyNotReady.as_str()
    }

    /// `passing` is the cause of whatever a later try may get past.
    pub fn from_source(error: source::Error, passing: Cause) -> Self {
        use source::ErrorKind;
        let cause = match error.kind {
            _ if error.is_passing() => passing,
            ErrorKind::InvalidUrl => Cause::InvalidURL,
            ErrorKind::InvalidRef => Cause::InvalidSpec,
            ErrorKind::InvalidPath => Cause::InvalidPath,
            ErrorKind::InvalidSecret => Cause::InvalidSecret,
            _ => return Problem::new(crate::checkin::Reason::InvalidRepository, error.message).into(),
        };
        cause.because(error.message)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::checkin::Reason;

    #[test]
    fn every_reason_is_documented_under_what_it_takes() {
        let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/troubleshooting.md")).unwrap();
        let (mut documented, mut section) = (BTreeMap::new(), "");
        for line in page.lines() {
            section = line.strip_prefix("## ").unwrap_or(section);
            if let Some((reason, _)) = line.strip_prefix("| `").and_then(|row| row.split_once('`')) {
                documented.insert(reason, section);
            }
        }
        let engine = Reason::ALL.iter().map(|reason| Halt::from(Problem::new(*reason, "")));
        let halts = engine.chain(Cause::ALL.iter().map(|cause| cause.because(""))).map(|halt| match halt.remedy {
            Remedy::Retry => (halt.reason, "Retried"),
            Remedy::Wait => (halt.reason, "Waiting"),
            Remedy::Stall => (halt.reason, "Stalled"),
        });
        let others = [
            SUCCEEDED,
            DRY_RUN_SUCCEEDED,
            PROGRESSING,
            RETRYING,
            DRIFT_DETECTED,
            NO_DRIFT,
            ALL_SUPPORTED,
            PARTS_SKIPPED,
            OBJECTS_DELETED,
        ];
        assert_eq!(documented, halts.chain(others.map(|reason| (reason, "Other reasons"))).collect());
    }
}
