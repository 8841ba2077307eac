//! DDL of any dialect, read into a table.

use super::tokens::{Class, Token, tokens};
use super::*;
use crate::model::ddic::{
    ActivationType, Annotations, BuiltIn, Condition, DataType, Enhancement, Extension, Field, ForeignKey, Include,
    KeyType, Maintenance, Measure, Member, Operand, REMOVED, Table, UnitField, ValueHelp,
};
use crate::model::text::shorten;
use crate::model::{Form, SyntaxError};

type Result<T> = std::result::Result<T, SyntaxError>;

impl Table {
    pub fn parse(source: &str) -> Result<Self> {
        let tokens = tokens(source)?;
        Parser { rest: &tokens, last_line: tokens.last().map_or(1, |token| token.line) }.table()
    }
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    last_line: u32,
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> SyntaxError {
        let (line, found) = self.rest.first().map_or((self.last_line, "the end"), |token| (token.line, token.text));
        SyntaxError { line, message: format!("expected {what} and found {}", shorten(found, 40)) }
    }

    /// Whether the next tokens are these keywords or signs, separated by blanks.
    fn sees(&self, phrase: &str) -> bool {
        phrase.split(' ').enumerate().all(|(index, word)| self.is_at(index, word))
    }

    fn is_at(&self, index: usize, word: &str) -> bool {
        self.rest.get(index).is_some_and(|token| token.text.eq_ignore_ascii_case(word))
    }

    fn take(&mut self, phrase: &str) -> bool {
        let found = self.sees(phrase);
        if found {
            self.rest = &self.rest[phrase.split(' ').count()..];
        }
        found
    }

    fn expect(&mut self, phrase: &str) -> Result<()> {
        if self.take(phrase) { Ok(()) } else { Err(self.expected(&format!("`{phrase}`"))) }
    }

    fn next_of(&mut self, class: Class) -> Option<&'a str> {
        self.rest.first().filter(|token| token.class == class)?;
        self.rest.split_off_first().map(|token| token.text)
    }

    fn name(&mut self) -> Result<String> {
        let is_name = |token: &Token| match token.class {
            Class::Word => token.text.chars().all(|c| c.is_alphanumeric() || "_/%$#-".contains(c)),
            class => class == Class::Quoted && token.text.len() > 2 && !token.text.contains(['*', '\r']),
        };
        let token = self.rest.first().filter(|token| is_name(token)).ok_or_else(|| self.expected("a name"))?;
        self.rest = &self.rest[1..];
        Ok(token.text.trim_matches('"').to_ascii_uppercase())
    }

    fn number(&mut self) -> Result<u32> {
        let number =
            self.rest.first().and_then(|token| token.text.parse().ok()).ok_or_else(|| self.expected("a number"))?;
        self.rest = &self.rest[1..];
        Ok(number)
    }

    fn annotations(&mut self) -> Result<Found> {
        let mut found = Found(Vec::new());
        while let Some(line) = self.rest.first().map(|token| token.line).filter(|_| self.take("@")) {
            let mut name = String::new();
            loop {
                name += self.next_of(Class::Word).ok_or_else(|| self.expected("an annotation's name"))?;
                if !self.take(".") {
                    break;
                }
                name.push('.');
            }
            let value = if self.take(":") { self.annotation_value()? } else { String::new() };
            found.0.push((name, value, line));
        }
        Ok(found)
    }

    /// One token, or everything up to the bracket that closes the first.
    fn annotation_value(&mut self) -> Result<String> {
        let (mut depth, mut parts) = (0usize, Vec::new());
        loop {
            let token = self.rest.first().ok_or_else(|| self.expected("a value"))?;
            match token.text {
                "[" | "{" => depth += 1,
                "]" | "}" if depth > 0 => depth -= 1,
                _ if depth == 0 && token.class == Class::Sign => return Err(self.expected("a value")),
                _ => {}
            }
            parts.push(token.text);
            self.rest = &self.rest[1..];
            if depth == 0 {
                return Ok(parts.join(" "));
            }
        }
    }

    fn table(&mut self) -> Result<Table> {
        let mut found = self.annotations()?;
        let form = if self.take("define table") {
            Form::Plain
        } else if self.take("define structure") || self.take("define type") {
            Form::Structure
        } else if self.take("extend type") {
            let base = self.name()?;
            self.expect("with")?;
            Form::Append { base }
        } else {
            return Err(self.expected("`define table`, `define structure` or `extend type`"));
        };
        let name = self.name()?;
        self.expect("{")?;
        let mut members = Vec::new();
        while !self.take("}") {
            members.push(self.member()?);
            if !self.sees("}") {
                self.expect(";")?;
            }
        }
        if !self.rest.is_empty() {
            return Err(self.expected("the end"));
        }
        let old_enhancement = found.choice(OLD_ENHANCEMENT, Enhancement::parse)?;
        let maintenance = |word: &str| Maintenance::parse(if word == "#LIMITED" { "" } else { word });
        let temporary =
            |word: &str| ["#TRANSPARENT", "#GLOBAL_TEMPORARY"].contains(&word).then_some(word != "#TRANSPARENT");
        Ok(Table {
            description: found.text(LABEL)?,
            enhancement: found.choice(ENHANCEMENT, Enhancement::parse)?.or(old_enhancement).unwrap_or_default(),
            temporary: found.choice(CATEGORY, temporary)?.unwrap_or_default(),
            delivery_class: found
                .choice(DELIVERY_CLASS, |word| Some(word.strip_prefix('#')?.to_owned()))?
                .unwrap_or_default(),
            maintenance: found.choice(MAINTENANCE, maintenance)?.unwrap_or_default(),
            activation_type: found.choice(ACTIVATION_TYPE, ActivationType::parse)?.unwrap_or_default(),
            inverted_hash_index: found.flag(INVERTED_HASH)?.unwrap_or_default(),
            annotations: found.rest(),
            name,
            form,
            members,
        })
    }

    fn member(&mut self) -> Result<Member> {
        let mut found = self.annotations()?;
        // A field may be called `key` or `include`.
        let key = !self.is_at(1, ":") && self.take("key");
        if !self.is_at(1, ":") && self.take("include") {
            return self.include(String::new(), key);
        }
        let name = self.name()?;
        self.expect(":")?;
        let as_a_type = ["include ;", "include }", "include not null", "include with foreign", "include with value"];
        if !as_a_type.iter().any(|phrase| self.sees(phrase)) && self.take("include") {
            return self.include(name, key);
        }
        let (data_type, not_null) = (self.data_type()?, self.take("not null"));
        let (foreign_key, value_help) = self.checks(&mut found)?;
        let amount = found.unit(AMOUNT, Measure::Amount)?;
        found.0.retain(|(name, value, _)| {
            !(name.eq_ignore_ascii_case(OUTPUT_STYLE) && value.eq_ignore_ascii_case("#NORMAL"))
        });
        Ok(Member::Field(Box::new(Field {
            label: found.text(LABEL)?,
            text_language: found.flag(TEXT_LANGUAGE)?.unwrap_or_default(),
            unit: found.unit(QUANTITY, Measure::Quantity)?.or(amount),
            annotations: found.rest(),
            name,
            key,
            not_null,
            data_type,
            foreign_key,
            value_help,
        })))
    }

    fn data_type(&mut self) -> Result<DataType> {
        let is_reference = self.take("reference to");
        if !self.take("abap .") {
            return self.name().map(if is_reference { DataType::RefToNamed } else { DataType::Named });
        }
        let name = self.next_of(Class::Word).ok_or_else(|| self.expected("a built-in type"))?;
        let (mut length, mut decimals) = (0, 0);
        if self.take("(") {
            length = self.number()?;
            if self.take(",") {
                decimals = self.number()?;
            }
            self.expect(")")?;
        }
        let built_in = BuiltIn::new(name, length, decimals);
        Ok(if is_reference { DataType::RefToBuiltIn(built_in) } else { DataType::BuiltIn(built_in) })
    }

    fn include(&mut self, group: String, key: bool) -> Result<Member> {
        let name = self.name()?;
        let suffix = if self.take("with suffix") { self.name()? } else { String::new() };
        let mut include = Include { name, group, suffix, key, not_null: self.take("not null"), extensions: Vec::new() };
        while self.sees("@") || self.sees("extend") {
            let mut found = self.annotations()?;
            self.expect("extend")?;
            let field = self.name()?;
            self.expect(":")?;
            let (foreign_key, value_help) = self.checks(&mut found)?;
            include.extensions.push(Extension { field, foreign_key, value_help });
        }
        Ok(Member::Include(include))
    }

    fn checks(&mut self, found: &mut Found) -> Result<(Option<ForeignKey>, Option<ValueHelp>)> {
        let (mut key, mut help) = (None, None);
        loop {
            if self.take("with foreign key") {
                key = Some(self.foreign_key(found)?);
            } else if self.take("remove foreign key") {
                key = Some(ForeignKey { check_table: REMOVED.into(), ..ForeignKey::default() });
            } else if self.take("with value help") {
                help = Some(ValueHelp { name: self.name()?, conditions: self.conditions()? });
            } else if self.take("remove value help") {
                help = Some(ValueHelp { name: REMOVED.into(), conditions: Vec::new() });
            } else {
                return Ok((key, help));
            }
        }
    }

    fn foreign_key(&mut self, found: &mut Found) -> Result<ForeignKey> {
        let (cardinality, cardinality_left) =
            if self.take("[") { (self.cardinality(",")?, self.cardinality("]")?) } else { Default::default() };
        Ok(ForeignKey {
            check_table: self.name()?,
            conditions: self.conditions()?,
            label: found.text(KEY_LABEL)?,
            key_type: found.choice(KEY_TYPE, KeyType::parse)?,
            screen_check: found.flag(SCREEN_CHECK)?.unwrap_or_default(),
            message_class: found.text(MESSAGE_CLASS)?,
            message_number: found.text(MESSAGE_NUMBER)?,
            cardinality,
            cardinality_left,
        })
    }

    fn cardinality(&mut self, end: &str) -> Result<String> {
        let length = self.rest.iter().take(5).take_while(|token| token.text != end).count();
        let text: String = self.rest[..length].iter().map(|token| token.text).collect();
        let code = CARDINALITIES.iter().find(|(_, ddl)| *ddl == text).map(|(code, _)| *code);
        let code = code.or(text.is_empty().then_some("")).ok_or_else(|| self.expected("1, 0..1, 1..* or 0..*"))?;
        self.rest = &self.rest[length..];
        self.expect(end).map(|()| code.to_owned())
    }

    fn conditions(&mut self) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        while self.take(if conditions.is_empty() { "where" } else { "and" }) {
            let name = self.name()?;
            self.expect("=")?;
            let value = match self.next_of(Class::Literal) {
                Some(literal) => Operand::Constant(literal.to_owned()),
                None => match self.name()? {
                    table if self.take(".") => Operand::Field { table, field: self.name()? },
                    word if word.split('-').any(str::is_empty) => return Err(self.expected("a field or a literal")),
                    word => Operand::Constant(word),
                },
            };
            conditions.push(Condition { name, value });
        }
        Ok(conditions)
    }
}

/// The annotations in front of something, each with its value and line, from which the known ones are taken.
struct Found(Vec<(String, String, u32)>);

impl Found {
    fn take<T>(&mut self, name: &str, read: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let last = self.0.extract_if(.., |(found, ..)| found.eq_ignore_ascii_case(name)).last();
        let Some((_, value, line)) = last else { return Ok(None) };
        let error =
            || SyntaxError { line, message: format!("@{name} cannot have the value `{}`", shorten(&value, 40)) };
        read(&value).map(Some).ok_or_else(error)
    }

    fn choice<T>(&mut self, name: &str, read: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        self.take(name, |value| read(&value.to_ascii_uppercase()).filter(|_| value.starts_with('#')))
    }

    fn flag(&mut self, name: &str) -> Result<Option<bool>> {
        self.take(name, |value| if value.is_empty() { Some(true) } else { value.to_ascii_lowercase().parse().ok() })
    }

    fn text(&mut self, name: &str) -> Result<String> {
        Ok(self.take(name, unquote)?.unwrap_or_default())
    }

    fn unit(&mut self, name: &str, measure: Measure) -> Result<Option<UnitField>> {
        self.take(name, |value| {
            let path = unquote(value)?.to_ascii_uppercase();
            let (table, field) = path.split_once('.')?;
            Some(UnitField { table: table.into(), field: field.into(), measure: Some(measure) })
        })
    }

    fn rest(&mut self) -> Annotations {
        self.0.drain(..).map(|(name, value, _)| (name, value)).collect()
    }
}

fn unquote(literal: &str) -> Option<String> {
    Some(literal.strip_prefix('\'')?.strip_suffix('\'')?.replace("''", "'"))
}
