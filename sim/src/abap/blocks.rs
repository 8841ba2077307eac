//! Checks that blocks are closed in the order in which they were opened.

use super::lexer::Statement;
use crate::resolve::Problem;

/// Blocks whose first statement always opens one. `SELECT` and `AT` only sometimes do.
pub const ALL: &[&str] =
    &["IF", "METHOD", "LOOP", "CASE", "TRY", "DO", "WHILE", "CLASS", "INTERFACE", "FORM", "FUNCTION", "MODULE"];

/// What SAP needs to cut a class or interface into its includes.
pub const OUTLINE: &[&str] = &["METHOD", "CLASS", "INTERFACE"];

/// The statements outside macro definitions.
pub fn outside_macros<'s, 'a>(statements: &'s [Statement<'a>]) -> impl Iterator<Item = &'s Statement<'a>> {
    let mut defining = false;
    statements.iter().filter(move |statement| {
        let was = defining;
        defining = if was { statement.word(0) != "END-OF-DEFINITION" } else { statement.keyword() == "DEFINE" };
        !was && !defining
    })
}

/// Whether a `CLASS` or `INTERFACE` statement only announces one.
pub fn is_announcement(statement: &Statement) -> bool {
    let addition = if statement.word(0) == "CLASS" { statement.word(3) } else { statement.word(2) };
    matches!(addition, "DEFERRED" | "LOAD" | "LOCAL")
}

pub fn check(statements: &[Statement], blocks: &[&str]) -> Option<Problem> {
    let problem = first_mismatch(&mut outside_macros(statements), blocks)?;
    // One macro may open a block that another closes, and macros are not expanded here.
    let mut bodies = statements.split(|statement| statement.keyword() == "DEFINE").skip(1);
    let open_ended = bodies.any(|after| {
        let end = after.iter().position(|statement| statement.word(0) == "END-OF-DEFINITION");
        end.is_some_and(|end| first_mismatch(&mut after[..end].iter(), blocks).is_some())
    });
    (!open_ended).then_some(problem)
}

fn first_mismatch(statements: &mut dyn Iterator<Item = &Statement>, blocks: &[&str]) -> Option<Problem> {
    let mut open: Vec<&Statement> = Vec::new();
    for statement in statements {
        let keyword = statement.keyword();
        let (block, closes) = match keyword {
            "ELSE" | "ELSEIF" => ("IF", false),
            "WHEN" => ("CASE", false),
            _ => keyword.strip_prefix("END").map_or((keyword, false), |block| (block, true)),
        };
        if !blocks.contains(&block) || (matches!(keyword, "CLASS" | "INTERFACE") && is_announcement(statement)) {
            continue;
        }
        let innermost = open.last().map(|opener| opener.word(0));
        if block == keyword {
            open.push(statement);
        } else if innermost != Some(block) {
            let text = match innermost {
                Some(other) => {
                    format!("Incorrect nesting: before \"{keyword}\", \"{other}\" must be closed by \"END{other}\".")
                }
                None => format!("Incorrect nesting: there is no open \"{block}\" for the statement \"{keyword}\"."),
            };
            return Some(Problem { position: statement.position(), text });
        } else if closes {
            open.pop();
        }
    }
    let opener = open.last()?;
    Some(Problem { position: opener.position(), text: format!("The statement \"END{}\" is missing.", opener.word(0)) })
}
