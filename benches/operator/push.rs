//! The way from a push to active code, against the same change from the command line.

use std::time::{Duration, Instant};

use adt_sim::Sim;
use serde_json::json;

use crate::harness::{Namespace, Source};
use crate::support::git::GitServer;
use crate::support::program::Program;
use crate::support::repo::Repo;
use crate::support::synthetic::{change_one_class, repository};
use crate::{seconds_until, simulator};

/// The median of nine times from `trigger` until SAP runs the class as `commit` has changed it.
fn until_active<T>(sim: &Sim, repo: &Repo, commit: impl Fn(), trigger: impl Fn() -> T, finish: impl Fn(T)) -> f64 {
    let class = || sim.active("oo/classes/zcl_gen_00004");
    let mut runs = [(); 9].map(|()| {
        change_one_class(repo);
        commit();
        let (before, started) = (class(), Instant::now());
        let running = trigger();
        seconds_until(Duration::from_millis(1), || class() != before);
        let seconds = started.elapsed().as_secs_f64();
        finish(running);
        seconds
    });
    runs.sort_by(f64::total_cmp);
    runs[4]
}

pub fn measure() {
    let (namespace, sim) = (Namespace::new(), simulator("DEV"));
    let source = Source { repo: repository(100), git: GitServer::start() };
    source.push();
    namespace.system("dev", &sim, json!({}));
    namespace.secret("hook", json!({"token": "a random token"}));
    let git = json!({"url": source.git.url(), "webhookSecretRef": {"name": "hook"}});
    let (operator, checkin) = (namespace.operator(&[]), namespace.checkin("shop", &source.git, json!({"git": git})));
    checkin.await_applied(&source.head());
    let payload = json!({"repository": {"git_http_url": source.git.url()}}).to_string();
    let headers = [("x-gitlab-token", "a random token")];
    let deliver = || assert_eq!(operator.http("webhook", "POST /hook", &headers, &payload).0, 202);
    let finish = |()| drop(checkin.await_applied(&source.head()));
    let pushed = until_active(&sim, &source.repo, || drop(source.push()), deliver, finish);

    let other = simulator("QAS");
    let (program, flags) = (Program::at(other.url()), ["--state", "state"]);
    program.apply(&source.repo, &flags).exits(0);
    let typed = until_active(
        &other,
        &source.repo,
        || (),
        || program.spawn_apply(&source.repo, &flags),
        |running| drop(running.wait().exits(0)),
    );

    let started = Instant::now();
    source.git.git(&[
        "clone",
        "--quiet",
        "--bare",
        "--depth=1",
        &source.git.url(),
        program.path("clone").to_str().unwrap(),
    ]);
    let fetch = started.elapsed().as_secs_f64();
    println!(
        "| One class active: by webhook, by command line; a git fetch | {pushed:.2} s, {typed:.2} s; {fetch:.2} s |"
    );
}
