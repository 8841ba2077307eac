use std::io::Write;

use sha2::{Digest, Sha256, Sha512};
use tar::EntryType::{self, Directory, Fifo, GNULongName, Regular, Symlink};

use super::*;
use crate::source::artifact::read;

fn header(name: &str, kind: EntryType, size: u64) -> tar::Header {
    // Set raw, since the library would refuse the names that matter here.
    let mut header = tar::Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    header
}

fn compress(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

fn archive(entries: &[(&str, EntryType, &str)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, kind, content) in entries {
        builder.append(&header(name, *kind, content.len() as u64), content.as_bytes()).unwrap();
    }
    compress(&builder.into_inner().unwrap())
}

async fn serve(archive: Vec<u8>) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/a.tar.gz", listener.local_addr().unwrap());
    let app = axum::Router::new().route("/a.tar.gz", axum::routing::get(async move || archive));
    tokio::spawn(axum::serve(listener, app).into_future());
    url
}

async fn unpack(archive: Vec<u8>, path: &str) -> Result<Tree> {
    let digest = format!("sha256:{}", hex::encode(Sha256::digest(&archive)));
    read(&serve(archive).await, &digest, path, TIMEOUT).await
}

#[tokio::test]
async fn the_folder_asked_for_becomes_the_root() {
    let archive = archive(&[
        ("./abap/", Directory, ""),
        ("./abap/.abapgit.xml", Regular, SETTINGS),
        ("abap/src/a.abap", Regular, "text"),
        ("abap/link", Symlink, ""),
        ("abap2/b", Regular, ""),
    ]);
    let tree = unpack(archive.clone(), "./abap/").await.unwrap();
    assert_eq!(names(&tree), [".abapgit.xml", "link", "src/a.abap"]);
    assert_eq!([&tree.files["link"], &tree.files["src/a.abap"]], [&File::Link, &data("text")]);
    assert_fails(unpack(archive.clone(), "abap/src").await, ErrorKind::InvalidPath, "Use the path \"abap\"");
    assert_fails(unpack(archive, "ABAP").await, ErrorKind::InvalidPath, "not a folder in the artifact");
}

#[tokio::test]
async fn the_digest_is_checked_before_anything_is_unpacked() {
    let url = serve(b"no archive".to_vec()).await;
    assert_fails(read(&url, &"0".repeat(64), ".", TIMEOUT).await, ErrorKind::Unavailable, "It was not unpacked");
    let digest = format!("sha512:{}", hex::encode(Sha512::digest(b"no archive")));
    assert_fails(read(&url, &digest, ".", TIMEOUT).await, ErrorKind::InvalidContent, "no readable .tar.gz");
    assert_fails(read(&format!("{url}.gone"), &digest, ".", TIMEOUT).await, ErrorKind::NotFound, "no longer serves");
    for digest in ["", "sha256:", "md5:00"] {
        assert_fails(read(&url, digest, ".", TIMEOUT).await, ErrorKind::InvalidContent, "cannot be checked");
    }
}

#[tokio::test]
async fn unsafe_and_oversized_archives_are_refused() {
    for (archive, text) in [
        (archive(&[("a/../../b", Regular, "")]), "lies outside"),
        (archive(&[("/b", Regular, "")]), "lies outside"),
        (archive(&[("pipe", Fifo, "")]), "not a regular file"),
        (archive(&[("a", Regular, "1"), ("./a", Regular, "2")]), "twice"),
        (archive(&[("name", GNULongName, &"n".repeat(1 << 20)), ("a", Regular, "")]), "header is too long"),
        (compress(header("huge", Regular, 1 << 40).as_bytes()), "GiB when unpacked"),
        (compress(header("cut", Regular, 100).as_bytes()), "no readable"),
    ] {
        assert_fails(unpack(archive, ".").await, ErrorKind::InvalidContent, text);
    }
}
