//! Times the command line against the simulator at 20 ms a request, and prints a Markdown table.

#![allow(clippy::unwrap_used, clippy::cast_precision_loss, missing_docs)]

#[path = "../tests/support/mod.rs"]
pub mod support;

use std::process::Stdio;
use std::time::{Duration, Instant};

use adt_sim::Config;
use support::program::Program;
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
    /// The seconds of the whole process, and its requests.
    fn run(&self, sessions: usize) -> (f64, usize) {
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
        let started = Instant::now();
        let status = command.args(["--sessions", &sessions.to_string()]).stdout(Stdio::null()).status().unwrap();
        let seconds = started.elapsed().as_secs_f64();
        assert!(status.success() && site.sim.peak_in_flight() <= sessions);
        (seconds, site.sim.requests().len())
    }

    fn median(&self) -> (f64, usize) {
        let mut runs: Vec<_> = (0..if self.objects > 100 { 1 } else { 5 }).map(|_| self.run(self.sessions)).collect();
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        runs[runs.len() / 2]
    }
}

fn against_the_simulator() {
    let base =
        Case { name: "First import", work: Work::Import, objects: 100, sessions: 4, inventory: false, sql: true };
    let (seconds, requests) = base.run(1);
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
        let (serial, peer) = match case.objects {
            100 => (
                format!("{:.2} s", case.run(1).0),
                format!("{:.1}× faster", case.work.best_peer() * round_trip / seconds),
            ),
            _ => Default::default(),
        };
        let Case { name, objects, sessions, .. } = case;
        println!(
            "| {name} | {objects} | {sessions} | {requests} | {seconds:.2} s | {serial} | {:.2}× | {peer} |",
            seconds / floor
        );
    }
}

/// The CPU seconds and peak MiB of `inspect`, as GNU time reports them.
fn inspect(objects: usize) -> (f64, f64) {
    let (program, repo) = (Program::offline(), repository(objects));
    let inspect = program.on("inspect", &repo, &["--json"]);
    let mut command = program.command("time");
    command.args(["-f", "%U %S %M"]).arg(inspect.get_program()).args(inspect.get_args()).stdout(Stdio::null());
    let mut runs = [(); 3].map(|()| {
        let output = command.output().expect("GNU time is needed; on Debian, install the package `time`");
        assert!(output.status.success());
        let figures: Vec<f64> =
            String::from_utf8_lossy(&output.stderr).split_whitespace().map(|figure| figure.parse().unwrap()).collect();
        (figures[0] + figures[1], figures[2] / 1024.0)
    });
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    runs[1]
}

fn main() {
    against_the_simulator();
    println!("\n| `inspect` | CPU | Peak memory |\n| --- | --- | --- |");
    for objects in [4000, 40_000] {
        let (seconds, memory) = inspect(objects);
        println!("| {objects} objects | {seconds:.2} s | {memory:.0} MiB |");
    }
}
