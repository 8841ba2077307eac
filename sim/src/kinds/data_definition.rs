//! CDS data definitions.

use super::Kind;
use super::cds::{Cds, PLAIN, SOURCE};
use crate::Profile;
use crate::ddl::tokens::{Tokens, unquoted};
use crate::resolve::{Facts, Scope, Want};
use crate::system::object::Object;

const VIEW_ENTITY: &str = "VIEW ENTITY";
const HEADER: [&str; 12] = [
    "DEFINE",
    "EXTEND",
    "ROOT",
    "ABSTRACT",
    "CUSTOM",
    "TRANSIENT",
    "EXTERNAL",
    "VIEW",
    "ENTITY",
    "TABLE",
    "FUNCTION",
    "HIERARCHY",
];

pub static DATA_DEFINITION: Kind = Kind {
    adt_type: "DDLS/DF",
    label: "Data Definition",
    collection: "ddic/ddl/sources",
    root: "ddl:ddlSource",
    media: ["application/vnd.sap.adt.ddlSource+xml"; 3],
    rules: &Cds { analyse, check, shell: |_, _| Ok(vec![("ddl:source_origin", "0".into())]), ..PLAIN },
    ..SOURCE
};

fn analyse(tokens: Tokens) -> Facts {
    let sql_view = tokens.annotation("AbapCatalog.sqlViewName").map(|name| unquoted(name).to_uppercase());
    let tokens = tokens.without_annotations();
    let sources: [&[&str]; 4] = [&["FROM"], &["JOIN"], &["PROJECTION", "ON"], &["HIERARCHY", "(", "SOURCE"]];
    let mut facts = tokens.facts(&sources.map(|words| (words, Want::Table)));
    let name = (0..).take_while(|index| HEADER.contains(&tokens.word(*index))).count();
    let header = |word: &str| (0..name).any(|index| tokens.word(index) == word);
    if name == 0 {
        facts.complain((1, 0), "The source does not define an entity");
    } else if header("EXTEND") {
        tokens.refer(&mut facts, name, Want::Table);
    } else {
        facts.defines.extend(sql_view.into_iter().chain([tokens.word(name).to_owned()]));
    }
    facts.words.extend((header("VIEW") && header("ENTITY")).then(|| VIEW_ENTITY.to_owned()));
    for opener in [["ASSOCIATION"], ["COMPOSITION"], ["REDIRECTED"]] {
        tokens.after(&opener).for_each(|index| tokens.refer(&mut facts, target(&tokens, index), Want::Table));
    }
    // A view types only its parameters after a colon; other entities type every element so.
    let typed_until = if header("VIEW") { tokens.after(&["AS"]).next().unwrap_or(0) } else { usize::MAX };
    let typed = tokens.after(&[":"]).filter(|index| *index < typed_until && !header("HIERARCHY"));
    for index in typed.chain(cast_types(&tokens)) {
        tokens.refer(&mut facts, index, Want::Type);
    }
    let own = facts.defines.clone();
    facts.references.retain(|reference| !own.contains(&reference.name));
    facts
}

/// Skips the cardinality and the small words between `association` and its target.
fn target(tokens: &Tokens, mut index: usize) -> usize {
    loop {
        match tokens.word(index) {
            "[" => index += (index..).take_while(|at| !matches!(tokens.word(*at), "]" | "")).count() + 1,
            "TO" | "OF" | "ONE" | "MANY" | "EXACT" | "PARENT" | "COMPOSITION" | "CHILD" => index += 1,
            _ => return index,
        }
    }
}

/// The index of the type in each `cast( … as type )`.
fn cast_types(tokens: &Tokens) -> Vec<usize> {
    let (mut found, mut in_cast) = (Vec::new(), Vec::new());
    for index in 1..tokens.all.len() {
        match tokens.word(index) {
            "(" => in_cast.push(tokens.word(index - 1) == "CAST"),
            ")" => in_cast.truncate(in_cast.len().saturating_sub(1)),
            "AS" if in_cast.last() == Some(&true) => found.push(index + 1),
            _ => {}
        }
    }
    found
}

fn check(scope: &Scope, _: &Object, facts: &Facts) -> Option<String> {
    (facts.words.contains(VIEW_ENTITY) && scope.system.is(Profile::Nw752))
        .then(|| "Unexpected keyword \"entity\"".into())
}
