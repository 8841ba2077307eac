//! The source languages of the dictionary and of CDS.

pub mod table;
pub mod tokens;
