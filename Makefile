PYTHON ?= python3

.PHONY: test lint bench tools

test: tools
	cargo test --workspace --locked

lint: tools
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

# `make bench ONLY=reference` runs one benchmark.
bench: .venv-bench/ready
	cargo build --release --locked
	.venv-bench/bin/python -m benches $(ONLY)

tools: .venv/ready

.venv/ready: tests/requirements.txt
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --requirement $<
	touch $@

.venv-bench/ready: benches/requirements.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet --requirement $<
	touch $@
