"""Measurements behind the docs. `python -m benchmarks` writes docs/benchmarks.md.

`parts/` measures, `peers/` runs in the peers' own environments, `store` keeps what was measured and
`page` makes the tables. Each module that a guide names is a command of its own.
"""
