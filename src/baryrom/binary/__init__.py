"""Delays across a binary, checked and laid out for the kernels.

`orbit` has the public `Orbit`. For a pulsar, `terms` lists each timing model's parameters, `rules`
says which values are possible, and `models` turns them into the record that the formulas in
`kernels/orbit_models.py` read.
"""
