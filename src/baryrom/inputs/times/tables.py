"""The times in a table's chosen columns, whether those are typed or hold text."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.errors import warn
from baryrom.inputs.clock.clock import Clock, Options, require_of_each_row
from baryrom.inputs.clock.written import TextClock
from baryrom.inputs.formats.table import Column, Table, is_astropy_time, texts_of
from baryrom.inputs.metadata.comments import statement_of
from baryrom.inputs.metadata.keywords import header_of
from baryrom.inputs.metadata.words import claims_of, names_a_time
from baryrom.inputs.times.columns import Choice
from baryrom.time.arguments import as_stamps
from baryrom.time.stamps import Stamps, from_datetime64


def tables_of_times(tables: list[Table], wanted: str | None, name: str) -> list[Table]:
    """Return the table likeliest to hold the times, and any equally likely ones of the same name.

    `wanted` is --column, and `name` is the file's, for a warning.
    """

    def unlikeliness(table: Table) -> tuple[bool, bool, bool]:
        lacks_wanted = wanted is not None and table.find(wanted) is None
        timeless = not any(names_a_time(column.name) for column in table.columns)
        return lacks_wanted, not table.name.startswith("EVENTS"), timeless

    if not tables:
        raise ValueError("it holds no table")
    best = min(tables, key=unlikeliness)
    alike = [table for table in tables if unlikeliness(table) == unlikeliness(best)]
    if others := sorted({table.name for table in alike if table.name != best.name} - {"GTI"}):
        warn(f"{name}: {best.name} is read, and not {', '.join(others)}")
    return [table for table in alike if table.name == best.name]


class ColumnReader:
    """A reader of the times in a table's chosen columns, some rows at a time."""

    def __init__(self, columns: Sequence[Column], choice: Choice, options: Options) -> None:
        self.columns, self.choice, self._options = columns, choice, options
        self.main = columns[choice.main]
        self.words = statement_of(choice.words, self.main.keywords)
        self.text_clock = TextClock(
            self.words, header_of(self.main.keywords, self.main.unit), options
        )
        self.sites: set[str] = set()  # that the rows have named so far

    def read(self, cells: Mapping[int, Any]) -> Stamps:
        """Convert some rows to timestamps. `cells` has a slice of each chosen column, by index."""
        choice, values = self.choice, cells[self.choice.main]
        if choice.site is not None:
            names = set(texts_of(cells[choice.site]) or ())
            self.sites |= {name.strip(" \t\"'") for name in names} - {""}
        if is_astropy_time(values):
            if self._options.format or self._options.scale not in (None, values.scale.upper()):
                raise ValueError("states its format and scale: drop --time-format and --time-scale")
            self.text_clock.clocks.add(Clock("iso", values.scale.upper()))
            return as_stamps(values, "it", terrestrial=False)
        if np.ma.is_masked(values):
            require_of_each_row(~np.ma.getmaskarray(values), "has no value")
        fractions = self._fractions(cells)
        if (texts := texts_of(values)) is not None:
            if len(choice.columns) > 1:
                texts = _joined([texts_of(cells[index]) or [] for index in choice.columns])
            return self.text_clock.read(texts, fractions)
        values = _without_gaps(self.main, values)
        if values.dtype.kind == "M":  # NumPy's dates
            return from_datetime64(values, str(self.text_clock.clock(dated=True).scale))
        if len(choice.columns) > 1:  # with its scale, or the like, in another column
            numbers = [str(Decimal(number)) for number in values.tolist()]
            return self.read({**cells, choice.main: numbers})
        return self.text_clock.clock().read(values, 0.0 if fractions is None else fractions)

    def _fractions(self, cells: Mapping[int, Any]) -> Floats | None:
        if self.choice.fraction is None:
            return None
        index, shift = self.choice.fraction
        if (texts := texts_of(cells[index])) is None:
            fractions = _without_gaps(self.columns[index], cells[index]) / 10**shift
        else:
            fractions = _floats(texts) / 10**shift
        require_of_each_row(
            np.abs(fractions) <= 1, "has a fraction that is no number below 1: see --column"
        )
        return np.asarray(fractions, float)


def _floats(texts: list[str]) -> Floats:
    """Convert texts to floats, with zero for an empty text and NaN for one that is no number."""
    try:
        return np.array(texts, float)
    except ValueError:
        return np.array([_float(text) for text in texts])


def _float(text: str) -> float:
    try:
        return float(text.strip(' "').replace(",", ".") or 0)
    except ValueError:
        return np.nan


def _joined(columns: list[list[str]]) -> list[str]:
    return [text.replace('"', "") for text in map(" ".join, zip(*columns, strict=True))]


def _without_gaps(column: Column, values: Any) -> Any:
    """Return a slice of a column of times as a plain array; raise ValueError if any is missing.

    A value is missing if it is masked, null or not finite. TESS's and Kepler's cadences that have
    no time are instead left out, with a warning.
    """
    missing, values = np.ma.getmaskarray(values), np.asarray(values)
    if values.dtype.kind not in {(): "iufM", (2,): "f"}.get(values.shape[1:], ""):
        raise ValueError(f"holds {values.dtype} of the shape {values.shape}, not one time to a row")
    if column.keywords.text("TNULL").lower() not in ("", "nan") and values.dtype.kind != "M":
        values = column.stored(values)
    present = (~missing & np.isfinite(values)).reshape(len(values), -1).all(axis=1)
    if claims_of(column.unit).origin and not present.all():  # TESS, Kepler
        warn("the cadences that have no time are left out")
        return values[present]
    require_of_each_row(present, "has no value")
    require_of_each_row(
        values.ndim == 1 or np.abs(values[:, 1]) <= 1,
        "is a pair, but not of a whole and a fraction",
    )
    return values
