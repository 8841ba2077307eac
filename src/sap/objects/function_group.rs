//! FUGR: the main program, and the includes and modules, each with a URI and a lock of its own.

use async_trait::async_trait;

use super::document::{Namespace, unknown};
use super::object_type::{ObjectType, Write, main_place};
use super::place::Place;
use super::resource::{Properties, Resource, STAGED, USUAL};
use super::text::{self, Format};
use super::text_pool::{self, Pool};
use super::{Change, Context, Handling, Locking, Scope, Version, lookup};
use crate::model::{
    Content, Function, FunctionFlags, Object, PartId, RfcScope, Unit, UpdateKind, group_include_prefix,
};
use crate::sap::wire::{self, CORE};
use crate::sap::{Result, Sap};
use crate::xml::Element;

const FMODULE: &str = "http://www.sap.com/adt/functions/fmodules";

pub(super) const GROUP: Resource = Resource {
    collection: "functions/groups",
    adt_type: "FUGR/F",
    media_type: "functions.groups.v3+xml",
    namespace: "http://www.sap.com/adt/functions/groups",
    root: "abapFunctionGroup",
    handling: Handling { locking: Locking::OneAtATime, ..STAGED },
    ..USUAL
};

/// Its collection lies below the group, as does that of [`MODULE`].
pub(super) const INCLUDE: Resource = Resource {
    collection: "includes",
    adt_type: "FUGR/I",
    media_type: "functions.fincludes.v2+xml",
    namespace: "http://www.sap.com/adt/functions/fincludes",
    root: "abapFunctionGroupInclude",
    source: Some(text::INCLUDE),
    ..USUAL
};

pub(super) const MODULE: Resource = Resource {
    collection: "fmodules",
    adt_type: "FUGR/FF",
    media_type: "functions.fmodules.v3+xml",
    namespace: FMODULE,
    root: "abapFunctionModule",
    source: Some(Format { decode, ..text::PLAIN }),
    properties: Some(Properties { read: read_flags, write: write_flags }),
    ..USUAL
};

pub(super) struct FunctionGroup;

#[async_trait]
impl ObjectType for FunctionGroup {
    fn resource(&self, _: &Object) -> &'static Resource {
        &GROUP
    }

    fn pool(&self, _: &Object) -> Option<&'static Pool> {
        Some(&text_pool::OF_GROUP)
    }

    fn place(&self, object: &Object, unit: &Unit) -> Place {
        let (resource, name) = match unit {
            Unit::Include(name) => (&INCLUDE, name),
            Unit::Module(name) => (&MODULE, name),
            _ => return main_place(self, object),
        };
        let uri = format!("{}/{}/{}", GROUP.uri(&object.key.name), resource.collection, wire::segment(name));
        Place { resource, unit: unit.clone(), name: name.clone(), uri }
    }

    async fn units(&self, sap: &Sap, object: &Object, scope: &Scope) -> Result<Vec<Unit>> {
        let mut units = scope.units(object);
        if scope.listed().is_none() {
            let group = &object.key.name;
            for (adt_type, name) in
                lookup::children(sap, GROUP.adt_type, group, &[INCLUDE.adt_type, MODULE.adt_type]).await?
            {
                if adt_type == MODULE.adt_type {
                    units.insert(Unit::Module(name));
                } else if suffix(group, &name).is_some_and(|suffix| !is_generated(suffix)) {
                    units.insert(Unit::Include(name));
                }
            }
        }
        Ok(units.into_iter().filter(Unit::has_own_life).collect())
    }

    async fn create_unit(&self, context: &Context<'_>, object: &Object, unit: &Unit) -> Result<Vec<PartId>> {
        let (sap, group, place) = (context.sap, &object.key.name, self.place(object, unit));
        if *unit == Unit::Main {
            // Some systems create the group and then report a missing Kerberos library.
            return match place.create(context, &place.packaged_shell(context, object)).await {
                Err(error)
                    if error.to_string().contains("Kerberos")
                        && place.document(sap, Version::Newest).await?.is_some() =>
                {
                    Ok(vec![PartId::DESCRIPTION])
                }
                other => other,
            };
        }
        // The top include comes with the group.
        if suffix(group, &place.name) == Some("TOP") && place.document(sap, Version::Newest).await?.is_some() {
            return Ok(Vec::new());
        }
        let container = [("name", &**group), ("type", GROUP.adt_type), ("uri", &GROUP.uri(group))];
        place
            .create(context, &place.shell(sap, object).with_child(Namespace(CORE).with("containerRef", &container)))
            .await
    }

    async fn write_unit(&self, write: Write<'_>) -> Result<()> {
        let Some(text) = write.place.source() else { return Ok(()) };
        match (&write.place.unit, write.change(&text.id)) {
            // The flags come first, because they decide what a signature may hold.
            (Unit::Module(_), _) => {
                write.document().await?;
                write.texts(&[text]).await
            }
            // Creating or deleting an include edits the main program, and that is nobody's work to keep.
            (Unit::Main, Some(change)) if change.etag.is_some() => {
                let sap = write.context.sap;
                let newest = text.read(sap, Version::Newest).await?.unwrap_or_default();
                let is_ours = change
                    .current
                    .zip(newest.parts.get(&text.id))
                    .is_some_and(|(old, new)| same_but_for_includes(old, new));
                let etag = if is_ours { newest.etags.get(&text.id).map(String::as_str) } else { change.etag };
                text.write(sap, write.locked, &Change { etag, ..*change }).await?;
                write.document().await
            }
            _ => write.texts_then_document(&[text]).await,
        }
    }
}

/// The three characters after `L` and the group's name, for an include that is the group's own.
fn suffix<'a>(group: &str, include: &'a str) -> Option<&'a str> {
    include.strip_prefix(&group_include_prefix(group)).filter(|suffix| suffix.len() == 3)
}

/// SAP keeps the list of modules in `UXX`, and each module in numbered `U`, `V` and `$` includes.
fn is_generated(suffix: &str) -> bool {
    suffix
        .strip_prefix(['U', 'V', '$'])
        .is_some_and(|rest| rest == "XX" || rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn same_but_for_includes(one: &Content, other: &Content) -> bool {
    let is_include = |line: &str| {
        line.trim_start_matches(['*', '"', ' ']).get(..8).is_some_and(|word| word.eq_ignore_ascii_case("INCLUDE "))
    };
    let rest = |content: &Content| -> Vec<String> {
        content.render().lines().filter(|line| !line.is_empty() && !is_include(line)).map(str::to_owned).collect()
    };
    rest(one) == rest(other)
}

/// A draft need not be valid ABAP. As plain text it differs from git and can be put back.
fn decode(text: &str) -> Result<Content> {
    Ok(Function::parse(text).map_or_else(|_| Content::source(text), |function| Content::Function(Box::new(function))))
}

fn read_flags(root: &Element) -> Result<Content> {
    let own = |name| root.attribute_in(FMODULE, name);
    let update = (own("processingType") == Some("update"))
        .then(|| own("updateTaskKind").unwrap_or(UpdateKind::Immediate.word()));
    Ok(Content::FunctionFlags(Box::new(FunctionFlags {
        remote: own("processingType") == Some("rfc"),
        update: update
            .map(|word| UpdateKind::parse(word).ok_or_else(|| unknown("update task kind", word)))
            .transpose()?,
        rfc_scope: own("rfcScope").and_then(RfcScope::parse),
        fast_serialization: own("rfcVersion").map(|word| word == "fastSerializationRequired"),
        basxml: own("basXMLEnabled") == Some("true"),
        global: own("global") == Some("true"),
    })))
}

fn write_flags(root: &mut Element, content: &Content) {
    let Content::FunctionFlags(flags) = content else { return };
    root.attributes.retain(|attribute| attribute.name != "updateTaskKind");
    let processing = match flags.update {
        Some(_) => "update",
        None if flags.remote => "rfc",
        None => "normal",
    };
    let version = flags.fast_serialization.map(|fast| if fast { "fastSerializationRequired" } else { "any" });
    // Older releases do not know these, so a default is sent only to replace what SAP has shown.
    let rare = [
        ("rfcScope", flags.rfc_scope.filter(|_| flags.remote).map(RfcScope::word), RfcScope::NotClassified.word()),
        ("rfcVersion", version.filter(|_| flags.remote), "any"),
        ("basXMLEnabled", Some(if flags.basxml && flags.remote { "true" } else { "false" }), "false"),
        ("global", Some(if flags.global { "true" } else { "false" }), "false"),
        ("updateTaskKind", flags.update.map(UpdateKind::word), ""),
    ];
    root.set_attribute(FMODULE, "processingType", processing);
    for (name, value, default) in rare {
        if let Some(value) = value.filter(|value| *value != default || root.attribute(name).is_some()) {
            root.set_attribute(FMODULE, name, value);
        }
    }
}
