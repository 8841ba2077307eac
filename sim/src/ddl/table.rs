//! The source of tables and structures. SAP does not store it: it parses it on save and generates it anew on read.

use super::tokens::{Token, Tokens};
use crate::kinds::dictionary;
use crate::resolve::Position;

pub type Annotations = Vec<(String, String)>;

#[derive(Default)]
pub struct Definition {
    pub annotations: Annotations,
    /// `table`, `structure` or `type`.
    pub keyword: String,
    pub name: String,
    /// What an append extends.
    pub base: Option<String>,
    pub fields: Vec<Field>,
}

#[derive(Default)]
pub enum Typing {
    /// `extend field :`, which overrides the clauses of an included field.
    #[default]
    Extension,
    /// The name in documents, such as `CHAR`, and the DDL, such as `abap.char(10)`.
    BuiltIn(&'static str, String),
    Named(String),
    Reference(Box<Typing>),
    /// A structure, and the suffix for its fields.
    Include(String, Option<String>),
}

/// A foreign key or a value help.
pub struct Clause {
    /// Such as `with foreign key [0..*,1]` or `remove value help`.
    pub opening: String,
    pub target: String,
    pub conditions: Vec<String>,
}

/// Names are in lower case.
#[derive(Default)]
pub struct Field {
    pub annotations: Annotations,
    pub key: bool,
    /// Empty for an include without a group.
    pub name: String,
    pub typing: Typing,
    pub not_null: bool,
    pub clauses: Vec<Clause>,
    pub position: Position,
}

pub fn annotation<'a>(annotations: &'a Annotations, name: &str) -> Option<&'a str> {
    annotations.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
}

impl Clause {
    pub fn is_foreign_key(&self) -> bool {
        self.opening.starts_with("with foreign")
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    at: usize,
}

pub fn parse(source: &str) -> Option<Definition> {
    let mut parser = Parser { tokens: Tokens::new(source), at: 0 };
    let mut definition = Definition { annotations: parser.annotations(), ..Definition::default() };
    if parser.eat(&["EXTEND", "TYPE"]) {
        definition.base = Some(parser.name()?);
        parser.expect(&["WITH"])?;
    } else {
        parser.expect(&["DEFINE"])?;
        definition.keyword = parser.name()?;
    }
    definition.name = parser.name()?;
    parser.expect(&["{"])?;
    while !parser.eat(&["}"]) {
        definition.fields.push(parser.field()?);
    }
    (parser.at == parser.tokens.all.len()).then_some(definition)
}

impl Parser<'_> {
    fn eat(&mut self, words: &[&str]) -> bool {
        let found = words.iter().zip(self.at..).all(|(word, index)| self.tokens.word(index) == *word);
        self.at += if found { words.len() } else { 0 };
        found
    }

    fn expect(&mut self, words: &[&str]) -> Option<()> {
        self.eat(words).then_some(())
    }

    fn next(&mut self) -> Option<&Token<'_>> {
        self.at += 1;
        self.tokens.all.get(self.at - 1)
    }

    /// A name such as `%admin` must stand in double quotes.
    fn name(&mut self) -> Option<String> {
        let text = self.next()?.text;
        text.starts_with(|first: char| first.is_ascii_alphanumeric() || "_/\"".contains(first))
            .then(|| text.to_lowercase())
    }

    fn annotations(&mut self) -> Annotations {
        let found = self.tokens.all.iter().skip(self.at).map_while(Token::annotation);
        let annotations: Annotations = found.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        self.at += annotations.len();
        annotations
    }

    fn field(&mut self) -> Option<Field> {
        let annotations = self.annotations();
        let mut field = Field { annotations, position: self.tokens.all.get(self.at)?.position, ..Field::default() };
        let is_named = |parser: &Self| parser.tokens.word(parser.at + 1) == ":";
        field.key = !is_named(self) && self.eat(&["KEY"]);
        let extends = !is_named(self) && self.eat(&["EXTEND"]);
        if is_named(self) {
            field.name = self.name()?;
            self.at += 1;
        }
        if self.tokens.word(self.at + 1) != ";" && self.eat(&["INCLUDE"]) {
            let structure = self.name()?;
            field.typing =
                Typing::Include(structure, if self.eat(&["WITH", "SUFFIX"]) { Some(self.name()?) } else { None });
        } else if field.name.is_empty() {
            return None;
        } else if self.eat(&["REFERENCE", "TO"]) {
            field.typing = Typing::Reference(Box::new(self.typing()?));
        } else if !extends {
            field.typing = self.typing()?;
        }
        field.not_null = self.eat(&["NOT", "NULL"]);
        while let Some(opening) = self.clause_opening() {
            field.clauses.push(self.clause(opening)?);
        }
        // The overrides of an include follow it without a semicolon between them.
        let continues = matches!(field.typing, Typing::Include(..) | Typing::Extension);
        (self.eat(&[";"]) || continues).then_some(field)
    }

    fn typing(&mut self) -> Option<Typing> {
        if !self.eat(&["ABAP", "."]) {
            return Some(Typing::Named(self.name()?));
        }
        let (name, arity) = dictionary::built_in(&self.name()?.to_uppercase())?;
        let mut arguments: Vec<u32> = Vec::new();
        if self.eat(&["("]) {
            while arguments.is_empty() || self.eat(&[","]) {
                arguments.push(self.next()?.text.parse().ok()?);
            }
            self.expect(&[")"])?;
        }
        let unlimited = matches!(name, "STRING" | "RAWSTRING");
        if unlimited && arguments.is_empty() {
            arguments.push(0);
        }
        if arguments.len() != arity || (arguments.first() == Some(&0) && !unlimited) {
            return None;
        }
        let list = arguments.iter().map(u32::to_string).collect::<Vec<_>>().join(",");
        let brackets = if list.is_empty() { list } else { format!("({list})") };
        Some(Typing::BuiltIn(name, format!("abap.{}{brackets}", name.to_lowercase())))
    }

    fn clause_opening(&mut self) -> Option<String> {
        let openings = [
            ["WITH", "FOREIGN", "KEY"],
            ["WITH", "VALUE", "HELP"],
            ["REMOVE", "FOREIGN", "KEY"],
            ["REMOVE", "VALUE", "HELP"],
        ];
        openings.iter().find(|words| self.eat(*words)).map(|words| words.join(" ").to_lowercase())
    }

    fn clause(&mut self, mut opening: String) -> Option<Clause> {
        if opening.starts_with("remove") {
            return Some(Clause { opening, target: String::new(), conditions: Vec::new() });
        }
        if self.eat(&["["]) {
            let mut cardinality = String::new();
            while !self.eat(&["]"]) {
                cardinality.push_str(self.next()?.text);
            }
            let (many, one) = cardinality.split_once(',')?;
            if !matches!((many, one), ("1" | "0..1" | "1..*" | "0..*", "1" | "0..1")) {
                return None;
            }
            opening = format!("{opening} [{cardinality}]");
        }
        let mut clause = Clause { opening, target: self.name()?, conditions: Vec::new() };
        while self.eat(&[if clause.conditions.is_empty() { "WHERE" } else { "AND" }]) {
            let left = self.name()?;
            self.expect(&["="])?;
            let mut right =
                if self.tokens.word(self.at).starts_with('\'') { self.next()?.text.to_owned() } else { self.name()? };
            if self.eat(&["."]) {
                right = format!("{right}.{}", self.name()?);
            }
            clause.conditions.push(format!("{left} = {right}"));
        }
        Some(clause)
    }
}

impl Typing {
    fn text(&self) -> String {
        match self {
            Self::Extension => String::new(),
            Self::BuiltIn(_, text) | Self::Named(text) => text.clone(),
            Self::Reference(target) => format!("reference to {}", target.text()),
            Self::Include(name, None) => format!("include {name}"),
            Self::Include(name, Some(suffix)) => format!("include {name} with suffix {suffix}"),
        }
    }
}

impl Field {
    fn label(&self) -> String {
        let prefix = if matches!(self.typing, Typing::Extension) {
            "extend "
        } else if self.key {
            "key "
        } else {
            ""
        };
        format!("{prefix}{}", self.name)
    }

    fn lines(&self, width: usize) -> Vec<String> {
        let mut lines: Vec<_> = self.annotations.iter().map(|(name, value)| format!("@{name} : {value}")).collect();
        let label = if self.name.is_empty() { self.label() } else { format!("{:width$} : ", self.label()) };
        lines.push(format!("{label}{}{}", self.typing.text(), if self.not_null { " not null" } else { "" }));
        for clause in &self.clauses {
            lines.push(format!("  {} {}", clause.opening, clause.target));
            let joints = std::iter::once("    where").chain(std::iter::repeat("      and"));
            lines.extend(joints.zip(&clause.conditions).map(|(joint, condition)| format!("{joint} {condition}")));
        }
        lines
    }
}

impl Definition {
    pub fn generate(&self, indent: &str) -> String {
        let mut lines: Vec<_> = self.annotations.iter().map(|(name, value)| format!("@{name} : {value}")).collect();
        lines.push(match &self.base {
            Some(base) => format!("extend type {base} with {} {{\n", self.name),
            None => format!("define {} {} {{\n", self.keyword, self.name),
        });
        let width = self.fields.iter().map(|field| field.label().len()).max().unwrap_or_default();
        for (index, field) in self.fields.iter().enumerate() {
            let text: Vec<_> = field.lines(width).iter().map(|line| format!("{indent}{}", line.trim_end())).collect();
            let continued = self.fields.get(index + 1).is_some_and(|next| matches!(next.typing, Typing::Extension));
            lines.push(text.join("\n") + if continued { "" } else { ";" });
        }
        lines.join("\n") + "\n\n}"
    }
}
