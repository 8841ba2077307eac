//! A token of any source language, and the tokens of the CDS family.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::plan) enum Class {
    Word,
    /// Its text is without the quotes.
    Literal,
    #[default]
    Sign,
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::plan) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub line: u32,
}

impl Token<'_> {
    /// Whether this is that keyword or sign, in any case.
    pub fn is(&self, text: &str) -> bool {
        self.class != Class::Literal && self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }
}

/// A position among tokens. Looking past either end gives an empty token.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Place<'t, 'a> {
    tokens: &'t [Token<'a>],
    pub index: usize,
}

impl<'a> Place<'_, 'a> {
    pub fn token(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, steps: usize) -> Token<'a> {
        self.tokens.get(self.index + steps).copied().unwrap_or_default()
    }

    pub fn back(&self, steps: usize) -> Token<'a> {
        self.index.checked_sub(steps).map(|index| self.tokens[index]).unwrap_or_default()
    }

    /// Whether exactly these tokens come before this one.
    pub fn follows(&self, texts: &[&str]) -> bool {
        texts.iter().rev().zip(1..).all(|(text, steps)| self.back(steps).is(text))
    }

    /// Whether these tokens begin here.
    pub fn starts(&self, texts: &[&str]) -> bool {
        texts.iter().enumerate().all(|(steps, text)| self.ahead(steps).is(text))
    }
}

pub(in crate::plan) fn places<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = Place<'t, 'a>> {
    (0..tokens.len()).map(|index| Place { tokens, index })
}

/// Splits CDS, DCL, metadata extensions, behaviour and service definitions, leaving out comments and pragmas.
pub(in crate::plan) fn cds_tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), text, 1);
    while let Some(&first) = rest.as_bytes().first() {
        let mut keep = |class, text| tokens.push(Token { class, text, line });
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] | [b'-', b'-', ..] => rest.find('\n').unwrap_or(rest.len()),
            [b'/', b'*', ..] => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            [b'\'' | b'"', ..] => {
                let end = quoted_length(rest.as_bytes());
                keep(if first == b'"' { Class::Word } else { Class::Literal }, &rest[1..end]);
                end + usize::from(rest.as_bytes().get(end) == Some(&first))
            }
            _ if first.is_ascii_whitespace() => 1,
            bytes => match word_length(bytes) {
                0 => {
                    keep(Class::Sign, &rest[..1]);
                    1
                }
                length if rest.starts_with("##") => length,
                length => {
                    keep(Class::Word, &rest[..length]);
                    length
                }
            },
        };
        line += rest[..length].bytes().filter(|byte| *byte == b'\n').count() as u32;
        rest = &rest[length..];
    }
    tokens
}

/// Where the closing quote is, or the end of the line if there is none.
fn quoted_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at).filter(|byte| **byte != bytes[0] && **byte != b'\n') {
        at += 1 + usize::from(byte == b'\\' && matches!(bytes.get(at + 1), Some(b'\\' | b'\'')));
    }
    at
}

fn word_length(bytes: &[u8]) -> usize {
    let belongs = |at: &usize| match bytes[*at] {
        b'/' => !matches!(bytes.get(at + 1), Some(b'/' | b'*')),
        byte => byte.is_ascii_alphanumeric() || b"_$%#".contains(&byte) || !byte.is_ascii(),
    };
    (0..bytes.len()).take_while(belongs).count()
}
