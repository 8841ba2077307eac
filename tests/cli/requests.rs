//! How many requests a run takes. The counts are exact, so they are pinned here; times belong to the benchmark.

use std::time::Duration;

use crate::support::site::{COLLEAGUE, Site};
use crate::support::synthetic::{change_one_class, repository};

const LATER: Duration = Duration::from_secs(60);

fn site(objects: usize) -> Site {
    Site { repo: repository(objects), ..Site::fresh() }
}

#[track_caller]
fn requests(site: &Site, flags: &[&str]) -> usize {
    site.apply(flags).exits(0);
    site.sim.requests().len()
}

#[test]
fn work_is_in_proportion_to_the_change() {
    let counts = [100, 500].map(|objects| {
        let site = site(objects);
        let import = requests(&site, &[]);
        let idle = requests(&site, &[]);
        site.assert_only_read();
        change_one_class(&site.repo);
        let one_class = requests(&site, &[]);
        site.sim.advance_clock(LATER);
        requests(&site, &[]);
        assert_eq!(requests(&site, &[]), idle);
        [import, idle, one_class]
    });
    assert_eq!(counts, [[495, 5, 21], [2380, 7, 23]]);
}

#[test]
fn without_sql_an_idle_run_asks_once_for_each_object() {
    let site = site(100);
    site.sim.set_switches(|switches| switches.sql_refused = true);
    requests(&site, &[]);
    assert_eq!(requests(&site, &[]), 105);
    site.sim
        .edit_as(COLLEAGUE, "oo/classes/zcl_gen_00002/includes/macros", "DEFINE hotfix.\nEND-OF-DEFINITION.")
        .unwrap();
    assert_eq!(site.apply(&[]).outcome("CLAS/ZCL_GEN_00002"), "drifted");
}

#[test]
fn a_full_comparison_finds_what_no_stamp_shows() {
    let site = site(10);
    requests(&site, &[]);
    site.sim.set_description("oo/classes/zcl_gen_00002", "Renamed in SAP").unwrap();
    assert_eq!(site.apply(&["--full-compare-interval", "0"]).outcome("CLAS/ZCL_GEN_00002"), "drifted");
}
