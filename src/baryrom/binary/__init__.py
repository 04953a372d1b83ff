"""Delays across a binary: `Orbit` and the timing models, on one set of kernels."""
