"""The times in a FITS table, by the FITS standard's keywords and those of X-ray missions."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import IO, Any

import numpy as np

from baryrom.core.constants import MJD_EPOCH_JD
from baryrom.inputs.text import parse_number
from baryrom.inputs.times.columns import Choice
from baryrom.inputs.times.meaning import (
    SCALES,
    Claims,
    Options,
    claims_of,
    names_a_time,
    seconds_in,
)
from baryrom.inputs.times.tables import check_numbers, choose_in, read_table
from baryrom.inputs.times.values import read_instant, to_stamps
from baryrom.observer.ground.sites import Site, find_site
from baryrom.time.stamps import Stamps

# Where the times were taken, by the first letters of TIMEREF or TREFPOS.
_PLACES = {
    "LOC": "local",
    "TOP": None,
    "GEO": "geocentre",
    "SOL": "barycentre",
    "BAR": "barycentre",
}
_IN_SPACE = (
    *("NICER", "XTE", "NUSTAR", "GLAST", "FERMI", "SWIFT", "IXPE", "XMM", "CHANDRA", "AXAF"),
    *("ASTROSAT", "HXMT", "SUZAKU", "HITOMI", "XRISM", "INTEGRAL", "ROSAT", "ASCA", "AGILE"),
)


@contextmanager
def open_fits(stream: IO[bytes]) -> Iterator[list[tuple[Any, Any]]]:
    """Each table's data and header. A keyword that it lacks comes from the primary header."""
    from astropy.io import fits

    with warnings.catch_warnings():
        warnings.filterwarnings("error", "File may have been truncated")
        try:
            with fits.open(stream) as file:
                tables = [each for each in file if hasattr(each, "columns")]
                for table in tables:
                    _inherit(table.header, file[0].header)
                yield [(table.data, table.header) for table in tables]
        except (OSError, UserWarning, fits.VerifyError) as error:
            raise ValueError(f"it is a damaged FITS file: {error}") from None


def _inherit(header: Any, primary: Any) -> None:
    for family in (("MJDREF", "JDREF", "DATEREF"), ("TIMESYS",), ("TIMEREF",), ("TELESCOP",)):
        if not any(key.startswith(family) for key in header):
            header.extend([card for card in primary.cards if card.keyword.startswith(family)])


def _exact(header: Any, key: str) -> Decimal:
    """With all the digits of its card; zero if there is none."""
    if key not in header:
        return Decimal(0)
    try:
        return parse_number(header.cards[key].image.partition("=")[2].partition("/")[0].strip(" '"))
    except ValueError as error:
        raise ValueError(f"{key} is invalid: {error}") from None


def _in_parts(header: Any, key: str, stem: str) -> Decimal | None:
    """A keyword that may be split into an integer and a fraction, which then count first."""
    if f"{stem}I" in header and f"{stem}F" in header:
        return _exact(header, f"{stem}I") + _exact(header, f"{stem}F")
    if key not in header and (f"{stem}I" in header or f"{stem}F" in header):
        raise ValueError(f"it has only one of {stem}I and {stem}F")
    return _exact(header, key) if key in header else None


def _scale(header: Any, number: int, options: Options) -> str | None:
    keys = f"TCTYP{number}", "TIMESYS"
    names = [str(header.get(key, "")).partition("(")[0].strip().upper() for key in keys]
    if not (name := next((name for name in names if name not in ("", "TIME")), None)):
        return options.scale
    if (scale := "GPS" if name == "GPS" else SCALES.get(name.lower())) is None:
        raise ValueError(f"its time scale {name} is not one of UTC, GPS, TAI, TT, TDB and TCB")
    if options.scale not in (None, scale):
        raise ValueError(
            f"it says {scale}, which contradicts --time-scale {str(options.scale).lower()}"
        )
    return scale


def is_in_space(header: Any) -> bool:
    telescope = str(header.get("TELESCOP", "")).upper()
    return header.get("TASSIGN") == "SATELLITE" or any(name in telescope for name in _IN_SPACE)


def has_epoch(header: Any) -> bool:
    return any(key.startswith(("MJDREF", "JDREF", "DATEREF")) for key in header)


def mission_times(data: Any, header: Any, index: int, options: Options) -> Stamps:
    """A column that counts from the header's epoch."""
    column, values = data.columns[index], np.asarray(data.field(index))
    if (scale := _scale(header, index + 1, options)) is None:
        raise ValueError("it has an epoch but no TIMESYS: give --time-scale")
    if options.format is not None:
        raise ValueError("its times count from the epoch in its header: drop --time-format")
    default_unit = header.get("TIMEUNIT", "s")
    given = header.get(f"TCUNI{index + 1}") or column.unit or default_unit
    units = [next(iter(claims_of(str(each)).units), "other") for each in (given, default_unit)]
    if "other" in units:
        raise ValueError(f"its times are in {given!r} and TIMEUNIT is {default_unit!r}: not s or d")
    try:
        check_numbers(values)
    except (ValueError, TypeError) as error:
        raise ValueError(f"column {column.name!r} {error}") from None
    first, second = (
        values.astype(float).T if values.shape[1:] == (2,) else (values.astype(float), 0.0)
    )

    mjd, jd = _in_parts(header, "MJDREF", "MJDREF"), _in_parts(header, "JDREF", "JDREF")
    if mjd is None and jd is not None:
        mjd = jd - Decimal(MJD_EPOCH_JD)
    offset = (_in_parts(header, "TIMEZERO", "TIMEZER") or 0) + _exact(header, "TIMEOFFS")
    offset_s = offset * Decimal(str(seconds_in(units[1])))
    if mjd is not None and units[0] == "d":
        whole = np.floor(first)
        return Stamps.of_days(
            whole + int(mjd), (first - whole) + second + float(mjd % 1), scale
        ).later(float(offset_s), scale if scale in ("TDB", "TCB") else "TT")
    text, form = (str(header["DATEREF"]), "iso") if mjd is None else (f"{mjd:f}", "mjd")
    epoch = to_stamps([read_instant(text, Claims(), Options(form, scale))])
    (epoch_whole,), (epoch_part,) = epoch.parts()
    step = seconds_in(units[0])
    whole, rest = np.divmod(first, 1 / step if step < 1 else 1.0)
    whole, part = whole * max(step, 1.0), (rest + second) * step
    return Stamps.of(
        whole + (epoch_whole + int(offset_s)),
        part + (epoch_part + float(offset_s % 1)),
        epoch.scale,
    )


def _place(header: Any, number: int) -> Site | str | None:
    name = str(
        header.get(f"TRPOS{number}") or header.get("TIMEREF") or header.get("TREFPOS") or "TOP"
    )
    if name.strip().upper()[:3] not in _PLACES:
        raise ValueError(f"its times are referred to {name}, which is not modelled")
    place = _PLACES[name.strip().upper()[:3]]
    if place in (None, "local") and is_in_space(header):
        return "spacecraft"
    if place in (None, "local") and all(f"OBSGEO-{axis}" in header for axis in "XYZ"):
        return find_site([header[f"OBSGEO-{axis}"] for axis in "XYZ"])
    return "local" if place is None and header.get("EXTNAME") == "EVENTS" else place


def read_fits(
    stream: IO[bytes], name: str, wanted: str | None, options: Options
) -> tuple[Claims, Stamps, Site | str | None]:
    """What the file says of its times, those times, and where they were taken."""
    from astropy.table import Column

    with open_fits(stream) as tables:
        if not tables:
            raise ValueError("it holds no table")
        data, header = min(tables, key=lambda table: _unlikeliness(table[0], table[1], wanted))
        if data is None or not len(data):
            raise ValueError("it holds no times")
        headings = [heading.lower() for heading in data.names]
        typed = [
            i for i in range(len(headings)) if f"TCTYP{i + 1}" in header and _is_scale(header, i)
        ]
        if wanted is None and has_epoch(header) and (typed or "time" in headings):
            wanted = str(
                1 + (typed[0] if typed and "time" not in headings else headings.index("time"))
            )
        sample = {
            each.name: Column(data[:100].field(i), unit=None) for i, each in enumerate(data.columns)
        }
        choice: Choice = choose_in(sample, wanted, options, name)
        index = choice.columns[0]
        place = _place(header, index + 1)
        dates = np.asarray(data[:1].field(index)).dtype.kind in "SU"
        only_for_others = header.get("JDREF") == 0 and index not in typed  # as astropy writes it
        if has_epoch(header) and not (
            (choice.claims.formats and index not in typed) or dates or only_for_others
        ):
            return Claims(), mission_times(data, header, index, options), place

        table = {heading: np.empty(0) for heading in data.names}
        for used in (*choice.columns, *([] if choice.fraction is None else [choice.fraction])):
            table[data.names[used]] = Column(data.field(used), unit=data.columns[used].unit or None)
        if (
            (scale := _scale(header, index + 1, Options()))
            and not only_for_others
            and "gps" not in choice.claims.formats
        ):
            choice = Choice(
                choice.columns,
                choice.claims | Claims(scales=frozenset({scale})),
                choice.fraction,
                choice.fraction_shift,
            )
        return *read_table(table, choice, options), place


def _is_scale(header: Any, index: int) -> bool:
    return str(header[f"TCTYP{index + 1}"]).partition("(")[0].lower() in {
        *SCALES,
        "gps",
        "time",
        "ut1",
        "tcg",
        "local",
    }


def _unlikeliness(data: Any, header: Any, wanted: str | None) -> tuple[bool, bool, bool]:
    headings = [] if data is None else data.names
    return (
        wanted is not None and wanted.lower() not in map(str.lower, headings),
        header.get("EXTNAME") != "EVENTS",
        not any(map(names_a_time, headings)),
    )
