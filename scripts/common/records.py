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
    """As text, so that numbers keep every digit."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_claims(folder: Path) -> dict[str, dict[str, str]]:
    """Return the rows of a folder's claims.csv, by the name of the claim."""
    return {row["claim"]: row for row in read_rows(folder / CLAIMS)}


def _recorded_in(path: Path) -> Settings:
    if path.suffix == ".csv":
        return {row["name"]: row["value"] for row in read_rows(path)}
    if path.suffix == ".json":
        return dict(json.loads(path.read_text(encoding="utf-8")))
    try:
        with h5py.File(path, locking=False) as file:
            return dict(json.loads(file.attrs["settings"]))
    except (OSError, KeyError):  # a damaged product records nothing, and is due to be remade
        return {}


def _overlaid(settings: Mapping[str, Any], path: Path) -> Settings:
    recorded = _recorded_in(path)
    return {key: type(value)(recorded.get(key, value)) for key, value in settings.items()}


def latest_settings(folder: Path, defaults: Mapping[str, Any]) -> Settings:
    """For each key, the value in the newest file that records it; or else its default."""
    # Not those in deeper folders, where the sweep's bases each record their own max_eccentricity.
    products = [*folder.glob("results/*.h5"), *folder.glob("results/*/*.h5")]
    paths = [path for path in (folder / SAVED, folder / PROVENANCE, *products) if path.exists()]
    settings = dict(defaults)
    for path in sorted(paths, key=lambda path: path.stat().st_mtime_ns):
        settings = _overlaid(settings, path)
    return settings


def saved_settings(folder: Path, defaults: Mapping[str, Any]) -> Settings:
    """Those of a named run's last whole build; or, if it has had none, of what it has made."""
    if (folder / SAVED).exists():
        return _overlaid(defaults, folder / SAVED)
    return latest_settings(folder, defaults)


def settings_of_claims(folder: Path, defaults: Mapping[str, Any]) -> Settings:
    """The provenance gives all that bears on the claims, whatever has been remade since."""
    settings = latest_settings(folder, defaults)
    return _overlaid(settings, folder / PROVENANCE) if (folder / PROVENANCE).exists() else settings


def changes(settings: Mapping[str, Any], others: Mapping[str, Any]) -> str:
    """As they would be given to --config."""
    return " ".join(
        f"{key}={value:.12g}" if isinstance(value, float) else f"{key}={value}"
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
