"""Barycentre a FITS event list, or add pulse phases to it."""
