//! ATC with a worklist. Findings come from a few statements in the active source.

use std::collections::BTreeMap;

use super::{active_code, selected};
use crate::abap::lexer::{self, Statement};
use crate::adt::Call;
use crate::sql::like::Pattern;
use crate::system::object::Object;
use crate::system::{System, random_hex};
use crate::uri::{ROOT, segment};
use crate::wire::{Answer, Reply, TEXT, XML};
use crate::xml::Element;
use crate::{Profile, clock};

/// The configured variant. `DEFAULT`, which runs in silence for any unknown name, checks less.
const CONFIGURED: &str = "STANDARD";
const VARIANTS: [&str; 2] = ["DEFAULT", CONFIGURED];
const RUN: &str = "application/vnd.sap.atc.run.v1+xml";
const BACKGROUND_RUN: &str = "application/vnd.sap.adt.backgroundrun.v1+xml";

#[derive(Clone, Default)]
struct Worklist {
    variant: &'static str,
    objects: Vec<Element>,
    infos: Vec<Element>,
    /// A background run ends after it has been polled once.
    running: bool,
    read: bool,
}

#[derive(Clone, Default)]
pub struct Atc {
    worklists: BTreeMap<String, Worklist>,
    /// The worklist of each background run.
    runs: BTreeMap<String, String>,
}

pub fn route(call: &mut Call, method: &str, path: &[&str]) -> Answer {
    match (method, path) {
        ("GET", ["customizing"]) => {
            let property = Element::new("property").attr("name", "systemCheckVariant").attr("value", CONFIGURED);
            Ok(Reply::xml(XML, &Element::new("atc:customizing").child(Element::new("properties").child(property))))
        }
        ("GET", ["variants"]) => variants(call),
        ("POST", ["worklists"]) => {
            let asked = call.request.param("checkVariant").unwrap_or_default();
            let (id, variant) =
                (random_hex(32), VARIANTS.into_iter().find(|known| *known == asked).unwrap_or(VARIANTS[0]));
            call.system.services.atc.worklists.insert(id.clone(), Worklist { variant, ..Worklist::default() });
            Ok(Reply::new(200, TEXT, &id).header("location", format!("/atc/worklists/worklistId/{id}")))
        }
        ("POST", ["runs"]) => run(call),
        ("GET", ["runs", id]) => status(call, id),
        ("GET", ["worklists", id]) => worklist(call, id),
        (_, ["customizing" | "variants" | "worklists" | "runs"]) => Err(Reply::wrong_method()),
        _ => Err(Reply::no_resource(&call.request.path)),
    }
}

fn variants(call: &Call) -> Answer {
    let media = call.request.negotiate(&["application/vnd.sap.adt.nameditems.v1+xml", XML])?;
    let pattern = Pattern::glob(&call.request.param("name").unwrap_or_default().to_uppercase());
    let matching = VARIANTS.into_iter().filter(|name| pattern.matches(name));
    let items: Vec<_> =
        matching.map(|name| Element::record("nameditem:namedItem", &[("nameditem:name", name)])).collect();
    let list = Element::record("nameditem:namedItemList", &[("nameditem:totalItemCount", &items.len().to_string())]);
    Ok(Reply::xml(media, &list.children(items)))
}

fn stored<'a>(call: &'a mut Call, id: &str) -> Answer<&'a mut Worklist> {
    call.system.services.atc.worklists.get_mut(id).ok_or_else(|| Reply::no_resource(&call.request.path))
}

/// Priority, check and message.
fn objection(statement: &Statement, variant: &str) -> Option<[&'static str; 3]> {
    match statement.keyword() {
        "BREAK-POINT" | "BREAK" => Some(["1", "Critical Statements", "Use of the statement BREAK-POINT"]),
        "SELECT" if variant == CONFIGURED && statement.word(1) == "*" => {
            Some(["2", "Database Access", "SELECT * reads all columns"])
        }
        "MOVE" | "COMPUTE" => Some(["3", "Obsolete Statements", "The statement is obsolete"]),
        _ => None,
    }
}

fn checked(system: &System, object: &Object, variant: &str) -> Element {
    let mut findings = Element::new("atcobject:findings");
    for (owner, part, source) in active_code(system, object) {
        let upper = source.to_ascii_uppercase();
        for statement in lexer::split(&upper).statements {
            let Some([priority, check, message]) = objection(&statement, variant) else { continue };
            findings.children.push(Element::new("atcfinding:finding").attrs(&[
                ("atcfinding:location", &owner.href(part, (statement.position().0, 0))),
                ("atcfinding:priority", priority),
                ("atcfinding:checkId", &priority.repeat(32)),
                ("atcfinding:checkTitle", check),
                ("atcfinding:messageId", statement.word(0)),
                ("atcfinding:messageTitle", message),
                ("atcfinding:exemptionApproval", ""),
                ("atcfinding:exemptionKind", ""),
            ]));
        }
    }
    let uri = format!("{ROOT}atc/objects/R3TR/{}/{}", object.code(), segment(&object.name).to_uppercase());
    let attributes =
        [("adtcore:uri", &*uri), ("adtcore:type", object.code()), ("adtcore:packageName", &object.package)];
    object.reference("atcobject:object").attrs(&attributes).child(findings)
}

fn run(call: &mut Call) -> Answer {
    let (id, sent, switches) =
        (call.request.required("worklistId")?, call.request.xml("atc:run")?, call.system.config.switches);
    if sent.get("maximumVerdicts") == Some("0") {
        return Err(Reply::invalid("maximumVerdicts must be positive"));
    }
    let variant = stored(call, &id)?.variant;
    let sets = sent.find("objectSets").ok_or_else(|| Reply::expected_element("objectSets"))?;
    let mut chosen = selected(call.system, sets);
    chosen.retain(|object| !(switches.atc_skips_local_objects && object.package.starts_with('$')));
    let variant = if switches.atc_tool_failure { None } else { Some(variant) };
    let mut objects: Vec<_> = chosen.iter().filter_map(|object| Some(checked(call.system, object, variant?))).collect();

    let info =
        |kind, text: &str| Element::record("atcinfo:info", &[("atcinfo:type", kind), ("atcinfo:description", text)]);
    let findings = || objects.iter().flat_map(|object| &object.children[0].children);
    let counts =
        ["1", "2", "3"].map(|level| findings().filter(|f| f.value("atcfinding:priority") == level).count().to_string());
    let mut infos = Vec::from_iter(switches.atc_tool_failure.then(|| info("TOOL_FAILURE", "ATC check run aborted")));
    infos.push(match chosen.is_empty() {
        true => info("NO_OBJS", "Selection does not contain objects which can be checked by ATC"),
        false => info("FINDING_STATS", &counts.join(",")),
    });
    objects.retain(|object| !switches.atc_omits_clean_objects || !object.children[0].children.is_empty());

    let waits = switches.atc_always_waits || call.system.is(Profile::Nw752);
    let running = call.request.param("clientWait").as_deref() == Some("false") && !waits;
    let worklist = stored(call, &id)?;
    *worklist = Worklist { variant: worklist.variant, objects, infos: infos.clone(), running, read: false };
    if running {
        let run = random_hex(32);
        call.system.services.atc.runs.insert(run.clone(), id);
        return Ok(Reply::empty(201).header("location", format!("{ROOT}atc/runs/{run}")));
    }
    let fields =
        [("atcworklist:worklistId", &*id), ("atcworklist:worklistTimestamp", &clock::iso(call.system.clock.now()))];
    Ok(Reply::xml(
        XML,
        &Element::record("atcworklist:worklistRun", &fields).child(Element::new("atcworklist:infos").children(infos)),
    ))
}

fn status(call: &mut Call, run: &str) -> Answer {
    let media = call.request.negotiate(&[RUN, BACKGROUND_RUN])?;
    let id = call.system.services.atc.runs.get(run).cloned().unwrap_or_default();
    let running = std::mem::take(&mut stored(call, &id)?.running);
    let relation = "http://www.sap.com/abap/checks/atc/relations/results/worklistid";
    let link = (!running)
        .then(|| Element::new("atom:link").attr("href", format!("{ROOT}atc/worklists/{id}")).attr("rel", relation));
    let root = match media {
        RUN => Element::new("atc:run").attr("status", if running { "Running" } else { "Completed" }).children(link),
        _ => {
            let run = Element::new("runs:run").attr("runs:status", if running { "running" } else { "finished" });
            run.children(link.map(|link| Element::new("runs:result").child(link)))
        }
    };
    Ok(Reply::xml(media, &root))
}

/// Read too early, a worklist is empty and still claims to be complete.
fn worklist(call: &mut Call, id: &str) -> Answer {
    let media = call.request.negotiate(&["application/atc.worklist.v1+xml"])?;
    let late = call.system.config.switches.atc_worklist_late;
    let worklist = stored(call, id)?;
    let ready = !worklist.running && (std::mem::replace(&mut worklist.read, true) || !late);
    let failures = worklist.infos.iter().filter(|info| ready && info.text_of("atcinfo:type") == "TOOL_FAILURE");
    let root = Element::new("atcworklist:worklist")
        .attrs(&[("atcworklist:id", id), ("atcworklist:objectSetIsComplete", "true")])
        .child(Element::new("atcworklist:objects").children(worklist.objects.iter().filter(|_| ready).cloned()))
        .child(Element::new("atcworklist:infos").children(failures.cloned()));
    Ok(Reply::xml(media, &root))
}
