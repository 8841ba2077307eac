//! Every writable type through its life: created, compared, updated, restored and deleted.

mod shop;
mod traps;

use adt_sim::{Config, Profile, Sim};
use serde_json::Value;

use self::shop::Edition;
use crate::support::program::{Ended, Program};
use crate::support::repo::Repo;
use crate::support::site::Site;

/// What the first edition leaves in SAP and the second does not.
const FIRST_ONLY: [(&str, &str); 20] = [
    ("packages/zshop", "The first shop"),
    ("ddic/domains/zstatus", "Open"),
    ("ddic/dataelements/zstatus", "ZST<"),
    ("ddic/tabletypes/zorders", "BY_STATUS"),
    ("ddic/db/settings/zorder", "APPL1"),
    ("ddic/db/indexes/zorder~z01", "STATUS"),
    ("ddic/db/indexes/zorder~z02", "CURRENCY"),
    ("ddic/lockobjects/sources/ezorder", "ZITEM"),
    ("messageclass/zshop", "Going"),
    ("oo/classes/zcl_cart/includes/definitions", "first"),
    ("oo/classes/zcl_cart/includes/implementations", "first"),
    ("oo/classes/zcl_cart/includes/macros", "first"),
    ("oo/classes/zcl_cart/includes/testclasses", "first"),
    ("textelements/classes/zcl_cart/source/symbols", "001=The first"),
    ("textelements/programs/zshop/source/selections", "P_NAME  =Name"),
    ("textelements/programs/zshop/source/headings", "listHeader=Orders"),
    ("functions/groups/zshop/includes/lzshopf01", "FORM first"),
    ("functions/groups/zshop/fmodules/z_going", "WRITE 'first'"),
    ("functions/groups/zshop/fmodules/z_order_save", "DEFAULT 'a'"),
    ("businessservices/bindings/zorders_v2", "0002"),
];

/// What both editions leave in SAP.
const IN_BOTH: [(&str, &str); 8] = [
    ("ddic/domains/zstatus", "Blank &amp; &lt;new&gt;"),
    ("ddic/dataelements/zblob", "RAWSTRING"),
    ("ddic/dataelements/zitem_ref", "refToClifType"),
    ("ddic/tabletypes/znotes", ">STRING<"),
    ("ddic/tables/zorder", "@Semantics.amount.currencyCode : 'zorder.currency'"),
    ("ddic/tables/zorder", "@Semantics.quantity.unitOfMeasure : 'zorder.unit'"),
    ("ddic/tables/zitem", "with foreign key [0..*,1] zorder"),
    ("ddic/structures/zorder_more", "extend type zorder with zorder_more"),
];

const FLAGS: [&str; 6] = ["-p", "ZSHOP", "--create-transport", "--prune", "--approval", "never"];

fn site(profile: Profile, switches: &[&str]) -> Site {
    let mut config = Config { profile, ..Config::default() };
    switches.iter().for_each(|name| assert!(config.switches.turn_on(name), "{name}"));
    let sim = Sim::start(config).unwrap();
    sim.seed_package("ZSHOP", None).unwrap();
    Site { program: Program::at(sim.url()), sim, repo: Repo::new() }
}

/// The objects for which a field has a value, in order.
fn with(ended: &Ended, field: &str, value: &str) -> Vec<String> {
    let objects: Vec<Value> = serde_json::from_value(ended.json()["objects"].take()).unwrap();
    let mut keys: Vec<_> = ended
        .keys()
        .into_iter()
        .zip(objects)
        .filter(|(_, object)| object[field] == value)
        .map(|(key, _)| key)
        .collect();
    keys.sort();
    keys
}

/// Without an inventory, so that only the content can say that nothing differs.
#[track_caller]
fn assert_equal_to_git(site: &Site, flags: &[&str]) {
    let plan = site.program.plan(&site.repo, &[&["-p", "ZSHOP"], flags].concat()).exits(0);
    assert_eq!([with(&plan, "action", "create"), with(&plan, "action", "update")].concat(), [""; 0], "{plan}");
    assert_eq!(site.sim.drafts().len(), 0, "{:?}", site.sim.drafts());
}

/// Returns the first import.
fn lives_through_both_editions(site: &Site, flags: &[&str], lacking: &[&str]) -> Ended {
    let all_flags = [&FLAGS, flags].concat();
    let check = |edition| {
        let is_offered = |(uri, _): &&(&str, &str)| !lacking.iter().any(|prefix| uri.starts_with(prefix));
        for (uri, text) in FIRST_ONLY.iter().filter(is_offered) {
            assert_eq!(site.runs(uri, text), edition == Edition::First, "{uri}: {:?}", site.sim.active(uri));
        }
        for (uri, text) in IN_BOTH.iter().filter(is_offered) {
            assert!(site.runs(uri, text), "{uri}: {:?}", site.sim.active(uri));
        }
        assert_equal_to_git(site, flags);
    };
    shop::write(&site.repo, Edition::First);
    let import = site.apply(&all_flags).exits(0);
    check(Edition::First);

    shop::write(&site.repo, Edition::Second);
    let update = site.apply(&all_flags).exits(0);
    assert_eq!(with(&update, "outcome", "unchanged"), [""; 0], "{update}");
    check(Edition::Second);
    site.apply(&all_flags).exits(0);
    site.assert_only_read();
    import
}

#[test]
fn on_s4_every_type_is_created_updated_and_cleared() {
    let import = lives_through_both_editions(&site(Profile::S4, &[]), &[], &[]);
    assert_eq!(with(&import, "support", "full").len(), import.keys().len(), "{import}");
}

#[test]
fn the_same_holds_where_sap_does_the_other_thing() {
    let switches = [
        "base64-handles",
        "cds-description-fixed",
        "class-preaudit",
        "dictionary-all-or-nothing",
        "domain-short-codes",
        "etags-by-charset",
        "group-locks-independent",
        "inactive-list-omits-includes",
        "lock-changes-etag",
        "lock-object-create-takes-parameters",
        "new-reads-inactive",
        "node-structure-needs-body",
        "structures-defined-as-type",
        "text-pool-final-newline-refused",
        "text-pools-active-at-once",
        "unversioned-read-active",
    ];
    lives_through_both_editions(&site(Profile::S4, &switches), &[], &[]);
}

#[test]
fn on_nw752_what_the_system_lacks_is_named() {
    let lacking =
        ["textelements", "ddic/db/indexes", "ddic/domains", "ddic/tabletypes", "ddic/lockobjects", "businessservices"];
    let site = site(Profile::Nw752, &[]);
    ["ZMONEY", "ZSTATUS"].iter().for_each(|domain| site.sim.stub("DOMA", domain, "ZSHOP").unwrap());
    // View entities came later.
    let import = lives_through_both_editions(&site, &["--exclude", "*/ZR_ORDER"], &lacking);
    assert_eq!(with(&import, "support", "partial"), ["CLAS/ZCL_CART", "PROG/ZSHOP", "TABL/ZORDER"]);
    assert_eq!(import.object("TABL/ZORDER")["omittedParts"], serde_json::json!(["indexes"]));
    assert_eq!(import.object("CLAS/ZCL_CART")["omittedParts"][0], "text pool");
    assert_eq!(import.outcome("SRVB/ZORDERS_V4"), "skipped");
}

#[test]
fn on_btp_everything_but_programs_is_written() {
    let import = lives_through_both_editions(&site(Profile::Btp, &[]), &[], &["textelements/programs"]);
    assert_eq!(with(&import, "support", "unsupported"), ["PROG/ZSHOP", "PROG/ZSHOP_FORMS", "TYPE/ZSHOP"]);
}

#[test]
fn after_a_failure_every_type_is_put_back_as_it_was_read() {
    let site = site(Profile::S4, &["relayout"]);
    shop::write(&site.repo, Edition::First);
    site.apply(&FLAGS).exits(0);
    shop::write(&site.repo, Edition::Second);
    site.sim.inject(
        adt_sim::When::request("GET", "/zif_item/source/main?version=active"),
        adt_sim::Fault::answer(200, "text/plain", "* Lost."),
    );
    let failed = site.apply(&FLAGS).fails(1, "VerificationFailed");
    for (uri, text) in FIRST_ONLY {
        assert!(site.runs(uri, text), "{uri}: {:?} {failed}", site.sim.active(uri));
    }
    shop::write(&site.repo, Edition::First);
    assert_equal_to_git(&site, &["--exclude", "CLAS/*"]);
}

#[test]
fn every_type_is_pruned() {
    let site = site(Profile::S4, &["references-block-deletion"]);
    shop::write(&site.repo, Edition::First);
    site.apply(&FLAGS).exits(0);
    let emptied = Site { repo: Repo::new(), ..site };
    emptied.repo.interface("ZIF_LAST", "");
    emptied.apply(&FLAGS).exits(0);
    assert_eq!(emptied.sim.objects().len(), 2, "{:?}", emptied.sim.objects());
}

/// Inventories and approvals hold digests of each type's rendered content. If this id changes, the stored digests of
/// some type no longer match, and an inventory format with a migration is due.
#[test]
fn stored_digests_keep_their_meaning() {
    let site = site(Profile::S4, &[]);
    shop::write(&site.repo, Edition::First);
    assert_eq!(site.plan(&FLAGS).exits(0).plan_id(), "559e2e3aeb68c69f9b82");
}
