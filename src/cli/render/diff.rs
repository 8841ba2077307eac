//! The lines that differ between SAP's text and git's.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, DiffTag};

use crate::checkin::Diff;

const CONTEXT: usize = 3;
/// After this long a diff is still right, but no longer the shortest.
const PATIENCE: Duration = Duration::from_millis(250);

pub(super) struct Comparison<'a> {
    pub sap: Vec<&'a str>,
    pub git: Vec<&'a str>,
    pub hunks: Vec<Vec<DiffOp>>,
}

/// A line of a unified diff.
pub(super) enum Line<'a> {
    Hunk(String),
    Same(&'a str),
    Removed(&'a str),
    Added(&'a str),
}

impl std::fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Hunk(ranges) => write!(f, "@@ {ranges} @@"),
            Self::Same(text) => write!(f, " {text}"),
            Self::Removed(text) => write!(f, "-{text}"),
            Self::Added(text) => write!(f, "+{text}"),
        }
    }
}

impl<'a> Comparison<'a> {
    pub fn new(diff: &'a Diff) -> Self {
        let (sap, git): (Vec<_>, Vec<_>) = (diff.sap.lines().collect(), diff.git.lines().collect());
        let steps =
            similar::capture_diff_slices_deadline(Algorithm::Patience, &sap, &git, Some(Instant::now() + PATIENCE));
        Self { sap, git, hunks: similar::group_diff_ops(steps, CONTEXT) }
    }

    pub fn unified(&self) -> Vec<Line<'a>> {
        let mut lines = Vec::new();
        for hunk in &self.hunks {
            let (sap, git) = span(hunk);
            lines.push(Line::Hunk(format!("-{} +{}", numbers(&sap), numbers(&git))));
            for (tag, sap, git) in hunk.iter().map(DiffOp::as_tag_tuple) {
                if tag == DiffTag::Equal {
                    lines.extend(self.sap[sap].iter().map(|text| Line::Same(text)));
                } else {
                    lines.extend(self.sap[sap].iter().map(|text| Line::Removed(text)));
                    lines.extend(self.git[git].iter().map(|text| Line::Added(text)));
                }
            }
        }
        lines
    }
}

/// The lines that a hunk covers, in SAP and in git.
pub(super) fn span(hunk: &[DiffOp]) -> (Range<usize>, Range<usize>) {
    let cover = |side: fn(&DiffOp) -> Range<usize>| {
        let start = hunk.first().map_or(0, |step| side(step).start);
        start..start + hunk.iter().map(|step| side(step).len()).sum::<usize>()
    };
    (cover(DiffOp::old_range), cover(DiffOp::new_range))
}

/// An empty range is named after the line before it.
fn numbers(range: &Range<usize>) -> String {
    format!("{},{}", range.start + usize::from(!range.is_empty()), range.len())
}
