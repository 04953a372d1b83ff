"""Compiled loops on plain arrays. They check nothing: their callers do.

Read `lanes` first: nearly every loop works on eight numbers at once. `compiler` has the decorators.
For a small job, `route` has the same code run uncompiled, by `plain`.

- The solar delay: `solar_terms` has the equations, `runs` groups the stamps, and `solar` loops.
- The binary delay: `orbit_models` has the equations, and `orbit_delays` loops. To save time it may
  read a table, which `orbit_cells` lays out, `orbit_limits` bounds and `orbit_tables` fills.
- The pulsar's phase: `spin`; and `radio` for its zero.
- Data summed against that phase: `correlation`, or for SFTs `demodulation`; then `fstatistic`.

In the shapes of arrays, N counts time stamps and M counts the sources of a batch.
"""
