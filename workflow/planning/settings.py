"""Read a config.yaml, fill in the defaults, and refuse settings that cannot be run."""

import difflib
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from baryrom.core.constants import DAY_S
from baryrom.core.text import parse_number, read_lines
from baryrom.observer.ephemeris.lookup import check_span
from baryrom.observer.ephemeris.packaged import NamedEphemeris
from common import memory
from common.records import Settings

SCHEMA = yaml.safe_load((Path(__file__).parents[1] / "config.schema.yaml").read_bytes())
_VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
_SPELLINGS = {key.lower(): key for key in SCHEMA["properties"]}
_SINGLE_TYPES = ("number", "integer", "string", "boolean")
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "null": None, "none": None}


def read_config(path: Path) -> dict[str, Any]:
    """Read a YAML config file, with every value kept as text.

    So YAML's own guesses (010 is 8, 1e-8 a word) play no part.
    """
    with path.open("rb") as stream:
        text = "\n".join(read_lines(stream, str(path))).replace("\t", " ")
    try:
        document = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if document is None:
        return {}
    if not isinstance(document, yaml.MappingNode):
        raise ValueError(f"{path} must hold lines of the form key: value")
    return lower_keys(_contents(document, path))


def _contents(node: Any, path: Path) -> Any:
    if isinstance(node, yaml.SequenceNode):
        return [_contents(item, path) for item in node.value]
    if isinstance(node, yaml.ScalarNode):
        return node.value
    values: dict[str, Any] = {}
    for name, value in node.value:
        key = str(name.value)
        if key.lower() in map(str.lower, values):
            raise ValueError(
                f"{key.lower()}: given twice ({path}, line {name.start_mark.line + 1})"
            )
        values[key] = _contents(value, path)
    return values


def lower_keys(given: Mapping[str, Any]) -> Settings:
    """Spell each key as the schema does, or else in lower case."""
    return {_SPELLINGS.get(str(k).lower(), str(k).lower()): value for k, value in given.items()}


def validate_config(given: Settings, place: str | None = None) -> Settings:
    """Return every setting, converted and checked, with defaults for those not given.

    A ValueError names the bad key, and the `place` that it is in.
    """
    try:
        return _validate_values(given)
    except ValueError as error:
        raise ValueError(f"{error} (in {place})" if place else str(error)) from None


def _validate_values(given: Settings) -> Settings:
    kinds = SCHEMA["properties"]
    for key, value in given.items():
        if key in ("run", "runs", "scan"):
            raise ValueError(f"{key}: is not a setting, and cannot be within a run or a scan")
        if key not in kinds:
            guesses = difflib.get_close_matches(key, [*kinds, "run", "runs", "scan"], n=1)
            raise ValueError(
                f"{key}: no such key" + "".join(f"; did you mean {g}?" for g in guesses)
            )
        if isinstance(value, list | Mapping) and kinds[key].get("type") in _SINGLE_TYPES:
            raise ValueError(f"{key}: must be a single value. Several go in scan: {{{key}: [...]}}")
    settings = PUBLISHED | {key: _convert(value, kinds[key]) for key, value in given.items()}
    for error in _VALIDATOR.iter_errors(settings):
        raise ValueError(f"{error.path[0] if error.path else 'config'}: {error.message}")
    _check_together(settings)
    return settings


def _convert(value: Any, kind: Mapping[str, Any]) -> Any:
    """Read a value as the type that the schema declares, so that 60 and 60.0 are no change."""
    if isinstance(value, list):
        return [_convert(item, kind.get("items", {})) for item in value]
    if isinstance(value, Mapping):
        kinds = kind.get("properties", {})
        return {key: _convert(item, kinds.get(key, {})) for key, item in value.items()}
    word = str(value).strip().lower()
    readings = [choice for choice in kind.get("enum", []) if str(choice).lower() == word]
    with suppress(ValueError):
        number = parse_number(re.sub(r"(?<=\d)_(?=\d)", "", word))
        is_integer = number == int(number) and kind.get("type") != "number"
        readings.append(int(number) if is_integer else float(number))
    if word in _WORDS:
        readings.append(_WORDS[word])
    readings.append(str(value))
    # If none is valid, the first goes on to be refused in the schema's words.
    return next(filter(_VALIDATOR.evolve(schema=kind).is_valid, readings), readings[0])


PUBLISHED = {  # the paper's settings, which are the defaults
    key: _convert(kind["default"], kind) if "default" in kind else None
    for key, kind in SCHEMA["properties"].items()
}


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
    """Return the sweep's eccentricities: from 0 in steps, and always ending on the largest."""
    step, largest = settings["sweep_step"], settings["sweep_max_eccentricity"]
    return [round(step * k, 9) for k in range(math.ceil(largest / step - 1e-6))] + [largest]
