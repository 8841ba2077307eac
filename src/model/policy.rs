//! The choices that a resource's fields and the command line's flags share. Their doc comments are user documentation.

use clap::ValueEnum;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

macro_rules! choices {
    ($($(#[$doc:meta])* enum $name:ident $variants:tt)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, ValueEnum)]
        pub(crate) enum $name $variants
    )*};
}

choices! {
    /// How a commit gets into the system.
    enum Strategy {
        /// Write each object over ADT.
        #[default]
        Adt,
        /// Have the system pull the commit itself through gCTS.
        Gcts,
    }

    /// Which plans wait for approval.
    enum Approval {
        /// Those that could lose table data.
        #[default]
        DataLoss,
        /// Every plan that changes something.
        Always,
        /// None.
        Never,
    }

    /// What happens to a change that somebody made in SAP.
    enum OnDrift {
        /// Leave it and report it. A commit that changes the same object is blocked.
        #[default]
        Report,
        /// Replace it with what git holds.
        Overwrite,
    }

    /// What happens after a failed write, activation, read-back or test.
    enum OnFailure {
        /// Put the updated objects back as they were.
        #[default]
        Restore,
        /// Stop, unlock and report.
        Leave,
    }

    /// What happens when the repository holds something that ADT cannot write.
    enum OnUnsupported {
        /// Name it and write the rest.
        #[default]
        Skip,
        /// Write nothing.
        Block,
    }

    /// An ABAP language version.
    enum LanguageVersion {
        /// Standard ABAP.
        #[default]
        Standard,
        /// ABAP for key users.
        #[value(alias = "keyUser", alias = "2")]
        KeyUser,
        /// ABAP for cloud development.
        #[value(alias = "cloudDevelopment", alias = "cloud", alias = "5")]
        CloudDevelopment,
    }

    /// The riskiest ABAP Unit tests that may run.
    enum RiskLevel {
        /// Tests that change nothing.
        #[default]
        Harmless,
        /// Also tests that change data.
        Dangerous,
        /// Also tests that change settings.
        Critical,
    }
}
