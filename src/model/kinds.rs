//! The types that ADT can write.

use super::Kind;

/// How ADT takes a type's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// In parts of its own, as [`super::Content`] lists them.
    Native,
    /// A server-driven type whose source is its AFF document.
    Json,
    /// A server-driven type whose source is the text beside its AFF document.
    Text,
}

/// Whether a given system takes one of these is for its discovery to say.
pub(crate) const WRITABLE: [(Kind, Storage); 28] = [
    (Kind::DEVC, Storage::Native),
    (Kind::CLAS, Storage::Native),
    (Kind::INTF, Storage::Native),
    (Kind::PROG, Storage::Native),
    (Kind::FUGR, Storage::Native),
    (Kind::DOMA, Storage::Native),
    (Kind::DTEL, Storage::Native),
    (Kind::TABL, Storage::Native),
    (Kind::TTYP, Storage::Native),
    (Kind::ENQU, Storage::Native),
    (Kind::TYPE, Storage::Native),
    (Kind::MSAG, Storage::Native),
    (Kind::XSLT, Storage::Native),
    (Kind::DDLS, Storage::Native),
    (Kind::DCLS, Storage::Native),
    (Kind::DDLX, Storage::Native),
    (Kind::BDEF, Storage::Native),
    (Kind::SRVD, Storage::Native),
    (Kind::SRVB, Storage::Native),
    (Kind::of("APLO"), Storage::Json),
    (Kind::of("DESD"), Storage::Json),
    (Kind::of("EVTB"), Storage::Json),
    (Kind::of("NROB"), Storage::Json),
    (Kind::of("SAJC"), Storage::Json),
    (Kind::of("SAJT"), Storage::Json),
    (Kind::of("DRTY"), Storage::Text),
    (Kind::of("DSFD"), Storage::Text),
    (Kind::of("DTDC"), Storage::Text),
];

impl Kind {
    /// `None` for a type that ADT cannot write.
    pub fn storage(self) -> Option<Storage> {
        WRITABLE.iter().find(|(kind, _)| *kind == self).map(|(_, storage)| *storage)
    }
}
