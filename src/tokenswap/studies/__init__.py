"""Experiments built on the solver: generators, certification, census, reduction, benchmarks."""
