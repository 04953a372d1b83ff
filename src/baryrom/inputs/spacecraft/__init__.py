"""Reading a spacecraft's positions and velocities from its orbit files."""
