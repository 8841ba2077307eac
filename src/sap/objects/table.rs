//! TABL: tables, structures and appends. SAP regenerates their DDL, so it is compared as a model.

use async_trait::async_trait;

use super::document::add_template;
use super::object_type::{ObjectType, Rival, Write, main_place, omit_parts, other_form};
use super::place::Place;
use super::resource::{Description, Resource, STAGED, USUAL};
use super::table_storage::{INDEX, SETTINGS, encode_index};
use super::text::{self, Format, Text};
use super::{Context, Handling, Live, Scope, Version, lookup};
use crate::model::ddic::{DataType, Dialect, Field, Measure, Member, Table, UnitField};
use crate::model::text::some_of;
use crate::model::{Content, Form, Kind, Object, PartId, Unit};
use crate::sap::checks::{Artifact, CheckRun};
use crate::sap::{Discovery, Error, Exception, Result, Sap, wire};

pub(super) const TABLE: Resource = Resource {
    collection: "ddic/tables",
    adt_type: "TABL/DT",
    media_type: "tables.v2+xml",
    description: Description::InSource,
    source: Some(Format { decode, ..text::PLAIN }),
    ..USUAL
};

/// On 7.50 this collection also serves transparent tables, and a write there would turn one into a structure.
pub(super) const STRUCTURE: Resource = Resource {
    collection: "ddic/structures",
    adt_type: "TABL/DS",
    media_type: "structures.v2+xml",
    shell: |_, object, shell| {
        if let Form::Append { base } = &object.form {
            add_template(shell, &[("base_structure", base)]);
        }
    },
    ..TABLE
};

pub(super) struct Tables;

fn noun(form: &Form) -> &'static str {
    match form {
        Form::Plain => "a table",
        Form::Append { .. } => "an append",
        _ => "a structure",
    }
}

#[async_trait]
impl ObjectType for Tables {
    fn resource(&self, object: &Object) -> &'static Resource {
        if object.form == Form::Plain { &TABLE } else { &STRUCTURE }
    }

    fn rival(&self, object: &Object) -> Option<Rival> {
        let (resource, theirs) =
            if object.form == Form::Plain { (&STRUCTURE, Form::Structure) } else { (&TABLE, Form::Plain) };
        Some(Rival { resource, theirs: noun(&theirs), ours: noun(&object.form) })
    }

    fn place(&self, object: &Object, unit: &Unit) -> Place {
        match unit {
            Unit::Settings => Place::new(&SETTINGS, Unit::Settings, &object.key.name),
            Unit::Index(id) => {
                let place = Place::new(&INDEX, unit.clone(), &format!("{}~{id}", object.key.name));
                Place { uri: place.uri.replace('~', "%7e"), ..place }
            }
            _ => main_place(self, object),
        }
    }

    fn treatment(&self, object: &Object) -> Handling {
        Handling { needs_active_dependencies: matches!(object.form, Form::Append { .. }), ..STAGED }
    }

    fn fit(&self, discovery: &Discovery, object: &mut Object) {
        if !SETTINGS.is_offered(discovery) {
            omit_parts(object, "technical settings", |unit| *unit == Unit::Settings);
        }
        if !INDEX.is_offered(discovery) {
            omit_parts(object, "indexes", |unit| matches!(unit, Unit::Index(_)));
        }
    }

    /// Settings cannot be cleared, so a table keeps its own unless git has some.
    async fn units(&self, sap: &Sap, object: &Object, scope: &Scope) -> Result<Vec<Unit>> {
        let mut units = scope.units(object);
        if scope.listed().is_none() && object.form == Form::Plain {
            if object.parts.is_empty() && SETTINGS.is_offered(&sap.discovery) {
                units.insert(Unit::Settings);
            }
            if INDEX.is_offered(&sap.discovery) {
                let indexes = lookup::children(sap, TABLE.adt_type, &object.key.name, &[INDEX.adt_type]).await?;
                units.extend(indexes.into_iter().map(|(_, id)| Unit::Index(id)));
            }
        }
        Ok(units.into_iter().filter(|unit| matches!(unit, Unit::Settings | Unit::Index(_))).collect())
    }

    fn review(&self, object: &Object, scope: &Scope, live: &mut Live) -> Result<()> {
        let describe = |form: &Form| match form {
            Form::Append { base } => format!("an append to {base}"),
            form => noun(form).to_owned(),
        };
        match live.parts.get(&PartId::SOURCE) {
            Some(Content::Table(table)) if table.form != object.form => {
                Err(other_form(object, &describe(&table.form), &describe(&object.form)))
            }
            // Taken for a table without fields, this would hide any loss of data.
            None if live.header.is_some() && scope.has(&PartId::SOURCE) && !live.inactive.contains(&Unit::Main) => {
                Err(Error::NoAnswer(format!("SAP keeps answering with an empty definition for {}", object.key)))
            }
            _ => Ok(()),
        }
    }

    async fn write_unit(&self, write: Write<'_>) -> Result<()> {
        let Some(text) = write.place.source() else { return write.document().await };
        let Some(change) = write.change(&text.id) else { return Ok(()) };
        let sap = write.context.sap;
        let or_name =
            |description: &str| if description.is_empty() { write.place.name.clone() } else { description.to_owned() };
        let body = match change.content {
            Some(Content::Table(table)) => {
                let mut table = with_measures(write.context, table).await?;
                table.description = or_name(&table.description);
                table.to_ddl(dialect(sap, &text).await?)
            }
            Some(Content::Index(index)) => encode_index(index, &or_name(&index.description), sap.language()),
            _ => return Ok(()),
        };
        match text.put(sap, write.locked, change, body.clone()).await {
            Err(Error::Refused(refusal)) if write.place.unit == Unit::Main && matches!(refusal.status, 400 | 405) => {
                Err(explained(sap, &write.place.uri, Artifact { uri: text.uri, text: body }, refusal).await)
            }
            other => other,
        }
    }
}

/// SAP refuses bad DDL without a reason. A check run on the same text gives one.
async fn explained(sap: &Sap, uri: &str, ddl: Artifact, mut refusal: Box<Exception>) -> Error {
    if let Ok(CheckRun::Processed(errors)) = sap.check_unsaved(uri, &[ddl]).await
        && !errors.is_empty()
    {
        refusal.message =
            format!("SAP refuses the definition: {}", some_of(errors.iter().map(|(_, text)| text), 5, "; "));
    }
    Error::Refused(refusal)
}

/// An unreadable table is an error, because without its fields no plan can tell whether data would be lost.
fn decode(ddl: &str) -> Result<Content> {
    let table = Table::parse(ddl)
        .map_err(|error| Error::Unexpected(format!("SAP's table definition is unreadable: {error}")))?;
    Ok(Content::Table(Box::new(table)))
}

/// Copies the spelling of a structure that every system has, or else that of the object at hand.
async fn dialect(sap: &Sap, own: &Text) -> Result<Dialect> {
    let detect = async || {
        for uri in [format!("{}/source/main", STRUCTURE.uri("SYST")), own.uri.clone()] {
            match sap.send(Version::Newest.of(&uri).accept(wire::TEXT)).await {
                Err(error) if error.status().is_some() => {}
                other => {
                    if let Some(dialect) = Dialect::of(other?.text()?) {
                        return Ok(dialect);
                    }
                }
            }
        }
        // Every release that serves indexes has the newer spelling.
        Ok(Dialect {
            define_type: !TABLE.is_offered(&sap.discovery),
            old_annotations: !INDEX.is_offered(&sap.discovery),
        })
    };
    sap.discovery.dialect.get_or_try_init(detect).await.copied()
}

/// The table with each unit field known to be a currency or a unit of measure.
async fn with_measures(context: &Context<'_>, table: &Table) -> Result<Table> {
    let mut completed = table.clone();
    for member in &mut completed.members {
        let Member::Field(field) = member else { continue };
        if let Some(unit) = field.unit.as_ref().filter(|unit| unit.measure.is_none()) {
            field.unit = Some(UnitField { measure: Some(measure(context, table, field, unit).await?), ..unit.clone() });
        }
    }
    Ok(completed)
}

/// The field's own type tells, but for a plain number, where the type of its unit field does.
async fn measure(context: &Context<'_>, table: &Table, field: &Field, unit: &UnitField) -> Result<Measure> {
    let own = type_code(context, &field.data_type).await?;
    let code = match own.as_deref() {
        Some("CURR" | "QUAN") => None,
        _ => {
            let owner = match lookup::in_repository(context, Kind::TABL, &unit.table, &PartId::SOURCE) {
                Some(Content::Table(other)) if unit.table != table.name => Some(&**other),
                _ => (unit.table == table.name).then_some(table),
            };
            match owner.and_then(|owner| owner.fields().find(|other| other.name == unit.field)) {
                Some(unit_field) => type_code(context, &unit_field.data_type).await?,
                None => None,
            }
        }
    };
    match code.or(own).as_deref() {
        Some("CURR" | "CUKY") => Ok(Measure::Amount),
        Some(_) => Ok(Measure::Quantity),
        None => Err(Error::Unexpected(format!(
            "cannot tell whether {}-{} is an amount or a quantity, because its type {} is neither in the repository nor active in SAP",
            table.name,
            field.name,
            field.data_type.name().unwrap_or_default()
        ))),
    }
}

/// The built-in type behind a field's type.
async fn type_code(context: &Context<'_>, data_type: &DataType) -> Result<Option<String>> {
    let DataType::Named(name) = data_type else {
        return Ok(data_type.built_in().map(|built_in| built_in.code.clone()));
    };
    let Some(Content::DataElement(element)) = lookup::content(context, Kind::DTEL, name, &PartId::PROPERTIES).await?
    else {
        return Ok(None);
    };
    let DataType::Named(domain) = &element.data_type else {
        return Ok(element.data_type.built_in().map(|built_in| built_in.code.clone()));
    };
    Ok(match lookup::content(context, Kind::DOMA, domain, &PartId::PROPERTIES).await? {
        Some(Content::Domain(domain)) => Some(domain.data_type.code),
        _ => None,
    })
}
