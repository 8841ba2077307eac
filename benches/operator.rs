//! Measures the operator on a real API server: a fleet at rest, a dead system, and the way from a push to active code.

#![allow(clippy::unwrap_used, clippy::cast_precision_loss, missing_docs)]

#[path = "../tests/operator/harness/mod.rs"]
pub mod harness;
#[path = "../tests/support"]
pub mod support {
    pub mod git;
    pub mod program;
    pub mod repo;
    pub mod synthetic;
}

use std::thread::sleep;
use std::time::{Duration, Instant};

use adt_sim::{Config, Moment, Sim, When};
use harness::{Namespace, Operator, Snapshot, Source, cluster};
use serde_json::{Value, json};
use support::git::GitServer;
use support::program::Program;
use support::repo::Repo;
use support::synthetic::{change_one_class, repository};

const SYSTEMS: usize = 50;
const CHECKINS_EACH: usize = 20;
const LATENCY: Duration = Duration::from_millis(20);

fn simulator(id: &str) -> Sim {
    Sim::start(Config { system_id: id.to_owned(), latency: LATENCY, ..Config::default() }).unwrap()
}

fn seconds_until(pause: Duration, mut condition: impl FnMut() -> bool) -> f64 {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(900), "the condition never held");
        sleep(pause);
    }
    started.elapsed().as_secs_f64()
}

fn resident_mib(operator: &Operator) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", operator.process().id())).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmRSS")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
}

/// Everything that the operator could write in a namespace, by its version.
fn versions(namespace: &Namespace) -> Vec<Value> {
    let kinds = ["abapcheckins", "abapsystems", "configmaps", "secrets", "events"].into_iter();
    kinds
        .flat_map(|plural| cluster().list(&namespace.path(plural)))
        .map(|item| item["metadata"]["resourceVersion"].clone())
        .collect()
}

fn fleet() {
    let namespace = Namespace::new();
    let sources: Vec<_> = (0..CHECKINS_EACH).map(|number| Source::with_class(&format!("ZCL_APP_{number}"))).collect();
    let sims: Vec<_> = (0..SYSTEMS).map(|number| simulator(&format!("S{number:02}"))).collect();
    for (number, sim) in sims.iter().enumerate() {
        let system = format!("s{number}");
        namespace.system(&system, sim, json!({}));
        for (app, source) in sources.iter().enumerate() {
            let spec = json!({"systemRef": {"name": system}, "package": format!("$APP{app}"), "interval": "1m"});
            namespace.checkin(&format!("{system}-app{app}"), &source.git, spec);
        }
    }
    let (operator, total) = (namespace.operator(&[]), SYSTEMS * CHECKINS_EACH);
    let ready = || {
        cluster()
            .list(&namespace.path("abapcheckins"))
            .into_iter()
            .filter(|it| Snapshot(it.clone()).is("Ready"))
            .count()
    };
    println!(
        "| {total} checkins on {SYSTEMS} systems, all Ready | {:.0} s |",
        seconds_until(Duration::from_secs(2), || ready() == total)
    );

    let a_round = || {
        let wanted = operator.metric("runs_total") + total as f64 * 1.2;
        seconds_until(Duration::from_secs(2), || operator.metric("runs_total") >= wanted)
    };
    // The first idle run of each checkin stores that its change stamps have settled.
    a_round();
    let fetches = || sources.iter().map(|source| source.git.fetches()).sum::<usize>();
    let (before, fetched, runs) = (versions(&namespace), fetches(), operator.metric("runs_total"));
    a_round();
    let written = versions(&namespace).iter().filter(|version| !before.contains(version)).count();
    println!("| Memory at rest | {:.0} MiB |", resident_mib(&operator));
    println!(
        "| API writes and git fetches in {} idle runs | {written} and {} |",
        operator.metric("runs_total") - runs,
        fetches() - fetched
    );

    let requested_run = || {
        let mut runs = [1, 2, 3, 4, 5].map(|system| {
            let started = Instant::now();
            namespace.resource("abapcheckins", &format!("s{system}-app0")).reconcile();
            started.elapsed().as_secs_f64()
        });
        runs.sort_by(f64::total_cmp);
        runs[2]
    };
    let usual = requested_run();
    let _hanging = sims[0].hold(When::request("", "").always(), Moment::Before);
    (0..CHECKINS_EACH).for_each(|app| {
        _ = namespace
            .resource("abapcheckins", &format!("s0-app{app}"))
            .annotate("reconcile.fluxcd.io/requestedAt", "now")
    });
    seconds_until(LATENCY, || sims[0].in_flight() > 0);
    println!("| A requested run, and one while another system hangs | {usual:.2} s and {:.2} s |", requested_run());
}

/// The median of five times from `trigger` until SAP runs the class as `commit` has changed it.
fn until_active<T>(sim: &Sim, repo: &Repo, commit: impl Fn(), trigger: impl Fn() -> T, finish: impl Fn(T)) -> f64 {
    let class = || sim.active("oo/classes/zcl_gen_00004");
    let mut runs = [(); 5].map(|()| {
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
    runs[2]
}

fn webhook() {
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

fn main() {
    println!("| Operator | Measured |\n| --- | --- |");
    webhook();
    fleet();
}
