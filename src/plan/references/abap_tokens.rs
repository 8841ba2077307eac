//! ABAP source as tokens, without comments, pragmas and the text of string templates.

use super::token::{Class, Token};

pub(in crate::plan) struct AbapTokens<'a> {
    text: &'a str,
    at: usize,
    line: u32,
    /// How many `{ }` of string templates are open.
    embedded: usize,
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'/' | b'%' | b'$' | b'#') || !byte.is_ascii()
}

impl<'a> AbapTokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, line: 1, embedded: 0 }
    }

    fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.byte(0).is_some_and(&wanted) {
            self.at += 1;
        }
    }

    /// Skips a template's text up to its end or its next embedded expression. Neither can be on a later line.
    fn skip_template_text(&mut self) {
        while let Some(byte) = self.byte(0).filter(|byte| *byte != b'\n') {
            self.at += 1;
            match byte {
                b'\\' if self.byte(0).is_some_and(|escaped| b"\\|{}".contains(&escaped)) => self.at += 1,
                b'|' => return,
                b'{' => return self.embedded += 1,
                _ => {}
            }
        }
    }

    fn token(&self, class: Class, start: usize) -> Token<'a> {
        Token { class, text: &self.text[start..self.at], line: self.line }
    }
}

impl<'a> Iterator for AbapTokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let (start, byte) = (self.at, self.byte(0)?);
            self.at += 1;
            match byte {
                b'\n' => self.line += 1,
                b'"' => self.skip_while(|byte| byte != b'\n'),
                b'*' if start == 0 || self.text.as_bytes()[start - 1] == b'\n' => self.skip_while(|byte| byte != b'\n'),
                b'#' if self.byte(0) == Some(b'#') => self.skip_while(is_word),
                // A doubled quote reads as two literals in a row, which hides the same text.
                b'\'' | b'`' => {
                    self.skip_while(|next| next != byte && next != b'\n');
                    let literal = self.token(Class::Literal, start + 1);
                    self.at += usize::from(self.byte(0) == Some(byte));
                    return Some(literal);
                }
                b'|' | b'}' if byte == b'|' || self.embedded > 0 => {
                    self.embedded -= usize::from(byte == b'}');
                    self.skip_template_text();
                    return Some(self.token(Class::Literal, self.at));
                }
                b'=' | b'-' if self.byte(0) == Some(b'>') => {
                    self.at += 1;
                    return Some(self.token(Class::Sign, start));
                }
                // A hyphen stays inside its word, for `TYPE-POOLS` and `table-field` alike, and so do a field
                // symbol's brackets.
                _ if is_word(byte) || (byte == b'<' && self.byte(0).is_some_and(is_word)) => {
                    while self.byte(0).is_some_and(|next| {
                        is_word(next)
                            || (next == b'-' && self.byte(1).is_some_and(is_word))
                            || (next, byte) == (b'>', b'<')
                    }) {
                        self.at += 1;
                    }
                    return Some(self.token(Class::Word, start));
                }
                _ if byte.is_ascii_whitespace() => {}
                _ => return Some(self.token(Class::Sign, start)),
            }
        }
    }
}
