"""All that may differ from the reference, by how much, and why. All else must agree."""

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
    """Permission for some cells of some files to differ from the reference, with the reason.

    Files, rows and columns are shell patterns. A row is matched by its cells, joined by commas.
    """

    reason: str
    files: tuple[str, ...]
    rows: tuple[str, ...] = ("*",)
    columns: tuple[str, ...] = ("*",)
    limit: float = ANY  # in place of the usual one
    below: float = math.inf  # it holds only for values of a smaller size


EXACT = "It is given, and not measured"
TIMING = "A timing belongs to the machine, and to how busy it is"
ROUNDING = "It measures rounding error, which depends on the BLAS kernel and the vector width"
ROUNDING_FACTOR = 3  # we have seen 1.5

NOT_COMPARED = Allowance(
    "It is not made by `make paper`",
    ("*/benchmark*", "*/cwinpy_*", "*/pyfstat_*", "results/seeds.csv"),
)

NO_REFERENCE = Allowance(
    "It belongs to a user's own runs or manuscript",
    ("results/runs.csv", "results/scan.csv", "*/numbers.tex", "*/figures.*", "*/.*"),
)

_TWINS = {"pdf": "png", "tex": "md"}
_CLAIMS = ("results/claims.csv", "paper_figures/claims.*")
_TIMED = tuple(f"{name},*" for name, claim in CLAIMS.items() if claim.timed)
_OURS = ("[Rr]eproduced",)
_VALUES = ("* x", "* y")  # of what a figure draws
_FIG6, _FIG7 = ("*/fig6_*.png",), ("*/fig7_*.png",)
_STUDY, _OUTLOOK, _SEARCH = ("*/tolerance_study.png",), ("*/outlook.png",), ("*/search.png",)

ALLOWANCES = (
    Allowance(EXACT, ("results/provenance.csv",), limit=1),
    Allowance(EXACT, ("*",), columns=("[Pp]aper*", "Range"), limit=1),
    Allowance("It names the machine", ("*/provenance.csv",), ("processor,*", "blas,*", "python,*")),
    Allowance("It names the checkout", ("*/provenance.csv",), ("commit,*", "tree,*")),
    # Tables
    Allowance(TIMING, _CLAIMS, _TIMED, (*_OURS, "[Vv]erdict")),
    Allowance(TIMING, ("*_timing.*", "*/times.*"), columns=("measured_us", "Measured*")),
    Allowance(TIMING, ("results/speedups.csv",)),
    Allowance(TIMING, ("results/search.csv",), columns=("speedup*", "predicted", "*_per_s")),
    Allowance(ROUNDING, _CLAIMS, ("ssb_max_residual_ns,*",), _OURS, ROUNDING_FACTOR),
    Allowance(ROUNDING, _CLAIMS, ("spline_percent_above_floor,*",), _OURS, 1.1),
    Allowance(ROUNDING, ("*/agreement.csv",), columns=("*_ns",), limit=ROUNDING_FACTOR, below=0.01),
    Allowance(
        ROUNDING, ("results/*.csv",), columns=("*error*",), limit=ROUNDING_FACTOR, below=1e-11
    ),
    Allowance(ROUNDING, ("*_tolerance.csv",), ("*e-1[34],[0-9]*,*,*,*",), ("stopped_by",)),
    # Figures that are compared through their data alone
    Allowance(TIMING, _SEARCH + _OUTLOOK, (PIXELS,)),
    Allowance(TIMING, _SEARCH, ("Time for one template*",), ("size of x",)),
    Allowance(TIMING, _OUTLOOK, ("Cost (ns*",), ("* y",)),
    Allowance(ROUNDING, _FIG6 + _FIG7 + _STUDY, (PIXELS,)),
    Allowance(ROUNDING, _FIG6, ("*in part*", "*limits*"), _VALUES),
    Allowance(ROUNDING, _FIG6 + _FIG7, ("*as a whole*",), ("least y", "most y"), below=0.01),
    Allowance(ROUNDING, _FIG6, ("*as a whole*",), ("least y", "most y")),
    Allowance(ROUNDING, _FIG6, ("*Residual*whole*",), ("size of y",), ROUNDING_FACTOR),
    Allowance(ROUNDING, _FIG6, ("*bars as a whole*",), ("size of x",), ROUNDING_FACTOR),
    Allowance(
        ROUNDING, _FIG7, ("Smooth*in part*", "Smooth*limits*", "*Samples*"), ("least y", "most y")
    ),
    Allowance(ROUNDING, _FIG7, ("*Samples*in part*", "*Samples*limits*"), ("size of y",)),
    Allowance(ROUNDING, _FIG7, ("Smooth*", "*Samples*"), ("size of y",), ROUNDING_FACTOR),
    Allowance(ROUNDING, _STUDY, columns=("* y",), limit=ROUNDING_FACTOR, below=1e-11),
    Allowance(ROUNDING, _OUTLOOK, ("*error*",), ("* y",), ROUNDING_FACTOR, below=0.1),
    Allowance(
        "Rounding moves a few systems to the next bin: we have seen 2.2",
        ("*/fig8_*.png",),
        (PIXELS,),
        limit=6,
    ),
    Allowance(ROUNDING, ("*/fig8_*.png",), ("*in part*", "*limits*"), _VALUES),
)


def _matches(text: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(text, pattern) for pattern in patterns)


def has_a_reference(file: str) -> bool:
    return not _matches(file, NO_REFERENCE.files)


def is_compared(file: str, files: set[str]) -> bool:
    """Return whether `make check` compares a file with its reference.

    It skips what `make paper` does not make. It also skips a PDF that has a PNG among `files`, and
    LaTeX that has Markdown, since one job saves both forms.
    """
    stem, _, suffix = file.rpartition(".")
    has_a_twin = f"{stem}.{_TWINS.get(suffix)}" in files
    return not (has_a_twin or _matches(file, NOT_COMPARED.files))


def limit(file: str, row: str, column: str, size: float = 0.0) -> float | None:
    """Return the most by which a cell may differ from the reference, or None with no allowance.

    The limit is a factor; for the row `PIXELS` it is a root mean square difference out of 255.
    """
    limits = [
        each.limit
        for each in ALLOWANCES
        if _matches(file, each.files)
        and _matches(row, each.rows)
        and _matches(column, each.columns)
        and size < each.below
    ]
    return max(limits, default=None)
