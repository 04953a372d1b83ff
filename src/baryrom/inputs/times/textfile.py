"""The times in a text file: a block at once where its lines are plain, or else line by line."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.errors import warn
from baryrom.core.text import parse_number, read_blocks
from baryrom.inputs.formats.table import plain_key
from baryrom.inputs.metadata.words import Claims
from baryrom.inputs.times.columns import Choice
from baryrom.inputs.times.layout import (
    ONE_COLUMN,
    SPACES,
    Layout,
    Line,
    find_layout,
    is_comment,
    split,
    standard_keywords,
)
from baryrom.inputs.times.parts import could_continue
from baryrom.inputs.times.readings import Options, Reading
from baryrom.inputs.times.tables import texts_of
from baryrom.inputs.times.values import QUALIFIER, Instant, read_instant, to_stamps
from baryrom.time.stamps import Stamps, from_datetime64

_SAMPLE = 1000  # lines from which the layout is worked out
_MOST_LINES_SAMPLED = 1_000_000  # comments and blank lines included
# A whole field in quotes, within which "" is a quote; and the start of such a field.
_QUOTED = re.compile(r'(?:^|(?<=[,;|\t]))\s*"(?:[^"]|"")*"')
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t])\s*"')
# Lines such as 2020-09-13T12:26:40.5Z, which NumPy can read.
_PLAIN_DATES = re.compile(rb"(?: *\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?\n)*+")


class Block(NamedTuple):
    first: int  # the first line's number
    lines: list[str]


class TextFile:
    """A text file of times, whose `layout` is worked out from its first lines.

    `sites` and `scales` gather those that its rows name, so are whole only once all is read.
    """

    def __init__(self, stream: IO[bytes], name: str, wanted: str | None, options: Options) -> None:
        self._name, self._options = name, options
        self.sites: set[str] = set()
        self.scales: set[str] = set()
        blocks = _whole_records(read_blocks(stream, name), name)
        sample, sampled_blocks = _take_sample(blocks)
        self.layout = find_layout(sample, wanted, options, name)
        self._blocks = itertools.chain(sampled_blocks, blocks)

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
        choice = self.layout.choice
        fields = split(line, self.layout.separator)
        text = self._text_of_the_time(fields)
        if choice.site is not None and (site := _field(fields, choice.site)):
            self.sites.add(site)
        instant = read_instant(text, claims, self._options)
        self.scales.add(instant.reading.scale_name)
        if choice.fraction is None:
            return instant
        rest = _field(fields, choice.fraction.column) or "0"
        part = parse_number(rest).scaleb(-choice.fraction.shift)
        if not abs(part) <= 1:
            raise ValueError(
                f"{rest!r} is too large to be the time's fraction: choose with --column"
            )
        return instant._replace(part=instant.part + float(part))

    def _text_of_the_time(self, fields: list[str]) -> str:
        layout, choice = self.layout, self.layout.choice
        if not _field(fields, choice.main):
            raise ValueError(f"there is no time in column {choice.main + 1}")
        columns = [column for column in choice.columns if column < len(fields)]
        after = max(columns) + 1
        if layout.separator == SPACES:  # words that only some lines have
            while after < len(fields) and _qualifies(fields, after, layout):
                columns.append(after)
                after += 1
        text = " ".join(fields[column] for column in columns).strip()
        has_more = len(fields) > max(after, layout.width)
        if has_more and (could_continue(text, fields[after]) or QUALIFIER.fullmatch(fields[after])):
            message = "some lines have more fields than the first, which may be part of the time"
            warn(f"{self._name}: {message} and are not read")
        return text

    def _at_once(self, lines: list[str], claims: Claims) -> Stamps | None:
        """What `_by_line` gives, far sooner; or None if any line is unusual or has a fault."""
        layout, choice, text = self.layout, self.layout.choice, "\n".join(lines)
        if len(lines) < 100 or len(choice.columns) > 1 or layout.separator == ONE_COLUMN:
            return None
        if not text.isascii() or any(mark in text for mark in ("#", "%", "//")):
            return None
        try:
            reading = self._instant(lines[0], claims).reading
            cells = _cells(lines, layout)
            if reading.format == "iso":
                stamps = _plain_dates(cells[choice.main], reading)
            else:
                stamps = _plain_numbers(cells, choice, reading)
        except ValueError:
            return None
        if stamps and choice.site is not None:
            self.sites.update(filter(None, texts_of(np.unique(cells[choice.site]))))
        return stamps


def _field(fields: list[str], index: int) -> str:
    """Empty if the line is too short to have it."""
    return fields[index] if index < len(fields) else ""


def _take_sample(blocks: Iterator[Block]) -> tuple[list[Line], list[Block]]:
    """The file's first lines, and the blocks that were used up to get them."""
    sample, used = [], []
    uncommented = 0
    for block in blocks:
        used.append(block)
        for line in _records(block.first, block.lines):
            sample.append(line)
            if not is_comment(line.text):
                uncommented += 1
            if uncommented == _SAMPLE:
                return sample, used
        if block.first > _MOST_LINES_SAMPLED:
            if uncommented:
                break
            raise ValueError(f"it has no times within its first {_MOST_LINES_SAMPLED:,} lines")
    return sample, used


def _is_open(record: str) -> bool:
    """Whether a quoted field runs on into the next line."""
    if '"' not in record or (is_comment(record.lstrip()) and not record.lstrip().startswith('"')):
        return False
    return _OPEN_QUOTE.search(_QUOTED.sub("", record)) is not None


def _whole_records(texts: Iterable[str], name: str) -> Iterator[Block]:
    """Blocks of lines, none of which ends within a quoted field."""
    number = 1
    pending: list[str] = []  # the lines of a record that the last block left open
    for text in texts:
        lines = pending + text.removesuffix("\n").split("\n")
        if pending or '"' in text:
            finished = _join_quoted_lines(lines, number, name)
            lines, pending = lines[:finished], lines[finished:]
        yield Block(number, lines)
        number += len(lines)
    if pending:
        raise ValueError(f"{name}, line {number}: a quotation never ends")


def _join_quoted_lines(lines: list[str], first: int, name: str) -> int:
    """Move each record that spans lines into its first, and count the lines before any open one.

    The record's other lines are left empty, so that every line keeps its number.
    """
    start = 0
    while start < len(lines):
        following = start + 1
        while _is_open(lines[start]):
            if following == len(lines):
                return start
            lines[start] += f" {lines[following]}"
            lines[following] = ""
            following += 1
            if len(lines[start]) > 10_000:
                raise ValueError(f"{name}, line {first + start}: a quotation never ends")
        start = following
    return len(lines)


def _records(first: int, lines: list[str]) -> Iterator[Line]:
    """Numbered lines, without the blank ones and a spreadsheet's empty rows."""
    for number, text in enumerate(lines, first):
        if text.strip(' ",;|\t\f'):
            yield Line(number, text)


def _qualifies(fields: list[str], index: int, layout: Layout) -> bool:
    """Whether this field goes with the time before it, as TT or +0530 does."""
    field = fields[index]
    after_a_clock = ":" in "".join(fields[:index])
    if QUALIFIER.fullmatch(field):
        return after_a_clock or len(field) > 1  # a lone Z after a number is data
    is_extra = len(fields) > layout.width
    return after_a_clock and is_extra and re.fullmatch(r"[+-]\d\d(\d\d)?", field) is not None


def _cells(lines: list[str], layout: Layout) -> dict[int, Any]:
    """The texts in the columns that are read, by number. A line of another width is an error."""
    choice, spaced = layout.choice, layout.separator == SPACES
    if spaced and layout.width == 1:
        texts = np.array(list(filter(None, lines)), dtype="S")
        # `parse_decimals` takes a text that fills its width for one that was cut short.
        return {0: texts.astype(f"S{min(texts.itemsize + 1, 40)}")}
    wanted = {choice.main}
    if choice.fraction is not None:
        wanted.add(choice.fraction.column)
    if choice.site is not None:
        wanted.add(choice.site)
    kinds = [(f"f{index}", "S40" if index in wanted else "S1") for index in range(layout.width)]
    delimiter = None if spaced else layout.separator
    table = np.loadtxt(lines, kinds, comments=None, delimiter=delimiter, quotechar='"', ndmin=1)
    return {index: table[f"f{index}"].copy() for index in wanted}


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
    whole, part = _decimals(cells[choice.main], reading.shift)
    if choice.fraction is not None:
        rest = _decimals(cells[choice.fraction.column], 0).sum(axis=0) / 10**choice.fraction.shift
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
