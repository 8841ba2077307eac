//! Table types.

use super::DataType;
use crate::model::content::{Lines, coded};

coded! {
    /// `ACCESSMODE`.
    enum Access {
        #[default]
        Standard "T" "standard",
        Sorted "S" "sorted",
        Hashed "H" "hashed",
        Index "I" "index",
        NotSpecified "A" "notSpecified",
    }

    /// `KEYDEF`, and `KIND` of a secondary key.
    enum KeyDefinition {
        #[default]
        Standard "D" "standard",
        RowType "T" "rowType",
        Components "K" "keyComponents",
        Empty "N" "empty",
        NotSpecified "G" "notSpecified",
    }

    /// `KEYKIND`.
    enum KeyKind {
        #[default]
        NonUnique "N" "nonUnique",
        Unique "U" "unique",
        NotSpecified "G" "notSpecified",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TableType {
    /// For a range table, the type of its `LOW` and `HIGH`: `RANGE_CTYP` or a built-in type.
    pub row: DataType,
    /// For a range table, its row structure: `ROWTYPE`.
    pub range: Option<String>,
    /// `OCCURS`.
    pub initial_rows: u32,
    pub access: Access,
    pub key: KeyDefinition,
    pub key_kind: KeyKind,
    /// `DD42V`, by `KEYFDPOS`. They count only for [`KeyDefinition::Components`].
    pub key_components: Vec<String>,
    pub alias: String,
    pub secondary_keys: Vec<SecondaryKey>,
}

/// `DD43V`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SecondaryKey {
    pub name: String,
    /// `KEYDESCRIPTION`. It is written, but not compared.
    pub description: String,
    /// `ACCESSMODE` is `H`. A hashed key is always unique.
    pub hashed: bool,
    pub unique: bool,
    /// None means the whole row.
    pub components: Vec<String>,
}

impl SecondaryKey {
    /// ADT's word.
    pub fn access(&self) -> &'static str {
        match (self.hashed, self.unique) {
            (true, _) => "uniqueHashed",
            (false, true) => "uniqueSorted",
            (false, false) => "nonUniqueSorted",
        }
    }
}

impl TableType {
    pub fn components(&self) -> &[String] {
        if self.key == KeyDefinition::Components { &self.key_components } else { &[] }
    }

    pub(in crate::model) fn render(&self) -> String {
        let key = |key: &SecondaryKey| format!("{} {} ({})", key.name, key.access(), key.components.join(", "));
        let mut secondary: Vec<_> = self.secondary_keys.iter().map(key).collect();
        secondary.sort();
        Lines::default()
            .value(if self.range.is_some() { "range of" } else { "row" }, &self.row)
            .each("range row", &self.range)
            .number("initial rows", self.initial_rows)
            .value("access", self.access.word())
            .value("key", format_args!("{} {}", self.key_kind.word(), self.key.word()))
            .each("key component", self.components())
            .value("key alias", &self.alias)
            .each("secondary key", secondary)
            .end()
    }
}
