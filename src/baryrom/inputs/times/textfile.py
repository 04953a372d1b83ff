"""A text file of times: its layout, and then its fields, a block of lines at a time."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import IO

from baryrom.core.errors import FileError, warn
from baryrom.core.text import read_blocks
from baryrom.inputs.clock.written import QUALIFIER, shape_of
from baryrom.inputs.metadata.comments import is_phrase
from baryrom.inputs.metadata.words import words_of
from baryrom.inputs.times.columns import Choice
from baryrom.inputs.times.fields import (
    COMMENT,
    NO_DATA,
    Block,
    Line,
    bare,
    closing_comment,
    columns_of,
    split,
    whole_records,
)
from baryrom.inputs.times.layout import find_layout, standard_keyword
from baryrom.inputs.times.parts import could_continue
from baryrom.inputs.times.sample import is_like_a_time

_SAMPLE = 1000  # lines from which the layout is worked out
_MOST_LINES_SAMPLED = 1_000_000  # comments and blank lines included


class TextFile:
    def __init__(self, stream: IO[bytes], name: str, wanted: str | None) -> None:
        self._name = name
        blocks = whole_records(read_blocks(stream, name), name)
        sample, sampled_blocks = _take_sample(blocks)
        self.layout = find_layout(sample, wanted, name)
        self._blocks = itertools.chain(sampled_blocks, blocks)
        self._above = {line.text for line in sample if line.number < self.layout.first_line}
        self.remark = ""  # a comment among the rows, if one has been met
        self._idle_shapes: set[str] = set()  # of later comments that need no second look

    def blocks(self, choice: Choice) -> Iterator[tuple[Sequence[int], dict[int, list[str]]]]:
        """Yield the line numbers and the chosen columns' fields of each block of data lines."""
        beyond = len(self.layout.columns)  # a field that only some lines may have
        indices = choice.indices | ({beyond} if max(choice.columns) + 1 == beyond else set())
        for first, lines, joined in self._blocks:
            for number, record in joined.items():
                self._check_no_row_is_quoted(number, record, choice.main)
            skipped = max(self.layout.first_line - first, 0)
            numbers: Sequence[int] = range(first + skipped, first + len(lines))
            lines = lines[skipped:]
            if others := dict(itertools.compress(enumerate(lines), map(NO_DATA.match, lines))):
                for index, line in others.items():
                    if shape_of(line) not in self._idle_shapes and line not in self._above:
                        self._check_comment(Line(numbers[index], line))
                kept = [index for index in range(len(lines)) if index not in others]
                numbers, lines = [numbers[k] for k in kept], [lines[k] for k in kept]
            if lines:
                text = "\n".join(lines)
                self.remark = self.remark or closing_comment(text)
                fields = columns_of(text, self.layout.separator, indices)
                if any(fields.get(beyond, ())):
                    self._check_extra_fields(fields[choice.main], fields[beyond])
                yield numbers, fields

    def _check_no_row_is_quoted(self, number: int, record: list[str], column: int) -> None:
        """Refuse a quotation that runs over whole rows, as it does between two stray quotes."""
        rows = [split(line.replace('"', ""), self.layout.separator) for line in record]
        whole = [row for row in rows if len(row) >= len(self.layout.columns)]
        if sum(is_like_a_time(row[column]) for row in whole) > (number >= self.layout.first_line):
            problem = 'a quotation runs on over other rows: close it, or write a lone " as """"'
            raise FileError(self._name, problem, number)

    def _check_comment(self, line: Line) -> None:
        """Check a comment among the rows, and raise FileError if it changes a standard keyword.

        Files that were joined end to end may have a header each. A phrase about time gives a
        warning, and the first comment with words but no keyword is kept as `remark`.
        """
        key, value = standard_keyword(line.text) or ("", "")
        if value != self.layout.keywords.text(key):
            problem = f"{key} changes within the file: read each part by itself"
            raise FileError(self._name, problem, line.number)
        if not key and len(self._idle_shapes) < _MOST_LINES_SAMPLED:
            self._idle_shapes.add(shape_of(line.text))
        if not key and words_of(line.text):
            self.remark = self.remark or bare(line.text)
        if is_phrase(bare(line.text)):
            problem = "what it says of the times counts only above the first of them"
            warn(FileError(self._name, problem, line.number))

    def _check_extra_fields(self, times: list[str], extras: list[str]) -> None:
        some = itertools.islice((pair for pair in zip(times, extras, strict=True) if pair[1]), 100)
        qualifier = re.compile(rf"{QUALIFIER}|[+-]\d\d(\d\d)?")
        if any(could_continue(time, extra) or qualifier.fullmatch(extra) for time, extra in some):
            problem = "some lines have more fields than the first, which may be part of the time"
            warn(f"{self._name}: {problem} and are not read")


def _take_sample(blocks: Iterator[Block]) -> tuple[list[Line], list[Block]]:
    """Return a file's first non-blank lines, and the blocks that were used up to get them."""
    sample, used = [], []
    uncommented = 0
    for block in blocks:
        used.append(block)
        for number, text in enumerate(block.lines, block.first):
            if COMMENT.match(text) or not NO_DATA.match(text):
                sample.append(Line(number, text))
                uncommented += not COMMENT.match(text)
            if uncommented == _SAMPLE:
                return sample, used
        if block.first > _MOST_LINES_SAMPLED:
            if uncommented:
                break
            raise ValueError(f"it has no times within its first {_MOST_LINES_SAMPLED:,} lines")
    return sample, used
