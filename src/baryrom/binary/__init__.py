"""The public `Orbit`: the delay across a Keplerian orbit, at barycentric times."""
