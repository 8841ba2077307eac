//! Packages.

use super::dictionary::in_sequence;
use super::{Family, Kind, Rules};
use crate::Profile;
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, Stamp, bare_head};
use crate::system::repository::Facet;
use crate::system::view::View;
use crate::wire::{Answer, Reply};
use crate::xml::Element;

const V2: &str = "application/vnd.sap.adt.packages.v2+xml";
const COMPONENT: [&str; 2] = ["pak:transport", "pak:softwareComponent"];
const ATTRIBUTES: [&str; 1] = ["pak:attributes"];

const SEQUENCE: [&str; 7] = [
    "pak:attributes",
    "pak:superPackage",
    "pak:applicationComponent",
    "pak:transport",
    "pak:useAccesses",
    "pak:packageInterfaces",
    "pak:subPackages",
];

pub static PACKAGE: Kind = Kind {
    adt_type: "DEVC/K",
    label: "Package",
    collection: "packages",
    root: "pak:package",
    media: [V2, "application/vnd.sap.adt.packages.v1+xml", V2],
    sources: &[],
    family: Family::Live,
    rules: &Package,
    ..Kind::USUAL
};

struct Package;

pub fn reference(element: &str, name: &str) -> Element {
    Element::new(element).attrs(&[
        ("adtcore:uri", &PACKAGE.uri(None, name)),
        ("adtcore:type", "DEVC/K"),
        ("adtcore:name", name),
    ])
}

pub fn component(package: &Object) -> &str {
    package.head().value_at(&COMPONENT, "pak:name")
}

pub fn records_changes(package: &Object) -> bool {
    package.head().value_at(&ATTRIBUTES, "pak:recordChanges") == "true"
}

pub fn is_structure(package: &Object) -> bool {
    package.head().value_at(&ATTRIBUTES, "pak:packageType") == "structure"
}

pub fn parent_name(package: &Object) -> &str {
    package.head().value_at(&["pak:superPackage"], "adtcore:name")
}

/// The ABAP language version that objects inherit from a package.
pub fn language_version(system: &System, package: &str) -> &'static str {
    let package = system.repository.package(package);
    match package.map_or("", |package| package.head().value_at(&ATTRIBUTES, "pak:languageVersion")) {
        "2" => "keyUser",
        code if code == "5" || system.is(Profile::Btp) => "cloudDevelopment",
        _ => "standard",
    }
}

/// The head of a package. Whatever is not given is taken from `sent`.
fn head(description: &str, parent: &str, component: &str, sent: &Element) -> Element {
    let attribute = |name, default| Some(sent.value_at(&ATTRIBUTES, name)).filter(|v| !v.is_empty()).unwrap_or(default);
    let named = |element: &str, path: &[&str]| Element::new(element).attr("pak:name", sent.value_at(path, "pak:name"));
    let attributes = Element::new("pak:attributes").attrs(&[
        ("pak:packageType", attribute("pak:packageType", "development")),
        ("pak:isAddingObjectsAllowed", "false"),
        ("pak:isEncapsulated", attribute("pak:isEncapsulated", "false")),
        ("pak:recordChanges", &(!matches!(component, "LOCAL" | "ZLOCAL")).to_string()),
        ("pak:isRecordChangesEditable", "false"),
        ("pak:languageVersion", attribute("pak:languageVersion", "")),
    ]);
    let transport = Element::new("pak:transport")
        .child(Element::new("pak:softwareComponent").attr("pak:name", component))
        .child(named("pak:transportLayer", &["pak:transport", "pak:transportLayer"]));
    bare_head(description)
        .child(attributes)
        .child(if parent.is_empty() { Element::new("pak:superPackage") } else { reference("pak:superPackage", parent) })
        .child(named("pak:applicationComponent", &["pak:applicationComponent"]))
        .child(transport)
        .children(SEQUENCE[4..].iter().map(|name| Element::new(name)))
}

/// Stores a package without any check.
pub fn install(system: &mut System, name: &str, description: &str, parent: &str, component: &str, created: Stamp) {
    let parent_uri = (!parent.is_empty()).then(|| PACKAGE.uri(None, parent));
    let kind = if name == "ZLOCAL" && system.is(Profile::Btp) { "structure" } else { "development" };
    let sent = Element::default().child(Element::new("pak:attributes").attr("pak:packageType", kind));
    let object = Object::new(&PACKAGE, name, name, parent_uri.as_deref(), created);
    system.install(object, head(description, parent, component, &sent));
}

impl Rules for Package {
    fn accept_shell(&self, system: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        in_sequence(shell, &SEQUENCE)?;
        let refuse = |message: String| Err(Reply::error(400, "ExceptionResourceCreationFailure", message));
        if shell.value("adtcore:responsible").is_empty() {
            return refuse("Enter a valid user as the person responsible".into());
        }
        let component = shell.value_at(&COMPONENT, "pak:name");
        if component.is_empty() || (object.name.starts_with('$') && component != "LOCAL") {
            return refuse(format!("Package {} cannot be assigned to software component '{component}'", object.name));
        }
        if !(matches!(component, "LOCAL" | "HOME") || (component == "ZLOCAL" && system.is(Profile::Btp))) {
            let message = "No suitable software component is modifiable; cannot create object";
            return Err(Reply::error(409, "ExceptionResourceLockConflict", message));
        }
        let parent = shell.value_at(&["pak:superPackage"], "adtcore:name").to_uppercase();
        if !parent.is_empty() {
            let Some(found) = system.repository.package(&parent) else {
                return refuse(format!("Superpackage {parent} does not exist"));
            };
            object.parent = Some(found.uri.clone());
        }
        Ok(head(shell.value(DESCRIPTION), &parent, component, shell))
    }

    /// A new superpackage or component is ignored in silence.
    fn accept_head(&self, _: &System, object: &Object, document: &Element) -> Answer<Element> {
        in_sequence(document, &SEQUENCE)?;
        if document.value("adtcore:responsible").is_empty() || document.value_at(&COMPONENT, "pak:name").is_empty() {
            return Err(Reply::invalid("Check of condition failed"));
        }
        Ok(head(document.value(DESCRIPTION), parent_name(object), component(object), document))
    }

    fn describe(&self, view: &View, object: &Object, root: &mut Element) {
        let below = view.system.repository.find(Facet::Parent, &object.uri);
        if let Some(list) = root.find_mut("pak:subPackages") {
            list.children =
                below.map(|sub| sub.reference("pak:packageRef").attr(DESCRIPTION, sub.description())).collect();
        }
    }

    fn may_delete(&self, system: &System, object: &Object) -> Answer<()> {
        let members = system.repository.find(Facet::Package, &object.name).filter(|member| !member.is_package());
        match members.chain(system.repository.find(Facet::Parent, &object.uri)).count() {
            0 => Ok(()),
            count => {
                Err(Reply::error(400, "ExceptionResourceDeletionFailure", format!("Package contains {count} objects")))
            }
        }
    }
}
