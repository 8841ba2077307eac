//! One unit at its URI: its document, and the texts below it.

use std::time::Duration;

use super::document::{self, core};
use super::resource::{Description, Resource};
use super::text::Text;
use super::{Change, Context, Live, Recheck, Scope, Version};
use crate::model::{Content, Object, PartId, PartName, Unit};
use crate::sap::wire::{self, CORE};
use crate::sap::{Error, Locked, Request, Response, Result, Sap};
use crate::xml::Element;

pub(super) struct Place {
    pub resource: &'static Resource,
    pub unit: Unit,
    /// As documents spell it.
    pub name: String,
    pub uri: String,
}

pub(super) struct Document {
    pub root: Element,
    pub response: Response,
}

/// A cloud system refuses every read of a class until its first source is written.
pub(super) fn is_unwritten(uri: &str, error: &Error) -> bool {
    uri.contains("/oo/")
        && error
            .exception()
            .is_some_and(|refusal| refusal.status == 400 && refusal.type_id == "ExceptionResourceWrongData")
}

impl Place {
    pub fn new(resource: &'static Resource, unit: Unit, name: &str) -> Self {
        Self { resource, unit, name: name.to_owned(), uri: resource.uri(name) }
    }

    pub fn part(&self, name: PartName) -> PartId {
        PartId { unit: self.unit.clone(), name }
    }

    pub fn source(&self) -> Option<Text> {
        self.resource.source.map(|format| Text {
            id: self.part(format.part),
            uri: format!("{}/source/main", self.uri),
            format,
        })
    }

    fn is_in_document(&self, part: PartName) -> bool {
        match part {
            PartName::Description => self.resource.description == Description::Compared,
            PartName::Properties => self.resource.properties.is_some(),
            _ => false,
        }
    }

    pub fn needs_document(&self, scope: &Scope) -> bool {
        [PartName::Description, PartName::Properties]
            .into_iter()
            .any(|name| self.is_in_document(name) && scope.has(&self.part(name)))
    }

    /// A cloud system answers with nothing while an object is not ready, or has no active version.
    pub async fn document(&self, sap: &Sap, version: Version) -> Result<Option<Document>> {
        let media_type = self.resource.media_type(&sap.discovery);
        for (attempt, version) in (0..).zip([version, version, Version::Newest]) {
            if attempt > 0 {
                tokio::time::sleep(Duration::from_millis(100) * attempt).await;
            }
            let Some(response) = sap.find(version.of(&self.uri).accept(&media_type)).await? else { return Ok(None) };
            if !response.body.is_empty() {
                return Ok(Some(Document { root: response.document(self.resource.root)?, response }));
            }
        }
        Err(Error::NoAnswer(format!("SAP keeps answering with an empty document for {}", self.name)))
    }

    pub async fn recheck(&self, sap: &Sap, etag: &str) -> Result<Recheck> {
        let request = Version::Newest.of(&self.uri).accept(&self.resource.media_type(&sap.discovery));
        let response = match sap.send(request.header("if-none-match", etag)).await {
            Err(error) if error.status().is_some() && !error.is_passing() => return Ok(Recheck::Unknown),
            other => other?,
        };
        if response.status == 304 {
            return Ok(Recheck::NotModified);
        }
        Ok(match response.document(self.resource.root) {
            Ok(root) if !self.shows_draft(&root) => Recheck::Active(Box::new(document::header(&root, &response))),
            _ => Recheck::Unknown,
        })
    }

    fn shows_draft(&self, root: &Element) -> bool {
        self.resource.handling.activates && document::is_inactive(root)
    }

    /// The header and the parts in scope that a document holds.
    pub fn live(&self, document: &Document, version: Version, scope: &Scope) -> Result<Live> {
        let Document { root, response } = document;
        let mut live = Live { header: Some(document::header(root, response)), ..Live::default() };
        let is_inactive = self.shows_draft(root);
        live.inactive.extend(is_inactive.then(|| self.unit.clone()));
        let mut add = |name, content| {
            live.etags.extend(response.etag().map(|etag| (self.part(name), etag)));
            live.parts.insert(self.part(name), content);
        };
        if scope.has(&self.part(PartName::Description)) {
            let text = core(root, "description").to_owned();
            match self.resource.description {
                Description::Compared => add(PartName::Description, Content::Description(text)),
                Description::AtCreation => add(PartName::Description, Content::InitialDescription(text)),
                Description::InSource => {}
            }
        }
        // Asked for an active version that there is not, SAP serves the inactive one.
        let is_wanted = scope.has(&self.part(PartName::Properties)) && !(is_inactive && version == Version::Active);
        if let Some(properties) = self.resource.properties.filter(|_| is_wanted) {
            add(PartName::Properties, (properties.read)(root)?);
        }
        Ok(live)
    }

    /// Reads a unit other than the main one. It is left out of the result if it does not exist.
    pub async fn read(&self, sap: &Sap, version: Version, scope: &Scope) -> Result<Live> {
        let mut described = None;
        if self.needs_document(scope) {
            let Some(document) = self.document(sap, version).await? else { return Ok(Live::default()) };
            described = Some(self.live(&document, version, scope)?);
        }
        let text = match self.source().filter(|text| scope.has(&text.id)) {
            Some(text) => text.read(sap, version).await?,
            None => None,
        };
        let mut live = Live::default();
        for found in [described, text].into_iter().flatten() {
            live.absorb(found);
            live.units.extend(self.unit.has_own_life().then(|| self.unit.clone()));
        }
        Ok(live)
    }

    /// SAP insists on a description, so the name stands in for a missing one.
    pub fn description<'a>(&'a self, object: &'a Object) -> &'a str {
        let stated =
            object.parts.iter().filter(|(id, _)| id.unit == self.unit).find_map(|(_, part)| match &part.content {
                Content::Description(text) | Content::InitialDescription(text) => Some(text.as_str()),
                Content::Table(table) => Some(&table.description),
                Content::Index(index) => Some(&index.description),
                Content::Json(document) => document.pointer("/header/description")?.as_str(),
                _ => None,
            });
        stated.filter(|text| !text.trim().is_empty()).unwrap_or(&self.name)
    }

    /// The document that creates the unit, without its package or container.
    pub fn shell(&self, sap: &Sap, object: &Object) -> Element {
        let mut shell = Element::new(self.resource.namespace, self.resource.root)
            .with_attribute(CORE, "name", &self.name)
            .with_attribute(CORE, "type", self.resource.adt_type)
            .with_attribute(CORE, "description", self.description(object));
        self.set_language(sap, &mut shell);
        shell
    }

    /// The shell of something that lies in a package.
    pub fn packaged_shell(&self, context: &Context, object: &Object) -> Element {
        let sap = context.sap;
        let mut shell =
            self.shell(sap, object).with_child(document::Namespace(CORE).reference("packageRef", &object.package));
        if !sap.discovery.is_cloud() && !sap.identity.user.is_empty() {
            shell.set_attribute(CORE, "responsible", sap.identity.user.to_uppercase());
        }
        if let Some(version) = context.language_version {
            document::set_language_version(&mut shell, version);
        }
        (self.resource.shell)(context, object, &mut shell);
        shell
    }

    /// Without both attributes SAP reports success and loses the texts.
    fn set_language(&self, sap: &Sap, root: &mut Element) {
        root.set_attribute(CORE, "language", sap.language());
        if !matches!(self.unit, Unit::Include(_) | Unit::Module(_) | Unit::Settings) {
            root.set_attribute(CORE, "masterLanguage", sap.language());
        }
    }

    /// Returns the parts that the shell has stored.
    pub async fn create(&self, context: &Context<'_>, shell: &Element) -> Result<Vec<PartId>> {
        let collection = self.uri.rsplit_once('/').map_or(wire::ADT, |(collection, _)| collection);
        let media_type = self.resource.media_type(&context.sap.discovery);
        let request = Request::post(collection).recorded_in(context.transport).accept("*/*");
        context.sap.send(request.body(&media_type, shell.to_document())).await?;
        let is_described = self.resource.description != Description::InSource;
        Ok(is_described.then(|| self.part(PartName::Description)).into_iter().collect())
    }

    /// Writes those of the changes that belong to the document.
    pub async fn write_document(&self, sap: &Sap, locked: &Locked<'_>, changes: &[Change<'_>]) -> Result<()> {
        let no_messages = Content::Messages(Box::default());
        let edits = changes.iter().filter(|change| self.is_in_document(change.id.name)).filter_map(|change| {
            let cleared = matches!(change.current, Some(Content::Messages(_))).then_some(&no_messages);
            change.content.or(cleared).map(|content| Change { content: Some(content), ..*change })
        });
        let edits: Vec<_> = edits.collect();
        if edits.is_empty() {
            return Ok(());
        }
        let mut document = self.newest(sap).await?;
        let newest = self.live(&document, Version::Newest, &Scope::Everything)?;
        // We hold the lock and have just read, so only a change since the plan's read calls for a condition.
        let moved = edits.iter().filter(|edit| !edit.expects(newest.parts.get(edit.id)));
        let stale = moved.filter_map(|edit| edit.etag).find(|etag| Some(*etag) != document.response.header("etag"));
        for content in edits.iter().filter_map(|edit| edit.content) {
            match (content, self.resource.properties) {
                (Content::Description(text), _) if !text.trim().is_empty() => {
                    document.root.set_attribute(CORE, "description", text)
                }
                (Content::Description(_), _) | (_, None) => {}
                (content, Some(properties)) => (properties.write)(&mut document.root, content),
            }
        }
        self.put_document(sap, locked, document, stale).await
    }

    pub async fn newest(&self, sap: &Sap) -> Result<Document> {
        let gone = || Error::Unexpected(format!("SAP no longer has {}, although it is locked", self.name));
        self.document(sap, Version::Newest).await?.ok_or_else(gone)
    }

    pub async fn put_document(
        &self,
        sap: &Sap,
        locked: &Locked<'_>,
        document: Document,
        etag: Option<&str>,
    ) -> Result<()> {
        let Document { mut root, response } = document;
        self.set_language(sap, &mut root);
        let ours = self.resource.media_type(&sap.discovery);
        let media_type = response.header("content-type").unwrap_or(&ours);
        let mut request = Request::put(&self.uri).accept("*/*").body(media_type, root.to_document());
        if let Some(etag) = etag {
            request = request.header("if-match", etag);
        }
        locked.send(request).await.map(drop)
    }
}
