use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use super::git::{cache, read, served};
use super::*;
use crate::source::git::{Git, Ref, Remote};
use crate::support::http::{Reply, Server, reply};
use crate::support::tls::Pki;

fn keys(secret: &[(&str, &str)]) -> BTreeMap<String, Vec<u8>> {
    secret.iter().map(|(key, value)| ((*key).to_owned(), value.as_bytes().to_vec())).collect()
}

fn remote(url: &str, secret: &[(&str, &str)]) -> Result<Remote> {
    Remote::new(url, &keys(secret))
}

async fn file_a(git: &Git, url: &str, secret: &[(&str, &str)]) -> Result<File> {
    Ok(read(git, &remote(url, secret)?, &Ref::default(), ".").await?.files["a"].clone())
}

#[test]
fn urls_that_git_could_misread_are_refused() {
    for url in [
        "",
        "/srv/repo",
        "../repo",
        "file:///srv/repo",
        "git://example.com/repo",
        "ext::helper",
        "--upload-pack=x",
        "-option@example.com:repo",
        "git@example.com:-option",
        "ssh://-option/repo",
        "ssh://%2Doption@example.com/repo",
        "https://me:s3cret@example.com/repo",
        "https://s3cret@example.com/repo",
        "ssh://git:s3cret@example.com/repo",
        "git:s3cret@example.com:repo",
        "https://example.com/repo?token=s3cret",
        "https://example.com/re\npo",
    ] {
        assert_fails(remote(url, &[]), ErrorKind::InvalidUrl, "the git URL");
    }
    for url in ["git@example.com:team/repo.git", "ssh://git@[::1]:2222/repo"] {
        assert_eq!(remote(url, &[("identity", "key"), ("known_hosts", "host")]).unwrap().to_string(), url);
    }
}

#[test]
fn half_a_secret_is_refused() {
    for (scheme, secret, text) in [
        ("https", &[("password", "s3cret")][..], "both username and password"),
        ("https", &[("username", "me"), ("bearerToken", "s3cret")], "Keep one"),
        ("https", &[("bearerToken", "s3cret\nHost: other")], "line break"),
        ("https", &[("tls.key", "s3cret")], "both tls.crt and tls.key"),
        ("https", &[("token", "s3cret")], "has no key for an HTTP URL"),
        ("ssh", &[("identity", "s3cret")], "known_hosts"),
    ] {
        assert_fails(remote(&format!("{scheme}://example.com/repo"), secret), ErrorKind::InvalidSecret, text);
    }
}

#[tokio::test]
async fn what_one_credential_fetched_no_other_can_read() {
    let (server, git) = (served("private"), cache());
    let (url, password) = (server.url(), "s3cret %s \\n $HOME 'ä\"");
    server.require_password("me", password);
    let right = [("username", "me"), ("password", &format!("{password}\n"))];
    assert_eq!(file_a(&git, &url, &right).await.unwrap(), data("private"));

    let revision = git.resolve(&remote(&url, &right).unwrap(), &Ref::default(), Instant::now(), TIMEOUT).await.unwrap();
    for wrong in [&[][..], &[("username", "me"), ("password", "s3cret")], &[("bearerToken", "s3cret")]] {
        let result = git.read(&remote(&url, wrong).unwrap(), &revision, ".", TIMEOUT).await;
        assert_fails(result, ErrorKind::AccessDenied, "the Secret in secretRef");
    }
    assert_fails(file_a(&git, &format!("{url}-typo"), &right).await, ErrorKind::NotFound, "Check the URL");

    server.require_token("s3cret");
    assert_eq!(file_a(&git, &url, &[("bearerToken", "s3cret\n")]).await.unwrap(), data("private"));
}

#[tokio::test]
async fn a_redirect_to_another_origin_gets_no_credentials() {
    let (server, git) = (served("private"), cache());
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/repo", listener.local_addr().unwrap());
    let target = format!("{}/info/refs?service=git-upload-pack", server.url());
    let redirect = axum::Router::new().fallback(async move || axum::response::Redirect::temporary(&target));
    tokio::spawn(axum::serve(listener, redirect).into_future());
    assert_eq!(file_a(&git, &url, &[]).await.unwrap(), data("private"));

    let requests = server.requests();
    server.require_password("me", "s3cret");
    let result = file_a(&git, &url, &[("username", "me"), ("password", "s3cret")]).await;
    assert_fails(result, ErrorKind::AccessDenied, "Check the URL");
    server.require_token("s3cret");
    assert_fails(file_a(&git, &url, &[("bearerToken", "s3cret")]).await, ErrorKind::NotFound, "The server redirects");
    assert_eq!(server.requests(), requests);
}

#[tokio::test]
async fn https_takes_a_private_ca_and_a_client_certificate() {
    let (server, git, pki) = (served("private"), cache(), Pki::generate());
    let [ca, certificate, key] = ["ca.crt", "client.crt", "client.key"].map(|file| pki.pem(file));
    let url = format!("https://localhost:{}/repo", pki.front(server.port(), false).await);
    assert_fails(file_a(&git, &url, &[]).await, ErrorKind::AccessDenied, "into ca.crt");
    assert_eq!(file_a(&git, &url, &[("caFile", &ca)]).await.unwrap(), data("private"));

    let url = format!("https://localhost:{}/repo", pki.front(server.port(), true).await);
    assert!(file_a(&git, &url, &[("ca.crt", &ca)]).await.unwrap_err().is_passing());
    let secret = [("ca.crt", ca.as_str()), ("tls.crt", &certificate), ("tls.key", &key)];
    assert_eq!(file_a(&git, &url, &secret).await.unwrap(), data("private"));
}

#[tokio::test]
async fn a_proxy_gets_its_own_credentials() {
    let (server, git, pki) = (served("private"), cache(), Pki::generate());
    let port = pki.front(server.port(), false).await;
    let proxy = Server::start(move |seen, _| match seen.header("proxy-authorization") {
        Some("Basic bWU6cEAlNDE=") => Reply::Forward(port),
        _ => reply(407, ""),
    })
    .await;
    let direct = remote(&format!("https://localhost:{port}/repo"), &[("ca.crt", &pki.pem("ca.crt"))]).unwrap();
    let fetch = async |secret: &[(&str, &str)]| {
        read(&git, &direct.clone().through_proxy(&keys(secret))?, &Ref::default(), ".").await
    };
    let with_password =
        async |password| fetch(&[("address", &proxy.url()), ("username", "me"), ("password", password)]).await;
    assert_eq!(names(&with_password("p@%41").await.unwrap()), ["a"]);
    assert_eq!(proxy.seen()[0].line(), format!("CONNECT localhost:{port} HTTP/1.1"));
    assert_fails(with_password("s3cret").await, ErrorKind::AccessDenied, "the proxy's username and password");
    assert_fails(fetch(&[("address", "proxy:3128")]).await, ErrorKind::InvalidSecret, "needs an address");
}

const SSHD: &str = "/usr/sbin/sshd";

/// Makes a key pair in `folder`, and returns the private and the public half.
fn ssh_key(folder: &Path, name: &str, passphrase: &str) -> (String, String) {
    let args = ["-q", "-t", "ed25519", "-C", "", "-N", passphrase, "-f", name];
    assert!(Command::new("ssh-keygen").args(args).current_dir(folder).status().unwrap().success());
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    (read(name), read(&format!("{name}.pub")))
}

/// Hands each connection to an sshd of its own, which ends with it.
async fn ssh_server(folder: &Path) -> u16 {
    let config = folder.join("sshd_config");
    let settings =
        "StrictModes no\nUsePAM no\nAuthenticationMethods publickey\nDisableForwarding yes\nAcceptEnv GIT_PROTOCOL";
    fs::write(&config, format!("HostKey {0}/host\nAuthorizedKeysFile {0}/allowed\n{settings}\n", folder.display()))
        .unwrap();
    // Run by root, sshd wants the folder that its service would have made. Others neither can nor need to make it.
    let _ = fs::create_dir("/run/sshd");
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = listener.local_addr().unwrap().port();
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            let stream = stream.into_std().unwrap();
            stream.set_nonblocking(false).unwrap();
            let socket = std::os::fd::OwnedFd::from(stream);
            let mut sshd = tokio::process::Command::new(SSHD);
            sshd.args(["-i", "-e", "-f"]).arg(&config).stderr(Stdio::null());
            sshd.stdin(socket.try_clone().unwrap()).stdout(socket).spawn().unwrap();
        }
    });
    port
}

#[tokio::test]
async fn ssh_checks_the_host_key_strictly() {
    if !Path::new(SSHD).exists() {
        assert_ne!(std::env::var("CI").as_deref(), Ok("true"), "CI must install openssh-server");
        return eprintln!("skipped: the SSH test needs {SSHD}, from the package openssh-server");
    }
    let (server, git, keys) = (served("private"), cache(), tempfile::tempdir().unwrap());
    let [host, plain, locked, stranger] = [("host", ""), ("plain", ""), ("locked", "s3cret phrase"), ("stranger", "")]
        .map(|(name, passphrase)| ssh_key(keys.path(), name, passphrase));
    fs::write(keys.path().join("allowed"), format!("{}{}", plain.1, locked.1)).unwrap();
    let port = ssh_server(keys.path()).await;
    let url = format!("ssh://127.0.0.1:{port}{}", server.path().display());
    let fetch = async |identity: &str, known_hosts: &str, passphrase: &str| {
        file_a(&git, &url, &[("identity", identity), ("known_hosts", known_hosts), ("password", passphrase)]).await
    };
    let known = format!("[127.0.0.1]:{port} {}", host.1);

    let saved_on_windows = plain.0.replace('\n', "\r\n");
    assert_eq!(fetch(saved_on_windows.trim(), &known, "").await.unwrap(), data("private"));
    assert_eq!(fetch(&locked.0, &known, "s3cret phrase").await.unwrap(), data("private"));
    for known in [format!("[127.0.0.1]:{port} {}", stranger.1), format!("example.com {}", host.1)] {
        assert_fails(fetch(&plain.0, &known, "").await, ErrorKind::AccessDenied, "not the one in known_hosts");
        assert_fails(fetch(&locked.0, &known, "yes").await, ErrorKind::AccessDenied, "not the one in known_hosts");
    }
    assert_fails(fetch(&stranger.0, &known, "").await, ErrorKind::AccessDenied, "Give the key in identity read access");
    assert_fails(fetch(&locked.0, &known, "").await, ErrorKind::AccessDenied, "passphrase");
    assert_fails(fetch(&plain.1, &known, "").await, ErrorKind::InvalidSecret, "Put a private key into identity");
}
