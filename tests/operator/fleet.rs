//! The benchmark of a large installation. It prints figures, and asserts only what is exact.

use std::time::{Duration, Instant};

use adt_sim::{Config, Moment, Sim, When};
use serde_json::{Value, json};

use crate::harness::*;

const SYSTEMS: usize = 50;
const CHECKINS_EACH: usize = 20;

fn report_memory(operator: &Operator, when: &str) {
    let status = std::fs::read_to_string(format!("/proc/{}/status", operator.process().id())).unwrap_or_default();
    let lines = status.lines().filter(|line| ["VmRSS", "RssAnon", "VmHWM"].iter().any(|name| line.starts_with(name)));
    println!("{when}: {}", lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" "));
}

fn await_slowly(what: &str, condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(1200), "waited in vain until {what}");
        std::thread::sleep(Duration::from_secs(2));
    }
    println!("{what} after {:.0?}", started.elapsed());
}

#[test]
#[ignore = "a benchmark: cargo test --release --test operator fleet -- --ignored --nocapture"]
fn a_thousand_checkins_on_fifty_systems() {
    let ns = Namespace::new();
    let sources: Vec<_> = (0..CHECKINS_EACH).map(|number| Source::with_class(&format!("ZCL_{number}"))).collect();
    let sim = |number| Sim::start(Config { system_id: format!("S{number:02}"), ..Config::default() }).unwrap();
    let sims: Vec<_> = (0..=SYSTEMS).map(sim).collect();
    let _silence = sims[SYSTEMS].hold(When::request("", "").always(), Moment::Before);
    for (system, sim) in sims.iter().enumerate() {
        ns.system(&format!("s{system}"), sim, json!({}));
        for (number, source) in sources.iter().enumerate() {
            let target = json!({"name": format!("s{system}")});
            let spec = json!({"systemRef": target, "package": format!("$P{number}"), "interval": "2m"});
            ns.checkin(&format!("s{system}-{number}"), &source.git, spec);
        }
    }

    let (operator, fleet) = (ns.operator(&[]), (SYSTEMS * CHECKINS_EACH) as f64);
    await_slowly("all but the silent system's are Ready", || operator.metric("ready{kind=\"AbapCheckin\"") == fleet);
    report_memory(&operator, "after the first import");
    let of_live_systems = |plural| {
        let mut items = cluster().list(&ns.path(plural));
        items.retain(|item| !item["metadata"]["name"].as_str().unwrap().starts_with(&format!("s{SYSTEMS}")));
        items.iter().map(|item| item["metadata"]["resourceVersion"].clone()).collect::<Vec<Value>>()
    };
    let written = || ["abapcheckins", "abapsystems", "configmaps", "secrets", "events"].map(of_live_systems);
    let fetches = || sources.iter().map(|source| source.git.fetches()).sum::<usize>();
    std::thread::sleep(Duration::from_secs(5));
    let (before, successes) = (written(), || operator.metric("runs_total{reason=\"ReconciliationSucceeded\""));
    let wanted = successes() + fleet;
    await_slowly("as many runs again have found nothing to do", || successes() >= wanted);
    report_memory(&operator, "at rest");
    assert_eq!(fetches(), CHECKINS_EACH, "one fetch for each repository, shared by its checkins");
    for (before, after) in before.iter().zip(written()) {
        assert_eq!(after.iter().filter(|version| !before.contains(version)).count(), 0, "objects were written");
    }
}
