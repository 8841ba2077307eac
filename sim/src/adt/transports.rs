//! The transport check, and the creation, reading and release of requests.

use super::Call;
use crate::clock;
use crate::kinds::package;
use crate::system::System;
use crate::system::repository::Facet;
use crate::system::transports::{Task, Transport};
use crate::uri::{self, ROOT};
use crate::wire::{ASX, Answer, Reply, TEXT, XML};
use crate::xml::Element;

const ORGANIZER: &str = "application/vnd.sap.adt.transportorganizer.v1+xml";

fn flag(set: bool) -> &'static str {
    if set { "X" } else { "" }
}

fn status(released: bool) -> &'static str {
    if released { "R" } else { "D" }
}

fn refusal(status: u16, message: impl AsRef<str>) -> Reply {
    Reply::error(status, "ADT_TM_COMMON_EXCEPTION", message)
}

fn header(system: &System, element: &str, request: &Transport, task: Option<&Task>) -> Element {
    let created = system.local(request.created);
    Element::record(
        element,
        &[
            ("TRKORR", task.map_or(&request.number, |task| &task.number)),
            ("TRFUNCTION", if task.is_some() { "S" } else { "K" }),
            ("TRSTATUS", status(task.map_or(request.released, |task| task.released))),
            ("AS4USER", task.map_or(&request.owner, |task| &task.owner)),
            ("AS4DATE", &clock::format(created, "%Y-%m-%d")),
            ("AS4TIME", &clock::format(created, "%H:%M:%S")),
            ("AS4TEXT", &request.text),
            ("CLIENT", &system.config.client),
        ],
    )
}

pub fn check(call: &Call) -> Answer {
    call.request.expect_content(&[ASX])?;
    call.request.negotiate(&[ASX])?;
    let (system, sent) = (&*call.system, call.request.asx_data()?);
    let address = uri::locate(sent.text_of("URI")).ok_or_else(|| Reply::invalid("No URI-Mapping defined for URI"))?;
    let object = system.repository.get(&address.uri);
    let entry = object.map_or_else(
        || (address.kind.adt_type.chars().take(4).collect(), address.name.clone()),
        |object| system.entry_of(object),
    );
    let name = object.map_or_else(|| sent.text_of("DEVCLASS").to_uppercase(), |object| object.package.clone());
    let package = system.repository.package(&name);
    // A package that is about to be created is judged by its name.
    let is_new_package = package.is_none() && entry.0 == "DEVC" && (name.is_empty() || name == entry.1);
    let transportable = package.map_or(is_new_package && !entry.1.starts_with('$'), |p| package::records_changes(p));
    let holder = system.transports.holder(&entry);
    let known = package.is_some() || is_new_package;

    let problem =
        [("SEVERITY", "E"), ("ARBGB", "TK"), ("MSGNR", "208"), ("TEXT", &format!("Package {name} does not exist"))];
    let usable = |request: &&Transport| !request.released && request.open_task_of(&call.user).is_some();
    let candidates = system.transports.requests.values().filter(usable).filter(|_| transportable && holder.is_none());
    let candidates =
        candidates.map(|request| Element::new("CTS_REQUEST").child(header(system, "REQ_HEADER", request, None)));
    let lock = holder.map(|request| {
        let tasks = request.tasks.iter().map(|task| header(system, "CTS_TASK_HEADER", request, Some(task)));
        let holder = Element::new("LOCK_HOLDER").child(header(system, "REQ_HEADER", request, None));
        Element::new("CTS_OBJECT_LOCK")
            .child(Element::record("OBJECT_KEY", &[("PGMID", "R3TR"), ("OBJECT", &entry.0), ("OBJ_NAME", &entry.1)]))
            .child(holder.child(Element::new("TASK_HEADERS").children(tasks)))
    });
    let fields = [
        ("PGMID", "R3TR"),
        ("OBJECT", &entry.0),
        ("OBJECTNAME", &entry.1),
        ("OPERATION", sent.text_of("OPERATION")),
        ("DEVCLASS", &name),
        ("CTEXT", package.map_or("", |package| package.description())),
        ("KORRFLAG", flag(transportable)),
        ("DLVUNIT", package.map_or("", |package| package::component(package))),
        ("RESULT", if known { "S" } else { "E" }),
        ("RECORDING", flag(transportable && holder.is_none())),
        ("EXISTING_REQ_ONLY", ""),
    ];
    let data = Element::record("DATA", &fields)
        .child(Element::new("MESSAGES").children((!known).then(|| Element::record("CTS_MESSAGE", &problem))))
        .child(Element::new("REQUESTS").children(candidates))
        .child(Element::new("LOCKS").children(lock))
        .child(Element::leaf("TADIRDEVC", &name))
        .child(Element::leaf("URI", sent.text_of("URI")));
    Ok(Reply::asx("com.sap.adt.transport.service.checkData", data))
}

pub fn create(call: &mut Call) -> Answer {
    call.request.expect_content(&[ASX])?;
    call.request.negotiate(&[TEXT])?;
    let sent = call.request.asx_data()?;
    if sent.text_of("DEVCLASS").is_empty() {
        return Err(refusal(500, "Specify a package"));
    }
    let number = call.system.create_request(&call.user, sent.text_of("REQUEST_TEXT"));
    Ok(Reply::new(200, TEXT, format!("/com.sap.cts/object_record/{number}")))
}

pub fn organizer(call: &mut Call, method: &str, path: &[&str]) -> Answer {
    call.request.negotiate(&[ORGANIZER, XML])?;
    let number = path.first().map(|number| number.to_uppercase()).unwrap_or_default();
    let root = match (method, path) {
        // Without a saved search the list is empty, whatever the filters say.
        ("GET", []) => Element::new("tm:root"),
        ("POST", []) => {
            let sent = call.request.xml("tm:root")?;
            let number = call.system.create_request(&call.user, sent.value_at(&["tm:request"], "tm:desc"));
            read(call.system, &number)?.attr("tm:useraction", "newrequest")
        }
        ("GET", [_]) => read(call.system, &number)?,
        ("DELETE", [_]) => {
            call.system.transports.delete(&number);
            return Ok(Reply::empty(200));
        }
        ("POST", [_, "tasks"]) => {
            let owner = call.request.xml("tm:root")?.value("tm:targetuser").to_uppercase();
            let request = call.system.request_containing(&number)?;
            if request.released || request.number != number {
                return Err(refusal(400, format!("{number} is not a modifiable request")));
            }
            Element::new("tm:root")
                .attr("tm:number", call.system.add_task(&number, &owner))
                .attr("tm:targetuser", owner)
        }
        ("POST", [_, "newreleasejobs"]) => release(call.system, &number)?,
        _ => return Err(Reply::no_resource(&call.request.path)),
    };
    Ok(Reply::xml(ORGANIZER, &root))
}

fn read(system: &System, number: &str) -> Answer<Element> {
    let request = system.request_containing(number)?;
    let describe = |element, number: &str, parent, owner, kind, released| {
        Element::new(element).attrs(&[
            ("tm:number", number),
            ("tm:parent", parent),
            ("tm:owner", owner),
            ("tm:desc", &request.text),
            ("tm:type", kind),
            ("tm:status", status(released)),
            ("tm:status_text", if released { "Released" } else { "Modifiable" }),
            ("tm:target", ""),
            ("tm:source_client", &system.config.client),
            ("tm:uri", &format!("{ROOT}cts/transportrequests/{number}")),
        ])
    };
    let task = |task: &'_ Task| {
        let kind = if task.entries.is_empty() { "Unclassified" } else { "Development/Correction" };
        let entries = task.entries.iter().map(|(code, name)| {
            let locked = flag(!request.released);
            let attributes = [("tm:pgmid", "R3TR"), ("tm:type", code), ("tm:name", name), ("tm:lock_status", locked)];
            Element::new("tm:abap_object").attrs(&attributes)
        });
        describe("tm:task", &task.number, &request.number, "", kind, task.released)
            .attr("tm:owner", &task.owner)
            .children(entries)
    };
    let head = describe("tm:request", &request.number, "", &request.owner, "K", request.released);
    let root = Element::new("tm:root").attr("adtcore:name", number).attr("adtcore:type", "RQRQ");
    Ok(match request.tasks.iter().find(|task| task.number == number) {
        Some(asked) => root.attr("tm:object_type", "T").child(head).child(task(asked)),
        None => root.attr("tm:object_type", "R").child(head.children(request.tasks.iter().map(task))),
    })
}

/// The status and text of the report that refuses a release.
fn obstacle(system: &System, request: &Transport, number: &str) -> Option<(&'static str, String)> {
    let task = request.tasks.iter().find(|task| task.number == number);
    let open_task = request.tasks.iter().find(|task| !task.released && !task.entries.is_empty());
    let text = match (task, open_task) {
        _ if task.map_or(request.released, |task| task.released) => format!("{number} has already been released"),
        (Some(task), _) if task.entries.is_empty() => format!("Task {number} is unclassified (it cannot be released)"),
        (None, Some(open)) => format!("Referencing task {} not yet released", open.number),
        _ => {
            let (code, name) = request.entries().find(|(code, name)| {
                let named = system.repository.find(Facet::Name, name).filter(|object| object.code() == code);
                let mut with_parts =
                    named.flat_map(|object| system.repository.find(Facet::Parent, &object.uri).chain([object]));
                with_parts.any(|object| object.drafts().next().is_some())
            })?;
            return Some(("abortrelinacobj", format!("Object {code} {name} is inactive")));
        }
    };
    Some(("abortrelapifail", text))
}

fn release(system: &mut System, number: &str) -> Answer<Element> {
    let mut refused = obstacle(system, system.request_containing(number)?, number);
    if refused.is_none() {
        system.transports.release(number);
        refused =
            system.config.switches.release_reports_abort.then(|| ("abortrelapifail", "The export has failed".into()));
    }
    let uri = format!("{ROOT}cts/transportrequests/{number}");
    let report = Element::new("chkrun:checkReport")
        .attr("chkrun:reporter", "transportrelease")
        .attr("chkrun:triggeringUri", &uri);
    let report = match refused {
        None => {
            let text = format!("Transport request/task {number} was successfully released");
            report.attr("chkrun:status", "released").attr("chkrun:statusText", text)
        }
        Some((status, text)) => {
            let attributes = [("chkrun:uri", &*uri), ("chkrun:type", "E"), ("chkrun:shortText", &text)];
            report
                .attr("chkrun:status", status)
                .attr(
                    "chkrun:statusText",
                    format!("Release of transport request/task {number} has failed. See Problems view"),
                )
                .child(
                    Element::new("chkrun:checkMessageList")
                        .child(Element::new("chkrun:checkMessage").attrs(&attributes)),
                )
        }
    };
    let root = Element::new("tm:root").attr("tm:useraction", "newreleasejobs").attr("tm:number", number);
    Ok(root.child(Element::new("tm:releasereports").child(report)))
}
