//! Message classes. They are active when saved, a create ignores messages, and a PUT merges.

use std::collections::BTreeMap;

use super::{Family, Kind, Rules};
use crate::clock;
use crate::system::System;
use crate::system::object::{DESCRIPTION, Object, bare_head};
use crate::wire::{Answer, Reply};
use crate::xml::Element;

const MAX_TEXT: usize = 73;

pub static MESSAGE_CLASS: Kind = Kind {
    adt_type: "MSAG/N",
    label: "Message Class",
    collection: "messageclass",
    root: "mc:messageClass",
    media: ["application/vnd.sap.adt.mc.messageclass+xml"; 3],
    sources: &[],
    family: Family::Live,
    name_limit: 20,
    rules: &Messages,
    ..Kind::USUAL
};

struct Messages;

fn number(message: &Element) -> Answer<String> {
    let sent = message.value("mc:msgno");
    let valid = (1..=3).contains(&sent.len()) && sent.bytes().all(|byte| byte.is_ascii_digit());
    valid.then(|| format!("{sent:0>3}")).ok_or_else(|| Reply::invalid(format!("'{sent}' is not a message number")))
}

impl Rules for Messages {
    fn accept_head(&self, system: &System, object: &Object, document: &Element) -> Answer<Element> {
        let stored =
            object.head().children.iter().map(|message| (message.value("mc:msgno").to_owned(), message.clone()));
        let mut messages: BTreeMap<String, Element> = stored.collect();
        for sent in document.all("mc:messages") {
            let (number, text) = (number(sent)?, sent.value("mc:msgtext").trim_end());
            if text.chars().count() > MAX_TEXT {
                return Err(Reply::invalid(format!(
                    "The text of message {number} is longer than {MAX_TEXT} characters"
                )));
            }
            // Without a language the text is filed where nothing finds it.
            let text = if document.value("adtcore:language").is_empty() { "" } else { text };
            // Without its own lock a message is touched only if its text has changed.
            let lock = system.locks.by_uri.get(&object.part_uri(&format!("messages/{number}")));
            let locked = lock.is_some_and(|lock| lock.handle == sent.value("mc:lockhandle"));
            if locked || messages.get(&number).is_none_or(|old| old.value("mc:msgtext") != text) {
                let message = Element::new("mc:messages").attrs(&[
                    ("mc:msgno", &number),
                    ("mc:selfexplainatory", &(sent.value("mc:selfexplainatory") == "true").to_string()),
                    ("mc:documented", "false"),
                    ("mc:lastmodified", &clock::format(system.clock.now(), "%Y-%m-%d")),
                    ("adtcore:name", ""),
                ]);
                messages.insert(number, if text.is_empty() { message } else { message.attr("mc:msgtext", text) });
            }
        }
        for deleted in document.all("mc:deletedmessages") {
            messages.remove(&number(deleted)?);
        }
        Ok(bare_head(document.value(DESCRIPTION)).children(messages.into_values()))
    }
}
