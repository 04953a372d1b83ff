"""Observers that turn with the Earth."""
