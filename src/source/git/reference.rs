//! What the user asks for, and the commit that it means.

use std::fmt;
use std::path::Path;

use super::Remote;
use super::command::Command;
use super::range::Range;
use crate::model::text::{shorten, some_of};
use crate::source::{Error, ErrorKind, Result};

const MAX_LISTING_BYTES: u64 = 64 << 20;

/// As in Flux, the first of these that is set decides. With none it is the remote's HEAD.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ref {
    /// A full commit id.
    pub commit: Option<String>,
    /// A full name, such as `refs/pull/7/head`.
    pub name: Option<String>,
    /// A range of versions. The highest tag within it wins.
    pub semver: Option<String>,
    pub tag: Option<String>,
    pub branch: Option<String>,
}

/// A commit and the name it was found by. It is displayed as in Flux: `main@sha1:…`, or `sha1:…` with no name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Revision {
    name: Option<String>,
    commit: String,
}

impl Revision {
    fn new(name: Option<&str>, commit: &str) -> Option<Self> {
        (matches!(commit.len(), 40 | 64) && commit.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .then(|| Self { name: name.map(str::to_owned), commit: commit.to_ascii_lowercase() })
    }

    /// The full commit id, in lower case.
    pub fn commit(&self) -> &str {
        &self.commit
    }

    /// The full ref name, if the commit was found by one. Branches and tags are shown by their short names.
    pub(super) fn full_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| name.starts_with("refs/") && is_ref_name(name))
    }

    pub(super) fn algorithm(&self) -> &'static str {
        if self.commit.len() == 40 { "sha1" } else { "sha256" }
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.name {
            write!(formatter, "{name}@")?;
        }
        write!(formatter, "{}:{}", self.algorithm(), self.commit)
    }
}

pub(super) enum Query {
    Pinned(Revision),
    Listed(Wanted),
}

/// A ref that only the remote can resolve.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Wanted {
    Head,
    Branch(String),
    Tag(String),
    Name(String),
    Semver(Range),
}

impl Ref {
    pub(super) fn query(&self) -> Result<Query> {
        fn set(field: &Option<String>) -> Option<&str> {
            field.as_deref().map(str::trim).filter(|value| !value.is_empty())
        }
        let checked = |field: &str, name: &str| match is_ref_name(name) {
            true => Ok(name.to_owned()),
            false => Err(malformed(field, name, "is not a name that git allows. Check it against `git ls-remote`")),
        };
        let wanted = if let Some(commit) = set(&self.commit) {
            let branch = set(&self.branch).map(|branch| checked("branch", branch)).transpose()?;
            return Revision::new(branch.as_deref(), commit).map(Query::Pinned).ok_or_else(|| {
                malformed("commit", commit, "is not a full commit id. Use all the digits that `git rev-parse` prints")
            });
        } else if let Some(name) = set(&self.name) {
            if !name.starts_with("refs/") {
                return Err(malformed(
                    "name",
                    name,
                    "is not a full name such as refs/heads/main. Use branch or tag for a short one",
                ));
            }
            Wanted::Name(checked("name", name)?)
        } else if let Some(range) = set(&self.semver) {
            let problem = || malformed("semver", range, "is not a range such as 1.x or \">=1.2.0 <2.0.0\"");
            Wanted::Semver(Range::parse(range).ok_or_else(problem)?)
        } else if let Some(tag) = set(&self.tag) {
            Wanted::Tag(checked("tag", tag)?)
        } else if let Some(branch) = set(&self.branch) {
            Wanted::Branch(checked("branch", branch)?)
        } else {
            Wanted::Head
        };
        Ok(Query::Listed(wanted))
    }
}

fn malformed(field: &str, value: &str, problem: &str) -> Error {
    ErrorKind::InvalidRef.because(format!("ref.{field} {:?} {problem}", shorten(value, 100)))
}

/// The rules of `git check-ref-format`, and nothing that reads as an option.
fn is_ref_name(name: &str) -> bool {
    name.len() <= 1024
        && !name.starts_with('-')
        && !name.ends_with('.')
        && !name.contains("..")
        && !name.contains("@{")
        && !name.contains(|c: char| c.is_control() || " ~^:?*[\\".contains(c))
        && name.split('/').all(|part| !part.is_empty() && !part.starts_with('.') && !part.ends_with(".lock"))
}

impl Wanted {
    pub async fn ask(&self, remote: &Remote, scratch: &Path) -> Result<Revision> {
        let (scope, patterns) = match self {
            Self::Head => ("--symref", vec!["HEAD".to_owned()]),
            Self::Branch(_) => ("--heads", Vec::new()),
            Self::Tag(_) | Self::Semver(_) => ("--tags", Vec::new()),
            Self::Name(name) => ("--quiet", vec![name.clone(), format!("{name}^{{}}")]),
        };
        let command = Command::remote(remote, scratch)?.args(["ls-remote", scope, "--", &remote.address.text]);
        let listing = command.args(patterns).output(MAX_LISTING_BYTES).await?;
        self.find(&String::from_utf8_lossy(&listing))
            .map_err(|problem| ErrorKind::NotFound.because(format!("{remote} {problem}")))
    }

    fn find(&self, listing: &str) -> Result<Revision, String> {
        let (symbolic, refs): (Vec<_>, Vec<_>) =
            listing.lines().filter_map(|line| line.split_once('\t')).partition(|(id, _)| id.starts_with("ref: "));
        let revision = |shown: Option<&str>, full: &str| {
            let id = |wanted: &str| refs.iter().find(|(_, name)| *name == wanted).map(|(id, _)| *id);
            // An annotated tag has a second line, with the commit behind it.
            Revision::new(shown, id(&format!("{full}^{{}}")).or_else(|| id(full))?)
        };
        let names = |prefix: &'static str| {
            refs.iter().filter_map(move |(_, name)| name.strip_prefix(prefix)).filter(|name| is_ref_name(name))
        };
        let missing = |what: String, prefix| match some_of(names(prefix), 5, ", ").as_str() {
            "" => format!("has no {what}, nor any other. Push it, or correct ref"),
            others => format!("has no {what}. Push it, or correct ref; it has {others}"),
        };
        match self {
            Self::Head => {
                let target = symbolic.iter().find(|(_, name)| *name == "HEAD").map(|(target, _)| *target);
                let branch = target.and_then(|target| target.strip_prefix("ref: refs/heads/"));
                revision(branch.filter(|branch| is_ref_name(branch)), "HEAD")
                    .ok_or_else(|| "has no commit on its default branch. Push one, or set ref.branch".to_owned())
            }
            Self::Branch(branch) => revision(Some(branch), &format!("refs/heads/{branch}"))
                .ok_or_else(|| missing(format!("branch {branch:?}"), "refs/heads/")),
            Self::Tag(tag) => revision(Some(tag), &format!("refs/tags/{tag}"))
                .ok_or_else(|| missing(format!("tag {tag:?}"), "refs/tags/")),
            Self::Name(name) => {
                revision(Some(name), name).ok_or_else(|| format!("has no ref {name:?}. Push it, or correct ref"))
            }
            Self::Semver(range) => range
                .highest(names("refs/tags/"))
                .and_then(|tag| revision(Some(tag), &format!("refs/tags/{tag}")))
                .ok_or_else(|| missing("tag within ref.semver".to_owned(), "refs/tags/")),
        }
    }
}
