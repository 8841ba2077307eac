//! What a package holds, and where it stands.

use std::collections::HashMap;

use super::{Request, Response, Result, Sap, wire};
use crate::model::ObjectKey;

/// Where a package stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Placement {
    pub parent: Option<String>,
    pub software_component: String,
    pub transport_layer: String,
    pub created_at: String,
}

impl Placement {
    pub(super) fn parse(response: &Response) -> Result<Self> {
        let root = response.document("package")?;
        let name = |path| root.find(path).and_then(|element| element.attribute("name")).unwrap_or_default().to_owned();
        Ok(Self {
            parent: Some(name("superPackage")).filter(|parent| !parent.is_empty()),
            software_component: name("transport/softwareComponent"),
            transport_layer: name("transport/transportLayer"),
            created_at: root.attribute("createdAt").unwrap_or_default().to_owned(),
        })
    }
}

pub(super) fn descriptions(response: &Response, package: &str) -> Result<HashMap<ObjectKey, String>> {
    let root = response.document("objectReferences")?;
    let rows = root.all("objectReference").into_iter().filter(|row| row.attribute("packageName") == Some(package));
    let described = rows.filter_map(|row| {
        let kind = row.attribute("type")?.split('/').next()?.parse().ok()?;
        Some((ObjectKey::new(kind, row.attribute("name")?), row.attribute("description")?.to_owned()))
    });
    Ok(described.collect())
}

impl Sap {
    /// `None` when there is no such package.
    pub async fn placement(&self, package: &str) -> Result<Option<Placement>> {
        let request = Request::get(format!("{}/packages/{}", wire::ADT, wire::segment(package))).accept("*/*");
        self.find(request).await?.as_ref().map(Placement::parse).transpose()
    }

    /// The descriptions of a package's objects. The search drops rows in silence, so absence proves nothing.
    pub async fn descriptions(&self, package: &str, most: usize) -> Result<HashMap<ObjectKey, String>> {
        let request = Request::get(format!("{}/repository/informationsystem/search", wire::ADT))
            .query("operation", "quickSearch")
            .query("query", "*")
            .query("packageName", package)
            .query("maxResults", &most.to_string());
        descriptions(&self.send(request.accept(wire::XML)).await?, package)
    }
}
