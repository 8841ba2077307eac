//! The archive that Flux's source-controller serves for a GitRepository, OCIRepository or Bucket.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::time::Duration;

use flate2::read::MultiGzDecoder;
use sha2::{Digest, Sha256, Sha384, Sha512};
use tar::EntryType;

use super::collect::{self, Budget, DOT_ABAPGIT};
use super::{Error, ErrorKind, Result};
use crate::model::text::shorten;
use crate::model::{File, Tree};
use crate::net;

const MAX_DOWNLOAD_BYTES: usize = 256 << 20;
/// Counts what is skipped too, since it must be decompressed all the same.
const MAX_UNPACKED_BYTES: u64 = 2 * Tree::MAX_BYTES;
/// What may stand before an entry's content. The tar reader keeps a long name in memory, however long.
const MAX_HEADER_BYTES: u64 = 64 << 10;

/// Downloads the `url` of a source's `status.artifact`, checks it against `digest`, and reads the folder `path`.
pub(crate) async fn read(url: &str, digest: &str, path: &str, timeout: Duration) -> Result<Tree> {
    let folder = collect::folder(path)?;
    let (hash, expected) = parse_digest(digest)?;
    let archive = download(url, timeout).await?;
    let unpacking = tokio::task::spawn_blocking(move || {
        let actual = hash(&archive);
        if actual != expected {
            return Err(ErrorKind::Unavailable.because(format!(
                "the artifact has the digest {actual}, but its source says {expected}. It was not unpacked. If this lasts, look at source-controller's storage"
            )));
        }
        unpack(&archive, &folder)
    });
    unpacking.await.map_err(|error| ErrorKind::Unavailable.because(format!("cannot unpack the artifact: {error}")))?
}

type Hash = fn(&[u8]) -> String;

fn parse_digest(digest: &str) -> Result<(Hash, String)> {
    let (algorithm, expected) = digest.split_once(':').unwrap_or(("sha256", digest));
    let hash: Option<Hash> = match algorithm {
        "sha256" => Some(|data| hex::encode(Sha256::digest(data))),
        "sha384" => Some(|data| hex::encode(Sha384::digest(data))),
        "sha512" => Some(|data| hex::encode(Sha512::digest(data))),
        _ => None,
    };
    match hash {
        Some(hash) if hex::decode(expected).is_ok_and(|bytes| matches!(bytes.len(), 32 | 48 | 64)) => {
            Ok((hash, expected.to_ascii_lowercase()))
        }
        _ => Err(ErrorKind::InvalidContent.because(format!(
            "the artifact's digest {:?} cannot be checked. Have source-controller use sha256, sha384 or sha512",
            shorten(digest, 150)
        ))),
    }
}

async fn download(url: &str, timeout: Duration) -> Result<Vec<u8>> {
    let url = url::Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https")).ok_or_else(|| {
        ErrorKind::InvalidUrl.because("the artifact's URL is no HTTP URL. Look at the status of the source")
    })?;
    let failed = |error: reqwest::Error| {
        ErrorKind::Unavailable.because(format!(
            "cannot download the artifact from {}: {}. Check that a NetworkPolicy lets the operator reach source-controller",
            net::address(&url),
            net::cause(&error)
        ))
    };
    let client = net::client(url.scheme() == "https", Vec::new()).build().map_err(failed)?;
    let answer = client.get(url.clone()).timeout(timeout).send().await.map_err(failed)?;
    match answer.status().as_u16() {
        200 => net::body(answer, MAX_DOWNLOAD_BYTES)
            .await
            .map_err(failed)?
            .ok_or_else(|| collect::too_large(&format!("{} MiB when compressed", MAX_DOWNLOAD_BYTES >> 20))),
        404 => Err(ErrorKind::NotFound.because("the source no longer serves this artifact. Waiting for its next one")),
        status => Err(ErrorKind::Unavailable
            .because(format!("source-controller answered HTTP {status} for the artifact. Look at its log"))),
    }
}

/// A reader that fails once it has given the bytes it was allowed.
struct Rationed<'a, R> {
    reader: R,
    allowed: &'a std::cell::Cell<u64>,
}

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(buffer)?;
        let left = self.allowed.get().checked_sub(read as u64);
        self.allowed.set(left.ok_or_else(|| io::Error::other("an entry's header is too long"))?);
        Ok(read)
    }
}

fn unpack(archive: &[u8], folder: &str) -> Result<Tree> {
    let allowed = std::cell::Cell::new(MAX_HEADER_BYTES);
    let mut archive = tar::Archive::new(Rationed { reader: MultiGzDecoder::new(archive), allowed: &allowed });
    let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
    let (mut tree, mut budget, mut unpacked) = (Tree::default(), Budget::default(), 0u64);
    let mut settings_above = BTreeMap::new();

    for entry in archive.entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let size = entry.size();
        unpacked = unpacked.saturating_add(size).saturating_add(512);
        if unpacked > MAX_UNPACKED_BYTES {
            return Err(collect::too_large(&format!("{} GiB when unpacked", MAX_UNPACKED_BYTES >> 30)));
        }
        allowed.set(size + MAX_HEADER_BYTES);

        let raw = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let name = collect::relative(&raw)
            .filter(|_| !raw.starts_with('/'))
            .ok_or_else(|| refused(&raw, "lies outside the archive"))?;
        let link = match entry.header().entry_type() {
            EntryType::Directory | EntryType::XGlobalHeader => continue,
            EntryType::Regular => false,
            EntryType::Symlink | EntryType::Link => true,
            _ => return Err(refused(&raw, "is not a regular file")),
        };
        let mut content = |budget: &mut Budget| -> Result<File> {
            Ok(match budget.admit(size)? {
                _ if link => File::Link,
                false => File::TooLarge(size),
                true => {
                    let mut data = vec![0; size as usize];
                    entry.read_exact(&mut data).map_err(damaged)?;
                    File::Data(data.into())
                }
            })
        };
        let (parent, file) = name.rsplit_once('/').unwrap_or(("", &name));
        if let Some(inner) = name.strip_prefix(&prefix) {
            if tree.files.insert(inner.to_owned(), content(&mut budget)?).is_some() {
                return Err(refused(&raw, "is in the archive twice"));
            }
        } else if file == DOT_ABAPGIT && collect::above(folder).any(|(root, _)| root == parent) {
            settings_above.insert(parent.to_owned(), content(&mut budget)?);
        }
    }

    if tree.files.is_empty() && !folder.is_empty() {
        return Err(collect::no_such_folder(folder, "the artifact"));
    }
    for (root, way_down) in collect::above(folder).filter(|_| !tree.files.contains_key(DOT_ABAPGIT)) {
        if let Some(File::Data(settings)) = settings_above.get(root) {
            collect::refuse_starting_folder(settings, root, way_down)?;
        }
    }
    Ok(tree)
}

fn damaged(error: io::Error) -> Error {
    ErrorKind::InvalidContent.because(format!(
        "the artifact is no readable .tar.gz archive: {}. Check what the source points at",
        shorten(&error.to_string(), 200).escape_debug()
    ))
}

fn refused(name: &str, problem: &str) -> Error {
    ErrorKind::InvalidContent
        .because(format!("the artifact's entry {:?} {problem}. Remove it from the source", shorten(name, 200)))
}
