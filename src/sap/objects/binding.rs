//! SRVB, and the publishing of its services.

use std::collections::BTreeMap;
use std::time::Duration;

use async_trait::async_trait;

use super::document::{Namespace, name_at};
use super::object_type::{ObjectType, main_place};
use super::resource::{Properties, Resource, STAGED, USUAL};
use super::{Context, Handling, Version};
use crate::model::{Binding, BoundService, Content, Object, PartId, Unit};
use crate::sap::wire::{self, CORE};
use crate::sap::{Error, Request, Result, Sap};
use crate::xml::Element;

const SRVB: Namespace = Namespace("http://www.sap.com/adt/ddic/ServiceBindings");
const PUBLISHING_DEADLINE: Duration = Duration::from_secs(600);

pub(super) const BINDING: Resource = Resource {
    collection: "businessservices/bindings",
    adt_type: "SRVB/SVB",
    media_type: "businessservices.servicebinding.v2+xml",
    namespace: SRVB.0,
    root: "serviceBinding",
    source: None,
    properties: Some(Properties { read, write }),
    shell: |_, object, shell| object.content(&PartId::PROPERTIES).into_iter().for_each(|content| write(shell, content)),
    handling: Handling { needs_active_dependencies: true, ..STAGED },
    ..USUAL
};

pub(super) struct Bindings;

#[async_trait]
impl ObjectType for Bindings {
    fn resource(&self, _: &Object) -> &'static Resource {
        &BINDING
    }

    /// A shell is known to store one service version. More are written again.
    async fn create_unit(&self, context: &Context<'_>, object: &Object, _: &Unit) -> Result<Vec<PartId>> {
        let place = main_place(self, object);
        let mut stored = place.create(context, &place.packaged_shell(context, object)).await?;
        stored.extend(binding_of(object).filter(|binding| binding.services.len() == 1).map(|_| PartId::PROPERTIES));
        Ok(stored)
    }
}

fn binding_of(object: &Object) -> Option<&Binding> {
    match object.content(&PartId::PROPERTIES)? {
        Content::Binding(binding) => Some(binding),
        _ => None,
    }
}

fn own<'a>(element: &'a Element, name: &str) -> &'a str {
    element.attribute_in(SRVB.0, name).unwrap_or_default()
}

fn version(content: &Element) -> u32 {
    own(content, "version").parse().unwrap_or_default()
}

fn read(root: &Element) -> Result<Content> {
    let services = root.all("services").into_iter().flat_map(|service| {
        service.all("content").into_iter().map(|content| BoundService {
            name: own(service, "name").to_ascii_uppercase(),
            version: version(content),
            definition: name_at(content, "serviceDefinition"),
        })
    });
    let binding = |name| root.find("binding").map_or("", |binding| own(binding, name));
    Ok(Content::Binding(Box::new(Binding {
        binding_type: binding("type").into(),
        version: binding("version").into(),
        category: binding("category").parse().unwrap_or_default(),
        services: services.collect(),
        published: own(root, "published") == "true",
    })))
}

fn write(root: &mut Element, content: &Content) {
    let Content::Binding(binding) = content else { return };
    let old = Element::default()
        .with_children(root.children.extract_if(.., |child| ["services", "binding"].contains(&child.name.as_str())));
    let mut services = BTreeMap::<_, Vec<_>>::new();
    for service in &binding.services {
        // A version that stays keeps its release state.
        let mut known = old
            .all("services")
            .into_iter()
            .filter(|old| own(old, "name") == service.name)
            .flat_map(|old| old.all("content"));
        let known = known
            .find(|old| version(old) == service.version && name_at(old, "serviceDefinition") == service.definition);
        services.entry(service.name.as_str()).or_default().push(known.cloned().unwrap_or_else(|| {
            SRVB.with("content", &[("version", &format!("{:04}", service.version))])
                .with_child(SRVB.reference("serviceDefinition", &service.definition))
        }));
    }
    root.children.extend(
        services.into_iter().map(|(name, versions)| SRVB.with("services", &[("name", name)]).with_children(versions)),
    );
    let implementation = old.find("binding/implementation").cloned();
    let category = binding.category.to_string();
    root.children.push(
        SRVB.with(
            "binding",
            &[("type", &binding.binding_type), ("version", &binding.version), ("category", &category)],
        )
        .with_child(
            implementation.unwrap_or_else(|| SRVB.with("implementation", &[]).with_attribute(CORE, "name", "")),
        ),
    );
}

/// Publishes an active service binding if git has it published and SAP does not, and confirms that.
/// Returns whether it had to.
pub(crate) async fn publish(sap: &Sap, object: &Object) -> Result<bool> {
    // Only OData is published this way. For an InA binding the request ends in a short dump.
    let Some(binding) = binding_of(object).filter(|binding| binding.published && binding.binding_type == "ODATA")
    else {
        return Ok(false);
    };
    let place = main_place(&Bindings, object);
    let is_published = async || -> Result<bool> {
        Ok(place.document(sap, Version::Active).await?.is_some_and(|found| own(&found.root, "published") == "true"))
    };
    if is_published().await? {
        return Ok(false);
    }
    let jobs = format!("{}/businessservices/odata{}/publishjobs", wire::ADT, wire::segment(&binding.version));
    if binding.version == "V4" {
        // Clients disagree on how a V4 binding is named, so the other way follows if this one has no effect.
        let group = Namespace(CORE).with("objectReference", &[("type", "SCGR"), ("name", &place.name)]);
        match run_job(sap, Request::post(&jobs), group).await {
            Err(error) if error.is_passing() || matches!(error, Error::LogonRejected) => return Err(error),
            _ if is_published().await? => return Ok(true),
            _ => {}
        }
    }
    for service in &binding.services {
        let request = Request::post(&jobs)
            .query("servicename", &service.name)
            .query("serviceversion", &format!("{:04}", service.version));
        run_job(sap, request, wire::reference(&place.uri).with_attribute(CORE, "name", &place.name)).await?;
    }
    if is_published().await? {
        return Ok(true);
    }
    Err(Error::Unexpected(format!("SAP reported no error, but {} is not published; publish it in ADT", object.key)))
}

async fn run_job(sap: &Sap, request: Request, reference: Element) -> Result<()> {
    let body = Namespace(CORE).group("objectReferences", [reference]).to_document();
    let request = request.accept("application/xml, application/vnd.sap.as+xml").deadline(PUBLISHING_DEADLINE);
    let verdict = sap.send(request.body(wire::XML, body)).await?.xml()?;
    let field = |name: &str| verdict.text_at(&format!("values/DATA/{name}"));
    if field("SEVERITY") == "ERROR" {
        let reason = format!("{} {}", field("SHORT_TEXT"), field("LONG_TEXT"));
        return Err(Error::Unexpected(format!("SAP did not publish the service: {}", reason.trim())));
    }
    Ok(())
}
