//! The steps that all types share, and the places where one may differ.

use async_trait::async_trait;
use futures::future::try_join_all;

use super::document::core;
use super::place::{self, Document, Place};
use super::resource::{Description, Resource};
use super::text::Text;
use super::text_pool::Pool;
use super::{Change, Context, Driver, Handling, Header, Live, Recheck, Scope, Version, lookup};
use crate::model::{Content, Object, PartId, Support, Unit};
use crate::sap::{Discovery, Error, Locked, Result, Sap};
use crate::xml::Element;

#[async_trait]
pub(super) trait ObjectType: Sync {
    /// The main unit's collection.
    fn resource(&self, object: &Object) -> &'static Resource;

    /// The collection that shares its names with [`Self::resource`], and what to call an object of each.
    fn rival(&self, _object: &Object) -> Option<Rival> {
        None
    }

    fn pool(&self, _object: &Object) -> Option<&'static Pool> {
        None
    }

    /// Where any unit but the text pool is.
    fn place(&self, object: &Object, _unit: &Unit) -> Place {
        main_place(self, object)
    }

    fn treatment(&self, object: &Object) -> Handling {
        self.resource(object).handling
    }

    /// The main unit's texts, without those that its document shows to be absent.
    fn texts(&self, object: &Object, _document: Option<&Element>) -> Result<Vec<Text>> {
        Ok(main_place(self, object).source().into_iter().collect())
    }

    /// Removes what this system cannot take of an object whose type it has.
    fn fit(&self, _discovery: &Discovery, _object: &mut Object) {}

    /// The units besides the main one and the text pool that a read covers. They need not exist.
    async fn units(&self, _sap: &Sap, _object: &Object, _scope: &Scope) -> Result<Vec<Unit>> {
        Ok(Vec::new())
    }

    /// Has the last word on a read.
    fn review(&self, _object: &Object, _scope: &Scope, _live: &mut Live) -> Result<()> {
        Ok(())
    }

    async fn create_unit(&self, context: &Context<'_>, object: &Object, unit: &Unit) -> Result<Vec<PartId>> {
        let place = self.place(object, unit);
        place.create(context, &place.packaged_shell(context, object)).await
    }

    /// Writes changes of one unit, which is not the text pool.
    async fn write_unit(&self, write: Write<'_>) -> Result<()> {
        write.texts_then_document(&self.texts(write.object, None)?).await
    }
}

pub(super) struct Rival {
    pub resource: &'static Resource,
    pub theirs: &'static str,
    pub ours: &'static str,
}

/// Changing one form into another would take a deletion, which could lose data or work.
pub(super) fn other_form(object: &Object, theirs: &str, ours: &str) -> Error {
    let key = &object.key;
    Error::Unexpected(format!("{key} is {theirs} in SAP and {ours} in git; delete it in SAP, or rename it in git"))
}

pub(super) fn main_place<T: ObjectType + ?Sized>(object_type: &T, object: &Object) -> Place {
    Place::new(object_type.resource(object), Unit::Main, &object.key.name)
}

/// One call of [`Driver::write`].
pub(super) struct Write<'a> {
    pub context: &'a Context<'a>,
    pub locked: &'a Locked<'a>,
    pub object: &'a Object,
    pub place: Place,
    pub changes: &'a [Change<'a>],
}

impl Write<'_> {
    pub async fn texts(&self, texts: &[Text]) -> Result<()> {
        for text in texts {
            if let Some(change) = self.change(&text.id) {
                text.write(self.context.sap, self.locked, change).await?;
            }
        }
        Ok(())
    }

    pub async fn document(&self) -> Result<()> {
        self.place.write_document(self.context.sap, self.locked, self.changes).await
    }

    /// In this order, because a document's PUT moves the ETags of its texts.
    pub async fn texts_then_document(&self, texts: &[Text]) -> Result<()> {
        self.texts(texts).await?;
        self.document().await
    }

    pub fn change(&self, id: &PartId) -> Option<&Change<'_>> {
        self.changes.iter().find(|change| change.id == id)
    }
}

/// A type that is nothing more than its collection.
pub(super) struct Simple(pub &'static Resource);

impl ObjectType for Simple {
    fn resource(&self, _: &Object) -> &'static Resource {
        self.0
    }
}

/// Removes parts that a system cannot take, and names them unless they are blank.
pub(super) fn omit_parts(object: &mut Object, name: &str, is_omitted: impl Fn(&Unit) -> bool) {
    if object.parts.iter().any(|(id, part)| is_omitted(&id.unit) && !part.content.is_blank()) {
        object.omit(name);
    }
    object.parts.retain(|id, _| !is_omitted(&id.unit));
}

async fn main_document<T: ObjectType>(
    object_type: &T,
    sap: &Sap,
    object: &Object,
    version: Version,
) -> Result<Option<Document>> {
    let place = main_place(object_type, object);
    let mut found = place.document(sap, version).await?;
    let Some(Rival { resource, theirs, ours }) = object_type.rival(object) else { return Ok(found) };
    if found.is_none() && resource.is_offered(&sap.discovery) {
        found = Place::new(resource, Unit::Main, &place.name).document(sap, version).await?;
    }
    match &found {
        Some(document) if core(&document.root, "type") == resource.adt_type => Err(other_form(object, theirs, ours)),
        _ => Ok(found),
    }
}

/// What is known of a shell that SAP will not let us read.
async fn unwritten(sap: &Sap, object: &Object) -> Result<Live> {
    let package = lookup::package_of(sap, &object.key).await?.unwrap_or_else(|| object.package.clone());
    Ok(Live { header: Some(Header { package, ..Header::default() }), inactive: [Unit::Main].into(), ..Live::default() })
}

#[async_trait]
impl<T: ObjectType> Driver for T {
    fn uri(&self, object: &Object, unit: &Unit) -> String {
        match (unit, self.pool(object)) {
            (Unit::Texts, Some(pool)) => pool.uri(object),
            _ => self.place(object, unit).uri,
        }
    }

    fn part_uri(&self, object: &Object, part: &PartId) -> String {
        let texts = match (&part.unit, self.pool(object)) {
            (Unit::Main, _) => self.texts(object, None).unwrap_or_default(),
            (Unit::Texts, Some(pool)) => pool.texts(object),
            (unit, _) => self.place(object, unit).source().into_iter().collect(),
        };
        texts.into_iter().find(|text| text.id == *part).map_or_else(|| self.uri(object, &part.unit), |text| text.uri)
    }

    fn handling(&self, object: &Object) -> Handling {
        self.treatment(object)
    }

    fn adapt(&self, discovery: &Discovery, object: &mut Object) {
        let resource = self.resource(object);
        if !object.support.is_writable() {
            return;
        }
        if !resource.is_offered(discovery) {
            object.support = Support::Unsupported(format!("this system's ADT cannot write {}", resource.adt_type));
            return;
        }
        if !self.pool(object).is_some_and(|pool| pool.is_offered(discovery)) {
            omit_parts(object, "text pool", |unit| *unit == Unit::Texts);
        }
        self.fit(discovery, object);
        match (resource.description, object.parts.get_mut(&PartId::DESCRIPTION)) {
            (Description::AtCreation, Some(part)) => {
                if let Content::Description(text) = &part.content {
                    part.content = Content::InitialDescription(text.clone());
                }
            }
            (Description::InSource, Some(_)) => drop(object.parts.remove(&PartId::DESCRIPTION)),
            _ => {}
        }
    }

    async fn read(&self, sap: &Sap, object: &Object, version: Version, scope: &Scope) -> Result<Option<Live>> {
        let place = main_place(self, object);
        let (mut live, mut root) = (Live::default(), None);
        if !matches!(scope, Scope::Only(_)) || place.needs_document(scope) {
            let document = match main_document(self, sap, object, version).await {
                Err(error) if place::is_unwritten(&place.uri, &error) => return unwritten(sap, object).await.map(Some),
                other => other?,
            };
            let Some(document) = document else { return Ok(None) };
            live = place.live(&document, version, scope)?;
            root = Some(document.root);
        } else if place.resource.description == Description::AtCreation && scope.has(&PartId::DESCRIPTION) {
            live.parts.insert(PartId::DESCRIPTION, Content::InitialDescription(String::new()));
        }
        let mut texts = self.texts(object, root.as_ref())?;
        texts.extend(
            self.pool(object)
                .filter(|pool| pool.is_offered(&sap.discovery))
                .into_iter()
                .flat_map(|pool| pool.texts(object)),
        );
        texts.retain(|text| scope.has(&text.id));
        let units = async {
            let places: Vec<_> =
                self.units(sap, object, scope).await?.iter().map(|unit| self.place(object, unit)).collect();
            try_join_all(places.iter().map(|place| place.read(sap, version, scope))).await
        };
        let (found, units) = futures::try_join!(try_join_all(texts.iter().map(|text| text.read(sap, version))), units)?;
        if root.is_none() && texts.iter().zip(&found).any(|(text, found)| text.id == PartId::SOURCE && found.is_none())
        {
            return Ok(None);
        }
        found.into_iter().flatten().chain(units).for_each(|other| live.absorb(other));
        live.parts.retain(|id, content| id.unit != Unit::Texts || !content.is_blank());
        self.review(object, scope, &mut live)?;
        Ok(Some(live))
    }

    async fn recheck(&self, sap: &Sap, object: &Object, etag: &str) -> Result<Recheck> {
        main_place(self, object).recheck(sap, etag).await
    }

    async fn create(&self, context: &Context<'_>, object: &Object, unit: &Unit) -> Result<Vec<PartId>> {
        self.create_unit(context, object, unit).await
    }

    async fn write(
        &self,
        context: &Context<'_>,
        locked: &Locked<'_>,
        object: &Object,
        changes: &[Change<'_>],
    ) -> Result<()> {
        let Some(unit) = changes.first().map(|change| &change.id.unit) else { return Ok(()) };
        let write = Write { context, locked, object, place: self.place(object, unit), changes };
        match self.pool(object).filter(|_| *unit == Unit::Texts) {
            Some(pool) => write.texts(&pool.texts(object)).await,
            None => self.write_unit(write).await,
        }
    }
}
