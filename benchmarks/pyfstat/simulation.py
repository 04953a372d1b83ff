"""SFT files with an injected signal, and PyFstat's searches of them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyfstat

START = 1_238_166_018
DAY = 86_400
_NOISE = 1e-23  # the amplitude spectral density, in 1/√Hz

ISOLATED = {"F0": 100.0, "F1": -1e-10, "F2": 0.0, "Alpha": 1.2, "Delta": -0.4}
ORBIT = {"asini": 10.0, "period": 10.0 * DAY, "ecc": 0.0, "tp": START + 5.0 * DAY, "argp": 0.0}


@dataclass(frozen=True)
class Injection:
    signal: dict[str, float]
    pattern: str  # of the SFT files
    epoch: int
    folder: Path

    def prior(self, **half_widths: float) -> dict[str, Any]:
        """Return a prior that is uniform in the parameters named, and fixes the rest.

        The injected signal lies off the centre of each range.
        """
        prior: dict[str, Any] = dict(self.signal)
        for name, half_width in half_widths.items():
            lower = self.signal[name] - 0.8 * half_width
            prior[name] = {"type": "unif", "lower": lower, "upper": lower + 2 * half_width}
        return prior

    def search(self, prior: dict[str, Any], kind: Any = pyfstat.MCMCSearch, **options: Any) -> Any:
        defaults = {"label": "search", "outdir": str(self.folder), "sftfilepattern": self.pattern}
        return kind(prior, self.epoch, binary="asini" in prior, **(defaults | options))

    def in_segments(self, count: int, prior: dict[str, Any], **options: Any) -> Any:
        if count == 1:
            return self.search(prior, **options)
        return self.search(prior, pyfstat.MCMCSemiCoherentSearch, nsegs=count, **options)


def inject(
    folder: Path,
    signal: dict[str, float],
    days: float,
    count: int,
    depth: float,
    sft_seconds: int = 1800,
    detectors: tuple[str, ...] = ("H1", "L1"),
) -> Injection:
    """Write `count` SFTs in all, of noise and a signal, with random gaps and one long gap.

    The signal's h₀ is the noise's amplitude spectral density over `depth`.
    """
    random = np.random.default_rng(0)
    slots = START + sft_seconds * np.arange(int(days * DAY / sft_seconds))
    slots = np.delete(slots, np.s_[slots.size // 3 : slots.size // 3 + slots.size // 20])
    timestamps = {  # the detectors' SFTs do not start together
        name: np.sort(random.choice(slots, count // len(detectors), replace=False)) + 100 * index
        for index, name in enumerate(detectors)
    }
    epoch = START + int(0.4 * days * DAY)
    speed = 1.1e-4
    if "asini" in signal:
        speed += 2 * np.pi * signal["asini"] / signal["period"] / (1 - signal["ecc"])
    amplitudes = {"h0": _NOISE / depth, "cosi": 0.3, "psi": 0.5, "phi": 1.0}
    writer = pyfstat.Writer(
        label="injection",
        outdir=str(folder),
        timestamps=timestamps,
        Tsft=sft_seconds,
        Band=2.6 * speed * signal["F0"] + 200 / sft_seconds,
        sqrtSX=",".join(str(_NOISE * (1 + 0.3 * index)) for index in range(len(detectors))),
        randSeed=1,
        signal_parameters=signal | amplitudes | {"tref": epoch},
    )
    writer.make_data()
    return Injection(signal, writer.sftfilepath, epoch, folder)
