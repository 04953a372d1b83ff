"""Δ_B of each timing model, as a function of the orbital phase and of the time since its epoch.

The two are taken as independent: the second carries only what changes slowly. In this module

- `phase` is in turns from the nearest periastron (for ELL1, ascending node), within ±½;
- `elapsed` is in seconds from the orbit's epoch;
- `motion` is the mean motion, 2π/P, in rad/s;
- `sine` and `versine` are sin E and 1 − cos E, of the eccentric anomaly.
"""

import math
from typing import NamedTuple, TypeAlias

from baryrom.core.arrays import Floats, Record
from baryrom.kernels.compiler import called, inlined, record
from baryrom.kernels.elementary import TWO_PI, add_angles, arctan, log, sin_cos
from baryrom.kernels.kepler import estimate, refine
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    copysign,
    floor,
    gather,
    load,
    magnitude,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
)

BT, DD, ELL1, ELL1K = range(4)  # `model`
LOGARITHM, ORTHOMETRIC, ABSORBED, HARMONICS = range(4)  # `shapiro`: see `_circular_shapiro`
NO_KOPEIKIN, IN_ELEMENTS, ADDED, CROSSED = range(4)  # `kopeikin`: see `_kopeikin`

# In seconds and radians. All zeros but the first two make a circular BT orbit. `Orbit` fills the
# first six by position, so a new field goes after them.
ORBIT = record(
    "period asini ecc argp epoch gamma"
    " xdot edot omdot"
    " advance"  # k: the periastron's advance for each radian of anomaly, besides omdot
    " xdot_by_anomaly"  # the part of xdot that goes with the true anomaly, as in MSS (Wex 1998)
    " dr dth a0 b0"
    " eps1 eps2 eps1dot eps2dot lnedot"
    " shapiro_range sini stigma"
    # Kopeikin's terms. The node axis points along the sky to the ascending node, and the normal
    # axis is a quarter turn on. Along each are the proper motion, and the parallax over 1 au.
    " kin node_motion normal_motion node_x node_y node_z normal_x normal_y normal_z"
    " inverse_distance"
    " wave_rate wave_epoch",  # of ORBWAVE; the second from `epoch`
    integers="model shapiro harmonics kopeikin"
    " motion_of_epoch"  # 1 if the formulas take the mean motion of the epoch, not of the moment
    " first_order",  # 1 if ELL1 stops at first order in e
)

# The rows of the array on which `model_delays` works. Its results replace the phases.
PHASE_ROW, ELAPSED_ROW, ARGUMENT_ROW = range(3)
DELAY_ROW = PHASE_ROW


# Whether the model is of BT's family, DD's or ELL1's: one is True and the others are None. Numba
# knows a None by its type, and so compiles only the one family.
Family: TypeAlias = tuple[bool | None, bool | None, bool | None]


class Extras(NamedTuple):
    """What an orbit's delay needs beside its ORBIT record. Any of the arrays may be empty."""

    series: Floats  # turns of the orbit, as the coefficients of elapsed², elapsed³, ...
    waves: Floats  # and as the cosine and sine amplitudes of each harmonic of wave_rate, in turn
    path: Floats  # for Kopeikin's terms, shape (4, K): even times, and the site's x, y and z
    family: Family


class _Ellipse(NamedTuple):
    """A DD orbit's elements at one moment, and the pulsar's place on it."""

    asini: Lanes
    ecc: Lanes
    root: Lanes  # √(1 − e²)
    sin_w: Lanes
    cos_w: Lanes
    sine: Lanes
    cosine: Lanes
    towards: Lanes  # cos E − e


@inlined
def extra_turns(orbit: Record, extras: Extras, elapsed: Lanes) -> tuple[Lanes, Lanes]:
    """Return the orbits completed beyond elapsed/period, from FBn and ORBWAVE, and their rate."""
    series, waves = extras.series, extras.waves
    turns, rate = spread(0.0), spread(0.0)
    for index in range(series.size - 1, -1, -1):
        turns = turns * elapsed + series[index]
        rate = rate * elapsed + (index + 2) * series[index]
    turns, rate = turns * elapsed * elapsed, rate * elapsed
    if waves.size:
        first = sin_cos(orbit.wave_rate * (elapsed - orbit.wave_epoch))
        sine, cosine = first
        for index in range(waves.size // 2):
            of_cosine, of_sine = waves[2 * index], waves[2 * index + 1]
            turns += of_cosine * cosine + of_sine * sine
            rate += (index + 1) * orbit.wave_rate * (of_sine * cosine - of_cosine * sine)
            sine, cosine = add_angles((sine, cosine), first)
    return turns, rate


@inlined
def _observer(path: Floats, times: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return the observer's x, y and z at `times`, by linear interpolation along its path."""
    count = path.shape[1]
    steps = (times - path[0, 0]) * (1 / (path[0, 1] - path[0, 0]))
    below = minimum(maximum(floor(steps), 0.0), count - 2)
    after = steps - below
    before = 1.0 - after
    return (
        before * gather(path, count, below) + after * gather(path, count + 1, below),
        before * gather(path, 2 * count, below) + after * gather(path, 2 * count + 1, below),
        before * gather(path, 3 * count, below) + after * gather(path, 3 * count + 1, below),
    )


@inlined
def _kopeikin(orbit: Record, path: Floats, elapsed: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return an orbit's δx/x, δω and sin i as the line of sight moves (Kopeikin 1995, 1996).

    `orbit.kopeikin` says how the changes are used:
    IN_ELEMENTS: they change the elements, as in DDK.
    ADDED: their first-order effect is added to the delay, as in tempo2's T2 and in LALSuite.
    CROSSED: as ADDED, but with δx/x and δω exchanged, as in LALSuite's ELL1.
    """
    if orbit.kopeikin == NO_KOPEIKIN:
        return spread(0.0), spread(0.0), spread(orbit.sini)
    x, y, z = _observer(path, elapsed + orbit.epoch)
    tilt = orbit.normal_motion * elapsed
    sine, cosine = sin_cos(orbit.kin + (tilt if orbit.kopeikin == IN_ELEMENTS else spread(0.0)))
    tilt -= orbit.normal_x * x + orbit.normal_y * y + orbit.normal_z * z
    swing = orbit.node_motion * elapsed - (orbit.node_x * x + orbit.node_y * y + orbit.node_z * z)
    sini = sine if orbit.kopeikin == IN_ELEMENTS else spread(orbit.sini)
    if orbit.kopeikin == CROSSED:
        return swing / sine, tilt * cosine / sine, sini
    return tilt * cosine / sine, swing / sine, sini


@inlined
def _at_arrival(delay: Lanes, slope: Lanes, bend: Lanes, motion: Lanes) -> Lanes:
    """Convert a delay from a function of emission time to one of arrival, to second order in v/c.

    `slope` and `bend` are the delay's derivatives by the mean anomaly, and `motion` is the mean
    motion. Damour & Deruelle (1986), Eq. 52.
    """
    speed = motion * slope
    return delay * (1.0 - speed + speed * speed + 0.5 * motion * motion * delay * bend)


@inlined
def _shapiro(orbit: Record, argument: Lanes) -> Lanes:
    """Return the companion's Shapiro delay, Δ_S = −2r ln(argument).

    A floor on the argument keeps the delay finite if the ray meets the companion's centre.
    """
    return -2.0 * orbit.shapiro_range * log(maximum(argument, 1e-16))


@inlined
def _eccentricity(orbit: Record, elapsed: Lanes) -> Lanes:
    """Return the eccentricity `elapsed` seconds after the orbit's epoch, kept within 0 ≤ e < 1."""
    return minimum(maximum(orbit.ecc + orbit.edot * elapsed, 0.0), 1 - 2.0**-53)


@inlined
def _bt(
    orbit: Record,
    sine: Lanes,
    versine: Lanes,
    elapsed: Lanes,
    motion: Lanes,
    at_epoch: tuple[Lanes, Lanes],
) -> Lanes:
    """Return the binary delay Δ_B of the Blandford–Teukolsky model, Eq. 7.

    It is written with `versine`, 1 − cos E, so that it keeps its digits at periastron. `at_epoch`
    is sin ω and cos ω at the epoch, which serve if the orbit does not precess.
    """
    ecc, asini = _eccentricity(orbit, elapsed), orbit.asini + orbit.xdot * elapsed
    sin_w, cos_w = sin_cos(orbit.argp + orbit.omdot * elapsed) if orbit.omdot else at_epoch
    major, minor = asini * sin_w, asini * cos_w * sqrt((1.0 - ecc) * (1.0 + ecc))
    delay = major * ((1.0 - ecc) - versine) + (minor + orbit.gamma) * sine
    speed = motion * (minor * (1.0 - versine) - major * sine) / ((1.0 - ecc) + ecc * versine)
    return delay * (1.0 - speed)


@inlined
def _orbital_parallax(orbit: Record, ellipse: _Ellipse) -> Lanes:
    """Return the delay from the wavefront's curvature across the orbit."""
    ecc, sine, cosine = ellipse.ecc, ellipse.sine, ellipse.cosine
    sin_w, cos_w = ellipse.sin_w, ellipse.cos_w
    cosecant2, sin_w2, ecc2 = 1 / math.sin(orbit.kin) ** 2, sin_w * sin_w, ecc * ecc
    shape = cosecant2 - 0.5 + 0.5 * ecc2 * (1.0 + sin_w2 - 3 * cosecant2)
    shape -= (
        2.0 * ellipse.towards * (ecc * (cosecant2 - sin_w2) + ellipse.root * sin_w * cos_w * sine)
    )
    shape += (0.5 - sine * sine) * (1.0 - 2.0 * sin_w2 + ecc2 * (cosecant2 + cosine * cosine))
    return 0.5 * orbit.inverse_distance * ellipse.asini * ellipse.asini * shape


@inlined
def _dd(
    orbit: Record,
    path: Floats,
    sine: Lanes,
    versine: Lanes,
    elapsed: Lanes,
    turns: Lanes,
    motion: Lanes,
) -> tuple[Lanes, Lanes]:
    """Return the DD model's binary delay Δ_B, and the argument of its Shapiro logarithm.

    The pulsar is `turns` orbits from the epoch. Damour & Deruelle (1986), Eqs. 25 to 29 and 46 to
    52.
    """
    ecc, asini = _eccentricity(orbit, elapsed), orbit.asini + orbit.xdot * elapsed
    cosine, root = 1.0 - versine, sqrt((1.0 - ecc) * (1.0 + ecc))
    radius, towards = (1.0 - ecc) + ecc * versine, (1.0 - ecc) - versine  # 1 − e cos E, cos E − e

    # The elements at this moment.
    argp = spread(orbit.argp)
    if orbit.advance or orbit.omdot or orbit.xdot_by_anomaly:
        true_less_mean = ecc * sine + 2.0 * arctan(ecc * sine / (root + radius))
        argp += (orbit.advance + orbit.omdot / motion) * (TWO_PI * turns + true_less_mean)
        asini += orbit.xdot_by_anomaly * ((TWO_PI * turns + true_less_mean) / motion - elapsed)
    stretch, swing, sini = _kopeikin(orbit, path, elapsed)
    if orbit.kopeikin == IN_ELEMENTS:
        asini, argp = asini + asini * stretch, argp + swing
    sin_w, cos_w = sin_cos(argp)

    # The Roemer and Einstein delays.
    ecc_theta = ecc * (1 + orbit.dth)
    major, minor = towards - ecc * orbit.dr, sqrt((1.0 - ecc_theta) * (1.0 + ecc_theta))
    alpha, beta = asini * sin_w, asini * minor * cos_w + orbit.gamma
    inverse = 1.0 / radius  # dE/dM
    slope = (beta * cosine - alpha * sine) * inverse
    bend = (0.0 - alpha * cosine - beta * sine - slope * ecc * sine) * inverse * inverse
    delay = _at_arrival(alpha * major + beta * sine, slope, bend, motion)

    # The Shapiro and aberration delays, from the pulsar's place along and across the line of sight.
    along = sin_w * towards + cos_w * root * sine
    across = cos_w * towards - sin_w * root * sine
    argument = radius - sini * along
    if orbit.shapiro_range:
        delay += _shapiro(orbit, argument)
    with_a0, with_b0 = along * inverse + ecc * sin_w, across * inverse + ecc * cos_w
    delay += orbit.a0 * with_a0 + orbit.b0 * with_b0

    if orbit.kopeikin == ADDED:  # with the orbital parallax: Edwards et al. (2006), Eqs. 72 to 75
        minor *= sine
        delay += asini * swing * (cos_w * major - sin_w * minor)
        delay += asini * stretch * (sin_w * major + cos_w * minor)
        ellipse = _Ellipse(asini, ecc, root, sin_w, cos_w, sine, cosine, towards)
        delay += _orbital_parallax(orbit, ellipse)
    return delay, argument


@inlined
def _circular_shapiro(orbit: Record, sine: Lanes, sini: Lanes) -> tuple[Lanes, Lanes]:
    """Return a near-circular orbit's Shapiro delay and its logarithm's argument, from sin Φ.

    `orbit.shapiro` picks the form. LOGARITHM is from Lange et al. (2001), and the others are from
    Freire & Wex (2010). ORTHOMETRIC is their Eq. 29. ABSORBED is Eq. 28, without the two harmonics
    that the Roemer delay takes up. HARMONICS is Eq. 19 from the third on, and its `shapiro_range`
    is h₃.
    """
    stigma = orbit.stigma
    if orbit.shapiro == LOGARITHM:
        argument = 1.0 - sini * sine
        return _shapiro(orbit, argument), argument
    if orbit.shapiro == HARMONICS:  # of cos k(Φ − π/2)
        earlier, harmonic = sine, 2.0 * sine * sine - 1.0
        total, power = spread(0.0), 4.0 * orbit.shapiro_range
        for order in range(3, orbit.harmonics + 1):
            earlier, harmonic = harmonic, 2.0 * sine * harmonic - earlier
            total += (power / order) * harmonic
            power *= stigma
        return total, spread(1.0)
    argument = 1 + stigma * stigma - 2 * stigma * sine
    delay = _shapiro(orbit, argument)
    if orbit.shapiro == ABSORBED:
        delay -= (
            2 * orbit.shapiro_range * stigma * (2.0 * sine - stigma * (1.0 - 2.0 * sine * sine))
        )
    return delay, argument


@inlined
def _laplace_lagrange(orbit: Record, elapsed: Lanes) -> tuple[Lanes, Lanes]:
    """Return ε₁ = e sin ω and ε₂ = e cos ω, `elapsed` seconds after the orbit's epoch."""
    growth = 1.0 + orbit.lnedot * elapsed
    e1 = growth * (orbit.eps1 + orbit.eps1dot * elapsed)
    e2 = growth * (orbit.eps2 + orbit.eps2dot * elapsed)
    if orbit.omdot:
        sin_w, cos_w = sin_cos(orbit.omdot * elapsed)
        e1, e2 = e1 * cos_w + e2 * sin_w, e2 * cos_w - e1 * sin_w
    return e1, e2


@inlined
def _ell1(
    orbit: Record, path: Floats, phase: Lanes, elapsed: Lanes, motion: Lanes
) -> tuple[Lanes, Lanes]:
    """Return the binary delay Δ_B of ELL1 or ELL1k, and the argument of its Shapiro logarithm.

    ELL1 (Lange et al. 2001) leaves out the constant −3 x ε₁/2, and ELL1k (Susobhanan et al. 2018)
    keeps it. The terms in e² and e³ are those of Zhu et al. (2019) and Fiore et al. (2023).
    """
    asini = orbit.asini + orbit.xdot * elapsed
    e1, e2 = _laplace_lagrange(orbit, elapsed)
    s1, c1 = sin_cos(TWO_PI * phase)  # sk and ck are sin kΦ and cos kΦ
    s2, c2 = 2.0 * s1 * c1, 1.0 - 2.0 * s1 * s1
    # The Roemer delay over x, and its first two derivatives by Φ.
    along, slope, bend = s1 + 0.5 * (e2 * s2 - e1 * c2), c1, 0.0 - s1
    stretch, swing, sini = _kopeikin(orbit, path, elapsed)
    delay = asini * (stretch * along + swing * (c1 + 0.5 * (e2 * c2 + e1 * s2)))

    if not orbit.first_order:
        e11, e12, e22 = e1 * e1, e1 * e2, e2 * e2
        s3, c3 = s2 * c1 + c2 * s1, c2 * c1 - s2 * s1
        s4, c4 = 2.0 * s2 * c2, 1.0 - 2.0 * s2 * s2
        slope, bend = slope + (e2 * c2 + e1 * s2), bend - 2.0 * (e2 * s2 - e1 * c2)
        for order, a, b, sine, cosine in (  # a sin kΦ + b cos kΦ
            (1.0, -0.625 * e22 - 0.375 * e11, 0.25 * e12, s1, c1),
            (2.0, e2 * (-5 / 12 * e22 - 0.25 * e11), e1 * (0.5 * e22 + 1 / 3 * e11), s2, c2),
            (3.0, 0.375 * (e22 - e11), -0.75 * e12, s3, c3),
            (4.0, e2 * (1 / 3 * e22 - e11), e1 * (1 / 3 * e11 - e22), s4, c4),
        ):
            term = a * sine + b * cosine
            along += term if orbit.model == ELL1 else spread(0.0)
            slope += order * (a * cosine - b * sine)
            bend -= order * order * term
    if orbit.model == ELL1K:
        along -= 1.5 * e1
        motion -= orbit.omdot if orbit.motion_of_epoch else 0.0
    delay += _at_arrival(asini * along, asini * slope, asini * bend, motion)
    shapiro, argument = _circular_shapiro(orbit, s1, sini)
    return delay + shapiro + orbit.a0 * s1 + orbit.b0 * c1, argument


@inlined
def _solve_kepler(orbit: Record, work: Floats, count: int, mirror: int) -> None:
    """Solve Kepler's equation for the orbital phases in the first `count` columns of `work`.

    sin E replaces the phases, and 1 − cos E goes in ARGUMENT_ROW. Unless `mirror` is zero, every
    second stretch of that length is taken to have the opposite phases to the one before it.
    """
    size = work.shape[1]
    phases, times, spare = PHASE_ROW * size, ELAPSED_ROW * size, ARGUMENT_ROW * size
    solved = mirror if mirror else count  # the length of a stretch that is solved, not mirrored
    for first in range(0, count, solved + mirror):
        for at in range(first, first + solved, WIDTH):
            phase, ecc = load(work, phases + at), _eccentricity(orbit, load(work, times + at))
            store(work, spare + at, estimate(TWO_PI * magnitude(phase), ecc))
    for first in range(0, count, solved + mirror):
        for at in range(first, first + solved, WIDTH):
            phase, ecc = load(work, phases + at), _eccentricity(orbit, load(work, times + at))
            _, sine, versine = refine(load(work, spare + at), TWO_PI * magnitude(phase), ecc)
            sine *= copysign(1.0, phase)
            # The mirror image first: if there is none, the next two stores overwrite it.
            store(work, phases + at + mirror, 0.0 - sine)
            store(work, spare + at + mirror, versine)
            store(work, phases + at, sine)
            store(work, spare + at, versine)


@inlined
def model_delays(orbit: Record, extras: Extras, work: Floats, count: int, mirror: int) -> None:
    """Evaluate the binary delay Δ_B at the first `count` columns of `work`, in place.

    `count` is rounded up to a multiple of eight. It reads PHASE_ROW and ELAPSED_ROW. It writes Δ_B
    to DELAY_ROW, and the argument of the Shapiro logarithm (or 1, if the model has none) to
    ARGUMENT_ROW.

    Unless `mirror` is zero, every second stretch of that length repeats the one before it with the
    opposite phases, so that Kepler's equation is solved only once for the two.
    """
    bt, dd, ell1 = extras.family
    _family_delays(orbit, extras, work, count, mirror, bt, dd, ell1)


@called
def _family_delays(
    orbit: Record,
    extras: Extras,
    work: Floats,
    count: int,
    mirror: int,
    bt: bool | None,
    dd: bool | None,
    ell1: bool | None,
) -> None:
    size = work.shape[1]
    if ell1 is None:
        _solve_kepler(orbit, work, count, mirror)
    argp_at_epoch = spread(math.sin(orbit.argp)), spread(math.cos(orbit.argp))
    frequency = 1 / orbit.period
    for at in range(0, count, WIDTH):
        sine_or_phase = load(work, PHASE_ROW * size + at)  # sin E, if Kepler's equation was solved
        elapsed = load(work, ELAPSED_ROW * size + at)
        versine = load(work, ARGUMENT_ROW * size + at)
        turns, rate = extra_turns(orbit, extras, elapsed)
        motion = TWO_PI * (frequency + (spread(0.0) if orbit.motion_of_epoch else rate))
        delay, argument = spread(0.0), spread(1.0)
        if bt is not None:
            delay = _bt(orbit, sine_or_phase, versine, elapsed, motion, argp_at_epoch)
        if dd is not None:
            turns += elapsed * frequency
            delay, argument = _dd(
                orbit, extras.path, sine_or_phase, versine, elapsed, turns, motion
            )
        if ell1 is not None:
            delay, argument = _ell1(orbit, extras.path, sine_or_phase, elapsed, motion)
        store(work, DELAY_ROW * size + at, delay)
        store(work, ARGUMENT_ROW * size + at, argument)
