//! Parses a `SELECT` on one table, with column names resolved to positions.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::like::Pattern;
use super::tables::{self, Table};

const MAX_DEPTH: usize = 32;

pub struct Select {
    pub table: &'static Table,
    pub distinct: bool,
    /// `None` counts the rows.
    pub columns: Option<Vec<usize>>,
    pub filter: Condition,
    /// Columns, each with whether it descends.
    pub order: Vec<(usize, bool)>,
    pub limit: usize,
    pub likes: usize,
}

pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    Among(usize, BTreeSet<String>),
    Like(usize, Pattern),
    /// True if the column compares with the value in one of these ways.
    Compares(usize, &'static [Ordering], String),
}

struct Parser {
    tokens: Vec<String>,
    at: usize,
    likes: usize,
}

type Parsed<T> = Result<T, String>;

/// Words in upper case, marks, and literals, which keep their opening quote.
fn tokens(text: &str) -> Parsed<Vec<String>> {
    let (mut tokens, mut characters) = (Vec::new(), text.chars().peekable());
    while let Some(first) = characters.next() {
        let mut token = String::from(first.to_ascii_uppercase());
        match first {
            '\'' => loop {
                match characters.next().filter(|character| *character != '\n') {
                    Some('\'') if characters.next_if_eq(&'\'').is_none() => break,
                    Some(character) => token.push(character),
                    None => return Err("Literals across more than one line are not allowed.".into()),
                }
            },
            '(' | ')' | ',' => {}
            _ if first.is_whitespace() => continue,
            _ => {
                while let Some(character) = characters.next_if(|c| !c.is_whitespace() && !"(),'".contains(*c)) {
                    token.push(character.to_ascii_uppercase());
                }
            }
        }
        tokens.push(token);
    }
    Ok(tokens)
}

pub fn parse(text: &str) -> Parsed<Select> {
    let mut parser = Parser { tokens: tokens(text)?, at: 0, likes: 0 };
    let select = parser.select()?;
    if parser.peek().is_empty() { Ok(select) } else { Err(parser.unexpected()) }
}

impl Parser {
    fn peek(&self) -> &str {
        self.tokens.get(self.at).map_or("", String::as_str)
    }

    fn next(&mut self) -> String {
        let token = self.peek().to_owned();
        self.at += 1;
        token
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.peek() == word;
        self.at += usize::from(found);
        found
    }

    fn unexpected(&self) -> String {
        match self.peek() {
            "" => "The statement is incomplete.".into(),
            token => format!("\"{token}\" is invalid here (due to grammar)."),
        }
    }

    fn expect(&mut self, words: &[&str]) -> Parsed<()> {
        if words.iter().all(|word| self.eat(word)) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn value(&mut self) -> Parsed<String> {
        let token = self.peek();
        let number = Some(token).filter(|token| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_digit()));
        let value = token.strip_prefix('\'').or(number).ok_or_else(|| self.unexpected())?.trim_end().to_owned();
        self.at += 1;
        Ok(value)
    }

    fn limit(&mut self) -> Parsed<Option<usize>> {
        if !self.eat("UP") {
            return Ok(None);
        }
        self.expect(&["TO"])?;
        let limit = self.value()?.parse().map_err(|_| "The number of rows is invalid.")?;
        self.expect(&["ROWS"]).map(|()| Some(limit))
    }

    fn select(&mut self) -> Parsed<Select> {
        self.expect(&["SELECT"])?;
        let distinct = self.eat("DISTINCT");
        let mut names = Vec::new();
        if self.eat("COUNT") {
            self.expect(&["(", "*", ")"])?;
        } else {
            names.push(self.next());
            while self.eat(",") {
                names.push(self.next());
            }
        }
        self.expect(&["FROM"])?;
        let table = tables::named(&self.next())?;
        let columns = match names.as_slice() {
            [] => None,
            [star] if star == "*" => Some((0..table.columns.len()).collect()),
            _ => Some(names.iter().map(|name| table.column(name)).collect::<Parsed<_>>()?),
        };
        let early_limit = self.limit()?;
        let filter = if self.eat("WHERE") { self.any(table, 0)? } else { Condition::All(Vec::new()) };
        let mut order = Vec::new();
        if self.eat("ORDER") {
            self.expect(&["BY"])?;
            while order.is_empty() || self.eat(",") {
                order.push((table.column(&self.next())?, !self.eat("ASCENDING") && self.eat("DESCENDING")));
            }
        }
        let limit = self.limit()?.or(early_limit).unwrap_or(usize::MAX);
        Ok(Select { table, distinct, columns, filter, order, limit, likes: self.likes })
    }

    fn any(&mut self, table: &Table, depth: usize) -> Parsed<Condition> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat("OR") {
            let mut all = Vec::new();
            while all.is_empty() || self.eat("AND") {
                all.push(self.condition(table, depth + 1)?);
            }
            alternatives.push(Condition::All(all));
        }
        Ok(Condition::Any(alternatives))
    }

    fn condition(&mut self, table: &Table, depth: usize) -> Parsed<Condition> {
        if depth > MAX_DEPTH {
            return Err("The condition is nested too deeply.".into());
        }
        if self.eat("NOT") {
            return Ok(Condition::Not(Box::new(self.condition(table, depth + 1)?)));
        }
        if self.eat("(") {
            let inner = self.any(table, depth)?;
            return self.expect(&[")"]).map(|()| inner);
        }
        let column = table.column(&self.next())?;
        if self.eat("NOT") { Ok(Condition::Not(Box::new(self.predicate(column)?))) } else { self.predicate(column) }
    }

    fn predicate(&mut self, column: usize) -> Parsed<Condition> {
        use Ordering::{Equal, Greater, Less};
        let ways: &[Ordering] = match self.next().as_str() {
            "=" | "EQ" => return Ok(Condition::Among(column, [self.value()?].into())),
            "IN" => {
                self.expect(&["("])?;
                let mut values = BTreeSet::new();
                while values.is_empty() || self.eat(",") {
                    values.insert(self.value()?);
                }
                return self.expect(&[")"]).map(|()| Condition::Among(column, values));
            }
            "LIKE" => {
                self.likes += 1;
                let pattern = self.value()?;
                let escape = if self.eat("ESCAPE") { self.value()?.chars().next() } else { None };
                return Ok(Condition::Like(column, Pattern::like(&pattern, escape)));
            }
            "BETWEEN" => {
                let low = Condition::Compares(column, &[Greater, Equal], self.value()?);
                self.expect(&["AND"])?;
                return Ok(Condition::All(vec![low, Condition::Compares(column, &[Less, Equal], self.value()?)]));
            }
            "<>" | "NE" => &[Less, Greater],
            "<" | "LT" => &[Less],
            "<=" | "LE" => &[Less, Equal],
            ">" | "GT" => &[Greater],
            ">=" | "GE" => &[Greater, Equal],
            _ => {
                self.at -= 1;
                return Err(self.unexpected());
            }
        };
        Ok(Condition::Compares(column, ways, self.value()?))
    }
}
