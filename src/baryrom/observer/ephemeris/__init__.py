"""Where the Earth, the Sun and the planets are."""
