//! Splits ABAP into statements, with chains expanded and comments, pragmas and native SQL left out.

use crate::resolve::{Position, Problem};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// A literal keeps its quotes. The text of a string template is `|`, and its expressions follow as tokens.
    pub text: &'a str,
    pub position: Position,
    pub offset: usize,
    /// Followed directly by `(`.
    pub calls: bool,
}

pub struct Statement<'a> {
    /// Never empty.
    pub tokens: Vec<Token<'a>>,
    /// The offset of what follows it.
    pub end: usize,
}

impl<'a> Statement<'a> {
    /// The token at an index, or the empty string.
    pub fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    /// The first word, unless it is a variable or a method that only looks like a keyword.
    pub fn keyword(&self) -> &'a str {
        let assigns = matches!(self.word(1), "=" | "?=" | "+=" | "-=" | "*=" | "/=" | "&&=" | "[");
        if assigns || self.tokens[0].calls { "" } else { self.word(0) }
    }

    pub fn has(&self, word: &str) -> bool {
        self.tokens.iter().any(|token| token.text == word)
    }

    pub fn position(&self) -> Position {
        self.tokens[0].position
    }
}

pub struct Program<'a> {
    pub statements: Vec<Statement<'a>>,
    pub problem: Option<Problem>,
}

#[derive(Default)]
struct Lexer<'a> {
    source: &'a str,
    at: usize,
    line: usize,
    line_start: usize,
    tokens: Vec<Token<'a>>,
    /// How many tokens stand before the colon of a chain.
    chain: Option<usize>,
    brackets: usize,
    /// String templates whose embedded expression is being read.
    templates: usize,
    statements: Vec<Statement<'a>>,
    problem: Option<Problem>,
}

/// Keywords are matched in upper case, so pass upper-case text.
pub fn split(source: &str) -> Program<'_> {
    let mut lexer = Lexer { source, line: 1, ..Lexer::default() };
    lexer.run();
    if let Some(first) = lexer.tokens.first() {
        lexer.complain(first.position, "The last statement is not complete (period missing).");
    }
    Program { statements: lexer.statements, problem: lexer.problem }
}

impl Lexer<'_> {
    fn run(&mut self) {
        let bytes = self.source.as_bytes();
        while self.at < bytes.len() {
            match bytes[self.at] {
                b' ' | b'\t' | b'\r' => self.at += 1,
                b'\n' => self.next_line(),
                b'*' if self.at == self.line_start => self.at = self.line_end(),
                b'"' => self.at = self.line_end(),
                quote @ (b'\'' | b'`') => self.literal(quote),
                b'|' => self.template(),
                b'}' if self.templates > 0 => {
                    self.templates -= 1;
                    self.template();
                }
                b'.' => self.end_statement(),
                b':' => {
                    self.chain.get_or_insert(self.tokens.len());
                    self.at += 1;
                }
                b',' if self.chain.is_some() && self.brackets == 0 => {
                    self.statements.extend(statement(self.tokens.clone(), self.at + 1));
                    self.tokens.truncate(self.chain.unwrap_or_default());
                    self.at += 1;
                }
                mark @ (b'(' | b')' | b'[' | b']' | b',' | b'}') => {
                    self.brackets =
                        (self.brackets + usize::from(mark == b'(')).saturating_sub(usize::from(mark == b')'));
                    self.take(self.at + 1);
                }
                b'#' if bytes.get(self.at + 1) == Some(&b'#') => self.pragma(),
                _ => self.take(self.word_end()),
            }
        }
    }

    fn position(&self) -> Position {
        (self.line, self.at - self.line_start)
    }

    fn complain(&mut self, position: Position, text: &str) {
        self.problem.get_or_insert_with(|| Problem { position, text: text.to_owned() });
    }

    fn line_end(&self) -> usize {
        self.source[self.at..].find('\n').map_or(self.source.len(), |length| self.at + length)
    }

    fn next_line(&mut self) {
        self.at += 1;
        self.line += 1;
        self.line_start = self.at;
    }

    fn word_end(&self) -> usize {
        let (bytes, mut end) = (self.source.as_bytes(), self.at + 1);
        while end < bytes.len() {
            match bytes[end] {
                b' ' | b'\t' | b'\r' | b'\n' | b'.' | b',' | b':' | b'"' | b'\'' | b'`' | b'|' => break,
                b'(' | b')' | b'[' | b']' | b'}' => break,
                _ => end += 1,
            }
        }
        end
    }

    fn take(&mut self, end: usize) {
        let calls = self.source.as_bytes().get(end) == Some(&b'(');
        self.tokens.push(Token { text: &self.source[self.at..end], position: self.position(), offset: self.at, calls });
        self.at = end;
    }

    fn pragma(&mut self) {
        self.at = self.word_end();
        while self.source[self.at..].starts_with('[') {
            let end = self.line_end();
            self.at = self.source[self.at..end].find(']').map_or(end, |length| self.at + length + 1);
        }
    }

    fn literal(&mut self, quote: u8) {
        let (bytes, mut end) = (self.source.as_bytes(), self.at + 1);
        while end < bytes.len() && bytes[end] != b'\n' {
            if bytes[end] == quote {
                if bytes.get(end + 1) != Some(&quote) {
                    return self.take(end + 1);
                }
                end += 1;
            }
            end += 1;
        }
        self.complain(self.position(), "Literals across more than one line are not allowed.");
        self.take(end);
    }

    /// Reads the text of a template, from its start or from the end of an expression.
    fn template(&mut self) {
        let (bytes, position) = (self.source.as_bytes(), self.position());
        self.tokens.push(Token { text: "|", position, offset: self.at, calls: false });
        self.at += 1;
        while self.at < bytes.len() && bytes[self.at] != b'\n' {
            self.at += 1;
            match bytes[self.at - 1] {
                b'\\' if matches!(bytes.get(self.at), Some(b'\\' | b'|' | b'{' | b'}')) => self.at += 1,
                b'{' => return self.templates += 1,
                b'|' => return,
                _ => {}
            }
        }
        self.complain(position, "The string template is not closed.");
    }

    fn end_statement(&mut self) {
        self.at += 1;
        (self.chain, self.brackets, self.templates) = (None, 0, 0);
        let Some(statement) = statement(std::mem::take(&mut self.tokens), self.at) else { return };
        match statement.keyword() {
            "METHOD" if statement.word(2) == "BY" && statement.word(3) == "DATABASE" => self.skip_native("ENDMETHOD"),
            "EXEC" if statement.word(1) == "SQL" => self.skip_native("ENDEXEC"),
            _ => {}
        }
        self.statements.push(statement);
    }

    /// Skips text in another language up to the ABAP statement that ends it.
    fn skip_native(&mut self, terminator: &str) {
        loop {
            let end = self.line_end();
            let line = &self.source[self.at..end];
            let ends = |at: &usize| {
                let before = line[..*at].trim();
                before.is_empty() || before.ends_with(';')
            };
            if let Some(offset) = line.find(terminator).filter(ends) {
                return self.at += offset;
            }
            self.at = end;
            if end == self.source.len() {
                return;
            }
            self.next_line();
        }
    }
}

fn statement(tokens: Vec<Token<'_>>, end: usize) -> Option<Statement<'_>> {
    (!tokens.is_empty()).then_some(Statement { tokens, end })
}
