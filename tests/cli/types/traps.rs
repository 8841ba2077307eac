//! Where SAP's answer misleads, or a type needs more than the usual steps.

use adt_sim::{Fault, Logged, Profile, When};

use super::shop::{self, Edition, row, rows};
use super::{FLAGS, assert_equal_to_git, site};
use crate::support::site::{COLLEAGUE, Site, message};

fn only(types: &str) -> Vec<&str> {
    [&FLAGS[..], &["--types", types]].concat()
}

fn with_shop(profile: Profile, switches: &[&str]) -> Site {
    let site = site(profile, switches);
    shop::write(&site.repo, Edition::First);
    site
}

fn about(site: &Site, target: &str) -> Vec<String> {
    let path = |request: String| request.split("sap-client").next().unwrap().replace("/sap/bc/adt/", "");
    site.sent(|request| request.target.contains(target)).into_iter().map(path).collect()
}

#[test]
fn a_write_that_succeeds_and_stores_nothing_is_caught() {
    let site = with_shop(Profile::S4, &[]);
    site.apply(&FLAGS).exits(0);
    let imported = site.sim.snapshot();
    shop::write(&site.repo, Edition::Second);
    for (key, target) in [
        ("DOMA/ZSTATUS", "domains/zstatus?"),
        ("DTEL/ZSTATUS", "dataelements/zstatus?"),
        ("TTYP/ZORDERS", "tabletypes/zorders?"),
        ("TABL/ZITEM", "tables/zitem/source"),
        ("TABL/ZORDER", "settings/zorder?"),
        ("TABL/ZORDER", "z01/source"),
        ("ENQU/EZORDER", "ezorder?"),
        ("MSAG/ZSHOP", "messageclass/zshop?"),
        ("PROG/ZSHOP", "zshop/source/selections"),
        ("FUGR/ZSHOP", "z_order_save?"),
        ("SRVB/ZORDERS_V2", "zorders_v2?"),
        ("NROB/ZSHOP", "numberranges/objects/zshop/source"),
    ] {
        site.sim.restore(&imported);
        site.sim.inject(When::request("PUT", target), Fault::answer(200, "text/plain", ""));
        let flags = [&FLAGS[..3], &["--approval", "never", "--on-failure", "leave", "--include", key]].concat();
        let ended = site.program.apply(&site.repo, &flags).fails(1, "VerificationFailed");
        assert_eq!(ended.outcome(key), "failed");
    }
}

#[test]
fn a_write_whose_answer_is_lost_is_completed() {
    let site = with_shop(Profile::S4, &[]);
    for (method, target) in [
        ("POST", "zcl_cart/includes?"),
        ("PUT", "domains/znote?"),
        ("PUT", "messageclass/zshop?"),
        ("PUT", "tables/zorder/source"),
        ("POST", "groups/zshop/includes?"),
        ("PUT", "z_order_save?"),
        ("PUT", "zshop/source/symbols"),
        ("POST", "businessservices/bindings?"),
    ] {
        site.sim.inject(When::request(method, target), Fault::LoseAfter);
    }
    site.apply(&FLAGS).exits(0);
    assert_equal_to_git(&site, &[]);
}

#[test]
fn a_secondary_table_that_sap_drops_fails_its_lock_object() {
    let site = site(Profile::S4, &[]);
    let lock = row("DD25V", "VIEWNAME=EZA,DDLANGUAGE=E,ROOTTAB=ZA,DDTEXT=Lock")
        + &rows("DD26E_TABLE", "DD26E", &["TABNAME=ZA,ENQMODE=E", "TABNAME=ZUNRELATED,ENQMODE=E"])
        + &rows("DD27P_TABLE", "DD27P", &["VIEWFIELD=CLIENT,TABNAME=ZA,FIELDNAME=CLIENT"]);
    site.repo.table("ZA", &[]).table("ZUNRELATED", &[]).metadata("enqu", "EZA", &lock);
    assert_eq!(site.apply(&FLAGS).fails(1, "VerificationFailed").outcome("ENQU/EZA"), "failed");
}

#[test]
fn a_rolling_number_range_is_named_as_not_written() {
    let site = site(Profile::S4, &[]);
    let header = r#""header": {"description": "Numbers", "originalLanguage": "en"}"#;
    site.repo.part(
        "nrob",
        "ZN",
        "json",
        format!(r#"{{"formatVersion": "1", {header}, "interval": {{"rolling": true}}}}"#),
    );
    assert_eq!(site.apply(&FLAGS).exits(0).object("NROB/ZN")["omittedParts"][0], "rolling");
}

#[test]
fn a_name_that_sap_has_in_another_form_stops_the_run_before_any_write() {
    let structure = "@EndUserText.label : 'A'\n@AbapCatalog.enhancement.category : #NOT_EXTENSIBLE\ndefine structure zorder {\n  a : abap.int4;\n}";
    for (uri, text, types, said) in [
        ("programs/programs/zshop_forms", "REPORT zshop_forms.", "PROG", "a program in SAP and an include in git"),
        ("programs/includes/zshop", "* Text.", "PROG", "an include in SAP and a program in git"),
        ("ddic/structures/zorder", structure, "TABL", "a structure in SAP and a table in git"),
        (
            "ddic/structures/zorder_more",
            &structure.replace("zorder", "zorder_more"),
            "TABL",
            "an append to ZORDER in git",
        ),
    ] {
        let site = with_shop(Profile::S4, &[]);
        site.sim.seed(uri, "ZSHOP", text).unwrap();
        site.apply(&only(types)).exits(3).says(said);
        site.assert_only_read();
    }
}

#[test]
fn an_amount_is_told_from_a_quantity_by_a_data_element_of_the_system() {
    let site = with_shop(Profile::S4, &[]);
    site.apply(&[&FLAGS[..3], &["--include", "*/ZMONEY"]].concat()).exits(0);
    site.repo.remove("dtel", "ZMONEY").remove("doma", "ZMONEY");
    let fields = ["FIELDNAME=TOTAL,ROLLNAME=ZMONEY,REFTABLE=T001,REFFIELD=WAERS"];
    shop::table(&site.repo, "ZSUM", "TABCLASS=INTTAB,DDTEXT=Sum", &fields, "");
    shop::table(&site.repo, "ZSUM2", "TABCLASS=INTTAB", &fields, "");
    site.apply(&[&FLAGS[..3], &["--include", "TABL/ZSUM*"]].concat()).exits(0);
    assert!(site.runs("ddic/structures/zsum", "@Semantics.amount.currencyCode : 't001.waers'"));
    assert_eq!(about(&site, "/syst/").len(), 1, "the dialect is read once");
    assert_equal_to_git(&site, &["--include", "TABL/ZSUM*"]);
}

#[test]
fn a_value_help_needs_its_search_help_in_the_system() {
    for switches in [&[][..], &["missing-gui-object-answers"]] {
        let site = site(Profile::S4, switches);
        let help = rows("DD35V_TALE", "DD35V", &["FIELDNAME=CODE,SHLPNAME=ZCODES"])
            + &rows("DD36M", "DD36M", &["FIELDNAME=CODE,SHLPNAME=ZCODES,SHLPFIELD=CODE,SHTABLE=ZLINE,SHFIELD=CODE"]);
        shop::table(
            &site.repo,
            "ZLINE",
            "TABCLASS=INTTAB,DDTEXT=Line",
            &["FIELDNAME=CODE,DATATYPE=CHAR,LENG=000004"],
            &help,
        );
        site.repo.metadata("shlp", "ZCODES", &row("DD30V", "SHLPNAME=ZCODES"));
        site.apply(&FLAGS).exits(3).says("SHLP/ZCODES");
        site.sim.stub("SHLP", "ZCODES", "ZSHOP").unwrap();
        site.apply(&FLAGS).exits(0);
        assert!(site.runs("ddic/structures/zline", "with value help zcodes"));
    }
}

#[test]
fn a_binding_is_published_only_on_request_and_once() {
    let site = with_shop(Profile::S4, &[]);
    let is_published = |name: &str| site.runs(&format!("businessservices/bindings/{name}"), "published=\"true\"");
    site.apply(&FLAGS).exits(0);
    assert!(!is_published("zorders_v2") && !is_published("zorders_v4"));
    let publishing = [&FLAGS[..], &["--publish"]].concat();
    let verdict = "<asx:abap xmlns:asx='http://www.sap.com/abapxml'><asx:values><DATA><SEVERITY>OK</SEVERITY></DATA></asx:values></asx:abap>";
    site.sim.inject(When::request("POST", "publishjobs").always(), Fault::answer(200, "application/xml", verdict));
    site.apply(&publishing).fails(1, "PublishFailed");
    site.sim.clear_faults();
    site.apply(&publishing).exits(0);
    assert!(is_published("zorders_v2") && is_published("zorders_v4"));
    site.apply(&publishing).exits(0);
    assert_eq!(about(&site, "publishjobs"), [""; 0]);
}

#[test]
fn the_shell_of_a_refused_first_write_is_completed_without_an_inventory() {
    let site = with_shop(Profile::S4, &[]);
    let mut written = Vec::new();
    for (kind, target) in [
        ("DOMA", "domains/"),
        ("INTF", "interfaces/"),
        ("DTEL", "dataelements/"),
        ("TABL", "ddic/"),
        ("TTYP", "tabletypes/"),
        ("MSAG", "messageclass/"),
        ("FUGR", "groups/"),
        ("DDLS", "ddl/"),
        ("NROB", "numberranges/"),
        ("XSLT", "transformations/"),
    ] {
        written.push(kind);
        let types = written.join(",");
        let flags = [&FLAGS[..3], &["--types", &types]].concat();
        site.sim.inject(When::request("PUT", target).always(), Fault::refuse(400, "ExceptionInvalidData", "No."));
        site.program.apply(&site.repo, &flags).fails(1, "WriteFailed");
        site.sim.clear_faults();
        site.program.apply(&site.repo, &flags).exits(0);
    }
}

#[test]
fn a_refused_table_fails_with_the_reason_from_a_check_run() {
    let site = site(Profile::S4, &[]);
    site.repo.table("ZA", &[("NAME", 10)]);
    let report = "<checkRunReports><checkReport status='processed'><checkMessageList>\
                  <checkMessage type='E' shortText='NAME is reserved'/></checkMessageList></checkReport></checkRunReports>";
    site.sim
        .inject(When::request("PUT", "za/source"), Fault::refuse(400, "ExceptionResourceAlreadyExists", "Can't save"));
    site.sim.inject(When::request("POST", "checkruns"), Fault::answer(200, "application/xml", report));
    site.apply(&FLAGS).fails(1, "WriteFailed").says("NAME is reserved");
}

#[test]
fn a_cloud_class_that_was_never_written_is_completed() {
    let site = site(Profile::Btp, &[]);
    site.repo.class("ZCL_CART", "WRITE 'done'.");
    site.sim.inject(When::request("PUT", "zcl_cart/source"), Fault::refuse(400, "ExceptionInvalidData", "No."));
    site.program.apply(&site.repo, &FLAGS[..3]).exits(1);
    site.program.apply(&site.repo, &FLAGS[..3]).exits(0);
    assert!(site.runs("oo/classes/zcl_cart", "done"));
}

#[test]
fn an_empty_answer_is_asked_again_and_never_taken_for_content() {
    let site = with_shop(Profile::Btp, &[]);
    site.apply(&only("DOMA,INTF")).exits(0);
    for target in ["domains/zstatus?", "zif_item/source"] {
        site.sim.inject(When::request("GET", target), Fault::answer(200, "text/plain", ""));
    }
    assert_equal_to_git(&site, &["--types", "DOMA,INTF"]);
    site.sim.inject(When::request("GET", "domains/zstatus?").always(), Fault::answer(200, "text/plain", ""));
    site.program.plan(&site.repo, &["-p", "ZSHOP", "--types", "DOMA"]).exits(3).says("empty document");
    site.sim.stub("TABL", "ZITEM", "ZSHOP").unwrap();
    site.sim.inject(When::request("GET", "zitem/source").always(), Fault::answer(200, "text/plain", ""));
    site.program.plan(&site.repo, &["-p", "ZSHOP", "--include", "TABL/ZITEM"]).exits(3).says("empty definition");
}

#[test]
fn a_colleagues_work_in_a_function_group_is_drift() {
    let site = with_shop(Profile::S4, &[]);
    site.apply(&FLAGS).exits(0);
    let module = "functions/groups/zshop/fmodules/z_order_save";
    let edited = site.sim.active(module).unwrap().replace("'first'", "'hotfix'");
    site.sim.edit_as(COLLEAGUE, module, &edited).unwrap();
    site.sim
        .seed("functions/groups/zshop/fmodules/z_theirs", "ZSHOP", "FUNCTION z_theirs.\n  WRITE 1.\nENDFUNCTION.")
        .unwrap();
    let ended = site.apply(&FLAGS).exits(0);
    assert_eq!(ended.outcome("FUGR/ZSHOP"), "drifted");
    assert!(["Z_ORDER_SAVE", "Z_THEIRS"].iter().all(|name| message(&ended, "FUGR/ZSHOP").contains(name)), "{ended}");
    site.assert_nothing_written();
}

#[test]
fn a_new_class_and_its_test_include_cost_few_requests() {
    let site = site(Profile::S4, &[]);
    site.repo.class("ZCL_CART", "").part(
        "clas",
        "ZCL_CART",
        "testclasses.abap",
        "CLASS ltc DEFINITION FOR TESTING.\nENDCLASS.",
    );
    site.apply(&FLAGS).exits(0);
    let writes = site.sent(|request| request.target.contains("oo/classes") && Logged::is_write(request));
    assert_eq!(writes.len(), 4, "the class, its source, the include and its source: {writes:?}");
    site.repo.class("ZCL_BARE", "");
    site.apply(&FLAGS).exits(0);
    site.sim.reset_log();
    assert_equal_to_git(&site, &[]);
    assert_eq!(about(&site, "zcl_bare/includes/testclasses"), [""; 0], "the header shows that there is none");
}

#[test]
fn a_domain_waits_for_its_conversion_routine() {
    let site = site(Profile::S4, &[]);
    let mut functions = String::new();
    for name in ["conversion_exit_zid_input", "conversion_exit_zid_output"] {
        functions += &row("item", &format!("FUNCNAME={},SHORT_TEXT=Converts", name.to_uppercase()));
        site.repo.part("fugr", "ZID", &format!("{name}.abap"), format!("FUNCTION {name}.\nENDFUNCTION.\n"));
    }
    site.repo.part("fugr", "ZID", "saplzid.abap", "INCLUDE lzidtop.\nINCLUDE lziduxx.");
    site.repo.part("fugr", "ZID", "lzidtop.abap", "FUNCTION-POOL zid.");
    let includes = row("INCLUDES", "SOBJ_NAME=SAPLZID,SOBJ_NAME=LZIDTOP");
    site.repo.metadata("fugr", "ZID", &format!("<AREAT>Ids</AREAT>{includes}<FUNCTIONS>{functions}</FUNCTIONS>"));
    site.repo.metadata("doma", "ZID", &row("DD01V", "DOMNAME=ZID,DDLANGUAGE=E,DATATYPE=CHAR,LENG=000004,CONVEXIT=ZID"));
    site.apply(&FLAGS).exits(0);
    assert!(site.runs("ddic/domains/zid", "conversionExit>ZID<"));
}
