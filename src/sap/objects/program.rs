//! PROG: reports and includes, which have two collections and one name space.

use super::object_type::{ObjectType, Rival};
use super::resource::{Resource, USUAL};
use super::text;
use super::text_pool::{self, Pool};
use crate::model::{Form, Object};

pub(super) const REPORT: Resource = Resource {
    collection: "programs/programs",
    adt_type: "PROG/P",
    media_type: "programs.programs.v2+xml",
    namespace: "http://www.sap.com/adt/programs/programs",
    root: "abapProgram",
    on_cloud: false,
    ..USUAL
};

pub(super) const INCLUDE: Resource = Resource {
    collection: "programs/includes",
    adt_type: "PROG/I",
    media_type: "programs.includes.v2+xml",
    namespace: "http://www.sap.com/adt/programs/includes",
    root: "abapInclude",
    source: Some(text::INCLUDE),
    ..REPORT
};

pub(super) struct Program;

impl ObjectType for Program {
    fn resource(&self, object: &Object) -> &'static Resource {
        if object.form == Form::Include { &INCLUDE } else { &REPORT }
    }

    fn rival(&self, object: &Object) -> Option<Rival> {
        Some(match object.form {
            Form::Include => Rival { resource: &REPORT, theirs: "a program", ours: "an include" },
            _ => Rival { resource: &INCLUDE, theirs: "an include", ours: "a program" },
        })
    }

    fn pool(&self, object: &Object) -> Option<&'static Pool> {
        (object.form != Form::Include).then_some(&text_pool::OF_PROGRAM)
    }
}
