"""The tables that every format's reader returns: columns, and the keywords that bear on each."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import IO, Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.text import parse_number

MOST_COLUMNS = 1000  # that are looked at
_PLACEHOLDERS = ("", "-", "n/a", "none", "null", "undefined", "unknown")
_BLOCK_BYTES = 1 << 24


def plain_key(key: object) -> str:
    """Return a keyword in capitals and without punctuation: MJD-REF and mjd_ref give MJDREF."""
    return re.sub(r"[\W_]", "", str(key)).upper()


def with_unit(value: str, comment: str) -> str:
    """Append the unit in a FITS comment to a number: "2.5" and "[s] offset" give "2.5 s"."""
    unit = re.match(r"\[(\w+)\]", comment)
    return f"{value} {unit[1]}" if unit and re.fullmatch(r"[\d.+EeDd-]+", value) else value


def is_astropy_time(value: Any) -> bool:
    """Return whether this is an astropy Time. Importing astropy to ask would be slow."""
    return hasattr(value, "jd1")


def texts_of(values: Any) -> list[str] | None:
    """Return a slice of a column as texts of one line each, or None if it does not hold text."""
    if isinstance(values, list):
        return values
    if is_astropy_time(values) or values.ndim != 1 or values.dtype.kind not in "SUOT":
        return None
    decoded = (v.decode("latin-1") if isinstance(v, bytes) else str(v) for v in values.tolist())
    return [" ".join(text.split()) for text in decoded]


def _as_text(value: Any) -> str:
    """Return a keyword's value, of any type, as text of at most 2,000 characters.

    A value that is not understood is kept too, so that it is refused if its keyword is needed.
    """
    if isinstance(value, Mapping) and "value" in value:  # as astropy holds IPAC's keywords
        value = value["value"]
    if isinstance(value, list | tuple) and len(value) in (1, 2) and isinstance(value[-1], str):
        value = value[0]  # and a comment
    if type(value) is np.ndarray and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    if is_astropy_time(value):
        value = repr(value)  # since its bare number would lose its format and scale
    return str(value).strip()[:2000]


@dataclass(frozen=True)
class Keywords:
    """Metadata as text, in layers: a column's own first, then its table's, then the file's."""

    layers: tuple[Mapping[str, str], ...] = ()
    comments: tuple[str, ...] = ()  # as lines of text

    def under(self, nearer: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> "Keywords":
        """Return these keywords with `nearer` added as a first layer, which takes precedence.

        If `nearer` gives a keyword two values, its text becomes "A or B", which is refused if used.
        """
        layer: dict[str, str] = {}
        for name, value in nearer.items() if isinstance(nearer, Mapping) else nearer:
            if hasattr(value, "geocentric"):  # an EarthLocation
                x, y, z = map(str, value.geocentric)
                layer |= {"OBSGEOX": x, "OBSGEOY": y, "OBSGEOZ": z}
            elif (text := _as_text(value)).lower() not in _PLACEHOLDERS:
                key = plain_key(name)
                if key in layer and layer[key] != text:
                    text = f"{layer[key]:.80} or {text}"
                layer[key] = text
        return Keywords((layer, *self.layers), self.comments)

    def family(self, *keys: str) -> dict[str, str]:
        """Return the values of `keys` from the first layer of keywords that has any of them.

        This keeps together keywords that go together, as MJDREFI and MJDREFF do.
        """
        for layer in self.layers:
            if found := {key: layer[key] for key in keys if key in layer}:
                return found
        return {}

    def text(self, *keys: str) -> str:
        """Return the value of the first of these synonymous keywords that is there, or ''."""
        return next(iter(self.family(*keys).values()), "")

    def number(self, *keys: str, default: int = 0, units: Collection[str] = ()) -> Decimal:
        """Return the value of the first of these synonymous keywords as a number, or `default`.

        If `units` are given, any unit that follows the number must be one of them.
        """
        number, *unit = (self.text(*keys) or str(default)).split()
        try:
            if len(unit) > 1 or (unit and units and unit[0].lower() not in units):
                raise ValueError(f"{self.text(*keys)!r:.60} is not one number in the usual unit")
            return parse_number(number)
        except ValueError as error:
            raise ValueError(f"{next(iter(self.family(*keys)))} is invalid: {error}") from None

    def calibration(self) -> tuple[Decimal, Decimal]:
        """Return the origin and step by which a column's value is origin + step · stored number."""
        if matrix := self.text("TMATRIX"):
            raise ValueError(f"it has {matrix}, which mixes its columns and is not applied")
        # First, pixel = TZERO + TSCAL · stored. Then, value = TCRVL + TCDLT · (pixel − TCRPX).
        increment = self.number("TCDLT", default=1)
        origin = self.number("TCRVL") + increment * (self.number("TZERO") - self.number("TCRPX"))
        return origin, increment * self.number("TSCAL", default=1)


@dataclass(frozen=True)
class Column:
    """A table's column. `keywords` has its own in front, and its table's and file's behind."""

    name: str
    values: Any  # has a length, and a slice is an array, an astropy Time or a list of texts
    unit: str = ""
    keywords: Keywords = field(default_factory=Keywords)

    def stored(self, values: Any) -> Any:
        """Return a slice of this column's values as numbers, unscaled, with NaN for each null."""
        null = self.keywords.text("TNULL")
        if values.dtype.kind == "S":  # in a FITS table of text
            texts = np.strings.strip(values)
            texts = np.where((texts == b"") | (texts == null.encode()), b"nan", texts)
            return np.strings.replace(texts, b"D", b"E").astype(float)
        if null and (is_null := values == float(self.keywords.number("TNULL"))).any():
            return np.where(is_null, np.nan, values)
        return values

    def numbers(self, values: Any = None) -> Floats:
        """Return a slice of this column's values, or all, as floats scaled as its keywords say."""
        origin, step = self.keywords.calibration()
        stored = self.stored(self.values[:] if values is None else values)
        return float(origin) + float(step) * stored.astype(float)


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[Column]

    def find(self, name: str) -> Column | None:
        """Return the column with this heading, in any letter case, or None."""
        return next((c for c in self.columns if c.name.upper() == name.upper()), None)


@dataclass(frozen=True)
class StoredField:
    """One field of the rows that lie in a stream. It is read only as far as it is sliced."""

    stream: IO[bytes]
    start: int  # of the first row, in bytes
    rows: int
    row_bytes: int
    offset: int  # within a row
    kind: np.dtype[Any]

    def __len__(self) -> int:
        return self.rows

    def __getitem__(self, rows: slice) -> Any:
        first, stop, _ = rows.indices(self.rows)
        values = np.empty(stop - first, self.kind)
        step = max(_BLOCK_BYTES // self.row_bytes, 1)
        self.stream.seek(self.start + first * self.row_bytes)
        for done in range(0, len(values), step):
            count = min(step, len(values) - done)
            block = self.stream.read(count * self.row_bytes)
            if len(block) < count * self.row_bytes:
                raise EOFError("it ends within a table")
            values[done : done + count] = self.within(block)
        return values

    def within(self, block: bytes | bytearray) -> Any:
        """Return an array that views this field in `block`, the bytes of some whole table rows."""
        return np.ndarray(
            len(block) // self.row_bytes, self.kind, block, self.offset, (self.row_bytes,)
        )
