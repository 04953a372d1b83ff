"""Read config.yaml and the command line's overrides, and refuse what cannot be run."""

import difflib
import json
import math
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import jsonschema
import yaml

from baryrom.core.constants import DAY_S
from baryrom.inputs.text import parse_number, read_lines
from baryrom.observer.ephemeris.lookup import check_span
from baryrom.observer.ephemeris.packaged import NamedEphemeris
from common import memory, records
from common.records import Settings

PAPER_AT = "BARYROM_PAPER_AT"  # settings, as JSON, with which a named run asks about the paper


class Plan(NamedTuple):
    """What one command asks for."""

    paper: Settings
    runs: dict[str, Settings]  # by name, each in full
    run: str | None  # the only one to build, if one was named
    configured: Settings  # as the config files have them, without --config


def plan_or_exit(root: Path, overrides: Mapping[str, Any], typed: Mapping[str, str]) -> Plan:
    """The working folder's config.yaml, or else the workflow's; one line and exit if it is bad."""
    if PAPER_AT in os.environ:
        settings = json.loads(os.environ[PAPER_AT])
        return Plan(settings, {}, None, settings)
    path = Path("config.yaml") if Path("config.yaml").exists() else root / "config.yaml"
    try:
        return plan(path, root / "workflow" / "config.schema.yaml", overrides, typed)
    except ValueError as error:
        print(f"Bad setting: {error}", file=sys.stderr)
        raise SystemExit(2) from None


def plan(
    path: Path,
    schema_path: Path,
    overrides: Mapping[str, Any],
    typed: Mapping[str, str] | None = None,
) -> Plan:
    """With `run`, the overrides are that run's. Without, they are the paper's and every run's.

    `typed` has those of the overrides that followed --config; the rest are from a --configfile.
    """
    schema, in_file, extra = yaml.safe_load(schema_path.read_text()), _read(path), _keys(overrides)
    typed = extra.copy() if typed is None else typed
    listed = _listed_runs(extra.pop("runs", in_file.pop("runs", None)) or {})
    is_named = "run" in in_file | extra
    name = typed.get("run", extra.pop("run", in_file.pop("run", None)))
    from_options = {key: value for key, value in extra.items() if key in typed}
    from_files = {key: value for key, value in extra.items() if key not in typed}

    def checked(given: Settings, name: str | None = None) -> Settings:
        try:
            return _checked(given, schema, path)
        except ValueError as error:
            raise ValueError(f"{error}" + f" (in the run {name})" * bool(name)) from None

    def configured_or(otherwise: Settings) -> Settings:
        """The files may be of no use without --config, as when that supplies a missing key."""
        try:
            return checked(in_file | from_files)
        except ValueError:
            return otherwise

    if not is_named:
        paper = checked(in_file | extra)
        runs = {name: checked(paper | own, name) for name, own in listed.items()}
        return Plan(paper, runs, None, configured_or(paper))

    run = _run_name(name)
    own = checked(in_file | from_files | listed.get(run, {}) | from_options)
    if list(typed) == ["run"] and run not in listed:
        own = checked(records.saved_settings(Path("runs", run), own) | from_files, run)
    configured = configured_or(own)
    return Plan(configured, {run: own}, run, configured)


def _listed_runs(listed: Any) -> dict[str, Settings]:
    """What each run changes."""
    if not isinstance(listed, Mapping):
        raise ValueError("runs: must give each run's name and settings, as in loose: {seed: 1}")
    changes: dict[str, Settings] = {}
    for name, own in listed.items():
        if _run_name(name).lower() in map(str.lower, changes):
            raise ValueError(f"runs: {name} is given twice")
        if not isinstance(own or {}, Mapping):
            raise ValueError(f"runs: {name} must be followed by settings, as in {{seed: 1}}")
        changes[name] = _keys(own or {})
    return changes


def _keys(given: Mapping[str, Any]) -> Settings:
    return {str(key).lower(): value for key, value in given.items()}


def _run_name(name: Any) -> str:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII)):
        raise ValueError(f"run: {name!r} is not a plain word of letters, digits and underscores")
    if name.lower() == "paper":
        raise ValueError("run: 'paper' is the name of the run that has none")
    return name


def _checked(given: Settings, schema: Any, path: Path) -> Settings:
    kinds = schema["properties"]
    for key in given:
        if key not in kinds:
            guesses = difflib.get_close_matches(key, [*kinds, "run", "runs"], n=1)
            raise ValueError(
                f"{key}: no such key" + "".join(f"; did you mean {g}?" for g in guesses)
            )
    given = {key: kind["default"] for key, kind in kinds.items() if "default" in kind} | given
    if missing := [key for key in kinds if key not in given]:
        raise ValueError(f"{missing[0]}: missing from {path}")
    settings = {key: _convert(given[key], kind["type"]) for key, kind in kinds.items()}
    for error in jsonschema.Draft202012Validator(schema).iter_errors(settings):
        raise ValueError(f"{error.path[0]}: {error.message}")
    _check_together(settings)
    return settings


def _read(path: Path) -> dict[str, Any]:
    """Values are kept as text, so that YAML's own guesses (010 is 8, 1e-8 a word) play no part."""
    with path.open("rb") as stream:
        text = "\n".join(read_lines(stream, str(path))).replace("\t", " ")
    try:
        document = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(document, yaml.MappingNode):
        raise ValueError(f"{path} must hold lines of the form key: value")
    return _keys(_mapping(document, path, nested=False))


def _mapping(node: Any, path: Path, nested: bool) -> dict[str, Any]:
    """Only `runs` may hold more than a single value."""
    values: dict[str, Any] = {}
    for name, value in node.value:
        key, place = str(name.value), f"{path}, line {name.start_mark.line + 1}"
        if key.lower() in map(str.lower, values):
            raise ValueError(f"{key.lower()}: given twice ({place})")
        if isinstance(value, yaml.ScalarNode):
            values[key] = value.value
        elif isinstance(value, yaml.MappingNode) and (nested or key.lower() == "runs"):
            values[key] = _mapping(value, path, nested=True)
        elif key.lower() == "runs":
            raise ValueError(f"runs: must be names with settings, not a list ({place})")
        else:
            raise ValueError(f"{key.lower()}: must be a single value ({place})")
    return values


def _convert(value: Any, kind: str) -> Any:
    """One spelling for each value, so that 60 and 60.0 do not count as a change."""
    if kind == "string":
        return value.strip().upper() if isinstance(value, str) else value
    try:
        number = parse_number(re.sub(r"(?<=\d)_(?=\d)", "", str(value).strip()))
    except ValueError:
        return str(value)  # which the schema refuses
    return int(number) if kind == "integer" and number == int(number) else float(number)


def _check_together(settings: Settings) -> None:
    for start, days, name in (
        ("start_gps", "span_days", settings["ephemeris"]),
        ("search_start_gps", "search_days", "DE405"),
    ):
        first, last = NamedEphemeris(name).span
        span = first, last - DAY_S  # LALSuite's table of TDB − TT ends some hours earlier
        try:
            check_span(name, span, settings[start], settings[start] + settings[days] * DAY_S)
        except ValueError as error:
            raise ValueError(f"{start} and {days}: {error}") from None
    if memory.stamp_count(settings) < 8:
        raise ValueError("span_days and step_seconds: they must give at least 8 time stamps")
    for lower, upper in (
        ("min_period_seconds", "max_period_seconds"),
        ("study_tightest_tolerance", "study_loosest_tolerance"),
        ("search_slow_templates", "search_templates"),
    ):
        if settings[lower] > settings[upper]:
            raise ValueError(f"{lower}: {settings[lower]} is above {upper}, {settings[upper]}")
    memory.check(settings)


def sweep_eccentricities(settings: Settings) -> list[float]:
    """From 0 in steps, ending on the largest even if a step does not."""
    step, largest = settings["sweep_step"], settings["sweep_max_eccentricity"]
    return [round(step * k, 9) for k in range(math.ceil(largest / step - 1e-6))] + [largest]
