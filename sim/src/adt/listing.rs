//! Finding objects: the node structure of a package, a function group or a table, and the quick search.

use std::collections::{BTreeMap, BTreeSet};

use super::Call;
use crate::kinds::package::PACKAGE;
use crate::sql::like::Pattern;
use crate::system::object::{DESCRIPTION, Object};
use crate::system::repository::Facet;
use crate::uri::{ROOT, segment};
use crate::wire::{ASX, Answer, Reply, XML, form_fields};
use crate::xml::Element;

const ROOT_NODE: &str = "000000";

pub fn node_structure(call: &Call) -> Answer {
    let (request, repository) = (call.request, &call.system.repository);
    request.negotiate(&[ASX])?;
    let name = request.required("parent_name")?.to_uppercase();
    let members: Vec<&Object> = match request.required("parent_type")?.as_str() {
        "DEVC/K" => {
            let own = repository.find(Facet::Package, &name).filter(|member| !member.is_package());
            repository.find(Facet::Parent, &PACKAGE.uri(None, &name)).chain(own).map(|member| &**member).collect()
        }
        "FUGR/F" => {
            let parts = repository.find(Facet::Parent, &format!("{ROOT}functions/groups/{}", segment(&name)));
            parts.filter(|part| part.kind.is_nested()).map(|part| &**part).collect()
        }
        "TABL/DT" => {
            let parts = repository.find(Facet::Parent, &format!("{ROOT}ddic/tables/{}", segment(&name)));
            parts.filter(|part| part.adt_type.starts_with("TABL/DT")).map(|part| &**part).collect()
        }
        _ => Vec::new(),
    };
    let keys: Option<BTreeSet<String>> = match request.body.is_empty() {
        true if call.system.config.switches.node_structure_needs_body => return Err(Reply::not_acceptable(&[ASX])),
        true => None,
        false => Some(request.asx_data()?.all("TV_NODEKEY").map(|key| key.text.clone()).collect()),
    };
    // An empty package and a missing one look the same.
    if members.is_empty() {
        return Ok(Reply::empty(200));
    }
    let types: BTreeSet<&str> = members.iter().map(|member| member.adt_type.as_str()).collect();
    let ids: BTreeMap<&str, String> =
        types.into_iter().zip(1..).map(|(name, n): (_, u32)| (name, format!("{:06}", n * 3))).collect();
    // The root node of a package shows only its subpackages.
    let shown = |member: &&&Object| {
        let at_root =
            member.is_package() || member.kind.is_nested() || matches!(&*member.adt_type, "TABL/DTI" | "TABL/DTT");
        keys.as_ref().is_none_or(|keys| keys.contains(&ids[&*member.adt_type]) || (at_root && keys.contains(ROOT_NODE)))
    };
    let rows: Vec<_> = members.iter().filter(shown).collect();
    let shift = usize::from(call.system.config.switches.node_descriptions_shifted);
    let nodes = rows.iter().enumerate().map(|(index, member)| {
        let fields = [
            ("OBJECT_TYPE", &*member.adt_type),
            // An index is listed by its id alone.
            ("OBJECT_NAME", member.name.rsplit('~').next().unwrap_or_default()),
            ("TECH_NAME", &member.name),
            ("OBJECT_URI", &member.uri),
            ("EXPANDABLE", "X"),
            ("NODE_ID", ""),
            ("DESCRIPTION", index.checked_sub(shift).map_or("", |row| rows[row].description())),
        ];
        Element::record("SEU_ADT_REPOSITORY_OBJ_NODE", &fields)
    });
    let infos = ids
        .iter()
        .map(|(name, id)| Element::record("SEU_ADT_OBJECT_TYPE_INFO", &[("OBJECT_TYPE", name), ("NODE_ID", id)]));
    let data = Element::new("DATA")
        .child(Element::new("TREE_CONTENT").children(nodes))
        .child(Element::new("CATEGORIES"))
        .child(Element::new("OBJECT_TYPES").children(infos));
    Ok(Reply::asx("com.sap.adt.RepositoryObjectTreeContent", data))
}

pub fn search(call: &Call) -> Answer {
    let (request, repository) = (call.request, &call.system.repository);
    request.required("operation")?;
    let pattern = Pattern::glob(&request.required("query")?.to_uppercase());
    let limit = request.param("maxResults").and_then(|limit| limit.parse().ok()).unwrap_or(100);
    let wanted_type = request.param("objectType").map(|name| name.to_uppercase()).unwrap_or_default();
    // A search for packages ignores the package filter.
    let packages: Vec<_> = form_fields(&request.query, "packageName").filter(|_| wanted_type != "DEVC/K").collect();
    let found: Vec<_> = if packages.is_empty() {
        let names = pattern.keys(repository, Facet::Name);
        names
            .into_iter()
            .flat_map(|name| repository.find(Facet::Name, name).filter(move |object| object.name == name))
            .collect()
    } else {
        let members = packages.iter().flat_map(|package| repository.find(Facet::Package, &package.to_uppercase()));
        members.filter(|object| pattern.matches(&object.name)).collect()
    };
    let found = found.into_iter().filter(|object| object.is_listed() || object.kind.is_nested());
    let references = found.filter(|object| object.adt_type.starts_with(&wanted_type)).take(limit).map(|object| {
        let details = [("adtcore:packageName", &*object.package), (DESCRIPTION, object.description())];
        object.reference("adtcore:objectReference").attrs(&details)
    });
    Ok(Reply::xml(XML, &Element::new("adtcore:objectReferences").children(references)))
}
