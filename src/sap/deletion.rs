//! Deleting objects. The deletion service refuses inside an answer with status 200.

use http::Method;

use super::{Error, Locked, Request, Response, Result, Sap, wire};
use crate::xml::Element;

const NAMESPACE: &str = "http://www.sap.com/adt/deletion";

/// SAP's reasons, unless the answer's `verdict` attribute is true.
pub(super) fn refusal(response: &Response, verdict: &str) -> Result<Option<String>> {
    let root = response.xml()?;
    let object = root.find("object").ok_or_else(|| Error::Unexpected("SAP gave no verdict on the deletion".into()))?;
    if object.attribute(verdict) == Some("true") {
        return Ok(None);
    }
    let texts: Vec<_> = object.all("message/text").into_iter().map(|text| text.text.as_str()).collect();
    Ok(Some(if texts.is_empty() { "no reason given".into() } else { texts.join("; ") }))
}

impl Sap {
    pub fn has_deletion_service(&self) -> bool {
        self.discovery.has("deletion/delete")
    }

    /// Asks whether an unlocked object may go, and deletes it if so. Returns SAP's refusal.
    pub async fn delete(&self, uri: &str, transport: Option<&str>) -> Result<Option<String>> {
        let object = Element::new(NAMESPACE, "object").with_attribute(wire::CORE, "uri", uri);
        let request = |path: &str, media_type: &str, root: &str, object: Element| {
            let media_type = |end| format!("application/vnd.sap.adt.{media_type}.{end}.v1+xml");
            Request::post(format!("{}/deletion/{path}", wire::ADT))
                .accept(&media_type("response"))
                .body(&media_type("request"), Element::new(NAMESPACE, root).with_child(object).to_document())
        };
        let check = request("check", "deletion.check", "checkRequest", object.clone()).repeatable(true);
        if let Some(reason) = refusal(&self.send(check).await?, "isDeletable")? {
            return Ok(Some(reason));
        }
        let number = Element::new(NAMESPACE, "transportNumber").with_text(transport.unwrap_or_default());
        refusal(
            &self.send(request("delete", "deletion", "deletionRequest", object.with_child(number))).await?,
            "isDeleted",
        )
    }
}

impl Locked<'_> {
    /// Deletes the locked unit, which every release can do. End the lane's context afterwards.
    pub async fn delete(&self, uri: &str) -> Result<()> {
        self.send(Request::new(Method::DELETE, uri)).await.map(drop)
    }
}
