"""A pulsar's rotation, as the kernel's records."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Records
from baryrom.kernels.spin import GLITCH, SPIN
from baryrom.model.values import (
    Value,
    Values,
    larger,
    quotient,
    records_of,
    require_parameter,
    rint,
    side_by_side,
    where,
)

_RECOVERIES = ("", "2", "3")  # a glitch may have three: glf0d_1, glf0d2_1 and glf0d3_1
_MOST_TURNS = 2.0**52  # of the two terms that are held exactly
_MOST_ROUNDED_TURNS = 2.0**36  # of the others: a double then still has 1e-5 of a turn
_spin_records, _glitch_records = records_of(SPIN), records_of(GLITCH)


class Offsets(NamedTuple):
    """A par file's IFUNC: at each time, the seconds by which the pulsar is ahead.

    The offset is linear between these times, and constant beyond them.
    """

    times: tuple[float, ...]
    seconds: tuple[float, ...]


NO_OFFSETS = Offsets((), ())


class Rotations(NamedTuple):
    """The first arguments of the phase kernel, each with a row for each set of spin parameters."""

    spins: Records
    higher: Floats  # the coefficients of t³, t⁴, ... in the phase
    glitches: Records
    waves: Floats  # each harmonic's sine and cosine amplitudes, in turns


class Spin:
    """The terms that a pulsar's spin model has. Their values come with each call."""

    def __init__(self, names: Collection[str]) -> None:
        # The orders of the frequency's derivatives beyond the first: [2, 3] for f2 and f3.
        self.orders = [order for order in range(2, 100) if f"f{order}" in names]
        # For each glitch's suffix, such as _1, those of its recoveries, such as _1 and 2_1.
        suffixes = [name.removeprefix("glep") for name in names if name.startswith("glep_")]
        self.glitches = {
            suffix: [nth + suffix for nth in _RECOVERIES if f"glf0d{nth}{suffix}" in names]
            for suffix in suffixes
        }
        self.harmonics = range(1, 1 + sum(name.startswith("wavesin") for name in names))

    def check(self, values: Values) -> None:
        for recoveries in self.glitches.values():
            for recovery in recoveries:
                size, time = values[f"glf0d{recovery}"], values[f"gltd{recovery}"]
                require_parameter(f"gltd{recovery}", time, (time > 1e-9) | (size == 0), "positive")

    def rotations(
        self, values: Values, low: Values, span: tuple[float, float], rows: int | None
    ) -> Rotations:
        """Return the phase kernel's records of the spin, checked for times within `span`.

        `low` holds what doubles leave out of `f0`, `f1` and `pepoch`. `rows` is the size of a
        batch, or None.
        """
        self.check(values)
        f0, pepoch = values["f0"], values["pepoch"]
        whole = rint(pepoch)
        fields = {
            "epoch": whole,
            "epoch_low": (pepoch - whole) + low["pepoch"],
            "linear": f0,
            "linear_low": low["f0"],
            "quadratic": values["f1"] / 2,
            "quadratic_low": low["f1"] / 2,
            "offset": -values.get("phoff", 0.0) % 1,
            "wave_rate": values.get("wave_om", 0.0),
            "wave_epoch": values.get("waveepoch", pepoch) - pepoch,
        }
        higher = [values[f"f{order}"] / math.factorial(order + 1) for order in self.orders]
        waves = [f0 * values[f"wave{part}{k}"] for k in self.harmonics for part in ("sin", "cos")]
        glitches = self._glitch_fields(values, low["pepoch"])
        first, last = span
        _check_turns(fields, higher, glitches, waves, first - pepoch, last - pepoch)

        glitch_records = np.empty((1 if rows is None else rows, len(glitches)), GLITCH)
        for index, glitch in enumerate(glitches):
            glitch_records[:, index] = _glitch_records(glitch, rows)
        return Rotations(
            _spin_records(fields, rows),
            side_by_side(higher, rows),
            glitch_records,
            side_by_side(waves, rows),
        )

    def _glitch_fields(self, values: Values, pepoch_low: Value) -> list[Values]:
        """Return the fields of a GLITCH record for each exponential recovery of each glitch.

        Only a glitch's first record also holds its permanent steps.
        """
        records: list[Values] = []
        for suffix, recoveries in self.glitches.items():
            epoch = (values[f"glep{suffix}"] - values["pepoch"]) - pepoch_low
            step = {
                "step": values[f"glph{suffix}"],
                "linear": values[f"glf0{suffix}"],
                "quadratic": values[f"glf1{suffix}"] / 2,
                "cubic": values[f"glf2{suffix}"] / 6,
            }
            for recovery in recoveries:
                size, time = values[f"glf0d{recovery}"], values[f"gltd{recovery}"]
                decay = quotient(1.0, where(size != 0, time, 0.0))
                records.append({**step, "epoch": epoch, "size": size * time, "decay": decay})
                step = dict.fromkeys(step, 0.0)
        return records


def _check_turns(
    fields: Values,
    higher: list[Value],
    glitches: list[Values],
    waves: list[Value],
    start: Value,
    end: Value,
) -> None:
    """Raise if the phase has too many turns for the kernel to hold it accurately.

    `start` and `end` are the first and last times, in seconds after PEPOCH.
    """
    name = "the turns from PEPOCH to the times given"
    longest = larger(abs(start), abs(end)) + 1
    exact = longest * (fields["linear"] + 2 * abs(fields["quadratic"]) * longest)
    require_parameter(name, exact, exact < _MOST_TURNS, "below 4.5e+15")
    rounded = abs(fields["wave_rate"]) * (longest + abs(fields["wave_epoch"]))
    rounded = rounded + sum(map(abs, waves))
    series: Value = 0.0
    for term in reversed(higher):
        series = (series + abs(term)) * longest
    rounded = rounded + series * longest * longest
    for glitch in glitches:
        since = larger(end - glitch["epoch"], 0.0)
        rounded = rounded + abs(glitch["size"])
        for power, term in enumerate(("step", "linear", "quadratic", "cubic")):
            rounded = rounded + abs(glitch[term]) * since**power
    require_parameter(name, rounded, rounded < _MOST_ROUNDED_TURNS, "below 6.9e+10")
