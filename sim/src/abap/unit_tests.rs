//! Finds test classes, and decides from the source what their methods would do.
//!
//! Nothing is executed. A method fails if a statement outside any block must fail; what cannot be told, passes.

use super::blocks::outside_macros;
use super::lexer::{self, Statement};

pub struct TestClass<'a> {
    pub name: &'a str,
    pub risk: &'a str,
    pub duration: &'a str,
    pub methods: Vec<&'a str>,
}

pub struct Alert {
    pub kind: &'static str,
    pub title: String,
    pub detail: String,
    pub line: usize,
}

/// Gives the active main source of a global class or interface.
pub type Sources<'a> = &'a dyn Fn(&str) -> Option<String>;

fn after<'a>(statement: &Statement<'a>, word: &str) -> Option<&'a str> {
    statement.tokens.iter().position(|token| token.text == word).map(|index| statement.word(index + 1))
}

pub fn classes<'a>(statements: &[Statement<'a>]) -> Vec<TestClass<'a>> {
    let (mut classes, mut inside) = (Vec::new(), false);
    for statement in outside_macros(statements) {
        match statement.keyword() {
            "CLASS" if statement.has("TESTING") && !statement.has("ABSTRACT") => {
                let (risk, duration) = (after(statement, "LEVEL"), after(statement, "DURATION"));
                let (risk, duration) = (risk.unwrap_or("CRITICAL"), duration.unwrap_or("SHORT"));
                classes.push(TestClass { name: statement.word(1), risk, duration, methods: Vec::new() });
                inside = true;
            }
            "ENDCLASS" => inside = false,
            "METHODS" if inside && statement.word(3) == "TESTING" => {
                classes.last_mut().into_iter().for_each(|class| class.methods.push(statement.word(1)));
            }
            _ => {}
        }
    }
    classes.retain(|class| !class.methods.is_empty());
    classes
}

/// The statements of a method that run whatever happens: those outside blocks and before any early exit.
fn certain<'s, 'a>(statements: &'s [Statement<'a>], class: &str, method: &str) -> Vec<&'s Statement<'a>> {
    let implementation =
        statements.iter().skip_while(|s| [s.word(0), s.word(1), s.word(2)] != ["CLASS", class, "IMPLEMENTATION"]);
    let rest = implementation
        .take_while(|s| s.keyword() != "ENDCLASS")
        .skip_while(|s| [s.word(0), s.word(1)] != ["METHOD", method]);
    let mut depth = 0_usize;
    let body = rest.skip(1).take_while(|s| !matches!(s.keyword(), "ENDMETHOD" | "RETURN" | "CHECK"));
    let outermost = body.filter(|statement| {
        match statement.keyword() {
            "IF" | "TRY" | "CASE" | "DO" | "WHILE" | "LOOP" => depth += 1,
            "ENDIF" | "ENDTRY" | "ENDCASE" | "ENDDO" | "ENDWHILE" | "ENDLOOP" => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    });
    outermost.collect()
}

fn literal(word: &str) -> Option<String> {
    match word {
        "ABAP_TRUE" => Some("X".into()),
        "ABAP_FALSE" => Some(String::new()),
        _ if word.len() > 1 && word.starts_with(['\'', '`']) => {
            Some(word.get(1..word.len() - 1)?.trim_end().to_owned())
        }
        _ => word.parse::<i64>().ok().map(|number| number.to_string()),
    }
}

/// A literal, a constant of a global class, or a call without arguments of a method that only assigns a literal.
fn evaluate(words: &[&str], sources: Sources) -> Option<String> {
    let (class, member, calls) = match words {
        [word] if !word.contains("=>") => return literal(word),
        [name] | [name, "(", ")"] => name.split_once("=>").map(|(class, member)| (class, member, words.len() > 1))?,
        ["NEW", class, "(", ")", method, "(", ")"] => (*class, method.strip_prefix("->")?, true),
        _ => return None,
    };
    let source = sources(class)?.to_ascii_uppercase();
    let statements = lexer::split(&source).statements;
    if !calls {
        let constant =
            statements.iter().find(|statement| statement.keyword() == "CONSTANTS" && statement.word(1) == member)?;
        return literal(after(constant, "VALUE")?);
    }
    match certain(&statements, class, member).as_slice() {
        [only] if only.tokens.len() == 3 && only.word(1) == "=" => literal(only.word(2)),
        _ => None,
    }
}

/// The words of a named argument, or of the only one.
fn argument<'a>(call: &Statement<'a>, name: &str) -> Vec<&'a str> {
    let inner = 2..call.tokens.len().saturating_sub(1);
    let named = |index: &usize| call.word(index + 1) == "=";
    let start = match inner.clone().find(|index| named(index) && call.word(*index) == name) {
        Some(index) => index + 2,
        None if name == "ACT" && !inner.clone().any(|index| named(&index)) => inner.start,
        None => inner.end,
    };
    (start..inner.end).take_while(|index| !named(index)).map(|index| call.word(index)).collect()
}

/// `source` is the text as written, from which the message is taken.
fn alert(statement: &Statement, source: &str, sources: Sources) -> Option<Alert> {
    let line = statement.position().0;
    if statement.keyword() == "RAISE" && statement.word(1) == "EXCEPTION" {
        let detail = "An exception was raised, but was not handled.".into();
        return Some(Alert { kind: "exception", title: "Exception Error <UNCAUGHT_EXCEPTION>".into(), detail, line });
    }
    let value = |name| evaluate(&argument(statement, name), sources);
    let method = statement.word(0).strip_prefix("CL_ABAP_UNIT_ASSERT=>")?;
    let expected = match method {
        "FAIL" | "ABORT" | "SKIP" => None,
        "ASSERT_EQUALS" => Some(value("EXP")?),
        "ASSERT_TRUE" => Some("X".into()),
        "ASSERT_FALSE" => Some(String::new()),
        _ => return None,
    };
    let detail = match expected {
        Some(expected) => value("ACT")
            .filter(|actual| *actual != expected)
            .map(|actual| format!("Expected [{expected}] Actual [{actual}]"))?,
        None => String::new(),
    };
    let quoted = statement
        .tokens
        .iter()
        .skip_while(|token| token.text != "MSG" && method != "FAIL")
        .find(|t| t.text.starts_with(['\'', '`']));
    let message = quoted.and_then(|token| literal(&source[token.offset..token.offset + token.text.len()]));
    let (kind, prefix) = if matches!(method, "ABORT" | "SKIP") {
        ("abortion", "Missing Prerequisites")
    } else {
        ("failedAssertion", "Critical Assertion Error")
    };
    Some(Alert { kind, title: format!("{prefix}: '{}'", message.as_deref().unwrap_or(method)), detail, line })
}

/// The first alert of running one method.
pub fn run(statements: &[Statement], source: &str, (class, method): (&str, &str), sources: Sources) -> Option<Alert> {
    certain(statements, class, method).into_iter().find_map(|statement| alert(statement, source, sources))
}
