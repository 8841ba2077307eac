//! Times the command line against the simulator at 20 ms a request, and prints a Markdown table.

#![allow(clippy::unwrap_used, clippy::cast_precision_loss, missing_docs)]

#[path = "../tests/support/mod.rs"]
pub mod support;

use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant, UNIX_EPOCH};

use adt_sim::Config;
use support::program::Program;
use support::repo::Repo;
use support::site::Site;
use support::synthetic::{change_one_class, repository};

const LATENCY: Duration = Duration::from_millis(20);
const STATE: [&str; 2] = ["--state", "state"];

#[derive(Clone, Copy)]
enum Work {
    Import,
    Idle,
    OneClass,
}

impl Work {
    /// The fewest requests that another tool has been measured to send for 100 objects, one after another.
    fn best_peer(self) -> f64 {
        match self {
            Self::Import => 475.0,
            Self::Idle => 426.0,
            Self::OneClass => 433.0,
        }
    }
}

struct Case {
    name: &'static str,
    work: Work,
    objects: usize,
    sessions: usize,
    inventory: bool,
    sql: bool,
}

impl Case {
    /// The seconds of the whole process, and its requests. It starts at `phase` within a second of SAP's clock.
    fn run(&self, sessions: usize, phase: f64) -> (f64, usize) {
        let site = Site { repo: repository(self.objects), ..Site::with(Config::default()) };
        site.sim.set_switches(|switches| switches.sql_refused = !self.sql);
        if !matches!(self.work, Work::Import) {
            site.apply(&[]).exits(0);
        }
        if matches!(self.work, Work::OneClass) {
            change_one_class(&site.repo);
        }
        site.sim.set_latency(LATENCY);
        site.sim.reset_log();
        let mut command = site.program.on("apply", &site.repo, if self.inventory { &STATE } else { &[] });
        let now = site.sim.now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64();
        sleep(Duration::from_secs_f64((phase - now).rem_euclid(1.0)));
        let started = Instant::now();
        let status = command.args(["--sessions", &sessions.to_string()]).stdout(Stdio::null()).status().unwrap();
        let seconds = started.elapsed().as_secs_f64();
        assert!(status.success() && site.sim.peak_in_flight() <= sessions);
        (seconds, site.sim.requests().len())
    }

    /// An import may wait for SAP's next second, so the runs are spread evenly over one.
    fn median(&self) -> (f64, usize) {
        let runs = if self.objects > 100 { 1 } else { 7 };
        median((0..runs).map(|run| self.run(self.sessions, f64::from(run) / f64::from(runs))).collect())
    }
}

fn against_the_simulator() {
    let base =
        Case { name: "First import", work: Work::Import, objects: 100, sessions: 4, inventory: false, sql: true };
    let (seconds, requests) = base.run(1, 0.0);
    let round_trip = seconds / requests as f64;
    println!("Round trip, from the serial first import: {:.1} ms\n", round_trip * 1000.0);
    println!("| Work | Objects | Sessions | Requests | Time | Serial | Against the floor | Against the best peer |");
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    let kept = Case { name: "First import, with an inventory", inventory: true, ..base };
    let idle = Case { name: "Nothing changed", work: Work::Idle, ..kept };
    let one_class = Case { name: "One class changed", work: Work::OneClass, ..kept };
    for case in [
        Case { ..base },
        Case { sessions: 8, ..base },
        Case { ..kept },
        Case { sessions: 8, ..kept },
        Case { objects: 1000, ..kept },
        Case { ..idle },
        Case { objects: 1000, ..idle },
        Case { name: "Nothing changed, SQL refused", sql: false, ..idle },
        Case { ..one_class },
        Case { objects: 1000, ..one_class },
        Case { name: "One class changed, SQL refused", sql: false, ..one_class },
    ] {
        let (seconds, requests) = case.median();
        let floor = requests as f64 * round_trip / case.sessions as f64;
        let serial = case.run(1, 0.0).0;
        let peer = match case.objects {
            100 => format!("{:.1}× faster", case.work.best_peer() * round_trip / seconds),
            _ => String::new(),
        };
        let Case { name, objects, sessions, .. } = case;
        println!(
            "| {name} | {objects} | {sessions} | {requests} | {seconds:.2} s | {serial:.2} s | {:.2}× | {peer} |",
            seconds / floor
        );
    }
}

/// The CPU seconds and peak MiB of `inspect`, as GNU time reports them.
fn inspect(repo: &Repo) -> (f64, f64) {
    let program = Program::offline();
    let inspect = program.on("inspect", repo, &["--json"]);
    let mut command = program.command("time");
    command.args(["-f", "%U %S %M"]).arg(inspect.get_program()).args(inspect.get_args()).stdout(Stdio::null());
    let output = command.output().expect("GNU time is needed; on Debian, install the package `time`");
    assert!(output.status.success());
    let figures: Vec<f64> =
        String::from_utf8_lossy(&output.stderr).split_whitespace().map(|figure| figure.parse().unwrap()).collect();
    (figures[0] + figures[1], figures[2] / 1024.0)
}

fn offline() {
    const SIZES: [usize; 2] = [4000, 40_000];
    let repos = SIZES.map(repository);
    // The sizes take turns, so that a slow moment of the machine falls on both.
    let rounds = [(); 9].map(|()| repos.each_ref().map(inspect));
    let medians = [0, 1].map(|size| median(rounds.iter().map(|round| round[size]).collect()));
    println!("\n| `inspect` | CPU | Against the first | Peak memory |\n| --- | --- | --- | --- |");
    for (objects, (seconds, memory)) in SIZES.into_iter().zip(medians) {
        println!("| {objects} objects | {seconds:.2} s | {:.1}× | {memory:.0} MiB |", seconds / medians[0].0);
    }
}

/// The run in the middle by its seconds.
fn median<T: Copy>(mut runs: Vec<(f64, T)>) -> (f64, T) {
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    runs[runs.len() / 2]
}

fn main() {
    against_the_simulator();
    offline();
}
