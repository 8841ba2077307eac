//! The report files that a run was asked for.

use std::fs::{self, OpenOptions};
use std::path::{Path, PathBuf};

use super::render::{View, html, junit, markdown};
use super::{Usage, files, flags};

pub(super) struct Reports<'a>(Vec<Wanted<'a>>);

struct Wanted<'a> {
    flag: &'static str,
    path: &'a Path,
    render: fn(&View) -> String,
}

impl<'a> Reports<'a> {
    /// Proves that each can be written, and changes none. `own_files` are the run's other files, and gains these.
    pub fn prepare(flags: &'a flags::Output, own_files: &mut Vec<PathBuf>) -> Result<Self, Usage> {
        let wanted = |flag, path: &'a Option<PathBuf>, render| Some(Wanted { flag, path: path.as_deref()?, render });
        let all = [
            wanted("--markdown", &flags.markdown, markdown::render),
            wanted("--junit", &flags.junit, junit::render),
            wanted("--html", &flags.html, html::render),
        ];
        let reports = Self(all.into_iter().flatten().collect());
        for Wanted { flag, path, .. } in &reports.0 {
            let resolved = probe(flag, path)?;
            if own_files.contains(&resolved) {
                return Err(Usage(format!("{flag}: this run already uses {}; name another file", path.display())));
            }
            own_files.push(resolved);
        }
        Ok(reports)
    }

    /// Tries every file. The error names those that failed.
    pub fn write(&self, view: &View) -> Result<(), String> {
        let failures = self.0.iter().filter_map(|Wanted { flag, path, render }| {
            Some(files::unwritable(flag, path, &fs::write(path, render(view)).err()?).0)
        });
        Some(failures.collect::<Vec<_>>().join("; ")).filter(|failures| !failures.is_empty()).map_or(Ok(()), Err)
    }
}

/// A report is written in place, so that it can be a pipe or a file that a pipeline has mounted.
pub(super) fn probe(flag: &str, path: &Path) -> Result<PathBuf, Usage> {
    let probed = files::resolve(path).and_then(|resolved| {
        if path.is_file() {
            OpenOptions::new().append(true).open(path)?;
        } else if !path.exists() {
            files::probe_folder(&resolved)?;
        }
        Ok(resolved)
    });
    probed.map_err(|error| files::unwritable(flag, path, &error))
}
