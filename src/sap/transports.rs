//! Transport requests: what needs recording, and reading, making and releasing a request.

use std::time::Duration;

use super::{Error, Request, Response, Result, Sap, wire};
use crate::xml::Element;

const ORGANIZER: &str = "application/vnd.sap.adt.transportorganizer.v1+xml";
const RELEASE_DEADLINE: Duration = Duration::from_secs(900);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RequestHeader {
    pub number: String,
    pub owner: String,
    pub text: String,
}

/// SAP's word on recording one object.
#[derive(Clone, Debug)]
pub(crate) struct TransportCheck {
    pub recorded: bool,
    /// The requests that already hold the object or a part of it.
    pub holders: Vec<RequestHeader>,
    /// Open requests of ours that could take it.
    pub candidates: Vec<RequestHeader>,
    pub refusal: Option<String>,
}

impl TransportCheck {
    pub(super) fn parse(response: &Response) -> Result<Self> {
        let root = response.document("abap")?;
        let data =
            root.find("values/DATA").ok_or_else(|| Error::Unexpected("SAP's transport check is empty".into()))?;
        let header = |header: &Element| RequestHeader {
            number: header.text_at("TRKORR").to_owned(),
            owner: header.text_at("AS4USER").to_owned(),
            text: header.text_at("AS4TEXT").to_owned(),
        };
        let headers =
            |path| data.all(path).into_iter().map(header).filter(|header| !header.number.is_empty()).collect();
        let texts: Vec<_> =
            data.all("MESSAGES/CTS_MESSAGE").into_iter().map(|message| message.text_at("TEXT")).collect();
        Ok(Self {
            recorded: data.text_at("KORRFLAG") == "X",
            holders: headers("LOCKS/CTS_OBJECT_LOCK/LOCK_HOLDER/REQ_HEADER"),
            candidates: headers("REQUESTS/CTS_REQUEST/REQ_HEADER"),
            refusal: (data.text_at("RESULT") == "E").then(|| texts.join("; ")),
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TransportRequest {
    /// Asked for a task, SAP answers with its request.
    pub number: String,
    pub owner: String,
    pub workbench: bool,
    pub modifiable: bool,
    pub tasks: Vec<Task>,
}

#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub number: String,
    pub owner: String,
    pub modifiable: bool,
    pub empty: bool,
}

impl TransportRequest {
    pub(super) fn parse(response: &Response) -> Result<Self> {
        let root = response.document("root")?;
        let request =
            root.find("request").ok_or_else(|| Error::Unexpected("SAP's answer holds no transport request".into()))?;
        let text = |element: &Element, name| element.attribute(name).unwrap_or_default().to_owned();
        let task = |task: &Element| Task {
            number: text(task, "number"),
            owner: text(task, "owner"),
            modifiable: text(task, "status") == "D",
            empty: task.find("abap_object").is_none(),
        };
        Ok(Self {
            number: text(request, "number"),
            owner: text(request, "owner"),
            workbench: text(request, "type") == "K",
            modifiable: text(request, "status") == "D",
            tasks: request.all("task").into_iter().chain(root.all("task")).map(task).collect(),
        })
    }
}

/// Why a release did not go through, if its report says that it did not.
pub(super) fn release_objection(response: &Response) -> Result<Option<String>> {
    let root = response.document("root")?;
    let mut reports = root.all("releasereports/checkReport").into_iter();
    Ok(reports.find(|report| report.attribute("status") != Some("released")).map(|report| {
        let messages = report.all("checkMessageList/checkMessage").into_iter().filter_map(|m| m.attribute("shortText"));
        report.attribute("statusText").into_iter().chain(messages).collect::<Vec<_>>().join("; ")
    }))
}

fn request_uri(number: &str) -> String {
    format!("{}/cts/transportrequests/{}", wire::ADT, wire::encode(number))
}

impl Sap {
    /// The object need not exist.
    pub async fn check_transport(&self, uri: &str, package: &str, new: bool) -> Result<TransportCheck> {
        const TYPE: &str =
            "application/vnd.sap.as+xml; charset=UTF-8; dataname=com.sap.adt.transport.service.checkData";
        let body = wire::abap_data(&[("DEVCLASS", package), ("OPERATION", if new { "I" } else { "" }), ("URI", uri)]);
        let request = Request::post(format!("{}/cts/transportchecks", wire::ADT)).accept(TYPE).body(TYPE, body);
        TransportCheck::parse(&self.send(request.repeatable(true)).await?)
    }

    pub async fn transport_request(&self, number: &str) -> Result<Option<TransportRequest>> {
        match self.find(Request::get(request_uri(number)).accept(ORGANIZER)).await {
            Err(Error::Refused(refusal)) if refusal.type_id == "ADT_TM_COMMON_EXCEPTION" => Ok(None),
            found => found?.as_ref().map(TransportRequest::parse).transpose(),
        }
    }

    /// Makes a request with a task of ours and returns its number. Every call makes another.
    pub async fn create_transport(&self, uri: &str, package: &str, text: &str) -> Result<String> {
        const TYPE: &str = "application/vnd.sap.as+xml; charset=UTF-8; dataname=com.sap.adt.CreateCorrectionRequest";
        let body = wire::abap_data(&[("DEVCLASS", package), ("REQUEST_TEXT", text), ("REF", uri), ("OPERATION", "I")]);
        let request = Request::post(format!("{}/cts/transports", wire::ADT)).accept("text/plain").body(TYPE, body);
        let response = self.send(request).await?;
        crate::model::request_number(response.text()?.rsplit('/').next().unwrap_or_default()).map_err(Error::Unexpected)
    }

    /// Releases a task or a request, and returns SAP's objection. That can be wrong: read the request afterwards.
    pub async fn release_transport(&self, number: &str) -> Result<Option<String>> {
        let request = Request::post(format!("{}/newreleasejobs", request_uri(number))).accept(ORGANIZER);
        release_objection(&self.send(request.deadline(RELEASE_DEADLINE)).await?)
    }
}
