//! A function module. ADT and AFF keep its signature inside the `FUNCTION` statement, and SAP lays that out anew.

mod flags;

use std::fmt::Write;
use std::sync::Arc;

pub(crate) use flags::*;

use super::abap_words::{Word, words};
use super::{SyntaxError, text};

const UNTYPED: &str = "##ADT_PARAMETER_UNTYPED";
const SECTIONS: [&str; 6] = ["IMPORTING", "EXPORTING", "CHANGING", "TABLES", "EXCEPTIONS", "RAISING"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub name: String,
    /// The comments in front of the `FUNCTION` statement.
    pub preamble: String,
    pub signature: Signature,
    /// What follows the statement, from its first line with text down to `ENDFUNCTION.`
    pub body: Arc<str>,
    pub body_line: BodyLine,
}

/// The line of the file on which a body starts. It is no part of the content.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct BodyLine(pub u32);

impl PartialEq for BodyLine {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signature {
    pub importing: Vec<Parameter>,
    pub exporting: Vec<Parameter>,
    pub changing: Vec<Parameter>,
    pub tables: Vec<Parameter>,
    pub exceptions: Vec<String>,
    /// Exception classes, each `NAME` or `RESUMABLE(NAME)`.
    pub raising: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Parameter {
    pub name: String,
    pub by_value: bool,
    pub typing: Typing,
    /// As written in ABAP, quotes included. Empty for none.
    pub default: String,
    pub optional: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Typing {
    #[default]
    Untyped,
    /// `TYP`: what follows `TYPE`, such as `STRING`, `REF TO ZCL_CART` or `ANY TABLE`.
    Type(String),
    /// `DBFIELD` or `DBSTRUCT`.
    Like(String),
}

impl Function {
    /// Reads a source whose signature is inside the `FUNCTION` statement.
    pub fn parse(source: &str) -> Result<Self, SyntaxError> {
        Self::read(source, None)
    }

    /// Reads a source that shows its signature only as a `*"` comment block, as abapGit's and gCTS's do.
    /// A signature inside the statement is used where `signature` is empty.
    pub fn with_signature(source: &str, signature: Signature) -> Result<Self, SyntaxError> {
        Self::read(source, Some(signature).filter(|signature| *signature != Signature::default()))
    }

    fn read(source: &str, signature: Option<Signature>) -> Result<Self, SyntaxError> {
        let source = &text::normalise(source);
        let error = |at, message: &str| SyntaxError { line: line_at(source, at), message: message.into() };
        let mut code = words(source).filter(|word| !word.is_comment);
        let first = match code.next() {
            Some(word) if word.is("FUNCTION") => word,
            other => return Err(error(other.map_or(0, |word| word.start), "a function module starts with FUNCTION")),
        };
        let mut statement = Vec::new();
        let stop = loop {
            match code.next() {
                Some(word) if word.is(".") => break word,
                Some(word) => statement.push(word),
                None => return Err(error(first.start, "the FUNCTION statement has no full stop")),
            }
        };
        let Some((name, rest)) = statement.split_first().filter(|(name, _)| is_name(name.text)) else {
            return Err(error(first.start, "FUNCTION is not followed by a name"));
        };
        let signature = match signature {
            Some(signature) => signature,
            None => Signature::parse(rest).map_err(|(at, message)| error(at, &message))?,
        };
        let (body, body_start) = body(source, stop.end());
        Ok(Self {
            name: name.text.to_ascii_uppercase(),
            preamble: source[..first.start].trim_end().trim_start_matches('\n').to_owned(),
            signature: signature.normalised(),
            body: body.into(),
            body_line: BodyLine(line_at(source, body_start)),
        })
    }

    /// The source as ADT takes it.
    pub fn to_source(&self) -> String {
        let gap = if self.preamble.is_empty() { "" } else { "\n" };
        let mut out = format!("{}{gap}FUNCTION {}", self.preamble, self.name.to_ascii_lowercase());
        let Signature { importing, exporting, changing, tables, exceptions, raising } = &self.signature;
        let entries = |list: &[Parameter], untyped| list.iter().map(|entry| entry.to_source(untyped)).collect();
        let names = |list: &[String]| list.iter().map(|name| escaped(name)).collect();
        let sections: [Vec<String>; 6] = [
            entries(importing, "ANY"),
            entries(exporting, "ANY"),
            entries(changing, "ANY"),
            entries(tables, "STANDARD TABLE"),
            names(exceptions),
            names(raising),
        ];
        for (keyword, entries) in SECTIONS.iter().zip(sections).filter(|(_, entries)| !entries.is_empty()) {
            let _ = write!(out, "\n  {keyword}\n    {}", entries.join("\n    "));
        }
        let _ = write!(out, ".\n\n{}", self.body);
        out
    }
}

fn line_at(source: &str, offset: usize) -> u32 {
    u32::try_from(source[..offset].matches('\n').count() + 1).unwrap_or(u32::MAX)
}

/// The text after the statement without the comment block, which ADT refuses, and the offset at which it starts.
fn body(source: &str, after_statement: usize) -> (String, usize) {
    let (same_line, mut rest) = source[after_statement..].split_once('\n').unwrap_or((&source[after_statement..], ""));
    while rest.starts_with('\n') || rest.starts_with("*\"") {
        rest = rest.split_once('\n').map_or("", |(_, rest)| rest);
    }
    let start = source.len() - rest.len();
    match same_line.trim() {
        "" => (rest.to_owned(), start),
        // Indented, so that nothing becomes a comment by moving to the first column.
        same_line => (format!("  {same_line}\n{rest}").trim_end().to_owned(), start.saturating_sub(1)),
    }
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_/-%$#&".contains(c)) && !text.starts_with("##")
}

fn escaped(name: &str) -> String {
    let is_keyword = SECTIONS.contains(&name) || ["DEFAULT", "OPTIONAL", "TABLE", "TYPE", "LIKE"].contains(&name);
    if is_keyword { format!("!{name}") } else { name.to_owned() }
}

fn upper_outside_literals(text: &str) -> String {
    let literal = text.find(['\'', '`']).unwrap_or(text.len());
    format!("{}{}", text[..literal].to_ascii_uppercase(), &text[literal..])
}

impl Parameter {
    fn to_source(&self, untyped: &str) -> String {
        let mut out = if self.by_value { format!("VALUE({})", self.name) } else { escaped(&self.name) };
        let _ = match &self.typing {
            Typing::Untyped => write!(out, " TYPE {untyped}"),
            Typing::Type(name) => write!(out, " TYPE {name}"),
            Typing::Like(name) => write!(out, " LIKE {name}"),
        };
        if !self.default.is_empty() {
            let _ = write!(out, " DEFAULT {}", self.default);
        } else if self.optional {
            out.push_str(" OPTIONAL");
        }
        if self.typing == Typing::Untyped {
            let _ = write!(out, " {UNTYPED}");
        }
        out
    }
}

impl Signature {
    pub fn parameters(&self) -> impl Iterator<Item = &Parameter> {
        [&self.importing, &self.exporting, &self.changing, &self.tables].into_iter().flatten()
    }

    /// In the one spelling that comparison relies on.
    fn normalised(mut self) -> Self {
        for parameter in
            [&mut self.importing, &mut self.exporting, &mut self.changing, &mut self.tables].into_iter().flatten()
        {
            parameter.name.make_ascii_uppercase();
            parameter.default = upper_outside_literals(parameter.default.trim());
            parameter.optional |= !parameter.default.is_empty();
            if let Typing::Type(name) | Typing::Like(name) = &mut parameter.typing {
                *name = name.split_ascii_whitespace().collect::<Vec<_>>().join(" ").to_ascii_uppercase();
            }
        }
        for parameter in &mut self.exporting {
            (parameter.default, parameter.optional) = (String::new(), false);
        }
        self.tables.iter_mut().for_each(|parameter| parameter.by_value = false);
        self.exceptions.iter_mut().chain(&mut self.raising).for_each(|name| name.make_ascii_uppercase());
        self
    }

    fn parse(words: &[Word]) -> Result<Self, (usize, String)> {
        let (mut signature, mut section, mut rest) = (Self::default(), "", Rest(words));
        while let Some(word) = rest.0.first() {
            if let Some(keyword) = SECTIONS.into_iter().find(|keyword| rest.keyword(keyword)) {
                section = keyword;
                continue;
            }
            let unexpected =
                || (word.start, format!("{} does not belong here in a signature", text::shorten(word.text, 40)));
            match section {
                "IMPORTING" => signature.importing.push(rest.parameter().ok_or_else(unexpected)?),
                "EXPORTING" => signature.exporting.push(rest.parameter().ok_or_else(unexpected)?),
                "CHANGING" => signature.changing.push(rest.parameter().ok_or_else(unexpected)?),
                "TABLES" => signature.tables.push(rest.parameter().ok_or_else(unexpected)?),
                "EXCEPTIONS" => signature.exceptions.push(rest.exception().ok_or_else(unexpected)?),
                "RAISING" => signature.raising.push(rest.exception().ok_or_else(unexpected)?),
                _ => return Err(unexpected()),
            }
        }
        Ok(signature)
    }
}

/// The words of a signature that are still to be read.
struct Rest<'a>(&'a [Word<'a>]);

impl Rest<'_> {
    fn next(&mut self) -> Option<String> {
        self.0.split_off_first().map(|word| upper_outside_literals(word.text))
    }

    /// Takes a keyword, unless it is the name of the next parameter, as in `default TYPE c`.
    fn keyword(&mut self, keyword: &str) -> bool {
        let starts_typing = |index: usize| self.0.get(index).is_some_and(|word| word.is("TYPE") || word.is("LIKE"));
        let found = self.0.first().is_some_and(|word| word.is(keyword)) && (!starts_typing(1) || starts_typing(2));
        self.0 = &self.0[usize::from(found)..];
        found
    }

    /// Skips pragmas, and says whether one of them marks the parameter as untyped.
    fn pragmas(&mut self) -> bool {
        let (pragmas, rest) = self.0.split_at(self.0.iter().take_while(|word| word.text.starts_with("##")).count());
        self.0 = rest;
        pragmas.iter().any(|pragma| pragma.is(UNTYPED))
    }

    fn exception(&mut self) -> Option<String> {
        let name = self.next()?.replace('!', "");
        self.pragmas();
        is_name(wrapped(&name, "RESUMABLE(").unwrap_or(&name)).then_some(name)
    }

    fn parameter(&mut self) -> Option<Parameter> {
        let word = self.next()?.replace('!', "");
        let by_value = wrapped(&word, "VALUE(");
        let name =
            Some(by_value.or_else(|| wrapped(&word, "REFERENCE(")).unwrap_or(&word)).filter(|name| is_name(name))?;
        let mut parameter = Parameter { name: name.to_owned(), by_value: by_value.is_some(), ..Parameter::default() };
        if self.keyword("TYPE") {
            parameter.typing = Typing::Type(self.type_name()?);
        } else if self.keyword("LIKE") || self.keyword("STRUCTURE") {
            parameter.typing = Typing::Like(self.type_name()?);
        }
        let untyped = self.pragmas();
        if self.keyword("DEFAULT") {
            parameter.default = self.next().filter(|value| is_operand(value))?;
        }
        parameter.optional = self.keyword("OPTIONAL");
        if self.pragmas() || untyped {
            parameter.typing = Typing::Untyped;
        }
        Some(parameter)
    }

    fn type_name(&mut self) -> Option<String> {
        let first = self.next()?;
        let name = match first.as_str() {
            "REF" if self.keyword("TO") => format!("REF TO {}", self.next()?),
            "LINE" if self.keyword("OF") => format!("LINE OF {}", self.next()?),
            "ANY" | "STANDARD" | "INDEX" | "SORTED" | "HASHED" if self.keyword("TABLE") => format!("{first} TABLE"),
            _ => first,
        };
        name.split(' ')
            .all(|word| is_name(&word.replace("=>", "")) && !["TYPE", "LIKE"].contains(&word))
            .then_some(name)
    }
}

fn wrapped<'a>(word: &'a str, opening: &str) -> Option<&'a str> {
    word.strip_prefix(opening)?.strip_suffix(')')
}

/// Whether a word ends where it seems to, which one with an open literal does not.
fn is_operand(word: &str) -> bool {
    words(&format!(" {word} .")).count() == 2 && !["TYPE", "LIKE"].contains(&word)
}

#[cfg(test)]
mod tests;
