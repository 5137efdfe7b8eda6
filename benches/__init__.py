"""Benchmarks of the release binary beside its peers. `make bench` runs them."""
