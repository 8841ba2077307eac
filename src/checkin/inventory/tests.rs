use super::*;
use crate::model::{Form, Kind, PartId};

/// Written by the release that introduced version 1. It must open whole in every later one, so it never changes.
const SAMPLE: &[u8] = include_bytes!("version-1.json.gz");

fn gzip(json: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(json.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn json(bytes: &[u8]) -> serde_json::Value {
    serde_json::from_reader(GzDecoder::new(bytes)).unwrap()
}

#[test]
fn version_1_opens_whole() {
    let inventory = Inventory::decode(SAMPLE).unwrap();
    assert_eq!(json(&inventory.encode().unwrap()), json(SAMPLE));
    let target = &inventory.targets[0];
    assert_eq!((&*target.system, &*target.package, target.failure.is_some()), ("DEV", "ZSHOP", true));
    assert_eq!(target.objects[&"DEVC/ZSHOP".parse().unwrap()].form, Form::Package { parent: None });
    assert!(target.objects.values().any(Entry::is_creating));
}

#[test]
fn a_newer_or_damaged_inventory_is_refused() {
    let mut flipped = SAMPLE.to_vec();
    flipped[SAMPLE.len() / 2] ^= 1;
    for (bytes, said) in [
        (gzip(r#"{"version": 2, "anything": []}"#), "format version 2"),
        (gzip(r#"{"version": 1, "targets": 7}"#), "corrupt"),
        (flipped, "corrupt"),
        (SAMPLE[..SAMPLE.len() - 1].to_vec(), "corrupt"),
        (b"notes".to_vec(), "corrupt"),
    ] {
        let problem = Inventory::decode(&bytes).unwrap_err();
        assert!(problem.reason == Reason::InventoryUnreadable && problem.message.contains(said), "{problem:?}");
    }
}

#[test]
fn forty_thousand_objects_are_all_kept() {
    let entry = |number: u32| {
        let digest = Digest::of_all([number.to_string()]);
        let entry =
            Entry { package: "ZSHOP".into(), parts: [(PartId::SOURCE, (digest, digest))].into(), ..Entry::default() };
        (ObjectKey::new(Kind::CLAS, &format!("ZCL_{number}")), entry)
    };
    let target = Target { objects: (0..40_000).map(entry).collect(), ..Target::default() };
    let inventory = Inventory { targets: vec![target], ..Inventory::default() };
    assert!(Inventory::decode(&inventory.encode().unwrap()).unwrap() == inventory);
}
