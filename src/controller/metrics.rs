//! Prometheus metrics. Labels come from closed sets and from resources' names, never from SAP or git.

use std::time::Duration;

use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use super::cluster::Kind;
use super::workers::{Seen, Worker};
use super::{Operator, locked};
use crate::api::Summary;
use crate::checkin::Reason;
use crate::sap::{Request, Response};

type Labels = Vec<(&'static str, String)>;

const SECONDS: [f64; 13] = [0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 60.0, 300.0, 900.0, 1800.0];

pub(super) struct Metrics {
    runs: Family<Labels, Counter>,
    durations: Histogram,
    objects: Family<Labels, Counter>,
    requests: Family<Labels, Counter>,
}

impl Metrics {
    pub fn new() -> Self {
        let durations = Histogram::new(SECONDS);
        Self { runs: Family::default(), durations, objects: Family::default(), requests: Family::default() }
    }

    /// `written` is the summary of a run that wrote to SAP.
    pub fn count_run(&self, reason: &str, duration: Duration, written: Option<&Summary>) {
        self.runs.get_or_create(&vec![("reason", reason.into())]).inc();
        self.durations.observe(duration.as_secs_f64());
        for (outcome, number) in written.into_iter().flatten() {
            self.objects.get_or_create(&vec![("outcome", outcome.as_str().into())]).inc_by(*number as u64);
        }
    }

    pub fn sap_observer(&self) -> crate::sap::Observer {
        let requests = self.requests.clone();
        Box::new(move |request: &Request, result: &crate::sap::Result<Response>, _| {
            let code = result.as_ref().map_or("none".into(), |response| format!("{}xx", response.status / 100));
            requests.get_or_create(&vec![("method", request.method.to_string()), ("code", code)]).inc();
        })
    }
}

type Reading = fn(&Worker, &Seen) -> Option<i64>;

fn of_checkin(worker: &Worker, value: bool) -> Option<i64> {
    (worker.key.kind == Kind::Checkin).then_some(value.into())
}

const GAUGES: [(&str, &str, Reading); 6] = [
    ("ready", "Whether the resource is Ready", |_, seen| Some(seen.ready.into())),
    ("stalled", "Whether the resource needs a person", |_, seen| Some(seen.stalled.into())),
    ("suspended", "Whether the checkin is suspended", |worker, seen| of_checkin(worker, seen.suspended)),
    ("drifted", "Whether SAP holds changes that git lacks", |worker, seen| of_checkin(worker, seen.drifted)),
    ("awaiting_approval", "Whether a plan waits for approval", |worker, seen| {
        of_checkin(worker, seen.reason == Reason::AwaitingApproval.as_str())
    }),
    ("last_success_timestamp_seconds", "When the last successful run ended", |worker, _| {
        locked(&worker.last_success).map(|time| time.as_second())
    }),
];

/// The gauges are read off the workers at each scrape, so a resource's series go when it does.
pub(super) fn render(operator: &Operator) -> String {
    let (metrics, mut registry) = (&operator.metrics, Registry::with_prefix("abap_checkin"));
    registry.register("runs", "Runs by the reason of the Ready condition", metrics.runs.clone());
    registry.register("run_duration_seconds", "How long runs take", metrics.durations.clone());
    registry.register("objects", "Objects of the runs that wrote to SAP", metrics.objects.clone());
    registry.register("sap_requests", "Requests to SAP", metrics.requests.clone());

    let is_leader = operator.is_working();
    let (leader, build) = (Gauge::<i64>::default(), Family::<Labels, Gauge>::default());
    leader.set(is_leader.into());
    build.get_or_create(&vec![("version", env!("CARGO_PKG_VERSION").into())]).set(1);
    registry.register("leader", "Whether this replica is the one that works", leader);
    registry.register("build_info", "The version of the operator", build);

    let workers = operator.workers.find(|_, _| is_leader);
    for (name, help, read) in GAUGES {
        let family = Family::<Labels, Gauge>::default();
        for worker in &workers {
            let key = &worker.key;
            let labels = vec![
                ("kind", key.kind.as_str().into()),
                ("namespace", key.namespace.clone()),
                ("name", key.name.clone()),
            ];
            if let Some(value) = read(worker, &locked(&worker.seen)) {
                family.get_or_create(&labels).set(value);
            }
        }
        registry.register(name, help, family);
    }
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = encode(&mut text, &registry);
    text
}
