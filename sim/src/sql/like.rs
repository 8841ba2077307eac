//! Patterns with wildcards, and the keys of an index that they match.

use crate::system::repository::{Facet, Repository};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Exactly(char),
    One,
    Many,
}

#[derive(Clone)]
pub struct Pattern(Vec<Piece>);

impl Pattern {
    /// `_` is any character and `%` any text.
    pub fn like(text: &str, escape: Option<char>) -> Self {
        let (mut pieces, mut characters) = (Vec::new(), text.chars());
        while let Some(character) = characters.next() {
            pieces.push(match character {
                _ if Some(character) == escape => Piece::Exactly(characters.next().unwrap_or(character)),
                '_' => Piece::One,
                '%' => Piece::Many,
                other => Piece::Exactly(other),
            });
        }
        Self(pieces)
    }

    /// `*` is any text.
    pub fn glob(text: &str) -> Self {
        Self(
            text.chars()
                .map(|character| if character == '*' { Piece::Many } else { Piece::Exactly(character) })
                .collect(),
        )
    }

    pub fn matches(&self, text: &str) -> bool {
        let (mut piece, mut rest) = (0, text.chars());
        let mut retry: Option<(usize, std::str::Chars)> = None;
        loop {
            let before = rest.clone();
            match (self.0.get(piece), rest.next()) {
                (None, None) => return true,
                (Some(Piece::Many), _) if piece + 1 == self.0.len() => return true,
                (Some(Piece::Many), _) => (retry, rest) = (Some((piece, before.clone())), before),
                (Some(Piece::One), Some(_)) => {}
                (Some(Piece::Exactly(wanted)), Some(found)) if *wanted == found => {}
                _ => {
                    let Some((many, from)) = &mut retry else { return false };
                    if from.next().is_none() {
                        return false;
                    }
                    (piece, rest) = (*many, from.clone());
                }
            }
            piece += 1;
        }
    }

    /// Walks the index like a trie, because nearly every ABAP name has an `_` early on.
    pub fn keys<'a>(&self, repository: &'a Repository, facet: Facet) -> Vec<&'a str> {
        let mut prefixes = vec![String::new()];
        for piece in &self.0 {
            match piece {
                Piece::Exactly(character) => prefixes.iter_mut().for_each(|prefix| prefix.push(*character)),
                Piece::One => {
                    prefixes = prefixes.iter().flat_map(|prefix| extensions(repository, facet, prefix)).collect()
                }
                Piece::Many => break,
            }
        }
        let keys = prefixes
            .iter()
            .flat_map(|prefix| repository.keys_from(facet, prefix).take_while(move |key| key.starts_with(prefix)));
        keys.filter(|key| self.matches(key)).collect()
    }
}

/// The prefixes of keys that are one character longer than `prefix`.
fn extensions(repository: &Repository, facet: Facet, prefix: &str) -> Vec<String> {
    let (mut found, mut from) = (Vec::new(), format!("{prefix}\0"));
    while let Some(next) =
        repository.keys_from(facet, &from).next().and_then(|key| key.strip_prefix(prefix)?.chars().next())
    {
        found.push(format!("{prefix}{next}"));
        from = format!("{prefix}{next}{}", char::MAX);
    }
    found
}
