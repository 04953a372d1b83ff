"""Compiled loops on plain arrays. They check nothing: their callers do.

Read `lanes` first: nearly every loop works on eight numbers at once. `compiler` has the decorators.

- The solar delay: `solar_terms` has the equations, `runs` groups the stamps, and `solar` loops.
- The binary delay: `orbit_models` has the equations, and `orbit_delays` loops. To save time it may
  read a table, which `orbit_cells` lays out, `orbit_limits` bounds and `orbit_tables` fills.
- The pulsar's phase: `spin`.
- Data summed against that phase: `correlation`, and `fstatistic` for the steps around it.

In the shapes of arrays, N counts time stamps and M counts the sources of a batch.
"""
