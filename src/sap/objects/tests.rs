use super::place::{Document, Place};
use super::resource::Resource;
use super::*;
use crate::model::{Form, ObjectKey, Storage, WRITABLE};
use crate::sap::{Error, Response};
use crate::{fuzz, xml};

/// The start of each recording's name, with the collection that served it.
const RECORDED: [(&str, &Resource); 22] = [
    ("bdef", &behaviour::BEHAVIOUR),
    ("clas-", &class::CLASS),
    ("dcls", &sources::ACCESS_CONTROL),
    ("ddls", &sources::DATA_DEFINITION),
    ("ddlx", &sources::METADATA_EXTENSION),
    ("devc-", &package::PACKAGE),
    ("doma-", &domain::DOMAIN),
    ("dtel-", &data_element::DATA_ELEMENT),
    ("enqu", &lock_object::LOCK_OBJECT),
    ("fugr-7", &function_group::GROUP),
    ("fugr-include", &function_group::INCLUDE),
    ("fugr-module", &function_group::MODULE),
    ("intf", &sources::INTERFACE),
    ("msag", &message_class::MESSAGE_CLASS),
    ("prog-7", &program::REPORT),
    ("prog-include", &program::INCLUDE),
    ("server-driven-desd.xml", &server_driven::DESD),
    ("srvb-v4", &binding::BINDING),
    ("srvd", &sources::SERVICE_DEFINITION),
    ("tabl-settings", &table_storage::SETTINGS),
    ("tabl-", &table::TABLE),
    ("ttyp", &table_type::TABLE_TYPE),
];

/// Answers to requests that we never send.
const NEVER_MET: [&str; 5] = ["SOURCES.md", "auth-", "enho-", "srvb-odatav4-service-group", "tran"];

fn answer(body: impl Into<bytes::Bytes>) -> Response {
    Response { status: 200, headers: http::HeaderMap::new(), body: body.into() }
}

fn recorded(name: &str) -> Option<Response> {
    Some(answer(std::fs::read(crate::evidence::folder("recorded")?.join(name)).unwrap()))
}

fn live(resource: &'static Resource, response: Response) -> Result<Live> {
    let document = Document { root: response.document(resource.root)?, response };
    Place::new(resource, Unit::Main, "Z").live(&document, Version::Newest, &Scope::Everything)
}

#[test]
fn every_writable_type_has_a_driver_that_agrees_on_its_source() {
    assert_eq!(TYPES.map(|(kind, _)| kind), WRITABLE.map(|(kind, _)| kind));
    for (kind, _) in WRITABLE.iter().filter(|(_, storage)| *storage != Storage::Native) {
        let object = Object::new(ObjectKey::new(*kind, "/NS/A"), "Z", Form::Plain);
        assert!(driver(*kind).unwrap().part_uri(&object, &PartId::SOURCE).ends_with("/%2fns%2fa/source/main"));
    }
}

#[test]
fn every_recorded_answer_is_read_and_its_content_written_back_unchanged() {
    let Some(folder) = crate::evidence::folder("recorded") else { return };
    for entry in std::fs::read_dir(folder.join("objects")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let response = recorded(&format!("objects/{name}")).unwrap();
        if let Some((_, resource)) = RECORDED.iter().find(|(start, _)| name.starts_with(start)) {
            let mut root = response.xml().unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(&*root.namespace, resource.namespace, "{name}");
            let before = live(resource, response).unwrap();
            let is_a_part = root.find("containerRef").is_some();
            assert_eq!(before.header.unwrap().package.is_empty(), is_a_part, "{name}");
            if let Some(properties) = resource.properties {
                (properties.write)(&mut root, &before.parts[&PartId::PROPERTIES]);
                assert_eq!(live(resource, answer(root.to_document())).unwrap().parts, before.parts, "{name}");
            }
        } else if name.starts_with("error-") {
            assert!(matches!(response.xml(), Err(Error::Refused(_))), "{name}");
        } else if name.ends_with("-source.json") {
            assert!((server_driven::JSON.decode)(response.text().unwrap()).unwrap().render().contains("description"));
        } else if name.contains("gui-stub") {
            assert!(lookup::names_a_package(&response));
        } else {
            assert!(NEVER_MET.iter().any(|start| name.starts_with(start)), "nothing reads {name}");
        }
    }
}

#[test]
fn recorded_content_means_what_sap_shows() {
    for (name, resource, lines) in [
        (
            "doma-fixed-values",
            &domain::DOMAIN,
            &["type: abap.char(4)", "value table: TMBG", "value: \"H\" History"][..],
        ),
        (
            "dtel-758",
            &data_element::DATA_ELEMENT,
            &["type: mandt", "heading label length: 3", "default component: CLIENT"],
        ),
        ("dtel-predefined-string", &data_element::DATA_ELEMENT, &["type: abap.string(0)"]),
        ("enqu", &lock_object::LOCK_OBJECT, &["secondary table: EKPO E", "parameter: EBELP for EKPO-EBELP"]),
        ("fugr-module-rfc-758", &function_group::MODULE, &["remote-enabled: yes"]),
        ("msag", &message_class::MESSAGE_CLASS, &["000: &"]),
        ("srvb-v4-ui-published", &binding::BINDING, &["type: ODATA V4", "category: 0"]),
        ("tabl-settings", &table_storage::SETTINGS, &["data class: APPL2", "buffer type: X", "log changes: yes"]),
        ("ttyp-string", &table_type::TABLE_TYPE, &["row: abap.string(0)", "key: nonUnique standard"]),
    ] {
        let Some(response) = recorded(&format!("objects/{name}.xml")) else { return };
        let text = live(resource, response).unwrap().parts[&PartId::PROPERTIES].render().into_owned();
        assert!(lines.iter().all(|line| text.lines().any(|found| found == *line)), "{name}: {text}");
    }
}

#[test]
fn a_header_has_a_stamp_only_where_sap_gives_times() {
    let read = |resource, name| Some(live(resource, recorded(name)?).unwrap());
    let Some(pool) = read(&class::CLASS, "objects/clas-behavior-pool.xml") else { return };
    assert!(pool.inactive.contains(&Unit::Main) && pool.header.unwrap().stamp.is_some());
    let service = read(&sources::SERVICE_DEFINITION, "objects/srvd.xml").unwrap();
    assert!(service.inactive.is_empty() && service.header.unwrap().stamp.is_none());
}

#[test]
fn an_old_style_class_has_no_local_includes_to_read_or_write() {
    use object_type::ObjectType;
    let root = xml::parse(r#"<abapClass><include includeType="localtypes"/><include includeType="main"/></abapClass>"#)
        .unwrap();
    let mut object = Object::new(ObjectKey::new(Kind::CLAS, "ZCL_OLD"), "Z", Form::Plain);
    assert_eq!(class::Class.texts(&object, Some(&root)).unwrap().len(), 1);
    let part = crate::model::Part { content: Content::source("TYPES t TYPE i."), file: None };
    object.parts.insert("definitions".parse().unwrap(), part);
    assert!(class::Class.texts(&object, Some(&root)).err().unwrap().to_string().contains("SE24"));
}

#[test]
fn recorded_listings_are_read() {
    let Some(root) = recorded("core/nodestructure-package-root.xml") else { return };
    let nodes = lookup::Nodes::parse(&root, &["DEVC/K", "CLAS/OC"]).unwrap();
    assert_eq!((nodes.children.len(), nodes.folded), (1, vec!["000005".to_owned()]));
    let hits = recorded("core/search-by-package.xml").unwrap();
    let find = |kind| lookup::find(&hits, &ObjectKey::new(kind, "ZCL_ZDEMO_MIG_PROJECTS_DPC")).unwrap();
    assert_eq!((find(Kind::CLAS), find(Kind::INTF)), (lookup::Found::In("ZDEMO_MIG".into()), lookup::Found::Nothing));
}

#[test]
fn merging_keeps_unknown_elements_and_saps_order() {
    let mut root = xml::parse("<r><link/><g><b>old</b><later/><list><x/></list></g></r>").unwrap();
    let ours = xml::parse("<r><g><a/><b>new</b><c/><list/></g></r>").unwrap();
    document::merge(&mut root, ours.children, &["g"]);
    assert!(root.to_document().ends_with("<r><link/><g><a/><b>new</b><c/><later/><list/></g></r>"));
}

#[test]
fn keywords_in_cds_comments_and_literals_do_not_count() {
    let words = sources::cds_words("// extend service a\n@Label: 'extend service b' /* x */ define service /ns/c {}");
    assert_eq!(sources::word_after(&words, &["SERVICE"]), Some("/NS/C"));
}

#[test]
fn fuzzed_documents_are_refused_or_can_be_written_back() {
    let samples: Vec<_> = RECORDED
        .iter()
        .filter_map(|(_, resource)| {
            let properties = resource.properties?;
            let mut root = xml::Element::new(resource.namespace, resource.root);
            let blank = (properties.read)(&root).unwrap();
            (properties.write)(&mut root, &blank);
            Some((*resource, properties, root.to_document()))
        })
        .collect();
    fuzz::run(1500, |rng| {
        let (resource, properties, sample) = &samples[rng.usize(..samples.len())];
        let mutated = fuzz::mutate(rng, sample.as_bytes());
        sources::cds_words(&String::from_utf8_lossy(&mutated));
        if let Ok(read) = live(resource, answer(mutated)) {
            let (content, mut root) = (&read.parts[&PartId::PROPERTIES], xml::parse(sample).unwrap());
            (properties.write)(&mut root, content);
            assert!(content.matches(&(properties.read)(&root).unwrap()), "{content:?}");
        }
    });
}

#[test]
fn an_etag_is_kept_only_if_it_is_made_of_the_latest_change() {
    let class = r#"<abapClass xmlns:c="http://www.sap.com/adt/core" c:changedAt="2026-03-01T10:11:12Z">
        <include c:changedAt="2026-03-02T08:09:10Z"/></abapClass>"#;
    let is_kept = |etag: &'static str| {
        let mut response = answer(class);
        response.headers.insert("etag", http::HeaderValue::from_static(etag));
        document::header(&response.document("abapClass").unwrap(), &response).etag.is_some()
    };
    let etags = ["20260302080910001x", "\"20260302080910001x\"", "20260301101112001x", "19710401000000001x", ""];
    assert_eq!(etags.map(is_kept), [true, true, false, false, false]);
}
