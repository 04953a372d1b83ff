"""What makes an orbit impossible, at its epoch or at the times given."""

from collections.abc import Sequence

import numpy as np

from baryrom.model.values import Value, Values, any_nonzero, hypot, larger, require_parameter

MOST_ORBITS = 2.0**40  # from time zero; a double then still places a stamp to 1e-3 of an orbit


def check_elements(values: Values) -> None:
    """Raise unless `eps1` and `eps2`, if the orbit has them, give an eccentricity below 1.

    Each parameter is assumed to be within its own range already.
    """
    if "eps1" in values:
        eps1, eps2 = values["eps1"], values["eps2"]
        is_bound = eps1 * eps1 + eps2 * eps2 < 1
        rule = "small enough for the eccentricity to be below 1"
        # The error names the larger of the two.
        require_parameter("eps1", eps1, is_bound | (abs(eps1) < abs(eps2)), rule)
        require_parameter("eps2", eps2, is_bound, rule)


def check_span(fields: Values, start: Value, end: Value) -> None:
    """Raise unless an orbit stays possible from `start` to `end` seconds after its epoch.

    `fields` are those of the kernels' ORBIT record.
    """
    frequency = 1 / fields["period"]
    turns = (larger(abs(start), abs(end)) + abs(fields["epoch"])) * frequency
    require_parameter(
        "the count of orbits at the times given", turns, turns < MOST_ORBITS, "below 2^40"
    )
    advance = abs(fields["omdot"]) / frequency
    require_parameter(
        "the advance of periastron in an orbit", advance, advance < 1, "below a radian"
    )
    drifts = abs(fields["xdot"]) + abs(fields["edot"]) + abs(fields["lnedot"])
    drifts = drifts + abs(fields["eps1dot"]) + abs(fields["eps2dot"]) + abs(fields["dth"])
    if not any_nonzero(drifts):
        return
    for elapsed in (start, end):
        asini = fields["asini"] + fields["xdot"] * elapsed
        require_parameter(
            "asini at the times given", asini, (asini >= 0) & (asini < 1e15), "within [0, 1e15)"
        )
        eps1 = fields["eps1"] + fields["eps1dot"] * elapsed
        eps2 = fields["eps2"] + fields["eps2dot"] * elapsed
        ecc = hypot(eps1, eps2) * (1 + fields["lnedot"] * elapsed)
        ecc = ecc + fields["ecc"] + fields["edot"] * elapsed
        possible = (ecc >= 0) & (ecc * larger(1 + fields["dth"], 1.0) < 1)
        require_parameter("the eccentricity at the times given", ecc, possible, "within 0 ≤ e < 1")


def check_frequency(
    fields: Values, series: Sequence[Value], waves: Sequence[Value], start: Value, end: Value
) -> None:
    """Raise unless the orbital frequency stays positive, and below ten times its first value.

    `series` and `waves` are the polynomial and ORBWAVE terms of the orbital phase. `start` and
    `end` are seconds after the orbit's epoch.
    """
    frequency = 1 / fields["period"]
    if waves:
        total = sum(map(abs, waves))
        require_parameter("the sum of the ORBWAVE terms", total, total < 1e9, "small")
        steepest = sum(abs(wave) * (index // 2 + 1) for index, wave in enumerate(waves))
        frequency = frequency - abs(fields["wave_rate"]) * steepest  # at its lowest
    # With one term the frequency changes steadily, and is at its extremes at the two ends.
    fractions = np.linspace(0, 1, 33).tolist() if len(series) > 1 else [0.0, 1.0]
    for fraction in fractions:
        elapsed, change = start + fraction * (end - start), 0.0
        for order in reversed(range(len(series))):
            change = (change + (order + 2) * series[order]) * elapsed
        now = frequency + change
        possible = (now > 0) & (now < 10 * frequency)
        require_parameter(
            "the orbital frequency at the times given",
            now,
            possible,
            "positive, and near its first",
        )
