//! The DDL in which ADT and AFF give tables, structures and appends.

mod parse;
mod tokens;
mod write;

pub(super) use write::identifier;

const LABEL: &str = "EndUserText.label";
const ENHANCEMENT: &str = "AbapCatalog.enhancement.category";
const OLD_ENHANCEMENT: &str = "AbapCatalog.enhancementCategory";
const CATEGORY: &str = "AbapCatalog.tableCategory";
const ACTIVATION_TYPE: &str = "AbapCatalog.activationType";
const DELIVERY_CLASS: &str = "AbapCatalog.deliveryClass";
const MAINTENANCE: &str = "AbapCatalog.dataMaintenance";
const INVERTED_HASH: &str = "AbapCatalog.primaryKey.invertedHashIndex";
const TEXT_LANGUAGE: &str = "AbapCatalog.textLanguage";
const OUTPUT_STYLE: &str = "AbapCatalog.decfloat.outputStyle";
const AMOUNT: &str = "Semantics.amount.currencyCode";
const QUANTITY: &str = "Semantics.quantity.unitOfMeasure";
const KEY_LABEL: &str = "AbapCatalog.foreignKey.label";
const KEY_TYPE: &str = "AbapCatalog.foreignKey.keyType";
const SCREEN_CHECK: &str = "AbapCatalog.foreignKey.screenCheck";
const MESSAGE_CLASS: &str = "AbapCatalog.foreignKey.messageClass";
const MESSAGE_NUMBER: &str = "AbapCatalog.foreignKey.messageNumber";

/// The codes of `CARD` with their DDL. `CARDLEFT` takes the first two.
const CARDINALITIES: [(&str, &str); 4] = [("1", "1"), ("C", "0..1"), ("N", "1..*"), ("CN", "0..*")];

/// The spellings that differ between releases. The default is that of 7.58 and later.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dialect {
    /// `define type` in place of `define structure`.
    pub define_type: bool,
    /// `enhancementCategory` and `#LIMITED` in place of `enhancement.category` and `#RESTRICTED`.
    pub old_annotations: bool,
}

impl Dialect {
    /// The dialect of a source that SAP wrote, if the source shows it.
    pub fn of(source: &str) -> Option<Self> {
        let starts = |prefix: &str| {
            source.lines().any(|line| {
                line.trim_start().get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
            })
        };
        let old_annotations = starts(&format!("@{OLD_ENHANCEMENT}"));
        (old_annotations || starts(&format!("@{ENHANCEMENT}")))
            .then(|| Self { define_type: starts("define type "), old_annotations })
    }
}

#[cfg(test)]
mod tests;
