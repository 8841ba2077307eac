//! A service binding.

use super::content::Lines;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Binding {
    /// `BIND_TYPE`, such as `ODATA`.
    pub binding_type: String,
    /// `BIND_TYPE_VERSION`, such as `V4`.
    pub version: String,
    /// `BIND_TYPE_CATEGORY`: 0 is UI and 1 is Web API.
    pub category: u32,
    /// One entry for each version of each service.
    pub services: Vec<BoundService>,
    /// Publishing is a step of its own, so this is never compared.
    pub published: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BoundService {
    pub name: String,
    pub version: u32,
    /// The service definition.
    pub definition: String,
}

impl Binding {
    pub(super) fn render(&self) -> String {
        let mut services: Vec<_> = self.services.iter().collect();
        services.sort();
        Lines::default()
            .value("type", format_args!("{} {}", self.binding_type, self.version))
            .value("category", self.category)
            .each("service", services.iter().map(|s| format!("{} {:04} from {}", s.name, s.version, s.definition)))
            .end()
    }
}
