//! Check runs on text that is not saved. They take no lock and write nothing.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::attribute;
use crate::sap::{Request, Response, Result, Sap, wire};
use crate::xml::Element;

const CHECK_RUN: &str = "http://www.sap.com/adt/checkrun";

/// A text to check in place of the one at a URI.
pub(crate) struct Artifact {
    pub uri: String,
    pub text: String,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum CheckRun {
    /// The errors, each as its URI and its text.
    Processed(Vec<(String, String)>),
    /// The check never ran, for the reason that SAP gives, if any.
    NotProcessed(String),
}

impl CheckRun {
    pub fn parse(response: &Response) -> Result<Self> {
        let root = response.document("checkRunReports")?;
        let reports = root.all("checkReport");
        let skipped = reports.iter().find(|report| report.attribute("status") != Some("processed"));
        if skipped.is_some() || reports.is_empty() {
            return Ok(Self::NotProcessed(skipped.map(|report| attribute(report, "statusText")).unwrap_or_default()));
        }
        let messages = root.all("checkReport/checkMessageList/checkMessage").into_iter();
        let errors = messages.filter(|message| matches!(message.attribute("type"), Some("E" | "A" | "X")));
        Ok(Self::Processed(errors.map(|error| (attribute(error, "uri"), attribute(error, "shortText"))).collect()))
    }
}

impl Sap {
    pub async fn check_unsaved(&self, uri: &str, artifacts: &[Artifact]) -> Result<CheckRun> {
        let artifact = |artifact: &Artifact| {
            Element::new(CHECK_RUN, "artifact")
                .with_attribute(CHECK_RUN, "contentType", wire::TEXT)
                .with_attribute(CHECK_RUN, "uri", &artifact.uri)
                .with_child(Element::new(CHECK_RUN, "content").with_text(STANDARD.encode(&artifact.text)))
        };
        let object = Element::new(CHECK_RUN, "checkObject")
            .with_attribute(wire::CORE, "uri", uri)
            .with_attribute(CHECK_RUN, "version", "active")
            .with_child(Element::new(CHECK_RUN, "artifacts").with_children(artifacts.iter().map(artifact)));
        let body = Element::new(CHECK_RUN, "checkObjectList").with_child(object).to_document();
        let request = Request::post(format!("{}/checkruns", wire::ADT))
            .query("reporters", "abapCheckRun")
            .accept("application/vnd.sap.adt.checkmessages+xml")
            .body("application/vnd.sap.adt.checkobjects+xml", body);
        CheckRun::parse(&self.send(request.repeatable(true)).await?)
    }
}
