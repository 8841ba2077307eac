//! ABAP text cut into words, full stops and comments: enough to find where a statement ends.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    /// Its offset in the source.
    pub start: usize,
    pub is_comment: bool,
}

impl Word<'_> {
    pub fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// A literal belongs to the word around it. It never passes the end of its line, so text that is not ABAP, such as
/// SQLScript, cannot swallow what follows.
pub(super) fn words(source: &str) -> impl Iterator<Item = Word<'_>> {
    let (bytes, mut at) = (source.as_bytes(), 0);
    std::iter::from_fn(move || {
        let start = at + bytes[at..].iter().position(|byte| !byte.is_ascii_whitespace())?;
        let rest = &bytes[start..];
        let is_comment = rest[0] == b'"' || (rest[0] == b'*' && (start == 0 || bytes[start - 1] == b'\n'));
        let length = match rest[0] {
            _ if is_comment => rest.iter().position(|byte| *byte == b'\n').unwrap_or(rest.len()),
            b'.' => 1,
            _ => word_length(rest),
        };
        at = start + length;
        Some(Word { text: &source[start..at], start, is_comment })
    })
}

fn word_length(text: &[u8]) -> usize {
    let (mut quote, mut escaped) = (None, false);
    let is_end = |byte: &u8| {
        match (quote, *byte) {
            (_, b'\n') | (None, b' ' | b'\t' | b'\r' | b'.' | b'"') => return true,
            _ if escaped => escaped = false,
            (Some(b'|'), b'\\') => escaped = true,
            (None, b'\'' | b'`' | b'|') => quote = Some(*byte),
            (Some(open), close) if open == close => quote = None,
            _ => {}
        }
        false
    };
    text.iter().position(is_end).unwrap_or(text.len())
}
