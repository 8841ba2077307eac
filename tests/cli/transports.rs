//! Recording changes in a request that the user chose, and in no other.

use adt_sim::{Fault, When};

use crate::support::program::{Ended, USER};
use crate::support::site::{CART, COLLEAGUE, Site};

fn apply(site: &Site, flags: &[&str]) -> Ended {
    site.apply(&[&["-p", "ZSHOP"], flags].concat())
}

#[test]
fn a_request_is_validated_before_any_write() {
    let site = Site::fresh();
    let [open, released, foreign] = [USER, USER, COLLEAGUE].map(|owner| site.sim.seed_request(owner, "Shop"));
    site.sim.release_request(&released).unwrap();
    let task = site.sim.transports().into_iter().find(|request| request.number == open).unwrap().tasks.remove(0);
    apply(&site, &[]).fails(3, "TransportInvalid").says("need a transport request");
    site.assert_nothing_written();
    for (number, said) in
        [("DEVK999999", "does not exist"), (&released, "is released"), (&task, &open), (&foreign, "no open task")]
    {
        apply(&site, &["-t", number]).fails(3, "TransportInvalid").says(said);
        site.assert_nothing_written();
    }
    assert_eq!(apply(&site, &["-t", &open.to_lowercase()]).exits(0).json()["transport"], open);
    let recorded: Vec<_> = site.sim.transports().iter().map(|request| request.objects.len()).collect();
    assert_eq!(recorded, [5, 0, 0]);
}

#[test]
fn an_object_in_another_open_request_is_named_with_its_owner() {
    let site = Site::fresh();
    let first = site.sim.seed_request(USER, "First");
    apply(&site, &["-t", &first, "--release-transport"]).exits(0);
    let [ours, theirs] = [USER, COLLEAGUE].map(|owner| site.sim.seed_request(owner, "Next"));
    site.sim.record_in_request(&theirs, CART).unwrap();
    for flags in [&["-t", &ours][..], &["--create-transport"], &["-t", &ours, "--dry-run"]] {
        let ended =
            apply(site.commit("two"), flags).fails(3, "TransportInvalid").says(&format!("{theirs} of COLLEAGUE"));
        assert_eq!(ended.outcome("CLAS/ZCL_CART"), "blocked");
        site.assert_nothing_written();
    }
}

#[test]
fn a_local_package_needs_no_request_whatever_its_name() {
    let site = Site::fresh();
    apply(&site, &["--software-component", "LOCAL", "--create-transport"]).exits(0);
    site.repo.class("core/ZCL_DEEP", "");
    apply(site.commit("two"), &[]).exits(0);
    assert!(site.sim.transports().is_empty());
}

#[test]
fn one_request_is_made_and_reused_until_it_is_released_on_request() {
    let site = Site::fresh();
    site.repo.class("ZCL_CART", "DATA x TYPE REF TO zcl_missing.");
    let flags = ["--create-transport", "--release-transport"];
    let number = apply(&site, &flags).fails(1, "ActivationFailed").json()["transport"].clone();
    assert_eq!(apply(site.commit("two"), &flags[..1]).exits(0).json()["transport"], number);
    let released = || site.sim.transports().iter().map(|request| request.released).collect::<Vec<_>>();
    assert_eq!(released(), [false]);

    site.sim.set_switches(|switches| switches.release_reports_abort = true);
    apply(&site, &flags).exits(0);
    apply(&site, &flags).exits(0);
    assert_eq!(released(), [true]);
    site.sim.inject(When::request("POST", "/cts/transports?"), Fault::LoseAfter);
    assert_ne!(apply(site.commit("three"), &flags).exits(0).json()["transport"], number);
    assert_eq!(released(), [true, true]);
}

#[test]
fn a_release_that_did_not_happen_is_a_failure() {
    let site = Site::fresh();
    site.sim.inject(When::request("POST", "newreleasejobs").always(), Fault::answer(200, "application/xml", "<root/>"));
    apply(&site, &["--create-transport", "--release-transport"]).fails(1, "ReleaseFailed");
    site.sim.clear_faults();
    apply(&site, &["--create-transport", "--release-transport"]).exits(0);
    assert!(site.sim.transports()[0].released);
}
