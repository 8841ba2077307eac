//! Domains and data elements.

use super::{BuiltIn, DataType};
use crate::model::content::Lines;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Domain {
    pub data_type: BuiltIn,
    /// `OUTPUTLEN`. 0 leaves it to the server.
    pub output_length: u32,
    /// `OUTPUTSTYLE`.
    pub output_style: u32,
    /// `CONVEXIT`.
    pub conversion_exit: String,
    /// `SIGNFLAG`.
    pub signed: bool,
    pub lowercase: bool,
    /// `AMPMFORMAT`.
    pub am_pm: bool,
    /// `ENTITYTAB`.
    pub value_table: String,
    /// In order, without those of appends.
    pub values: Vec<FixedValue>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct FixedValue {
    /// An empty one is a real value.
    pub low: String,
    pub high: String,
    pub text: String,
}

impl Domain {
    pub(in crate::model) fn matches(&self, live: &Self) -> bool {
        let output_length = if self.output_length == 0 { 0 } else { live.output_length };
        self.render() == Self { output_length, ..live.clone() }.render()
    }

    pub(in crate::model) fn render(&self) -> String {
        let value = |value: &FixedValue| match (value.low.trim_end(), value.high.trim_end(), value.text.trim_end()) {
            (low, "", text) => format!("{low:?} {text}"),
            (low, high, text) => format!("{low:?} to {high:?} {text}"),
        };
        Lines::default()
            .value("type", &self.data_type)
            .number("output length", self.output_length)
            .number("output style", self.output_style)
            .value("conversion routine", &self.conversion_exit)
            .flag("signed", self.signed)
            .flag("lower case", self.lowercase)
            .flag("AM/PM", self.am_pm)
            .value("value table", &self.value_table)
            .each("value", self.values.iter().map(value))
            .end()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct DataElement {
    pub data_type: DataType,
    /// In the order of [`LABELS`]: `SCRTEXT_S`, `SCRTEXT_M`, `SCRTEXT_L`, `REPTEXT`.
    pub labels: [Label; 4],
    /// `SHLPNAME`.
    pub search_help: String,
    /// `SHLPFIELD`.
    pub search_help_parameter: String,
    /// `MEMORYID`.
    pub parameter_id: String,
    /// `DEFFDNAME`.
    pub default_component: String,
    /// `NOHISTORY`.
    pub no_input_history: bool,
    /// `LOGFLAG`.
    pub change_document: bool,
    /// `LTRFLDDIS`.
    pub left_to_right: bool,
    /// `BIDICTRLC`.
    pub no_bidi_filtering: bool,
}

/// The name and the greatest length of each label.
pub(crate) const LABELS: [(&str, u32); 4] = [("short", 10), ("medium", 20), ("long", 40), ("heading", 55)];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Label {
    pub text: String,
    /// `SCRLEN1` to `SCRLEN3`, `HEADLEN`. 0 leaves it to the server.
    pub length: u32,
}

impl DataElement {
    pub(in crate::model) fn matches(&self, live: &Self) -> bool {
        let mut live = live.clone();
        for (_, label) in self.labels.iter().zip(&mut live.labels).filter(|(git, _)| git.length == 0) {
            label.length = 0;
        }
        self.render() == live.render()
    }

    pub(in crate::model) fn render(&self) -> String {
        let mut lines = Lines::default().value("type", &self.data_type);
        for ((name, _), label) in LABELS.iter().zip(&self.labels) {
            lines = lines.value(&format!("{name} label"), label.text.trim_end());
            lines = lines.number(&format!("{name} label length"), label.length);
        }
        lines
            .value("search help", &self.search_help)
            .value("search help parameter", &self.search_help_parameter)
            .value("parameter id", &self.parameter_id)
            .value("default component", &self.default_component)
            .flag("no input history", self.no_input_history)
            .flag("change document", self.change_document)
            .flag("left to right", self.left_to_right)
            .flag("no BIDI filtering", self.no_bidi_filtering)
            .end()
    }
}
