"""Make a track, an observer's positions and Einstein delays, from a site and an ephemeris.

Nothing here knows of sources or bases.
"""
