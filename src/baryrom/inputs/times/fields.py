"""The lines of a text table, and the fields of each."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from baryrom.core.errors import FileError
from baryrom.inputs.clock.written import DATE, QUALIFIER
from baryrom.inputs.formats.table import MOST_COLUMNS

SPACES, ONE_COLUMN = " ", ""
# A spreadsheet may quote a comment. But its #VALUE! is none, nor is a label such as "#1" in a row.
COMMENT = re.compile(r'(?! *"[^"]*"[,;|\t "]+\d)[ \t"]*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)')
NO_DATA = re.compile(rf'{COMMENT.pattern}|[ ",;|\t\f]*$')  # or a spreadsheet's empty row
_QUOTED = r' *"[^"\n]*+(?>(?:""[^"\n]*+)*)'  # but for its closing quote. Within it, "" is a quote
_OPEN_QUOTE = re.compile(rf"(?:^|[,;|\t]){_QUOTED}$")
# Between spaces, a time is one field with the words that follow it: 2020-09-13 12:26:40 +0530.
_SPACED = rf"""(?x:
    \d{{5}}[^\s#]*+ (?:[ ]+ (?=\D\D) {QUALIFIER} (?![^\s#]))*
  | [-+]?\d++ (?:\.\d++ (?=\s) | (?=[ ]++[^A-Za-z]))  # plainly no date, which is slow to try
  | (?=\d|[A-Za-z]{{3}}) {DATE} (?:,?[ ]+\d\d?:)? [^\s#]*+
    (?:[ ]+ (?=\D) (?:Z|[+-]0\d{{3}}|\+1[0-4]\d\d|{QUALIFIER}) (?![^\s#]))*
  | "[^"\n]*+" | [^\s#]++ )"""
_WORD_AS_COMMENT = re.compile(
    rf"#(?= *+\S++ *+$)(?= *{QUALIFIER} *$)", re.MULTILINE
)  # as in 59105.5 # TT


class Line(NamedTuple):
    number: int  # from 1
    text: str


class Block(NamedTuple):
    first: int  # the first line's number
    lines: list[str]
    joined: dict[int, list[str]]  # the lines of each record that spans several, by its number


def bare(line: str) -> str:
    """Return a line without its leading comment marks (#, % or /) and spaces."""
    return line.lstrip("#%/ \t")


def _parts(separator: str) -> tuple[str, str, str]:
    """Return patterns for what comes before a field, the field, and the rest up to a separator.

    A # starts a comment, unless it opens a field, as in #VALUE!
    """
    if separator == SPACES:
        return r"[^\S\n]++", _SPACED, ""
    mark = re.escape(separator)
    return mark or "(?!)", rf"(?>{_QUOTED}|#?[^{mark}\n#]*+)", rf"[^{mark}\n]*+"


@cache
def _row_pattern(separator: str, indices: frozenset[int]) -> re.Pattern[str]:
    before, field, rest = _parts(separator)
    fields = [
        f"({field}){rest}" if index in indices else f"(?:{field}){rest}"
        for index in range(max(indices) + 1)
    ]
    indent = r"[^\S\n]*+" if separator == SPACES else ""
    others = "".join(f"(?:{before}{field})?" for field in fields[1:])
    return re.compile(f"^{indent}(?:{fields[0]})?{others}.*", re.MULTILINE | re.ASCII)


def columns_of(text: str, separator: str, indices: Collection[int]) -> dict[int, list[str]]:
    """Split lines of text into fields, and return the columns with these indices, by index.

    A field keeps any opening quote, and is empty where a line lacks it.
    """
    if not any(mark in text for mark in f' \t\f\v"#{separator}'):  # so each line is one field
        lines = text.split("\n")
        return {index: [""] * len(lines) if index else lines for index in indices}
    text = _WORD_AS_COMMENT.sub(" ", text) if "#" in text else text
    rows = _row_pattern(separator, frozenset(indices)).findall(text)
    if len(indices) == 1:
        return dict.fromkeys(indices, rows)
    return {index: [row[place] for row in rows] for place, index in enumerate(sorted(indices))}


def closing_comment(text: str) -> str:
    """Return the first comment that ends a row of `text`, or "". A lone word such as TT is none."""
    found = "#" in text and re.search(r"#+ *(.*\w.*)", _WORD_AS_COMMENT.sub(" ", text))
    return found[1] if found else ""


def split(line: str, separator: str) -> list[str]:
    """Split one line into fields, without quotes or a closing comment."""
    before, field, rest = _parts(separator)
    line = _WORD_AS_COMMENT.sub(" ", line)
    if separator == SPACES:
        line = re.sub(r'("[^"]*")|#.*', r"\1", line)
    fields = re.findall(f"(?:^|{before})({field}){rest}", line)
    return [field.strip(" \t\"'") for field in fields[:MOST_COLUMNS]]


def whole_records(texts: Iterable[str], name: str) -> Iterator[Block]:
    """Yield blocks of lines, with each record whose quotes span lines joined into its first line.

    The record's other lines are left empty, so that every line keeps its number.
    """
    number = 1
    pending: list[str] = []  # the lines of a record that the last block left open
    for text in texts:
        lines, start = pending + text.removesuffix("\n").split("\n"), None
        joined: dict[int, list[str]] = {}
        for index, line in enumerate(lines) if pending or '"' in text else ():
            if start is None:
                start = index if line.count('"') % 2 and _is_open(line) else None
                continue
            joined.setdefault(number + start, [lines[start]]).append(line)
            lines[start], lines[index] = f"{lines[start]} {line}", ""
            if len(lines[start]) > 10_000:
                raise FileError(name, "a quotation never ends", number + start)
            start = start if _is_open(lines[start]) else None
        lines, pending = (lines, []) if start is None else (lines[:start], lines[start:])
        yield Block(number, lines, joined)
        number += len(lines)
    if pending:
        raise FileError(name, "a quotation never ends", number)


def _is_open(record: str) -> bool:
    """Return whether a record ends inside a quoted field, which so runs on into the next line."""
    is_comment = COMMENT.match(record) and not record.lstrip().startswith('"')
    closed_fields = rf'(?:^|(?<=[,;|\t])){_QUOTED}"'
    return not is_comment and _OPEN_QUOTE.search(re.sub(closed_fields, "", record)) is not None
