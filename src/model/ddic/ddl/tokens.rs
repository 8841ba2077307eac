//! DDL cut into tokens.

use crate::model::SyntaxError;

const SIGNS: &str = "@:;{}()[],=.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Word,
    /// A name in double quotes, which is never a keyword.
    Quoted,
    Literal,
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    /// As written, quotes included.
    pub text: &'a str,
    pub line: u32,
}

pub(super) fn tokens(source: &str) -> Result<Vec<Token<'_>>, SyntaxError> {
    let (mut rest, mut line, mut tokens) = (source.trim_start_matches('\u{feff}'), 1u32, Vec::new());
    while let Some(first) = rest.chars().next() {
        let open = |what: &str| SyntaxError { line, message: format!("{what} is never closed") };
        let (class, length) = match first {
            _ if first.is_whitespace() => (None, first.len_utf8()),
            _ if rest.starts_with("//") || rest.starts_with("--") => (None, rest.find('\n').unwrap_or(rest.len())),
            _ if rest.starts_with("/*") => (None, rest[2..].find("*/").ok_or_else(|| open("the comment"))? + 4),
            '\'' => (Some(Class::Literal), quoted_length(rest, b'\'').ok_or_else(|| open("the literal"))?),
            '"' => (Some(Class::Quoted), quoted_length(rest, b'"').ok_or_else(|| open("the quoted name"))?),
            _ if SIGNS.contains(first) => (Some(Class::Sign), 1),
            _ => {
                let ends = |c: char| c.is_whitespace() || SIGNS.contains(c) || "'\"".contains(c);
                (Some(Class::Word), rest.find(ends).unwrap_or(rest.len()))
            }
        };
        let text;
        (text, rest) = rest.split_at(length);
        tokens.extend(class.map(|class| Token { class, text, line }));
        line = text.matches('\n').fold(line, |line, _| line.saturating_add(1));
    }
    Ok(tokens)
}

/// The length up to the closing quote on the same line. A doubled apostrophe does not close a literal.
fn quoted_length(text: &str, quote: u8) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 1);
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            b'\'' if quote == b'\'' && bytes.get(at + 1) == Some(&quote) => at += 2,
            byte if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}
