"""A pulsar's rotation: its parameters, and the kernel's records of them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baryrom.binary.terms import TermError
from baryrom.core.arrays import Floats, Records
from baryrom.kernels.spin import GLITCH, SPIN
from baryrom.parameters.values import (
    RecordMaker,
    Value,
    Values,
    hold,
    larger,
    quotient,
    rint,
    side_by_side,
    where,
)
from baryrom.time.arguments import left_out

EXACT_NAMES = ("f0", "f1", "pepoch")  # which need more digits than a double has
_NAMES = re.compile(
    r"""f(\d|[1-9]\d) | pepoch | phoff                            # f0 to f99
    | gl(ep | ph | f[012] | f0d[23]? | td[23]?)_[1-9]\d{0,2}      # glep_1, glf0d2_1, gltd_12
    | wave(_om | epoch | (sin|cos)[1-9]\d{0,2})                   # wave_om, wavesin1
    """,
    re.VERBOSE,
)
_RECOVERIES = ("", "2", "3")  # a glitch may have three: glf0d_1, glf0d2_1 and glf0d3_1
_MOST_TURNS = 2.0**52  # of the two terms that are held exactly
_MOST_ROUNDED_TURNS = 2.0**36  # of the others: a double then still has 1e-5 of a turn
_spin_records, _glitch_records = RecordMaker(SPIN), RecordMaker(GLITCH)


class Offsets(NamedTuple):
    """A par file's IFUNC: at each time, the seconds by which the pulsar is ahead.

    The offset is linear between these times, and constant beyond them.
    """

    times: tuple[float, ...]
    seconds: tuple[float, ...]


NO_OFFSETS = Offsets((), ())


class Rotations(NamedTuple):
    """The first arguments of the kernel, each with a row for each rotation."""

    spins: Records
    higher: Floats  # the coefficients of t³, t⁴, ... in the phase
    glitches: Records
    waves: Floats  # each harmonic's sine and cosine amplitudes, in turns


@dataclass(frozen=True)
class Spin:
    """`exact` has the parameters with all their digits. A `refusal` says why there is no phase."""

    exact: Mapping[str, Decimal] = field(hash=False)
    refusal: str | None = field(default=None, compare=False)
    offsets: Offsets = NO_OFFSETS

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        return {name: float(value) for name, value in self.exact.items()}

    @cached_property
    def orders(self) -> list[int]:
        """The orders of the frequency's derivatives beyond the first: [2, 3] for f2 and f3."""
        return [order for order in range(2, 100) if f"f{order}" in self.exact]

    @cached_property
    def glitches(self) -> dict[str, list[str]]:
        """For each glitch's suffix, such as _1, those of its recoveries, such as _1 and 2_1."""
        suffixes = [name.removeprefix("glep") for name in self.exact if name.startswith("glep_")]
        return {
            suffix: [nth + suffix for nth in _RECOVERIES if f"glf0d{nth}{suffix}" in self.exact]
            for suffix in suffixes
        }

    @cached_property
    def harmonics(self) -> range:
        """The numbers of the waves."""
        return range(1, 1 + sum(name.startswith("wavesin") for name in self.exact))

    def check(self, values: Values) -> None:
        hold("f0", values["f0"], values["f0"] > 0, "positive")
        for recoveries in self.glitches.values():
            for recovery in recoveries:
                size, time = values[f"glf0d{recovery}"], values[f"gltd{recovery}"]
                hold(f"gltd{recovery}", time, (time > 1e-9) | (size == 0), "positive")

    def rotations(
        self, values: Values, digits: Values, span: tuple[float, float], rows: int | None
    ) -> Rotations:
        """The kernel's records for these parameters, checked for times within `span`.

        A value that is the source's own keeps its digits. `digits` has those of any other.
        """
        self.check(values)
        low = {}  # what each double leaves out
        for name in EXACT_NAMES:
            if name in digits:
                low[name] = digits[name]
            else:
                low[name] = where(values[name] == self.parameters[name], self._left_out[name], 0.0)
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
        """The fields of one record for each recovery. Only a glitch's first has its step too."""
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

    @cached_property
    def _left_out(self) -> Mapping[str, float]:
        return {name: left_out(value, float(value)) for name, value in self.exact.items()}


def _check_turns(
    fields: Values,
    higher: list[Value],
    glitches: list[Values],
    waves: list[Value],
    start: Value,
    end: Value,
) -> None:
    """Raise unless the kernel can hold the turns at these times from PEPOCH."""
    name = "the turns from PEPOCH to the times given"
    longest = larger(abs(start), abs(end)) + 1
    exact = longest * (fields["linear"] + 2 * abs(fields["quadratic"]) * longest)
    hold(name, exact, exact < _MOST_TURNS, "below 4.5e+15")
    rounded = abs(fields["wave_rate"]) * (longest + abs(fields["wave_epoch"]))
    rounded = rounded + sum(map(abs, waves))
    for power, term in enumerate(higher, 3):
        rounded = rounded + abs(term) * longest**power
    for glitch in glitches:
        since = larger(end - glitch["epoch"], 0.0)
        rounded = rounded + abs(glitch["size"])
        for power, term in enumerate(("step", "linear", "quadratic", "cubic")):
            rounded = rounded + abs(glitch[term]) * since**power
    hold(name, rounded, rounded < _MOST_ROUNDED_TURNS, "below 6.9e+10")


def is_of_spin(name: str) -> bool:
    return _NAMES.fullmatch(name) is not None


def harmonic_of(name: str) -> int:
    """3, for wavesin3 or wavecos3."""
    return int(name.removeprefix("wavesin").removeprefix("wavecos"))


def complete_spin(stated: Mapping[str, Decimal], fault: str | None) -> Spin:
    """The spin with these terms, and zeros for those that they imply, as f2 implies f1.

    `fault` is any error that the reader of a par file met in them.
    """
    exact = _frequency_terms(stated)
    exact |= {name: stated[name] for name in ("phoff", "pepoch") if name in stated}
    exact |= _glitch_terms(stated) | _wave_terms(stated)
    if "f0" not in exact:
        fault = fault or "the phase needs a par file with F0, or f0=: this source has no F0 or P0"
    if "pepoch" not in exact:
        fault = fault or "this source has no PEPOCH, or pepoch=, at which the phase is zero"
    return Spin(exact, fault)


def _frequency_terms(stated: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Any f0, and then f1, f2, ... as far as the highest that there is."""
    orders = [int(name[1:]) for name in stated if re.fullmatch(r"f\d+", name)]
    if not orders:
        return {}
    terms = {"f0": stated["f0"]} if "f0" in stated else {}
    for order in range(1, max(1, *orders) + 1):
        terms[f"f{order}"] = stated.get(f"f{order}", Decimal(0))
    return terms


def _glitch_terms(stated: Mapping[str, Decimal]) -> dict[str, Decimal]:
    terms = {}
    names = [name for name in stated if name.startswith("gl")]
    for number in sorted({int(name.partition("_")[2]) for name in names}):
        own = [name for name in names if name.endswith(f"_{number}")]
        if f"glep_{number}" not in stated:
            raise TermError(own[0], "needs {}", f"glep_{number}")
        stems = ["glep", "glph", "glf0", "glf1", "glf2"]
        for recovery in _RECOVERIES:
            pair = [f"glf0d{recovery}", f"gltd{recovery}"]
            is_first = recovery == ""
            if is_first or any(f"{stem}_{number}" in stated for stem in pair):
                stems += pair
        for name in (f"{stem}_{number}" for stem in stems):
            terms[name] = stated.get(name, Decimal(0))
    return terms


def _wave_terms(stated: Mapping[str, Decimal]) -> dict[str, Decimal]:
    names = [name for name in stated if name.startswith("wave")]
    if not names:
        return {}
    if "wave_om" not in stated:
        raise TermError(names[0], "needs {}", "wave_om")
    if (epoch := stated.get("waveepoch", stated.get("pepoch"))) is None:
        raise TermError(names[0], "needs {} or {}", "waveepoch", "pepoch")
    terms = {"wave_om": stated["wave_om"], "waveepoch": epoch}
    amplitudes = [name for name in names if name.startswith(("wavesin", "wavecos"))]
    last = max(map(harmonic_of, amplitudes), default=0)
    for number in range(1, last + 1):
        for name in (f"wavesin{number}", f"wavecos{number}"):
            terms[name] = stated.get(name, Decimal(0))
    return terms
