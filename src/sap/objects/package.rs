//! DEVC. A package is live at once, and can be saved once in a context.

use super::document::{Namespace, unknown};
use super::object_type::ObjectType;
use super::resource::{Properties, Resource, USUAL};
use super::{Context, Handling, Live, Locking, Scope};
use crate::model::{Content, Form, Object, PackageType, PartId};
use crate::sap::Result;
use crate::sap::wire::CORE;
use crate::xml::Element;

const PAK: Namespace = Namespace("http://www.sap.com/adt/packages");

pub(super) const PACKAGE: Resource = Resource {
    collection: "packages",
    adt_type: "DEVC/K",
    media_type: "packages.v2+xml",
    namespace: PAK.0,
    root: "package",
    source: None,
    properties: Some(Properties { read, write }),
    shell,
    handling: Handling { locking: Locking::OwnContext, activates: false, needs_active_dependencies: false },
    ..USUAL
};

pub(super) struct Package;

impl ObjectType for Package {
    fn resource(&self, _: &Object) -> &'static Resource {
        &PACKAGE
    }

    /// A package keeps its type unless git states one.
    fn review(&self, object: &Object, _: &Scope, live: &mut Live) -> Result<()> {
        live.parts.retain(|id, _| *id != PartId::PROPERTIES || object.parts.contains_key(id));
        Ok(())
    }
}

/// SAP wants every child, even an empty one.
fn shell(context: &Context, object: &Object, shell: &mut Element) {
    let parent = match &object.form {
        Form::Package { parent: Some(parent) } => parent,
        _ => "",
    };
    let is_recorded = context.transport.is_some() && context.software_component != "LOCAL";
    let attributes = [
        ("packageType", PackageType::Development.word()),
        ("recordChanges", if is_recorded { "true" } else { "false" }),
        ("isEncapsulated", "false"),
    ];
    let transport = [
        PAK.with("softwareComponent", &[("name", context.software_component)]),
        PAK.with("transportLayer", &[("name", context.transport_layer)]),
    ];
    shell.set_attribute(CORE, "responsible", context.sap.identity.user.to_uppercase());
    shell.set_attribute(CORE, "version", "active");
    shell.children.extend([
        PAK.with("attributes", &attributes),
        PAK.reference("superPackage", parent),
        PAK.with("applicationComponent", &[]),
        PAK.group("transport", transport),
    ]);
    shell
        .children
        .extend(["translation", "useAccesses", "packageInterfaces", "subPackages"].map(|name| PAK.with(name, &[])));
    if let Some(content) = object.content(&PartId::PROPERTIES) {
        write(shell, content);
    }
}

fn read(root: &Element) -> Result<Content> {
    let word = root.find("attributes").and_then(|attributes| attributes.attribute("packageType")).unwrap_or_default();
    PackageType::parse(word).map(Content::Package).ok_or_else(|| unknown("package type", word))
}

fn write(root: &mut Element, content: &Content) {
    if let (Some(attributes), Content::Package(package_type)) = (root.find_mut("attributes"), content) {
        attributes.set_attribute(PAK.0, "packageType", package_type.word());
    }
}
