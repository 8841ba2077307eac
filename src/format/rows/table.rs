//! Tables, structures and appends, with their technical settings and indexes.

use super::dictionary::data_type;
use super::{Keyed, Mapped, Row, in_order};
use crate::format::reader::Reader;
use crate::model::ddic::{
    ActivationType, Condition, DataType, Enhancement, Extension, Field, ForeignKey, Include, Index, KeyType,
    Maintenance, Member, Operand, REMOVED, Settings, Table, UnitField, ValueHelp,
};
use crate::model::{Content, Form, PartId, PartName, Unit};
use crate::xml::Element;

/// The row that an append leaves in its base. The append attaches itself.
const APPEND_ROW: &str = ".INCLU--AP";
/// The authorisation groups that nobody chose: none, and the one that SAP gives tables in ABAP for cloud development.
const DEFAULT_GROUPS: [&str; 3] = ["", "&NC&", "CUS_DEV_SUP_DA"];

pub(super) fn read(reader: &mut Reader, values: &Element, head: &Element) -> Mapped<()> {
    let form = match head.code("TABCLASS").as_str() {
        _ if values.find("SEGMENT_DEFINITION").is_some() => Err("IDoc segments"),
        "TRANSP" => Ok(Form::Plain),
        "INTTAB" => Ok(Form::Structure),
        "APPEND" => Ok(Form::Append { base: head.name("SQLTAB")? }),
        "POOL" | "CLUSTER" => Err("pooled or cluster tables"),
        "VIEW" => Err("the structure of a view"),
        _ => return Err(head.refuse("TABCLASS", "TRANSP, INTTAB or APPEND")),
    };
    match form {
        Ok(form) => reader.object.form = form,
        Err(what) => {
            reader.unsupported(format!("ADT cannot write {what}"));
            return Ok(());
        }
    }
    let is_table = reader.object.form == Form::Plain;
    let activation = ActivationType::parse(&format!("{:02}", head.number("AUTHCLASS")?));
    let table = Table {
        name: reader.object.key.name.clone(),
        form: reader.object.form.clone(),
        description: head.prose("DDTEXT"),
        enhancement: head.choice("EXCLASS", Enhancement::parse)?.unwrap_or_default(),
        temporary: head.flag("IS_GTT"),
        delivery_class: if is_table { head.code("CONTFLAG") } else { String::new() },
        maintenance: head.choice("MAINFLAG", Maintenance::parse)?.filter(|_| is_table).unwrap_or_default(),
        activation_type: activation.unwrap_or_default(),
        inverted_hash_index: head.flag("PK_IS_INVHASH"),
        members: members(reader, values)?,
        ..Table::default()
    };
    if table.members.is_empty() && values.rows("DD03P_TABLE").is_empty() {
        return Err(values.refuse("DD03P_TABLE", "a list of the fields"));
    }
    reader.set(PartId::SOURCE, Content::Table(Box::new(table)));
    for (is_lost, what) in [
        (activation.is_none(), "activation type"),
        (!head.value("FIELD_SUFFIX").is_empty(), "field suffix and quotas for extensions"),
        (!head.value("VIEWREF").is_empty(), "replacement object"),
        (!DEFAULT_GROUPS.contains(&values.value("TABL_EXTRAS/TDDAT/CCLASS")), "authorisation group"),
    ] {
        if is_lost {
            reader.object.omit(what);
        }
    }
    if is_table {
        settings(reader, values)?;
        indexes(reader, values)?;
    }
    Ok(())
}

fn members(reader: &mut Reader, values: &Element) -> Mapped<Vec<Member>> {
    let mut checks = Checks::new(values);
    let mut members = Vec::new();
    for row in in_order(values.rows("DD03P_TABLE"), "POSITION") {
        let name = row.name("FIELDNAME")?;
        // gCTS and older versions of abapGit also list the fields of includes and of nested structures.
        if !matches!(row.value("ADMINFIELD"), "" | "0") || row.number("DEPTH")? > 0 || name == APPEND_ROW {
            continue;
        }
        members.push(match name.strip_prefix(".INCLU") {
            Some(rest) => Member::Include(Include {
                name: row.name("PRECFIELD")?,
                group: row.code("GROUPNAME"),
                suffix: rest.strip_prefix('-').unwrap_or_default().to_owned(),
                key: row.flag("KEYFLAG"),
                not_null: row.flag("NOTNULL"),
                extensions: Vec::new(),
            }),
            None => Member::Field(Box::new(field(row, name, &mut checks)?)),
        });
    }
    let extensions = checks.overrides(values)?;
    let mut includes = members.iter_mut().filter_map(|member| match member {
        Member::Include(include) => Some(include),
        Member::Field(_) => None,
    });
    match (includes.next(), includes.next()) {
        (Some(only), None) => only.extensions = extensions,
        // The rows do not say which include such a field comes from.
        (Some(_), Some(_)) if !extensions.is_empty() => {
            reader.object.omit("foreign keys and value helps of included fields")
        }
        _ => {}
    }
    Ok(members)
}

fn field(row: &Element, name: String, checks: &mut Checks) -> Mapped<Field> {
    let data_type = data_type(row, "ROLLNAME", "COMPTYPE")?;
    let unit = UnitField { table: row.code("REFTABLE"), field: row.code("REFFIELD"), measure: None };
    Ok(Field {
        key: row.flag("KEYFLAG"),
        not_null: row.flag("NOTNULL"),
        label: if matches!(data_type, DataType::BuiltIn(_)) { row.prose("DDTEXT") } else { String::new() },
        text_language: row.flag("LANGUFLAG"),
        unit: Some(unit).filter(|unit| !unit.table.is_empty() && !unit.field.is_empty()),
        foreign_key: checks.foreign_key(&name)?,
        value_help: checks.value_help(&name),
        data_type,
        name,
        ..Field::default()
    })
}

/// Foreign keys and value helps, by the field that they belong to.
struct Checks<'a> {
    keys: Keyed<'a>,
    key_fields: Keyed<'a>,
    helps: Keyed<'a>,
    help_fields: Keyed<'a>,
}

impl<'a> Checks<'a> {
    fn new(values: &'a Element) -> Self {
        let is_own_help = |row: &&Element| !row.flag("SHLPINHER");
        Self {
            keys: Keyed::new(values.rows("DD08V_TABLE").iter().filter(|row| row.code("NOINHERIT") != "N"), "FIELDNAME"),
            key_fields: Keyed::new(in_order(values.rows("DD05M_TABLE"), "PRIMPOS"), "FIELDNAME"),
            helps: Keyed::new(values.rows("DD35V_TALE").iter().filter(is_own_help), "FIELDNAME"),
            help_fields: Keyed::new(values.rows("DD36M"), "FIELDNAME"),
        }
    }

    fn foreign_key(&mut self, field: &str) -> Mapped<Option<ForeignKey>> {
        let Some(row) = self.keys.take(field).pop() else { return Ok(None) };
        let condition = |row: &Element| {
            // gCTS gives the check table's field only by its place in that table's key.
            let name = Some(row.code("CHECKFIELD")).filter(|name| !name.is_empty());
            Condition { name: name.unwrap_or_else(|| row.code("PRIMPOS")), value: operand(row, "FORTABLE", "FORKEY") }
        };
        let is_bound = |row: &&Element| !matches!(row.value("FORTABLE"), "*" | "");
        Ok(Some(ForeignKey {
            check_table: row.name("CHECKTABLE")?,
            cardinality: row.code("CARD"),
            cardinality_left: row.code("CARDLEFT"),
            conditions: self.key_fields.take(field).into_iter().filter(is_bound).map(condition).collect(),
            label: row.prose("DDTEXT"),
            key_type: KeyType::parse(&row.code("FRKART")),
            screen_check: !row.flag("CHECKFLAG"),
            message_class: row.code("ARBGB"),
            message_number: row.code("MSGNR"),
        }))
    }

    fn value_help(&mut self, field: &str) -> Option<ValueHelp> {
        let name = self.helps.take(field).pop()?.code("SHLPNAME");
        let is_bound = |row: &&Element| row.code("SHTYPE") != "G" && !row.value("SHTABLE").is_empty();
        let condition =
            |row: &Element| Condition { name: row.code("SHLPFIELD"), value: operand(row, "SHTABLE", "SHFIELD") };
        Some(ValueHelp {
            name,
            conditions: self.help_fields.take(field).into_iter().filter(is_bound).map(condition).collect(),
        })
    }

    /// What is left when the table's own fields have had theirs: changes to the fields of includes.
    fn overrides(mut self, values: &Element) -> Mapped<Vec<Extension>> {
        let is_override = |row: &&Element| row.code("NOINHERIT") == "Y" || row.value("CHECKTABLE") == REMOVED;
        let keys = values.rows("DD08V_TABLE").iter().filter(is_override).map(|row| (row, true));
        let mut extensions = Vec::new();
        for (row, with_key) in keys.chain(values.rows("DD35V_TALE").iter().map(|row| (row, false))) {
            let field = row.code("FIELDNAME");
            let foreign_key = if with_key { self.foreign_key(&field)? } else { None };
            let value_help = self.value_help(&field);
            if foreign_key.is_some() || value_help.is_some() {
                extensions.push(Extension { field, foreign_key, value_help });
            }
        }
        Ok(extensions)
    }
}

fn operand(row: &Element, table: &str, field: &str) -> Operand {
    match row.value(table) {
        constant if constant.starts_with('\'') || row.value(field).is_empty() => Operand::Constant(constant.to_owned()),
        _ => Operand::Field { table: row.code(table), field: row.code(field) },
    }
}

pub(in crate::format) fn settings(reader: &mut Reader, values: &Element) -> Mapped<()> {
    let Some(row) = values.find("DD09L").filter(|row| !row.children.is_empty()) else { return Ok(()) };
    let settings = Settings {
        data_class: row.code("TABART"),
        size_category: row.code("TABKAT"),
        buffering: row.code("BUFALLOW"),
        buffer_type: row.code("PUFFERUNG"),
        generic_key_fields: row.number("SCHFELDANZ")?,
        logging: row.flag("PROTOKOLL"),
        storage_type: row.code("ROWORCOLST"),
        sharing_type: row.code("SHARINGTYPE"),
        load_unit: row.code("LOAD_UNIT"),
    };
    reader.set(PartId { unit: Unit::Settings, name: PartName::Properties }, Content::Settings(Box::new(settings)));
    Ok(())
}

fn indexes(reader: &mut Reader, values: &Element) -> Mapped<()> {
    let mut fields = Keyed::new(in_order(values.rows("DD17V"), "POSITION"), "INDEXNAME");
    for row in values.rows("DD12V") {
        let id = row.name("INDEXNAME")?;
        let fields: Vec<_> = fields.take(&id).into_iter().map(|row| row.code("FIELDNAME")).collect();
        // An index without fields breaks the activation of its table.
        if fields.is_empty() {
            return Err(row.refuse("INDEXNAME", "an index whose fields DD17V lists, once"));
        }
        let index = Index { description: row.prose("DDTEXT"), unique: row.flag("UNIQUEFLAG"), fields };
        reader.set(PartId { unit: Unit::Index(id), name: PartName::Properties }, Content::Index(Box::new(index)));
    }
    Ok(())
}
