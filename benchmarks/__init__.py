"""Run with `python -m benchmarks --help`. `docs/performance.md` has the method and figures."""
