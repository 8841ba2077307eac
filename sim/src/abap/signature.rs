//! The `FUNCTION` statement. SAP keeps its parameters in tables and generates the statement anew on read.

use super::lexer::{self, Statement};

const SECTIONS: [&str; 6] = ["IMPORTING", "EXPORTING", "CHANGING", "TABLES", "EXCEPTIONS", "RAISING"];
const UNTYPED: &str = "##ADT_PARAMETER_UNTYPED";
/// The pragma as a word of the same length, so that the lexer keeps it.
const UNTYPED_WORD: &str = "__ADT_PARAMETER_UNTYPED";

#[derive(Default)]
struct Parameter {
    name: String,
    /// `VALUE` or `RESUMABLE`.
    wrapper: Option<&'static str>,
    /// Such as `TYPE REF TO`, and the type.
    typing: Option<(&'static str, String)>,
    default: Option<String>,
    optional: bool,
    untyped: bool,
}

#[derive(Default)]
pub struct Signature([Vec<Parameter>; 6]);

struct Reader<'a> {
    statement: &'a Statement<'a>,
    source: &'a str,
    at: usize,
}

/// The signature of a module's source, and the text that follows it.
pub fn parse<'a>(source: &'a str, name: &str) -> Result<(Signature, &'a str), String> {
    let upper = source.to_ascii_uppercase().replace(UNTYPED, UNTYPED_WORD);
    let statements = lexer::split(&upper).statements;
    let first = statements.first().filter(|first| first.word(0) == "FUNCTION" && first.word(1) == name);
    let statement = first.ok_or_else(|| format!("The source must begin with FUNCTION {name}"))?;
    if !statements.iter().any(|statement| statement.word(0) == "ENDFUNCTION") {
        return Err("The statement ENDFUNCTION is missing".into());
    }
    let (mut reader, mut signature, mut section) = (Reader { statement, source, at: 2 }, Signature::default(), None);
    while reader.at < statement.tokens.len() {
        match SECTIONS.iter().position(|keyword| reader.eat(&[keyword])) {
            Some(next) if section < Some(next) => section = Some(next),
            Some(next) => return Err(format!("{} is out of place", SECTIONS[next])),
            None => {
                let section = section.ok_or("The signature must begin with a section such as IMPORTING")?;
                signature.0[section].push(reader.parameter(section < 4)?);
            }
        }
    }
    Ok((signature, &source[statement.end..]))
}

impl Reader<'_> {
    fn eat(&mut self, words: &[&str]) -> bool {
        let found = words.iter().zip(self.at..).all(|(word, index)| self.statement.word(index) == *word);
        self.at += if found { words.len() } else { 0 };
        found
    }

    /// The next tokens as they were written, as far as no blank parts them: `'Text'(001)` is one operand.
    fn operand(&mut self) -> Result<String, String> {
        let tokens = self.statement.tokens.get(self.at..).unwrap_or_default();
        let start = tokens.first().ok_or("The signature is incomplete")?.offset;
        let mut end = start;
        for token in tokens {
            if token.offset != end {
                break;
            }
            end += token.text.len();
            self.at += 1;
        }
        Ok(self.source[start..end].to_owned())
    }

    fn parameter(&mut self, typed: bool) -> Result<Parameter, String> {
        let wrapper = ["VALUE", "REFERENCE", "RESUMABLE"].into_iter().find(|word| self.eat(&[word, "("]));
        let name = self.statement.word(self.at).trim_start_matches('!').to_owned();
        self.at += 1;
        if wrapper.is_some() && !self.eat(&[")"]) {
            return Err(format!("The bracket after {name} is missing"));
        }
        let mut parameter =
            Parameter { name, wrapper: wrapper.filter(|word| *word != "REFERENCE"), ..Parameter::default() };
        if !typed {
            return Ok(parameter);
        }
        let forms = ["TYPE REF TO", "TYPE", "LIKE"];
        let form = forms.into_iter().find(|form| self.eat(&form.split(' ').collect::<Vec<_>>()));
        let form = form.ok_or_else(|| format!("Parameter {} declares no type", parameter.name))?;
        let mut data_type = self.operand()?;
        if self.eat(&["TABLE"]) {
            data_type.push_str(" table");
        }
        parameter.typing = Some((form, data_type));
        loop {
            if self.eat(&["DEFAULT"]) {
                parameter.default = Some(self.operand()?);
            } else if self.eat(&["OPTIONAL"]) {
                parameter.optional = true;
            } else if self.eat(&[UNTYPED_WORD]) {
                parameter.untyped = true;
            } else {
                return Ok(parameter);
            }
        }
    }
}

impl Parameter {
    fn generate(&self, cased: impl Fn(&str) -> String) -> String {
        let name = cased(&self.name);
        let mut words = vec![self.wrapper.map_or(name.clone(), |wrapper| format!("{wrapper}({name})"))];
        words.extend(self.typing.iter().map(|(form, data_type)| format!("{form} {}", cased(data_type))));
        match &self.default {
            Some(literal) if literal.starts_with(['\'', '`']) => words.push(format!("DEFAULT {literal}")),
            Some(value) => words.push(format!("DEFAULT {}", cased(value))),
            None => words.extend(self.optional.then(|| "OPTIONAL".into())),
        }
        words.extend(self.untyped.then(|| UNTYPED.into()));
        words.join(" ")
    }
}

impl Signature {
    pub fn generate(&self, name: &str, upper: bool) -> String {
        let cased = |text: &str| if upper { text.to_uppercase() } else { text.to_lowercase() };
        let mut lines = vec![format!("FUNCTION {}", cased(name))];
        for (keyword, parameters) in SECTIONS.iter().zip(&self.0).filter(|(_, parameters)| !parameters.is_empty()) {
            lines.push(format!("  {keyword}"));
            lines.extend(parameters.iter().map(|parameter| format!("    {}", parameter.generate(cased))));
        }
        if lines.len() == 1 {
            lines.push(" \" You can use the template 'functionModuleParameter' to add here the signature!\n".into());
        }
        lines.join("\n") + "."
    }

    /// The types of the `TABLES` parameters that are declared with `TYPE`.
    pub fn table_types(&self) -> impl Iterator<Item = &str> {
        let typings = self.0[3].iter().filter_map(|parameter| parameter.typing.as_ref());
        typings.filter(|(form, _)| *form == "TYPE").map(|(_, data_type)| data_type.as_str())
    }
}
