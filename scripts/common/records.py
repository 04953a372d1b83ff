"""Which settings made the results in a folder, as those results themselves record it."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5py

CLAIMS = Path("results/claims.csv")
PROVENANCE = Path("results/provenance.csv")  # written with the claims, by the same job
COMPARISON = Path("results/runs.csv")
SAVED = Path("settings.json")  # in a named run: the settings that it was last built with

Settings = dict[str, Any]


def read_rows(path: Path) -> list[dict[str, str]]:
    """Read the rows of a CSV file as text, so that numbers keep every digit."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_claims(folder: Path) -> dict[str, dict[str, str]]:
    """Return the rows of a folder's claims.csv, by the name of the claim."""
    return {row["claim"]: row for row in read_rows(folder / CLAIMS)}


def read_provenance(folder: Path) -> dict[str, str]:
    """Return the settings, commit and versions behind a folder's claims, if it has any."""
    path = folder / PROVENANCE
    return {row["name"]: row["value"] for row in read_rows(path)} if path.exists() else {}


def as_text(value: Any) -> str:
    """Return a setting as a CSV file holds it: text as it is, and anything else as JSON."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _from_text(text: str, like: Any) -> Any:
    """Parse a setting that `as_text` wrote. `like` is another value of that setting."""
    try:
        return text if isinstance(like, str) else json.loads(text)
    except ValueError:  # the setting may be of several types, and this value is text
        return text


def _overlaid(settings: Mapping[str, Any], path: Path) -> Settings:
    """Return the settings, with the values that a provenance, a product or a JSON file records."""
    if path.suffix == ".csv":
        texts = read_provenance(path.parents[1])
        recorded = {key: _from_text(texts[key], settings[key]) for key in texts.keys() & settings}
    elif path.suffix == ".json":
        recorded = json.loads(path.read_text(encoding="utf-8"))
    else:
        try:
            with h5py.File(path, locking=False) as file:
                recorded = json.loads(file.attrs["settings"])
        except (OSError, KeyError):  # a damaged product records nothing, and is due to be remade
            recorded = {}
    return {key: recorded.get(key, value) for key, value in settings.items()}


def _latest_settings(folder: Path, defaults: Mapping[str, Any]) -> Settings:
    """Return each setting from the newest file in a folder that records it, or else its default."""
    # Not those in deeper folders, where the sweep's bases each record their own max_eccentricity.
    products = [*folder.glob("results/*.h5"), *folder.glob("results/*/*.h5")]
    paths = [path for path in (folder / SAVED, folder / PROVENANCE, *products) if path.exists()]
    settings = dict(defaults)
    for path in sorted(paths, key=lambda path: path.stat().st_mtime_ns):
        settings = _overlaid(settings, path)
    return settings


def saved_settings(folder: Path, defaults: Mapping[str, Any]) -> Settings:
    """Return the settings of a named run's last whole build, or else of its results so far."""
    if (folder / SAVED).exists():
        return _overlaid(defaults, folder / SAVED)
    return _latest_settings(folder, defaults)


def settings_of_claims(folder: Path, defaults: Mapping[str, Any]) -> Settings:
    """Return the settings with which the claims.csv of a run's folder was computed."""
    settings = dict(defaults)
    for path in (folder / SAVED, folder / PROVENANCE):  # before 0.4 the second had only some
        if path.exists():
            settings = _overlaid(settings, path)
    return settings


def changes(settings: Mapping[str, Any], others: Mapping[str, Any]) -> str:
    """Return the settings that differ from `others`, as key=value words for --config."""
    return " ".join(
        f"{key}={value:.12g}" if isinstance(value, float) else f"{key}={as_text(value)}"
        for key, value in settings.items()
        if value != others[key]
    )


def folders_with_claims() -> list[str]:
    """Return the prefix of each folder that has claims: "" for the paper, or "runs/NAME/"."""
    prefixes = ["", *(f"{folder}/" for folder in Path("runs").glob("*"))]
    return [
        prefix
        for prefix in prefixes
        if Path(prefix, CLAIMS).exists() and Path(prefix, PROVENANCE).exists()
    ]
