//! Reading heads and sources.

use super::Call;
use crate::kinds::include;
use crate::system::object::Object;
use crate::system::view::View;
use crate::uri::Address;
use crate::wire::{Answer, Reply, TEXT, XML, base_type};
use crate::xml::Element;
use crate::{Profile, clock};

fn view<'a>(call: &'a Call, object: &Object) -> Answer<View<'a>> {
    let switches = call.system.config.switches;
    let active_only = match call.request.param("version").as_deref() {
        Some("active") => true,
        Some("inactive" | "workingArea" | "new") => false,
        Some(other) => {
            return Err(Reply::error(400, "ExceptionParameterValueInvalid", format!("Invalid version {other}")));
        }
        None => switches.unversioned_read_active,
    };
    let view =
        View { system: call.system, active_only, drafts_of: switches.foreign_drafts_hidden.then_some(&call.user) };
    if view.is_unreadable(object) {
        let message = format!("Resource CLASS {} has wrong input data", object.name);
        return Err(Reply::keyed(400, "ExceptionResourceWrongData", message, "SADT_RESOURCE/007", &[&object.name]));
    }
    Ok(view)
}

fn conditional(call: &Call, etag: String, changed: i64, full: impl FnOnce() -> Reply) -> Reply {
    let condition =
        call.request.header("if-none-match").filter(|_| !call.system.config.switches.conditional_reads_ignored);
    let reply = if condition == Some(&etag) { Reply::empty(304) } else { full() };
    reply.header("etag", etag).header("last-modified", clock::http(changed))
}

pub fn head(call: &Call, address: &Address) -> Answer {
    let missing = call.system.repository.get(&address.uri).is_none();
    if missing && address.kind.adt_type.is_empty() && call.system.config.switches.missing_gui_object_answers {
        return Ok(Reply::xml(XML, &Element::new(address.kind.root).attr("adtcore:name", &address.name)));
    }
    let object = call.existing(address)?;
    let media = object.kind.media(call.system.config.profile).unwrap_or(XML);
    let lenient = call.system.is(Profile::Nw752) || matches!(object.kind.adt_type, "" | "MSAG/N");
    call.request.negotiate(&[media, XML][..=usize::from(lenient)])?;
    if !object.kind.rules.tolerates_accept(call.request.header("accept").unwrap_or_default()) {
        return Err(Reply::not_acceptable(&[media]));
    }
    let view = view(call, &object)?;
    let changed = view.last_change(&object).0.at;
    Ok(conditional(call, view.head_etag(&object), changed, || Reply::xml(media, &view.document(&object))))
}

pub fn source(call: &Call, address: &Address, part: &'static str) -> Answer {
    if address.kind.adt_type == "SRVD/SRV" && call.system.repository.get(&address.uri).is_none() {
        return Ok(Reply::new(200, TEXT, ""));
    }
    let object = call.existing(address)?;
    let media = object.kind.rules.source_media(part);
    call.request.negotiate(&[media])?;
    let view = view(call, &object)?;
    let Some(shown) = view.part(&object, part) else {
        if !object.parts.contains_key(part) {
            return Err(Reply::no_resource(&call.request.path));
        }
        // What was never activated reads as empty, not as missing.
        return Ok(Reply::new(200, media, ""));
    };
    let mut accepted = call.request.header("accept").unwrap_or_default().split(',');
    let form = accepted.find(|form| base_type(form) == base_type(media)).unwrap_or_default();
    let text = || object.kind.rules.present(call.system, &object, part, &shown.0.content.text);
    let full = || Reply::new(200, media, text().replace('\n', "\r\n"));
    Ok(conditional(call, view.source_etag(&object, shown, form), shown.0.stamp.at, full))
}

pub fn main_programs(call: &Call, address: &Address) -> Answer {
    let object = call.existing(address)?;
    let mains = include::main_programs(call.system, &object);
    let references = mains.iter().map(|main| main.reference("adtcore:objectReference"));
    Ok(Reply::xml(XML, &Element::new("adtcore:objectReferences").children(references)))
}
