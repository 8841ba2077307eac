//! DOMA.

use async_trait::async_trait;

use super::document::{Namespace, flag_at, merge, name_at, number_at};
use super::object_type::{ObjectType, Write};
use super::resource::{Properties, Resource, USUAL};
use crate::model::ddic::{BuiltIn, Domain, FixedValue};
use crate::model::{Content, Object, PartId};
use crate::sap::Result;
use crate::xml::Element;

const DOMA: Namespace = Namespace("http://www.sap.com/dictionary/domain");
const DATA_TYPE: &str = "content/typeInformation/datatype";
const VALUES: &str = "content/valueInformation/fixValues/fixValue";

pub(super) const DOMAIN: Resource = Resource {
    collection: "ddic/domains",
    adt_type: "DOMA/DD",
    media_type: "domains.v2+xml",
    namespace: DOMA.0,
    root: "domain",
    source: None,
    properties: Some(Properties { read, write }),
    ..USUAL
};

pub(super) struct Domains;

#[async_trait]
impl ObjectType for Domains {
    fn resource(&self, _: &Object) -> &'static Resource {
        &DOMAIN
    }

    /// SAP drops in silence a type name that it does not take, and whether it takes `STRING` or `STRG` is unknown.
    async fn write_unit(&self, changes: Write<'_>) -> Result<()> {
        changes.document().await?;
        let content = changes.change(&PartId::PROPERTIES).and_then(|change| change.content);
        let Some(content @ Content::Domain(domain)) = content else { return Ok(()) };
        if domain.data_type.long_name() == domain.data_type.code {
            return Ok(());
        }
        let sap = changes.context.sap;
        let mut document = changes.place.newest(sap).await?;
        if BuiltIn::new(document.root.text_at(DATA_TYPE), 0, 0).code == domain.data_type.code {
            return Ok(());
        }
        write(&mut document.root, content);
        if let Some(data_type) = document.root.find_mut(DATA_TYPE) {
            data_type.text.clone_from(&domain.data_type.code);
        }
        changes.place.put_document(sap, changes.locked, document, None).await
    }
}

fn is_appended(value: &Element) -> bool {
    value.find("contributingAppendRef").is_some_and(|append| !append.attributes.is_empty())
}

fn read(root: &Element) -> Result<Content> {
    let number = |path: &str| number_at(root, &format!("content/{path}"));
    let flag = |name: &str| flag_at(root, &format!("content/outputInformation/{name}"));
    let values = root.all(VALUES).into_iter().filter(|value| !is_appended(value)).map(|value| FixedValue {
        low: value.text_at("low").into(),
        high: value.text_at("high").into(),
        text: value.text_at("text").into(),
    });
    Ok(Content::Domain(Box::new(Domain {
        data_type: BuiltIn::new(
            root.text_at(DATA_TYPE),
            number("typeInformation/length"),
            number("typeInformation/decimals"),
        ),
        output_length: number("outputInformation/length"),
        output_style: number("outputInformation/style"),
        conversion_exit: root.text_at("content/outputInformation/conversionExit").into(),
        signed: flag("signExists"),
        lowercase: flag("lowercase"),
        am_pm: flag("ampmFormat"),
        value_table: name_at(root, "content/valueInformation/valueTableRef"),
        values: values.collect(),
    })))
}

fn write(root: &mut Element, content: &Content) {
    let Content::Domain(domain) = content else { return };
    let data_type = [
        DOMA.text("datatype", domain.data_type.long_name()),
        DOMA.text("length", domain.data_type.length),
        DOMA.text("decimals", domain.data_type.decimals),
    ];
    let output = [
        DOMA.text("length", domain.output_length),
        DOMA.text("style", format_args!("{:02}", domain.output_style)),
        DOMA.text("conversionExit", &domain.conversion_exit),
        DOMA.text("signExists", domain.signed),
        DOMA.text("lowercase", domain.lowercase),
        DOMA.text("ampmFormat", domain.am_pm),
    ];
    let own = (1..).zip(&domain.values).map(|(position, value): (u32, _)| {
        let position = DOMA.text("position", format_args!("{position:04}"));
        DOMA.group(
            "fixValue",
            [position, DOMA.text("low", &value.low), DOMA.text("high", &value.high), DOMA.text("text", &value.text)],
        )
    });
    let appended = root.all(VALUES).into_iter().filter(|value| is_appended(value)).cloned();
    let values = [
        DOMA.reference("valueTableRef", &domain.value_table),
        DOMA.text("appendExists", flag_at(root, "content/valueInformation/appendExists")),
        DOMA.group("fixValues", own.chain(appended)),
    ];
    let groups = [
        DOMA.group("typeInformation", data_type),
        DOMA.group("outputInformation", output),
        DOMA.group("valueInformation", values),
    ];
    merge(
        root,
        vec![DOMA.group("content", groups)],
        &["content", "typeInformation", "outputInformation", "valueInformation"],
    );
}
