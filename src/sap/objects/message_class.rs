//! MSAG. It is live at once, and written under the class's lock alone.

use super::Handling;
use super::document::Namespace;
use super::resource::{Properties, Resource, STAGED, USUAL};
use crate::model::{Content, Messages};
use crate::sap::Result;
use crate::xml::Element;

const MC: Namespace = Namespace("http://www.sap.com/adt/MessageClass");

pub(super) const MESSAGE_CLASS: Resource = Resource {
    collection: "messageclass",
    adt_type: "MSAG/N",
    media_type: "mc.messageclass+xml",
    namespace: MC.0,
    root: "messageClass",
    source: None,
    properties: Some(Properties { read, write }),
    handling: Handling { activates: false, ..STAGED },
    ..USUAL
};

fn number_and_text(message: &Element) -> (&str, &str) {
    (message.attribute("msgno").unwrap_or_default(), message.attribute("msgtext").unwrap_or_default())
}

fn read(root: &Element) -> Result<Content> {
    let messages =
        root.all("messages").into_iter().map(number_and_text).map(|(number, text)| (number.into(), text.into()));
    Ok(Content::Messages(Box::new(Messages(messages.collect()))))
}

/// A PUT merges, so a message that is merely left out would stay.
fn write(root: &mut Element, content: &Content) {
    let Content::Messages(messages) = content else { return };
    let mut old: Vec<_> = root.children.extract_if(.., |child| child.name == "messages").collect();
    for (number, text) in messages.texts() {
        let known = old.iter().position(|message| number_and_text(message).0 == number).map(|at| old.remove(at));
        let message = known.unwrap_or_else(|| MC.with("messages", &[("msgno", number), ("selfexplainatory", "true")]));
        root.children.push(message.with_attribute(MC.0, "msgtext", text));
    }
    let dropped = old.iter().map(number_and_text).filter(|(_, text)| !text.trim().is_empty());
    root.children
        .extend(dropped.map(|(number, text)| MC.with("deletedmessages", &[("msgno", number), ("msgtext", text)])));
}
