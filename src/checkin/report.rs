//! What came of a run. A failure is data here, never an early return.

use std::collections::BTreeMap;

use crate::model::{Action, Finding, Format, ObjectKey, Outcome, PartId, Support};
use crate::sap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub format: Option<Format>,
    pub system_id: Option<String>,
    /// Covers the content on both sides. Absent when the run ended before it had a plan.
    pub plan_id: Option<String>,
    /// Every object in apply order, then those that have left git.
    pub objects: Vec<ObjectReport>,
    /// The activations that the plan needs, in order. From `inspect`, those of a first import.
    pub waves: Vec<WaveReport>,
    pub findings: Vec<Finding>,
    /// Why the plan needs approval, whether it has it or not.
    pub approval_reasons: Vec<String>,
    /// The transport request that the changes went into.
    pub transport: Option<String>,
    pub checks: Vec<CheckReport>,
    /// Whether a write was sent to SAP.
    pub wrote: bool,
    /// Whether every object was compared, so that the absence of drift means something.
    pub compared: bool,
    /// Why the system is not equal to git. A dry run has one when a gate other than approval would stop the real run.
    pub problem: Option<Problem>,
}

impl Report {
    pub fn summary(&self) -> BTreeMap<Outcome, usize> {
        let mut summary = BTreeMap::new();
        for outcome in self.objects.iter().filter_map(|object| object.outcome) {
            *summary.entry(outcome).or_default() += 1;
        }
        summary
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ObjectReport {
    pub key: ObjectKey,
    pub package: String,
    pub file: Option<String>,
    pub support: Support,
    pub action: Option<Action>,
    /// In a dry run, whatever would change is `Pending`.
    pub outcome: Option<Outcome>,
    pub message: Option<String>,
    /// Whether somebody changed it in SAP and that change is still there. Its outcome is `Drifted` or `Blocked`.
    pub drifted: bool,
    /// The parts that change.
    pub diffs: Vec<Diff>,
}

impl ObjectReport {
    /// The message of an object that the run left alone, and has nothing else to say about.
    pub(super) fn untouched(&self, dry_run: bool) -> String {
        match self.action {
            Some(action) if dry_run && action != Action::None => format!("would be {}d", action.as_str()),
            _ => "not attempted".to_owned(),
        }
    }

    /// The message, unless it only repeats the action or the outcome.
    pub fn news(&self) -> Option<String> {
        self.message.clone().filter(|message| *message != self.untouched(false) && *message != self.untouched(true))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diff {
    pub part: PartId,
    pub file: Option<String>,
    /// Normalised text with no final newline. Empty where the part does not exist.
    pub sap: String,
    pub git: String,
}

#[derive(Clone, Debug)]
pub(crate) struct WaveReport {
    /// What sort of objects these are, such as `dictionary`.
    pub tier: String,
    pub objects: Vec<ObjectKey>,
    /// Why it comes here, and why these go together.
    pub reason: String,
}

/// The result of a test gate.
#[derive(Clone, Debug)]
pub(crate) struct CheckReport {
    /// `unitTests` or `atc`.
    pub gate: &'static str,
    pub verdict: Verdict,
    pub message: String,
    pub cases: Vec<CheckCase>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Passed,
    Failed,
    NoTests,
    NotRun,
}

impl Verdict {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::NoTests => "noTests",
            Self::NotRun => "notRun",
        }
    }
}

/// One test method, or one ATC finding.
#[derive(Clone, Debug)]
pub(crate) struct CheckCase {
    pub name: String,
    pub object: Option<ObjectKey>,
    pub file: Option<String>,
    pub line: Option<u32>,
    pub verdict: Verdict,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub reason: Reason,
    /// Names the cause and the next step. Its start stands alone.
    pub message: String,
}

impl Problem {
    pub fn new(reason: Reason, message: impl Into<String>) -> Self {
        Self { reason, message: message.into() }
    }

    /// Faults of the connection keep their own reason. What SAP itself refused gets `refused`.
    pub(super) fn from_sap(error: &sap::Error, refused: Reason) -> Self {
        match (error, error.lock_holder()) {
            (sap::Error::LogonRejected, _) => Self::new(Reason::LogonRejected, error.to_string()),
            (sap::Error::Unreachable(_) | sap::Error::NoAnswer(_) | sap::Error::SessionExpired, _) => {
                Self::new(Reason::SystemUnreachable, error.to_string())
            }
            (_, Some(holder)) => Self::new(Reason::ObjectLocked, format!("locked by {holder}")),
            _ => Self::new(refused, error.to_string()),
        }
    }

    /// Puts the object in front of the message.
    pub(super) fn about(self, key: &ObjectKey) -> Self {
        Self { message: format!("{key}: {}", self.message), ..self }
    }
}

impl From<sap::Error> for Problem {
    fn from(error: sap::Error) -> Self {
        Self::from_sap(&error, Reason::SystemError)
    }
}

/// What it takes for a problem to go away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    /// Time: try again soon.
    Retry,
    /// An approval, or a change window.
    Wait,
    /// A person has to change something: the commit, the settings, or SAP. Planning again meanwhile does no harm,
    /// except after a rejected logon.
    Stall,
}

macro_rules! reasons {
    ($($(#[$doc:meta])* $name:ident $remedy:ident,)*) => {
        /// One value serves as condition reason, event reason, metric label and JSON value.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Reason {
            $($(#[$doc])* $name,)*
        }

        impl Reason {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }

            pub(super) fn parse(text: &str) -> Option<Self> {
                [$(Self::$name),*].into_iter().find(|reason| reason.as_str() == text)
            }

            pub fn remedy(self) -> Remedy {
                match self {
                    $(Self::$name => Remedy::$remedy,)*
                }
            }
        }
    };
}

reasons! {
    /// The findings hold an error.
    InvalidRepository Stall,
    /// The system lacks a release, a package or an object that the repository needs.
    RequirementsNotMet Stall,
    /// `onUnsupported` is `Block`.
    Unsupported Stall,
    SystemUnreachable Retry,
    /// SAP refused a read or a lock, or gave an answer that we cannot use.
    SystemError Retry,
    LogonRejected Stall,
    /// The inventory is corrupt, or from a newer release.
    InventoryUnreadable Stall,
    /// The inventory or the lanes could not be loaded or saved.
    StorageFailed Retry,
    /// An object belongs to another checkin, another package or gCTS.
    OwnershipConflict Stall,
    /// The commit changes an object that somebody has changed in SAP.
    DriftConflict Stall,
    TransportInvalid Stall,
    AwaitingApproval Wait,
    OutsideChangeWindow Wait,
    ObjectLocked Retry,
    /// Somebody changed an object between the plan and the write.
    ChangedDuringRun Retry,
    WriteFailed Stall,
    ActivationFailed Stall,
    /// What was read back is not what was written.
    VerificationFailed Stall,
    /// ABAP Unit or ATC did not pass.
    ChecksFailed Stall,
    /// A gCTS pull or import failed.
    ImportFailed Stall,
    PublishFailed Retry,
    PruneFailed Retry,
    ReleaseFailed Retry,
    /// Our own locks could not be released. The next run frees them.
    UnlockFailed Retry,
    Interrupted Retry,
}
