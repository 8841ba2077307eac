use crate::client::{TEXT, start};

const SAMPLES: [(&str, &str); 5] = [
    (
        "programs/programs/z",
        "DATA: a TYPE REF TO zx ##P[1], b. IF x = |a{ z=>b( `c` ) }\\||. o->z~m( 'it''s' ). ENDIF. \" c",
    ),
    (
        "functions/groups/zfg/fmodules/z",
        "FUNCTION z IMPORTING VALUE(a) TYPE REF TO z DEFAULT 'x'(001) RAISING zx. ENDFUNCTION.",
    ),
    (
        "ddic/structures/z",
        "@AbapCatalog.enhancement.category:#NOT_EXTENSIBLE define structure z { @A.b:'c' key a : abap.dec(1,2) \
         with foreign key [0..*,1] t where a = 'b'; include z with suffix x extend f : remove value help; }",
    ),
    (
        "ddic/ddl/sources/z",
        "@A:[{b:'c\\'d'}] define view entity z as select from /a/b /* c */ association [1] to z { cast(a as z) }",
    ),
    ("textelements/programs/z", "@MaxLength:9\n001=One"),
];

const MARKS: &[char] = &[
    'ä', '€', '\u{a0}', '\'', '"', '`', '|', '{', '}', '(', ')', '[', ']', '\\', '.', ',', ':', '@', '#', '*', '/',
    '-', '\n',
];

/// A few cuts and insertions of what parsers stumble over.
fn mutated(random: &mut fastrand::Rng, sample: &str) -> String {
    let mut characters: Vec<char> = sample.chars().collect();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=characters.len());
        match random.u8(..3) {
            0 => characters.truncate(at),
            1 => drop(characters.drain(at..characters.len().min(at + random.usize(..8)))),
            _ => characters.insert(at, MARKS[random.usize(..MARKS.len())]),
        }
    }
    characters.into_iter().collect()
}

#[test]
fn broken_text_is_stored_or_refused_and_never_panics() {
    let (sim, mut client) = start();
    let mut random = fastrand::Rng::with_seed(7);
    sim.stub("FUGR", "ZFG", "$TMP").unwrap();
    for (uri, sample) in SAMPLES {
        sim.seed(uri, "$TMP", sample).unwrap();
        let stored = (0..1500).filter(|_| sim.draft_as("DEVELOPER", uri, &mutated(&mut random, sample)).is_ok());
        assert!(stored.count() > 0, "{uri}");
    }
    let select = "SELECT DISTINCT obj_name, object FROM tadir WHERE NOT ( obj_name LIKE 'Z#_%' ESCAPE '#' OR object IN ('A','B') ) \
                  AND devclass BETWEEN 'A' AND 'Z' ORDER BY obj_name DESCENDING UP TO 3 ROWS";
    client.send("POST", "datapreview/freestyle", &[TEXT], select).is(200);
    for _ in 0..300 {
        let statement = mutated(&mut random, select);
        let status = client.send("POST", "datapreview/freestyle", &[TEXT], &statement).status;
        assert!(matches!(status, 200 | 400), "{statement}");
    }
}
