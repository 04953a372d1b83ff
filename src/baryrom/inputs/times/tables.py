"""The times in typed columns, as FITS, NumPy, HDF5 and ECSV files hold them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from baryrom.core.errors import warn
from baryrom.inputs.formats.table import Column, Table, is_astropy_time
from baryrom.inputs.metadata.keywords import EPOCH_KEYS
from baryrom.inputs.metadata.words import SCALES, Claims, claims_of, names_a_time
from baryrom.inputs.packed import MOST_ROWS, check_rows
from baryrom.inputs.times.columns import Choice, choose
from baryrom.inputs.times.readings import Options, settle
from baryrom.inputs.times.sample import Sample
from baryrom.inputs.times.values import read_instant, to_stamps
from baryrom.time.arguments import as_stamps
from baryrom.time.stamps import Stamps, from_datetime64

_SAMPLE, _BLOCK = 100, 1 << 19  # rows


def tables_of_times(tables: list[Table], wanted: str | None, name: str) -> list[Table]:
    """The likeliest table, and any others of the same name."""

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


def texts_of(values: Any) -> list[str]:
    """Each value as text; or none, if there is not one value to a row."""
    if is_astropy_time(values):
        return ["2000-01-01T00:00:00"]  # any date will do to show that the column holds times
    if np.ndim(values) != 1:
        return []
    return [
        (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip()
        for value in np.asarray(values)
    ]


def choose_in(table: Table, wanted: str | None, options: Options, name: str) -> Choice:
    columns = table.columns
    lengths = [len(column.values) for column in columns]
    if not any(lengths):
        raise ValueError("it holds no times")
    timed = [len(column.values) for column in columns if names_a_time(column.name)]
    check_rows(max(timed, default=min(lengths)))
    samples = [
        Sample(index, column.name, texts_of(column.values[:_SAMPLE]) if rows <= MOST_ROWS else [])
        for index, (column, rows) in enumerate(zip(columns, lengths, strict=True))
    ]
    marked = [index for index, column in enumerate(columns) if _is_marked_as_time(column)]
    likeliest = [index for index in marked if columns[index].name.upper() == "TIME"] or marked
    if wanted is None and len(likeliest) == 1:
        wanted = str(likeliest[0] + 1)
    return choose(samples, wanted, options, name)


def is_typed_as_time(column: Column) -> bool:
    """Whether its FITS type, TCTYPn, is a time scale, as TT and UTC(NIST) are."""
    kind = column.keywords.text("TCTYP").partition("(")[0].lower()
    return kind in (*SCALES, "gps", "time", "et", "ut1", "tcg", "local")


def _is_marked_as_time(column: Column) -> bool:
    """By being an astropy Time, by its FITS type, or as the TIME of a table with an epoch."""
    counted = column.name.upper() == "TIME" and bool(column.keywords.family(*EPOCH_KEYS))
    return is_astropy_time(column.values) or is_typed_as_time(column) or counted


def scale_of(column: Column, claims: Claims, options: Options) -> str:
    """The time scale of its first row; empty if that has a fault, which reading it will name."""
    if is_astropy_time(column.values):
        return str(column.values.scale.upper())
    try:
        first = texts_of(np.ravel(column.values[:1]))[0]
        return read_instant(first, claims, options).reading.scale_name
    except ValueError:
        return ""


def read_blocks(table: Table, choice: Choice, claims: Claims, options: Options) -> Iterator[Stamps]:
    main = table.columns[choice.main]
    check_rows(len(main.values))
    for first in range(0, len(main.values), _BLOCK):
        rows = slice(first, first + _BLOCK)
        try:
            yield _read_rows(table, choice, rows, claims, options)
        except ValueError as error:
            raise ValueError(f"column {main.name or choice.main + 1!r} {error}") from None


def _read_rows(
    table: Table, choice: Choice, rows: slice, claims: Claims, options: Options
) -> Stamps:
    main, *others = (table.columns[index] for index in choice.columns)
    values = main.values[rows]
    if is_astropy_time(values):
        if options.format or options.scale not in (None, values.scale.upper()):
            raise ValueError("states its own format and scale: drop --time-format and --time-scale")
        at_a_site = values.location is not None and not options.coordinate_clock
        return as_stamps(values, "it", terrestrial=at_a_site)
    values = _without_gaps(main, values, rows.start)
    if values.dtype.kind == "M":  # NumPy's dates
        return from_datetime64(values, str(settle(claims, options, None).scale))
    if values.dtype.kind in "iuf" and not others:
        fraction = 0.0
        if choice.fraction is not None:
            rest = table.columns[choice.fraction.column]
            fraction = (
                _without_gaps(rest, rest.values[rows], rows.start) / 10**choice.fraction.shift
            )
        return numbers_as_stamps(values, fraction, claims, options)

    instants = []
    columns = [texts_of(values), *(texts_of(column.values[rows]) for column in others)]
    for row, texts in enumerate(zip(*columns, strict=True), rows.start + 1):
        try:
            instants.append(read_instant(" ".join(texts).strip(), claims, options))
        except ValueError as error:
            raise ValueError(f"in row {row}: {error}") from None
    return to_stamps(instants)


def _without_gaps(column: Column, values: Any, first_row: int) -> Any:
    """A plain array, once no value is found to be missing in any of the ways that formats have."""
    missing, values = np.ma.getmaskarray(values), np.asarray(values)
    null = column.keywords.text("TNULL", "FILLVALUE")
    if values.shape[1:] not in ((), (2,)) or (values.ndim > 1 and values.dtype.kind != "f"):
        raise ValueError(f"has the shape {values.shape}, and not one value to a row")
    if values.dtype.kind == "M":
        missing = missing | np.isnat(values)
    elif values.dtype.kind in "iuf" and null.lower() not in ("", "nan"):
        missing = missing | (values == float(column.keywords.number("TNULL", "FILLVALUE")))
    if missing.any():
        raise ValueError(f"has no value in row {first_row + np.nonzero(missing)[0][0] + 1}")
    if values.dtype.kind == "f" and not (finite := np.isfinite(values)).all():
        row = np.nonzero(~finite)[0][0]
        if not claims_of(column.unit).origin:
            raise ValueError(f"has {values[row]} in row {first_row + row + 1}")
        warn("the cadences that have no time are left out")  # TESS, Kepler
        return values[finite]
    return values


def numbers_as_stamps(values: Any, fraction: Any, claims: Claims, options: Options) -> Stamps:
    """The times that a column's numbers stand for, with any `fraction` added to each.

    `values` has shape (N,), or (N, 2) for the two-part numbers of FITS.
    """
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        raise ValueError(f"is float{8 * values.dtype.itemsize}, which cannot hold such times")
    if not len(values):
        return Stamps.of(np.empty(0), np.empty(0), None)
    second_part = 0.0
    if values.ndim == 2:
        values, second_part = values.T
    reading = settle(claims, options, float(values[0]))
    wide = values.astype(np.result_type(values, np.int64))
    whole, rest = np.divmod(wide, 10**reading.shift)
    whole = whole.astype(float)
    part = (rest.astype(float) + second_part) / 10**reading.shift + fraction
    for row in (int(np.argmin(whole)), int(np.argmax(whole))):
        if objection := reading.objection(whole[row] + part[row]):
            raise ValueError(f"has {values[row]}, which {objection}")
    return reading.stamps(whole, part)
