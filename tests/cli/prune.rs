//! Deleting what has left git.

use adt_sim::{Config, Fault, Profile, When};

use crate::support::site::{CART, COLLEAGUE, PRICE, REPORT, Site, message};

#[test]
fn users_go_before_what_they_use_and_packages_last() {
    for profile in [Profile::S4, Profile::Nw752] {
        let site = Site::with(Config { profile, ..Config::default() });
        site.sim.set_switches(|switches| switches.references_block_deletion = true);
        site.repo.class("core/deep/ZCL_DEEP", "zcl_cart=>run( ).");
        site.apply(&[]).exits(0);
        site.repo.remove("prog", "ZSHOP").remove("clas", "ZCL_CART").remove("clas", "ZCL_PRICE");
        std::fs::remove_dir_all(site.repo.path().join("src/core")).unwrap();
        assert!(message(&site.apply(&[]).exits(0), "CLAS/ZCL_CART").contains("prune is off"));
        site.assert_only_read();
        assert_eq!(site.apply(&["--prune"]).exits(0).json()["summary"]["deleted"], 6);
        assert_eq!(site.sim.objects().len(), 2);
        assert_eq!(site.apply(&["--prune"]).exits(0).keys().len(), 2);
    }
}

#[test]
fn a_refused_or_pretended_deletion_is_kept_and_tried_again() {
    let site = Site::imported();
    site.repo.remove("prog", "ZSHOP");
    for (verdict, said) in [("false", "refused to delete it: In use"), ("true", "still there")] {
        let answer = format!(
            r#"<d:deletionResult xmlns:d="http://www.sap.com/adt/deletion"><d:object d:isDeleted="{verdict}"><d:message><d:text>In use</d:text></d:message></d:object></d:deletionResult>"#
        );
        site.sim.inject(When::request("POST", "/deletion/delete"), Fault::answer(200, "application/xml", &answer));
        assert_eq!(site.apply(&["--prune"]).fails(1, "PruneFailed").says(said).outcome("PROG/ZSHOP"), "failed");
    }
    assert_eq!(site.apply(&["--prune"]).exits(0).outcome("PROG/ZSHOP"), "deleted");
}

#[test]
fn excluding_an_object_does_not_delete_it() {
    let site = Site::imported();
    site.apply(&["--prune", "--exclude", "PROG/*"]).exits(0);
    site.repo.remove("clas", "ZCL_CART");
    site.apply(&["--prune", "--types", "INTF"]).exits(0);
    assert!([REPORT, CART, PRICE].iter().all(|uri| site.sim.object(uri).is_some()));
}

#[test]
fn an_edited_or_locked_object_is_not_deleted_and_stops_the_whole_commit() {
    let site = Site::imported();
    site.commit("two").repo.remove("prog", "ZSHOP");
    site.sim.lock_as(COLLEAGUE, REPORT).unwrap();
    site.apply(&["--prune"]).fails(3, "ObjectLocked");
    site.assert_nothing_written();
    site.sim.unlock_as(COLLEAGUE, REPORT).unwrap();
    site.sim.edit_as(COLLEAGUE, REPORT, "REPORT zshop.\nWRITE 'hotfix'.").unwrap();
    site.apply(&["--prune"]).fails(3, "DriftConflict");
    site.apply(&["--prune", "--on-drift", "overwrite"]).exits(0);
    assert!(site.sim.object(REPORT).is_none());
}

#[test]
fn nothing_is_deleted_after_a_failure_or_for_an_empty_tree() {
    let site = Site::imported();
    site.repo.remove("prog", "ZSHOP").class("ZCL_CART", "DATA x TYPE REF TO zcl_missing.");
    assert_eq!(site.apply(&["--prune"]).fails(1, "ActivationFailed").outcome("PROG/ZSHOP"), "pending");
    std::fs::remove_dir_all(site.repo.path().join("src")).unwrap();
    site.apply(&["--prune"]).exits(2);
    assert_eq!(site.sim.objects().len(), 5);
}
