//! Types that only SAP GUI can edit, such as classic views and search helps. ADT shows a name, a package and a text.

use super::{Family, Kind};
use crate::system::object::{Object, Stamp};
use crate::uri::{ROOT, segment};

pub static GUI_ONLY: Kind = Kind {
    label: "Object",
    collection: "vit/wb/object_type/*/object_name",
    root: "adtcore:mainObject",
    media: ["application/vnd.sap.adt.basic.object.properties+xml"; 3],
    sources: &[],
    family: Family::Live,
    created_status: None,
    ..Kind::USUAL
};

/// An object of a type such as `VIEW` or `TRAN/T`.
pub fn object(code: &str, name: &str, package: &str, created: Stamp) -> Object {
    let adt_type = match code {
        "VIEW" => "VIEW/DV",
        "SHLP" => "SHLP/DH",
        "TRAN" => "TRAN/T",
        other => other,
    };
    let uri = format!("{ROOT}vit/wb/object_type/{}/object_name/{}", segment(&adt_type.replace('/', "")), segment(name));
    Object { uri, adt_type: adt_type.to_owned(), ..Object::new(&GUI_ONLY, name, package, None, created) }
}
