use std::collections::BTreeMap;
use std::time::Instant;

use futures::future::join_all;
use tokio::io::AsyncReadExt;

use super::*;
use crate::source::git::{Git, Ref, Remote, Revision};
use crate::support::git::GitServer;

pub(super) fn cache() -> Git {
    Git::new(None, 1 << 30).unwrap()
}

pub(super) fn served(content: &str) -> GitServer {
    let (server, folder) = (GitServer::start(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("a"), content).unwrap();
    server.copy(folder.path());
    server.commit("First");
    server
}

fn public(url: &str) -> Remote {
    Remote::new(url, &BTreeMap::new()).unwrap()
}

fn by(field: &str, value: &str) -> Ref {
    let set = |name| (field == name).then(|| value.to_owned());
    Ref { commit: set("commit"), name: set("name"), semver: set("semver"), tag: set("tag"), branch: set("branch") }
}

async fn resolve(git: &Git, remote: &Remote, reference: &Ref) -> Result<Revision> {
    git.resolve(remote, reference, Instant::now(), TIMEOUT).await
}

pub(super) async fn read(git: &Git, remote: &Remote, reference: &Ref, path: &str) -> Result<Tree> {
    git.read(remote, &resolve(git, remote, reference).await?, path, TIMEOUT).await
}

async fn file_a(git: &Git, server: &GitServer, reference: &Ref) -> File {
    read(git, &public(&server.url()), reference, ".").await.unwrap().files["a"].clone()
}

#[tokio::test]
async fn every_kind_of_ref_resolves_to_a_revision_as_in_flux() {
    let (server, git) = (GitServer::start(), cache());
    let remote = public(&server.url());
    assert_fails(resolve(&git, &remote, &Ref::default()).await, ErrorKind::NotFound, "no commit on its default branch");
    let old = server.commit("Old");
    server.git(&["tag", "--annotate", "--message=Release", "v1.9.0"]);
    server.git(&["update-ref", "refs/pull/7/head", &old]);
    server.git(&["branch", "old/main"]);
    let new = server.commit("New");
    server.git(&["tag", "v1.10.0"]);
    for (reference, expected) in [
        (Ref::default(), format!("main@sha1:{new}")),
        (by("branch", "main"), format!("main@sha1:{new}")),
        (by("tag", "v1.9.0"), format!("v1.9.0@sha1:{old}")),
        (by("name", "refs/tags/v1.9.0"), format!("refs/tags/v1.9.0@sha1:{old}")),
        (by("name", "refs/pull/7/head"), format!("refs/pull/7/head@sha1:{old}")),
        (by("semver", "1.x"), format!("v1.10.0@sha1:{new}")),
        (by("commit", &old.to_uppercase()), format!("sha1:{old}")),
        (Ref { branch: Some("main".into()), ..by("commit", &old) }, format!("main@sha1:{old}")),
    ] {
        assert_eq!(resolve(&git, &remote, &reference).await.unwrap().to_string(), expected);
    }
    assert_fails(resolve(&git, &remote, &by("branch", "master")).await, ErrorKind::NotFound, "it has main, old/main");
    assert_fails(resolve(&git, &remote, &by("semver", "2.x")).await, ErrorKind::NotFound, "no tag within");
    assert_eq!(server.fetches(), 0);

    let requests = server.requests();
    for (field, value) in [
        ("branch", "--help"),
        ("branch", "a:b"),
        ("tag", "v*"),
        ("name", "main"),
        ("commit", "abc1234"),
        ("semver", "latest"),
    ] {
        assert_fails(resolve(&git, &remote, &by(field, value)).await, ErrorKind::InvalidRef, &format!("ref.{field}"));
    }
    assert_eq!(server.requests(), requests);
}

#[tokio::test]
async fn files_come_as_committed() {
    let (server, git) = (GitServer::start(), cache());
    server.write("abap/.abapgit.xml", SETTINGS);
    server.write("abap/src/#ns#größe \"1\".abap", "$Id$\r\n");
    server.write("abap/large", vec![0; Tree::MAX_FILE_BYTES as usize + 1]);
    server.write("abap2/other", "");
    server.write(".gitattributes", "*.abap export-ignore ident");
    std::os::unix::fs::symlink("../abap2", server.path().join("abap/link")).unwrap();
    let first = server.commit("First");
    server.git(&["update-index", "--add", "--cacheinfo", &format!("160000,{first},abap/module")]);
    server.git(&["commit", "--message=Second"]);

    let (remote, head) = (public(&server.url()), Ref::default());
    let tree = read(&git, &remote, &head, "/abap/").await.unwrap();
    assert_eq!(names(&tree), [".abapgit.xml", "large", "link", "module", "src/#ns#größe \"1\".abap"]);
    let large = File::TooLarge(Tree::MAX_FILE_BYTES + 1);
    assert!(tree.files.into_values().eq([data(SETTINGS), large, File::Link, File::Submodule, data("$Id$\r\n")]));
    for (path, text) in [
        ("abap/src", "Use the path \"abap\""),
        ("abap/link", "not a folder in main@sha1:"),
        ("abap/module", "is a submodule"),
        ("abap/large", "not a folder in"),
        ("aba*", "not a folder in"),
        ("abap/../..", "without `..`"),
    ] {
        assert_fails(read(&git, &remote, &head, path).await, ErrorKind::InvalidPath, text);
    }
    assert_eq!(server.fetches(), 1);
}

#[tokio::test]
async fn work_is_shared_but_an_older_answer_is_never_served() {
    let (server, git, since) = (served("1"), cache(), Instant::now());
    let (remote, head) = (public(&server.url()), Ref::default());
    let revisions = join_all((0..8).map(|_| git.resolve(&remote, &head, since, TIMEOUT))).await;
    assert_eq!(server.requests(), 1);
    let trees =
        join_all(revisions.iter().map(|revision| git.read(&remote, revision.as_ref().unwrap(), "", TIMEOUT))).await;
    assert!(trees.into_iter().all(|tree| tree.unwrap().files["a"] == data("1")));
    assert_eq!((server.requests(), server.fetches()), (2, 1));

    server.write("a", "2");
    server.git(&["commit", "--all", "--amend", "--message=Rewritten"]);
    assert_eq!(file_a(&git, &server, &head).await, data("2"));
    assert_eq!(file_a(&git, &server, &head).await, data("2"));
    assert_eq!(server.fetches(), 2);

    server.set_down(true);
    assert_fails(resolve(&git, &remote, &head).await, ErrorKind::Unavailable, "503");
    assert_eq!(file_a(&git, &server, &by("commit", revisions[0].as_ref().unwrap().commit())).await, data("1"));
}

#[tokio::test]
async fn an_old_commit_is_found_on_servers_of_both_protocols() {
    for old_protocol in [false, true] {
        let (server, git) = (served("1"), cache());
        let first = server.git(&["rev-parse", "HEAD"]);
        server.write("a", "2");
        server.commit("Second");
        if old_protocol {
            server.use_old_protocol();
        }
        assert_eq!(file_a(&git, &server, &Ref::default()).await, data("2"));
        assert_eq!(file_a(&git, &server, &by("commit", &first)).await, data("1"));
        let missing = read(&git, &public(&server.url()), &by("commit", &"1".repeat(40)), ".").await;
        assert_fails(missing, ErrorKind::NotFound, "has no commit 1111");
    }
}

#[tokio::test]
async fn a_plain_file_server_will_do() {
    let server = served("1");
    server.git(&["update-server-info"]);
    let folder = server.path().join(".git");
    let files = axum::Router::new().fallback(async move |uri: http::Uri| {
        std::fs::read(folder.join(&uri.path()[1..])).map_err(|_| http::StatusCode::NOT_FOUND)
    });
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let remote = public(&format!("http://{}", listener.local_addr().unwrap()));
    tokio::spawn(axum::serve(listener, files).into_future());
    assert_eq!(read(&cache(), &remote, &Ref::default(), ".").await.unwrap().files["a"], data("1"));
}

#[tokio::test]
async fn a_repository_with_sha256_ids_is_read() {
    let (server, git) = (served("1"), cache());
    std::fs::remove_dir_all(server.path().join(".git")).unwrap();
    server.git(&["init", "--object-format=sha256", "--initial-branch=main"]);
    let expected = format!("main@sha256:{}", server.commit("First"));
    assert_eq!(resolve(&git, &public(&server.url()), &Ref::default()).await.unwrap().to_string(), expected);
    assert_eq!(file_a(&git, &server, &Ref::default()).await, data("1"));
}

#[tokio::test]
async fn the_cache_keeps_to_its_size() {
    let noise = |bytes| std::iter::repeat_with(|| fastrand::u8(..)).take(bytes).collect::<Vec<_>>();
    let (git, head, servers) = (Git::new(None, 1 << 20).unwrap(), Ref::default(), [served("1"), served("2")]);
    let push = |server: &GitServer, bytes| {
        server.write("noise", noise(bytes));
        server.commit("Noise");
    };
    servers.iter().for_each(|server| push(server, 700 << 10));
    for index in [0, 1, 1, 0] {
        file_a(&git, &servers[index], &head).await;
    }
    assert_eq!(servers.each_ref().map(GitServer::fetches), [2, 1]);

    // Each commit fits, though both together do not.
    push(&servers[0], 700 << 10);
    assert_eq!(file_a(&git, &servers[0], &head).await, data("1"));
    push(&servers[0], 2 << 20);
    let result = read(&git, &public(&servers[0].url()), &head, ".").await;
    assert_fails(result, ErrorKind::InvalidContent, "more than the git cache's 1 MiB");
}

#[test]
fn a_dead_process_loses_its_cache_and_a_live_one_keeps_it() {
    let parent = tempfile::tempdir().unwrap();
    let abandoned = parent.path().join("abap-checkin-git-old");
    std::fs::create_dir(&abandoned).unwrap();
    std::fs::write(abandoned.join("owner"), "").unwrap();
    let folders = || std::fs::read_dir(&parent).unwrap().count();
    let caches = [(); 2].map(|()| Git::new(Some(parent.path()), 1).unwrap());
    assert!(!abandoned.exists() && folders() == 2);
    drop(caches);
    assert_eq!(folders(), 0);
}

#[tokio::test]
async fn a_server_that_hangs_costs_the_deadline_and_leaves_no_process() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (git, remote) = (cache(), public(&format!("http://{}/repo", listener.local_addr().unwrap())));
    let head = Ref::default();
    let (mut connection, _) = tokio::select! {
        accepted = listener.accept() => accepted.unwrap(),
        result = resolve(&git, &remote, &head) => panic!("{result:?}"),
    };
    // The connection is held by git's helper process, and closes only when that is gone too.
    let _ =
        tokio::time::timeout(TIMEOUT, connection.read_to_end(&mut Vec::new())).await.expect("git's helper lives on");
    let result = git.resolve(&remote, &head, Instant::now(), Duration::from_millis(200)).await;
    assert_fails(result, ErrorKind::Unavailable, "within 200ms and was stopped");
}

#[tokio::test]
async fn a_fetch_that_is_cut_off_does_not_spoil_the_next() {
    let (server, git) = (served("0"), cache());
    let remote = public(&server.url());
    for milliseconds in [0, 10, 20, 40, 80] {
        server.write("a", milliseconds.to_string());
        let pinned = by("commit", &server.commit("Next"));
        let revision = resolve(&git, &remote, &pinned).await.unwrap();
        let _ = git.read(&remote, &revision, ".", Duration::from_millis(milliseconds)).await;
        assert_eq!(file_a(&git, &server, &pinned).await, data(&milliseconds.to_string()));
    }
}
