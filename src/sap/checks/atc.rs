//! The ABAP Test Cockpit, through a worklist.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::{DEADLINE, attribute, object_set};
use crate::model::{Kind, ObjectKey};
use crate::sap::{Error, Request, Response, Result, Sap, wire};
use crate::xml::Element;

const POLL: Duration = Duration::from_millis(500);
/// How often a worklist is read again while it holds fewer findings than its run counted. Some releases list no
/// object that is clean, so an empty one gets half as many.
const REREADS: u32 = 4;

/// SAP runs the variant `DEFAULT` in place of one that it does not know, and does not say so.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    /// In SAP's spelling.
    Verified(String),
    Unknown(String),
    /// The system does not list its variants, and this is not the configured one.
    Unverifiable(String),
    NotConfigured,
    NoAtc,
}

#[derive(Clone, Debug)]
pub(crate) struct AtcFinding {
    pub object: Option<ObjectKey>,
    /// 1 is the most urgent, and also stands for one that cannot be read.
    pub priority: u8,
    pub check: String,
    pub message: String,
    pub location: String,
}

#[derive(Debug, Default)]
pub(crate) struct AtcRun {
    pub findings: Vec<AtcFinding>,
    /// How many objects the worklist names, with or without findings.
    pub listed: usize,
    /// The run's own count of findings, by priority.
    pub counted: Option<Vec<usize>>,
    /// Why checks were aborted.
    pub failure: Option<String>,
    pub nothing_checkable: bool,
}

impl AtcRun {
    /// Takes in the answer to a run, or a worklist.
    pub fn read(&mut self, root: &Element) {
        for info in root.all("infos/info") {
            let text = info.text_at("description").trim();
            match info.text_at("type").trim() {
                "TOOL_FAILURE" => self.failure = Some(text.to_owned()),
                "NO_OBJS" => self.nothing_checkable = true,
                "FINDING_STATS" => self.counted = text.split(',').map(|count| count.trim().parse().ok()).collect(),
                _ => {}
            }
        }
        let objects = root.all("objects/object");
        self.listed = objects.len();
        self.findings = objects.into_iter().flat_map(findings).collect();
    }

    /// Whether a run in the background is over. Releases differ in the document and in its words.
    pub fn is_finished(response: &Response) -> Result<bool> {
        let status = attribute(&response.document("run")?, "status");
        match status.to_ascii_lowercase().as_str() {
            "completed" | "finished" => Ok(true),
            "running" | "not yet started" | "scheduled" => Ok(false),
            _ => Err(Error::Unexpected(format!("the ATC run ended as {status:?}"))),
        }
    }

    /// Whether the run counted findings of this priority or a more urgent one, and the worklist shows none.
    pub fn hides_findings(&self, priority: u8) -> bool {
        self.counted.iter().flatten().take(priority.into()).any(|count| *count > 0)
            && self.findings.iter().all(|finding| finding.priority > priority)
    }
}

fn findings(object: &Element) -> Vec<AtcFinding> {
    let kind = attribute(object, "type").split('/').next().and_then(|kind| kind.parse::<Kind>().ok());
    let finding = |finding: &Element| AtcFinding {
        object: kind.map(|kind| ObjectKey::new(kind, &attribute(object, "name"))),
        priority: attribute(finding, "priority").trim().parse().unwrap_or(1),
        check: attribute(finding, "checkTitle"),
        message: attribute(finding, "messageTitle"),
        location: attribute(finding, "location"),
    };
    object.all("findings/finding").into_iter().map(finding).collect()
}

fn path(rest: &str) -> String {
    format!("{}/atc/{rest}", wire::ADT)
}

impl Sap {
    /// Looks up the wanted variant, or else the system's configured one.
    pub async fn atc_variant(&self, wanted: Option<&str>) -> Result<Variant> {
        let Some(customizing) = self.find(Request::get(path("customizing")).accept(wire::XML)).await? else {
            return Ok(Variant::NoAtc);
        };
        let customizing = customizing.xml()?;
        let mut properties = customizing.all("properties/property").into_iter();
        let configured = properties.find(|property| property.attribute("name") == Some("systemCheckVariant"));
        let configured = configured.and_then(|property| property.attribute("value")).unwrap_or_default().trim();
        let name = wanted.map(str::trim).filter(|name| !name.is_empty()).unwrap_or(configured);
        if name.is_empty() {
            return Ok(Variant::NotConfigured);
        }
        let request = Request::get(path("variants")).query("name", &format!("{}*", name.to_uppercase()));
        let Some(list) = self.find(request.accept("application/vnd.sap.adt.nameditems.v1+xml")).await? else {
            let known = name.eq_ignore_ascii_case(configured);
            return Ok(if known { Variant::Verified(configured.into()) } else { Variant::Unverifiable(name.into()) });
        };
        let list = list.xml()?;
        let mut names = list.all("namedItem/name").into_iter().map(|item| item.text.trim());
        let found = names.find(|known| known.eq_ignore_ascii_case(name));
        Ok(found.map_or_else(|| Variant::Unknown(name.into()), |known| Variant::Verified(known.into())))
    }

    /// Checks objects with a verified variant, and returns once the run has finished.
    pub async fn run_atc(&self, variant: &str, uris: &[String]) -> Result<AtcRun> {
        let request = Request::post(path("worklists")).query("checkVariant", variant).accept("text/plain");
        let created = self.send(request.repeatable(true)).await?;
        let id = created.text()?.trim();
        if id.is_empty() || !id.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err(Error::Unexpected("SAP did not answer with the id of an ATC worklist".into()));
        }
        let body = Element::new("http://www.sap.com/adt/atc", "run")
            .with_attribute("", "maximumVerdicts", "10000")
            .with_child(Element::new("", "objectSets").with_child(object_set(uris)));
        // Only the answer that we wait for is known to report aborted checks.
        let request = Request::post(path("runs")).query("worklistId", id).query("clientWait", "true");
        let answer =
            self.send(request.accept(wire::XML).body(wire::XML, body.to_document()).deadline(DEADLINE)).await?;
        let mut run = AtcRun::default();
        match answer.header("location").filter(|_| answer.body.is_empty()) {
            Some(location) => self.await_atc(location.rsplit('/').next().unwrap_or_default()).await?,
            None => run.read(&answer.document("worklistRun")?),
        }
        let worklist = Request::get(path(&format!("worklists/{id}")))
            .query("includeExemptedFindings", "false")
            .accept("application/atc.worklist.v1+xml");
        // A worklist has been seen to grow after its run had answered.
        for reread in 0..=REREADS {
            sleep(POLL * reread).await;
            run.read(&self.send(worklist.clone()).await?.document("worklist")?);
            let counted = run.counted.iter().flatten().fold(0, |sum: usize, count| sum.saturating_add(*count));
            let behind = counted > run.findings.len() || (run.listed == 0 && reread < REREADS / 2);
            if !behind || run.failure.is_some() || run.nothing_checkable {
                break;
            }
        }
        Ok(run)
    }

    async fn await_atc(&self, id: &str) -> Result<()> {
        let request = Request::get(path(&format!("runs/{}", wire::encode(id))))
            .accept("application/vnd.sap.atc.run.v1+xml, application/vnd.sap.adt.backgroundrun.v1+xml");
        let started = Instant::now();
        while !AtcRun::is_finished(&self.send(request.clone()).await?)? {
            if started.elapsed() > DEADLINE {
                return Err(Error::Unexpected(format!("the ATC run has not finished after {} s", DEADLINE.as_secs())));
            }
            sleep((started.elapsed() / 4).clamp(POLL, 20 * POLL)).await;
        }
        Ok(())
    }
}
