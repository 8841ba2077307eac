//! Finds the names and secrets in SAP's answers, and replaces each with the same stand-in wherever it appears.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::sap::{Response, wire};
use crate::xml::{self, Element};

/// A field with one of these at the end of its name, in any case, holds a person.
const PERSON_FIELDS: [&str; 15] = [
    "user",
    "username",
    "fullname",
    "owner",
    "owner_desc",
    "responsible",
    "author",
    "authormail",
    "caller",
    "changedby",
    "createdby",
    "modifiedby",
    "processor",
    "contactperson",
    "email",
];
const SECRET_FIELDS: [&str; 6] = ["lock_handle", "lockhandle", "token", "secret", "password", "clientid"];
const HOST_FIELDS: [&str; 3] = ["host", "hostname", "server"];
/// SAP's own users, and the words that stand for no user and no token.
const PUBLIC_WORDS: [&str; 8] = ["sap", "sap*", "ddic", "*", "fetch", "required", "true", "false"];
/// The hosts in XML namespaces and link relations.
const PUBLIC_HOSTS: [&str; 5] = ["www.sap.com", "sap.com", "www.w3.org", "purl.org", "schemas.xmlsoap.org"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Class {
    User,
    Host,
    Secret,
}

#[derive(Default)]
pub(super) struct Mask {
    /// What to replace, in lower case, and with what. By first byte, and then the longest first.
    words: BTreeMap<u8, Vec<(String, String)>>,
    known: HashSet<String>,
    counts: HashMap<Class, usize>,
    cookies: HashMap<String, usize>,
}

impl Mask {
    pub fn add(&mut self, class: Class, word: &str) {
        let word = word.trim();
        let lower = word.to_ascii_lowercase();
        if word.is_empty() || PUBLIC_WORDS.contains(&lower.as_str()) || !self.known.insert(lower) {
            return;
        }
        let number = self.counts.entry(class).and_modify(|count| *count += 1).or_insert(1);
        let stand_in = match class {
            Class::User => format!("USER{number}"),
            Class::Host => format!("host{number}.invalid"),
            Class::Secret => format!("MASKED{number}"),
        };
        let spellings = [word.to_owned(), word.to_uppercase(), wire::encode(word), xml::escape(word)];
        for spelling in HashSet::from(spellings.map(|spelling| spelling.to_ascii_lowercase())) {
            let words = self.words.entry(spelling.as_bytes()[0]).or_default();
            words.push((spelling, stand_in.clone()));
            words.sort_by_key(|(word, _)| Reverse(word.len()));
        }
    }

    /// Adds the host of every URL in a text, and any credentials in front of it.
    pub fn add_hosts_in(&mut self, text: &str) {
        for after in text.split("://").skip(1) {
            let authority = after.split(|c: char| c.is_whitespace() || "/?#\"'<>\\{&".contains(c)).next();
            let authority = authority.unwrap_or_default();
            let (credentials, place) = authority.rsplit_once('@').unwrap_or(("", authority));
            self.add(Class::Secret, credentials);
            let host = place.split_inclusive(']').next().filter(|host| host.ends_with(']'));
            let host = host.or(place.split(':').next()).unwrap_or_default().trim_end_matches(['.', ',', ';', ')']);
            if !PUBLIC_HOSTS.contains(&host) {
                self.add(Class::Host, host);
            }
        }
    }

    pub fn study(&mut self, response: &Response) {
        self.add(Class::Secret, response.header("x-csrf-token").unwrap_or_default());
        self.add_hosts_in(response.header("location").unwrap_or_default());
        // The others hold settings, such as the client, which have to stay readable elsewhere.
        for (_, value) in response.cookies().filter(|(name, value)| *name != "sap-usercontext" && value.len() > 8) {
            self.add(Class::Secret, value);
        }
        if let Some(text) = response.text().ok().filter(|_| !response.is_html()) {
            self.study_text(text);
        }
    }

    pub fn study_text(&mut self, text: &str) {
        if let Ok(root) = xml::parse(text) {
            self.study_xml(&root);
        } else if let Ok(value) = serde_json::from_str(text) {
            self.study_json("", &value);
        } else {
            self.study_field("", text);
        }
    }

    fn study_xml(&mut self, element: &Element) {
        // The first variable of a lock conflict's message is the holder.
        let is_conflict = element.all("entry").iter().any(|entry| entry.text == "510");
        for entry in element.all("entry").into_iter().filter(|_| is_conflict) {
            if entry.attribute("key") == Some("T100KEY-V1") {
                self.add(Class::User, &entry.text);
            }
        }
        self.study_field(&element.name, &element.text);
        for attribute in &element.attributes {
            self.study_field(&attribute.name, &attribute.value);
        }
        element.children.iter().for_each(|child| self.study_xml(child));
    }

    fn study_json(&mut self, name: &str, value: &Value) {
        match value {
            Value::String(text) => self.study_field(name, text),
            Value::Array(items) => items.iter().for_each(|item| self.study_json(name, item)),
            Value::Object(fields) => fields.iter().for_each(|(name, value)| self.study_json(name, value)),
            _ => {}
        }
    }

    fn study_field(&mut self, name: &str, text: &str) {
        let name = name.to_ascii_lowercase();
        let classes = [(Class::User, &PERSON_FIELDS[..]), (Class::Secret, &SECRET_FIELDS), (Class::Host, &HOST_FIELDS)];
        match classes.iter().find(|(_, ends)| ends.iter().any(|end| name.ends_with(end))) {
            Some((class, _)) => self.add(*class, text),
            // `adt://` is followed by the system's id, which is no host.
            None => self.add_hosts_in(&text.replace("adt://", "")),
        }
        let words = text.split(|c: char| !c.is_alphanumeric() && !"@._+-".contains(c));
        let is_address = |word: &&str| word.split_once('@').is_some_and(|(to, at)| !to.is_empty() && at.contains('.'));
        words.filter(is_address).for_each(|address| self.add(Class::User, address.trim_end_matches('.')));
    }

    /// Replaces whole words only, so that a short name does not tear others apart.
    pub fn apply(&self, text: &str) -> String {
        let (lower, mut masked, mut at) = (text.to_ascii_lowercase(), String::with_capacity(text.len()), 0);
        let bytes = lower.as_bytes();
        let is_inside_word = |at: usize| {
            let follows_escape = at >= 3 && bytes[at - 3] == b'%';
            at > 0
                && !follows_escape
                && bytes.get(at - 1..=at).is_some_and(|it| it.iter().all(u8::is_ascii_alphanumeric))
        };
        while let Some(c) = text[at..].chars().next() {
            let is_here = |word: &str| lower[at..].starts_with(word) && !is_inside_word(at + word.len());
            let candidates = self.words.get(&bytes[at]).filter(|_| !is_inside_word(at));
            match candidates.and_then(|words| words.iter().find(|(word, _)| is_here(word))) {
                Some((word, stand_in)) => {
                    masked.push_str(stand_in);
                    at += word.len();
                }
                None => {
                    masked.push(c);
                    at += c.len_utf8();
                }
            }
        }
        masked
    }

    /// A user may be called like a segment of a path, such as `ADT`. Our own paths name nobody; their queries can.
    pub fn apply_to_target(&self, target: &str) -> String {
        let Some((path, query)) = target.split_once('?') else { return target.to_owned() };
        let pairs = query.split('&').map(|pair| match pair.split_once('=') {
            Some((name, value)) => {
                format!("{name}={}", wire::encode(&self.apply(&percent_decode_str(value).decode_utf8_lossy())))
            }
            None => self.apply(pair),
        });
        format!("{path}?{}", pairs.collect::<Vec<_>>().join("&"))
    }

    /// Equal values get equal stand-ins, so that a recording still shows when a session changed.
    pub fn cookie(&mut self, value: &str) -> String {
        if value.is_empty() {
            return String::new();
        }
        let next = self.cookies.len() + 1;
        format!("COOKIE{}", self.cookies.entry(value.to_owned()).or_insert(next))
    }
}

/// JSON without the values of any `config` list. Other text comes back as it is.
pub(super) fn without_configuration(text: &str) -> String {
    fn strip(value: &mut Value) {
        match value {
            Value::Object(fields) => {
                fields.retain(|name, _| name != "config");
                fields.values_mut().for_each(strip);
            }
            Value::Array(items) => items.iter_mut().for_each(strip),
            _ => {}
        }
    }
    match serde_json::from_str::<Value>(text) {
        Ok(mut value) => {
            strip(&mut value);
            value.to_string()
        }
        Err(_) => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(text: &str) -> String {
        let mut mask = Mask::default();
        mask.study_text(text);
        mask.apply(&without_configuration(text))
    }

    #[test]
    fn other_people_and_their_hosts_go_wherever_they_appear() {
        let answer = r#"<a xmlns:c="http://www.sap.com/adt/core" c:changedBy="COLLEAGUE" c:createdBy="SAP"
            href="https://app1.corp.example:44300/sap/users%2Fcolleague"><t>COLLEAGUES of Colleague, team@corp.example.</t>
            <LOCK_HANDLE>a+b/c=</LOCK_HANDLE><q>?lockHandle=a%2Bb%2Fc%3D on APP1.corp.example</q></a>"#;
        let expected = r#"<a xmlns:c="http://www.sap.com/adt/core" c:changedBy="USER1" c:createdBy="SAP"
            href="https://host1.invalid:44300/sap/users%2FUSER1"><t>COLLEAGUES of USER1, USER2.</t>
            <LOCK_HANDLE>MASKED1</LOCK_HANDLE><q>?lockHandle=MASKED1 on host1.invalid</q></a>"#;
        assert_eq!(masked(answer), expected);
    }

    #[test]
    fn the_holder_of_a_lock_goes() {
        let answer = r#"<e><m>User COLLEAGUE is editing</m><p><entry key="T100KEY-NO">510</entry>
            <entry key="T100KEY-V1">COLLEAGUE</entry></p></e>"#;
        assert_eq!(masked(answer), answer.replace("COLLEAGUE", "USER1"));
    }

    #[test]
    fn gcts_loses_its_configuration_and_the_credentials_in_its_urls() {
        let answer =
            r#"{"result":[{"config":[{"key":"AUTH","value":"t0ps3cret"}],"url":"https://ci:t0ken@git.example/a"}]}"#;
        let masked = masked(answer);
        assert!(!["t0ps3cret", "t0ken", "git.example"].iter().any(|secret| masked.contains(secret)), "{masked}");
        assert!(masked.contains("result"), "{masked}");
    }

    #[test]
    fn real_answers_lose_their_people_and_stay_well_formed() {
        let Some(folder) = std::env::var_os("ABAP_CHECKIN_EVIDENCE") else {
            return eprintln!("skipped: ABAP_CHECKIN_EVIDENCE is not set");
        };
        let folders = std::fs::read_dir(std::path::Path::new(&folder).join("recorded")).unwrap().flatten();
        let files = folders.flat_map(|folder| std::fs::read_dir(folder.path()).into_iter().flatten().flatten());
        let mut people = 0;
        for text in files.filter_map(|file| std::fs::read_to_string(file.path()).ok()) {
            let Ok(before) = xml::parse(&text) else { continue };
            let masked = masked(&text);
            assert_eq!(xml::parse(&masked).unwrap().name, before.name);
            for marker in ["changedBy=\"", "responsible=\"", "owner=\"", ":user=\"", "<AS4USER>", "<CORRUSER>"] {
                for name in masked.split(marker).skip(1).filter_map(|rest| rest.split(['"', '<']).next()) {
                    assert!(name.starts_with("USER") || ["", "SAP", "SAP*", "DDIC"].contains(&name), "{name}");
                    people += 1;
                }
            }
        }
        assert_ne!(people, 0);
    }
}
