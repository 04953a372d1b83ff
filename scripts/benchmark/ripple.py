"""ripple's barycentring, compiled by JAX, from Earth states that are found once."""

import os
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.observer.ephemeris.packaged import table_path
from baryrom.observer.ground.sites import SITES

INSTALLED = find_spec("ripplegw") is not None  # JAX has no wheel for some systems


def states_kept(gps: Floats) -> Callable[[float, float], Floats]:
    """Return ripple's function from (α, δ) to Δτ at H1 in TDB, by DE405 and kept Earth states.

    JAX's threads start here, so they all stay on one core.
    """
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        import jax

        jax.config.update("jax_enable_x64", True)
        from ripplegw.waveforms.cw import barycenter, earth, ephemeris

        tables = [
            ephemeris.read_ephemeris_file(str(table_path(body, "DE405")))
            for body in ("earth", "sun")
        ]
        columns = [each for t in tables for each in (t.gps0, t.dt, t.pos, t.vel, t.acc)]
        states = earth.earth_state(*map(jax.numpy.asarray, [np.floor(gps), gps % 1, *columns]))
        delay = jax.jit(lambda kept, ra, dec: barycenter.emission_delay(kept, ra, dec, SITES["H1"]))
        delay(states, 1.0, 0.5).block_until_ready()
    finally:
        os.sched_setaffinity(0, cores)
    return lambda ra, dec: np.asarray(delay(states, ra, dec))
