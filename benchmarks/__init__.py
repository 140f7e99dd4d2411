"""Ours beside a baseline, in one run with the same threads. Start with `python -m benchmarks`."""
