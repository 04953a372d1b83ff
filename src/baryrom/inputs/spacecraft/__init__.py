"""A spacecraft's orbit file in; its samples or a clear error out."""
