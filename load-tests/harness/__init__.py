"""Benchmarks of Sheaf and its peers. `load-tests/run` is the entry point."""
