"""The phase of a block of stamps from one polynomial, against the phase of each stamp by itself."""

import io
import math
import warnings

import numpy as np
import pytest
from draws import log_uniform, par_lines, signed, stamps

from baryrom import read_par
from conftest import START
from pulsars import PLACE

BOUND_S = 1e-10
DAY_S, START_MJD = 86400.0, 57754.0
BLOCK = 512  # stamps: fewer than this never share a polynomial
DRAWS = 120


def glitches(rng, length, frequency):
    """Draw glitch terms before and among the timestamps, with recoveries of seconds to years."""
    terms = {}
    for number in range(1, rng.integers(2, 5)):
        glitch = {
            "GLEP": START_MJD + rng.uniform(-1, 1) * length / DAY_S,
            "GLPH": rng.uniform(-1, 1),
            "GLF0": frequency * log_uniform(rng, 1e-10, 1e-4),
            "GLF1": signed(rng, 1e-18, 1e-12),
            "GLF0D": frequency * log_uniform(rng, 1e-10, 1e-4),
            "GLTD": log_uniform(rng, 1e-3, 3) * length / DAY_S,
        }
        terms |= {f"{name}_{number}": value for name, value in glitch.items()}
    return terms


def waves(rng, length, frequency):
    """Draw WAVE terms of up to an hour, about as fast as a block's polynomial may follow."""
    count, size_s = rng.integers(1, 30), log_uniform(rng, 1e-3, 3600)
    rate = log_uniform(rng, 0.3, 10) / (count * length)
    terms = {
        f"WAVE{k + 1}": f"{size_s * rng.normal()} {size_s * rng.normal()}" for k in range(count)
    }
    return terms | {"WAVE_OM": rate * DAY_S, "WAVEEPOCH": START_MJD}


def derivatives(rng, length, frequency):
    """Draw spin derivatives up to F20, each worth up to an hour across the timestamps.

    Their epoch is among the timestamps.
    """
    turns = frequency * log_uniform(rng, 1e-6, 3600)
    terms = {
        f"F{order}": turns * rng.uniform(-1, 1) * math.factorial(order + 1) / length ** (order + 1)
        for order in range(2, rng.integers(3, 22))
    }
    return terms | {"PEPOCH": START_MJD + rng.uniform(0, length) / DAY_S}


@pytest.mark.parametrize("draw", [glitches, waves, derivatives])
def test_any_rotation(draw):
    shared, worst = 0, 0.0
    for seed in range(DRAWS):
        rng = np.random.default_rng(seed)
        length, frequency = log_uniform(rng, 1e4, 1e6), log_uniform(rng, 0.01, 1000)
        spin = {"F0": frequency, "F1": -frequency * log_uniform(rng, 1e-20, 1e-11), "PEPOCH": 55000}
        text = PLACE + "UNITS TDB\n" + par_lines(spin | draw(rng, length, frequency))
        times = stamps(rng, START, length, BLOCK * rng.integers(1, 9))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of values that no real pulsar has
            source = read_par(io.StringIO(text))
        pieces = np.array_split(times, times.size // BLOCK + 1)
        direct = np.concatenate([source.at(piece, "barycentre").phase() for piece in pieces])
        turns = source.at(times, "barycentre").phase() - direct
        error = np.abs(turns - np.rint(turns)).max() / frequency
        assert error < BOUND_S, f"seed {seed}:\n{text}"
        shared, worst = shared + int(error > 0), max(worst, error)
    print(f"{draw.__name__}: {shared} by blocks in {DRAWS}, the worst {1e9 * worst:.2g} ns")
    assert shared > DRAWS / 4
