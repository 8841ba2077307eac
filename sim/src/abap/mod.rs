//! As much of ABAP as activation needs: statements, block structure and references to global objects.

pub mod blocks;
pub mod lexer;
mod references;
pub mod signature;
pub mod unit_tests;

use crate::resolve::Facts;

pub fn analyse(source: &str) -> Facts {
    let upper = source.to_ascii_uppercase();
    let program = lexer::split(&upper);
    let mut facts = references::collect(&program.statements);
    facts.problems.extend(program.problem.or_else(|| blocks::check(&program.statements, blocks::ALL)));
    facts
}
