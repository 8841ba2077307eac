//! Folders to packages.

use std::collections::{BTreeMap, HashMap};

use super::entry::{Entry, Group, PartFile, Scan};
use super::names;
use crate::model::{Finding, Form, Kind, ObjectKey, package_name};

/// How a folder's name becomes a package's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Logic {
    /// The parent's name, `_` and the folder.
    #[default]
    Prefix,
    /// The root's name, `_` and the folder.
    Mixed,
    /// The folder alone.
    Full,
}

/// The packages of the folders met so far. Folders are compared without regard to case.
pub(super) struct Folders {
    start: String,
    root: String,
    logic: Logic,
    /// Folders whose package is given and not derived: a name, or none for a folder that is no package.
    pub given: HashMap<String, Option<String>>,
    known: HashMap<String, Option<String>>,
    packages: BTreeMap<String, Package>,
    findings: Vec<Finding>,
}

struct Package {
    folder: String,
    parent: Option<String>,
    files: Vec<PartFile>,
}

impl Folders {
    pub fn new(start: &str, root: String, logic: Logic) -> Self {
        let top = Package { folder: start.to_owned(), parent: None, files: Vec::new() };
        let packages = BTreeMap::from([(root.clone(), top)]);
        let (given, known, findings) = Default::default();
        Self { start: start.to_owned(), root, logic, given, known, packages, findings }
    }

    /// Gives each object the package of its folder, and adds an entry for each package.
    pub fn place(mut self, groups: Vec<Group>, scan: &mut Scan) {
        for group in groups {
            let Some(package) = self.package(group.folder()) else { continue };
            match self.packages.get_mut(&package) {
                Some(own) if group.key.kind == Kind::DEVC => own.files.extend(group.files),
                _ => scan.entries.push(Entry { key: group.key, package, form: Form::Plain, files: group.files }),
            }
        }
        scan.entries.extend(self.packages.into_iter().map(|(package, Package { parent, files, .. })| Entry {
            key: ObjectKey::new(Kind::DEVC, &package),
            package,
            form: Form::Package { parent },
            files,
        }));
        scan.findings.append(&mut self.findings);
        scan.package = Some(self.root);
    }

    /// Adds a package that has no folder of its own, below the package of the folder that its file lies in.
    pub fn add_loose(&mut self, group: Group) {
        let Some(parent) = self.package(group.folder()) else { return };
        if group.key.name == self.root || self.add(group.folder(), &group.key.name, parent).is_some() {
            self.packages.entry(group.key.name).and_modify(|package| package.files.extend(group.files));
        }
    }

    /// The package that a folder has or would have, without adding it.
    pub fn name(&self, folder: &str) -> String {
        let segments = names::below(&self.start, folder).unwrap_or_default().split_terminator('/');
        segments.fold(self.root.clone(), |parent, segment| self.derive(&parent, segment))
    }

    /// None if the folder, or one above it, has been refused.
    fn package(&mut self, folder: &str) -> Option<String> {
        let (mut path, mut package) = (self.start.clone(), self.root.clone());
        for segment in names::below(&self.start, folder).unwrap_or_default().split_terminator('/') {
            path = names::join(&path, segment);
            let folded = path.to_ascii_lowercase();
            if let Some(known) = self.known.get(&folded) {
                package = known.clone()?;
                continue;
            }
            let added = match self.given.get(&folded).cloned() {
                Some(None) => Some(package),
                Some(Some(name)) => self.add(&path, &name, package),
                None => self.add(&path, &self.derive(&package, segment), package),
            };
            self.known.insert(folded, added.clone());
            package = added?;
        }
        Some(package)
    }

    fn derive(&self, parent: &str, segment: &str) -> String {
        let name = match self.logic {
            Logic::Prefix => format!("{parent}_{segment}"),
            Logic::Mixed => format!("{}_{segment}", self.root),
            Logic::Full if self.root.starts_with('$') && !segment.starts_with('$') => {
                format!("${}", names::unescape(segment))
            }
            Logic::Full => names::unescape(segment),
        };
        name.to_ascii_uppercase()
    }

    fn add(&mut self, folder: &str, name: &str, parent: String) -> Option<String> {
        let remedy = match self.logic {
            Logic::Full => "rename the folder",
            _ => "rename the folder or choose another root package",
        };
        let message = match (package_name(name), self.packages.get(name)) {
            (Ok(_), None) => {
                let package = Package { folder: folder.to_owned(), parent: Some(parent), files: Vec::new() };
                self.packages.insert(name.to_owned(), package);
                return Some(name.to_owned());
            }
            (Ok(_), Some(_)) if name == self.root => {
                format!("this folder's package would be {name}, which is the root package; choose another root package")
            }
            (Ok(_), Some(other)) => {
                format!("this folder and {} would both be the package {name}; rename one", other.folder)
            }
            (Err(cause), _) => {
                format!("this folder cannot be a package: {}; {remedy}", cause.split(';').next().unwrap_or_default())
            }
        };
        self.findings.push(Finding::error(message).in_file(folder));
        None
    }
}
