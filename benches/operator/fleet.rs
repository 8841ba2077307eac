//! A thousand checkins on fifty systems: their first import, their rest, and their runs beside broken systems.

use std::time::{Duration, Instant};

use adt_sim::{Moment, Sim, When};
use serde_json::{Value, json};

use crate::harness::{Namespace, Operator, Resource, Snapshot, Source, cluster};
use crate::support::git::GitServer;
use crate::support::program::{PASSWORD, USER};
use crate::support::synthetic::repository_after;
use crate::support::tls::Pki;
use crate::{LATENCY, seconds_until, simulator};

const SYSTEMS: usize = 50;
const CHECKINS_EACH: usize = 20;
const CHECKINS: usize = SYSTEMS * CHECKINS_EACH;
const OBJECTS_EACH: usize = 10;
/// The first systems are made slow, silent and out of order.
const BROKEN: usize = 3;
const SECOND: Duration = Duration::from_secs(1);

/// The fields are dropped in this order, so nothing calls a server that has gone.
struct Fleet {
    operator: Operator,
    _tls: tokio::runtime::Runtime,
    sims: Vec<Sim>,
    sources: Vec<Source>,
    namespace: Namespace,
}

pub fn measure() {
    let fleet = Fleet::start();
    let seconds = seconds_until(SECOND, || fleet.operator.metric("runs_total") >= CHECKINS as f64 && fleet.is_ready());
    println!("| {CHECKINS} checkins on {SYSTEMS} systems, all Ready | {seconds:.0} s |");
    fleet.at_rest();
    fleet.lengthen_intervals();
    fleet.beside_broken_systems();
}

impl Fleet {
    fn start() -> Self {
        let (namespace, pki, tls) = (Namespace::new(), Pki::generate(), tokio::runtime::Runtime::new().unwrap());
        let source = |app| Source { repo: repository_after(app * OBJECTS_EACH, OBJECTS_EACH), git: GitServer::start() };
        let sources: Vec<_> = (0..CHECKINS_EACH).map(source).inspect(|source| drop(source.push())).collect();
        let sims: Vec<_> = (0..SYSTEMS).map(|number| simulator(&format!("S{number:02}"))).collect();
        for (number, sim) in sims.iter().enumerate() {
            let system = format!("s{number}");
            let url = format!("https://localhost:{}", tls.block_on(pki.front(sim.address().port(), false)));
            namespace.secret(&system, json!({"username": USER, "password": PASSWORD, "ca.crt": pki.pem("ca.crt")}));
            namespace.system(&system, sim, json!({"url": url}));
            for (app, source) in sources.iter().enumerate() {
                let spec = json!({"systemRef": {"name": system}, "package": format!("$APP{app}"), "interval": "1m"});
                namespace.checkin(&format!("{system}-app{app}"), &source.git, spec);
            }
        }
        Self { operator: namespace.operator(&[]), namespace, sources, sims, _tls: tls }
    }

    fn is_ready(&self) -> bool {
        let checkins = cluster().list(&self.namespace.path("abapcheckins"));
        checkins.into_iter().map(Snapshot).filter(|checkin| checkin.reason() == "ReconciliationSucceeded").count()
            == CHECKINS
    }

    fn at_rest(&self) {
        let runs = || self.operator.metric("runs_total");
        // A little more than one run for each checkin. Returns the most memory seen meanwhile.
        let a_round = || {
            let (wanted, mut memory) = (runs() + CHECKINS as f64 * 1.2, 0.0_f64);
            seconds_until(SECOND, || {
                memory = memory.max(self.mib("VmRSS"));
                runs() >= wanted
            });
            memory
        };
        // The first idle run of a checkin may store that its change stamps have settled.
        a_round();
        let fetches = || self.sources.iter().map(|source| source.git.fetches()).sum::<usize>();
        let (before, fetched, earlier_runs, cpu) = (self.versions(), fetches(), runs(), self.cpu_seconds());
        let memory = a_round();
        let (idle_runs, cpu) = (runs() - earlier_runs, self.cpu_seconds() - cpu);
        let written = self.versions().iter().filter(|version| !before.contains(version)).count();
        println!("| Memory: the most at rest, and the peak | {memory:.0} MiB, {:.0} MiB |", self.mib("VmHWM"));
        println!("| API writes and git fetches in {idle_runs} idle runs | {written} and {} |", fetches() - fetched);
        println!("| CPU of an idle run, with its git processes | {:.0} ms |", cpu / idle_runs * 1000.0);
    }

    /// Interval runs come in bursts, which would fall on one of two measurements and not on the other.
    fn lengthen_intervals(&self) {
        (0..SYSTEMS).for_each(|system| {
            (0..CHECKINS_EACH).for_each(|app| _ = self.checkin(system, app).set(json!({"interval": "1h"})));
        });
        seconds_until(SECOND, || self.is_ready());
    }

    fn beside_broken_systems(&self) {
        println!("| A requested run: median, and slowest of {} | {} |", SYSTEMS - BROKEN, self.requested_runs(0));
        self.sims[0].set_latency(SECOND * 10);
        let _silence = self.sims[1].hold(When::request("", "").always(), Moment::Before);
        self.sims[2].set_outage(true);
        (0..BROKEN).for_each(|system| (0..CHECKINS_EACH).for_each(|app| self.request(system, app)));
        seconds_until(LATENCY, || self.sims[0].in_flight() > 0 && self.sims[1].in_flight() > 0);
        println!("| The same while one system is slow, one silent and one down | {} |", self.requested_runs(1));
        assert!(self.sims[1].in_flight() > 0, "the silent system is no longer waited for");
    }

    /// Times a run of that application on each sound system, from the request to its answer in the status.
    fn requested_runs(&self, app: usize) -> String {
        let time = |system| {
            let (checkin, started) = (self.checkin(system, app), Instant::now());
            self.request(system, app);
            seconds_until(LATENCY, || checkin.get()["status"]["lastHandledReconcileAt"] == "now");
            assert!(checkin.get().is("Ready"));
            started.elapsed().as_secs_f64()
        };
        let mut runs: Vec<_> = (BROKEN..SYSTEMS).map(time).collect();
        runs.sort_by(f64::total_cmp);
        format!("{:.2} s, {:.2} s", runs[runs.len() / 2], runs[runs.len() - 1])
    }

    fn request(&self, system: usize, app: usize) {
        self.checkin(system, app).annotate("reconcile.fluxcd.io/requestedAt", "now");
    }

    fn checkin(&self, system: usize, app: usize) -> Resource {
        self.namespace.resource("abapcheckins", &format!("s{system}-app{app}"))
    }

    /// Everything that the operator could write in the namespace, by its version.
    fn versions(&self) -> Vec<Value> {
        let kinds = ["abapcheckins", "abapsystems", "configmaps", "secrets", "events"].into_iter();
        let items = kinds.flat_map(|plural| cluster().list(&self.namespace.path(plural)));
        items.map(|item| item["metadata"]["resourceVersion"].clone()).collect()
    }

    fn process_file(&self, name: &str) -> String {
        std::fs::read_to_string(format!("/proc/{}/{name}", self.operator.process().id())).unwrap()
    }

    fn mib(&self, field: &str) -> f64 {
        let status = self.process_file("status");
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
    }

    /// The operator's and its children's, which Linux gives in hundredths.
    fn cpu_seconds(&self) -> f64 {
        let stat = self.process_file("stat");
        stat.split(' ').skip(13).take(4).map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
    }
}
