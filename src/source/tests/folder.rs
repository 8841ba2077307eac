use std::fs;
use std::os::unix::fs::symlink;

use super::*;
use crate::source::folder::read;

#[test]
fn links_are_not_followed_and_large_files_not_read() {
    let root = tempfile::tempdir().unwrap();
    let path = |name: &str| root.path().join(name);
    for file in ["repo/src/a.abap", "repo/.git/config", "outside/private"] {
        fs::create_dir_all(path(file).parent().unwrap()).unwrap();
        fs::write(path(file), "text").unwrap();
    }
    symlink(path("outside"), path("repo/link")).unwrap();
    fs::File::create(path("repo/large")).unwrap().set_len(Tree::MAX_FILE_BYTES + 1).unwrap();
    let tree = read(&path("repo")).unwrap();
    assert_eq!(names(&tree), ["large", "link", "src/a.abap"]);
    assert!(tree.files.into_values().eq([File::TooLarge(Tree::MAX_FILE_BYTES + 1), File::Link, data("text")]));

    assert_fails(read(&path("typo")), ErrorKind::InvalidPath, "typo\" does not exist. Give the folder");
    assert_fails(read(&path("repo/large")), ErrorKind::InvalidPath, "is a file");
    assert_eq!(names(&read(&path("repo/src")).unwrap()), ["a.abap"]);
    fs::write(path("repo/.abapgit.xml"), SETTINGS).unwrap();
    assert_fails(read(&path("repo/src")), ErrorKind::InvalidPath, "repo\", where .abapgit.xml is");
}

#[test]
fn a_folder_past_the_limit_is_refused() {
    let root = tempfile::tempdir().unwrap();
    for number in 0..=Tree::MAX_BYTES / Tree::MAX_FILE_BYTES {
        fs::File::create(root.path().join(number.to_string())).unwrap().set_len(Tree::MAX_FILE_BYTES).unwrap();
    }
    assert_fails(read(root.path()).map(drop), ErrorKind::InvalidContent, "more than 2 GiB");
}
