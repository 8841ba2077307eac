//! RAP's rules for locks, ETags and drafts, as far as one behaviour definition shows them.
//!
//! They bind managed and unmanaged definitions only. A source that does not parse is left to SAP.

use crate::model::Severity::{self, Error, Warning};
use crate::plan::references::token::{Class, Place, Token, cds_tokens, places};

/// What is wrong, and on which line.
pub(super) type Breach = (Severity, u32, String);

struct Entity<'t, 'a> {
    name: Token<'a>,
    /// What stands between the name and the body.
    head: &'t [Token<'a>],
    body: &'t [Token<'a>],
}

struct Definition<'t, 'a> {
    header: &'t [Token<'a>],
    entities: Vec<Entity<'t, 'a>>,
    managed: bool,
    strict: bool,
    draft: bool,
}

fn find<'t, 'a>(tokens: &'t [Token<'a>], words: &[&str]) -> Option<Place<'t, 'a>> {
    places(tokens).find(|place| place.starts(words))
}

pub(super) fn check(text: &str) -> Vec<Breach> {
    let mut tokens = cds_tokens(text);
    tokens.retain(|token| token.class != Class::Literal);
    let mut breaches = Vec::new();
    if let Some(definition) = Definition::parse(&tokens) {
        definition.check_header(&mut breaches);
        for entity in &definition.entities {
            definition.check_entity(entity, &mut breaches);
        }
    }
    breaches
}

impl<'t, 'a> Definition<'t, 'a> {
    fn parse(tokens: &'t [Token<'a>]) -> Option<Self> {
        let kind = tokens.iter().find(|token| !token.is("implementation"))?;
        if !kind.is_any(&["managed", "unmanaged"]) || find(tokens, &["by", "BOPF"]).is_some() {
            return None;
        }
        let next_entity = |tokens| find(tokens, &["define", "behavior", "for"]).map(|place| place.index);
        let (header, mut rest) = tokens.split_at(next_entity(tokens)?);
        let mut entities = Vec::new();
        while let Some(start) = next_entity(rest) {
            let (name, after) = rest[start + 3..].split_first()?;
            let (head, after) = after.split_at(after.iter().position(|token| token.is("{"))?);
            let mut depth = 0;
            let end = after.iter().position(|token| {
                depth += i32::from(token.is("{")) - i32::from(token.is("}"));
                depth == 0
            })?;
            if next_entity(head).is_some() || head.iter().any(|token| token.is(";")) {
                return None;
            }
            entities.push(Entity { name: *name, head, body: &after[..end] });
            rest = &after[end..];
        }
        let strict = places(header).any(|place| place.token().is("strict") && place.back(1).is(";"));
        let draft = find(header, &["with", "draft"]).or(find(header, &["with", "collaborative", "draft"])).is_some();
        Some(Self { header, entities, managed: kind.is("managed"), strict, draft })
    }

    fn check_header(&self, breaches: &mut Vec<Breach>) {
        let statements = self.header.split(|token| token.is(";")).map(<[_]>::first);
        for (number, first) in statements.enumerate().filter_map(|(number, first)| Some((number, first?))) {
            if first.is("strict") && number != 1 {
                breaches.push((Warning, first.line, "`strict` has to be the second statement".into()));
            } else if first.is("extensible") && !self.strict {
                breaches.push((Warning, first.line, "`extensible` needs `strict ( 2 );` before it".into()));
            }
        }
        let mut masters = self.entities.iter().filter_map(|entity| Some((entity, entity.clause(&["lock", "master"])?)));
        let Some((root, _)) = masters.next() else { return };
        for (entity, clause) in masters {
            let (name, root) = (entity.name.text, root.name.text);
            let message = format!("{name} is a lock master, and so is {root}; make all but the root `lock dependent`");
            breaches.push((Error, clause.token().line, message));
        }
        let declared = |action: &&str| {
            places(root.body).any(|place| place.token().is(action) && place.back(1).is_any(&["action", ")"]))
        };
        let missing: Vec<_> = ["Edit", "Activate", "Discard", "Resume", "Prepare"]
            .into_iter()
            .filter(|action| !declared(action))
            .collect();
        if self.draft && self.strict && !missing.is_empty() {
            let message = format!("{} has to declare the draft actions {}", root.name.text, missing.join(", "));
            breaches.push((Warning, root.name.line, message));
        }
    }

    fn check_entity(&self, entity: &Entity, breaches: &mut Vec<Breach>) {
        let mut breach = |severity, place: Option<Place>, what: &str| {
            let line = place.map_or(entity.name.line, |place| place.token().line);
            breaches.push((severity, line, format!("{} {what}", entity.name.text)));
        };
        let master = entity.clause(&["lock", "master"]);
        if (self.managed || self.strict) && master.is_none() && entity.dependent("lock").is_none() {
            breach(Error, None, "has no lock; add `lock master` to the root and `lock dependent by _Parent` below it");
        }
        if self.strict && entity.clause(&["authorization", "master"]).or(entity.dependent("authorization")).is_none() {
            breach(Error, None, "needs `authorization master` or `authorization dependent` in strict mode");
        }
        if self.draft && entity.clause(&["draft", "table"]).is_none() {
            breach(Error, None, "needs a `draft table`, because the definition says `with draft`");
        }
        let total = entity.clause(&["total", "etag"]);
        match (total, master) {
            (None, Some(_)) if self.draft => {
                let severity = if self.strict { Error } else { Warning };
                breach(
                    severity,
                    master,
                    "is the lock master of a draft and needs `total etag FIELD` after `lock master`",
                );
            }
            (None, _) => {}
            _ if !self.draft => {
                breach(Error, total, "has a `total etag` without draft; remove it or add `with draft;`")
            }
            (_, None) => breach(Error, total, "has a `total etag` and is not the lock master; move it to the root"),
            (Some(place), _) if !place.follows(&["lock", "master"]) && !place.follows(&["master", "unmanaged"]) => {
                breach(Warning, total, "has to have its `total etag` directly after `lock master`");
            }
            _ => {}
        }
        if let (Some(total), Some(own)) = (total, entity.clause(&["etag", "master"]))
            && total.ahead(2).is(own.ahead(2).text)
        {
            breach(Warning, Some(own), "should use different fields for `total etag` and `etag master`");
        }
        let mut dependent: Vec<_> = ["lock", "etag"].iter().filter_map(|what| entity.dependent(what)).collect();
        dependent.dedup_by_key(|place| place.index);
        for place in dependent.into_iter().filter(|place| place.ahead(1).is("by")) {
            let association = place.ahead(2).text;
            if find(entity.body, &["association", association]).is_none() {
                breach(
                    Warning,
                    Some(place),
                    &format!("depends on {association}; add `association {association};` to its body"),
                );
            }
        }
        if let Some(place) = entity.dependent("etag")
            && (master.is_some() || self.entities.iter().all(|entity| entity.clause(&["etag", "master"]).is_none()))
        {
            breach(Warning, Some(place), "is `etag dependent`, and needs an `etag master` above it");
        }
        let saves_itself =
            [self.header, entity.head].iter().any(|tokens| find(tokens, &["unmanaged", "save"]).is_some());
        match entity.clause(&["persistent", "table"]) {
            None if self.managed && !saves_itself => {
                breach(Warning, None, "needs a `persistent table` or `with unmanaged save`")
            }
            table @ Some(_) if self.managed && saves_itself => {
                breach(Warning, table, "cannot have both a `persistent table` and `with unmanaged save`");
            }
            _ => {}
        }
    }
}

impl<'t, 'a> Entity<'t, 'a> {
    fn clause(&self, words: &[&str]) -> Option<Place<'t, 'a>> {
        find(self.head, words)
    }

    /// The word `dependent` in `lock dependent`, or in the short form `( lock, etag ) dependent`.
    fn dependent(&self, what: &str) -> Option<Place<'t, 'a>> {
        places(self.head).filter(|place| place.token().is("dependent")).find(|place| {
            let listed = (2..=6).map(|steps| place.back(steps)).take_while(|token| !token.is("("));
            place.back(1).is(what) || (place.back(1).is(")") && listed.into_iter().any(|token| token.is(what)))
        })
    }
}
