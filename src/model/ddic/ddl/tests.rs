use fastrand::Rng;

use crate::fuzz;
use crate::model::Form;
use crate::model::ddic::*;

const DIALECTS: [Dialect; 4] = [
    Dialect { define_type: false, old_annotations: false },
    Dialect { define_type: false, old_annotations: true },
    Dialect { define_type: true, old_annotations: true },
    Dialect { define_type: true, old_annotations: false },
];

const ORDERS: &str = "\
@EndUserText.label : 'Today''s orders'
@AbapCatalog.enhancement.category : #EXTENSIBLE_CHARACTER
@AbapCatalog.tableCategory : #TRANSPARENT
@AbapCatalog.deliveryClass : #C
@AbapCatalog.dataMaintenance : #RESTRICTED
@AbapCatalog.enhancement.fieldSuffix : 'ZOR'
define table /ns/order {

  @AbapCatalog.foreignKey.keyType : #KEY
  @AbapCatalog.foreignKey.screenCheck : true
  key client : mandt not null
    with foreign key [0..*,1] t000
      where mandt = /ns/order.client;
  key include zorder_key not null;
  @EndUserText.label : 'Total'
  @Semantics.amount.currencyCode : '/ns/order.currency'
  total : abap.curr(15,2);
  currency : waers
    with value help zcurrency
      where code = /ns/order.currency
        and kind = 'A';
  @AbapCatalog.decfloat.outputStyle : #NORMAL
  rate : abap.decfloat34;
  \"%admin\" : include zadmin with suffix x
    @AbapCatalog.foreignKey.screenCheck : false
    extend plant :
      with foreign key zplant
    extend owner :
      remove foreign key
      remove value help;

}";

const STRUCTURE: &str = "\
// A comment.
@endusertext.label:'Line' @AbapCatalog.enhancementCategory:#not_extensible
DEFINE TYPE zline { /* Another. */ key : abap.string; include : reference to zcl_a;
  at : abap.utcl; small : abap.d16n }";

#[test]
fn a_table_is_written_as_it_was_read() {
    let table = Table::parse(ORDERS).unwrap();
    assert_eq!(table.to_ddl(Dialect::default()), ORDERS);
    assert_eq!((&*table.name, &*table.description), ("/NS/ORDER", "Today's orders"));
    let key = table.fields().next().unwrap().foreign_key.as_ref().unwrap();
    assert_eq!((&*key.check_table, &*key.cardinality, &*key.cardinality_left), ("T000", "CN", "1"));
}

#[test]
fn other_spellings_are_read() {
    let table = Table::parse(STRUCTURE).unwrap();
    let fields: Vec<_> = table.fields().map(|field| format!("{} {}", field.name, field.data_type)).collect();
    assert_eq!(
        fields,
        ["KEY abap.string(0)", "INCLUDE reference to zcl_a", "AT abap.utclong", "SMALL abap.decfloat16"]
    );
    assert_eq!((table.form, table.enhancement), (Form::Structure, Enhancement::NotExtensible));
}

#[test]
fn each_dialect_has_its_spelling_and_is_known_by_it() {
    let (table, structure) = (Table::parse(ORDERS).unwrap(), Table::parse(STRUCTURE).unwrap());
    let old = table.to_ddl(DIALECTS[1]);
    assert!(old.contains("@AbapCatalog.enhancementCategory : ") && old.contains("#LIMITED"), "{old}");
    assert!(structure.to_ddl(DIALECTS[2]).contains("define type zline {"));
    for dialect in DIALECTS {
        assert_eq!(Dialect::of(&structure.to_ddl(dialect)), Some(dialect));
    }
    assert_eq!(Dialect::of(""), None);
}

#[test]
fn only_a_change_of_meaning_is_a_difference() {
    let matches = |from, to| Table::parse(ORDERS).unwrap().matches(&Table::parse(&ORDERS.replace(from, to)).unwrap());
    assert!(matches("  total :", "\ttotal      :") && matches("amount.currencyCode", "quantity.unitOfMeasure"));
    assert!(matches("code = /ns/order.currency\n        and kind = 'A'", "kind = 'A' and code = /ns/order.currency"));
    for (from, to) in [
        ("(15,2)", "(15,3)"),
        ("'A'", "'a'"),
        ("key include", "include"),
        ("[0..*,1]", "[1..*,1]"),
        ("#C\n", "#A\n"),
        ("'ZOR'", "'ZOS'"),
        ("order.currency'", "order.rate'"),
        ("      remove foreign key\n", ""),
        ("Today", "today"),
    ] {
        assert!(!matches(from, to), "{to}");
    }
}

#[test]
fn errors_name_their_line() {
    for (source, line, cause) in [
        ("define view z {}", 1, "`define table`"),
        ("define table z {\n a : abap.char(x);\n}", 2, "a number"),
        ("define table z {\n a : b\n c : d;\n}", 3, "`;`"),
        ("define table z {\n a : b;\n", 2, "found the end"),
        ("\n@EndUserText.label : 'open\ndefine table z {}", 2, "never closed"),
        ("\n@AbapCatalog.dataMaintenance : #OFTEN\ndefine table z {}", 2, "#OFTEN"),
        ("define table z {}\n\nmore", 3, "the end"),
    ] {
        let error = Table::parse(source).unwrap_err();
        assert!(error.line == line && error.message.contains(cause), "{source}: {error}");
    }
}

fn any_of(rng: &mut Rng, choices: &[&str]) -> String {
    choices[rng.usize(..choices.len())].to_owned()
}

fn name(rng: &mut Rng) -> String {
    any_of(
        rng,
        &["A", "/NS/B", "%ADMIN", "KEY", "INCLUDE", "EXTEND", "WITH", "NOT", "ABAP", "WHERE", "REFERENCE", "1ST"],
    )
}

fn text(rng: &mut Rng) -> String {
    any_of(rng, &["", "It's", "''", "a; } // \"b\" /*", " 漢字", "\\"])
}

fn conditions(rng: &mut Rng) -> Vec<Condition> {
    let count = rng.u8(..3);
    let condition = |_| Condition {
        name: name(rng),
        value: if rng.bool() {
            Operand::Field { table: name(rng), field: name(rng) }
        } else {
            Operand::Constant(any_of(rng, &["'X'", "' '", "'it''s'", "''", "12", "SPACE"]))
        },
    };
    (0..count).map(condition).collect()
}

fn foreign_key(rng: &mut Rng) -> ForeignKey {
    let (has_cardinality, has_message) = (rng.bool(), rng.bool());
    let only = |wanted: bool, text: String| if wanted { text } else { String::new() };
    ForeignKey {
        check_table: name(rng),
        cardinality: only(has_cardinality, any_of(rng, &["1", "C", "N", "CN"])),
        cardinality_left: only(has_cardinality, any_of(rng, &["1", "C"])),
        conditions: conditions(rng),
        label: text(rng),
        key_type: KeyType::parse(&any_of(rng, &["", "KEY", "TEXT", "REF"])),
        screen_check: rng.bool(),
        message_class: only(has_message, "ZM".into()),
        message_number: only(has_message, "007".into()),
    }
}

fn member(rng: &mut Rng, is_stored: bool) -> Member {
    let key = is_stored && rng.bool();
    let not_null = key || (is_stored && rng.bool());
    let value_help = rng.bool().then(|| ValueHelp { name: name(rng), conditions: conditions(rng) });
    if rng.u8(..4) == 0 {
        let extension = Extension { field: name(rng), foreign_key: Some(foreign_key(rng)), value_help };
        let [group, suffix] = [(); 2].map(|()| if rng.bool() { name(rng) } else { String::new() });
        return Member::Include(Include {
            name: name(rng),
            group,
            suffix,
            key,
            not_null,
            extensions: vec![extension; rng.usize(..3)],
        });
    }
    let built_in = BuiltIn::new(
        &any_of(rng, &["CHAR", "DEC", "INT4", "STRG", "D34D", "D16N", "UTCL", "GGM1"]),
        rng.u32(..40),
        rng.u32(..9),
    );
    let data_type = match rng.u8(..4) {
        0 => DataType::Named(name(rng)),
        1 => DataType::RefToNamed(name(rng)),
        2 => DataType::RefToBuiltIn(built_in),
        _ => DataType::BuiltIn(built_in),
    };
    let measure = rng.choice([Measure::Amount, Measure::Quantity]);
    Member::Field(Box::new(Field {
        name: name(rng),
        label: if data_type.built_in().is_some() { text(rng) } else { String::new() },
        text_language: rng.bool(),
        unit: rng.bool().then(|| UnitField { table: name(rng), field: name(rng), measure }),
        foreign_key: rng.bool().then(|| foreign_key(rng)),
        annotations: Annotations::new(),
        key,
        not_null,
        data_type,
        value_help,
    }))
}

#[test]
fn any_table_survives_a_round_trip_in_each_dialect() {
    fuzz::run(400, |rng| {
        let form = [Form::Plain, Form::Structure, Form::Append { base: name(rng) }][rng.usize(..3)].clone();
        let mut table = Table {
            name: name(rng),
            description: text(rng),
            enhancement: Enhancement::parse(&rng.u8(..5).to_string()).unwrap(),
            activation_type: ActivationType::parse(&any_of(rng, &["00", "01", "02"])).unwrap(),
            members: (0..rng.u8(..6)).map(|_| member(rng, form != Form::Structure)).collect(),
            form,
            ..Table::default()
        };
        if table.form == Form::Plain {
            (table.temporary, table.inverted_hash_index) = (rng.bool(), rng.bool());
            table.delivery_class = any_of(rng, &["A", "C", "L"]);
            table.maintenance = Maintenance::parse(&any_of(rng, &["", "X", "N"])).unwrap();
        }
        for dialect in DIALECTS {
            let ddl = table.to_ddl(dialect);
            assert_eq!(Table::parse(&ddl).as_ref(), Ok(&table), "{ddl}");
        }
    });
}

#[test]
fn fuzzed_ddl_is_refused_or_survives_a_round_trip() {
    fuzz::texts(3000, &[ORDERS, STRUCTURE], |source| {
        if let Ok(table) = Table::parse(source) {
            let ddl = table.to_ddl(Dialect::default());
            assert_eq!(Table::parse(&ddl).map(|again| again.render()), Ok(table.render()), "{ddl}");
        }
    });
}
