"""Compare two versions of one output: a figure by its pixels, and every file by its cells."""

import csv
import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from pathlib import Path

from matplotlib.testing.compare import compare_images
from matplotlib.testing.exceptions import ImageComparisonFailure
from PIL import Image

from common.drawn import KEYWORD
from compare import allowances
from compare.allowances import ANY, PIXELS

Table = list[list[str]]  # the first row is the heading

_LARGEST_COUNT = 1e5  # above it, any value that is written to six figures looks like a count


@dataclass(frozen=True)
class Difference:
    file: str
    old: Path | None
    new: Path | None
    findings: list[str]
    picture: Path | None = None  # of the difference between two images


def text_of(path: Path) -> str:
    """Return a file's text to compare: a PNG's table of data, a PDF's hash, or its contents."""
    if path.suffix == ".png":
        with Image.open(path) as image:
            return str(image.info.get(KEYWORD, ""))
    if path.suffix == ".pdf":
        return f"SHA-256\n{hashlib.sha256(path.read_bytes()).hexdigest()}"
    return path.read_text(encoding="utf-8", errors="replace")


def table(path: Path) -> Table:
    """Read an output file as rows of cells. A line that is not a row of cells is one cell."""

    def cells(line: str) -> list[str]:
        if path.suffix == ".md":  # its columns are as wide as their widest cell
            return [cell.strip() for cell in re.sub("--+", "-", line).strip("|").split("|")]
        return next(csv.reader([line]))

    return [cells(line) for line in text_of(path).splitlines()]


def agree(old: str, new: str, limit: Callable[[float], float | None]) -> bool:
    """Return whether two cells agree, within the factor that `limit` gives for their size.

    With no limit, words and counts must be equal, and other numbers within the usual factor.
    """
    if old == new:
        return True
    try:
        small, large = sorted((float(text.replace(",", "")) for text in (old, new)), key=abs)
    except ValueError:
        return limit(0.0) == ANY
    are_counts = old.isdigit() and new.isdigit() and large < _LARGEST_COUNT
    factor = limit(abs(large)) or (1 if are_counts else allowances.USUAL_FACTOR)
    return factor == ANY or small == large or (small != 0 and 1 <= large / small <= factor)


def differing_cells(file: str, old: Table, new: Table) -> list[str]:
    if [len(row) for row in old] != [len(row) for row in new] or old[:1] != new[:1]:
        return ["Its rows or columns are not the same."]
    return [
        f"Row {number} ({' '.join(before[:2]).strip()}), {column}: {was} is now {now}"
        for number, (before, after) in enumerate(zip(old[1:], new[1:], strict=True), start=1)
        for column, was, now in zip_longest(old[0], before, after, fillvalue="")
        if not agree(was, now, partial(allowances.limit, file, ",".join(before), column))
    ]


def difference(file: str, old: Path | None, new: Path | None) -> Difference | None:
    """Return how the new version of a file differs from the old, or None if they agree.

    A picture of the difference is left beside `new`, so `new` should be a copy.
    """
    if old is None or new is None:
        return Difference(file, old, new, ["It has no reference." if new else "It is gone."])
    findings, picture = [], None
    limit = allowances.limit(file, PIXELS, "pixels") or allowances.USUAL_PIXELS
    if file.endswith(".png"):
        try:
            failure = compare_images(str(old), str(new), 0, in_decorator=True)
        except ImageComparisonFailure:  # which it raises for two sizes
            failure = None
            findings.append("Its size is not the same.")
        if isinstance(failure, dict):
            picture = Path(str(failure["diff"]))
            if float(failure["rms"]) > limit:
                findings.append(f"Its pixels differ by {failure['rms']:.2g} in 255, rms.")
    findings += differing_cells(file, table(old), table(new))
    return Difference(file, old, new, findings, picture) if findings else None
