//! How a table is stored: its technical settings and its secondary indexes.

use crate::model::content::Lines;

/// `DD09L`, in its own codes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    /// `TABART`, such as `APPL0`. Empty leaves it to the server.
    pub data_class: String,
    /// `TABKAT`. Empty leaves it to the server.
    pub size_category: String,
    /// `BUFALLOW`: `N` (or empty) not allowed, `X` switched on, `A` allowed but switched off.
    pub buffering: String,
    /// `PUFFERUNG`: `P` single records, `G` generic, `X` full, or empty.
    pub buffer_type: String,
    /// `SCHFELDANZ`.
    pub generic_key_fields: u32,
    /// `PROTOKOLL`.
    pub logging: bool,
    /// `ROWORCOLST`: `C` or `R`. Empty leaves it to the server, as for the next two.
    pub storage_type: String,
    /// `SHARINGTYPE`.
    pub sharing_type: String,
    /// `LOAD_UNIT`.
    pub load_unit: String,
}

impl Settings {
    /// These settings, with SAP's values where they leave the choice to it.
    pub fn completed_from(&self, live: &Self) -> Self {
        let or = |git: &String, live: &String| if git.is_empty() { live.clone() } else { git.clone() };
        Self {
            data_class: or(&self.data_class, &live.data_class),
            size_category: or(&self.size_category, &live.size_category),
            buffering: or(&self.buffering, &"N".into()),
            storage_type: or(&self.storage_type, &live.storage_type),
            sharing_type: or(&self.sharing_type, &live.sharing_type),
            load_unit: or(&self.load_unit, &live.load_unit),
            ..self.clone()
        }
    }

    pub(in crate::model) fn matches(&self, live: &Self) -> bool {
        self.completed_from(live).render() == live.render()
    }

    pub(in crate::model) fn render(&self) -> String {
        Lines::default()
            .value("data class", &self.data_class)
            .each("size category", self.size_category.trim().parse::<u32>())
            .value("buffering", self.buffering.trim_matches('N'))
            .value("buffer type", &self.buffer_type)
            .number("generic key fields", self.generic_key_fields)
            .flag("log changes", self.logging)
            .value("storage type", &self.storage_type)
            .value("sharing type", &self.sharing_type)
            .value("load unit", &self.load_unit)
            .end()
    }
}

/// `DD12V` and `DD17V`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Index {
    pub description: String,
    /// `UNIQUEFLAG`.
    pub unique: bool,
    pub fields: Vec<String>,
}

impl Index {
    pub(in crate::model) fn matches(&self, live: &Self) -> bool {
        (self.unique, &self.fields) == (live.unique, &live.fields)
            && (self.description.is_empty() || self.description == live.description)
    }

    pub(in crate::model) fn render(&self) -> String {
        Lines::default()
            .value("description", &self.description)
            .flag("unique", self.unique)
            .each("field", &self.fields)
            .end()
    }
}
