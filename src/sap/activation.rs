//! Activation and the list of inactive objects. Status 200 proves nothing here: the verdict is in the body.

use std::time::Duration;

use super::{Error, Request, Response, Result, Sap, wire};
use crate::xml::Element;

/// SAP compiles, and may convert tables, while we wait.
const DEADLINE: Duration = Duration::from_secs(1800);

/// An object or a part of one, as activation names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reference {
    /// With any query and fragment: a class's methods differ only in their fragment.
    pub uri: String,
    pub name: String,
    /// The ADT type and the parent's URI, as SAP's own lists give them.
    listed_as: Vec<(&'static str, String)>,
}

impl Reference {
    pub fn new(uri: String, name: &str) -> Self {
        Self { uri, name: name.to_owned(), listed_as: Vec::new() }
    }

    /// A program include is compiled as part of a main program.
    pub fn within(self, main_program: &str) -> Self {
        Self { uri: format!("{}?context={}", self.uri, wire::encode(main_program)), ..self }
    }

    fn parse(element: &Element) -> Option<Self> {
        // SAP refuses these attributes when they are empty.
        let filled = |name| Some((name, element.attribute(name).filter(|value| !value.is_empty())?.to_owned()));
        let listed_as = ["type", "parentUri"].into_iter().filter_map(filled).collect();
        Some(Self { listed_as, ..Self::new(element.attribute("uri")?.to_owned(), element.attribute("name")?) })
    }

    fn to_element(&self) -> Element {
        let element = wire::reference(&self.uri).with_attribute(wire::CORE, "name", &self.name);
        self.listed_as.iter().fold(element, |element, (name, value)| element.with_attribute(wire::CORE, name, value))
    }
}

/// An entry of the inactive list.
#[derive(Clone, Debug)]
pub(crate) struct Inactive {
    pub reference: Reference,
    /// Empty where SAP does not say.
    pub user: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ActivationError {
    /// Empty for a message about the whole run.
    pub href: String,
    pub text: String,
    /// "No next/previous object found", which says nothing about any object.
    pub is_noise: bool,
}

#[derive(Debug)]
pub(crate) enum Activation {
    /// Nothing was activated: SAP wants these named as well.
    Preaudit(Vec<Inactive>),
    /// With no errors and not `executed`, the objects were active already or are inactive still.
    Ran { executed: bool, errors: Vec<ActivationError> },
}

impl Activation {
    pub(super) fn parse(response: &Response) -> Result<Self> {
        if response.body.trim_ascii().is_empty() {
            return Ok(Self::Ran { executed: false, errors: Vec::new() });
        }
        let root = response.xml()?;
        match root.name.as_str() {
            "inactiveObjects" => Ok(Self::Preaudit(inactive_entries(&root))),
            "messages" => {
                let executed =
                    root.find("properties").and_then(|flags| flags.attribute("activationExecuted")) == Some("true");
                let errors = root
                    .all("msg")
                    .into_iter()
                    .filter(|message| matches!(message.attribute("type"), Some("E" | "A" | "X")));
                Ok(Self::Ran { executed, errors: errors.map(activation_error).collect() })
            }
            other => Err(Error::Unexpected(format!("SAP answered an activation with <{other}>"))),
        }
    }
}

fn activation_error(message: &Element) -> ActivationError {
    let texts: Vec<_> = message.all("shortText/txt").into_iter().map(|text| text.text.trim()).collect();
    let href = message.attribute("href").unwrap_or_default().to_owned();
    ActivationError { href, text: texts.join(" "), is_noise: message.attribute("code") == Some("ED(064)") }
}

pub(super) fn inactive_entries(root: &Element) -> Vec<Inactive> {
    let flat = root.all("objectReference").into_iter().map(|reference| (reference, ""));
    let entries = root.all("entry/object").into_iter();
    let nested = entries.filter_map(|object| Some((object.find("ref")?, object.attribute("user").unwrap_or_default())));
    let entry = |(reference, user): (_, &str)| {
        Some(Inactive { reference: Reference::parse(reference)?, user: user.to_owned() })
    };
    flat.chain(nested).filter_map(entry).collect()
}

impl Sap {
    /// Sends one activation request. None of the objects may be locked.
    pub async fn activate(&self, references: &[Reference], preaudit: bool) -> Result<Activation> {
        let body =
            Element::new(wire::CORE, "objectReferences").with_children(references.iter().map(Reference::to_element));
        let request = Request::post(format!("{}/activation", wire::ADT))
            .query("method", "activate")
            .query("preauditRequested", &preaudit.to_string())
            .accept(wire::XML)
            .body(wire::XML, body.to_document());
        Activation::parse(&self.send(request.deadline(DEADLINE)).await?)
    }

    /// Our own inactive objects, or every user's.
    pub async fn inactive_objects(&self, of_everybody: bool) -> Result<Vec<Inactive>> {
        let request = Request::get(format!("{}/activation/inactiveobjects", wire::ADT))
            .accept("application/vnd.sap.adt.inactivectsobjects.v1+xml, application/xml;q=0.8");
        let response = self.send(if of_everybody { request.query("USERNAME", "*") } else { request }).await?;
        Ok(if response.body.is_empty() { Vec::new() } else { inactive_entries(&response.xml()?) })
    }

    /// The URI of a program that includes this include, if SAP knows one.
    pub async fn main_program(&self, include: &str) -> Result<Option<String>> {
        let found = self.find(Request::get(format!("{include}/mainprograms")).accept("*/*")).await?;
        let Some(response) = found.filter(|response| !response.body.is_empty()) else { return Ok(None) };
        Ok(response.xml()?.find("objectReference").and_then(|program| program.attribute("uri")).map(str::to_owned))
    }
}
