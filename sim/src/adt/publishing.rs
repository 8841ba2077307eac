//! Publishing service bindings. The verdict is in the body of a 200.

use super::Call;
use crate::kinds::binding::{BINDING, PUBLISHED};
use crate::system::object::HEAD;
use crate::uri;
use crate::wire::{ASX, Answer, Reply, XML};
use crate::xml::Element;

fn verdict(severity: &str, text: &str) -> Reply {
    let data = Element::record("DATA", &[("SEVERITY", severity), ("SHORT_TEXT", text), ("LONG_TEXT", "")]);
    Reply::asx("com.sap.adt.StatusMessage", data)
}

pub fn job(call: &mut Call, protocol: &str, publish: bool) -> Answer {
    call.request.expect_content(&[XML])?;
    call.request.negotiate(&[ASX])?;
    if protocol == "odatav2" {
        call.request.required("servicename")?;
        call.request.required("serviceversion")?;
    }
    let references = call.request.xml("adtcore:objectReferences")?;
    let attribute = |name| references.value_at(&["adtcore:objectReference"], name);
    let by_uri = uri::locate(attribute("adtcore:uri")).map(|address| address.name);
    let uri = BINDING.uri(None, by_uri.as_deref().unwrap_or(attribute("adtcore:name")));
    let Some(active) = call.system.repository.get(&uri).and_then(|binding| binding.active(HEAD)) else {
        return Ok(verdict("ERROR", "The service binding is not active"));
    };
    let binding = |name| active.content.document.value_at(&["srvb:binding"], name);
    if binding("srvb:type") == "INA" {
        return Err(Reply::page(500, "500 Internal Server Error", "Access using a null object reference"));
    }
    if !protocol.eq_ignore_ascii_case(&format!("{}{}", binding("srvb:type"), binding("srvb:version"))) {
        return Ok(verdict("ERROR", "The service binding is for another protocol"));
    }
    call.system.repository.update(&uri, |binding| binding.amend_heads(|head| head.set(PUBLISHED, publish.to_string())));
    Ok(verdict("OK", if publish { "Published locally" } else { "Unpublished locally" }))
}
