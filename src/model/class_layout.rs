//! Whether two sources are one global class in two layouts.
//!
//! SAP stores a class's sections and methods apart and puts the source together again. The order of the methods, what
//! stands between them, white space outside them and empty sections do not survive that. Everything else must.

use super::abap_words::{Word, words};

pub(super) fn same_class(one: &str, other: &str) -> bool {
    Class::parse(one).is_some_and(|one| Some(one) == Class::parse(other))
}

/// The class that a global class's source inherits from.
pub(crate) fn superclass(source: &str) -> Option<String> {
    let mut header = words(source).filter(|word| !word.is_comment).take_while(|word| !word.is("."));
    header.find(|word| word.is("INHERITING"))?;
    header.nth(1).map(|name| name.text.to_ascii_uppercase())
}

#[derive(PartialEq)]
struct Class<'a> {
    /// The words outside the methods, with the comments of the definition.
    frame: Vec<&'a str>,
    /// Each method's text as it stands, sorted.
    methods: Vec<&'a str>,
}

impl<'a> Class<'a> {
    fn parse(source: &'a str) -> Option<Self> {
        let mut header = words(source).filter(|word| !word.is_comment).take_while(|word| !word.is("."));
        let is_global = header.next()?.is("CLASS") && header.nth(1)?.is("DEFINITION") && header.next()?.is("PUBLIC");
        if !is_global {
            return None;
        }
        let mut words = words(source);
        let mut definition: Vec<Word> = words.by_ref().take_while(|word| !word.is("ENDCLASS")).collect();
        // SAP heads each section with comments of its own.
        definition.retain(|word| !word.text.starts_with("*\"*"));
        let mut frame = without_empty_sections(&definition);
        frame.push("ENDCLASS");
        let mut methods = Vec::new();
        while let Some(word) = words.next() {
            if word.is("METHOD") && frame.last() == Some(&".") {
                words.find(|word| word.is("ENDMETHOD"))?;
                let stop = words.find(|word| !word.is_comment).filter(|word| word.is("."))?;
                methods.push(&source[word.start..stop.end()]);
            } else if !word.is_comment {
                frame.push(word.text);
            }
        }
        methods.sort_unstable();
        Some(Self { frame, methods })
    }
}

fn without_empty_sections<'a>(mut words: &[Word<'a>]) -> Vec<&'a str> {
    let opens_section =
        |words: &[Word]| matches!(words, [_, section, stop, ..] if section.is("SECTION") && stop.is("."));
    let mut kept = Vec::new();
    while let Some(word) = words.first() {
        if kept.last() == Some(&".") && opens_section(words) && (words.len() == 3 || opens_section(&words[3..])) {
            words = &words[3..];
        } else {
            kept.push(word.text);
            words = &words[1..];
        }
    }
    kept
}
