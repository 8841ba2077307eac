//! The `abap-checkin` program.

fn main() -> std::process::ExitCode {
    abap_checkin::main()
}
