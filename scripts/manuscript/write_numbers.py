"""A LaTeX macro for each claim and each setting."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import records, tex
from common.claims import CLAIMS
from common.job import Job, run
from common.tables import read_csv, rounded, write_text

DIGITS = "Zero One Two Three Four Five Six Seven Eight Nine".split()
NUMBERS = {"10": "Ten", "100": "Hundred"}


def macro_name(kind: str, key: str) -> str:
    r"""Return a key's macro name, of letters alone as TeX needs: \claimSinBases for sin_bases."""
    words = [
        NUMBERS.get(word) or "".join(DIGITS[int(digit)] for digit in word)
        if word.isdigit()
        else word[0].upper() + word[1:]
        for word in re.findall("[A-Za-z]+|[0-9]+", key)
    ]
    return f"\\{kind}{''.join(words)}"


def setting(value: Any) -> str:
    """Return a setting as LaTeX: a number with all its digits, or a list, or text as it is."""
    if isinstance(value, list):
        return ", ".join(map(setting, value))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tex.escaped(records.as_text(value))
    return rf"\ensuremath{{{tex.number(str(value).removesuffix('.0'))}}}"


def macros(job: Job) -> Iterator[tuple[str, str, str]]:
    """Yield each macro's name, its LaTeX and a comment."""
    for row in read_csv(job.input.claims):
        name, value = row["claim"], tex.number(rounded(row["reproduced"]))
        comment = f"{name}: {CLAIMS[name].describe(job.settings)}"
        yield macro_name("claim", name), rf"\ensuremath{{{value}}}", comment
    for key, value in job.settings.items():
        yield macro_name("setting", key), setting(value), key
    provenance = records.read_provenance(Path(job.input.provenance).parents[1])
    yield r"\baryromCommit", provenance.get("commit", "unknown")[:12], "that made these numbers"
    yield r"\baryromTree", provenance.get("tree", "unknown"), "clean, or edited since that commit"


def main(job: Job) -> None:
    lines, comments = ["% Made by baryrom's workflow. Do not edit it."], dict[str, str]()
    for name, latex, comment in macros(job):
        if name in comments:
            raise ValueError(f"{comments[name]} and {comment} would both be {name}: rename one")
        comments[name] = comment
        lines.append(rf"\def{name}{{{latex}}}% {comment}")
    write_text(job.output[0], "\n".join(lines) + "\n")


if __name__ == "__main__":
    run(main)
