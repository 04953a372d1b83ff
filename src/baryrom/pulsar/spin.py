"""A pulsar's rotation, and the kernel's record of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from baryrom.core.checks import Impossible, hold
from baryrom.time.arguments import left_out

_MOST_TURNS = 2.0**52  # of the two terms that are held exactly
_MOST_ROUNDED_TURNS = 2.0**36  # of the others: a double then still has 1e-5 of a turn


class Row(NamedTuple):
    """One rotation, as the kernel takes it."""

    record: tuple[float, ...]
    higher: list[float]
    glitches: list[tuple[float, ...]]
    waves: list[float]


@dataclass(frozen=True)
class Spin:
    """`exact` has the parameters with all their digits. A `refusal` says why there is no phase."""

    exact: Mapping[str, Decimal] = field(default_factory=dict, hash=False)
    refusal: str | None = field(default="the phase needs a par file with F0", compare=False)

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        return {name: float(value) for name, value in self.exact.items()}

    def row(
        self, values: Mapping[str, float], digits: Mapping[str, float], first: float, last: float
    ) -> Row:
        """For these parameters, at times from `first` to `last`.

        A value that is the file's keeps the file's digits. `digits` has those of any other.
        """
        low = {
            name: digits.get(name, self._left_out[name] * (values[name] == self.parameters[name]))
            for name in ("f0", "f1", "pepoch")
        }
        f0, pepoch = values["f0"], values["pepoch"]
        hold("f0", values, f0 > 0, "positive")
        whole = float(round(pepoch))
        record = (
            *(
                whole,
                (pepoch - whole) + low["pepoch"],
                f0,
                low["f0"],
                values["f1"] / 2,
                low["f1"] / 2,
            ),
            -values.get("phoff", 0.0) % 1,
            values.get("wave_om", 0.0),
            values.get("waveepoch", pepoch) - pepoch,
        )
        higher = [values[f"f{order}"] / math.factorial(order + 1) for order in self._orders]
        waves = [
            f0 * values[name] for name in self.exact if name.startswith(("wavesin", "wavecos"))
        ]
        glitches = [each for number in self._glitches for each in self._glitch(values, number)]

        longest = max(abs(first - pepoch), abs(last - pepoch), 1.0)
        exact = longest * (f0 + abs(values["f1"]) * longest)
        rounded = sum(abs(term) * longest ** (index + 3) for index, term in enumerate(higher))
        rounded += sum(map(abs, waves)) + abs(record[-2]) * (longest + abs(record[-1]))
        for epoch, *terms, size, _ in glitches:
            since = max(last - pepoch - epoch, 0.0)
            rounded += abs(size) + sum(abs(term) * since**power for power, term in enumerate(terms))
        for turns, limit in ((exact, _MOST_TURNS), (rounded, _MOST_ROUNDED_TURNS)):
            if not turns < limit:
                raise Impossible(
                    "the turns from PEPOCH to the times given", turns, f"below {limit:.1e}"
                )
        return Row(record, higher, glitches, waves)

    def _glitch(self, values: Mapping[str, float], number: str) -> list[tuple[float, ...]]:
        """The step with its first recovery, and then each other recovery alone."""
        epoch = (values[f"glep_{number}"] - values["pepoch"]) - self._left_out["pepoch"]
        terms = [values[f"glph_{number}"]]
        terms += [values[f"glf{order}_{number}"] / math.factorial(order + 1) for order in range(3)]
        rows = []
        for recovery in ("", "2", "3"):
            if (size := values.get(f"glf0d{recovery}_{number}")) is not None:
                time = values[name := f"gltd{recovery}_{number}"]
                hold(name, values, time > 1e-9 or not size, "positive")
                rows.append((epoch, *terms, size * time, 1 / time if size else 0.0))
                terms = [0.0] * 4
        return rows

    @cached_property
    def _left_out(self) -> Mapping[str, float]:
        return {name: left_out(value, float(value)) for name, value in self.exact.items()}

    @cached_property
    def _orders(self) -> list[int]:
        return [order for order in range(2, 100) if f"f{order}" in self.exact]

    @cached_property
    def _glitches(self) -> list[str]:
        return [name.partition("_")[2] for name in self.exact if name.startswith("glep_")]
