"""The times in a text file: a block at once where its lines are plain, or else line by line."""

import itertools
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.inputs.formats.table import plain_key
from baryrom.inputs.metadata.words import Claims
from baryrom.inputs.text import parse_number, read_blocks
from baryrom.inputs.times.columns import Choice, could_continue
from baryrom.inputs.times.layout import (
    SPACES,
    Layout,
    find_layout,
    is_comment,
    split,
    standard_keywords,
)
from baryrom.inputs.times.readings import Options, Reading
from baryrom.inputs.times.tables import texts_of
from baryrom.inputs.times.values import QUALIFIER, Instant, read_instant, to_stamps
from baryrom.time.stamps import Stamps, from_datetime64

_SAMPLE = 1000  # lines from which the layout is worked out
_MOST_LINES_SAMPLED = 1_000_000  # comments and blank lines included
_QUOTED = re.compile(r'(?:^|(?<=[,;|\t]))\s*"(?:[^"]|"")*"')
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t])\s*"')
_PLAIN_DATES = re.compile(rb"(?: *\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?\n)*+")

Block = tuple[int, list[str]]  # the first line's number, and the lines


class TextFile:
    """`layout` is known at once; the `sites` and `scales` that its rows name, once all is read."""

    def __init__(self, stream: IO[bytes], name: str, wanted: str | None, options: Options) -> None:
        self._name, self._options = name, options
        self.sites: set[str] = set()
        self.scales: set[str] = set()
        blocks, head = _whole_records(read_blocks(stream, name), name), []
        sample: list[tuple[int, str]] = []
        values = 0
        for first, lines in blocks:
            head.append((first, lines))
            for record in _records(first, lines):
                sample.append(record)
                values += not is_comment(record[1])
                if values == _SAMPLE:
                    break
            if values == _SAMPLE or first > _MOST_LINES_SAMPLED:
                break
        if not values and head and head[-1][0] > _MOST_LINES_SAMPLED:
            raise ValueError(f"it has no times within its first {_MOST_LINES_SAMPLED:,} lines")
        self.layout = find_layout(sample, wanted, options, name)
        self._blocks = itertools.chain(head, blocks)

    def read_blocks(self, claims: Claims) -> Iterator[Stamps]:
        for first, lines in self._blocks:
            skipped = max(self.layout.first_line - first, 0)
            first, lines = first + skipped, lines[skipped:]
            if stamps := self._at_once(lines, claims) or self._by_line(first, lines, claims):
                yield stamps

    def _by_line(self, first: int, lines: list[str], claims: Claims) -> Stamps | None:
        instants = []
        for number, line in _records(first, lines):
            try:
                if is_comment(line):
                    self._check_comment(line)
                else:
                    instants.append(self._instant(line, claims))
            except ValueError as error:
                raise ValueError(f"{self._name}, line {number}: {error}") from None
        return to_stamps(instants) if instants else None

    def _check_comment(self, line: str) -> None:
        """Files that were joined end to end may have a header each."""
        for key, text in standard_keywords(line):
            if text != self.layout.keywords.text(plain_key(key)):
                raise ValueError(f"{key} changes within the file: read each part by itself")

    def _instant(self, line: str, claims: Claims) -> Instant:
        layout, choice = self.layout, self.layout.choice
        fields, main = split(line, layout.separator), choice.columns[0]
        if main >= len(fields) or not fields[main]:
            raise ValueError(f"there is no time in column {main + 1}")
        columns = [column for column in choice.columns if column < len(fields)]
        if layout.separator == SPACES:  # words that only some lines have
            while (after := max(columns) + 1) < len(fields) and _qualifies(fields, after, layout):
                columns.append(after)
        text, after = " ".join(fields[column] for column in columns).strip(), max(columns) + 1
        if len(fields) > max(after, layout.width) and (
            could_continue(text, fields[after]) or QUALIFIER.fullmatch(fields[after])
        ):
            message = "some lines have more fields than the first, which may be part of the time"
            warnings.warn(f"{self._name}: {message} and are not read", stacklevel=2)
        if choice.site is not None:
            self.sites.update(filter(None, fields[choice.site : choice.site + 1]))
        instant = read_instant(text, claims, self._options)
        self.scales.add(instant.reading.scale_name)
        if choice.fraction is None:
            return instant
        rest = "".join(fields[choice.fraction : choice.fraction + 1]) or "0"
        part = parse_number(rest).scaleb(-choice.fraction_shift)
        if not abs(part) <= 1:
            raise ValueError(
                f"{rest!r} is too large to be the time's fraction: choose with --column"
            )
        return instant._replace(part=instant.part + float(part))

    def _at_once(self, lines: list[str], claims: Claims) -> Stamps | None:
        """The same as `_by_line`, if every line is as plain as its first and has no fault."""
        layout, choice, text = self.layout, self.layout.choice, "\n".join(lines)
        if len(lines) < 100 or len(choice.columns) > 1 or not layout.separator:
            return None
        if not text.isascii() or any(mark in text for mark in ("#", "%", "//")):
            return None
        try:
            reading, cells = self._instant(lines[0], claims).reading, _cells(lines, layout)
            if reading.format == "iso":
                stamps = _plain_dates(cells[choice.columns[0]], reading)
            else:
                stamps = _plain_numbers(cells, choice, reading)
        except ValueError:
            return None
        if stamps and choice.site is not None:
            self.sites.update(filter(None, texts_of(np.unique(cells[choice.site]))))
        return stamps


def _is_open(record: str) -> bool:
    """Whether a quoted field runs on into the next line."""
    if '"' not in record or (is_comment(record.lstrip()) and not record.lstrip().startswith('"')):
        return False
    return _OPEN_QUOTE.search(_QUOTED.sub("", record)) is not None


def _whole_records(blocks: Iterable[str], name: str) -> Iterator[Block]:
    """Blocks of lines. A record that spans lines stands in its first, and leaves the rest empty."""
    number = 1
    pending: list[str] = []
    for block in blocks:
        lines = pending + block.removesuffix("\n").split("\n")
        start, index = len(lines), 0
        while (pending or '"' in block) and index < len(lines):
            start, index = index, index + 1
            while (unfinished := _is_open(lines[start])) and index < len(lines):
                lines[start], lines[index], index = f"{lines[start]} {lines[index]}", "", index + 1
                if len(lines[start]) > 10_000:
                    raise ValueError(f"{name}, line {number + start}: a quotation never ends")
            start = start if unfinished else len(lines)
        lines, pending = lines[:start], lines[start:]
        yield number, lines
        number += len(lines)
    if pending:
        raise ValueError(f"{name}, line {number}: a quotation never ends")


def _records(first: int, lines: list[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines, without the blank ones and a spreadsheet's empty rows."""
    return ((number, line) for number, line in enumerate(lines, first) if line.strip(' ",;|\t\f'))


def _qualifies(fields: list[str], index: int, layout: Layout) -> bool:
    offset = len(fields) > layout.width and re.fullmatch(r"[+-]\d\d(\d\d)?", fields[index])
    dated = ":" in "".join(fields[:index])
    return bool(
        (offset and dated)
        or (QUALIFIER.fullmatch(fields[index]) and (dated or len(fields[index]) > 1))
    )


def _cells(lines: list[str], layout: Layout) -> dict[int, Any]:
    """The texts in the columns that are read, by number. A line of another width is an error."""
    choice, spaced = layout.choice, layout.separator == SPACES
    if spaced and layout.width == 1:
        texts = np.array(list(filter(None, lines)), dtype="S")
        return {0: texts.astype(f"S{min(texts.itemsize + 1, 40)}")}
    wanted = {choice.columns[0], choice.fraction, choice.site}
    kinds = [(f"f{index}", "S40" if index in wanted else "S1") for index in range(layout.width)]
    delimiter = None if spaced else layout.separator
    table = np.loadtxt(lines, kinds, None, delimiter, quotechar='"', ndmin=1)
    return {index: table[f"f{index}"].copy() for index in wanted if index is not None}


def _plain_dates(texts: Any, reading: Reading) -> Stamps | None:
    joined = b"\n".join(texts.tolist()) + b"\n"
    if _PLAIN_DATES.fullmatch(joined) is None or joined.count(b"Z") not in (0, texts.size):
        return None
    dates = np.array(joined.replace(b"Z", b"").split(b"\n")[:-1])
    years = dates.astype("S4").astype(int)
    if years.min() < 1700 or years.max() >= 2200:  # beyond NumPy's nanoseconds
        return None
    return from_datetime64(dates.astype("M8[ns]"), str(reading.scale))


def _plain_numbers(cells: dict[int, Any], choice: Choice, reading: Reading) -> Stamps | None:
    whole, part = _decimals(cells[choice.columns[0]], reading.shift)
    if choice.fraction is not None:
        rest = _decimals(cells[choice.fraction], 0).sum(axis=0) / 10**choice.fraction_shift
        if rest.max() > 1:
            return None
        part = part + rest
    least, greatest = whole.min(), whole.max()
    of_one_kind = reading.origin or greatest <= 10 * least
    if reading.objection(least) or reading.objection(greatest) or not of_one_kind:
        return None
    return reading.stamps(whole, part)


def _decimals(texts: Any, shift: int) -> Floats:
    """Whole numbers and fractions, shape (2, N)."""
    from baryrom.kernels.decimals import parse_decimals  # Numba is slow to import

    numbers = np.empty((2, texts.size))
    if not parse_decimals(texts.view(np.uint8).reshape(texts.size, -1), shift, *numbers):
        raise ValueError("not all are plain numbers")
    return numbers
