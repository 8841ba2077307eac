//! Where files come from. Each source gives a [`Tree`](crate::model::Tree) whose root is the folder asked for.
//!
//! Dropping a future of this module is safe at any point: it stops git, and leaves the cache usable.

pub(crate) mod artifact;
mod collect;
pub(crate) mod folder;
pub(crate) mod git;
pub(crate) mod webhook;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a source gave no files. The message names the cause and the next step, and holds no secret.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Error {
    pub kind: ErrorKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    InvalidUrl,
    /// The ref is malformed.
    InvalidRef,
    /// The path is malformed, or is no folder of this revision.
    InvalidPath,
    /// The Secret lacks a key, or holds one that cannot be used.
    InvalidSecret,
    /// The revision is past a limit, or is no usable file tree.
    InvalidContent,
    /// The server refused the credentials, or could not prove who it is.
    AccessDenied,
    /// The repository, ref, commit or artifact is not there, or not yet.
    NotFound,
    /// The network, the server or the disk failed.
    Unavailable,
}

impl ErrorKind {
    fn because(self, message: impl Into<String>) -> Error {
        Error { kind: self, message: message.into() }
    }
}

impl Error {
    /// Whether a later try can succeed with the same settings, Secret and revision. If not, the run stalls.
    pub fn is_passing(&self) -> bool {
        matches!(self.kind, ErrorKind::AccessDenied | ErrorKind::NotFound | ErrorKind::Unavailable)
    }
}

#[cfg(test)]
mod tests;
