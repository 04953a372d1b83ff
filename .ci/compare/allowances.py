"""All that may differ from what is committed, by how much, and why. All else must agree."""

import math
from dataclasses import dataclass
from fnmatch import fnmatchcase

from common.claims import CLAIMS

USUAL_FACTOR = 1.02  # between two values that are not counts
USUAL_PIXELS = 0.5  # the root mean square difference of two images, out of 255
ANY = math.inf

PIXELS = "(pixels)"  # as a row's name, it stands for a figure's image and not its data


@dataclass(frozen=True)
class Allowance:
    """The patterns are a shell's. A row is matched by its cells, joined by commas."""

    reason: str
    files: tuple[str, ...]
    rows: tuple[str, ...] = ("*",)
    columns: tuple[str, ...] = ("*",)
    limit: float = ANY  # in place of the usual one


APART = "It is not made by `make paper`"
TIMING = "A timing belongs to the machine, and to how busy it is"
ROUNDING = "It measures rounding error, which depends on the BLAS kernel and the vector width"
ROUNDING_FACTOR = 3  # we have seen 1.5

NOT_COMPARED = (
    Allowance(APART, ("*/benchmark*", "*/cwinpy_*", "*/pyfstat_*", "results/seeds.csv")),
    Allowance("The job that draws a PDF saves the same figure as a PNG", ("*.pdf",)),
)

_CLAIMS = ("results/claims.csv", "paper_figures/claims.*")
_TIMED = tuple(f"{name},*" for name, claim in CLAIMS.items() if claim.timed)

ALLOWANCES = (
    Allowance(
        "It names the machine, and its Python",
        ("results/provenance.csv",),
        ("processor,*", "blas,*", "python,*"),
        ("value",),
    ),
    # Timings
    Allowance(TIMING, _CLAIMS, _TIMED, ("reproduced", "verdict", "Reproduced", "Verdict")),
    Allowance(TIMING, ("*_timing.*", "*/times.*"), columns=("measured_us", "Measured*")),
    Allowance(TIMING, ("results/speedups.csv",)),
    Allowance(TIMING, ("results/search.csv",), columns=("speedup*", "predicted", "*_per_s")),
    Allowance(TIMING, ("*/search.png",), (PIXELS, "*Time for one template*"), ("pixels", "mean *")),
    Allowance(TIMING, ("*/outlook.png",), (PIXELS, "*Cost (ns*"), ("pixels", "mean *")),
    # Figures of rounding error, which are compared through their data alone
    Allowance(ROUNDING, ("*/fig6_*.png", "*/fig7_*.png", "*/tolerance_study.png"), (PIXELS,)),
    Allowance(ROUNDING, ("*/fig6_*.png",), columns=("mean *",), limit=ROUNDING_FACTOR),
    Allowance(ROUNDING, ("*/fig7_*.png",), ("*Smooth*",), ("mean y",), ROUNDING_FACTOR),
    Allowance(ROUNDING, ("*/fig7_*.png",), ("*bars*",), ("mean y",), 1.2),
    Allowance(ROUNDING, ("*/outlook.png",), ("*error reached*",), ("mean y",), ROUNDING_FACTOR),
    Allowance(
        "Rounding moves a few systems to the next bin: we have seen 2.2",
        ("*/fig8_*.png",),
        (PIXELS,),
        limit=6,
    ),
    # Rounding error in tables
    Allowance(ROUNDING, _CLAIMS, ("ssb_max_residual_ns,*",), ("[Rr]eproduced",), ROUNDING_FACTOR),
    Allowance(ROUNDING, _CLAIMS, ("spline_percent_above_floor,*",), ("[Rr]eproduced",), 1.1),
    Allowance(
        ROUNDING,
        ("results/agreement.csv",),
        ("*,lal,*",),
        ("largest_ns", "rms_ns"),
        ROUNDING_FACTOR,
    ),
    Allowance(ROUNDING, ("results/*.csv",), ("*e-1[2-6],*",), ("*error*",), ROUNDING_FACTOR),
    Allowance(
        "Rounding decides whether a tolerance at its own level is met",
        ("results/*_tolerance.csv",),
        ("*e-1[34],[0-9]*,*,*,*",),
        ("stopped_by",),
    ),
)


def _matches(text: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(text, pattern) for pattern in patterns)


def is_compared(file: str) -> bool:
    return not any(_matches(file, allowance.files) for allowance in NOT_COMPARED)


def limit(file: str, row: str, column: str) -> float | None:
    """None if there is no allowance."""
    limits = [
        each.limit
        for each in ALLOWANCES
        if _matches(file, each.files)
        and _matches(row, each.rows)
        and _matches(column, each.columns)
    ]
    return max(limits, default=None)
