//! The public test files of abapGit and AFF.

use std::collections::BTreeMap;
use std::path::Path;

use super::*;

fn load(root: &Path, folder: &Path, mut files: Files) -> Files {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        files = if path.is_dir() {
            load(root, &path, files)
        } else {
            files.with(path.strip_prefix(root).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap())
        };
    }
    files
}

/// Each sample by the name of its folder. None without the evidence.
fn samples(format: &str) -> Option<BTreeMap<String, Files>> {
    let folders = std::fs::read_dir(crate::evidence::folder("format-samples")?.join(format)).unwrap();
    let folders = folders.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    Some(
        folders
            .map(|path| (path.file_name().unwrap().to_str().unwrap().into(), load(&path, &path, Files::default())))
            .collect(),
    )
}

/// Reads a sample and checks that each metadata file gave one object, of which nothing is unfamiliar.
fn classify(name: &str, files: Files, extensions: &[&str]) -> Repository {
    let is_metadata = |path: &&String| {
        let pieces: Vec<_> = path.rsplit('/').next().unwrap().split('.').collect();
        matches!(pieces[..], [name, kind, extension] if !name.is_empty() && kind.len() == 4 && extensions.contains(&extension))
    };
    let expected = files.0.files.keys().filter(is_metadata).count();
    let read = files.read_with(&into("zs")).unwrap_or_else(|findings| panic!("{name}: {findings:#?}"));
    assert_eq!(read.objects.iter().filter(|object| !object.file.is_empty()).count(), expected, "{name}");
    for object in &read.objects {
        assert!(!object.support.omitted_parts().concat().contains("unfamiliar"), "{name}: {:?}", object.support);
        let is_maintenance = name == "DDIC_Integration" && object.key.kind.as_str() == "FUGR";
        assert!(
            is_maintenance || object.support.is_writable() == object.key.kind.storage().is_some(),
            "{name}: {object:?}"
        );
    }
    read
}

#[test]
fn every_abapgit_sample_is_read_and_classified() {
    let Some(samples) = samples("abapgit") else { return };
    let read: BTreeMap<_, _> =
        samples.into_iter().map(|(name, files)| (name.clone(), classify(&name, files, &["xml", "json"]))).collect();
    for (sample, key, expected) in [
        ("CLAS_full", "CLAS/ZCL_ABAPGIT_TESTING_TEST", ""),
        ("CLAS_i18n", "CLAS/ZCL_ABAPGIT_TESTING_TEST", "translations, component descriptions"),
        ("CLAS_exceptions", "CLAS/ZCX_ABAPGIT_TEST", "OTR texts"),
        ("PROG_lxe", "PROG/Z_SCREEN", "screens, translations"),
    ] {
        assert_eq!(object(&read[sample], key).support.omitted_parts().join(", "), expected, "{sample}");
    }
    assert_eq!(read["SRVB"].objects.iter().filter(|object| object.support.as_str() == "generated").count(), 8);
}

#[test]
fn every_aff_sample_is_read_and_classified() {
    let Some(samples) = samples("aff") else { return };
    assert!(!samples.is_empty());
    for (name, mut files) in samples {
        if name == "prog" {
            // As published, this example lacks a comma.
            let path = "examples/include/z_aff_example_include.prog.json";
            assert_has(&files.clone().error(), &[&format!("{path}:9:")]);
            files = files.json(path, "Include", r#""generalInformation": {"programType": "include"}"#);
        }
        classify(&name, files, &["json"]);
    }
}
