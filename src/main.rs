//! The `abap-checkin` program.

fn main() {}
