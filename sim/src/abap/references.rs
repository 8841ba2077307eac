//! Finds the places where ABAP needs a global object in order to compile, and the declarations that hide one.

use std::collections::BTreeSet;

use super::blocks::{is_announcement, outside_macros};
use super::lexer::{Statement, Token};
use crate::resolve::{Facts, Want, looks_custom};

#[derive(Default)]
struct Collector {
    facts: Facts,
    /// Open `BEGIN OF` declarations, whose components hide nothing.
    structures: usize,
    defining: bool,
}

pub fn collect(statements: &[Statement]) -> Facts {
    let macros: BTreeSet<_> = statements.iter().filter(|s| s.keyword() == "DEFINE").map(|s| s.word(1)).collect();
    let fetches_badi = |statement: &&Statement| statement.word(0) == "GET" && statement.word(1) == "BADI";
    let badis: BTreeSet<_> =
        statements.iter().filter(fetches_badi).filter_map(|s| s.word(2).rsplit('>').next()).collect();
    let mut collector = Collector::default();
    for statement in outside_macros(statements) {
        if macros.contains(statement.word(0)) {
            // A macro may declare any of its arguments.
            statement.tokens.iter().for_each(|token| collector.declare_type(token.text));
            continue;
        }
        if matches!(statement.keyword(), "DATA" | "CLASS-DATA") && badis.contains(statement.word(1)) {
            // A BAdI is defined inside an enhancement spot, and is no object of its own.
            collector.declare_type(statement.word(5));
        }
        collector.declarations(statement);
        collector.by_statement(statement);
        for (index, token) in statement.tokens.iter().enumerate() {
            collector.by_token(statement, index, token);
        }
    }
    collector.facts
}

/// The name with which a token begins.
fn leading_name(text: &str) -> &str {
    let end = text.bytes().position(|byte| !(byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'/')));
    &text[..end.unwrap_or(text.len())]
}

impl Collector {
    fn declare_type(&mut self, name: &str) {
        if looks_custom(name) {
            self.facts.local_types.insert(name.to_owned());
        }
    }

    fn declarations(&mut self, statement: &Statement) {
        match statement.keyword() {
            "CLASS" | "INTERFACE" if is_announcement(statement) => {}
            keyword @ ("CLASS" | "INTERFACE") => {
                self.defining = keyword == "INTERFACE" || statement.word(2) == "DEFINITION";
                self.declare_type(statement.word(1));
            }
            "ENDCLASS" | "ENDINTERFACE" => self.defining = false,
            "ALIASES" => self.declare_type(statement.word(1)),
            "TYPES" | "DATA" | "CLASS-DATA" | "STATICS" | "CONSTANTS" => self.declaration(statement),
            _ => {}
        }
        if self.defining {
            for token in &statement.tokens {
                let word = leading_name(token.text.trim_start_matches('!'));
                if !self.facts.words.contains(word) {
                    self.facts.words.insert(word.to_owned());
                }
            }
        }
    }

    fn declaration(&mut self, statement: &Statement) {
        let outermost = self.structures == 0;
        let name = match (statement.word(1), statement.word(2), statement.word(3)) {
            ("END", "OF", _) => return self.structures = self.structures.saturating_sub(1),
            ("BEGIN", "OF", name) => {
                self.structures += 1;
                if matches!(name, "ENUM" | "MESH") { statement.word(4) } else { name }
            }
            (name, ..) => name,
        };
        if outermost && statement.word(0) == "TYPES" {
            self.declare_type(name);
        } else if outermost && looks_custom(name) {
            self.facts.local_data.insert(name.to_owned());
        }
    }

    /// Notes the name at an index. A name with `=>` or `~` is a component, and is noted as one elsewhere.
    fn refer(&mut self, statement: &Statement, index: usize, want: Want) {
        if let Some(token) = statement.tokens.get(index).filter(|token| looks_custom(token.text)) {
            let name = leading_name(token.text);
            if !token.text[name.len()..].starts_with(['=', '~']) && !token.text[name.len()..].starts_with("->") {
                self.facts.refer(name, want, None, token.position);
            }
        }
    }

    fn refer_after(&mut self, statement: &Statement, words: &[&str], want: Want) {
        for start in 0..statement.tokens.len() {
            if words.iter().enumerate().all(|(offset, word)| statement.word(start + offset) == *word) {
                self.refer(statement, start + words.len(), want);
            }
        }
    }

    fn refer_until(&mut self, statement: &Statement, start: usize, ends: &[&str]) {
        for index in (start..statement.tokens.len()).take_while(|index| !ends.contains(&statement.word(*index))) {
            self.refer(statement, index, Want::Class);
        }
    }

    fn by_statement(&mut self, statement: &Statement) {
        match (statement.keyword(), statement.word(1)) {
            ("CLASS", _) if self.defining => self.class_definition(statement),
            ("INTERFACES", name) => {
                self.facts.ancestors.push(name.to_owned());
                self.refer(statement, 1, Want::Interface);
            }
            ("INCLUDE", "STRUCTURE") => self.refer(statement, 2, Want::Structure),
            ("INCLUDE", name) if statement.tokens.len() == 2 && !name.starts_with('<') => {
                self.facts.refer(name, Want::Include, None, statement.tokens[1].position);
            }
            ("TABLES" | "UPDATE", _) => self.refer(statement, 1, Want::Table),
            ("DELETE", "FROM") | ("INSERT", "INTO") => self.refer(statement, 2, Want::Table),
            ("SELECT" | "WITH", _) | ("OPEN", "CURSOR") => {
                self.refer_after(statement, &["FROM"], Want::Table);
                self.refer_after(statement, &["JOIN"], Want::Table);
            }
            ("READ" | "MODIFY", "ENTITIES") => self.refer(statement, 3, Want::Behavior),
            ("CALL", "TRANSFORMATION") => self.refer(statement, 2, Want::Transformation),
            ("CATCH", first) if first != "SYSTEM-EXCEPTIONS" => self.refer_until(statement, 1, &["INTO"]),

            ("ALIASES", _) if statement.tokens.len() > 3 => self.interface_component(&statement.tokens[3], 0),
            ("METHODS" | "CLASS-METHODS" | "FORM" | "FUNCTION", _) => self.signature(statement),
            ("DATA" | "CLASS-DATA" | "TYPES" | "CONSTANTS" | "STATICS" | "FIELD-SYMBOLS" | "PARAMETERS", _)
            | ("EVENTS" | "CLASS-EVENTS" | "INCLUDE" | "CREATE" | "RAISE" | "ASSIGN" | "WHEN", _) => {
                self.typings(statement)
            }
            _ => {}
        }
    }

    fn class_definition(&mut self, statement: &Statement) {
        if let Some(index) = statement.tokens.iter().position(|token| token.text == "INHERITING") {
            self.facts.ancestors.push(statement.word(index + 2).to_owned());
            self.refer(statement, index + 2, Want::Class);
        }
        let additions = ["FINAL", "ABSTRACT", "BEHAVIOR"].into_iter().filter(|word| statement.has(word));
        self.facts.words.extend(additions.map(|word| format!("CLASS {word}")));
        self.refer_after(statement, &["FOR", "BEHAVIOR", "OF"], Want::Behavior);
    }

    fn signature(&mut self, statement: &Statement) {
        self.typings(statement);
        self.refer_after(statement, &["FOR", "TABLE", "FUNCTION"], Want::Table);
        if let Some(index) = statement.tokens.iter().position(|token| token.text == "RAISING") {
            self.refer_until(statement, index + 1, &["EXCEPTIONS"]);
        }
        if statement.word(2) == "FOR" && statement.word(3) == "EVENT" {
            self.refer(statement, 6, Want::Class);
        }
    }

    fn typings(&mut self, statement: &Statement) {
        for start in (1..statement.tokens.len()).filter(|index| statement.word(*index) == "TYPE") {
            let mut index = start + 1;
            loop {
                index += match (statement.word(index), statement.word(index + 1), statement.word(index + 2)) {
                    ("STANDARD" | "SORTED" | "HASHED", "TABLE", "OF") => 3,
                    ("TABLE" | "RANGE" | "LINE", "OF", _) | ("REF", "TO", _) => 2,
                    _ => break,
                };
            }
            self.refer(statement, index, Want::Type);
        }
    }

    fn by_token(&mut self, statement: &Statement, index: usize, token: &Token) {
        // Most tokens hold no customer name, and this is the hot loop.
        if token.text.len() < 2 || token.text.starts_with(['\'', '`']) {
            return;
        }
        let text = token.text.trim_start_matches('@');
        if looks_custom(text) {
            let name = leading_name(text);
            if let Some(component) = text[name.len()..].strip_prefix("=>") {
                let component = Some(leading_name(component)).filter(|component| !component.is_empty());
                return self.facts.refer(name, Want::Class, component, token.position);
            }
            match statement.word(index.wrapping_sub(1)) {
                "NEW" | "CAST" | "CONV" | "VALUE" | "REF" | "CORRESPONDING" | "COND" | "SWITCH" | "REDUCE"
                | "FILTER" | "EXACT" | "THROW"
                    if token.calls =>
                {
                    self.refer(statement, index, Want::Type);
                }
                "OF" if statement.word(index.wrapping_sub(2)) == "INSTANCE" && statement.keyword() != "GET" => {
                    self.refer(statement, index, Want::Class)
                }
                _ => {}
            }
        } else if token.calls
            && let Some(arrow) = token.text.rfind("->")
        {
            self.interface_component(token, arrow + 2);
        }
    }

    /// Notes `interface~component` at an offset into a token.
    fn interface_component(&mut self, token: &Token, offset: usize) {
        if let Some((interface, component)) = token.text[offset..].split_once('~') {
            self.facts.refer(interface, Want::Interface, Some(leading_name(component)), token.position);
        }
    }
}
