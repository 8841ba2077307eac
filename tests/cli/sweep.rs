//! Every fault at every request of a mixed run. Set `ABAP_CHECKIN_SEED` to vary the run.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use adt_sim::{Fault, Moment, Snapshot, When};

use crate::approval::domain;
use crate::support::program::{Ended, wait_until};
use crate::support::site::{CART, COLLEAGUE, REPORT, Site, hotfix_source, with_state};

/// Most of a point's time is spent waiting, for a process or for a second to pass.
const WORKERS: usize = 8;
const HOTFIXED: &str = "oo/classes/zcl_hotfixed";
const DRAFTED: &str = "oo/classes/zcl_drafted";

/// The active text of every object, by `TYPE/NAME`.
type Texts = BTreeMap<String, Option<String>>;

/// A system just before the commit, and what a faultless run makes of it.
struct Scene {
    site: Site,
    start: (Snapshot, Vec<u8>),
    flags: Vec<String>,
    before: Texts,
    after: Texts,
    requests: usize,
}

impl Scene {
    fn new(seed: u64) -> Self {
        let (site, mut random) = (Site::fresh(), fastrand::Rng::with_seed(seed));
        let mut flags = ["-p", "ZSHOP", "--create-transport", "--prune", "--sessions", "2"].map(String::from).to_vec();
        domain(&site.repo, 10);
        site.repo
            .table("ZORDERS", &[("ID", 10), ("NOTE", 20)])
            .class("ZCL_OLD", "")
            .class("ZCL_HOTFIXED", "")
            .class("ZCL_DRAFTED", "");
        site.apply(&borrow(&flags)).exits(0);
        site.sim.release_request(&site.sim.transports()[0].number).unwrap();
        site.sim.advance_clock(Duration::from_secs(60));
        site.hotfix(HOTFIXED);
        site.sim.draft_as(COLLEAGUE, DRAFTED, &hotfix_source(DRAFTED)).unwrap();
        site.sim.lock_as(COLLEAGUE, REPORT).unwrap();

        let new = format!("ZCL_{}", random.uppercase());
        domain(&site.repo, random.u32(11..40));
        site.repo
            .table("ZORDERS", &[("ID", random.u32(10..20))])
            .table("ZITEMS", &[("ID", 10)])
            .remove("clas", "ZCL_OLD");
        site.repo.class(&new, "DATA item TYPE zitems.").class("ZCL_CART", &format!("{new}=>run( )."));
        site.repo.part("clas", "ZCL_CART", "testclasses.abap", "CLASS ltcl DEFINITION FOR TESTING.\nENDCLASS.");
        flags.extend(["--approve".to_owned(), site.plan(&borrow(&flags)).exits(0).plan_id()]);

        let (start, before) = ((site.sim.snapshot(), std::fs::read(site.program.path("state")).unwrap()), texts(&site));
        let summary = site.apply(&borrow(&flags)).exits(0).json()["summary"].clone();
        assert_eq!(
            summary,
            serde_json::json!({"created": 2, "updated": 3, "deleted": 1, "drifted": 2, "unchanged": 4})
        );
        Self { requests: site.sim.requests().len(), after: texts(&site), site, start, flags, before }
    }

    /// Returns whether the fault struck. `None` kills the process once SAP has acted.
    fn try_point(&self, request: usize, fault: Option<&Fault>) -> bool {
        let (site, flags) = (&self.site, borrow(&self.flags));
        let point = format!("{fault:?} at request {request}");
        site.sim.restore(&self.start.0);
        std::fs::write(site.program.path("state"), &self.start.1).unwrap();
        site.sim.reset_log();
        let struck = match fault {
            Some(fault) => {
                site.sim.inject(When::nth(request), fault.clone());
                let ended = site.program.apply(&site.repo, &with_state(&flags));
                self.assert_truthful(&ended, &point);
                site.sim.requests().len() >= request
            }
            None => {
                let gate = site.sim.hold(When::nth(request), Moment::After);
                let mut running = site.program.spawn_apply(&site.repo, &with_state(&flags));
                wait_until("the request arrives", || site.sim.requests().len() >= request || running.has_ended());
                let struck = site.sim.requests().len() >= request && gate.wait();
                drop(running);
                gate.release();
                wait_until("the system is idle", || site.sim.in_flight() == 0);
                struck
            }
        };
        site.sim.clear_faults();
        assert_eq!(site.sim.violations(), [], "{point}");
        self.assert_others_work_is_kept(&point);

        let gate = site.sim.hold(When::request("GET", "/packages/"), Moment::Before);
        let next = site.program.spawn_apply(&site.repo, &with_state(&flags));
        assert!(gate.wait(), "{point}");
        assert_eq!(site.sim.locks().len(), 1, "a lock outlived the start of the next run after {point}");
        gate.release();
        let next = next.wait();
        assert_eq!(next.status, Some(0), "{point}: {next}");
        self.assert_truthful(&next, &point);
        self.assert_others_work_is_kept(&point);
        assert_eq!(
            (site.sim.locks().len(), site.sim.transports().len(), site.sim.violations()),
            (1, 2, vec![]),
            "{point}"
        );
        struck
    }

    fn assert_truthful(&self, ended: &Ended, point: &str) {
        let now = texts(&self.site);
        for key in ended.keys() {
            let expected = match ended.outcome(&key).as_str() {
                "created" | "updated" | "unchanged" | "deleted" => &self.after,
                "restored" => &self.before,
                _ => continue,
            };
            assert_eq!(now.get(&key), expected.get(&key), "{key} after {point}: {ended}");
        }
        match ended.status {
            Some(0) => assert_eq!((&now, self.site.sim.drafts().len()), (&self.after, 1), "{point}: {ended}"),
            Some(3) => assert_eq!((&now, self.site.sim.drafts().len()), (&self.before, 1), "{point}: {ended}"),
            status => assert_eq!(status, Some(1), "{point}: {ended}"),
        }
    }

    fn assert_others_work_is_kept(&self, point: &str) {
        let sim = &self.site.sim;
        assert!(self.site.runs(HOTFIXED, "hotfix") && !self.site.runs(DRAFTED, "hotfix"), "{point}");
        assert!(sim.inactive(DRAFTED).is_some_and(|draft| draft.contains("hotfix")), "{point}");
        assert!(sim.locks().iter().any(|lock| lock.user == COLLEAGUE), "{point}");
    }
}

fn borrow(flags: &[String]) -> Vec<&str> {
    flags.iter().map(String::as_str).collect()
}

fn texts(site: &Site) -> Texts {
    let text = |uri: &str| {
        let tests = site.sim.active(&format!("{CART}/includes/testclasses")).filter(|_| uri.ends_with(CART));
        // A document also holds times of change, so of those only what is inside the root counts.
        let text = site.sim.active(uri).filter(|_| !uri.contains("/packages/"))?;
        Some(
            text.split_once(":content>").map_or(&*text, |(_, content)| content).to_owned() + &tests.unwrap_or_default(),
        )
    };
    site.sim.objects().iter().map(|object| (format!("{}/{}", object.kind, object.name), text(&object.uri))).collect()
}

#[test]
fn no_fault_at_any_request_loses_work_leaves_a_lock_or_needs_help() {
    let seed = std::env::var("ABAP_CHECKIN_SEED").map_or(1, |seed| seed.parse().unwrap());
    let faults = [Fault::LoseBefore, Fault::LoseAfter, Fault::ShortDump, Fault::ExpireSession, Fault::ExpireCsrf];
    let faults: Vec<_> = faults.into_iter().map(Some).chain([None]).collect();
    let (next, struck) = (Mutex::new(0..), Mutex::new(0));
    let work = || {
        let scene = Scene::new(seed);
        loop {
            let point = next.lock().unwrap().next().unwrap();
            let request = point / faults.len() + 1;
            if request > scene.requests {
                return scene.requests;
            }
            let hit = scene.try_point(request, faults[point % faults.len()].as_ref());
            *struck.lock().unwrap() += usize::from(hit);
        }
    };
    let requests = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..WORKERS).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().unwrap()).min().unwrap()
    });
    let struck = struck.into_inner().unwrap();
    println!("{struck} fault points over {requests} requests with seed {seed}");
    // Lanes race, so a run can be a few requests shorter than the one that was counted.
    assert!(struck >= (requests - 5) * faults.len(), "only {struck} faults struck in {requests} requests");
}
