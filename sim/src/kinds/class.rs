//! Classes and their includes.

use super::{Kind, Rules, text, text_pool};
use crate::abap::{blocks, lexer};
use crate::system::System;
use crate::system::object::{DESCRIPTION, HEAD, MAIN, Object, bare_head};
use crate::system::view::{View, version_name};
use crate::wire::{Answer, Reply};
use crate::xml::Element;
use crate::{Profile, clock};

pub const TESTS: &str = "includes/testclasses";

/// Each part with the suffix of the include that stores it.
pub const INCLUDES: [(&str, &str); 5] = [
    ("includes/definitions", "CCDEF"),
    ("includes/implementations", "CCIMP"),
    ("includes/macros", "CCMAC"),
    (TESTS, "CCAU"),
    (MAIN, "CU"),
];

pub static CLASS: Kind = Kind {
    adt_type: "CLAS/OC",
    label: "Class",
    collection: "oo/classes",
    root: "class:abapClass",
    media: ["application/vnd.sap.adt.oo.classes.v4+xml"; 3],
    sources: &[MAIN, INCLUDES[0].0, INCLUDES[1].0, INCLUDES[2].0, TESTS],
    born_active: true,
    created_status: Some(200),
    rules: &Class,
    ..Kind::USUAL
};

struct Class;

pub fn include_name(class: &str, suffix: &str) -> String {
    format!("{class:=<30}{suffix}")
}

/// Refuses a main source that cannot be cut into includes: it must have each of `outline`, such as `CLASS X DEFINITION`.
pub fn scan(source: &str, outline: &[&[&str]]) -> Answer<()> {
    let upper = source.to_ascii_uppercase();
    let statements = lexer::split(&upper).statements;
    if let Some(problem) = blocks::check(&statements, blocks::OUTLINE) {
        return Err(text::scan_failure(format!(
            "The source cannot be saved: {} (line {})",
            problem.text, problem.position.0
        )));
    }
    let present =
        |words: &[&str]| statements.iter().any(|s| words.iter().enumerate().all(|(i, word)| s.word(i) == *word));
    match outline.iter().find(|words| !present(words)) {
        Some(words) => Err(text::scan_failure(format!("The statement {} is missing", words.join(" ")))),
        None => Ok(()),
    }
}

/// One way in which SAP might lay a class out anew: two blank lines before each method, and none between declarations.
fn relaid(source: &str) -> String {
    let (mut lines, mut in_method) = (Vec::new(), false);
    for line in source.lines() {
        let start = line.trim_start().to_ascii_uppercase();
        if !in_method && start.starts_with("METHOD ") {
            lines.extend(["", ""]);
            in_method = true;
        }
        if in_method || !line.is_empty() {
            lines.push(line);
        }
        in_method &= !start.contains("ENDMETHOD");
    }
    lines.join("\n")
}

impl Rules for Class {
    fn accept_shell(&self, system: &System, _: &mut Object, shell: &Element) -> Answer<Element> {
        if system.is(Profile::Btp) && shell.get("class:visibility").is_none() {
            return Err(Reply::invalid("The attributes of the class are missing"));
        }
        Ok(bare_head(shell.value(DESCRIPTION)))
    }

    fn skeleton(&self, _: &System, object: &Object) -> Vec<(&'static str, String)> {
        let name = object.name.to_lowercase();
        let main = format!(
            "class {name} definition\n  public\n  final\n  create public .\n\npublic section.\nprotected section.\n\
             private section.\nendclass.\n\n\n\nclass {name} implementation.\nendclass."
        );
        let locals = INCLUDES[..3]
            .iter()
            .map(|(part, _)| (*part, format!("*\"* use this source file for local {}\n", &part[9..])));
        locals.chain([(MAIN, main)]).collect()
    }

    fn accept_source(&self, system: &System, object: &Object, part: &str, source: &str) -> Answer<String> {
        let source = text::abap(source)?;
        if part != MAIN {
            return Ok(source);
        }
        scan(&source, &[&["CLASS", &object.name, "DEFINITION"], &["CLASS", &object.name, "IMPLEMENTATION"]])?;
        Ok(if system.config.switches.relayout { relaid(&source) } else { source })
    }

    fn describe(&self, view: &View, object: &Object, root: &mut Element) {
        let main = view.part(object, MAIN).map(|(version, _)| &version.content.facts);
        let says = |word: &str| main.is_some_and(|facts| facts.words.contains(&format!("CLASS {word}")));
        let category = if says("BEHAVIOR") { "behaviorPool" } else { "generalObjectType" };
        *root = std::mem::take(root).attrs(&[
            ("class:final", &says("FINAL").to_string()),
            ("class:abstract", &says("ABSTRACT").to_string()),
            ("class:visibility", "public"),
            ("class:category", category),
            ("class:sharedMemoryEnabled", "false"),
            ("abapoo:modeled", "false"),
            ("abapsource:fixPointArithmetic", "true"),
            ("abapsource:activeUnicodeCheck", "true"),
        ]);
        if !object.parts.contains_key(INCLUDES[0].0) {
            let attributes = [("class:includeType", "localtypes"), ("abapsource:sourceUri", "includes/localtypes")];
            root.children.push(Element::new("class:include").attrs(&attributes));
        }
        for (part, _) in INCLUDES {
            let Some((version, active)) = view.part(object, part) else { continue };
            let include = Element::new("class:include").attrs(&[
                ("class:includeType", part.rsplit('/').next().unwrap_or_default()),
                ("abapsource:sourceUri", part),
                ("adtcore:name", ""),
                ("adtcore:type", "CLAS/I"),
                ("adtcore:changedAt", &clock::iso(version.stamp.at)),
                ("adtcore:version", version_name(active)),
                ("adtcore:changedBy", &version.stamp.by),
                ("adtcore:createdBy", &object.created.by),
            ]);
            root.children.push(include.child(view.source_link(object, part)));
        }
    }

    fn created(&self, system: &mut System, object: &Object) {
        system.install_part(&text_pool::OF_CLASS, &object.name, object);
    }

    fn programs(&self, object: &Object) -> Vec<(String, &'static str)> {
        let generated = [(HEAD, "CP"), (MAIN, "CM001"), (MAIN, "CS")];
        INCLUDES.iter().chain(&generated).map(|(part, suffix)| (include_name(&object.name, suffix), *part)).collect()
    }
}
