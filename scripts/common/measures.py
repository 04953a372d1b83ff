"""Users' own measures: files of one row in results/measures/, whose columns join ours."""

import csv
from collections.abc import Collection, Iterable
from pathlib import Path

from common.claims import CLAIMS


def read_measures(paths: Iterable[str], folder: Path, taken: Collection[str]) -> dict[str, str]:
    """Return the columns of a folder's measures (users' one-row CSV files) among `paths`.

    Raise ValueError if a column is in `taken`, is a claim, or comes twice.
    """
    owners = dict.fromkeys(taken, "a setting or a column") | dict.fromkeys(CLAIMS, "a claim")
    measures = {}
    for path in sorted(path for path in map(Path, paths) if path.parents[2] == folder):
        for name, value in _only_row(path):
            if name in owners:
                raise ValueError(f"{path}: rename the column {name}, which is also {owners[name]}")
            owners[name], measures[name] = f"a column of {path.name}", value
    return measures


def _only_row(path: Path) -> list[tuple[str, str]]:
    """Return each column's name and value, from a file that has a heading and one row."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        lines = [[cell.strip() for cell in line] for line in csv.reader(file) if line]
    if len(lines) != 2:
        rows = max(len(lines) - 1, 0)
        raise ValueError(f"{path} must have a heading and one row, and has {rows} rows")
    names, values = lines
    if len(names) != len(values) or not all(names):
        raise ValueError(f"{path} must have one name in its heading for each value in its row")
    return list(zip(names, values, strict=True))
