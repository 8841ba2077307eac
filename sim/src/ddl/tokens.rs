//! Splits DDL into words, literals and marks, with each annotation as one token.

use crate::resolve::{Facts, Position, Want};

#[derive(Clone)]
pub struct Token<'a> {
    pub text: &'a str,
    pub upper: String,
    pub position: Position,
}

pub struct Tokens<'a> {
    pub all: Vec<Token<'a>>,
}

struct Scanner<'a> {
    source: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn skip_blank(&mut self) {
        loop {
            self.at = self.source.len() - self.rest().trim_start().len();
            let closer = match self.rest().as_bytes() {
                [b'/', b'/', ..] | [b'-', b'-', ..] => "\n",
                [b'/', b'*', ..] => "*/",
                _ => return,
            };
            self.at += self.rest()[2..].find(closer).map_or(self.rest().len(), |length| 2 + length + closer.len());
        }
    }

    fn peek(&mut self) -> Option<char> {
        self.skip_blank();
        self.rest().chars().next()
    }

    /// One word, literal or mark.
    fn simple(&mut self) -> &'a str {
        let Some(first) = self.peek() else { return "" };
        let bytes = self.rest().as_bytes();
        let in_word = |index: usize| match bytes.get(index) {
            Some(b'/') => bytes.get(index + 1).is_some_and(|next| next.is_ascii_alphanumeric() || *next == b'_'),
            byte => byte.is_some_and(|byte| byte.is_ascii_alphanumeric() || b"_#%$".contains(byte)),
        };
        let length = match first {
            '\'' | '"' => literal_length(bytes),
            _ if in_word(0) => (0..).take_while(|index| in_word(*index)).count(),
            _ => first.len_utf8(),
        };
        self.at += length;
        &self.source[self.at - length..self.at]
    }

    /// Words joined by dots. Gives the offset of their end.
    fn dotted(&mut self) -> usize {
        self.simple();
        while self.rest().starts_with('.') {
            self.at += 1;
            self.simple();
        }
        self.at
    }

    /// What follows an `@`. Gives the offset of its end.
    fn annotation(&mut self) -> usize {
        self.at += usize::from(self.rest().starts_with('<'));
        let name_end = self.dotted();
        if self.peek() != Some(':') {
            return name_end;
        }
        self.at += 1;
        if self.peek() == Some('-') || self.rest().starts_with("#(") {
            self.at += 1;
        }
        if !matches!(self.peek(), Some('{' | '[' | '(')) {
            return self.dotted();
        }
        let mut depth = 0;
        loop {
            match self.simple() {
                "{" | "[" | "(" => depth += 1,
                "}" | "]" | ")" if depth > 1 => depth -= 1,
                "}" | "]" | ")" | "" => return self.at,
                _ => {}
            }
        }
    }
}

/// A literal ends with its line at the latest. A quote in it is doubled or follows a backslash.
fn literal_length(bytes: &[u8]) -> usize {
    let line = bytes.iter().position(|byte| *byte == b'\n').unwrap_or(bytes.len());
    let mut index = 1;
    while index < line {
        let escapes = bytes[index] == bytes[0]
            || (bytes[index] == b'\\' && index + 2 < line && bytes[index + 2..line].contains(&bytes[0]));
        match bytes.get(index + 1) {
            Some(next) if escapes && *next == bytes[0] => index += 2,
            _ if bytes[index] == bytes[0] => return index + 1,
            _ => index += 1,
        }
    }
    line
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        let (mut scanner, mut all) = (Scanner { source, at: 0 }, Vec::new());
        let (mut line, mut line_start, mut counted) = (1, 0, 0);
        while scanner.peek().is_some() {
            let start = scanner.at;
            let end = if scanner.simple() == "@" { scanner.annotation() } else { scanner.at };
            for (offset, _) in source[counted..start].match_indices('\n') {
                (line, line_start) = (line + 1, counted + offset + 1);
            }
            counted = start;
            let text = &source[start..end];
            all.push(Token { text, upper: text.to_ascii_uppercase(), position: (line, start - line_start) });
        }
        Self { all }
    }

    /// The value of an annotation such as `ENDUSERTEXT.LABEL`, as it is written.
    pub fn annotation(&self, name: &str) -> Option<&'a str> {
        self.all
            .iter()
            .filter_map(Token::annotation)
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value)
    }

    pub fn without_annotations(mut self) -> Self {
        self.all.retain(|token| !token.text.starts_with('@') && !token.text.starts_with("##"));
        self
    }

    /// The token at an index in upper case, or the empty string.
    pub fn word(&self, index: usize) -> &str {
        self.all.get(index).map_or("", |token| &token.upper)
    }

    /// The index after each occurrence of these words.
    pub fn after<'s>(&'s self, words: &'s [&str]) -> impl Iterator<Item = usize> + 's {
        let starts = (0..self.all.len())
            .filter(|start| words.iter().zip(*start..).all(|(word, index)| self.word(index) == *word));
        starts.map(|start| start + words.len())
    }

    pub fn refer(&self, facts: &mut Facts, index: usize, want: Want) {
        if let Some(token) = self.all.get(index) {
            facts.refer(&token.upper, want, None, token.position);
        }
    }

    /// Facts that hold the references after each of these phrases, and whether the source is empty or unbalanced.
    pub fn facts(&self, phrases: &[(&[&str], Want)]) -> Facts {
        let mut facts = Facts::default();
        for (words, want) in phrases {
            self.after(words).for_each(|index| self.refer(&mut facts, index, *want));
        }
        let mut open = Vec::new();
        for token in &self.all {
            match token.text {
                "{" | "(" | "[" => open.push(token),
                "}" | ")" | "]"
                    if !open.pop().is_some_and(|opener| "{}()[]".contains(&[opener.text, token.text].concat())) =>
                {
                    facts.complain(token.position, format!("Unexpected token \"{}\"", token.text));
                    return facts;
                }
                _ => {}
            }
        }
        match open.last() {
            Some(opener) => facts.complain(opener.position, format!("\"{}\" is not closed", opener.text)),
            None if self.all.is_empty() => facts.complain((1, 0), "The source is empty"),
            None => {}
        }
        facts
    }
}

impl<'a> Token<'a> {
    /// Name and value, if it is an annotation.
    pub fn annotation(&self) -> Option<(&'a str, &'a str)> {
        let text = self.text.strip_prefix('@')?;
        Some(text.split_once(':').map_or((text, "true"), |(name, value)| (name.trim(), value.trim())))
    }
}

/// The text of a literal.
pub fn unquoted(literal: &str) -> String {
    literal.strip_prefix('\'').and_then(|text| text.strip_suffix('\'')).unwrap_or(literal).replace("''", "'")
}
