//! Finding out about objects and units other than the one at hand.

use super::document::{core, name_at};
use super::{Context, Scope, Version, driver};
use crate::model::{Content, Form, Kind, Object, ObjectKey, PartId, position};
use crate::sap::{Request, Response, Result, Sap, wire};

/// Far more than the types that can share one name.
const MOST_HITS: usize = 200;

/// Whether an object that we cannot write, or that is not in the repository, exists. `None` when ADT cannot tell.
pub(crate) async fn exists(sap: &Sap, key: &ObjectKey) -> Result<Option<bool>> {
    let stub_type = [(Kind::VIEW, "viewdv"), (Kind::SHLP, "shlpdh")].into_iter().find(|(kind, _)| *kind == key.kind);
    if let Some((_, stub_type)) = stub_type {
        let uri = format!("{}/vit/wb/object_type/{stub_type}/object_name/{}", wire::ADT, wire::encode(&key.name));
        // How a stub answers for a missing object is unknown, so only one that names a package counts.
        if answered(sap.send(Request::get(uri).accept("*/*")).await)?.is_some_and(|stub| names_a_package(&stub)) {
            return Ok(Some(true));
        }
    }
    // The search leaves some types out.
    let is_searchable = stub_type.is_some() || key.kind.storage().is_some();
    Ok(match search(sap, key).await? {
        Found::In(_) => Some(true),
        Found::Nothing if is_searchable => Some(false),
        Found::Nothing | Found::Unknown => None,
    })
}

pub(super) fn names_a_package(stub: &Response) -> bool {
    stub.xml().is_ok_and(|root| !name_at(&root, "packageRef").is_empty())
}

/// `None` when SAP has no such service or refuses it.
fn answered(result: Result<Response>) -> Result<Option<Response>> {
    match result {
        Err(error) if error.status().is_some() => Ok(None),
        other => other.map(Some),
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Found {
    /// In this package.
    In(String),
    Nothing,
    Unknown,
}

async fn search(sap: &Sap, key: &ObjectKey) -> Result<Found> {
    let request = Request::get(format!("{}/repository/informationsystem/search", wire::ADT))
        .query("operation", "quickSearch")
        .query("query", &key.name)
        .query("maxResults", &MOST_HITS.to_string());
    answered(sap.send(request.accept(wire::XML)).await)?.map_or(Ok(Found::Unknown), |hits| find(&hits, key))
}

pub(super) fn find(hits: &Response, key: &ObjectKey) -> Result<Found> {
    let root = hits.document("objectReferences")?;
    let is_wanted = |adt_type: &str| match key.kind {
        // Modules and includes are FUGR too.
        Kind::FUGR => adt_type == "FUGR/F",
        kind => adt_type.split('/').next() == Some(kind.as_str()),
    };
    Ok(
        match root
            .children
            .iter()
            .find(|hit| is_wanted(core(hit, "type")) && core(hit, "name").eq_ignore_ascii_case(&key.name))
        {
            Some(hit) => Found::In(core(hit, "packageName").to_owned()),
            None if root.children.len() < MOST_HITS => Found::Nothing,
            None => Found::Unknown,
        },
    )
}

pub(super) async fn package_of(sap: &Sap, key: &ObjectKey) -> Result<Option<String>> {
    Ok(match search(sap, key).await? {
        Found::In(package) if !package.is_empty() => Some(package),
        _ => None,
    })
}

pub(super) fn in_repository<'a>(context: &Context<'a>, kind: Kind, name: &str, part: &PartId) -> Option<&'a Content> {
    context.objects[position(context.objects, &ObjectKey::new(kind, name))?].content(part)
}

/// A part of another object, from the repository or else from the system.
pub(super) async fn content(context: &Context<'_>, kind: Kind, name: &str, part: &PartId) -> Result<Option<Content>> {
    if let Some(content) = in_repository(context, kind, name, part) {
        return Ok(Some(content.clone()));
    }
    let Some(driver) = driver(kind) else { return Ok(None) };
    let object = Object::new(ObjectKey::new(kind, name), "", Form::Plain);
    let live = driver.read(context.sap, &object, Version::Active, &Scope::Only([part.clone()].into())).await?;
    Ok(live.and_then(|mut live| live.parts.remove(part)))
}

/// The type and name of each child of an object that is of one of the wanted types.
pub(super) async fn children(
    sap: &Sap,
    parent_type: &str,
    parent: &str,
    wanted: &[&str],
) -> Result<Vec<(String, String)>> {
    let list = async |node: &str| {
        let request = Request::post(format!("{}/repository/nodestructure", wire::ADT))
            .query("parent_type", parent_type)
            .query("parent_name", parent)
            .query("parent_tech_name", parent)
            .accept("application/vnd.sap.as+xml")
            .body("application/vnd.sap.as+xml; charset=UTF-8; dataname=null", wire::abap_data(&[("TV_NODEKEY", node)]));
        Nodes::parse(&sap.send(request.repeatable(true)).await?, wanted)
    };
    let Nodes { mut children, folded } = list("000000").await?;
    for node in folded {
        children.extend(list(&node).await?.children);
    }
    Ok(children)
}

#[derive(Debug, Default)]
pub(super) struct Nodes {
    pub children: Vec<(String, String)>,
    /// The keys under which the wanted types that this answer only names are listed.
    pub folded: Vec<String>,
}

impl Nodes {
    pub fn parse(response: &Response, wanted: &[&str]) -> Result<Self> {
        if response.body.is_empty() {
            return Ok(Self::default());
        }
        let root = response.document("abap")?;
        let rows = |path: &str, field: &str| -> Vec<(String, String)> {
            let rows = root.all(path).into_iter().map(|row| (row.text_at("OBJECT_TYPE"), row.text_at(field).trim()));
            let rows = rows.filter(|(adt_type, value)| wanted.contains(adt_type) && !value.is_empty());
            rows.map(|(adt_type, value)| (adt_type.to_owned(), value.to_ascii_uppercase())).collect()
        };
        let children = rows("values/DATA/TREE_CONTENT/SEU_ADT_REPOSITORY_OBJ_NODE", "OBJECT_NAME");
        let types = rows("values/DATA/OBJECT_TYPES/SEU_ADT_OBJECT_TYPE_INFO", "NODE_ID").into_iter();
        let folded = types
            .filter(|(adt_type, _)| children.iter().all(|(listed, _)| listed != adt_type))
            .map(|(_, node)| node)
            .collect();
        Ok(Self { children, folded })
    }
}
