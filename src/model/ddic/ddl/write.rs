//! A table as DDL. Tables that mean the same give the same text.

use std::fmt::{Display, Write};

use super::*;
use crate::model::Form;
use crate::model::ddic::{
    ActivationType, Annotations, Condition, DataType, Field, ForeignKey, Include, Maintenance, Measure, Member,
    Operand, REMOVED, Table, ValueHelp,
};

/// Stands in diffs for [`AMOUNT`] or [`QUANTITY`]. SAP does not know it.
const AMOUNT_OR_QUANTITY: &str = "Semantics.currencyOrUnit";

/// A name in lower case, quoted if it would not read as one word, as `%admin` would not.
pub(in crate::model::ddic) fn identifier(name: &str) -> String {
    let is_plain = !name.is_empty()
        && !name.starts_with("//")
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_/".contains(c));
    let name = name.to_ascii_lowercase();
    if is_plain { name } else { format!("\"{}\"", name.replace(['"', '\r', '\n'], " ")) }
}

fn literal(text: &str) -> String {
    format!("'{}'", text.trim_end().replace('\'', "''").replace(['\r', '\n'], " "))
}

impl Table {
    /// Each [`crate::model::ddic::UnitField`] must know its measure before this is sent to SAP.
    pub fn to_ddl(&self, dialect: Dialect) -> String {
        let mut ddl = Ddl { out: String::new(), indent: "", is_structure: self.form == Form::Structure };
        ddl.header(self, dialect);
        let name = identifier(&self.name);
        let _ = match &self.form {
            Form::Append { base } => write!(ddl.out, "extend type {} with {name}", identifier(base)),
            Form::Structure if dialect.define_type => write!(ddl.out, "define type {name}"),
            Form::Structure => write!(ddl.out, "define structure {name}"),
            _ => write!(ddl.out, "define table {name}"),
        };
        ddl.out.push_str(" {\n\n");
        for member in &self.members {
            ddl.indent = "  ";
            match member {
                Member::Field(field) => ddl.field(field),
                Member::Include(include) => ddl.include(include),
            }
            ddl.out.push_str(";\n");
        }
        ddl.out + "\n}"
    }
}

struct Ddl {
    out: String,
    indent: &'static str,
    /// A structure keeps neither `key` nor `not null`.
    is_structure: bool,
}

impl Ddl {
    fn annotation(&mut self, name: &str, value: impl Display) {
        let _ = match value.to_string().as_str() {
            "" => writeln!(self.out, "{}@{name}", self.indent),
            value => writeln!(self.out, "{}@{name} : {value}", self.indent),
        };
    }

    fn text(&mut self, name: &str, text: &str) {
        if !text.trim_end().is_empty() {
            self.annotation(name, literal(text));
        }
    }

    fn others(&mut self, annotations: &Annotations) {
        annotations.iter().for_each(|(name, value)| self.annotation(name, value));
    }

    fn header(&mut self, table: &Table, dialect: Dialect) {
        let is_table = table.form == Form::Plain;
        self.text(LABEL, &table.description);
        self.annotation(if dialect.old_annotations { OLD_ENHANCEMENT } else { ENHANCEMENT }, table.enhancement.word());
        if is_table {
            self.annotation(CATEGORY, if table.temporary { "#GLOBAL_TEMPORARY" } else { "#TRANSPARENT" });
        }
        if table.activation_type != ActivationType::Normal {
            self.annotation(ACTIVATION_TYPE, table.activation_type.word());
        }
        if is_table {
            let class = table.delivery_class.chars().find(char::is_ascii_alphabetic).unwrap_or('A');
            self.annotation(DELIVERY_CLASS, format_args!("#{}", class.to_ascii_uppercase()));
            let is_limited = dialect.old_annotations && table.maintenance == Maintenance::Restricted;
            self.annotation(MAINTENANCE, if is_limited { "#LIMITED" } else { table.maintenance.word() });
            if table.inverted_hash_index {
                self.annotation(INVERTED_HASH, true);
            }
        }
        self.others(&table.annotations);
    }

    fn start(&mut self, key: bool) {
        self.out.push_str(if key && !self.is_structure { "  key " } else { "  " });
    }

    /// SAP sets the flag on every key field.
    fn not_null(&mut self, key: bool, not_null: bool) {
        if (key || not_null) && !self.is_structure {
            self.out.push_str(" not null");
        }
    }

    fn field(&mut self, field: &Field) {
        if field.data_type.built_in().is_some() {
            self.text(LABEL, &field.label);
        }
        if field.text_language {
            self.annotation(TEXT_LANGUAGE, "");
        }
        if let Some(unit) = &field.unit {
            let name = match unit.measure {
                Some(Measure::Amount) => AMOUNT,
                Some(Measure::Quantity) => QUANTITY,
                None => AMOUNT_OR_QUANTITY,
            };
            self.text(name, &format!("{}.{}", unit.table, unit.field).to_ascii_lowercase());
        }
        let is_decfloat =
            matches!(&field.data_type, DataType::BuiltIn(t) if t.code.starts_with("D16") || t.code.starts_with("D34"));
        if is_decfloat && !field.annotations.keys().any(|name| name.eq_ignore_ascii_case(OUTPUT_STYLE)) {
            self.annotation(OUTPUT_STYLE, "#NORMAL");
        }
        self.others(&field.annotations);
        self.key_annotations(field.foreign_key.as_ref());
        self.start(field.key);
        let _ = write!(self.out, "{} : {}", identifier(&field.name), field.data_type);
        self.not_null(field.key, field.not_null);
        self.checks(field.foreign_key.as_ref(), field.value_help.as_ref());
    }

    fn include(&mut self, include: &Include) {
        self.start(include.key);
        if !include.group.is_empty() {
            let _ = write!(self.out, "{} : ", identifier(&include.group));
        }
        let _ = write!(self.out, "include {}", identifier(&include.name));
        if !include.suffix.is_empty() {
            let _ = write!(self.out, " with suffix {}", identifier(&include.suffix));
        }
        self.not_null(include.key, include.not_null);
        self.indent = "    ";
        for extension in include.extensions.iter().filter(|e| e.foreign_key.is_some() || e.value_help.is_some()) {
            self.out.push('\n');
            self.key_annotations(extension.foreign_key.as_ref());
            let _ = write!(self.out, "    extend {} :", identifier(&extension.field));
            self.checks(extension.foreign_key.as_ref(), extension.value_help.as_ref());
        }
    }

    fn key_annotations(&mut self, key: Option<&ForeignKey>) {
        let Some(key) = key.filter(|key| key.check_table != REMOVED) else { return };
        self.text(KEY_LABEL, &key.label);
        if let Some(key_type) = key.key_type {
            self.annotation(KEY_TYPE, key_type.word());
        }
        self.annotation(SCREEN_CHECK, key.screen_check);
        // Without a class, the number is the initial `000` of its column.
        if !key.message_class.trim_end().is_empty() {
            self.text(MESSAGE_CLASS, &key.message_class.to_ascii_uppercase());
            self.text(MESSAGE_NUMBER, &format!("{:0>3}", key.message_number.trim_end()));
        }
    }

    fn checks(&mut self, key: Option<&ForeignKey>, help: Option<&ValueHelp>) {
        let indent = self.indent;
        match key {
            Some(key) if key.check_table == REMOVED => drop(write!(self.out, "\n{indent}  remove foreign key")),
            Some(key) => {
                let ddl = |among: &[(&str, &'static str)], code: &str| among.iter().find(|c| c.0 == code).map(|c| c.1);
                let both = ddl(&CARDINALITIES, &key.cardinality).zip(ddl(&CARDINALITIES[..2], &key.cardinality_left));
                let cardinality = both.map(|(right, left)| format!("[{right},{left}] ")).unwrap_or_default();
                let _ = write!(self.out, "\n{indent}  with foreign key {cardinality}{}", identifier(&key.check_table));
                self.conditions(&key.conditions);
            }
            None => {}
        }
        match help {
            Some(help) if help.name == REMOVED => drop(write!(self.out, "\n{indent}  remove value help")),
            Some(help) => {
                let _ = write!(self.out, "\n{indent}  with value help {}", identifier(&help.name));
                self.conditions(&help.conditions);
            }
            None => {}
        }
    }

    fn conditions(&mut self, conditions: &[Condition]) {
        for (index, condition) in conditions.iter().enumerate() {
            let keyword = if index == 0 { "where" } else { "  and" };
            let value = match &condition.value {
                Operand::Field { table, field } => format!("{}.{}", identifier(table), identifier(field)),
                Operand::Constant(text) => constant(text),
            };
            let _ = write!(self.out, "\n{}    {keyword} {} = {value}", self.indent, identifier(&condition.name));
        }
    }
}

/// A literal or a number as it stands. Anything else is a name, such as `SPACE`, or a system field, such as `SY-LANGU`.
fn constant(text: &str) -> String {
    match text.strip_prefix('\'').and_then(|text| text.strip_suffix('\'')) {
        Some(inner) => format!("'{}'", inner.replace("''", "'").replace('\'', "''").replace(['\r', '\n'], " ")),
        None => text.split('-').map(identifier).collect::<Vec<_>>().join("."),
    }
}
