//! The references in ABAP source. A name is a hard one only where the grammar wants a global name.

use super::Strength::{self, Doubtful, Hard};
use super::abap_tokens::AbapTokens;
use super::collector::{Collector, Local};
use super::names::Space;
use super::token::{Class, Place, Token, places};

/// `first_line` is the line of the file on which the text starts.
pub(super) fn scan(text: &str, first_line: u32, found: &mut Collector) {
    let mut scanner = Scanner { found, open_structures: 0, unchecked_until: None };
    let mut statement = Vec::new();
    for token in AbapTokens::new(text) {
        if token.is(".") {
            scanner.statement(&statement);
            statement.clear();
        } else if !token.is(":") {
            statement.push(Token { line: token.line - 1 + first_line, ..token });
        }
    }
    scanner.statement(&statement);
}

struct Scanner<'c, 'n> {
    found: &'c mut Collector<'n>,
    /// The depth of `BEGIN OF`. A component hides no global name.
    open_structures: usize,
    /// The keyword that ends a macro or native SQL, whose text is not read as ABAP where it stands.
    unchecked_until: Option<&'static str>,
}

/// What the statement so far says about the names that follow.
#[derive(Default)]
struct Clauses {
    /// Every further name is a global one, as after `RAISING`.
    list: bool,
    /// Names are those of business objects, as in `MODIFY ENTITIES` and `TYPE TABLE FOR CREATE`.
    behaviour: bool,
    typed: bool,
    selects: bool,
}

impl Scanner<'_, '_> {
    fn statement(&mut self, tokens: &[Token]) {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return };
        if self.unchecked_until.is_some_and(|end| last.is(end)) {
            self.unchecked_until = None;
        }
        let sure = if self.unchecked_until.is_some() { Doubtful } else { Hard };
        let native = first.is("METHOD") && places(tokens).any(|place| place.starts(&["BY", "DATABASE"]));
        let mut clauses = Clauses { list: first.is_any(&["CATCH", "INTERFACES", "TABLES"]), ..Clauses::default() };
        for place in places(tokens).filter(|place| place.token().class != Class::Sign) {
            let token = place.token();
            if self.found.may_know(token.text) && !self.by_statement(place, first, sure) && token.class == Class::Word {
                self.name(place, first, &clauses, sure);
            }
            if place.follows(&["BEGIN", "OF"]) {
                self.open_structures += 1;
            } else if place.follows(&["END", "OF"]) {
                self.open_structures = self.open_structures.saturating_sub(1);
            } else if token.is("RAISING") || (native && token.is("USING")) {
                clauses.list = !first.is("MESSAGE");
            } else if token.is("INTO") {
                clauses.list = false;
            } else if token.is("SELECT") {
                clauses.selects = true;
            } else if token.is("TYPE") {
                clauses.typed = true;
            } else if token.is_any(&["ENTITIES", "ENTITY", "BEHAVIOR"])
                || place.follows(&["FOR", "EVENTS"])
                || (clauses.typed && token.is("FOR"))
            {
                clauses.behaviour = true;
            } else if place.back(1).is(",") && !first.is_any(&["INTERFACES", "TABLES"]) {
                clauses = Clauses { selects: clauses.selects, ..Clauses::default() };
            }
        }
        let opens = [(native, "ENDMETHOD"), (first.is("EXEC"), "ENDEXEC"), (first.is("DEFINE"), "END-OF-DEFINITION")];
        if let Some((_, end)) =
            opens.into_iter().find(|(opens, _)| *opens && !places(tokens).any(|p| p.token().is("=")))
        {
            self.unchecked_until = Some(end);
        }
    }

    /// Records a name that is not a type's. Returns whether it was one.
    fn by_statement(&mut self, place: Place, first: &Token, sure: Strength) -> bool {
        let (token, before) = (place.token(), place.back(1));
        let listed = place.index == 1 || before.is(",");
        let (space, strength) = if token.class == Class::Literal {
            if place.follows(&["CALL", "FUNCTION"]) {
                (Space::Function, sure)
            } else if place.follows(&["MESSAGE", "ID"]) {
                (Space::Messages, sure)
            } else {
                return false;
            }
        } else if first.is("INCLUDE") && listed && !token.is_any(&["TYPE", "STRUCTURE"]) {
            (Space::Program, if place.ahead(1).is("IF") { Doubtful } else { sure })
        } else if place.follows(&["SUBMIT"]) || place.follows(&["IN", "PROGRAM"]) {
            (Space::Program, Doubtful)
        } else if first.is("TYPE-POOLS") {
            (Space::TypeGroup, sure)
        } else if before.is("MESSAGE-ID") || (before.is("(") && place.back(3).is("MESSAGE")) {
            (Space::Messages, sure)
        } else if place.follows(&["CALL", "TRANSFORMATION"]) {
            (Space::Transformation, sure)
        } else if place.follows(&["MATCHCODE", "OBJECT"]) {
            (Space::SearchHelp, sure)
        } else {
            return false;
        };
        self.found.add(token.text, space, strength, token.line);
        true
    }

    fn name(&mut self, place: Place, first: &Token, clauses: &Clauses, sure: Strength) {
        let (token, before, after) = (place.token(), place.back(1), place.ahead(1));
        let name = token.text.split('-').next().unwrap_or_default();
        let qualifies = after.is_any(&["=>", "~"]);
        if before.is_any(&["->", "=>", "~", "-", "@", "!", "\\"]) && !qualifies {
            return;
        }
        if let Some(local) = declaration(place, first) {
            if self.open_structures == 0 {
                self.found.declare(name, local);
            }
            return;
        }
        let hidden_by = if qualifies || names_a_type(place) {
            Local::Type
        } else if before.is("(") || after.is("=") || place.follows(&["END", "OF"]) {
            return self.found.add(name, Space::Type, Doubtful, token.line);
        } else if clauses.list {
            Local::Type
        } else if clauses.behaviour || names_a_table(place, first, clauses.selects) {
            Local::Data
        } else {
            self.found.add(name, Space::Type, Doubtful, token.line);
            return self.found.add(type_group(name), Space::TypeGroup, Doubtful, token.line);
        };
        self.found.add_unless(hidden_by, name, name, Space::Type, sure, token.line);
        self.found.add_unless(hidden_by, name, type_group(name), Space::TypeGroup, sure, token.line);
        if clauses.behaviour {
            self.found.add_unless(hidden_by, name, name, Space::Behaviour, sure, token.line);
        }
    }
}

/// Whatever a type group declares starts with the group's name and an underscore.
fn type_group(name: &str) -> &str {
    name.split_once('_').map_or("", |(group, _)| group)
}

fn declaration(place: Place, first: &Token) -> Option<Local> {
    let (before, after) = (place.back(1), place.ahead(1));
    let defined = place.index == 1 && first.is_any(&["CLASS", "INTERFACE"]);
    let global = (1..=3).any(|steps| {
        place.ahead(steps).is_any(&["LOAD", "LOCAL"])
            || place.ahead(steps).is("DEFERRED") && place.ahead(steps + 1).is("PUBLIC")
    });
    if defined && !global {
        Some(Local::Type)
    } else if (after.is_any(&["TYPE", "LIKE"]) && !before.is_any(&["TYPE", "LIKE", "TO", "OF"]))
        || place.follows(&["BEGIN", "OF"])
        || place.follows(&["OF", "ENUM"])
    {
        Some(if first.is("TYPES") { Local::Type } else { Local::Data })
    } else if before.is("(") && after.is(")") && place.back(2).is_any(&["DATA", "FINAL", "VALUE", "REFERENCE"]) {
        Some(Local::Data)
    } else {
        None
    }
}

fn names_a_type(place: Place) -> bool {
    const CONSTRUCTORS: [&str; 10] =
        ["NEW", "VALUE", "CONV", "CAST", "REF", "EXACT", "CORRESPONDING", "COND", "SWITCH", "REDUCE"];
    let before = place.back(1);
    let of_a_type = before.is_any(&["TO", "OF"])
        && place.back(2).is_any(&["REF", "TABLE", "RANGE", "LINE"])
        && (3..=6).any(|steps| place.back(steps).is("TYPE"));
    before.is("TYPE")
        || of_a_type
        || (before.is_any(&CONSTRUCTORS) || before.is("THROW")) && place.ahead(1).is("(")
        || place.follows(&["INHERITING", "FROM"])
        || place.follows(&["INSTANCE", "OF"])
        || place.follows(&["TABLE", "FUNCTION"])
        || place.follows(&["RESUMABLE", "("])
        || (before.is("OF") && place.back(3).is("EVENT"))
}

/// Where a database table or a dictionary structure can stand, and so can a variable.
fn names_a_table(place: Place, first: &Token, selects: bool) -> bool {
    let before = place.back(1);
    before.is_any(&["JOIN", "LIKE", "STRUCTURE"])
        || (before.is("FROM") && (selects || place.follows(&["DELETE", "FROM"])))
        || (place.index == 1 && first.is_any(&["INSERT", "UPDATE", "MODIFY", "DELETE"]))
        || place.follows(&["INSERT", "INTO"])
        || (before.is("FOR") && first.is_any(&["SELECT-OPTIONS", "RANGES"]))
}
