use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::fuzz;
use crate::model::ddic::DataType;
use crate::model::{Binding, BoundService, Content};
use crate::plan::fixtures::*;

/// Each wave as its tier and the names in it, with everything changed but the objects named.
fn order(objects: Vec<Object>, unchanged: &[&str], batch: usize) -> Vec<String> {
    let objects = sorted(objects);
    let changed: Vec<_> =
        (0..objects.len()).filter(|at| !unchanged.contains(&&*objects[*at].key.to_string())).collect();
    let waves = Graph::build(&objects, &BTreeSet::new()).waves(&objects, &changed, batch);
    let names = |wave: &Wave| wave.objects.iter().map(|at| &*objects[*at].key.name).collect::<Vec<_>>().join(" ");
    waves.iter().map(|wave| format!("{}: {}", wave.tier, names(wave))).collect()
}

fn package(name: &str, parent: Option<&str>) -> Object {
    Object::new(ObjectKey::new(Kind::DEVC, name), name, Form::Package { parent: parent.map(Into::into) })
}

fn view(name: &str, from: &str) -> Object {
    source(&format!("DDLS/{name}"), &format!("define view entity {name} as select from {from} {{ key id }}"))
}

#[test]
fn without_references_tiers_and_names_decide() {
    let objects = vec![
        view("ZV", "t000"),
        source("PROG/ZA", ""),
        source("CLAS/ZB", ""),
        domain("ZD", "CHAR", 1, 0),
        package("ZP", None),
    ];
    assert_eq!(order(objects, &[], 5), ["packages: ZP", "dictionary: ZD", "code: ZB ZA", "CDS: ZV"]);
}

#[test]
fn a_parent_is_never_in_the_wave_of_its_child() {
    let objects =
        || vec![package("ZC", None), package("ZB", Some("ZC")), package("ZA", Some("ZB")), package("ZD", Some("ZC"))];
    assert_eq!(order(objects(), &[], 5), ["packages: ZC", "packages: ZB ZD", "packages: ZA"]);
    assert_eq!(order(objects(), &["DEVC/ZB"], 5), ["packages: ZC", "packages: ZA ZD"]);
}

#[test]
fn all_code_waits_for_the_view_that_one_class_selects_from() {
    let objects = || {
        let reader = source("CLAS/ZCL_READER", "SELECT * FROM zmiddle INTO TABLE @rows.");
        vec![source("CLAS/ZCL_OTHER", ""), reader, view("ZMIDDLE", "zbase"), view("ZBASE", "t000")]
    };
    assert_eq!(order(objects(), &[], 5), ["CDS: ZBASE ZMIDDLE", "code: ZCL_OTHER ZCL_READER"]);
    assert_eq!(order(objects(), &["DDLS/ZMIDDLE"], 5), ["CDS: ZBASE", "code: ZCL_OTHER ZCL_READER"]);
}

fn list_of(class: &str) -> Object {
    table_type("ZLIST", DataType::RefToClass(class.into()))
}

#[test]
fn a_table_type_and_the_class_that_uses_it_are_activated_together() {
    let objects =
        || vec![list_of("ZCL_NODE"), source("CLAS/ZCL_NODE", "DATA a TYPE zlist."), source("CLAS/ZCL_OTHER", "")];
    assert_eq!(order(objects(), &[], 5), ["mixed: ZCL_NODE ZLIST", "code: ZCL_OTHER"]);
    assert_eq!(order(objects(), &["CLAS/ZCL_NODE"], 5), ["dictionary: ZLIST", "code: ZCL_OTHER"]);
}

#[test]
fn a_reference_type_that_exists_makes_no_cycle() {
    let objects = vec![
        table("define structure zrow { a : zlist; }"),
        list_of("ZCL_NODE"),
        source("CLAS/ZCL_NODE", "DATA a TYPE zrow."),
    ];
    assert_eq!(order(objects, &["TTYP/ZLIST"], 5), ["dictionary: ZROW", "code: ZCL_NODE"]);
}

#[test]
fn only_the_code_that_the_dictionary_needs_goes_early_and_a_doubt_glues_nothing() {
    let users = [source("CLAS/ZCL_OTHER", ""), source("CLAS/ZCL_USER", "DATA a TYPE zlist.")];
    let objects = [&[list_of("ZCL_NODE"), source("CLAS/ZCL_NODE", "a = zlist.")], &users[..]].concat();
    assert_eq!(order(objects, &[], 5), ["code: ZCL_NODE", "dictionary: ZLIST", "code: ZCL_OTHER ZCL_USER"]);
}

#[test]
fn a_dictionary_batch_grows_only_for_a_cycle() {
    let linked = |name, other| {
        table(&format!("define table {name} {{ key id : zid with foreign key {other} where id = {name}.id; }}"))
    };
    let objects = vec![
        domain("ZID", "CHAR", 1, 0),
        element("ZID", "ZID"),
        linked("za", "zb"),
        linked("zb", "zc"),
        linked("zc", "za"),
        table_type("ZT", DataType::Named("ZA".into())),
    ];
    assert_eq!(order(objects, &[], 2), ["dictionary: ZID ZID", "dictionary: ZA ZB ZC", "dictionary: ZT"]);
}

#[test]
fn what_cannot_be_created_before_its_base_is_active_waits_a_wave() {
    let objects = vec![
        table("define table zt { key id : abap.int4; }"),
        table("extend type zt with za { b : abap.int4; }"),
        lock_object("EZT", "ZT", "E"),
    ];
    assert_eq!(order(objects, &[], 5), ["dictionary: ZT", "dictionary: ZA EZT"]);
}

#[test]
fn a_business_object_goes_from_its_views_to_its_binding() {
    let service = BoundService { definition: "ZUI".into(), ..BoundService::default() };
    let objects = || {
        vec![
            view("ZROOT", "t000"),
            source("BDEF/ZROOT", "unmanaged implementation in class zbp unique; define behavior for zroot { }"),
            source("BDEF/ZEXT", "extension; extend behavior for zroot { }"),
            source("CLAS/ZBP", "CLASS zbp DEFINITION FOR BEHAVIOR OF zroot."),
            source("SRVD/ZUI", "define service ZUI { expose zroot; }"),
            object(
                "SRVB/ZUI_O4",
                "properties",
                Content::Binding(Binding { services: vec![service.clone()], ..Binding::default() }.into()),
            ),
        ]
    };
    assert_eq!(order(objects(), &["BDEF/ZEXT"], 5), ["CDS: ZROOT ZUI", "code: ZROOT ZBP", "services: ZUI_O4"]);
    assert_eq!(order(objects(), &[], 5), ["CDS: ZROOT ZUI", "code: ZROOT", "code: ZEXT ZBP", "services: ZUI_O4"]);
}

#[test]
fn code_comes_after_an_extension_of_a_view_that_is_not_ours() {
    let objects = vec![
        source("DDLS/ZEXT", "extend view entity I_Product with { a }"),
        source("CLAS/ZCL_A", "SELECT a FROM i_product."),
    ];
    assert_eq!(order(objects, &[], 5), ["CDS: ZEXT", "code: ZCL_A"]);
}

#[test]
fn the_reason_names_the_reference_that_decided() {
    let objects = sorted(vec![view("ZV", "t000"), source("CLAS/ZCL_A", "SELECT * FROM zv.")]);
    let waves = Graph::build(&objects, &BTreeSet::new()).waves(&objects, &[0, 1], 5);
    assert_eq!(waves[1].reason, "Code is activated together, all or nothing; CLAS/ZCL_A uses DDLS/ZV of wave 1.");
}

#[test]
fn a_chain_of_forty_thousand_objects_needs_no_deep_stack() {
    let class = |number: usize| source(&format!("CLAS/Z{number:05}"), &format!("z{:05}=>a( ).", number + 1));
    let objects: Vec<_> = (0..40_000).map(class).collect();
    let all: Vec<_> = (0..objects.len()).collect();
    let waves = Graph::build(&objects, &BTreeSet::new()).waves(&objects, &all, 5);
    assert!(waves.len() == 1 && waves[0].objects.iter().eq(all.iter().rev()));
}

/// Structures, appends, views and classes that refer to each other at random.
fn random_objects(rng: &mut Rng) -> Vec<Object> {
    let number = rng.usize(1..25);
    let object = |own: usize| {
        let others: Vec<_> = (0..rng.usize(..3)).map(|_| (rng.usize(..number), rng.bool())).collect();
        let each = |sure: &str, loose: &str| -> String {
            others
                .iter()
                .map(|(other, is_sure)| if *is_sure { sure } else { loose }.replace('#', &format!("z{other}")))
                .collect()
        };
        match rng.u8(..7) {
            0..=1 => table(&format!(
                "define structure z{own} {{ a : abap.int4; {} }}",
                each("# : #; ", "# : reference to #; ")
            )),
            2 => table(&format!("extend type z{} with z{own} {{ b : abap.int4; }}", rng.usize(..number))),
            3 => source(
                &format!("DDLS/Z{own}"),
                &format!("define view z{own} as select from t {}", each("join # ", "as # ")),
            ),
            _ => source(&format!("CLAS/Z{own}"), &each("DATA a TYPE #. ", "a = #. ")),
        }
    };
    sorted((0..number).map(object).collect())
}

/// What has to be active when an object is activated, worked out the slow way.
fn reach(graph: &Graph, changed: &[usize], from: usize, weakest: Strength) -> BTreeSet<usize> {
    let (mut reached, mut open) = (BTreeSet::new(), vec![from]);
    while let Some(user) = open.pop() {
        for edge in graph.uses[user].iter().filter(|edge| edge.strength >= weakest) {
            let counts =
                edge.strength != Strength::Exists || (changed.contains(&user) && changed.contains(&edge.other));
            if counts && reached.insert(edge.other) {
                open.push(edge.other);
            }
        }
    }
    reached
}

#[test]
fn fuzz_the_order_of_random_changes() {
    fuzz::run(1500, |rng| {
        let (objects, batch) = (random_objects(rng), rng.usize(1..5));
        let mut changed: Vec<_> = (0..objects.len()).filter(|_| rng.u8(..4) > 0).collect();
        let graph = Graph::build(&objects, &BTreeSet::new());
        let waves = graph.waves(&objects, &changed, batch);
        let mut placed: Vec<_> = waves.iter().flat_map(|wave| wave.objects.clone()).collect();
        placed.sort_unstable();
        assert_eq!(placed, changed, "each changed object is activated once");

        let wave_of = |index: usize| waves.iter().position(|wave| wave.objects.contains(&index));
        let needs = |user, used| reach(&graph, &changed, user, Strength::Exists).contains(&used);
        let tier = |index: &usize| Tier::of(objects[*index].key.kind);
        for (&user, &used) in changed.iter().flat_map(|user| changed.iter().map(move |used| (user, used))) {
            assert!(!needs(user, used) || wave_of(used) <= wave_of(user), "{user} comes before {used}");
            let direct = graph.uses[user].iter().any(|edge| edge.other == used && edge.strength == Strength::Hard);
            let may_cycle = reach(&graph, &changed, used, Strength::Exists).contains(&user);
            assert!(!(graph.waits[user] && direct) || may_cycle || wave_of(used) < wave_of(user), "{user} has to wait");
        }
        for wave in &waves {
            let is_cycle = wave.objects.iter().all(|a| wave.objects.iter().all(|b| needs(*a, *b)));
            let tiers: BTreeSet<_> = wave.objects.iter().map(tier).collect();
            assert!(is_cycle || tiers.len() == 1, "tiers mix only in a cycle");
            assert!(is_cycle || wave.tier != "dictionary" || wave.objects.len() <= batch, "batches are small");
        }
        let code_is_needed = changed
            .iter()
            .filter(|user| tier(user) != Tier::Code)
            .any(|user| reach(&graph, &changed, *user, Strength::Doubtful).iter().any(|used| tier(used) == Tier::Code));
        assert!(code_is_needed || waves.iter().filter(|wave| wave.tier == "code").count() <= 1, "code goes together");

        rng.shuffle(&mut changed);
        assert_eq!(graph.waves(&objects, &changed, batch), waves, "the order of the input does not matter");
    });
}
