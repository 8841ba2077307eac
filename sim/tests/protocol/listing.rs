use std::time::{Duration, UNIX_EPOCH};

use adt_sim::Profile;

use crate::client::{Client, Response, TEXT, asx, class, start, start_as};

fn sql(client: &mut Client, rows: usize, statement: &str) -> Response {
    client.send("POST", &format!("datapreview/freestyle?rowNumber={rows}"), &[TEXT], statement)
}

fn values(client: &mut Client, statement: &str) -> String {
    sql(client, 100, statement).is(200).between("<dataPreview:data>", "<").join(" ")
}

#[test]
fn the_root_node_lists_only_subpackages() {
    let (sim, mut client) = start();
    sim.seed("programs/programs/zreport", "$SHOP", "REPORT zreport.").unwrap();
    sim.seed_package("$SHOP_UI", Some("$SHOP")).unwrap();
    let mut nodes = |package: &str, key: &str| {
        let target = format!("repository/nodestructure?parent_type=DEVC%2FK&parent_name=%24{package}");
        client.post(&target, &asx(&format!("<TV_NODEKEY>{key}</TV_NODEKEY>"))).is(200)
    };
    let root = nodes("SHOP", "000000").has("$SHOP_UI").lacks("ZREPORT");
    nodes("SHOP", root.between("<NODE_ID>", "<")[1]).has("ZREPORT");
    assert_eq!(nodes("SHOP_UI", "000000").body + &nodes("NONE", "000000").body, "");
}

#[test]
fn the_search_is_cut_off_in_silence() {
    let (sim, mut client) = start();
    for name in ["ZA_1", "ZA_2", "ZB_1"] {
        sim.stub("VIEW", name, "$SHOP").unwrap();
    }
    let mut search = |query: &str| {
        client
            .get(&format!("repository/informationsystem/search?operation=quickSearch&{query}"))
            .between("adtcore:name=\"", "\"")
            .join(" ")
    };
    assert_eq!(search("query=z*_1"), "ZA_1 ZB_1");
    assert_eq!(search("query=Z*&packageName=%24SHOP&maxResults=2"), "ZA_1 ZA_2");
    client.get("vit/wb/object_type/viewdv/object_name/ZA_1").has("$SHOP");
    client.get("ddic/views/za_1").is(500);
}

#[test]
fn select_filters_and_sorts() {
    let (sim, mut client) = start();
    for name in ["ZA_1", "ZA_2", "ZAX1", "ZB_1"] {
        sim.stub("PROG", name, "$SHOP").unwrap();
    }
    for (rest, expected) in [
        ("obj_name LIKE 'ZA_1' ORDER BY obj_name", "ZAX1 ZA_1"),
        ("obj_name LIKE 'ZA#_%' ESCAPE '#' ORDER BY obj_name DESCENDING", "ZA_2 ZA_1"),
        ("devclass = '$SHOP' AND ( obj_name LIKE '%2' OR obj_name IN ('ZB_1','ZNONE') )", "ZA_2 ZB_1"),
        ("obj_name >= 'ZA_2' AND obj_name < 'ZB_1'", "ZA_2"),
        ("object = 'PROG' AND obj_name NOT LIKE 'Z%1'", "ZA_2"),
    ] {
        assert_eq!(values(&mut client, &format!("SELECT obj_name FROM tadir WHERE {rest}")), expected, "{rest}");
    }
    sql(&mut client, 1, "SELECT obj_name FROM tadir WHERE object = 'PROG'").has("totalRows>4<").lacks("ZB_1");
    sql(&mut client, 9, "SELECT obj_name FROM tadir ORDER BY obj_name DESC").is(400);
    sql(&mut client, 9, "SELECT nothing FROM tadir").is(400);
    // What follows column 255 is lost without a word.
    let cut = format!("{:255} AND obj_name = 'ZB_1'", "SELECT obj_name FROM tadir WHERE object = 'PROG'");
    assert_eq!(values(&mut client, &cut).split(' ').count(), 4);
    let (_sim, mut cloud) = start_as(Profile::Btp);
    sql(&mut cloud, 1, "SELECT obj_name FROM tadir").is(400).has("No authorization");
}

#[test]
fn stamps_are_local_and_cs_moves_on_its_own() {
    let (sim, mut client) = start();
    sim.freeze_clock(true);
    sim.seed("oo/classes/zcl_a", "$TMP", &class("zcl_a", "", "")).unwrap();
    let local = sim.now().duration_since(UNIX_EPOCH).unwrap().as_secs() + 3600;
    let time = |at: u64| format!("{:02}{:02}{:02}", at / 3600 % 24, at / 60 % 60, at % 60);
    sim.advance_clock(Duration::from_secs(5));
    let mut stamp = |suffix| {
        values(&mut client, &format!("SELECT r3state, utime FROM reposrc WHERE progname = '{:=<30}{suffix}'", "ZCL_A"))
    };
    assert_eq!(stamp("CU"), format!("A {}", time(local)));
    assert_eq!(stamp("CS"), format!("A {}", time(local + 5)));
    sim.draft_as("COLLEAGUE", "oo/classes/zcl_a", &class("zcl_a", "* draft", "")).unwrap();
    assert_eq!(stamp("CU"), format!("A I {} {}", time(local), time(local + 5)));
}
