//! The object types that are reported and not written.

use crate::model::{Kind, Support};

/// They come into being when a service is created or published.
const GENERATED: &str = "G4BA IWMO IWOM IWSG IWSV IWVB OA2S SCO2 SIA6 SUSH";

/// What ADT has no way to write, by what people call it.
const OUTSIDE_ADT: [(&str, &str); 19] = [
    ("ACGR", "roles"),
    ("CMOD SMOD SXCI SXSD", "classic BAdIs and exits"),
    ("DOCT DOCV DSYS", "documentation"),
    ("FORM SSFO SSST STYL", "SAPscript or Smart Forms"),
    ("IDOC IEXT", "IDoc types"),
    ("LDBA", "logical databases"),
    ("NSPC", "namespaces"),
    ("PARA", "SET/GET parameters"),
    ("SHI3", "area menus"),
    ("SHLP", "search helps"),
    ("SICF", "ICF nodes"),
    ("SMIM W3HT W3MI", "MIME and web objects"),
    ("SOTR SOTS", "OTR texts"),
    ("TABU VDAT CDAT TDAT", "table contents"),
    ("TOBJ", "table maintenance objects"),
    ("TRAN", "transactions"),
    ("VCLS", "view clusters"),
    ("VIEW", "classic views"),
    ("WAPA", "BSP applications"),
];

fn is_among(kind: Kind, kinds: &str) -> bool {
    kinds.split(' ').any(|known| known == kind.as_str())
}

/// Whether a file with this type in its name is surely an ABAP object's.
pub(super) fn is_known(kind: Kind) -> bool {
    kind.storage().is_some() || is_among(kind, GENERATED) || OUTSIDE_ADT.iter().any(|(kinds, _)| is_among(kind, kinds))
}

/// The verdict on a type that is not written.
pub(super) fn verdict(kind: Kind) -> Support {
    match OUTSIDE_ADT.iter().find(|(kinds, _)| is_among(kind, kinds)) {
        Some((_, what)) => Support::Unsupported(format!("ADT cannot write {what}")),
        None if is_among(kind, GENERATED) => Support::Generated,
        None => Support::Unsupported(format!("objects of type {kind} are not written")),
    }
}
