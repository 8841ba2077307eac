//! What the CDS source types share. SAP keeps their text as it was written.

use super::{Family, Kind, Rules, text};
use crate::ddl::tokens::Tokens;
use crate::resolve::{Facts, Problem, Scope};
use crate::system::System;
use crate::system::object::{DESCRIPTION, MAIN, Object, bare_head};
use crate::wire::Answer;
use crate::xml::Element;

pub const SOURCE: Kind = Kind { family: Family::Cds, ..Kind::USUAL };

pub type Attributes = Vec<(&'static str, String)>;

pub struct Cds {
    pub analyse: fn(Tokens) -> Facts,
    /// Judges a shell, and gives the attributes of the head.
    pub shell: fn(&System, &Element) -> Answer<Attributes>,
    /// A problem that depends on the system, beyond unresolved references.
    pub check: fn(&Scope, &Object, &Facts) -> Option<String>,
    /// What `Accept` must name for the head to be served.
    pub accept: &'static str,
}

pub const PLAIN: Cds = Cds {
    analyse: |tokens| tokens.without_annotations().facts(&[]),
    shell: |_, _| Ok(Vec::new()),
    check: |_, _, _| None,
    accept: "",
};

impl Rules for Cds {
    fn accept_shell(&self, system: &System, _: &mut Object, shell: &Element) -> Answer<Element> {
        let head = bare_head(shell.value(DESCRIPTION));
        Ok((self.shell)(system, shell)?.into_iter().fold(head, |head, (name, value)| head.attr(name, value)))
    }

    fn accept_head(&self, system: &System, object: &Object, document: &Element) -> Answer<Element> {
        let described = if system.config.switches.cds_description_fixed { object.head() } else { document };
        Ok(object.head().clone().attr(DESCRIPTION, described.value(DESCRIPTION)))
    }

    fn accept_source(&self, _: &System, _: &Object, _: &str, source: &str) -> Answer<String> {
        Ok(text::trimmed(source))
    }

    fn tolerates_accept(&self, accept: &str) -> bool {
        accept.contains(self.accept)
    }

    fn analyse(&self, source: &str) -> Facts {
        (self.analyse)(Tokens::new(source))
    }

    fn check(&self, scope: &Scope, object: &Object) -> Vec<(&'static str, Problem)> {
        let further = scope.content(object, MAIN).and_then(|main| (self.check)(scope, object, &main.facts));
        scope.check(object, &[]).into_iter().chain(further.map(|text| (MAIN, Problem::general(text)))).collect()
    }
}
