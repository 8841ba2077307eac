//! Files as people save them, and files as a fuzzer leaves them.

use fastrand::Rng;

use super::*;
use crate::fuzz;
use crate::model::position;

fn bytes(file: &File) -> &[u8] {
    let File::Data(bytes) = file else { panic!("not data") };
    bytes
}

fn resaved(rng: &mut Rng, path: &str, text: &str) -> Vec<u8> {
    let line_end = rng.choice(["\n", "\r\n", "\r", "  \t\n", " \r\n"]).unwrap();
    let text = text.trim_end_matches('\n').replace('\n', line_end) + rng.choice(["", line_end]).unwrap();
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    match rng.u8(..7) {
        0 => marked.into_bytes(),
        1 => utf16(&marked, u16::to_le_bytes),
        2 => utf16(&marked, u16::to_be_bytes),
        3 if text.len() > 2 => utf16(&text, u16::to_le_bytes),
        4 if text.len() > 2 => utf16(&text, u16::to_be_bytes),
        5 if path.ends_with(".xml") && text.contains("utf-8") => {
            text.replace("utf-8", "windows-1252").chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect()
        }
        _ => text.into_bytes(),
    }
}

#[test]
fn files_as_people_save_them_give_the_same_objects() {
    let trees = shop::all().map(|files| (files.clone().read(), files));
    fuzz::run(40, |rng| {
        let (clean, files) = rng.choice(&trees).unwrap();
        let mut saved = Files::default();
        for (path, file) in &files.0.files {
            let bytes = resaved(rng, path, std::str::from_utf8(bytes(file)).unwrap());
            saved = saved.with(&rng.choice([path.clone(), path.to_uppercase(), path.to_lowercase()]).unwrap(), bytes);
        }
        let read = saved.read();
        assert_eq!(notes(&read), "");
        assert_eq!(
            read.objects.iter().map(meaning).collect::<Vec<_>>(),
            clean.objects.iter().map(meaning).collect::<Vec<_>>()
        );
    });
}

#[test]
fn codes_in_lower_case_mean_the_same() {
    let read = |text: &str| Files::standard().xml("src/z.dtel.xml", &[row("DD04V", text)]).read();
    let text = "ROLLNAME=Z;DDLANGUAGE=E;DOMNAME=ZCL_A;REFKIND=R;REFTYPE=C;LOGFLAG=X";
    let lower: Vec<_> = pairs(text).map(|(name, value)| format!("{name}= {} ", value.to_lowercase())).collect();
    assert_eq!(meaning(&read(&lower.join(";")).objects[1]), meaning(&read(text).objects[1]));
}

/// Damages one file or its name. The tree is then refused with a reason, or every other object is still there.
fn survives_damage(trees: &[Files]) {
    let clean = trees[0].clone().read();
    fuzz::run(150, |rng| {
        let files = rng.choice(trees).unwrap();
        let (path, file) = rng.choice(&files.0.files).unwrap();
        let renamed = rng.u8(..6) == 0;
        let damaged = if renamed {
            let name = String::from_utf8_lossy(&fuzz::mutate(rng, path.as_bytes())).into_owned();
            files.clone().without(path).with_file(&name, file.clone())
        } else {
            files.clone().with(path, fuzz::mutate(rng, bytes(file)))
        };
        match damaged.read_with(&into("zshop")) {
            Ok(read) => {
                assert!(read.objects.array_windows().all(|[a, b]| a.key < b.key));
                assert!(read.objects.iter().all(|object| !object.package.is_empty() && !meaning(object).is_empty()));
                let is_kept = |object: &Object| {
                    position(&read.objects, &object.key).is_some() || read.excluded.contains(&object.key)
                };
                assert!(renamed || path == ".abapgit.xml" || clean.objects.iter().all(is_kept), "{path}");
            }
            Err(findings) => {
                let error = findings.first().filter(|finding| finding.is_error()).unwrap();
                let is_about_packages = error.message.contains("names its own packages");
                assert!(
                    renamed || is_about_packages || (error.file.is_some() && error.line > Some(0)),
                    "{path}: {error}"
                );
            }
        }
    });
}

#[test]
fn fuzz_abapgit() {
    survives_damage(&[shop::abapgit()]);
}

#[test]
fn fuzz_aff() {
    survives_damage(&[shop::aff()]);
}

#[test]
fn fuzz_gcts() {
    survives_damage(&[shop::gcts(false), shop::gcts(true)]);
}

#[test]
fn fuzz_xml() {
    let samples = [
        "<?xml version=\"1.0\"?>\n<a:b xmlns:a=\"urn:a\" a:c='1 &amp; 2' xml:lang=\"en\">\n <d>x &#228; &lt;</d><e/>\n</a:b>",
        "\u{feff}<r xmlns=\"urn:r\"><!-- c --><![CDATA[<ü>]]><?p i?></r>",
    ];
    fuzz::texts(3000, &samples, |text| match crate::xml::parse(text) {
        // Whatever parses can be sent back to SAP.
        Ok(element) => {
            assert_eq!(crate::xml::parse(&element.to_document()).unwrap().children.len(), element.children.len())
        }
        Err(error) => assert!((1..=text.matches('\n').count() + 1).contains(&(error.line as usize))),
    });
}
