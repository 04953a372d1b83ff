"""The parts of the `run_benchmark` rule."""
