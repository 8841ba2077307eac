//! What a system is and what it offers.

use std::collections::HashMap;

use serde::Deserialize;

use super::{Error, Request, Response, Result, Sap, wire};
use crate::model::Component;

pub(super) fn request() -> Request {
    Request::get(format!("{}/discovery", wire::ADT)).accept("application/atomsvc+xml")
}

pub(super) fn identity_request() -> Request {
    Request::get(format!("{}/core/http/systeminformation", wire::ADT))
        .accept("application/vnd.sap.adt.core.http.systeminformation.v1+json")
}

/// The collections that a system lists, by their path below `/sap/bc/adt/`.
#[derive(Debug, Default)]
pub(crate) struct Discovery {
    collections: HashMap<String, Vec<String>>,
    /// Read when the first table is written.
    pub(super) dialect: tokio::sync::OnceCell<crate::model::ddic::Dialect>,
}

impl Discovery {
    pub(super) fn parse(response: &Response) -> Result<Self> {
        let mut collections = HashMap::<_, Vec<_>>::new();
        for collection in response.document("service")?.all("workspace/collection") {
            let Some((_, path)) = collection.attribute("href").and_then(|href| href.split_once("/sap/bc/adt/")) else {
                continue;
            };
            let accepted = collection.all("accept").into_iter().map(|accept| accept.text.trim().trim_matches('\''));
            collections
                .entry(path.to_owned())
                .or_default()
                .extend(accepted.filter(|text| !text.is_empty()).map(str::to_owned));
        }
        Ok(Self { collections, ..Self::default() })
    }

    pub fn has(&self, collection: &str) -> bool {
        self.collections.contains_key(collection)
    }

    /// The media types that a collection takes. Old releases list none.
    pub fn accepts(&self, collection: &str) -> &[String] {
        self.collections.get(collection).map_or(&[], Vec::as_slice)
    }

    /// Whether this is a cloud ABAP environment, which lists programs but takes no media type for them.
    pub fn is_cloud(&self) -> bool {
        self.accepts("programs/programs").is_empty() && !self.accepts("oo/classes").is_empty()
    }
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Identity {
    #[serde(rename = "systemID")]
    pub system_id: String,
    /// SAP's own name for the logged-on user, which need not be the logon name.
    #[serde(rename = "userName")]
    pub user: String,
    pub client: String,
}

impl Identity {
    pub(super) fn parse(response: &Response) -> Result<Self> {
        serde_json::from_slice(&response.body)
            .map_err(|error| Error::Unexpected(format!("SAP's system information is unreadable: {error}")))
    }

    /// For a system too old to say.
    pub(super) fn assume(system_id: Option<String>, user: Option<&str>, client: Option<&str>) -> Self {
        let (user, client) = (user.unwrap_or_default().to_uppercase(), client.unwrap_or_default().to_owned());
        Self { system_id: system_id.unwrap_or_default(), user, client }
    }
}

impl Sap {
    /// The installed software components, or `None` where the system does not list them.
    pub async fn components(&self) -> Result<Option<Vec<Component>>> {
        let request = Request::get(format!("{}/system/components", wire::ADT)).accept("application/atom+xml;type=feed");
        self.find(request).await?.as_ref().map(components).transpose()
    }
}

pub(super) fn components(response: &Response) -> Result<Vec<Component>> {
    let feed = response.document("feed")?;
    let components = feed.all("entry").into_iter().map(|entry| {
        let field = |index| entry.text_at("title").split(';').nth(index).unwrap_or_default().trim().to_owned();
        Component { name: entry.text_at("id").trim().to_owned(), release: field(0), patch: field(2) }
    });
    Ok(components.collect())
}
