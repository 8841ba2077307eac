//! Lock objects.

use crate::model::content::Lines;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LockObject {
    /// `None` where the files do not say, as abapGit's do not.
    pub allow_rfc: Option<bool>,
    /// `ROOTTAB`.
    pub primary: LockedTable,
    pub secondary: Vec<LockedTable>,
    /// The wanted parameters only.
    pub parameters: Vec<LockParameter>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LockedTable {
    pub name: String,
    /// `ENQMODE`: `E`, `S`, `X`, or empty for a secondary table.
    pub mode: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LockParameter {
    /// `VIEWFIELD`.
    pub name: String,
    pub table: String,
    pub field: String,
}

impl LockObject {
    pub(in crate::model) fn matches(&self, live: &Self) -> bool {
        self.render() == Self { allow_rfc: self.allow_rfc.and(live.allow_rfc), ..live.clone() }.render()
    }

    /// SAP chooses the order of tables and parameters.
    pub(in crate::model) fn render(&self) -> String {
        let table = |table: &LockedTable| format!("{} {}", table.name, table.mode).trim_end().to_owned();
        let mut secondary: Vec<_> = self.secondary.iter().map(table).collect();
        let mut parameters: Vec<_> =
            self.parameters.iter().map(|p| format!("{} for {}-{}", p.name, p.table, p.field)).collect();
        secondary.sort();
        parameters.sort();
        Lines::default()
            .flag("allow RFC", self.allow_rfc == Some(true))
            .value("primary table", table(&self.primary))
            .each("secondary table", secondary)
            .each("parameter", parameters)
            .end()
    }
}
