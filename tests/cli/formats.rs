//! What real repositories hold, from their files into the system.

use crate::support::repo::Repo;
use crate::support::site::Site;

fn site(repo: Repo) -> Site {
    Site { repo, ..Site::fresh() }
}

/// Applies, and shows that a second run with no inventory finds nothing to write.
#[track_caller]
fn goes_in(site: &Site, flags: &[&str]) {
    site.apply(flags).exits(0);
    site.sim.reset_log();
    site.program.apply(&site.repo, flags).exits(0);
    site.assert_only_read();
}

#[test]
fn a_gcts_object_needs_its_package_before_any_write() {
    let site = site(Repo::new());
    let rows = r#"[{"table": "TADIR", "data": [{"DEVCLASS": "$TEAM", "MASTERLANG": "E"}]},
                   {"table": "DD04L", "data": [{"DATATYPE": "CHAR", "LENG": 4}]}]"#;
    site.repo.file("objects/DTEL/ZID/DTEL ZID.asx.json", rows);
    let flags = ["--format", "gcts", "-p", "$TEAM"];
    site.apply(&flags).fails(3, "RequirementsNotMet").says("$TEAM is neither in the checkin nor in SAP");
    site.assert_nothing_written();
    site.sim.seed_package("$TEAM", None).unwrap();
    goes_in(&site, &flags);
}

#[test]
fn a_function_module_keeps_its_abap_doc() {
    let site = site(Repo::new());
    let values = "<INCLUDES><SOBJ_NAME>LZAPITOP</SOBJ_NAME></INCLUDES>\
                  <FUNCTIONS><item><FUNCNAME>Z_RUN</FUNCNAME></item></FUNCTIONS>";
    site.repo
        .metadata("fugr", "ZAPI", values)
        .part("fugr", "ZAPI", "lzapitop.abap", "FUNCTION-POOL zapi.")
        .part("fugr", "ZAPI", "saplzapi.abap", "INCLUDE lzapitop.\nINCLUDE lzapiuxx.")
        .part("fugr", "ZAPI", "z_run.abap", "\"! Runs.\nFUNCTION z_run.\n*\"----\n  WRITE 1.\nENDFUNCTION.");
    goes_in(&site, &[]);
    assert!(site.runs("functions/groups/zapi/fmodules/z_run", "\"! Runs."));
}

#[test]
fn an_empty_file_equals_the_comments_that_sap_starts_with() {
    let site = site(Repo::new());
    site.repo.class("ZCL_A", "").part("clas", "ZCL_A", "macros.abap", "").include("ZEMPTY", "");
    goes_in(&site, &[]);
}
