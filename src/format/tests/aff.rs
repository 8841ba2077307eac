//! Our convention for the folders of an AFF tree.

use super::*;
use crate::model::Form;

fn interface(files: Files, stem: &str) -> Files {
    files.json(&format!("{stem}.intf.json"), "", "").with(&format!("{stem}.intf.abap"), "INTERFACE.")
}

fn tree(stems: &[&str]) -> Files {
    stems.iter().fold(Files::default(), |files, stem| interface(files, stem))
}

#[test]
fn folders_are_subpackages_unless_they_only_sort_files() {
    let read =
        tree(&["zif_a", "ui/zif_b", "zif_c/zif_c", "ui/intf/zif_d/zif_d", "objects/INTF/(acme)if_e/(acme)if_e"]).read();
    assert_eq!(
        places(&read),
        [
            "DEVC/ZSHOP in -",
            "DEVC/ZSHOP_UI in ZSHOP",
            "INTF//ACME/IF_E in ZSHOP",
            "INTF/ZIF_A in ZSHOP",
            "INTF/ZIF_B in ZSHOP_UI",
            "INTF/ZIF_C in ZSHOP",
            "INTF/ZIF_D in ZSHOP_UI",
        ]
    );
    assert_eq!(places(&tree(&["zif_a/zif_a", "zif_a/zif_b"]).read())[2], "INTF/ZIF_A in ZSHOP_ZIF_A");
}

#[test]
fn src_is_the_root_and_what_lies_outside_is_not_pruned() {
    let read = tree(&["src/zif_a", "old/zif_b", ".cache/zif_c"]).read();
    assert_eq!(places(&read), ["DEVC/ZSHOP in -", "INTF/ZIF_A in ZSHOP"]);
    assert!(read.excluded.iter().map(ToString::to_string).eq(["INTF/ZIF_B"]));
    assert_has(&notes(&read), &["INTF/ZIF_B lies outside src/"]);
}

#[test]
fn a_package_file_names_its_folder() {
    let files = tree(&["zif_a", "ui/zif_b", "ui/lib/zif_c"]).json("zapp.devc.json", "App", "").json(
        "ui/zfront.devc.json",
        "",
        "",
    );
    let read = files.clone().read_with(&Options::default()).unwrap();
    assert_eq!(places(&read)[..3], ["DEVC/ZAPP in -", "DEVC/ZFRONT in ZAPP", "DEVC/ZFRONT_LIB in ZFRONT"]);
    assert_eq!(part(&files.read(), "DEVC/ZSHOP", "description"), "App");
    assert_has(&tree(&["zif_a"]).error_with(&Options::default()), &["root package"]);

    let flat = tree(&["zif_a"]).json("zshop.devc.json", "Shop", "").json("zmore.devc.json", "", "").read();
    assert_eq!(places(&flat), ["DEVC/ZMORE in ZSHOP", "DEVC/ZSHOP in -", "INTF/ZIF_A in ZSHOP"]);
    assert_eq!(part(&flat, "DEVC/ZSHOP", "description"), "Shop");
}

#[test]
fn what_is_not_written_is_named() {
    let rest = r#""novelty": {"on": true, "level": 2}, "descriptions": {"methods": [{"name": "RUN", "description": "Starts"}]}"#;
    let read = shop::aff()
        .json("src/zcl_cart.clas.json", "", rest)
        .with("src/zcl_cart.clas.texts.de.properties", "001=Leer")
        .with("src/zid.doma.docu.json", "{}")
        .json("src/zi_order.bdef.json", "", r#""extendedBehaviorDefintion": {"name": "i_base"}"#)
        .read();
    let omitted = object(&read, "CLAS/ZCL_CART").support.omitted_parts().join(", ");
    assert_has(&omitted, &["component descriptions", "translations", "field novelty.on", "field novelty.level"]);
    assert_eq!(part(&read, "CLAS/ZCL_CART", "texts/symbols"), "001 (at most 20): Empty");
    assert_eq!(object(&read, "DOMA/ZID").support.omitted_parts(), ["long texts"]);
    assert_eq!(object(&read, "BDEF/ZI_ORDER").form, Form::Append { base: "I_BASE".into() });
}

#[test]
fn values_as_other_tools_write_them() {
    let format = r#""format": {"dataType": "dec", "length": 13.0, "decimals": "2"}"#;
    let read = Files::default().json("z.doma.json", r"Two\nlines\u0000", format).read();
    assert_eq!(part(&read, "DOMA/Z", "description"), "Two lines");
    assert_eq!(part(&read, "DOMA/Z", "properties"), "type: abap.dec(13,2)");
}
