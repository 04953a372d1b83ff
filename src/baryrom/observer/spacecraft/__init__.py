"""Observers that follow samples of an orbit."""
