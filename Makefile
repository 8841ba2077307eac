.PHONY: demo test bench lint tools rust

## Runs a control plane, the simulator, a git server and the operator, and tells their story. KEEP=1 leaves them running.
demo:
	@hack/demo

## Every test, against the real control plane.
test: tools rust
	cargo test --locked --no-fail-fast

## The benchmarks of docs/performance.md.
bench: tools rust
	cargo bench --locked --package abap-checkin --bench '*'

## Formatters, linters and type checkers, on all code.
lint: rust
	@hack/lint

# Built once, ahead of the tests, so that no test waits for a compiler.
tools:
	@for tool in kube-apiserver etcd kubectl helm kube-controller-manager judge; do hack/tool $$tool >/dev/null || exit; done

rust:
	@command -v cargo >/dev/null || { echo "Rust 1.95 or later is needed. Install it from https://rustup.rs" >&2; exit 1; }
