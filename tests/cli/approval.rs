//! A plan that could lose data waits for approval of exactly that plan.

use crate::support::repo::Repo;
use crate::support::site::{CART, Site};

const ORDERS: &str = "ddic/tables/zorders";

fn with_table() -> Site {
    let site = Site::fresh();
    site.repo.table("ZORDERS", &[("ID", 10), ("NOTE", 20)]);
    site.apply(&[]).exits(0);
    site
}

#[test]
fn a_dropped_column_waits_without_a_lock_until_its_plan_is_approved() {
    let site = with_table();
    site.repo.table("ZORDERS", &[("ID", 10)]);
    let waiting = site.apply(&[]).fails(3, "AwaitingApproval").says("NOTE");
    site.assert_only_read();
    let id = waiting.plan_id();
    assert_eq!(waiting.outcome("TABL/ZORDERS"), "blocked");
    assert_eq!(site.program.plan(&site.repo, &[]).exits(0).plan_id(), id);
    site.apply(&["--approve", &id[..8]]).fails(3, "AwaitingApproval");
    site.repo.file("README.md", "An approval commit changes no object.");
    site.apply(&["--approve", &id]).exits(0);
    assert!(!site.runs(ORDERS, "note"));
}

#[test]
fn a_change_on_either_side_voids_an_approval() {
    let site = with_table();
    site.repo.table("ZORDERS", &[("ID", 10), ("NOTE", 5)]);
    let first = site.plan(&[]).plan_id();
    let second =
        site.commit("two").apply(&["--approve", &first]).fails(3, "AwaitingApproval").says("another plan").plan_id();
    site.hotfix(CART);
    site.apply(&["--approve", &second, "--on-drift", "overwrite"]).fails(3, "AwaitingApproval");
    site.assert_only_read();
}

#[test]
fn the_policy_decides_what_waits() {
    let site = with_table();
    site.repo.table("ZORDERS", &[("ID", 10), ("NOTE", 40), ("MORE", 1)]);
    site.apply(&["--approval", "always"]).fails(3, "AwaitingApproval");
    site.apply(&[]).exits(0);
    site.apply(&["--approval", "always"]).exits(0);
    site.repo.remove("tabl", "ZORDERS");
    site.apply(&["--prune"]).fails(3, "AwaitingApproval");
    site.apply(&["--prune", "--approval", "never"]).exits(0);
    assert!(site.sim.object(ORDERS).is_none());
}

pub fn domain(repo: &Repo, length: u32) {
    let values = format!(
        "<DD01V><DOMNAME>ZCODE</DOMNAME><DDLANGUAGE>E</DDLANGUAGE><DATATYPE>CHAR</DATATYPE><LENG>{length:06}</LENG>\
         <OUTPUTLEN>{length:06}</OUTPUTLEN><DDTEXT>Code</DDTEXT></DD01V>"
    );
    repo.metadata("doma", "ZCODE", &values);
}

#[test]
fn a_narrowed_domain_is_traced_to_its_table() {
    let site = Site::fresh();
    domain(&site.repo, 10);
    let element = "<DD04V><ROLLNAME>ZCODE</ROLLNAME><DDLANGUAGE>E</DDLANGUAGE><DOMNAME>ZCODE</DOMNAME><DDTEXT>Code</DDTEXT><REFKIND>D</REFKIND></DD04V>";
    let table = "<DD02V><TABNAME>ZCODES</TABNAME><TABCLASS>TRANSP</TABCLASS><DDTEXT>Codes</DDTEXT><CONTFLAG>A</CONTFLAG></DD02V><DD03P_TABLE>\
                 <DD03P><FIELDNAME>CODE</FIELDNAME><KEYFLAG>X</KEYFLAG><ROLLNAME>ZCODE</ROLLNAME><NOTNULL>X</NOTNULL><COMPTYPE>E</COMPTYPE></DD03P></DD03P_TABLE>";
    site.repo.metadata("dtel", "ZCODE", element).metadata("tabl", "ZCODES", table);
    site.apply(&[]).exits(0);
    domain(&site.repo, 4);
    assert_eq!(site.apply(&[]).fails(3, "AwaitingApproval").says("ZCODES").outcome("DOMA/ZCODE"), "blocked");
}
