//! `.abapgit.xml`, folders, ignore rules and the selection.

use super::*;
use crate::model::{LanguageVersion, Severity};

fn with_logic(logic: &str) -> Files {
    Files::abapgit(&fields(&format!("STARTING_FOLDER=/src/;FOLDER_LOGIC={logic}")))
}

fn ignoring(patterns: &str) -> Files {
    let items: Vec<_> = patterns.split(' ').map(|pattern| fields(&format!("item={pattern}"))).collect();
    Files::abapgit(&(fields("STARTING_FOLDER=/src/") + &wrap("IGNORE", &items)))
}

fn excluded(repository: &Repository) -> Vec<String> {
    repository.excluded.iter().map(ToString::to_string).collect()
}

#[test]
fn each_folder_logic_names_packages() {
    for (logic, root, upper, lower) in [
        ("", "zapp", "ZAPP_UI", "ZAPP_UI_LIB"),
        ("prefix", "$app", "$APP_UI", "$APP_UI_LIB"),
        ("PREFIX", "/acme/app", "/ACME/APP_UI", "/ACME/APP_UI_LIB"),
        ("MIXED", "zapp", "ZAPP_UI", "ZAPP_LIB"),
        ("FULL", "zapp", "UI", "LIB"),
        ("FULL", " $app ", "$UI", "$LIB"),
    ] {
        let read =
            with_logic(logic).class("src/ui/lib/zcl_a").with("src/docs/notes.md", "").read_with(&into(root)).unwrap();
        let root = root.trim().to_uppercase();
        let mut expected = [
            format!("CLAS/ZCL_A in {lower}"),
            format!("DEVC/{root} in -"),
            format!("DEVC/{upper} in {root}"),
            format!("DEVC/{lower} in {upper}"),
        ];
        expected.sort_by_key(|place| place.split(' ').next().map(String::from));
        assert_eq!((places(&read), read.package), (expected.into(), root));
    }
    assert_eq!(places(&with_logic("FULL").class("src/#acme#ui/zcl_a").read())[0], "CLAS/ZCL_A in /ACME/UI");
}

#[test]
fn a_folder_that_cannot_be_a_package_is_refused_once() {
    let long = "src/a_very_long_name_for_a_folder";
    let files = with_logic("PREFIX").class(&format!("{long}/zcl_a")).class(&format!("{long}/more/zcl_b"));
    assert_has(&files.error(), &[long, "ZSHOP_A_VERY_LONG_NAME_FOR_A_FOLDER", "35", "30"]);
    assert_has(&with_logic("FULL").class("src/zshop/zcl_a").error(), &["src/zshop:", "root package"]);
    assert_has(
        &with_logic("MIXED").class("src/a/x/zcl_a").class("src/b/x/zcl_b").error(),
        &["src/b/x:", "src/a/x", "ZSHOP_X"],
    );
    assert_has(&with_logic("PREFIX").class("src/a/b/zcl_a").class("src/a_b/zcl_b").error(), &["ZSHOP_A_B"]);
    assert_has(&with_logic("PREFIX").class("src/my app/zcl_a").error(), &["src/my app:", "not a package name"]);
}

#[test]
fn only_the_starting_folder_counts() {
    let read = Files::standard().class("src/zcl_a").class("deps/cl_stub").class("srcx/zcl_b").read();
    assert_eq!(
        (places(&read), excluded(&read)),
        (vec!["CLAS/ZCL_A in ZSHOP".into(), "DEVC/ZSHOP in -".into()], vec![])
    );
    for start in ["/", "", "./"] {
        let read = Files::abapgit(&fields(&format!("STARTING_FOLDER={start}"))).class("ui/zcl_a").read();
        assert_eq!(places(&read)[0], "CLAS/ZCL_A in ZSHOP_UI");
    }
    assert_has(&Files::standard().class("abap/zcl_a").error(), &[".abapgit.xml:5:", "no ABAP object", "/src/"]);
}

#[test]
fn the_last_ignore_rule_decides_and_what_it_hides_is_not_pruned() {
    let files = ignoring("zcl_a.* /SRC/ZCL_+.* !*zcl_b* /src/zcl_?d* /src/old/*");
    let files =
        ["zcl_a", "zcl_b", "zcl_cd", "old/zcl_e"].iter().fold(files, |files, name| files.class(&format!("src/{name}")));
    let read = files.xml("src/old/package.devc.xml", &[]).read();
    assert_eq!(places(&read), ["CLAS/ZCL_B in ZSHOP", "CLAS/ZCL_CD in ZSHOP", "DEVC/ZSHOP in -"]);
    assert_eq!(excluded(&read), ["CLAS/ZCL_A", "CLAS/ZCL_E", "DEVC/ZSHOP_OLD"]);
    assert_eq!(notes(&read), "");
}

#[test]
fn ignoring_part_of_an_object_is_named() {
    let read = ignoring("*.testclasses.abap").class("src/zcl_a").with("src/zcl_a.clas.testclasses.abap", "x").read();
    assert_has(&notes(&read), &["src/zcl_a.clas.testclasses.abap:1: IGNORE hides"]);
    let read = ignoring("*_a.clas.xml").class("src/zcl_a").class("src/zcl_b").read();
    assert_eq!((excluded(&read), notes(&read)), (vec!["CLAS/ZCL_A".into()], String::new()));
    let read = ignoring("!/deps/*").class("src/zcl_a").class("deps/zcl_b").read();
    assert_has(&notes(&read), &["deps/zcl_b.clas.xml", "outside the starting folder"]);
}

#[test]
fn packages_stay_selected_for_their_objects() {
    let files =
        Files::standard().class("src/ui/lib/zcl_a").class("src/db/zcl_b").with("src/db/zcl_b.clas.xml", "broken");
    let read = files.clone().read_with(&selecting(&["clas/*_a"], &[])).unwrap();
    assert_eq!(read.objects.len(), 4);
    assert_eq!(excluded(&read), ["CLAS/ZCL_B", "DEVC/ZSHOP_DB"]);
    let read = files.clone().read_with(&selecting(&[], &["DEVC/ZSHOP_UI", "CLAS/ZCL_B"])).unwrap();
    assert_eq!(excluded(&read), ["CLAS/ZCL_B", "DEVC/ZSHOP_UI"]);
    assert_has(&files.error_with(&selecting(&["PROG"], &[])), &["select none", "6 objects"]);
}

#[test]
fn settings_are_checked_with_their_line() {
    for (setting, cause) in [
        ("FOLDER_LOGIC=FLAT", "PREFIX, FULL or MIXED"),
        ("MASTER_LANGUAGE=English", "language key"),
        ("STARTING_FOLDER=/../x/", "inside the repository"),
        ("ABAP_LANGUAGE_VERSION=7", "cloudDevelopment"),
    ] {
        assert_has(&Files::abapgit(&fields(setting)).class("zcl_a").error(), &[".abapgit.xml:4:", cause]);
    }
    let files = Files::standard().class("src/zcl_a");
    assert_has(&files.clone().error_with(&Options::default()), &["root package", "-p"]);
    assert_has(&files.error_with(&into("Z SHOP")), &["not a package name"]);
}

#[test]
fn languages_and_language_versions() {
    let stating = |settings: &str| {
        let files = Files::abapgit(&fields(settings)).class("zcl_a").class("zcl_b");
        let read = files.xml("zcl_a.clas.xml", &[row("VSEOCLASS", "LANGU=F;UNICODE=2;FIXPT=X")]).read();
        (read.language.clone(), read.objects[0].language_version, read.objects[1].language_version, notes(&read))
    };
    let key_user = Some(LanguageVersion::KeyUser);
    assert_eq!(stating(""), ("FR".into(), key_user, None, String::new()));
    assert_eq!(stating("ABAP_LANGUAGE_VERSION=ignore").1, None);
    let (language, own, default, notes) = stating("MASTER_LANGUAGE=3;ABAP_LANGUAGE_VERSION=cloudDevelopment");
    assert_eq!((language.as_str(), own, default), ("KO", key_user, Some(LanguageVersion::CloudDevelopment)));
    assert_has(&notes, &["main language KO", "CLAS/ZCL_A (FR)"]);
}

#[test]
fn requirements_and_dependencies_are_reported() {
    let requirements = table("REQUIREMENTS", &["COMPONENT=sap_basis;MIN_RELEASE=750;MIN_PATCH=0004"]);
    let dependencies = table("DEPENDENCIES", &["GROUP_ID=example.com;ARTIFACT_ID=logger"]);
    let manifest = wrap("abap", &[wrap("values", &[wrap("DATA", &[dependencies])])]);
    let read = Files::abapgit(&requirements).class("zcl_a").with(".apack-manifest.xml", manifest).read();
    let [needed] = read.requirements.as_slice() else { panic!() };
    assert_eq!(
        (&*needed.component, &*needed.min_release, &*needed.min_patch, needed.line),
        ("SAP_BASIS", "750", "0004", 4)
    );
    assert_eq!(read.findings[0].severity, Severity::Info);
    assert_has(&notes(&read), &[".apack-manifest.xml:1:", "example.com/logger"]);
}

#[test]
fn json_objects_and_table_contents_are_objects_too() {
    let read = Files::standard()
        .json("src/(acme)if_a.intf.json", "Text", "")
        .with("src/(acme)if_a.intf.abap", "INTERFACE.")
        .json("src/zlog.aplo.json", "Log", r#""subobjects": [{"name": "A"}]"#)
        .json("src/zthing.wxyz.json", "New", "")
        .with("data/ztab.tabu.json", "[]")
        .with("src/cart.test.json", "{}")
        .with("src/build/daily.nugg.zip", "PK")
        .read();
    let support: Vec<_> =
        read.objects.iter().map(|object| format!("{} {}", object.key, object.support.as_str())).collect();
    assert_eq!(
        support,
        [
            "APLO/ZLOG full",
            "DEVC/ZSHOP full",
            "INTF//ACME/IF_A full",
            "TABU/ZTAB unsupported",
            "WXYZ/ZTHING unsupported"
        ]
    );
    assert_has(&part(&read, "APLO/ZLOG", "source"), &["subobjects", "Log"]);
}

#[test]
fn many_objects_are_all_read_in_order() {
    let files = (0..400).fold(Files::standard(), |files, n| files.class(&format!("src/p{}/zcl_{n}", n % 7)));
    let read = files.read();
    assert!(read.objects.len() == 408 && read.objects.is_sorted_by_key(|object| &object.key));
}
