"""Site, ephemeris and time scale in; a track out. Nothing here knows of sources or bases."""
