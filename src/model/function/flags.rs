//! How a function module may be called.

use crate::model::content::{Lines, coded};

coded! {
    /// `UPDATE_TASK`.
    enum UpdateKind {
        #[default]
        Immediate "1" "startImmediate",
        Delayed "2" "startDelayed",
        ImmediateNoRestart "3" "immediateStartNoRestart",
        Collective "5" "collectiveRun",
    }

    /// `RFCSCOPE`.
    enum RfcScope {
        #[default]
        NotClassified "" "notClassified",
        SameClientAndUser "I" "fromSameClientAndUser",
        SameSystem "C" "fromSameSystem",
        AnySystem "E" "fromAnySystem",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct FunctionFlags {
    /// `REMOTE_CALL` is `R`.
    pub remote: bool,
    pub update: Option<UpdateKind>,
    /// `None` where the files, or a release, do not have it. So too for the rest.
    pub rfc_scope: Option<RfcScope>,
    /// `RFCVERS` is `1`.
    pub fast_serialization: Option<bool>,
    /// `REMOTE_BASXML`.
    pub basxml: bool,
    /// `GLOBAL_FLAG`.
    pub global: bool,
}

impl FunctionFlags {
    pub(in crate::model) fn matches(&self, live: &Self) -> bool {
        fn agree<T: PartialEq>(git: Option<T>, live: Option<T>) -> bool {
            git.zip(live).is_none_or(|(git, live)| git == live)
        }
        let remote_agrees = agree(self.rfc_scope, live.rfc_scope)
            && agree(self.fast_serialization, live.fast_serialization)
            && self.basxml == live.basxml;
        (self.remote, self.update, self.global) == (live.remote, live.update, live.global)
            && (!self.remote || remote_agrees)
    }

    pub(in crate::model) fn render(&self) -> String {
        Lines::default()
            .flag("remote-enabled", self.remote)
            .each("update task", self.update.map(UpdateKind::word))
            .each("RFC scope", self.rfc_scope.filter(|scope| *scope != RfcScope::NotClassified).map(RfcScope::word))
            .flag("fast serialization", self.fast_serialization == Some(true))
            .flag("basXML", self.basxml)
            .flag("global parameters", self.global)
            .end()
    }
}
