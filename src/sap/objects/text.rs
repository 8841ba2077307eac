//! A part that ADT serves as text at a URI of its own.

use super::{Change, Live, Version};
use crate::model::{Content, PartId, PartName};
use crate::sap::{Locked, Request, Response, Result, Sap, wire};

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub part: PartName,
    pub media_type: &'static str,
    /// Never given an empty text.
    pub decode: fn(&str) -> Result<Content>,
    /// What is written to clear the part. `None` where an empty one cannot be activated.
    pub cleared: Option<&'static str>,
}

pub(super) const PLAIN: Format =
    Format { part: PartName::Source, media_type: wire::TEXT, decode: |text| Ok(Content::source(text)), cleared: None };

/// No client can remove an include, so it is left with one empty comment.
pub(super) const INCLUDE: Format = Format { cleared: Some("*"), ..PLAIN };

pub(super) struct Text {
    pub id: PartId,
    pub uri: String,
    pub format: Format,
}

impl Version {
    pub(super) fn of(self, uri: &str) -> Request {
        Request::get(uri).query("version", if self == Self::Active { "active" } else { "inactive" })
    }
}

impl Text {
    async fn get(&self, sap: &Sap, version: Version) -> Result<Option<Response>> {
        sap.find(version.of(&self.uri).accept(self.format.media_type)).await
    }

    /// `None` when SAP has no such resource. An empty text is no part.
    pub async fn read(&self, sap: &Sap, version: Version) -> Result<Option<Live>> {
        let mut response = self.get(sap, version).await;
        // A cloud system answers with nothing while an object is not ready.
        if self.format.cleared.is_none() && matches!(&response, Ok(Some(response)) if response.body.is_empty()) {
            response = self.get(sap, version).await;
        }
        let mut live = Live::default();
        let response = match response {
            Err(error) if super::place::is_unwritten(&self.uri, &error) => {
                live.inactive.insert(self.id.unit.clone());
                return Ok(Some(live));
            }
            other => other?,
        };
        let Some(response) = response else { return Ok(None) };
        if let Some(etag) = response.etag() {
            if is_of_a_draft(&etag) {
                live.inactive.insert(self.id.unit.clone());
            }
            live.etags.insert(self.id.clone(), etag);
        }
        let text = response.text()?;
        if !text.trim().is_empty() {
            live.parts.insert(self.id.clone(), (self.format.decode)(text)?);
        }
        Ok(Some(live))
    }

    /// The body for a change, unless there is nothing to write.
    pub fn body(&self, change: &Change) -> Option<String> {
        match change.content {
            Some(Content::Json(document)) => Some(format!("{document:#}")),
            Some(Content::Texts(texts)) => Some(texts.to_source(self.id.name)),
            Some(content) => Some(content.render().into_owned()),
            None => self.format.cleared.filter(|_| change.current.is_some()).map(str::to_owned),
        }
    }

    pub async fn write(&self, sap: &Sap, locked: &Locked<'_>, change: &Change<'_>) -> Result<()> {
        match self.body(change) {
            Some(body) => self.put(sap, locked, change, body).await,
            None => Ok(()),
        }
    }

    /// An ETag also moves with a lock, a write to a neighbouring part, or our own write whose answer was lost. So a
    /// refusal stands only if the content has changed too.
    pub async fn put(&self, sap: &Sap, locked: &Locked<'_>, change: &Change<'_>, body: String) -> Result<()> {
        let media_type = self.format.media_type;
        let request = Request::put(&self.uri).accept(media_type).body(media_type, body);
        let send = |etag: Option<&str>| match etag {
            Some(etag) => locked.send(request.clone().header("if-match", etag)),
            None => locked.send(request.clone()),
        };
        let refusal = match send(change.etag).await {
            Err(error) if error.status() == Some(412) => error,
            other => return other.map(drop),
        };
        let newest = self.read(sap, Version::Newest).await?.unwrap_or_default();
        if !change.expects(newest.parts.get(&self.id)) {
            return Err(refusal);
        }
        send(newest.etags.get(&self.id).map(String::as_str)).await.map(drop)
    }
}

impl Change<'_> {
    /// Whether SAP holds what this change starts from, or what it leads to.
    pub(super) fn expects(&self, newest: Option<&Content>) -> bool {
        [self.current, self.content].into_iter().any(|expected| match (expected, newest) {
            (Some(expected), Some(newest)) => expected.is_confirmed_by(newest),
            (one, other) => one.or(other).is_none_or(Content::is_blank),
        })
    }
}

/// An ETag is a time of fourteen digits, then `001` for an active version or `000` for an inactive one.
fn is_of_a_draft(etag: &str) -> bool {
    etag.get(..17).is_some_and(|start| start.ends_with("000") && start.bytes().all(|byte| byte.is_ascii_digit()))
}
