"""The times in a text file: a block at once where its lines are plain, or else line by line."""

import itertools
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import IO

import numpy as np

from baryrom.inputs.text import parse_number, read_blocks
from baryrom.inputs.times.layout import SPACES, Layout, find_layout, is_comment, split
from baryrom.inputs.times.meaning import Claims, Options
from baryrom.inputs.times.values import QUALIFIER, Instant, read_instant, to_stamps
from baryrom.time.stamps import Stamps, from_datetime64

_SAMPLE = 1000  # lines from which the layout is worked out
_QUOTED = re.compile(r'(?:^|(?<=[,;|\t]))\s*"(?:[^"]|"")*"')
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t])\s*"')
_PLAIN_DATES = re.compile(rb"(?: *\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?\n)*+")

Block = tuple[int, list[str]]  # the first line's number, and the lines


def read_text(
    stream: IO[bytes], name: str, wanted: str | None, options: Options
) -> tuple[Claims, Iterator[Stamps]]:
    """What the file says of its times, and those times, a block at a time."""
    blocks, head = _whole_records(read_blocks(stream, name), name), []
    sample: list[tuple[int, str]] = []
    for block in blocks:
        head.append(block)
        sample += itertools.islice(_records(*block), 100 * _SAMPLE)
        if sum(not is_comment(line) for _, line in sample) >= _SAMPLE:
            break
    data = [index for index, (_, line) in enumerate(sample) if not is_comment(line)][:_SAMPLE]
    layout = find_layout(sample[: data[-1] + 1] if data else [], wanted, options, name)

    def stamps() -> Iterator[Stamps]:
        for first, lines in itertools.chain(head, blocks):
            skipped = max(layout.first_line - first, 0)
            first, lines = first + skipped, lines[skipped:]
            read = _at_once(lines, layout, options) or _by_line(first, lines, layout, options, name)
            if read is not None:
                yield read

    return layout.choice.claims, stamps()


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


def _instant(line: str, layout: Layout, options: Options) -> Instant:
    fields, choice = split(line, layout.separator), layout.choice
    main = choice.columns[0]
    if main >= len(fields) or not fields[main]:
        raise ValueError(f"there is no time in column {main + 1}")
    columns = [column for column in choice.columns if column < len(fields)]
    if layout.separator == SPACES:  # words that only some lines have
        while (after := max(columns) + 1) < len(fields) and _qualifies(fields, after, layout):
            columns.append(after)
    text = " ".join(fields[column] for column in columns).strip()
    instant = read_instant(text, choice.claims, options)
    if choice.fraction is None:
        return instant
    rest = "".join(fields[choice.fraction : choice.fraction + 1]) or "0"
    part = parse_number(rest).scaleb(-choice.fraction_shift)
    if not abs(part) <= Decimal(1):
        raise ValueError(f"{rest!r} is too large to be the time's fraction: choose with --column")
    return instant._replace(part=instant.part + float(part))


def _qualifies(fields: list[str], index: int, layout: Layout) -> bool:
    offset = len(fields) > layout.width and re.fullmatch(r"[+-]\d\d(\d\d)?", fields[index])
    dated = ":" in "".join(fields[:index])
    return bool(
        (offset and dated)
        or (QUALIFIER.fullmatch(fields[index]) and (dated or len(fields[index]) > 1))
    )


def _by_line(
    first: int, lines: list[str], layout: Layout, options: Options, name: str
) -> Stamps | None:
    instants = []
    for number, line in _records(first, lines):
        try:
            instants += [] if is_comment(line) else [_instant(line, layout, options)]
        except ValueError as error:
            raise ValueError(f"{name}, line {number}: {error}") from None
    return to_stamps(instants) if instants else None


def _at_once(lines: list[str], layout: Layout, options: Options) -> Stamps | None:
    """The same as `_by_line`, if every line is as plain as its first and has no fault."""
    from baryrom.kernels.decimals import parse_decimals  # Numba is slow to import

    choice, text = layout.choice, "\n".join(lines)
    if len(lines) < 100 or len(choice.columns) > 1 or not layout.separator or not text.isascii():
        return None
    if any(mark in text for mark in ("#", "%", "//")):
        return None
    spaced = layout.separator == SPACES
    columns = [choice.columns[0]] + ([] if choice.fraction is None else [choice.fraction])
    kinds = [(f"f{index}", "S40" if index in columns else "S1") for index in range(layout.width)]
    try:
        reading = _instant(lines[0], layout, options).reading
        delimiter = None if spaced else layout.separator
        if spaced and layout.width == 1:
            cells = [np.array(list(filter(None, lines)), dtype="S")]
            cells = [cells[0].astype(f"S{min(cells[0].itemsize + 1, 40)}")]
        else:  # which refuses a line with another number of fields
            table = np.loadtxt(lines, kinds, None, delimiter, quotechar='"', ndmin=1)
            cells = [np.ascontiguousarray(table[f"f{index}"]) for index in columns]
        if reading.format == "iso":
            joined = b"\n".join(cells[0].tolist()) + b"\n"
            if _PLAIN_DATES.fullmatch(joined) is None or joined.count(b"Z") not in (
                0,
                cells[0].size,
            ):
                return None
            dates = np.array(joined.replace(b"Z", b"").split(b"\n")[:-1])
            if not dates.astype("S4").astype(int).max() < 2200 or b"\n16" in joined:
                return None
            return from_datetime64(dates.astype("M8[ns]"), str(reading.scale))
    except ValueError:
        return None

    numbers = np.empty((len(cells), 2, cells[0].size))
    for texts, shift, (whole, part) in zip(cells, (reading.shift, 0), numbers, strict=False):
        if not parse_decimals(texts.view(np.uint8).reshape(texts.size, -1), shift, whole, part):
            return None
    whole, part = numbers[0]
    if choice.fraction is not None:
        if (rest := numbers[1].sum(axis=0) / 10**choice.fraction_shift).max() > 1:
            return None
        part = part + rest
    if (
        reading.objection(whole.min())
        or reading.objection(whole.max())
        or whole.max() > 10 * whole.min()
    ):
        return None
    return reading.stamps(whole, part)
