//! Broken trees. Whatever could clear or prune something in SAP is an error with file and line.

use super::*;
use crate::model::{Format, Support};

#[test]
fn a_missing_companion_is_an_error() {
    for (files, path, expected) in [
        (
            shop::abapgit(),
            "src/zcl_cart.clas.abap",
            "src/zcl_cart.clas.xml:1: CLAS/ZCL_CART needs the file zcl_cart.clas.abap",
        ),
        (shop::abapgit(), "src/#acme#if_tax.intf.abap", "#acme#if_tax.intf.abap"),
        (shop::abapgit(), "src/zapi.fugr.z_get.abap", "zapi.fugr.z_get.abap"),
        (shop::abapgit(), "src/zapi.fugr.lzapitop.abap", "zapi.fugr.lzapitop.abap"),
        (
            shop::abapgit().with("src/zapi.fugr.lzapitop.abap", "WRITE TEXT-A01."),
            "src/zapi.fugr.saplzapi.xml",
            "saplzapi.xml",
        ),
        (
            shop::aff().without("src/zapi.fugr.lzapitop.reps.json"),
            "src/zapi.fugr.lzapitop.reps.abap",
            "include LZAPITOP",
        ),
        (shop::aff(), "src/zorder.tabl.ddic", "zorder.tabl.ddic"),
        (shop::aff(), "src/zapi.fugr.z_get.func.json", "zapi.fugr.z_get.func.abap:1:"),
        (shop::gcts(false), "objects/CLAS/ZCL_CART/METH ADD.abap", "METH ADD.abap"),
        (shop::gcts(false), "objects/CLAS/ZCL_CART/CPRO ZCL_CART.abap", "CPRO ZCL_CART.abap"),
        (shop::gcts(true), "objects/FUGR/ZAPI/REPS LZAPITOP.abap", "REPS LZAPITOP.abap"),
    ] {
        assert_has(&files.without(path).error(), &[expected]);
    }
}

#[test]
fn an_object_without_metadata_is_kept_and_not_written() {
    let paths = ["src/zcl_cart.clas.xml", "src/zcl_cart.clas.json", "objects/CLAS/ZCL_CART/CLAS ZCL_CART.asx.json"];
    for (files, path) in shop::all().into_iter().zip(paths) {
        let read = files.without(path).read();
        let class = object(&read, "CLAS/ZCL_CART");
        assert!(matches!(class.support, Support::Unsupported(_)) && class.package == "ZSHOP", "{class:?}");
        assert_has(&notes(&read), &[".abap:1: CLAS/ZCL_CART is not applied", "metadata file"]);
    }
}

#[test]
fn files_that_contradict_each_other_are_errors() {
    let class = || Files::standard().class("src/zcl_a");
    for (files, expected) in [
        (class().with("src/ui/zcl_a.clas.macros.abap", ""), ["two folders", "src/ui/zcl_a.clas.macros.abap"]),
        (class().class("src/ui/zcl_a"), ["two folders", "src/ui/zcl_a.clas.abap"]),
        (class().with("src/ZCL_A.clas.abap", ""), ["only in case", "src/ZCL_A.clas.abap"]),
        (class().with(".ABAPGIT.xml", ""), ["only in case", ".abapgit.xml:1:"]),
        (class().json("src/zcl_a.clas.json", "", ""), ["the same as", "src/zcl_a.clas.json:1:"]),
        (class().with("src/zcl_a.clas.locals_impl.abap", ""), ["no part", "src/zcl_a.clas.locals_impl.abap:1:"]),
        (shop::abapgit().with("src/zapi.fugr.z_new.abap", ""), ["no part", "z_new.abap:1:"]),
        (shop::abapgit().with("src/zapi.fugr.z_get.abap", "FUNCTION z_other."), ["Z_OTHER", "z_get.abap:1:"]),
    ] {
        assert_has(&files.error(), &expected);
    }
}

#[test]
fn leftovers_and_doubts_are_warnings() {
    let read = Files::standard()
        .class("src/zcl_a")
        .xml("src/zcl_a.clas.xml", &[row("VSEOCLASS", "CLSNAME=ZCL_COPY;UNICODE=X")])
        .with("src/zcl_a.clas.abap.orig", "")
        .with("src/zcl_a.clas.macros.abap", "*\n* \u{fffd}")
        .with("src/loose.abap", "")
        .with_file("src/lib", File::Submodule)
        .with_file("src/elsewhere", File::Link)
        .read();
    assert_has(
        &notes(&read),
        &[
            "zcl_a.clas.xml:5: CLSNAME is ZCL_COPY",
            "zcl_a.clas.xml:5: fixed-point arithmetic is off",
            "zcl_a.clas.abap.orig:1:",
            "macros.abap:2: this line holds U+FFFD",
            "src/loose.abap:",
            "src/lib: this submodule",
            "src/elsewhere: this symbolic link",
        ],
    );
    assert_eq!(read.objects[0].support, Support::Full);
}

#[test]
fn a_file_without_content_is_an_error_only_where_it_is_needed() {
    let pointer = File::Data("version https://git-lfs.github.com/spec/v1\n".into());
    for (file, cause) in [(File::Link, "symbolic link"), (File::TooLarge(40 << 20), "32 MiB"), (pointer, "LFS")] {
        for path in ["src/zcl_a.clas.testclasses.abap", "src/zcl_a.clas.xml", ".abapgit.xml"] {
            assert_has(&Files::standard().class("src/zcl_a").with_file(path, file.clone()).error(), &[path, cause]);
        }
        let files =
            Files::standard().with_file("src/zlogo.w3mi.xml", file.clone()).with_file("src/zlogo.w3mi.data.png", file);
        assert_eq!(files.read().objects.len(), 2);
    }
    assert_has(&shop::gcts(false).with_file("objects/CLAS/ZCL_B", File::Link).error(), &["ZCL_B:1:", "symbolic link"]);
}

#[test]
fn malformed_metadata_names_file_and_line() {
    let xml = |text: &str| Files::standard().with("src/z.doma.xml", text);
    let blocks = |path: &str, block: String| Files::standard().xml(path, &[block]);
    for (files, expected) in [
        (xml("<abapGit>\n<a>\n</b>"), ["src/z.doma.xml:3:", "not valid XML"]),
        (
            shop::abapgit().with("src/ui/zlist.prog.abap", "\u{feff}\r\n"),
            ["src/ui/zlist.prog.abap:1:", "would clear PROG/ZLIST"],
        ),
        (xml(""), ["src/z.doma.xml:1:", "empty"]),
        (xml("<html/>"), ["src/z.doma.xml:1:", "not abapGit's XML"]),
        (xml("<abapGit version=\"v0.2-alpha\"/>"), ["v0.2-alpha", "current abapGit"]),
        (xml("<a>\n<<<<<<< HEAD\n=======\n>>>>>>> x\n</a>"), ["src/z.doma.xml:2:", "merge marker"]),
        (xml(&"<a>".repeat(1000)), ["src/z.doma.xml:1:", "128"]),
        (blocks("src/z.doma.xml", String::new()), ["src/z.doma.xml:4:", "DD01V is missing"]),
        (blocks("src/z.doma.xml", row("DD01V", "DATATYPE=CHAR;LENG=ten")), ["src/z.doma.xml:6:", "LENG is \"ten\""]),
        (blocks("src/z.tabl.xml", row("DD02V", "TABCLASS=TRANSP")), ["src/z.tabl.xml:4:", "DD03P_TABLE"]),
        (blocks("src/z.msag.xml", String::new()), ["src/z.msag.xml:4:", "T100A is missing"]),
        (shop::aff().with("src/zid.doma.json", "{\n\"a\": 1\n\"b\": 2}"), ["src/zid.doma.json:3:", "not valid JSON"]),
        (shop::aff().with("src/zid.doma.json", "{\n<<<<<<< ours\n}"), ["src/zid.doma.json:2:", "merge marker"]),
        (
            shop::aff().with("src/zid.doma.json", "{\n\"formatVersion\": \"2\"}"),
            ["src/zid.doma.json:2:", "only version"],
        ),
        (
            shop::aff().json("src/zid.doma.json", "", "\"format\": {\n\"length\": -1}"),
            ["src/zid.doma.json:5:", "format.length"],
        ),
        (shop::aff().with("src/zorder.tabl.ddic", "define table zorder {\n a b;\n}"), ["src/zorder.tabl.ddic:2:", ""]),
        (
            shop::gcts(false).with("objects/DOMA/ZID/DOMA ZID.asx.json", "{}"),
            ["DOMA ZID.asx.json:1:", "list of tables"],
        ),
        (shop::gcts(false).with("objects/DOMA/ZID/DOMA ZID.asx.json", "[]"), ["DOMA ZID.asx.json:1:", "TADIR"]),
        (
            shop::abapgit().with("src/zcl_cart.clas.abap", b"CLASS\r\n* gr\xfc\xdf"),
            ["src/zcl_cart.clas.abap:2:", "UTF-8"],
        ),
    ] {
        assert_has(&files.error(), &expected);
    }
}

#[test]
fn every_error_is_listed() {
    let files =
        shop::abapgit().without("src/ui/zlist.prog.abap").with("src/zid.doma.xml", "<").with("src/zid.dtel.xml", "");
    assert_eq!(files.read_with(&into("zshop")).unwrap_err().len(), 3);
}

#[test]
fn a_tree_without_objects_says_what_was_expected() {
    assert_has(&Files::default().error(), &[".abapgit.xml", "AFF", "gCTS"]);
    assert_has(&Files::default().with("zreport.abap", "REPORT z.").error(), &["no ABAP object"]);
    assert_has(
        &Files::default().with("abap/.abapgit.xml", "").class("abap/src/zcl_a").error(),
        &["abap: ", "give it as the path"],
    );
    let inside_src = Files::default().class("zcl_a").json("zlog.aplo.json", "", "");
    assert_has(&inside_src.error(), &["zcl_a.clas.xml:1:", "no .abapgit.xml"]);
}

#[test]
fn two_layouts_in_one_tree_need_a_choice() {
    let as_format = |format| Options { format: Some(format), ..into("zshop") };
    let mut both = Files::standard().class("src/zcl_a");
    both.0.files.extend(shop::gcts(false).0.files);
    assert_has(&both.clone().error(), &["both", "--format"]);
    assert_eq!(both.clone().read_with(&as_format(Format::AbapGit)).unwrap().objects.len(), 2);
    assert_eq!(both.read_with(&as_format(Format::Gcts)).unwrap().objects.len(), 14);
    assert_eq!(shop::abapgit().with(".gcts.properties.json", "{").read().format, Format::AbapGit);
    assert_has(&shop::aff().error_with(&as_format(Format::Gcts)), &["set to gCTS", "laid out as AFF"]);
    assert_has(&shop::abapgit().error_with(&as_format(Format::Aff)), &["laid out as abapGit"]);
}
