//! What the doctor found. These types are also its JSON document.

use serde::Serialize;

use crate::checkin::{Problem, Reason};

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Diagnosis {
    pub checks: Vec<Check>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub write_test: Option<WriteTest>,
    /// Whether a write was sent to SAP.
    #[serde(skip)]
    pub wrote: bool,
    /// The first failure.
    #[serde(skip)]
    pub problem: Option<Problem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Passed,
    /// Checkins work, with a limit.
    Warning,
    Failed,
    Skipped,
}

#[derive(Serialize)]
pub(crate) struct Check {
    pub name: &'static str,
    pub status: Status,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct WriteTest {
    pub package: String,
    pub types: Vec<TypeResult>,
    pub assumptions: Vec<Assumption>,
}

#[derive(Serialize)]
pub(crate) struct TypeResult {
    /// Such as `CLAS` or `PROG include`.
    pub r#type: &'static str,
    pub name: String,
    pub steps: std::collections::BTreeMap<Step, Status>,
    /// Why a step failed or was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Step {
    Create,
    LockConflict,
    Update,
    Activation,
    ReadBack,
    Delete,
}

impl Step {
    pub const ALL: [Self; 6] =
        [Self::Create, Self::LockConflict, Self::Update, Self::Activation, Self::ReadBack, Self::Delete];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Create => "create",
            Self::LockConflict => "lock conflict",
            Self::Update => "update",
            Self::Activation => "activation",
            Self::ReadBack => "read-back",
            Self::Delete => "delete",
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Assumption {
    pub name: &'static str,
    pub claim: &'static str,
    /// `None` when it could not be probed.
    pub holds: Option<bool>,
    /// Whether a guarantee rests on it. Checkins work either way with the others.
    pub required: bool,
    /// What follows from its not holding, or why it could not be probed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

impl Diagnosis {
    fn add(&mut self, name: &'static str, status: Status, message: String, remedy: Option<&str>) {
        self.checks.push(Check { name, status, message, remedy: remedy.map(str::to_owned) });
    }

    pub(super) fn pass(&mut self, name: &'static str, message: impl Into<String>) {
        self.add(name, Status::Passed, message.into(), None);
    }

    pub fn skip(&mut self, name: &'static str, message: impl Into<String>) {
        self.add(name, Status::Skipped, message.into(), None);
    }

    pub(super) fn warn(&mut self, name: &'static str, message: impl Into<String>, remedy: &str) {
        self.add(name, Status::Warning, message.into(), Some(remedy));
    }

    pub fn fail(&mut self, name: &'static str, problem: Problem, remedy: &str) {
        self.add(name, Status::Failed, problem.message.clone(), Some(remedy));
        self.problem.get_or_insert(problem);
    }

    /// Fails a check because the system is not as we need it.
    pub(super) fn refuse(&mut self, name: &'static str, message: impl Into<String>, remedy: &str) {
        self.fail(name, Problem::new(Reason::RequirementsNotMet, message), remedy);
    }
}
