"""Scripts that measure speed against a peer in one run. Start one with `python -m benchmarks.NAME`."""
