"""Delays in the solar system: `Barycenter`, its panels, and the equations written out."""
