"""The lines of a par file that describe the rotation, as parameters with all their digits."""

import math
import re
from decimal import Decimal

from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.inputs.par.entries import ParEntries, ParFileError, parse_epoch
from baryrom.inputs.text import parse_number
from baryrom.pulsar.spin import NO_OFFSETS, Offsets

Exact = dict[str, Decimal]

_DAY = Decimal(DAY_S)


def read_spin(par: ParEntries) -> tuple[Exact, Offsets, str | None]:
    """The spin's parameters, any IFUNC, and the first fault in them.

    A fault here does not stop the delays, so it is kept until the phase is asked for.
    """
    exact: Exact = {}
    faults = list(par.spin_faults)
    for read in (_frequencies, _epoch, _glitches, _waves):
        try:
            exact |= read(par)
        except ParFileError as error:
            faults.append(error)
    try:
        offsets = _offsets(par)
    except ParFileError as error:
        offsets = NO_OFFSETS
        faults.append(error)
    return exact, offsets, str(faults[0]) if faults else None


def _exact(par: ParEntries, name: str) -> Decimal:
    return par.parsed(name, parse_number) if name in par else Decimal(0)


def _frequencies(par: ParEntries) -> Exact:
    if "F0" not in par and "P0" not in par:
        if "P1" in par:
            raise par.error("P1", "has no F0 or P0 to go with")
        return {
            name.lower(): _exact(par, name)
            for name in par.entries
            if re.fullmatch(r"F\d+|PHOFF", name)
        }
    orders = [int(name[1:]) for name in par.entries if re.fullmatch(r"F\d+", name)]
    exact = {f"f{order}": _exact(par, f"F{order}") for order in range(max([1, *orders]) + 1)}
    first = "F0" if "F0" in par else "P0"
    if not _exact(par, first) > 0:
        raise par.error(first, "must be positive")
    # Catalogues give both, each rounded. The frequency is what was fitted.
    if "F0" not in par:
        exact["f0"] = 1 / _exact(par, "P0")
    elif "P0" in par and not math.isclose(exact["f0"] * _exact(par, "P0"), 1, rel_tol=1e-4):
        raise par.error("P0", "contradicts F0")
    if "F1" not in par:
        slowing = _exact(par, "P1")
        if abs(slowing) > 1e-7:  # tempo and tempo2 count P1 in 1e-15; catalogues do not
            slowing = slowing.scaleb(-15)
        exact["f1"] = -(exact["f0"] ** 2) * slowing
    if "PHOFF" in par:
        exact["phoff"] = _exact(par, "PHOFF")
    return exact


def _epoch(par: ParEntries) -> Exact:
    if "PEPOCH" not in par:
        return {}
    return {"pepoch": par.parsed("PEPOCH", parse_epoch)}


def _glitches(par: ParEntries) -> Exact:
    exact: Exact = {}
    lines = [name for name in par.entries if name.startswith("GL")]
    for number in sorted({int(name.partition("_")[2]) for name in lines}):
        if not par.is_on(f"GLEP_{number}"):
            for name in lines:
                if name.endswith(f"_{number}") and par.is_on(name):
                    raise par.error(name, f"needs GLEP_{number}")
            continue
        exact[f"glep_{number}"] = par.parsed(f"GLEP_{number}", parse_epoch)
        for term in ("GLPH", "GLF0", "GLF1", "GLF2"):
            exact[f"{term.lower()}_{number}"] = _exact(par, f"{term}_{number}")
        for recovery in ("", "2", "3"):
            size, time = f"GLF0D{recovery}_{number}", f"GLTD{recovery}_{number}"
            if par.is_on(size) and not _exact(par, time) > 0:
                raise par.error(size, f"needs a positive {time}")
            is_first = recovery == ""
            if is_first or size in par:
                exact |= {size.lower(): _exact(par, size), time.lower(): _DAY * _exact(par, time)}
    return exact


def _waves(par: ParEntries) -> Exact:
    lines = {
        int(name.removeprefix("WAVE")): name
        for name in par.entries
        if re.fullmatch(r"WAVE\d+", name)
    }
    if not lines:
        return {}
    if "WAVE_OM" in par:
        rate = _exact(par, "WAVE_OM") / _DAY
    elif "WAVE_FREQ" in par:
        rate = _exact(par, "WAVE_FREQ") * Decimal(math.tau / YEAR_S)
    else:
        raise par.error(lines[min(lines)], "needs WAVE_OM")
    exact = {"wave_om": rate}
    if "WAVEEPOCH" in par:
        exact["waveepoch"] = par.parsed("WAVEEPOCH", parse_epoch)
    elif not _epoch(par):
        raise par.error(lines[min(lines)], "needs WAVEEPOCH or PEPOCH")
    for number in range(1, max(lines) + 1):
        words = par.entries[lines[number]].words if number in lines else ["0", "0"]
        try:
            exact[f"wavesin{number}"], exact[f"wavecos{number}"] = map(parse_number, words)
        except ValueError:
            raise par.error(lines[number], "must be followed by two amplitudes") from None
    return exact


def _offsets(par: ParEntries) -> Offsets:
    """Each IFUNCn line has an MJD, an offset in seconds, and perhaps its uncertainty."""
    lines = [entry for name, entry in par.entries.items() if name.startswith("IFUNC")]
    if not lines:
        return NO_OFFSETS
    if "SIFUNC" not in par:
        raise par.error(lines[0], "needs SIFUNC")
    if par.parsed("SIFUNC", parse_number) != 2:
        raise par.error("SIFUNC", "is modelled only as 2, which is linear interpolation")
    points: dict[float, float] = {}
    for entry in lines:
        try:
            time, seconds = float(parse_epoch(entry.value)), float(parse_number(entry.words[1]))
        except (ValueError, IndexError):
            raise par.error(entry, "must be followed by an MJD and an offset") from None
        if points.setdefault(time, seconds) != seconds:
            raise par.error(entry, "gives a second offset for its MJD")
    times = tuple(sorted(points))
    return Offsets(times, tuple(points[time] for time in times))
