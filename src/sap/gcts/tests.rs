use super::*;
use crate::evidence::recorded;

fn answer(body: &str) -> Response {
    Response { status: 200, headers: Default::default(), body: body.to_owned().into() }
}

fn refusal(body: &str) -> Failure {
    Error::Status { status: 500, body: body.to_owned().into() }.into()
}

#[test]
fn recorded_repositories_and_activities() {
    let read = |name| recorded(&format!("services/gcts-{name}-200.json")).map(|body| answer(&body));
    let [Some(ready), Some(created), Some(switched)] = ["repository", "create", "switch"].map(read) else { return };
    let ready: Repo = member(&ready, "result").unwrap();
    assert!(ready.is_cloned() && ready.current_commit.starts_with("c316a4af") && !ready.is_set(NO_IMPORT));
    assert!(ready.has_remote("https://user:token@GIT.example.com/testUser/testRepo.git/"));
    assert!(!ready.has_remote("https://git.example.com/testUser/testRepo2"));
    assert!(!member::<Repo>(&created, "repository").unwrap().is_cloned());
    assert_eq!(member::<Activity>(&switched, "result").unwrap().failure(), None);
}

#[test]
fn recorded_failures() {
    for (file, unknown, from_git, words) in [
        ("repository-500-unknown", true, false, "No relation"),
        ("create-500-exists", false, false, "Repository already exists"),
        ("clone-500-already-cloned", false, true, "is not an empty directory"),
        ("switch-500-no-branch", false, true, "'feature1' - does not exist"),
    ] {
        let Some(body) = recorded(&format!("services/gcts-{file}.json")) else { return };
        let failure = refusal(&body);
        assert_eq!((failure.is_unknown_repository(), failure.is_from_git()), (unknown, from_git), "{file}");
        assert!(failure.to_string().contains(words) && !failure.to_string().contains("/usr/sap"), "{failure}");
    }
}

#[test]
fn an_import_fails_above_return_code_four() {
    for (rc, failed) in
        [(json!("0004"), false), (json!(0), false), (json!(null), false), (json!("0008"), true), (json!(12), true)]
    {
        assert_eq!(Activity { rc, ..Activity::default() }.failure().is_some(), failed);
    }
    assert!(member::<Vec<Activity>>(&answer("{}"), "result").unwrap().is_empty());
    assert!(member::<Vec<Activity>>(&answer("Logon"), "result").is_err());
}

#[test]
fn a_failure_shows_the_errors_of_the_import_and_no_credential() {
    let log = json!({"exception": {"message": "Import failed"}, "errorLog": [
        {"code": "GCTS.CLIENT.1400", "message": "https://user:hunter2@git.example.com/a: Authentication is required"},
        {"protocol": [{"protocol": [{"token": "hunter2"}, "4 ETW000 hunter2", "4EETW000 ZCL_A has a syntax error"]}]},
    ]});
    let failure = refusal(&log.to_string());
    let expected = "https://git.example.com/a: Authentication is required; ZCL_A has a syntax error; Import failed";
    assert!(failure.wants_credentials() && failure.to_string() == expected, "{failure}");
    assert!(!refusal("token hunter2").to_string().contains("hunter2"));
}
