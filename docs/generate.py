"""Write what the manual takes from the code and the results. `make docs` runs this."""

import re
from pathlib import Path

import click

from baryrom.cli.main import baryrom
from baryrom.model.table import TABLE, Row
from baryrom.model.terms import MODELS
from baryrom.observer.choice import DEFAULT_SITE
from baryrom.observer.ground.sites import STATIONS
from quoted import with_current_figures

_HEAD = """\
# Parameters

<!-- `make docs` writes this page from src/baryrom/model/parameters.toml. -->

These are the names that `Source`, `replace` and a timing's methods take, and that
`source.parameters` lists.

- **Unit** is that of a plain number. An astropy `Quantity` is converted. An epoch is
  [a count of seconds or a `Time`](library.md#times).
- **Par-file line** has other spellings in brackets, then the line's own unit where that differs.
  Further lines give the same thing in another way, but XPBDOT is added to PBDOT.
- **Default** is the value that a term gets when it is left out, and its model or group is in use.
- A # stands for a number, as in `f2` or `glep_1`.
"""
_REFERENCE_HEAD = """\
# Reference

<!-- `make docs` writes this page from the docstrings and the commands' help. -->

Every public class, function and command. `help()` and `--help` show the same.
[Library](library.md) has the units, times and sites that they share, and
[Parameters](parameters.md) those of a source. A stamp is one timestamp. `Delays` and `Basis` are
only returned, and are not imported. If `site` is left out, a `Time`'s location comes before H1.
"""
# Each public name: where it is defined, and its public members.
PUBLIC = {
    "Barycenter": ("solar.barycenter.Barycenter", "delay rate explicit"),
    "Orbit": ("binary.orbit.Orbit", "delay"),
    "read_par": ("pulsar.source.read_par", ""),
    "Source": ("pulsar.source.Source", "replace at delays arrival_times posepoch"),
    "Timing": (
        "pulsar.timing.Timing",
        "delay phase absolute_phase frequency derivatives barycentric_times apart",
    ),
    "Delays": ("pulsar.timing.Delays", "total"),
    "Trajectory": ("inputs.spacecraft.trajectory.Trajectory", "read"),
    "rom.build_basis": ("rom.snapshots.build_basis", ""),
    "rom.load_basis": ("rom.snapshots.load_basis", ""),
    "Basis": ("rom.snapshots.Basis", "reconstruct validate enrich save"),
    "cwinpy.accelerate": ("cwinpy.likelihood.accelerate", ""),
    "pyfstat.accelerate": ("pyfstat.search.accelerate", ""),
}
_ONLY_RETURNED = ("Timing", "Delays", "Basis")  # whose constructors are private
_SOURCE = Path(__file__).parents[1] / "src"
_STYLE = {
    "heading_level": 2,
    "inherited_members": True,
    "show_root_full_path": False,
    "show_root_members_full_path": False,
    "show_object_full_path": False,
    "show_bases": False,
    "summary": False,
    "members_order": "source",
    "group_by_category": False,
}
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
    unit = f", in {row.factor}" if row.factor else ""
    if row.factor == "1e-12":
        unit += " [if it is large](par-files.md#dialects)"
    return "; ".join([lines[0] + unit, *lines[1:]])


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


_SITES_HEAD = """\
# Sites

<!-- `make docs` writes this page from src/baryrom/observer/ground/sites.csv. -->

This page is for looking up an observatory. It has every site of PINT 1.1.8 and tempo2 2025.02.1,
and LALSuite's detectors, with their ITRS positions in metres.

`site=`, `--site` and a par file's TZRSITE take any name of the first column, in any letter case.
Where a program means another place by a name, the last two columns say so, and a TZRSITE in its
[dialect](par-files.md#dialects) follows it. tempo's dialect follows PINT. A row with no name in
the first column is a second position that a program has for a site, and two of them are mistaken:
MKIII and LAPALMA.

The barycentre is BARYCENTRE, BARYCENTER, SSB, BAT or @.

The keywords and columns of a file of times can name only the sites in bold, since some other names,
such as MOST, are ordinary words too. Give any other site with `--site`.

| Names | x | y | z | TZRSITE in PINT | TZRSITE in tempo2 |
| --- | --- | --- | --- | --- | --- |
"""


def sites_page() -> str:
    page = _SITES_HEAD
    for each in STATIONS:
        names, pint, tempo2 = map(", ".join, (each.names, each.pint, each.tempo2))
        names = names if each.kind == "station" else f"**{names}**"
        cells = names, *(f"{value:.3f}" for value in each.position), pint, tempo2
        page += f"| {' | '.join(cells)} |\n"
    return page


def reference_page() -> str:
    """Return docs/reference.md. griffe imports nothing, so CWInPy and PyFstat are not needed."""
    import griffe
    import griffe2md

    package = griffe.load("baryrom", search_paths=[_SOURCE], docstring_parser="google")
    page = _REFERENCE_HEAD
    for name, (path, members) in PUBLIC.items():
        own = {"members": members.split(), "merge_init_into_class": name not in _ONLY_RETURNED}
        config = griffe2md.default_config | _STYLE | own
        entry = griffe2md.render_object_docs(package[path], config, format_md=True)
        page += f"\n## {name}\n" + entry.partition("\n")[2]  # under its public name
    page = re.sub(r"\[([\w.*]+)\]\(#[\w.]+\)", r"\1", page)  # links to names that have no entry
    page = page.replace(" (<code>Any</code>)", "").replace("DEFAULT_SITE", f'"{DEFAULT_SITE}"')

    page += "\n## Commands\n"
    group = click.Context(baryrom, None, "baryrom", terminal_width=100, **baryrom.context_settings)
    for name, command in baryrom.commands.items():
        context = click.Context(command, parent=group, info_name=name)
        page += f"\n### baryrom {name}\n\n```text\n{command.get_help(context)}\n```\n"
    return page + "\n### baryrom-cwinpy-pe\n\nIt takes [the options of `cwinpy_pe`](cwinpy.md).\n"


def current_pages() -> dict[Path, str]:
    """Return the text that each page should have: made whole, or with its figures renewed."""
    folder = Path(__file__).parent
    paths = [folder.parent / "README.md", *folder.glob("*.md")]
    return {path: with_current_figures(path.read_text("utf-8")) for path in paths} | {
        folder / "parameters.md": parameters_page(),
        folder / "reference.md": reference_page(),
        folder / "sites.md": sites_page(),
    }


if __name__ == "__main__":
    for path, text in current_pages().items():
        path.write_text(text, encoding="utf-8")
