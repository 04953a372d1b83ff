"""A pulsar: its place, orbit and spin, which join the solar system to the binary."""
