"""The lines of a par file that describe the rotation. A fault in them stops only the phase."""

import math
from decimal import Decimal

from baryrom.core.constants import YEAR_S
from baryrom.core.errors import FileError, Refusal
from baryrom.core.text import parse_number
from baryrom.model.checks import validate_parameters
from baryrom.model.par import names
from baryrom.model.par.entries import ParFile, parse_epoch
from baryrom.model.pulsar import Pulsar, complete_pulsar
from baryrom.model.spin import NO_OFFSETS, Offsets

Terms = dict[str, float | Decimal]


def read_spin(par: ParFile) -> tuple[Terms, Offsets, Refusal | None]:
    """Return a par file's spin parameters, its IFUNC offsets, and the first fault, if any.

    A faulty group of lines (epoch, frequencies, glitches or waves) is left out, and raises nothing.
    """
    terms: Terms = {}
    offsets, faults = NO_OFFSETS, _unmodelled(par)
    for read in (_epoch, _frequencies, _glitches, _waves):
        try:
            with par.blaming_lines():
                more = terms | read(par)
                complete_pulsar(
                    Pulsar(), validate_parameters(more, doubting=False)
                )  # for its checks
            terms = more
        except FileError as error:
            faults.append(error)
    try:
        offsets = _offsets(par)
    except FileError as error:
        faults.append(error)
    return terms, offsets, Refusal(faults[0].problem, faults[0].place) if faults else None


def _unmodelled(par: ParFile) -> list[FileError]:
    entries = [entry for entry in par.lines.get("JUMP", []) if entry.value.upper() == "MJD"]
    for name in filter(names.is_unmodelled_spin, par.lines):
        entries += [entry for entry in par.lines[name] if not entry.is_off]
    problem = "is a term of the phase that is not modelled; comment it out to go without"
    return [par.error(entry, problem) for entry in sorted(entries, key=lambda entry: entry.line)]


def _epoch(par: ParFile) -> Terms:
    return {"pepoch": par.parsed("PEPOCH", parse_epoch)} if "PEPOCH" in par else {}


def _frequencies(par: ParFile) -> Terms:
    rows = [row for row in par.rows("spin").values() if row.group in ("frequency", "offset")]
    exact = {row.name: par.exact(row.line) for row in rows}
    if "P0" in par and "F0" not in par:
        if not par.exact("P0") > 0:
            raise par.error("P0", "must be positive")
        exact["f0"] = 1 / par.exact("P0")
    # Catalogues give both, each rounded. The frequency is what was fitted.
    elif "P0" in par and not math.isclose(exact["f0"] * par.exact("P0"), 1, rel_tol=1e-4):
        raise par.error("P0", "contradicts F0")
    if "P1" in par and "f0" not in exact:
        raise par.error("P1", "has no F0 or P0 to go with")
    if "P1" in par and "F1" not in par:
        slowing = par.exact("P1")
        if abs(slowing) > 1e-7:  # tempo and tempo2 count P1 in 1e-15; catalogues do not
            slowing = slowing.scaleb(-15)
        exact["f1"] = -(exact["f0"] ** 2) * slowing
    return {**exact}


def _glitches(par: ParFile) -> Terms:
    """Return a par file's glitch parameters, leaving out any glitch whose lines are all zero."""
    return {
        row.name: par.value(row)
        for line, row in par.rows("spin").items()
        if row.group.startswith("glitch") and (par.is_on(line) or par.is_on(f"GLEP_{row.number}"))
    }


def _waves(par: ParFile) -> Terms:
    """Return a par file's WAVE parameters; none if it gives no amplitudes."""
    rows = [row for row in par.rows("spin").values() if row.group == "waves"]
    if not any(row.number for row in rows):
        return {}
    terms: Terms = {row.name: par.value(row) for row in rows if not row.number}
    if "WAVE_FREQ" in par and "WAVE_OM" not in par:
        terms["wave_om"] = par.number("WAVE_FREQ") * math.tau / YEAR_S
    for row in filter(lambda row: row.number, rows):
        try:
            sine, cosine = (float(parse_number(word)) for word in par[row.line].words)
        except ValueError:
            raise par.error(row.line, "must be followed by two amplitudes") from None
        terms |= {f"wavesin{row.number}": sine, f"wavecos{row.number}": cosine}
    return terms


def _offsets(par: ParFile) -> Offsets:
    """Return the times and offsets of a par file's IFUNCn lines, in order of time.

    Each line has an MJD, an offset in seconds, and perhaps its uncertainty.
    """
    entries = [par[name] for name in par.lines if names.IFUNC.fullmatch(name)]
    if not entries:
        return NO_OFFSETS
    if "SIFUNC" not in par:
        raise par.error(entries[0], "needs SIFUNC")
    if par.exact("SIFUNC") != 2:
        raise par.error("SIFUNC", "is modelled only as 2, which is linear interpolation")
    points: dict[float, float] = {}
    for entry in entries:
        try:
            time, seconds = float(parse_epoch(entry.value)), float(parse_number(entry.words[1]))
        except (ValueError, IndexError):
            raise par.error(entry, "must be followed by an MJD and an offset") from None
        if points.setdefault(time, seconds) != seconds:
            raise par.error(entry, "gives a second offset for its MJD")
    times = tuple(sorted(points))
    return Offsets(times, tuple(points[time] for time in times))
