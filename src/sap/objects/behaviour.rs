//! BDEF. An extension must name its base when it is created, or SAP makes a plain definition.

use async_trait::async_trait;

use super::document::add_template;
use super::object_type::{ObjectType, main_place};
use super::resource::{Resource, STAGED};
use super::sources::{CDS, cds_words, source_of, word_after};
use super::{Context, Handling, lookup};
use crate::model::{Content, Form, Kind, Object, PartId, Unit};
use crate::sap::{Error, Result};

pub(super) const BEHAVIOUR: Resource = Resource { collection: "bo/behaviordefinitions", adt_type: "BDEF/BDO", ..CDS };

pub(super) struct Behaviour;

#[async_trait]
impl ObjectType for Behaviour {
    fn resource(&self, _: &Object) -> &'static Resource {
        &BEHAVIOUR
    }

    /// The base must be extensible at the moment of creation.
    fn treatment(&self, object: &Object) -> Handling {
        Handling { needs_active_dependencies: is_extension(&cds_words(source_of(object))), ..STAGED }
    }

    async fn create_unit(&self, context: &Context<'_>, object: &Object, _: &Unit) -> Result<Vec<PartId>> {
        let (place, words) = (main_place(self, object), cds_words(source_of(object)));
        let mut shell = place.packaged_shell(context, object);
        if is_extension(&words) {
            let interface = word_after(&words, &["USING", "INTERFACE"]);
            let base = base(context, object, &words, interface).await?.ok_or_else(|| {
                Error::Unexpected(format!("cannot tell what {} extends; create it once in ADT", object.key))
            })?;
            let properties = [Some(("base_bdef", base.as_str())), interface.map(|name| ("interface_bdef", name))];
            add_template(&mut shell, &properties.into_iter().flatten().collect::<Vec<_>>());
        }
        place.create(context, &shell).await
    }
}

fn is_extension(words: &[String]) -> bool {
    words.first().is_some_and(|word| word == "EXTENSION")
}

/// A behaviour definition is named like its root entity, which an interface's root view projects.
async fn base(
    context: &Context<'_>,
    object: &Object,
    words: &[String],
    interface: Option<&str>,
) -> Result<Option<String>> {
    if let Form::Append { base } = &object.form {
        return Ok(Some(base.clone()));
    }
    if let Some(interface) = interface {
        let view = lookup::content(context, Kind::DDLS, interface, &PartId::SOURCE).await?;
        let Some(Content::Source(view)) = view else { return Ok(None) };
        return Ok(word_after(&cds_words(&view), &["PROJECTION", "ON"]).map(str::to_owned));
    }
    let Some(entity) = word_after(words, &["EXTEND", "BEHAVIOR", "FOR"]) else { return Ok(None) };
    let is_projection = word_after(words, &["EXTENSION", "FOR"]) == Some("PROJECTION");
    let defines = |other: &&Object| {
        let words = cds_words(source_of(other));
        let names = |pair: &[String]| ["FOR", "ALIAS"].contains(&pair[0].as_str()) && pair[1] == entity;
        let is_of_the_kind = match words.first().map(String::as_str) {
            Some("EXTENSION" | "INTERFACE") => false,
            first => (first == Some("PROJECTION")) == is_projection,
        };
        is_of_the_kind && words.iter().any(|word| word == "EXTENSIBLE") && words.windows(2).any(names)
    };
    let definition = context.objects.iter().filter(|other| other.key.kind == Kind::BDEF).find(defines);
    Ok(Some(definition.map_or(entity, |definition| &definition.key.name).to_owned()))
}
