//! How many requests a run takes. The counts are exact, so they are pinned here; times belong to the benchmark.

use std::time::{Duration, UNIX_EPOCH};

use crate::support::site::{COLLEAGUE, Site};
use crate::support::synthetic::{change_one_class, repository};

const LATER: Duration = Duration::from_secs(60);
const MACROS: &str = "oo/classes/zcl_gen_00002/includes/macros";
const HOTFIX: &str = "DEFINE hotfix.\nEND-OF-DEFINITION.";

fn site(objects: usize) -> Site {
    Site { repo: repository(objects), ..Site::fresh() }
}

/// After the first import.
fn without_sql(objects: usize) -> Site {
    let site = site(objects);
    site.sim.set_switches(|switches| switches.sql_refused = true);
    // A time on a quarter of an hour could be a bare date, and is no stamp. So the clock is set just past one.
    site.sim
        .advance_clock(Duration::from_secs(901 - site.sim.now().duration_since(UNIX_EPOCH).unwrap().as_secs() % 900));
    site.apply(&[]).exits(0);
    site
}

fn not_modified(site: &Site) -> usize {
    site.sent(|request| request.status == Some(304)).len()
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
    assert_eq!(counts, [[495, 5, 20], [2380, 7, 22]]);
}

#[test]
fn without_sql_a_run_asks_one_conditional_question_for_each_object() {
    let site = without_sql(100);
    assert_eq!([requests(&site, &[]), not_modified(&site)], [105, 100]);
    change_one_class(&site.repo);
    assert_eq!([requests(&site, &[]), not_modified(&site)], [120, 99]);
}

#[test]
fn a_system_that_ignores_the_condition_is_asked_no_more_and_causes_no_new_state() {
    let site = without_sql(10);
    let state = || std::fs::read(site.program.path("state")).unwrap();
    let before = state();
    site.sim.set_switches(|switches| switches.conditional_reads_ignored = true);
    assert_eq!([requests(&site, &[]), not_modified(&site)], [15, 0]);
    assert!(state() == before);
}

#[test]
fn a_conditional_question_hides_no_edit_draft_or_deletion() {
    for ignored in [false, true] {
        let site = without_sql(10);
        site.sim.set_switches(|switches| switches.conditional_reads_ignored = ignored);
        site.sim.edit_as(COLLEAGUE, MACROS, HOTFIX).unwrap();
        site.sim.draft_as(COLLEAGUE, "oo/classes/zcl_gen_00003/includes/macros", HOTFIX).unwrap();
        site.sim.delete("programs/programs/zgen_00010").unwrap();
        let ended = site.apply(&[]).exits(0);
        for key in ["CLAS/ZCL_GEN_00002", "CLAS/ZCL_GEN_00003", "PROG/ZGEN_00010"] {
            assert_eq!(ended.outcome(key), "drifted", "{key}");
        }
        assert_eq!(ended.json()["summary"]["drifted"], 3);
    }
}

#[test]
fn an_edit_that_no_etag_shows_is_never_overwritten() {
    let site = without_sql(10);
    site.sim.set_switches(|switches| switches.class_etag_ignores_includes = true);
    site.sim.edit_as(COLLEAGUE, MACROS, HOTFIX).unwrap();
    assert_eq!(site.apply(&[]).exits(0).outcome("CLAS/ZCL_GEN_00002"), "unchanged", "the ETag hides it");
    assert_eq!(site.plan(&["--full-compare-interval", "0"]).outcome("CLAS/ZCL_GEN_00002"), "drifted");
    site.repo.part("clas", "ZCL_GEN_00002", "macros.abap", "DEFINE ours.\nEND-OF-DEFINITION.");
    site.apply(&[]).fails(3, "DriftConflict");
    assert!(site.runs(MACROS, "hotfix"));
}

#[test]
fn a_full_comparison_finds_what_no_stamp_shows() {
    let site = site(10);
    requests(&site, &[]);
    site.sim.set_description("oo/classes/zcl_gen_00002", "Renamed in SAP").unwrap();
    assert_eq!(site.apply(&["--full-compare-interval", "0"]).outcome("CLAS/ZCL_GEN_00002"), "drifted");
}
