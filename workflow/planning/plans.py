"""What a command asks for: the paper with its listed runs, one named run, or a scan."""

import itertools
import math
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from common import records, scopes
from common.records import Settings
from planning.settings import lower_keys, read_config, validate_config

MOST_POINTS = 50  # each loads the rules once more, in every job on a cluster too


@dataclass(frozen=True)
class Plan:
    paper: Settings
    configured: Settings  # as the config files have them, without --config
    runs: dict[str, Settings] = field(default_factory=dict)  # by name, each in full
    run: str | None = None  # the only one to build, if one was named
    scanned: tuple[str, ...] = ()  # the keys of a scan
    points: dict[str, Settings] = field(default_factory=dict)  # by folder, sorted by value

    @property
    def builds_the_paper(self) -> bool:
        return not (self.run or self.points)


def plan_or_exit(
    paths: Iterable[Path], overrides: Mapping[str, Any], options: Iterable[str] | None
) -> Plan:
    """Plan a command from the first config file that exists, or end it with one line.

    `options` are the words that followed --config: Snakemake reads a run named nan as a number.
    """
    pairs = [word.partition("=")[::2] for word in options or []]
    typed = None if options is None else lower_keys(dict(pairs))
    try:
        return plan(next(filter(Path.exists, paths), None), overrides, typed)
    except ValueError as error:
        print(f"Bad setting: {error}", file=sys.stderr)
        raise SystemExit(2) from None


def as_built(planned: Plan) -> Plan:
    """Return a plan with the settings that its folders' results record, for the report."""
    runs = {
        name: records.settings_of_claims(Path("runs", name), own)
        for name, own in planned.runs.items()
    }
    return replace(planned, paper=records.settings_of_claims(Path(), planned.paper), runs=runs)


def plan(
    path: Path | None, overrides: Mapping[str, Any], typed: Mapping[str, str] | None = None
) -> Plan:
    """Return what to build (the paper, a named run or a scan) from a config file and overrides.

    With `run`, the overrides are that run's. Without, they hold for all that is built. `typed` has
    the overrides that followed --config; the rest are from a --configfile.
    """
    in_file, overrides = read_config(path) if path else {}, lower_keys(overrides)
    given, typed = in_file | overrides, overrides if typed is None else typed
    is_named, name = "run" in given, typed.get("run", given.pop("run", None))
    listed, scan = _listed_runs(given.pop("runs", None) or {}), given.pop("scan", None)
    from_options = {  # as typed, since Snakemake reads the label 007 as a number
        key: given[key] if isinstance(given[key], list | Mapping) else typed[key]
        for key in given
        if key in typed
    }
    given |= from_options
    from_files = {key: given[key] for key in given if key in overrides and key not in typed}

    def configured_or(otherwise: Settings) -> Settings:
        """Return the settings of the config files alone, or `otherwise` if they are invalid.

        They may be invalid without --config, as when that replaces a bad value.
        """
        try:
            return validate_config(
                {key: in_file[key] for key in given if key in in_file} | from_files
            )
        except ValueError:
            return otherwise

    if scan and is_named and ("scan" in typed) == ("run" in typed):
        raise ValueError("scan: cannot be given with run. Give the run's settings beside the scan")
    if scan and not (is_named and "run" in typed):
        return _scan(scan, given, from_options)
    if not is_named:
        paper = validate_config(given)
        runs = {
            name: validate_config(paper | own, f"the run {name}") for name, own in listed.items()
        }
        return Plan(paper, configured_or(paper), runs)

    run = _run_name(name)
    own = validate_config(given | listed.get(run, {}) | from_options)
    if typed.keys() - {"scan"} == {"run"} and run not in listed:
        own = validate_config(
            records.saved_settings(Path("runs", run), own) | from_files, f"the run {run}"
        )
    return Plan(configured_or(own), configured_or(own), {run: own}, run)


def _listed_runs(listed: Any) -> dict[str, Settings]:
    """Check the config's `runs:` section, and return the settings that each run changes."""
    if not isinstance(listed, Mapping):
        raise ValueError("runs: must give each run's name and settings, as in loose: {seed: 1}")
    changes: dict[str, Settings] = {}
    for name, own in listed.items():
        if _run_name(name).lower() in map(str.lower, changes):
            raise ValueError(f"runs: {name} is given twice")
        if not isinstance(own or {}, Mapping):
            raise ValueError(f"runs: {name} must be followed by settings, as in {{seed: 1}}")
        changes[name] = lower_keys(own or {})
    return changes


def _run_name(name: Any) -> str:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII)):
        raise ValueError(f"run: {name!r} is not a plain word of letters, digits and underscores")
    if name.lower() == "paper":
        raise ValueError("run: 'paper' is the name of the run that has none")
    return name


def _scan(scan: Any, others: Settings, from_options: Settings) -> Plan:
    if not isinstance(scan, Mapping):
        raise ValueError("scan: must give settings with their values, as in {seed: [1, 2, 3]}")
    lists = {key: own if isinstance(own, list) else [own] for key, own in lower_keys(scan).items()}
    for key, values in lists.items():
        if key in from_options:
            raise ValueError(
                f"{key}: is both scanned and set. To build without the scan, add scan="
            )
        if values in ([], [""], [None]):
            raise ValueError(f"{key}: has no values (in the scan)")
    if (count := math.prod(map(len, lists.values()))) > MOST_POINTS:
        raise ValueError(f"scan: has {count} points, and at most {MOST_POINTS} are allowed")
    found = [
        validate_config(others | dict(zip(lists, values, strict=True)), "the scan")
        for values in itertools.product(*lists.values())
    ]
    found.sort(key=lambda point: [_rank(point[key]) for key in lists])
    points = {scopes.scan_folder(point, lists): point for point in found}
    return Plan(found[0], found[0], scanned=tuple(lists), points=points)


def _rank(value: Any) -> list[tuple[float, str]]:
    """Return a key that sorts numbers by size, lists by their items, and anything else as text."""
    if isinstance(value, list):
        return [key for item in value for key in _rank(item)]
    return [(value, "") if isinstance(value, int | float) else (math.inf, str(value))]
