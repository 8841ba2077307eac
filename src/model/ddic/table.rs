//! Tables, structures and appends. [`Table::parse`] reads their DDL and [`Table::to_ddl`] writes it.

use std::collections::BTreeMap;

use super::{DataType, Dialect};
use crate::model::Form;
use crate::model::content::coded;

coded! {
    /// `EXCLASS`.
    enum Enhancement {
        #[default]
        NotClassified "0" "#NOT_CLASSIFIED",
        NotExtensible "1" "#NOT_EXTENSIBLE",
        Character "2" "#EXTENSIBLE_CHARACTER",
        CharacterNumeric "3" "#EXTENSIBLE_CHARACTER_NUMERIC",
        Any "4" "#EXTENSIBLE_ANY",
    }

    /// `MAINFLAG`.
    enum Maintenance {
        #[default]
        Restricted "" "#RESTRICTED",
        Allowed "X" "#ALLOWED",
        NotAllowed "N" "#NOT_ALLOWED",
    }

    /// `AUTHCLASS`.
    enum ActivationType {
        #[default]
        Normal "00" "#NOT_CLASSIFIED",
        NametabOffline "01" "#NAMETAB_GENERATION_OFFLINE",
        AdaptCStructures "02" "#ADAPT_C_STRUCTURES",
        InitialTableRequired "10" "#INITIAL_TABLE_REQUIRED",
    }

    /// `FRKART`.
    enum KeyType {
        #[default]
        Key "KEY" "#KEY",
        Text "TEXT" "#TEXT_KEY",
        NonKey "REF" "#NON_KEY",
    }
}

/// Annotations that have no field of their own, by name without the `@`. A value is DDL text, or empty for none.
pub(crate) type Annotations = BTreeMap<String, String>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    pub name: String,
    /// `Plain` for a transparent table, `Structure` or `Append`: the same as the object's form.
    pub form: Form,
    /// `DDTEXT`.
    pub description: String,
    pub enhancement: Enhancement,
    /// `IS_GTT`.
    pub temporary: bool,
    /// `CONTFLAG`.
    pub delivery_class: String,
    pub maintenance: Maintenance,
    pub activation_type: ActivationType,
    /// `PK_IS_INVHASH`.
    pub inverted_hash_index: bool,
    pub annotations: Annotations,
    /// Without the fields of includes, and without appends.
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Member {
    Field(Box<Field>),
    Include(Include),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field {
    pub name: String,
    pub key: bool,
    pub not_null: bool,
    pub data_type: DataType,
    /// `DDTEXT`. It counts only for a built-in type.
    pub label: String,
    /// `LANGUFLAG`.
    pub text_language: bool,
    pub unit: Option<UnitField>,
    pub foreign_key: Option<ForeignKey>,
    pub value_help: Option<ValueHelp>,
    pub annotations: Annotations,
}

/// The field that holds an amount's currency or a quantity's unit: `REFTABLE` and `REFFIELD`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct UnitField {
    pub table: String,
    pub field: String,
    /// `None` where the files do not say. It follows from the field's type, so it is never compared.
    pub measure: Option<Measure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Amount,
    Quantity,
}

/// A row `.INCLUDE` or `.INCLU-xxx`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Include {
    /// `PRECFIELD`.
    pub name: String,
    /// `GROUPNAME`.
    pub group: String,
    pub suffix: String,
    pub key: bool,
    pub not_null: bool,
    pub extensions: Vec<Extension>,
}

/// What a table changes about a field that it includes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extension {
    pub field: String,
    /// The check table [`REMOVED`] removes the inherited key.
    pub foreign_key: Option<ForeignKey>,
    /// The name [`REMOVED`] removes the inherited help.
    pub value_help: Option<ValueHelp>,
}

/// SAP's own mark in `CHECKTABLE` and `SHLPNAME`.
pub(crate) const REMOVED: &str = "*";

/// `DD08V` and `DD05M`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ForeignKey {
    pub check_table: String,
    /// `CARD`: `1`, `C`, `N`, `CN` or empty.
    pub cardinality: String,
    /// `CARDLEFT`: `1`, `C` or empty.
    pub cardinality_left: String,
    /// Without the generic ones, whose `FORTABLE` is `*`.
    pub conditions: Vec<Condition>,
    /// `DDTEXT`.
    pub label: String,
    pub key_type: Option<KeyType>,
    /// `CHECKFLAG` is blank or `N`.
    pub screen_check: bool,
    /// `ARBGB`.
    pub message_class: String,
    /// `MSGNR`.
    pub message_number: String,
}

/// `DD35V` and `DD36M`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ValueHelp {
    pub name: String,
    /// Without those whose `SHTYPE` is `G`.
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Condition {
    /// A field of the check table, or a parameter of the search help.
    pub name: String,
    pub value: Operand,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Operand {
    Field {
        table: String,
        field: String,
    },
    /// As SAP stores it, quotes included: `'X'`.
    Constant(String),
}

impl Table {
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.members.iter().filter_map(|member| match member {
            Member::Field(field) => Some(&**field),
            Member::Include(_) => None,
        })
    }

    pub(in crate::model) fn matches(&self, live: &Self) -> bool {
        let description = if self.description.is_empty() { String::new() } else { live.description.clone() };
        self.render() == Self { description, ..live.clone() }.render()
    }

    /// The DDL without what SAP chooses by itself: the order of conditions and extensions, and amount or quantity.
    pub(in crate::model) fn render(&self) -> String {
        let sort = |key: &mut Option<ForeignKey>, help: &mut Option<ValueHelp>| {
            key.iter_mut().for_each(|key| key.conditions.sort());
            help.iter_mut().for_each(|help| help.conditions.sort());
        };
        let mut table = self.clone();
        for member in &mut table.members {
            match member {
                Member::Field(field) => {
                    field.unit.iter_mut().for_each(|unit| unit.measure = None);
                    sort(&mut field.foreign_key, &mut field.value_help);
                }
                Member::Include(include) => {
                    include.extensions.sort_by(|a, b| a.field.cmp(&b.field));
                    include.extensions.iter_mut().for_each(|field| sort(&mut field.foreign_key, &mut field.value_help));
                }
            }
        }
        table.to_ddl(Dialect::default())
    }
}
