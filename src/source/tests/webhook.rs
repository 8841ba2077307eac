use http::HeaderMap;
use serde_json::json;

use crate::source::webhook::{repository_urls, same_repository, verify};

#[test]
fn only_a_sender_with_the_secret_is_believed() {
    // Test case 2 of RFC 4231.
    const MAC: &str = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843";
    const BODY: &[u8] = b"what do ya want for nothing?";
    let header =
        |name: &'static str, value: &str| HeaderMap::from_iter([(name.parse().unwrap(), value.parse().unwrap())]);
    let prefixed = format!("sha256={MAC}");
    for (name, value) in [
        ("x-hub-signature-256", prefixed.as_str()),
        ("x-hub-signature", &prefixed),
        ("x-gitea-signature", MAC),
        ("x-signature", &prefixed),
        ("x-gitlab-token", "Jefe"),
    ] {
        assert!(verify(b"Jefe", &header(name, value), BODY) && verify(b"Jefe\n", &header(name, value), BODY), "{name}");
        assert!(!verify(b"other", &header(name, value), BODY), "{name}");
        assert!(!verify(b"Jefe", &header(name, &value[..value.len() - 2]), BODY), "{name}");
        assert!(!verify(b"Jefe", &header(name, ""), BODY) && !verify(b"", &header(name, ""), BODY), "{name}");
    }
    assert!(!verify(b"Jefe", &header("x-signature", &prefixed), b"another body"));
    assert!(!verify(b"Jefe", &HeaderMap::new(), BODY));
}

#[test]
fn each_hosts_payload_names_its_repository() {
    let url = "https://git.example.com/team/shop.git";
    let github = json!({"repository": {"clone_url": url}}).to_string();
    for body in [
        url::form_urlencoded::Serializer::new(String::new()).append_pair("payload", &github).finish(),
        github,
        json!({"repository": {"git_http_url": url}}).to_string(),
        json!({"repository": {"links": {"html": {"href": url}}}}).to_string(),
        json!({"repository": {"links": {"clone": [{"href": url}, 7]}}}).to_string(),
    ] {
        assert_eq!(repository_urls(body.as_bytes()), [url], "{body}");
    }
    assert!(repository_urls(b"\xff{").is_empty() && repository_urls(b"[]").is_empty());
}

#[test]
fn a_repository_has_many_urls() {
    let url = "https://git.example.com/team/shop.git";
    for same in [
        "https://GIT.example.com/Team/shop/",
        "git@git.example.com:team/shop.git",
        "ssh://git@git.example.com:2222/team/shop",
    ] {
        assert!(same_repository(url, same), "{same}");
    }
    for other in ["https://git.example.com/team/shop2", "https://example.com/team/shop.git", ""] {
        assert!(!same_repository(url, other), "{other}");
    }
    assert!(!same_repository("", ""));
}
