//! The `abap-checkin` program.

/// With the C library's allocator a large repository costs more for each object, and the operator keeps its peak
/// memory. This one hands freed memory back from a thread of its own, so also while nothing runs.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: tikv_jemallocator::Jemalloc = tikv_jemallocator::Jemalloc;

fn main() -> std::process::ExitCode {
    abap_checkin::main()
}
