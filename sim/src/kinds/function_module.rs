//! Function modules: flags in the head, and the signature in the source's first statement.

use super::function_group::{self, program_name};
use super::{Kind, Rules, text};
use crate::abap::signature::{self, Signature};
use crate::resolve::{Problem, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, HEAD, MAIN, Object, bare_head};
use crate::system::repository::Facet;
use crate::wire::{Answer, Reply};
use crate::xml::Element;
use crate::{Profile, uri};

const PROCESSING: &str = "fmodule:processingType";
const UPDATE_KINDS: [&str; 4] = ["startImmediate", "startDelayed", "immediateStartNoRestart", "collectiveRun"];

/// The number of its include. The underscore keeps it out of the served head.
const NUMBER: &str = "_number";

pub static MODULE: Kind = Kind {
    adt_type: "FUGR/FF",
    label: "Function Module",
    collection: "functions/groups/*/fmodules",
    root: "fmodule:abapFunctionModule",
    media: ["application/vnd.sap.adt.functions.fmodules.v3+xml"; 3],
    description_limit: 74,
    rules: &Module,
    ..Kind::USUAL
};

struct Module;

fn scan_failure(message: &str, key: &str) -> Reply {
    Reply::keyed(400, "ExceptionResourceScanDuringSaveFailure", message, key, &[])
}

impl Rules for Module {
    fn blank(&self, description: &str) -> Element {
        bare_head(description).attrs(&[("fmodule:releaseState", "notReleased"), (PROCESSING, "normal")])
    }

    /// Flags in a create are ignored.
    fn accept_shell(&self, system: &System, object: &mut Object, shell: &Element) -> Answer<Element> {
        system.expect_unlocked(object)?;
        let siblings = system.repository.find(Facet::Parent, object.parent.as_deref().unwrap_or_default());
        let highest =
            siblings.filter_map(|sibling| sibling.head().value(NUMBER).parse::<u32>().ok()).max().unwrap_or(0);
        Ok(self.blank(shell.value(DESCRIPTION)).attr(NUMBER, format!("{:02}", highest + 1)))
    }

    fn skeleton(&self, _: &System, object: &Object) -> Vec<(&'static str, String)> {
        vec![(MAIN, format!("{}\n\n\nENDFUNCTION.", Signature::default().generate(&object.name, false)))]
    }

    fn accept_head(&self, _: &System, object: &Object, document: &Element) -> Answer<Element> {
        document.find("adtcore:containerRef").ok_or_else(|| Reply::expected_element("adtcore:containerRef"))?;
        let processing = document.value(PROCESSING);
        let or = |name, default| (name, document.get(name).unwrap_or(default));
        let flags = match processing {
            "normal" => vec![],
            "rfc" => vec![or("fmodule:rfcScope", "notClassified"), or("fmodule:rfcVersion", "any")],
            "update" => vec![or("fmodule:updateTaskKind", UPDATE_KINDS[0])],
            _ => return Err(Reply::error(400, "ExceptionResourceBadRequest", "Unexpected Case in Branch")),
        };
        if document.get("fmodule:updateTaskKind").is_some_and(|kind| !UPDATE_KINDS.contains(&kind)) {
            return Err(Reply::error(400, "ExceptionResourceBadRequest", "Unexpected Case in Branch"));
        }
        let set: Vec<_> = ["fmodule:basXMLEnabled", "fmodule:global"]
            .map(|name| or(name, ""))
            .into_iter()
            .filter(|f| f.1 == "true")
            .collect();
        let head = self.blank(document.value(DESCRIPTION)).attr(NUMBER, object.head().value(NUMBER));
        Ok(head.attr(PROCESSING, processing).attrs(&flags).attrs(&set))
    }

    fn accept_source(&self, system: &System, object: &Object, _: &str, source: &str) -> Answer<String> {
        let source = text::program(source)?;
        let (signature, body) =
            signature::parse(&source, &object.name).map_err(|reason| scan_failure(&reason, "FUNC_ADT/015"))?;
        let mut block = body.trim_start().lines().take_while(|line| line.starts_with("*\""));
        if block.any(|line| line.starts_with("*\"*\"") || line.starts_with("*\"--")) {
            return Err(scan_failure("Parameter comment blocks are not allowed", "FUNC_ADT/028"));
        }
        let statement = signature.generate(&object.name, system.is(Profile::Nw752));
        // ABAP Doc stands in front of the statement, and repositories exported from real systems have it there.
        let is_comment = |line: &&str| line.starts_with('*') || line.trim().is_empty() || line.trim().starts_with('"');
        let comments: String = source.split_inclusive('\n').take_while(is_comment).collect();
        Ok(format!("{comments}{statement}\n\n\n{}", body.trim_start_matches('\n')))
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        let mut problems = function_group::check(scope, object);
        let remote = scope.content(object, HEAD).is_some_and(|head| head.document.value(PROCESSING) == "rfc");
        let parsed = scope
            .content(object, MAIN)
            .filter(|_| remote)
            .and_then(|main| signature::parse(&main.text, &object.name).ok());
        let tables = parsed.iter().flat_map(|(signature, _)| signature.table_types());
        let flat = tables.filter(|name| scope.lookup(&name.to_uppercase(), &["TABL"]).is_some());
        problems.extend(flat.map(|name| (MAIN, Problem::general(format!("Type {name} is not a table type (FL 387)")))));
        problems
    }

    fn programs(&self, object: &Object) -> Vec<(String, &'static str)> {
        let group =
            object.parent.as_deref().and_then(|group| group.rsplit('/').next()).map(uri::decode).unwrap_or_default();
        let number = object.head().get(NUMBER).filter(|number| !number.is_empty()).unwrap_or("01");
        vec![(program_name(&group.to_uppercase(), "L", &format!("U{number}")), MAIN)]
    }
}
