//! CLAS. One lock covers the main source and the four includes.

use async_trait::async_trait;

use super::Context;
use super::document::Namespace;
use super::object_type::{ObjectType, Write};
use super::resource::{Resource, USUAL};
use super::text::{self, Format, Text};
use super::text_pool::{self, Pool};
use crate::model::{Content, Kind, Object, ObjectKey, PartId, PartName, position, superclass};
use crate::sap::wire::CORE;
use crate::sap::{Error, Request, Result};
use crate::xml::Element;

const OO: Namespace = Namespace("http://www.sap.com/adt/oo/classes");
const LOCAL_INCLUDES: [PartName; 3] = [PartName::Definitions, PartName::Implementations, PartName::Macros];
const TESTS: PartId = PartId::main(PartName::TestClasses);

pub(super) const CLASS: Resource = Resource {
    collection: "oo/classes",
    adt_type: "CLAS/OC",
    media_type: "oo.classes.v4+xml",
    namespace: OO.0,
    root: "abapClass",
    shell,
    ..USUAL
};

pub(super) struct Class;

#[async_trait]
impl ObjectType for Class {
    fn resource(&self, _: &Object) -> &'static Resource {
        &CLASS
    }

    fn pool(&self, _: &Object) -> Option<&'static Pool> {
        Some(&text_pool::OF_CLASS)
    }

    fn texts(&self, object: &Object, document: Option<&Element>) -> Result<Vec<Text>> {
        let lists = |kind| {
            document.map(|root| root.all("include").iter().any(|one| one.attribute("includeType") == Some(kind)))
        };
        let has_code = |name| object.content(&PartId::main(name)).is_some_and(|content| !content.is_blank());
        if lists("localtypes") == Some(true) && LOCAL_INCLUDES.into_iter().any(has_code) {
            return Err(Error::Unexpected(format!(
                "{} has the old layout with one include for local types, so ADT cannot write its local parts; convert it in SE24 first",
                object.key
            )));
        }
        let uri = CLASS.uri(&object.key.name);
        let includes =
            LOCAL_INCLUDES.into_iter().chain([TESTS.name]).filter(|name| lists(name.as_str()) != Some(false));
        let includes = includes.map(|part| Text {
            id: PartId::main(part),
            uri: format!("{uri}/includes/{}", part.as_str()),
            format: Format { part, ..text::INCLUDE },
        });
        Ok(std::iter::once(Text { id: PartId::SOURCE, uri: format!("{uri}/source/main"), format: text::PLAIN })
            .chain(includes)
            .collect())
    }

    async fn write_unit(&self, write: Write<'_>) -> Result<()> {
        let mut refusal = None;
        if write
            .change(&TESTS)
            .is_some_and(|change| change.content.is_some() && change.current.is_none() && change.etag.is_none())
        {
            // The include may be there after all, as after a lost answer. Then the PUT succeeds and this does not count.
            match write.locked.send(new_test_include(&write.place.uri)).await {
                Err(error) if !error.is_passing() && error.status().is_some() => refusal = Some(error),
                other => drop(other?),
            }
        }
        match (write.texts_then_document(&self.texts(write.object, None)?).await, refusal) {
            (Err(error), Some(refusal)) if error.status() == Some(500) && !error.is_passing() => Err(refusal),
            (result, _) => result,
        }
    }
}

fn new_test_include(class: &str) -> Request {
    let include = OO.with("abapClassInclude", &[("includeType", "testclasses")]).with_attribute(CORE, "name", "dummy");
    Request::post(format!("{class}/includes"))
        .body("application/vnd.sap.adt.oo.classincludes+xml", include.to_document())
}

/// The source overrides all of this, but a cloud system wants the attributes.
fn shell(context: &Context, object: &Object, shell: &mut Element) {
    shell.set_attribute(OO.0, "final", "false");
    shell.set_attribute(OO.0, "visibility", "public");
    if let Some(ancestor) = exception_root(context.objects, object) {
        shell.children.push(OO.reference("superClassRef", &ancestor));
    }
}

/// SAP may settle at creation whether a class is an exception. Its superclass may not exist yet, so this names the
/// nearest ancestor from outside the repository.
fn exception_root<'a>(objects: &'a [Object], mut class: &'a Object) -> Option<String> {
    const DEEPEST: usize = 64;
    for _ in 0..DEEPEST {
        let Some(Content::Source(source)) = class.content(&PartId::SOURCE) else { return None };
        let parent = superclass(source)?;
        match position(objects, &ObjectKey::new(Kind::CLAS, &parent)) {
            Some(index) => class = &objects[index],
            None => return parent.starts_with("CX_").then_some(parent),
        }
    }
    None
}
