"""The few lines with which a build ends: what was changed, and what that did to the main claims."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import records, scopes
from common.claims import CLAIMS, MAIN_CLAIMS, OTHER_SETTINGS, THIS_MACHINE
from common.tables import read_csv, rounded


@dataclass(frozen=True)
class Basis:
    """How to tell whether a basis meets its tolerance on new points, and what to do if not."""

    misses: str  # the words that say so
    prefix: str  # of its settings
    claim: str  # its largest error
    unit: float  # of that claim, in the tolerance's unit
    rounding: float  # about the smallest tolerance that rounding error allows

    def remedy(self, values: Mapping[str, float], settings: Mapping[str, Any]) -> str | None:
        """Return advice on which setting to raise, or None if the basis meets its tolerance."""
        tolerance = settings[f"{self.prefix}_tolerance"]
        if self.unit * values[self.claim] <= tolerance:
            return None
        if tolerance < self.rounding:
            return f"that is rounding error, so raise {self.prefix}_tolerance"
        return f"raise {self.prefix}_training_points"


BASES = (
    Basis("The sky's basis misses its tolerance", "ssb", "ssb_max_residual_ns", 1e-9, 1.5e-11),
    Basis("The binary's bases miss their tolerance", "binary", "anomaly_max_residual", 1, 3e-13),
)


def of_a_build(title: str, folder: Path, paper: Mapping[str, Any]) -> Iterator[str]:
    """Yield the lines that sum up a folder's claims. `paper` has the paper's own settings."""
    settings = records.settings_of_claims(folder, paper)
    claims = records.read_claims(folder)
    values = {name: float(row["reproduced"]) for name, row in claims.items()}
    changed = {key for key in settings if settings[key] != paper[key]}
    if changed:
        changes = records.changes(settings, paper)
        yield f"{title}, with {changes}. From the published value to the new one:"
        unknown = changed - scopes.KNOWN  # the seed, or a user's setting, may bear on anything
        borne = [name for name, keys in MAIN_CLAIMS.items() if unknown or keys & changed]
        for name in borne:
            claim = CLAIMS[name]
            yield f"  {claim.meaning}: {claim.paper} → {rounded(values[name])}"
        if not borne:
            yield "  None of the main claims depends on that."
    else:
        yield f"{title}, at the published settings:"
    yield from _verdicts(claims)
    for basis in BASES:
        if remedy := basis.remedy(values, settings):
            error = basis.unit * values[basis.claim]
            tolerance = settings[f"{basis.prefix}_tolerance"]
            yield f"  {basis.misses} of {tolerance:g} on new points, with {error:.3g}: {remedy}."
    yield f"  Figures, tables and all the claims: {folder / 'paper_figures'}/"


def _verdicts(claims: Mapping[str, Mapping[str, str]]) -> Iterator[str]:
    """Yield lines that count the verdicts at the paper's settings, and name claims that differ."""
    verdicts = {name: row["verdict"] for name, row in claims.items()}
    counts = Counter(v for v in verdicts.values() if v not in (OTHER_SETTINGS, THIS_MACHINE))
    if counts:
        which = "the other claims" if OTHER_SETTINGS in verdicts.values() else "the claims"
        yield f"  Verdicts on {which}: " + ", ".join(f"{n} {word}" for word, n in counts.items())
    differing = [name for name, verdict in verdicts.items() if verdict == "differs"]
    if known := [name for name in differing if not (CLAIMS[name].timed or CLAIMS[name].binding)]:
        yield f"  Known differences, which docs/reproduction.md explains: {', '.join(known)}"
    if timings := [name for name in differing if CLAIMS[name].timed]:
        yield f"  Timings that differ on this machine, which is no failure: {', '.join(timings)}"


def of_a_scan(points: Sequence[Mapping[str, Any]], scanned: Sequence[str]) -> Iterator[str]:
    """Yield the lines that sum up results/scan.csv, whose rows are for these points' settings."""
    rows = read_csv("results/scan.csv")
    ranges = {}
    for name in [*MAIN_CLAIMS, *(name for name in rows[0] if name not in [*CLAIMS, *scanned])]:
        values = [row[name] for row in rows if isinstance(row.get(name), float)]
        if values and (least := rounded(min(values))) != (most := rounded(max(values))):
            ranges[name] = f"{least} to {most}"
    yield f"The scan of {' and '.join(scanned)}. From the published value to the scan's range:"
    for name, span in ranges.items():
        claim = CLAIMS.get(name)
        yield f"  {claim.meaning}: {claim.paper} → {span}" if claim else f"  {name}: {span}"
    if not ranges:
        yield "  None of the main claims changes."
    for basis in BASES:
        remedies = Counter(filter(None, map(basis.remedy, rows, points)))
        for remedy, count in remedies.items():
            yield f"  {basis.misses} on new points in {count} of {len(rows)} rows: {remedy}."
    yield "  The table and its plot: results/scan.csv and results/scan.png"
