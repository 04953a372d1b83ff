"""`make check` and `make accept`: a build's figures and tables against the reference."""
