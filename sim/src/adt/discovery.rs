//! What the system says about itself.

use serde_json::json;

use super::Call;
use crate::uri::ROOT;
use crate::wire::{Answer, Reply, XML};
use crate::xml::Element;
use crate::{Profile, clock, kinds};

const SERVICE: &str = "application/atomsvc+xml";

/// Collections that are no object type, with what they accept.
const SERVICES: &[(&str, &str)] = &[
    ("activation", ""),
    ("activation/inactiveobjects", ""),
    ("checkruns", ""),
    ("abapunit/testruns", "application/vnd.sap.adt.abapunit.testruns.config.v1+xml"),
    ("atc/customizing", ""),
    ("atc/variants", ""),
    ("atc/worklists", ""),
    ("atc/runs", ""),
    ("cts/transportchecks", ""),
    ("cts/transports", ""),
    ("cts/transportrequests", "application/vnd.sap.adt.transportorganizer.v1+xml"),
    ("repository/nodestructure", ""),
    ("repository/informationsystem/search", ""),
    ("system/components", ""),
    // It serves external HANA views only, although its name suggests more.
    ("ddic/views", "application/vnd.sap.ddic.view+xml"),
];

/// Those that 7.52 lacks.
const RECENT_SERVICES: &[(&str, &str)] = &[
    ("activation/runs", ""),
    ("businessservices/odatav2", ""),
    ("businessservices/odatav4", ""),
    ("deletion/check", "application/vnd.sap.adt.deletion.check.request.v1+xml"),
    ("deletion/delete", "application/vnd.sap.adt.deletion.request.v1+xml"),
];

fn collection(path: &str, media: &str) -> Element {
    Element::new("app:collection")
        .attr("href", format!("{ROOT}{path}"))
        .child(Element::leaf("atom:title", path))
        .children((!media.is_empty()).then(|| Element::leaf("app:accept", media)))
}

fn service(call: &Call, collections: Vec<Element>) -> Answer {
    call.request.negotiate(&[SERVICE, XML])?;
    let workspace = Element::new("app:workspace").child(Element::leaf("atom:title", "ABAP")).children(collections);
    Ok(Reply::xml(SERVICE, &Element::new("app:service").child(workspace)))
}

pub fn core(call: &Call) -> Answer {
    service(call, vec![collection("compatibility/graph", "")])
}

pub fn full(call: &Call) -> Answer {
    let profile = call.system.config.profile;
    let mut listed: Vec<(&str, &str)> = SERVICES.to_vec();
    if profile != Profile::Nw752 {
        listed.extend(RECENT_SERVICES);
    }
    if !call.system.config.switches.sql_absent {
        listed.push(("datapreview/freestyle", ""));
    }
    for kind in kinds::ALL.iter().filter(|kind| !kind.collection.contains('*')) {
        let Some(media) = kind.media(profile) else { continue };
        let silent = kind.adt_type == "MSAG/N" || (profile == Profile::Btp && kind.collection.starts_with("programs/"));
        listed.push((kind.collection, if silent { "" } else { media }));
    }
    service(call, listed.into_iter().map(|(path, media)| collection(path, media)).collect())
}

pub fn graph() -> Reply {
    Reply::xml(XML, &Element::new("compatibility:graph").child(Element::new("nodes")).child(Element::new("edges")))
}

pub fn system_information(call: &Call) -> Answer {
    let media = call.request.negotiate(&["application/vnd.sap.adt.core.http.systeminformation.v1+json"])?;
    let config = &call.system.config;
    let information = json!({
        "systemID": config.system_id,
        "userName": call.user,
        "userFullName": "",
        "client": config.client,
        "language": call.language,
    });
    Ok(Reply::new(200, media, information.to_string()))
}

pub fn components(call: &Call) -> Answer {
    let media = call.request.negotiate(&["application/atom+xml;type=feed"])?;
    let release = match call.system.config.profile {
        Profile::S4 => "758",
        Profile::Nw752 => "752",
        Profile::Btp => "816",
    };
    let entry = |id: &str, text: &str| {
        Element::record(
            "atom:entry",
            &[("atom:id", id), ("atom:title", &format!("{release};SAPK-{release}02;0002;{text}"))],
        )
    };
    let updated = clock::iso(call.system.clock.now());
    let feed = Element::record("atom:feed", &[("atom:title", "Installed Components"), ("atom:updated", &updated)])
        .child(entry("SAP_BASIS", "SAP Basis Component"))
        .child(entry("SAP_ABA", "Cross-Application Component"))
        .child(entry("SAP_GWFND", "SAP Gateway Foundation"));
    Ok(Reply::xml(media, &feed))
}
