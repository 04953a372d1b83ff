"""Write the pages that are made from the code. `make docs` runs this, and a test compares them."""

from pathlib import Path

from baryrom.model.table import TABLE, Row
from baryrom.model.terms import MODELS

_HEAD = """\
# Parameters

<!-- `make docs` writes this page from src/baryrom/model/parameters.toml. -->

These are the names that `Source`, `replace` and a timing's methods take, and that
`source.parameters` lists.

- **Unit** is that of a plain number. An astropy `Quantity` is converted. An epoch is
  [a count of seconds or a `Time`](library.md#times).
- **Par-file line** has other spellings in brackets, then the line's own unit where that differs.
  A rate is in 1e-12 only if it is [large](par-files.md#dialects). Further lines give the same
  thing in another way.
- **Default** is the value that a term gets when it is left out, and its model or group is in use.
- A # stands for a number, as in `f2` or `glep_1`.
"""
_PARTS = {"sky": "Position", "orbit": "Orbit", "spin": "Spin"}
_UNITS = {
    "": "dimensionless",
    "s-1": "Hz",
    "s-2": "Hz/s",
    "s-3": "Hz/s²",
    "s-(#+1)": "Hz/s^#",
    "lsec": "light s",
}
_DEFAULTS = {"absent": "none", "pepoch": "`pepoch`"}


def _lines(row: Row) -> str:
    lines = [first + (f" ({', '.join(more)})" if more else "") for first, *more in row.spellings]
    return "; ".join([lines[0] + (f", in {row.factor}" if row.factor else ""), *lines[1:]])


def _models(row: Row) -> str:
    if row.group:
        return "any" if row.part == "orbit" else row.group
    always = [model for model in MODELS if row.is_always_in(model)]
    optional = [model for model in MODELS if row.may_be_in(model) and model not in always]
    lists = [
        "any" if models == list(MODELS) else ", ".join(models) for models in (always, optional)
    ]
    return "; ".join(filter(None, [lists[0], lists[1] and f"if given: {lists[1]}"]))


def _cells(row: Row) -> list[str]:
    numbers = " (# from {} to {})".format(*row.numbers) if row.numbers else ""
    return [
        f"`{row.name}`",
        row.meaning + numbers,
        _UNITS.get(row.unit, row.unit),
        _lines(row),
        row.range.replace("1.5707963267948966", "π/2")
        .replace("(-inf, inf)", "any")
        .replace("inf", "∞"),
        _DEFAULTS.get(row.default, row.default) if row.models or row.group else "none",
        _models(row),
    ]


def parameters_page() -> str:
    page = _HEAD
    for part, title in _PARTS.items():
        last = "Models" if part == "orbit" else "Group"
        headings = ["Name", "Meaning", "Unit", "Par-file line", "Range", "Default", last]
        rows = [_cells(row) for row in TABLE.values() if row.part == part]
        page += f"\n## {title}\n\n"
        if part == "orbit":
            page += "T2 has the terms of [the model that it amounts to](par-files.md).\n\n"
        page += "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, ["---"] * 7, *rows))
    return page


PAGES = {"parameters.md": parameters_page}

if __name__ == "__main__":
    for name, make in PAGES.items():
        Path(__file__).with_name(name).write_text(make(), encoding="utf-8")
