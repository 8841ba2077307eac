//! The Markdown, JUnit and HTML reports.

use std::fs;

use adt_sim::{Fault, Sim, When};
use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};

use crate::commands::{shop, system};
use crate::support::browser::Browser;
use crate::support::program::Program;
use crate::support::repo::Repo;
use crate::support::site::{CART, COLLEAGUE, Site, message};

const ALL: [&str; 6] = ["--markdown", "plan.md", "--junit", "plan.xml", "--html", "plan.html"];
const HOSTILE: &str = "</code></summary><img src=x onerror=alert(1)> ]]> ``` @team [a](b) &amp;";

fn read(program: &Program, name: &str) -> String {
    fs::read_to_string(program.path(name)).unwrap()
}

/// An attribute of each element with that name. It panics unless the document is well formed.
fn attributes(xml: &str, element: &str, attribute: &str) -> Vec<String> {
    let (mut reader, mut found) = (Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) if tag.name().as_ref() == element => {
                let value = tag.try_get_attribute(attribute).unwrap().unwrap();
                found.push(value.normalized_value(XmlVersion::Implicit1_0).unwrap().into_owned());
            }
            Event::Eof => return found,
            _ => {}
        }
    }
}

/// What is left of Markdown without its code spans and fences. Each ends at the next run of as many backticks.
fn prose(markdown: &str) -> String {
    let (mut prose, mut open) = (String::new(), None);
    for run in markdown.as_bytes().chunk_by(|one, next| (*one == b'`') == (*next == b'`')) {
        match (run[0] == b'`', open) {
            (true, None) => open = Some(run.len()),
            (true, Some(length)) if run.len() == length => open = None,
            (false, None) => prose += std::str::from_utf8(run).unwrap(),
            _ => {}
        }
    }
    assert_eq!(open, None);
    prose
}

/// An apply with markup in a source, and in the message with which SAP refuses it.
fn hostile_apply() -> Program {
    let ((sim, program), repo) = (system(), shop());
    program.apply(&repo, &[]).exits(0);
    repo.class("ZCL_CART", &format!("\" {HOSTILE}"));
    sim.inject(When::request("PUT", "zcl_cart"), Fault::refuse(400, "ExceptionResourceScanDuringSaveFailure", HOSTILE));
    program.apply(&repo, &ALL).fails(1, "WriteFailed");
    program
}

#[test]
fn sources_and_messages_stay_text() {
    let program = hostile_apply();
    let markdown = read(&program, "plan.md");
    assert_eq!(markdown.matches(HOSTILE).count(), 3, "the problem, the object and its diff: {markdown}");
    assert!(!["<img", "@team", "[a]"].iter().any(|markup| prose(&markdown).contains(markup)), "{markdown}");

    let junit = read(&program, "plan.xml");
    let failures = attributes(&junit, "failure", "message");
    assert!(failures.len() == 2 && failures.iter().all(|message| message.contains(HOSTILE)), "{junit}");
    assert_eq!(attributes(&junit, "testsuites", "failures"), ["2"]);

    let Some(mut browser) = Browser::start() else { return };
    browser.open(&program.path("plan.html"));
    for place in [".notice p", ".remark", "code.ins"] {
        assert!(browser.visible(place).iter().any(|text| text.contains(HOSTILE)), "{place}");
    }
    assert_eq!(browser.evaluate("document.images.length"), 0);
    browser.assert_quiet();
}

#[test]
fn every_outcome_replaces_the_reports_of_an_earlier_run() {
    let ((_sim, program), repo) = (system(), shop());
    program.plan(repo.unsupported("ZSHOP"), &ALL).exits(0);
    let junit = read(&program, "plan.xml");
    assert_eq!(
        ["tests", "failures", "skipped"].map(|it| attributes(&junit, "testsuites", it).concat()),
        ["5", "0", "1"]
    );
    assert!(read(&program, "plan.md").contains("+CLASS zcl_cart IMPLEMENTATION."));

    program.plan(repo.file("src/zcl_cart.clas.xml", "<broken"), &ALL).fails(2, "InvalidRepository");
    for name in ["plan.md", "plan.xml", "plan.html"] {
        let report = read(&program, name);
        assert!(report.contains("src/zcl_cart.clas.xml") && !report.contains("ZIF_PRICE"), "{report}");
    }
}

#[test]
fn a_message_that_only_repeats_the_state_is_in_json_alone() {
    let site = Site::imported();
    site.commit("two").repo.class("ZCL_NEW", "");
    let planned = site.plan(&ALL).exits(0);
    assert_eq!(
        ["CLAS/ZCL_NEW", "CLAS/ZCL_CART"].map(|key| message(&planned, key)),
        ["would be created", "would be updated"]
    );
    let markdown = read(&site.program, "plan.md");
    assert!(markdown.contains("ZCL_NEW") && !markdown.contains("would be"), "{markdown}");

    site.sim.lock_as(COLLEAGUE, CART).unwrap();
    assert_eq!(message(&site.apply(&ALL).fails(3, "ObjectLocked"), "CLAS/ZCL_NEW"), "not attempted");
    let markdown = read(&site.program, "plan.md");
    assert!(markdown.contains("ZCL_NEW") && !markdown.contains("not attempted"), "{markdown}");
    assert!(markdown.contains(": `locked by COLLEAGUE`"), "{markdown}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_saved_fails_the_run_and_spares_the_others() {
    let ((_sim, program), repo) = (system(), shop());
    let ended = program.apply(&repo, &["--markdown", "/dev/full", "--html", "plan.html"]).fails(1, "StorageFailed");
    assert_eq!(ended.outcome("CLAS/ZCL_CART"), "created");
    assert!(read(&program, "plan.html").contains("ZCL_CART"));
}

#[test]
fn a_thousand_objects_fit_a_comment_and_can_be_filtered() {
    let ((sim, program), repo) = (system(), Repo::new());
    let lines = |changed: u32| (0..40).map(move |n| format!("WRITE {}.\n", n + changed * u32::from(n == 20)));
    for number in 0..1000 {
        let name = format!("zreport_{number:04}");
        repo.program(&name, &lines(1).collect::<String>());
        if number % 2 == 0 {
            let old = format!("REPORT {name}.\n{}", lines(0).collect::<String>());
            sim.seed(&format!("programs/programs/{name}"), "$SHOP", &old).unwrap();
        }
    }
    program.plan(&repo, &ALL).exits(0);
    let markdown = read(&program, "plan.md");
    assert!((50_000..=60_000).contains(&markdown.len()), "{}", markdown.len());
    assert!(markdown.contains("**500** to create") && prose(&markdown).contains("do not fit in a comment"));
    assert_eq!(markdown.matches("<details>").count(), markdown.matches("</details>").count());
    assert_eq!(attributes(&read(&program, "plan.xml"), "testcase", "name").len(), 1002);

    let Some(mut browser) = Browser::start() else { return };
    browser.open(&program.path("plan.html"));
    assert_eq!(browser.visible(".key").len(), 1001);
    browser.type_into("#query", "prog report_099");
    assert_eq!(browser.visible("#shown"), ["10 of 1001"]);
    browser.click("button[data-state='to update']");
    assert_eq!(browser.visible(".key"), [0, 2, 4, 6, 8].map(|digit| format!("PROG/ZREPORT_099{digit}")));
    browser.click("#toggle");
    assert_eq!(browser.evaluate("document.querySelectorAll('.object[open]:not([hidden])').length"), 5);
    browser.click(".wave a[title^='PROG/ZREPORT_0101']");
    assert_eq!(browser.visible(".object:target[open] .key"), ["PROG/ZREPORT_0101"]);
    browser.assert_quiet();
}

/// A commit that drops a column, changes a method and adds objects, to a system in which a colleague has been at work.
fn plan_a_release(sim: &Sim, program: &Program) {
    let (repo, state) = (Repo::new(), ["--state", "shop.state"]);
    let cart = |calculation: &str| {
        format!(
            "CLASS zcl_cart DEFINITION PUBLIC FINAL CREATE PUBLIC.\n  PUBLIC SECTION.\n    \
             METHODS total RETURNING VALUE(result) TYPE decfloat34.\n  PRIVATE SECTION.\n    \
             DATA order TYPE zorder.\n    DATA prices TYPE STANDARD TABLE OF decfloat34.\nENDCLASS.\n\n\
             CLASS zcl_cart IMPLEMENTATION.\n  METHOD total.\n    LOOP AT prices INTO DATA(price).\n{calculation}\n  \
             ENDMETHOD.\nENDCLASS.\n"
        )
    };
    repo.table("ZORDER", &[("CUSTOMER", 10), ("COUPON", 12), ("NOTE", 40)]).table("ZCUSTOMER", &[("NAME", 40)]);
    repo.class_with_source("ZCL_CART", &cart("      result = result + price.\n    ENDLOOP."));
    repo.class("ZCL_INVOICE", "RETURN.").class("ZCL_STOCK", "RETURN.").program("ZSHOP_REPORT", "WRITE 1.");
    repo.interface("ZIF_PRICE", "CONSTANTS vat TYPE i VALUE 19.").program("ZSHOP_CLEANUP", "WRITE 1.");
    program.apply(&repo, &state).exits(0);
    sim.edit_as("COLLEAGUE", "programs/programs/zshop_report", "REPORT zshop_report.\nWRITE 2.").unwrap();

    repo.table("ZORDER", &[("CUSTOMER", 10), ("NOTE", 40)]).table("ZDISCOUNT", &[("COUPON", 12)]);
    let discounted = "      result = result + zcl_discount=>apply( price ).\n    ENDLOOP.\n    \
                      result = round( val = result dec = 2 ).";
    repo.class_with_source("ZCL_CART", &cart(discounted)).class("ZCL_DISCOUNT", "DATA rule TYPE zdiscount.");
    let view = "define view entity ZI_DISCOUNT as select from zdiscount { key coupon }";
    repo.metadata("ddls", "ZI_DISCOUNT", "<DDLS><DDLNAME>ZI_DISCOUNT</DDLNAME><DDTEXT>Discounts</DDTEXT></DDLS>");
    repo.part("ddls", "ZI_DISCOUNT", "asddls", view).remove("prog", "ZSHOP_CLEANUP");
    repo.program("ZSHOP_COUPONS", "SELECT * FROM zi_discount INTO TABLE @DATA(coupons).");
    std::os::unix::fs::symlink(repo.path(), program.path("shop")).unwrap();
    let flags = ["plan", "shop", "-p", "$SHOP", "--prune", "--html", "plan.html"];
    program.run(&[&flags[..], &state].concat()).exits(0);
}

/// With `ABAP_CHECKIN_SCREENSHOTS` set to a folder, it saves the page there as `light.png` and `dark.png`.
#[test]
fn the_page_shows_what_needs_approval_the_waves_and_the_diffs() {
    let (sim, program) = system();
    plan_a_release(&sim, &program);
    let Some(mut browser) = Browser::start() else { return };
    browser.open(&program.path("plan.html"));
    assert_eq!(browser.visible("h1"), ["The plan for DEV needs approval"]);
    assert!(browser.visible(".notice.caution li").concat().contains("COUPON"));
    assert!(browser.visible(".command").concat().starts_with("abap-checkin apply shop -p '$SHOP'"));
    assert_eq!(browser.visible(".wave:first-child .member"), ["TABL/ZDISCOUNT", "TABL/ZORDER"]);
    assert!(browser.visible(".object.caution").concat().contains("COLLEAGUE"));

    let mut backgrounds = Vec::new();
    browser.resize(1200, 1230);
    for scheme in ["dark", "light"] {
        browser.prefer(scheme);
        backgrounds.push(browser.evaluate("getComputedStyle(document.body).backgroundColor"));
        if let Some(folder) = std::env::var_os("ABAP_CHECKIN_SCREENSHOTS") {
            fs::write(std::path::Path::new(&folder).join(format!("{scheme}.png")), browser.screenshot()).unwrap();
        }
    }
    assert_ne!(backgrounds[0], backgrounds[1]);

    browser.type_into("#query", "zcl_cart");
    assert_eq!(browser.visible("code.del"), ["      result = result + price."]);
    assert_eq!(browser.visible(".ins mark"), ["zcl_discount=>apply( price )."]);
    assert_eq!(browser.visible(".fold summary"), ["8 unchanged lines"]);
    assert_eq!(browser.visible(".fold code"), [""; 0]);
    browser.click(".object:not([hidden]) .fold summary");
    assert!(browser.visible(".fold code")[0].starts_with("CLASS zcl_cart DEFINITION"));

    browser.resize(380, 700);
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth"), 380);
    browser.assert_quiet();
}
