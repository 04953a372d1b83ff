"""A FITS event list in; the same list out, barycentred or with pulse phases."""
